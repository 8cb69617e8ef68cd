"""The operator's and the schedule's hand on the market: phases, the away quote and the day roll."""

from collections.abc import Iterator
from datetime import date, time
from typing import Final

from lasalle.engine.commands import SetAway
from lasalle.engine.core.calendar import next_weekday
from lasalle.engine.core.changes import Fact, Values, number
from lasalle.engine.core.holds import open_orders
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import EXPIRED, cancel
from lasalle.engine.core.pipeline import pipeline_of
from lasalle.engine.desks.listings import TEMPLATE
from lasalle.engine.desks.phases import change_phase
from lasalle.engine.desks.strategies import Strategies
from lasalle.engine.events import AwayMoved, OrderEvent, PhasesSet, Step
from lasalle.engine.orders import TimeInForce, in_time_order
from lasalle.engine.risk.monitor import RiskMonitor
from lasalle.engine.terms.instruments import EQUITY, STRATEGY, parse_symbol
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import BUY, MAX_PRICE, SELL, no_price
from lasalle.engine.terms.reasons import Reason, Why

SERIES_EXPIRED: Final = Reason("X", "{symbol} has expired")
CARRIED: Final = Reason("A", "carried into the trading day {day}")
NO_SUCH_CLASS: Final = Reason("Y", "no options or equities class is configured for {name}")
NO_AWAY_MARKET: Final = Reason("Y", "{symbol} is a strategy: set the away market of its legs")
BAD_AWAY: Final = Reason("Z", "an away price must be above 0 and at most {$highest}, and have a size")


class TradingDay:
    def __init__(self, strategies: Strategies, risk: RiskMonitor) -> None:
        self.strategies = strategies
        self.listings = strategies.listings
        self.venue = self.listings.venue
        self.calendar = self.listings.calendar
        self.risk = risk
        self._scheduled = self.listings.phase  # the schedule's last word; the operator may have overruled it

    def set_away(self, command: SetAway) -> None:
        quotes = [(BUY, command.bid or 0, command.bid_size), (SELL, command.ask or 0, command.ask_size)]
        if any(price and not (0 < price <= MAX_PRICE and size > 0) for _, price, size in quotes):
            self.venue.refuse(BAD_AWAY.of(MAX_PRICE))
            return
        market = self.listings.get(command.symbol)
        if isinstance(market, Why) or market.instrument.kind == STRATEGY:
            self.venue.refuse(market if isinstance(market, Why) else NO_AWAY_MARKET.of(command.symbol))
            return
        for side, price, size in quotes:
            market.side(side).away = price or no_price(side)
            market.side(side).away_size = size if price else 0
        self.venue.touch_fact(market)
        self.venue.announce(AwayMoved(market.symbol))
        if market.phase == Phase.OPEN:
            for rule in pipeline_of(market).rules:
                rule.away_moved(market)
        market.stir()

    def set_phase(self, name: str, phase: int) -> None:
        """`name` is an instrument, a class, or "*" for the whole exchange."""
        if name == TEMPLATE:
            self._set_everywhere(phase)
            return
        market = self.listings.preview(name)
        instrument = parse_symbol(name)
        names_class = instrument is not None and instrument.kind == EQUITY
        if names_class and not (isinstance(market, Market) and market.instrument.kind != EQUITY):
            self._set_class(name, phase)
            return
        market = self.listings.get(name)
        if isinstance(market, Why):
            self.venue.refuse(market)
        else:
            change_phase([market], phase)

    def roll(self) -> None:
        self._roll_to(next_weekday(self.listings.today()))
        self._set_everywhere(self.calendar.phase_at(self.venue.now))

    def follow_schedule(self) -> None:
        """Catch up with the schedule, and wait for its next change."""
        now = self.venue.now
        phase = self.calendar.phase_at(now)
        today = self.calendar.day_of(now)
        scheduled = self.calendar.schedule is not None
        is_new_day = scheduled and phase != Phase.CLOSED and today > self.listings.trading_day
        if is_new_day:
            self._roll_to(today)
        if is_new_day or phase != self._scheduled:
            self._scheduled = phase
            self._set_everywhere(phase)
        if scheduled:
            self.venue.timers.at(self.calendar.next_change(now), self.follow_schedule)
        self._record_day()

    def facts(self) -> Iterator[Fact]:
        yield Fact("day", self._day_values())
        for root in list(self.listings.class_phases):
            if root in self.listings.class_phases:
                yield Fact(f"class/{root}", [self.listings.class_phases[root]])

    def restore(self, facts: dict[str, Values]) -> None:
        day = facts.get("day")
        if day is not None:
            self.listings.trading_day = date.fromordinal(number(day, 0))
            self.listings.phase = number(day, 1)
            self._scheduled = number(day, 2)
        phases = self.listings.class_phases
        for key in sorted([key for key in facts if key.startswith("class/")]):
            # Roots that were classes of their own may be one now. It is as open as the least open of them.
            name = self.venue.settings.class_symbol(key.removeprefix("class/"))
            phases[name] = max(phases.get(name, Phase.OPEN), number(facts[key], 0))
            if f"class/{name}" != key:
                self.venue.record(key, None)
                self.venue.record(f"class/{name}", [phases[name]])

    def _set_class(self, root: str, phase: int) -> None:
        listings = self.listings
        name = self.venue.settings.class_symbol(root)
        known = listings.class_of(True, root) or listings.class_of(False, root)
        known_by_roots = name in self.venue.settings.underlyings.values()
        why = listings.add_class(name) if known or known_by_roots else NO_SUCH_CLASS.of(root)
        if why is not None:
            self.venue.refuse(why)
            return
        listings.class_phases[name] = phase
        self.venue.announce(PhasesSet())
        self.venue.record(f"class/{name}", [phase])
        change_phase(list(listings.by_class[name]), phase)

    def _set_everywhere(self, phase: int) -> None:
        listings = self.listings
        for root in listings.class_phases:
            self.venue.record(f"class/{root}", None)
        listings.class_phases = {}
        listings.phase = phase
        self.venue.announce(PhasesSet())
        self._record_day()
        change_phase(list(listings.markets.values()), phase)

    def _roll_to(self, day: date) -> None:
        self._set_everywhere(Phase.CLOSED)
        self.venue.reactions.settle()
        self.listings.trading_day = day
        for market in self.listings.remove_expired():
            for order in open_orders(market):
                cancel(order, market, SERIES_EXPIRED.of(market.symbol))
            self.strategies.forget(market)
            self.venue.record(market.fact().key, None)
        starts_at = self.calendar.instant(day, time())
        for order in in_time_order(self.venue.directory.open_orders()):
            market = self.listings.markets[order.symbol]
            if order.time_in_force == TimeInForce.GTD and order.expires_at <= starts_at:
                cancel(order, market, EXPIRED)
            else:
                carried = OrderEvent(Step.CARRIED, order, CARRIED.of(day.isoformat()))
                market.report(carried, True)
        self.risk.roll_day()

    def _record_day(self) -> None:
        self.venue.record("day", self._day_values())

    def _day_values(self) -> Values:
        return [self.listings.trading_day.toordinal(), self.listings.phase, self._scheduled]
