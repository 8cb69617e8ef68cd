"""The orders ranked at one price.

A level has two queues, displayed and hidden, linked through the orders themselves so that a cancel takes
constant time.
"""

from typing import Final

from lasalle.engine.core.level_index import LevelIndex
from lasalle.engine.orders import MARKET_MAKER, Order, Peg
from lasalle.engine.terms.prices import UNBOUNDED

# Hidden orders rank by kind before time (BYX 11.12(a)(2)). Reserve size ranks after midpoint pegs.
_HIDDEN_LIMIT: Final = 1
_HIDDEN_PEG: Final = 2
_MIDPOINT_PEG: Final = 3
_ALL_OR_NONE: Final = 4


def rank(order: Order) -> int:
    if not order.hidden:
        return 0
    if order.all_or_none:
        return _ALL_OR_NONE
    if order.peg == Peg.NONE:
        return _HIDDEN_LIMIT
    return _MIDPOINT_PEG if order.peg >= Peg.MIDPOINT else _HIDDEN_PEG


def _precedes(one: Order, other: Order) -> bool:
    ahead_by = rank(other) - rank(one)
    return ahead_by > 0 or (ahead_by == 0 and one.stamp < other.stamp)


class Queue:
    def __init__(self) -> None:
        self.first: Order | None = None
        self.last: Order | None = None
        self._gap: Order | None = None  # was behind the last to leave, which often comes straight back

    def insert(self, order: Order) -> None:
        gap = self._gap
        behind = gap if gap is not None and _precedes(order, gap) else None
        ahead = self.last if behind is None else behind.ahead
        while ahead is not None and not _precedes(ahead, order):
            behind = ahead
            ahead = ahead.ahead
        self._link(ahead, order)
        self._link(order, behind)

    def remove(self, order: Order) -> None:
        self._gap = order.behind
        self._link(order.ahead, order.behind)
        order.ahead = None
        order.behind = None

    def orders(self) -> list[Order]:
        found: list[Order] = []
        order = self.first
        while order is not None:
            found.append(order)
            order = order.behind
        return found

    def _link(self, ahead: Order | None, behind: Order | None) -> None:
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead


class HiddenQueue(Queue):
    def __init__(self) -> None:
        super().__init__()
        self.firm = 0  # orders with no minimum
        self.customers = 0
        self.least: int = UNBOUNDED  # no order's minimum is below this; it lags when one leaves

    def count(self, order: Order, sign: int) -> None:
        if not (order.all_or_none or order.min_quantity):
            self.firm += sign
        if order.is_customer:
            self.customers += sign
        if sign >= 0:
            self.least = min(self.least, order.minimum)


class Level(Queue):
    """The orders ranked at one price. The level itself is the displayed queue."""

    def __init__(self, price: int) -> None:
        super().__init__()
        self.price = price
        self.hidden: HiddenQueue | None = None
        self.index: LevelIndex | None = None  # of the displayed queue, once allocation has found it long
        self.shown = 0
        self.slid = 0  # size ranked here but displayed at `slid_price`
        self.slid_price = price
        self.customers = 0  # displayed Priority Customer orders
        self.quotes = 0  # market makers' bulk quotes

    def all_orders(self) -> list[Order]:
        return self.orders() if self.hidden is None else self.orders() + self.hidden.orders()

    def shows_customer_at(self, price: int) -> bool:
        if not (self.customers and self.slid):
            return self.customers > 0 and price == self.price
        return any(order.is_customer and order.display_price == price for order in self.orders())

    def show(self, order: Order, change: int) -> None:
        if order.display_price == self.price:
            self.shown += change
        else:
            self.slid += change
            self.slid_price = order.display_price

    def count(self, order: Order, sign: int) -> None:
        self.show(order, sign * order.shown)
        if self.index is not None:
            self.index.count(order, order.shown, sign)
        if order.is_customer:
            self.customers += sign
        elif order.is_quote and order.capacity == MARKET_MAKER:
            self.quotes += sign
