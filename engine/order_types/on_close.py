"""Market-on-close and limit-on-close orders.

They enter the book at the last moment of trading or, as at Cboe, some time before a scheduled close.
"""

from typing import Final

from lasalle.engine.core.calendar import Calendar
from lasalle.engine.core.holds import Hold, find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import park
from lasalle.engine.core.pipeline import Rule
from lasalle.engine.core.reactions import Stage
from lasalle.engine.core.working import trigger
from lasalle.engine.orders import Order, TimeInForce
from lasalle.engine.terms.prices import BUY, SELL
from lasalle.engine.terms.reasons import Reason

NAME: Final = "close"

WAITING: Final = Reason("Q", "waits for the close").of()
RELEASED: Final = Reason("A", "the market is closing: the order enters the book").of()


class OnClose(Rule):
    def divert(self, order: Order, market: Market, cause: int) -> bool:
        if order.time_in_force != TimeInForce.ON_CLOSE or order.triggered:
            return False
        park(order, market, [_closing_orders(market)], WAITING)
        if market.settings.on_close_lead_ns:
            market.stir()
        return True

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        if hold_name == NAME:
            _closing_orders(market).add(order)
            if market.settings.on_close_lead_ns:
                market.stir()
        return hold_name == NAME


def _closing_orders(market: Market) -> Hold:
    return find_hold(market, NAME, 0) or ClosingOrders(market)


class ClosingOrders(Hold):
    def __init__(self, market: Market) -> None:
        venue = market.venue
        lead = market.settings.on_close_lead_ns
        close = Calendar(venue.settings.schedule).next_close(venue.now) if lead else 0
        super().__init__(NAME, market, 0, Stage.STOPS if close else Stage.NEVER)
        self._due = close - lead if close else 0
        self._timer = venue.timers.at(self._due, market.stir) if self._due > venue.now else None

    def react(self) -> None:
        """Like stops elected together, they share one drill-through reference."""
        market = self.market
        if market.venue.now >= self._due:
            bid, offer = market.national(BUY), market.national(SELL)
            for order in self.members():
                trigger(order, market, offer if order.side == BUY else bid, RELEASED)

    def conclude(self) -> None:
        for order in self.members():
            trigger(order, self.market, self.market.national(-order.side), RELEASED)

    def end(self) -> None:
        if self._timer is not None:
            self.market.venue.timers.cancel(self._timer)
        super().end()
