"""Stop and stop-limit orders.

A buy stop is elected by a trade at or above its stop price and, in options, by an NBB there.
"""

from heapq import heappop, heappush
from typing import Final

from lasalle.engine.core.holds import Hold, find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import park
from lasalle.engine.core.pipeline import Rule
from lasalle.engine.core.reactions import Stage
from lasalle.engine.core.working import trigger
from lasalle.engine.orders import Order, in_time_order
from lasalle.engine.terms.instruments import OPTION
from lasalle.engine.terms.prices import more_aggressive, no_price
from lasalle.engine.terms.reasons import Reason

NAME: Final = "stop"

WAITING: Final = Reason("Q", "waits for the market to reach {$stop}")
ELECTED: Final = Reason("A", "the market reached {$reached}, electing the stop at {$stop}")


class Stops(Rule):
    def divert(self, order: Order, market: Market, cause: int) -> bool:
        if not order.is_stop or order.triggered:
            return False
        park(order, market, [_stop_book(market, order.side)], WAITING.of(order.stop_price))
        stop_moved(order, market)
        return True

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        if hold_name == NAME:
            _stop_book(market, order.side).add(order)
            stop_moved(order, market)
        return hold_name == NAME


def stop_moved(order: Order, market: Market) -> None:
    """An unelected stop has a new stop price."""
    _stop_book(market, order.side).watch(order)


def _stop_book(market: Market, side: int) -> "StopBook":
    book = find_hold(market, NAME, side)
    return book if isinstance(book, StopBook) else StopBook(market, side)


class StopBook(Hold):
    def __init__(self, market: Market, side: int) -> None:
        super().__init__(NAME, market, side, Stage.STOPS)
        self._nearest: list[tuple[int, int]] = []  # a heap of signed stop prices and OrderIDs, some stale

    def watch(self, order: Order) -> None:
        if len(self._nearest) > 2 * len(self.orders):
            self._nearest = sorted([(self.side * each.stop_price, each.id) for each in self.orders.values()])
        heappush(self._nearest, (self.side * order.stop_price, order.id))

    def begin(self) -> None:
        super().begin()
        self.market.side(self.side).traded_to = no_price(self.side)

    def react(self) -> None:
        market = self.market
        side = self.side
        book = market.side(side)
        reached = book.traded_to
        book.traded_to = no_price(side)
        if market.instrument.kind == OPTION:
            reached = more_aggressive(side, reached, market.national(side))
        nearest = self._nearest
        if not nearest or side * reached < nearest[0][0]:
            return
        elected: dict[int, Order] = {}
        while nearest and side * reached >= nearest[0][0]:
            order = self.orders.get(heappop(nearest)[1])
            if order is not None and side * reached >= side * order.stop_price:
                elected[order.id] = order
        # 21.17(d)(4): stops elected together share the contra NBBO that the first of them saw.
        reference = market.national(-side)
        for order in in_time_order(list(elected.values())):
            trigger(order, market, reference, ELECTED.of(reached, order.stop_price))
