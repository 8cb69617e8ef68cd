"""Which strategies exist. One lists on first use, and keeps its legs the way round they were first sent."""

from collections.abc import Iterator
from typing import Final

from lasalle.engine.commands import DefineStrategy
from lasalle.engine.complex.legs import check_legs, lead_side, strategy_key
from lasalle.engine.complex.resting import LegWatcher, Recheck
from lasalle.engine.complex.strategy import Strategy
from lasalle.engine.core.changes import Fact, Values, number
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Pipeline
from lasalle.engine.desks.listings import Listings
from lasalle.engine.desks.registry import build_complex_pipeline
from lasalle.engine.events import StrategyDefined
from lasalle.engine.orders import Order
from lasalle.engine.risk.monitor import RiskMonitor
from lasalle.engine.terms.instruments import EQUITY, Leg, base36
from lasalle.engine.terms.reasons import Reason, Why

ID_WIDTH: Final = 6
_FACT: Final = "strategy/"

NO_COMPLEX_ORDERS: Final = Reason("Z", "the class {root} takes no complex orders")
MIXED_CONTRACTS: Final = Reason("Z", "a strategy's legs must have one contract size").of()


class Strategies:
    def __init__(self, listings: Listings, risk: RiskMonitor) -> None:
        self.listings = listings
        self.venue = listings.venue
        self._by_key: dict[str, Strategy] = {}
        self._pipelines: dict[str, Pipeline] = {
            settings.symbol: build_complex_pipeline(settings, risk)
            for settings in self.venue.settings.classes
            if settings.is_option
        }

    def market_for(self, order: Order) -> Market | Why:
        """A complex order that was sent the other way round from its strategy is turned to match."""
        if order.legs is None:
            return self.listings.get(order.symbol)
        strategy = self._get(order.legs)
        if isinstance(strategy, Strategy):
            order.symbol = strategy.symbol
            if lead_side(order.legs) != lead_side(strategy.legs):
                order.orientation = -1
                order.side = -order.side
                order.limit = -order.limit
        return strategy

    def define(self, command: DefineStrategy) -> None:
        strategy = self._get(command.legs)
        if isinstance(strategy, Why):
            self.venue.refuse(strategy)
            return
        rearranged = _values(command.legs) != _values(strategy.legs)
        self.venue.announce(
            StrategyDefined(command.port, command.request_id, strategy.symbol, strategy.legs, rearranged)
        )

    def forget(self, market: Market) -> None:
        """A leg has expired."""
        if not isinstance(market, Strategy):
            return
        del self._by_key[strategy_key(market.legs)]
        self.venue.record(_FACT + market.symbol, None)
        for series in market.series:
            series.strategies = [other for other in series.strategies or [] if other is not market] or None
            if series.strategies is None:
                series.watchers = [each for each in series.watchers if not isinstance(each, LegWatcher)]

    def facts(self) -> Iterator[Fact]:
        for strategy in list(self._by_key.values()):
            if strategy.symbol in self.listings.markets:
                yield Fact(_FACT + strategy.symbol, _values(strategy.legs))

    def restore(self, facts: dict[str, Values]) -> None:
        """After the series. A strategy that the configuration no longer allows is dropped."""
        for key in sorted([key for key in facts if key.startswith(_FACT)]):
            symbol = key.removeprefix(_FACT)
            legs = _legs(facts[key])
            listed = all(leg.symbol in self.listings.markets for leg in legs)
            strategy = self._build(symbol, legs) if listed else None
            if isinstance(strategy, Strategy):
                if f"market/{symbol}" in facts:
                    strategy.restore(facts[f"market/{symbol}"])
                self.listings.admit(strategy)
                self._link(strategy)
            else:
                self.venue.record(key, None)
                self.venue.record(f"market/{symbol}", None)

    def _get(self, legs: list[Leg]) -> Strategy | Why:
        why = check_legs(legs, self.venue.settings)
        if why is not None:
            return why
        known = self._by_key.get(strategy_key(legs))
        if known is not None:
            return known
        strategy = self._build(self._new_id(), [Leg(leg.symbol, leg.side, leg.ratio) for leg in legs])
        if isinstance(strategy, Why):
            return strategy
        why = self.listings.add(strategy)
        if why is not None:
            return why
        self._link(strategy)
        self.venue.record(_FACT + strategy.symbol, _values(strategy.legs))
        return strategy

    def _build(self, symbol: str, legs: list[Leg]) -> Strategy | Why:
        listings = self.listings
        series: list[Market] = []
        for leg in legs:
            market = listings.get(leg.symbol)
            if isinstance(market, Why):
                return market
            series.append(market)
        settings = series[0].settings
        name = series[0].instrument.class_symbol
        if settings.complex_orders is None or any(leg.settings.complex_orders is None for leg in series):
            return NO_COMPLEX_ORDERS.of(name)
        if any(leg.settings.contracts_per_standard != settings.contracts_per_standard for leg in series):
            return MIXED_CONTRACTS
        pipeline = self._pipelines[settings.symbol]
        strategy = Strategy(symbol, legs, series, pipeline, settings.complex_orders.tick)
        strategy.phase_asked = listings.class_phases.get(name, listings.phase)
        strategy.phase = strategy.phase_due()
        return strategy

    def _new_id(self) -> str:
        """An equity or a series file may already use any six characters."""
        while True:
            symbol = base36(self.venue.next_order_id(), ID_WIDTH)
            named = self.listings.preview(symbol)
            is_free = isinstance(named, Why) or named.instrument.kind == EQUITY
            if is_free and symbol not in self.listings.markets:
                return symbol

    def _link(self, strategy: Strategy) -> None:
        self._by_key[strategy_key(strategy.legs)] = strategy
        strategy.watchers.append(Recheck(strategy))
        for series in strategy.series:
            if series.strategies is None:
                series.strategies = []
                series.watchers.append(LegWatcher(series))
            series.strategies.append(strategy)


def _values(legs: list[Leg]) -> Values:
    values: Values = []
    for leg in legs:
        values += [leg.symbol, leg.side, leg.ratio]
    return values


def _legs(values: Values) -> list[Leg]:
    return [
        Leg(str(values[place]), number(values, place + 1), number(values, place + 2))
        for place in range(0, len(values), 3)
    ]
