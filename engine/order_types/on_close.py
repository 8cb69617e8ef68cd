"""Market-on-close and limit-on-close orders: they enter the book at the last moment of trading."""

from typing import Final

from lasalle.engine.core.holds import Hold, find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import park
from lasalle.engine.core.pipeline import Rule
from lasalle.engine.core.reactions import Stage
from lasalle.engine.core.working import trigger
from lasalle.engine.orders import Order, TimeInForce
from lasalle.engine.terms.reasons import Reason

NAME: Final = "close"

WAITING: Final = Reason("Q", "waits for the close").of()
RELEASED: Final = Reason("A", "the market is closing: the order enters the book").of()


class OnClose(Rule):
    def divert(self, order: Order, market: Market, cause: int) -> bool:
        if order.time_in_force != TimeInForce.ON_CLOSE or order.triggered:
            return False
        park(order, market, [_closing_orders(market)], WAITING)
        return True

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        if hold_name == NAME:
            _closing_orders(market).add(order)
        return hold_name == NAME


def _closing_orders(market: Market) -> Hold:
    return find_hold(market, NAME, 0) or ClosingOrders(NAME, market, 0, Stage.NEVER)


class ClosingOrders(Hold):
    def conclude(self) -> None:
        for order in self.members():
            trigger(order, self.market, self.market.national(-order.side), RELEASED)
