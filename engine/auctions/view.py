"""What an auction needs to know of its market, put the same way for a series and for a strategy."""

from lasalle.engine.complex.strategy import Strategy
from lasalle.engine.complex.synthetic import Synthetic
from lasalle.engine.core.market import Market
from lasalle.engine.orders import Order
from lasalle.engine.terms.prices import is_price, more_aggressive
from lasalle.engine.terms.ticks import Ticks


class View:
    """A series, seen by an auction for an order on `side`. `ticks` is the auction's own price grid."""

    def __init__(self, market: Market, side: int, ticks: Ticks) -> None:
        self.market = market
        self.side = side
        self.ticks = ticks

    def watched(self) -> list[Market]:
        """The markets in which an arriving order can end the auction."""
        return [self.market]

    def contracts(self, size: int) -> int:
        """In a strategy, those of the smallest leg."""
        return size

    def quoted(self, side: int) -> int:
        """The market that the auction must improve on: the NBBO, or the SBBO."""
        return self.market.national(side)

    def best_for_order(self) -> int:
        """The best price the order may get. A better one would pass over interest on its own side."""
        market = self.market
        side = self.side
        level = market.side(side).best_firm()
        price = market.best(side) if level is None else level.price
        if is_price(price) and price == market.best(side) and market.has_customer(side):
            return price + side
        return price

    def can_trade_at(self, price: int) -> bool:
        return True

    def is_squeezed_by(
        self, order: Order, market: Market, display_price: int, price: int, either_way: bool
    ) -> bool:
        """Whether an order about to be displayed in a leg leaves no room to trade at `price`."""
        return False


class StrategyView(View):
    def __init__(self, strategy: Strategy, side: int, ticks: Ticks, stopped: bool) -> None:
        super().__init__(strategy, side, ticks)
        self.strategy = strategy
        self.stopped = stopped

    def synthetic(self) -> Synthetic:
        return self.strategy.synthetic(self.stopped)

    def watched(self) -> list[Market]:
        return [self.market, *self.strategy.series]

    def contracts(self, size: int) -> int:
        return size * self.strategy.smallest_ratio

    def quoted(self, side: int) -> int:
        return self.synthetic().best(side, or_away=True)

    def best_for_order(self) -> int:
        return more_aggressive(self.side, super().best_for_order(), self.synthetic().edge(self.side))

    def can_trade_at(self, price: int) -> bool:
        return self.synthetic().leg_prices(price) is not None

    def is_squeezed_by(
        self, order: Order, market: Market, display_price: int, price: int, either_way: bool
    ) -> bool:
        synthetic = self.synthetic()
        side = self.side
        before = synthetic.edge(side)
        synthetic.suppose(market, order.side, display_price, order.is_customer)
        if either_way:
            return synthetic.leg_prices(price) is None
        return side * synthetic.edge(side) > max(side * price, side * before)


def view_of(market: Market, side: int, ticks: Ticks, stopped: bool) -> View:
    if isinstance(market, Strategy):
        return StrategyView(market, side, ticks, stopped)
    return View(market, side, ticks)
