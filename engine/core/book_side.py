"""One side of a market: our resting orders by price and priority, and the best price away.

Levels are kept best last, so the busy end of the list is the cheap end.
"""

from lasalle.engine.core.level import HiddenQueue, Level
from lasalle.engine.orders import Order
from lasalle.engine.terms.prices import no_price


class BookSide:
    def __init__(self, side: int) -> None:
        self.side = side
        self.levels: list[Level] = []
        self.away = no_price(side)
        self.away_size = 0
        self.traded_to = no_price(side)  # the furthest trade this way since stops last looked
        self.changes = 0  # counts them, so that a watcher can tell that there have been none
        self.hidden_cuts = 0  # of those, the ones that left a hidden order smaller
        self.moves: dict[int, int] | None = None  # of displayed size, by price, while market data asks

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
            if level.first is not None or (level.hidden is not None and level.hidden.firm):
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
        self.changes += 1
        if order.hidden:
            hidden = level.hidden
            if hidden is None:
                hidden = level.hidden = HiddenQueue()
            hidden.insert(order)
            hidden.count(order, 1)
        else:
            level.insert(order)
            level.count(order, 1)
            self._move(order, order.shown)

    def remove(self, order: Order) -> None:
        if not order.is_ranked:
            return
        order.is_ranked = False
        self.changes += 1
        index = self._position(order.price)
        level = self.levels[index]
        hidden = level.hidden
        if order.hidden and hidden is not None:
            hidden.remove(order)
            hidden.count(order, -1)
            if hidden.first is None:
                level.hidden = None
        else:
            level.remove(order)
            level.count(order, -1)
            self._move(order, -order.shown)
        if level.first is None and level.hidden is None:
            self.levels.pop(index)

    def show(self, order: Order, shown: int) -> None:
        """An order's size has changed where it stands, and this is what it now displays."""
        if order.is_ranked:
            self.changes += 1
            level = self.levels[self._position(order.price)]
            if not order.hidden:
                level.show(order, shown - order.shown)
                self._move(order, shown - order.shown)
                if level.index is not None:
                    level.index.count(order, order.shown, -1)
                    level.index.count(order, shown, 1)
            elif level.hidden is not None:
                self.hidden_cuts += 1
                level.hidden.count(order, 0)
        order.shown = shown

    def _move(self, order: Order, change: int) -> None:
        moves = self.moves
        if moves is not None:
            moves[order.display_price] = moves.get(order.display_price, 0) + change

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
