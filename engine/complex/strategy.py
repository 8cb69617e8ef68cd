"""A strategy's market: the complex order book, and the series that are its legs."""

from typing import Final

from lasalle.engine.complex.shape import Shape
from lasalle.engine.complex.synthetic import Synthetic
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Pipeline
from lasalle.engine.events import AuctionType, Execution, LegFill
from lasalle.engine.orders import Order
from lasalle.engine.terms.instruments import STRATEGY, Instrument, Leg
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import MAX_PRICE, is_price, more_aggressive, no_price
from lasalle.engine.terms.ticks import Ticks

CONFORMING_RATIO: Final = 3


class Strategy(Market):
    """`legs` are as a buyer of the strategy trades them, and `series` are their markets."""

    def __init__(
        self, symbol: str, legs: list[Leg], series: list[Market], pipeline: Pipeline, tick: int
    ) -> None:
        first = series[0]
        expiry = min([market.instrument.expiry for market in series])
        instrument = Instrument(symbol, STRATEGY, first.instrument.root, expiry)
        instrument.class_symbol = first.instrument.class_symbol
        super().__init__(first.venue, instrument, first.settings, pipeline, Ticks(tick, 0, tick))
        self.lowest = -self.ticks.passive(1, MAX_PRICE)
        self.legs = legs
        self.series = series
        ratios = [leg.ratio for leg in legs]
        self.smallest_ratio = min(ratios)
        self.largest_ratio = max(ratios)
        self.conforms = self.largest_ratio <= CONFORMING_RATIO * self.smallest_ratio
        self.shape = Shape(legs, [market.instrument for market in series])
        self._closing_series = [market.symbol for market in series if market.closing_only]
        self.leg_moves = 0  # how often the top of a leg's market has changed

    def strategy_legs(self) -> list[Leg]:
        return self.legs

    def closing_series(self) -> list[str]:
        return self._closing_series

    def phase_due(self) -> int:
        due = self.phase_asked
        for series in self.series:
            due = max(due, series.phase if series.phase_asked == Phase.OPEN else series.phase_asked)
        return due

    def national(self, side: int) -> int:
        """The synthetic NBBO. The complex book is no part of it."""
        net = 0
        for place, leg in enumerate(self.legs):
            price = self.series[place].national(side * leg.side)
            if not is_price(price):
                return no_price(side)
            net += leg.side * leg.ratio * price
        return net

    def best_tradable(self, side: int) -> int:
        return more_aggressive(side, super().best_tradable(side), self.synthetic().best(side))

    def can_trade_at(self, price: int) -> bool:
        return self.synthetic().leg_prices(price) is not None

    def synthetic(self, stopped: bool = False) -> Synthetic:
        return Synthetic(self.legs, self.series, self.conforms, stopped)

    def leg_prices(self, net: int, auction_type: int) -> list[int] | None:
        if auction_type == AuctionType.QCC:
            return self.synthetic().qcc_leg_prices(net)
        return self.synthetic(auction_type in (AuctionType.C_AIM, AuctionType.C_SAM)).leg_prices(net)

    def leg_fills(
        self, one: Order, other: Order, price: int, size: int, execution: Execution
    ) -> tuple[list[LegFill], list[LegFill]]:
        """The caller has made sure that the legs can be priced."""
        prices = self.leg_prices(price, execution.auction_type)
        if prices is None:
            raise AssertionError(f"{self.symbol} has no leg prices for the net price {price}")
        return self._fills_at(prices, one, size, other), self._fills_at(prices, other, size, one)

    def _fills_at(self, prices: list[int], order: Order, size: int, contra: Order) -> list[LegFill]:
        legs = enumerate(self.legs)
        return self.as_sent(
            order, [leg_fill(order, leg, size * leg.ratio, prices[at], contra) for at, leg in legs]
        )

    def as_sent(self, order: Order, trades: list[LegFill]) -> list[LegFill]:
        """In the order in which its sender listed the legs."""
        return [trade for leg in order.legs or self.legs for trade in trades if trade.symbol == leg.symbol]


def leg_fill(order: Order, leg: Leg, size: int, price: int, contra: Order) -> LegFill:
    return LegFill(leg.symbol, order.side * leg.side, size, price, contra.efid, contra.capacity)
