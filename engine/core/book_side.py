"""One side of a market: our resting orders by price and priority, and the best price away.

Levels are kept best last, so the busy end of the list is the cheap end. A level has two queues,
displayed and hidden, linked through the orders themselves so that a cancel takes constant time.
"""

from typing import Final

from lasalle.engine.orders import MARKET_MAKER, Order, Peg
from lasalle.engine.terms.prices import no_price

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


class Queue:
    def __init__(self) -> None:
        self.first: Order | None = None
        self.last: Order | None = None

    def insert(self, order: Order) -> None:
        own_rank = rank(order)
        ahead = self.last
        behind: Order | None = None
        while ahead is not None:
            its_rank = rank(ahead)
            if its_rank < own_rank or (its_rank == own_rank and ahead.stamp < order.stamp):
                break
            behind = ahead
            ahead = ahead.ahead
        self._link(ahead, order)
        self._link(order, behind)

    def remove(self, order: Order) -> None:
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


class Level(Queue):
    """The orders ranked at one price. The level itself is the displayed queue."""

    def __init__(self, price: int) -> None:
        super().__init__()
        self.price = price
        self.hidden: Queue | None = None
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
        if order.is_customer:
            self.customers += sign
        elif order.is_quote and order.capacity == MARKET_MAKER:
            self.quotes += sign


class BookSide:
    def __init__(self, side: int) -> None:
        self.side = side
        self.levels: list[Level] = []
        self.away = no_price(side)
        self.away_size = 0
        self.traded_to = no_price(side)  # the furthest trade this way since stops last looked

    def best(self) -> int:
        """The best displayed price."""
        index = len(self.levels) - 1
        while index >= 0:
            level = self.levels[index]
            if level.shown:
                return level.price
            if level.slid:
                return level.slid_price
            index -= 1
        return no_price(self.side)

    def best_firm(self) -> Level | None:
        """The best level with an order, displayed or not, that will trade any size."""
        for level in reversed(self.levels):
            if level.first is not None or any(not order.minimum for order in level.all_orders()):
                return level
        return None

    def after(self, price: int) -> Level | None:
        """The best level that is worse than `price`."""
        index = self._position(price)
        return self.levels[index - 1] if index else None

    def level(self, price: int) -> Level | None:
        index = self._position(price)
        if index < len(self.levels) and self.levels[index].price == price:
            return self.levels[index]
        return None

    def down_to(self, price: int) -> list[Level]:
        """The levels at `price` or better, best first."""
        return self.levels[self._position(price) :][::-1]

    def depth(self, count: int) -> list[tuple[int, int]]:
        sizes: dict[int, int] = {}
        for level in reversed(self.levels):
            if count and len(sizes) > count:
                break
            if level.shown:
                sizes[level.price] = sizes.get(level.price, 0) + level.shown
            if level.slid:
                sizes[level.slid_price] = sizes.get(level.slid_price, 0) + level.slid
        return list(sizes.items())[: count or None]

    def insert(self, order: Order) -> None:
        index = self._position(order.price)
        if index < len(self.levels) and self.levels[index].price == order.price:
            level = self.levels[index]
        else:
            level = Level(order.price)
            self.levels.insert(index, level)
        order.is_ranked = True
        if order.hidden:
            hidden = level.hidden
            if hidden is None:
                hidden = level.hidden = Queue()
            hidden.insert(order)
        else:
            level.insert(order)
            level.count(order, 1)

    def remove(self, order: Order) -> None:
        if not order.is_ranked:
            return
        order.is_ranked = False
        index = self._position(order.price)
        level = self.levels[index]
        hidden = level.hidden
        if order.hidden and hidden is not None:
            hidden.remove(order)
            if hidden.first is None:
                level.hidden = None
        else:
            level.remove(order)
            level.count(order, -1)
        if level.first is None and level.hidden is None:
            self.levels.pop(index)

    def show(self, order: Order, shown: int) -> None:
        """Change an order's displayed size where it stands."""
        if order.is_ranked and not order.hidden:
            self.levels[self._position(order.price)].show(order, shown - order.shown)
        order.shown = shown

    def _position(self, price: int) -> int:
        """How many levels are worse than `price`."""
        levels = self.levels
        buying = self.side > 0
        low = 0
        high = len(levels)
        while low < high:
            middle = (low + high) >> 1
            found = levels[middle].price
            if found < price if buying else found > price:
                low = middle + 1
            else:
                high = middle
        return low
