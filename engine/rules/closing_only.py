"""In a closing-only series, two orders that both open a position never trade with each other.

An order that meets such an order on display takes what else is at that price and goes no further: passing
it by would trade through our own market. Which simple orders may open there is among the checks on every
order, in `validation`; `check_openers` is the strict rule for crosses and legs.
"""

from typing import Final

from lasalle.engine.book.matching import furthest_here
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Barrier, Reach, Rule
from lasalle.engine.orders import MARKET_MAKER, Order
from lasalle.engine.terms.reasons import Reason, Why, strict_reason

BOTH_OPEN: Final = Reason(
    "c", "it and the order at {$price} would both open a position in a closing-only series"
)
NOT_A_MAKER: Final = strict_reason(
    "closing_only_terms", "c", "only a market maker may open a position in {symbol}, which is closing only"
)


def check_openers(orders: list[Order], market: Market) -> Why | None:
    """For a complex order, or all the parties to a cross."""
    enforced = market.settings.closing_only_terms
    if enforced is None:
        return None
    for symbol in market.closing_series():
        for order in orders:
            if order.capacity != MARKET_MAKER and order.opens_in(symbol):
                return market.venue.leniency.refusal(enforced, order.port, NOT_A_MAKER.of(symbol))
    return None


class Openers(Barrier):
    def __init__(self, symbols: list[str]) -> None:
        self.symbols = symbols

    def bars(self, resting: Order) -> bool:
        return any(resting.opens_in(symbol) for symbol in self.symbols)


class ClosingOnly(Rule):
    def barrier(self, order: Order, market: Market, price: int) -> Barrier | None:
        symbols = [symbol for symbol in market.closing_series() if order.opens_in(symbol)]
        return Openers(symbols) if symbols else None

    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        openers = self.barrier(order, market, reach.trade) if reach.takes else None
        if openers is None:
            return
        furthest = reach.trade if order.routes else furthest_here(order, market, reach)
        for level in market.side(-order.side).down_to(furthest):
            barred = any(openers.bars(resting) and not resting.minimum for resting in level.all_orders())
            if barred and market.can_trade_at(level.price):
                reach.stop_at(level.price, BOTH_OPEN.of(level.price * order.orientation), stays=False)
                return
