"""A price-time book written to be obviously right: one list, searched again for every trade.

It shares no code with the engine. What it says is a list of `(step, ClOrdID, quantity, leaves, ...)`.
"""

from copy import deepcopy
from dataclasses import dataclass

DISPLAYED, HIDDEN, RESERVE = range(3)


@dataclass(eq=False)
class Ticket:
    firm: str
    name: str
    side: int
    quantity: int
    limit: int | None
    tif: str = "day"
    expires_at: int = 0
    hidden: bool = False
    max_floor: int = 0
    min_quantity: int = 0
    prevention: str = ""
    leaves: int = 0
    shown: int = 0
    stamp: int = 0

    def full_display(self):
        return 0 if self.hidden else min(self.max_floor or self.leaves, self.leaves)

    def reaches(self, resting):
        return resting.side != self.side and (
            self.limit is None or self.side * self.limit >= self.side * resting.limit
        )

    def is_kept_from(self, resting):
        groups = {self.prevention[2:], resting.prevention[2:]} - {""}
        same_level = self.prevention and self.prevention[1:2] == resting.prevention[1:2]
        return same_level and self.firm == resting.firm and len(groups) < 2


class ReferenceBook:
    def __init__(self, round_lot):
        """A reserve order's display is refilled once it falls below `round_lot`."""
        self.round_lot = round_lot
        self.open = []  # in order of entry
        self.stamps = 0
        self.said = []

    def enter(self, order):
        if self._find(order.firm, order.name):
            return self._say("rejected", order)
        order.leaves = order.quantity
        self.open.append(order)
        self._say("accepted", order)
        self._work(order)

    def cancel(self, firm, name):
        if order := self._find(firm, name):
            return self._cancel(order)
        self.said.append(("refused", name))

    def replace(self, firm, name, new_name, quantity, limit, max_floor):
        order = self._find(firm, name)
        if order is None or (order.hidden and max_floor):
            return self.said.append(("refused", name))
        max_floor = order.max_floor if max_floor is None else max_floor
        changed = (quantity, max_floor) != (order.quantity, order.max_floor)
        keeps_priority = changed and limit == order.limit and quantity <= order.quantity
        order.leaves = max(order.leaves + quantity - order.quantity, 0)
        order.name, order.quantity, order.limit, order.max_floor = new_name, quantity, limit, max_floor
        self._say("replaced", order)
        if not order.leaves:
            self.open.remove(order)
        elif not keeps_priority:
            self._work(order)
        else:
            order.shown = min(order.shown, order.full_display()) if max_floor else order.full_display()

    def expire(self, now):
        due = [order for order in self.open if 0 < order.expires_at <= now]
        for order in sorted(due, key=lambda order: order.expires_at):
            self._cancel(order)

    def disconnect(self, firm):
        for order in sorted(self.open, key=lambda order: order.stamp):
            if order.firm == firm:
                self._cancel(order)

    def depth(self, side):
        prices = {order.limit for order in self.open if order.side == side and order.shown}
        return [
            (price, sum(order.shown for order in self.open if (order.side, order.limit) == (side, price)))
            for price in sorted(prices, key=lambda price: -side * price)
        ]

    def _work(self, order):
        self._stamp(order)
        minimum = order.leaves if order.tif == "fok" else order.min_quantity
        if not minimum or self._would_trade(order) >= minimum:
            self._match(order)
        if order.leaves and (order.limit is None or order.tif in ("ioc", "fok")):
            self._cancel(order)
        order.shown = order.full_display()

    def _would_trade(self, order):
        """On a copy, and counting only until match prevention cancels or shrinks the order itself."""
        book, order = deepcopy((self, order))
        book.said = []
        book._match(order)
        total = 0
        for step, name, _, _, *trade in book.said:
            if name == order.name and step != "filled":
                break
            total += trade[0] if name == order.name else 0
        return total

    def _match(self, order):
        hit = []
        while order.leaves and (slices := self._slices(order)):
            *_, resting, size = min(slices, key=lambda each: each[:3])
            if hit and hit[0].limit != resting.limit:
                self._refill(hit)
            if order.is_kept_from(resting):
                self._prevent(order, resting)
            else:
                size = min(size, order.leaves)
                self._fill(order, size, resting.limit)
                self._fill(resting, size, resting.limit)
                hit.append(resting)
        self._refill(hit)

    def _slices(self, order):
        return [
            (order.side * resting.limit, tier, resting.stamp, resting, size)
            for resting in self.open
            if order.reaches(resting)
            for tier, size in (
                (DISPLAYED, resting.shown),
                (HIDDEN if resting.hidden else RESERVE, resting.leaves - resting.shown),
            )
            if size
        ]

    def _fill(self, order, size, price):
        order.leaves -= size
        order.shown = max(order.shown - size, 0)
        self._say("filled", order, size, price)
        if not order.leaves:
            self.open.remove(order)

    def _refill(self, hit):
        for order in hit:
            if order.max_floor and order.shown < min(self.round_lot, order.full_display()):
                order.shown = order.full_display()
                self._stamp(order)
        hit.clear()

    def _prevent(self, incoming, resting):
        modifier = incoming.prevention[0]
        smaller, larger = sorted((incoming, resting), key=lambda order: order.leaves)
        size = smaller.leaves
        shrunk = None
        if modifier in "NOB":
            cancelled = {"N": [incoming], "O": [resting], "B": [incoming, resting]}[modifier]
        elif size == larger.leaves or (modifier != "S" and larger.prevention[0] not in "Dd"):
            cancelled = [incoming, resting]
        else:
            cancelled, shrunk = [smaller], None if modifier == "S" else larger
        for order in (resting, incoming):
            if order in cancelled:
                self._cancel(order)
            elif order is shrunk:
                order.quantity -= size if modifier == "D" else 0
                order.leaves -= size
                order.shown = min(order.shown, order.leaves)
                self._say("reduced", order)

    def _cancel(self, order):
        order.leaves = 0
        self.open.remove(order)
        self._say("cancelled", order)

    def _find(self, firm, name):
        return next((order for order in self.open if (order.firm, order.name) == (firm, name)), None)

    def _stamp(self, order):
        self.stamps += 1
        order.stamp = self.stamps

    def _say(self, step, order, *trade):
        self.said.append((step, order.name, order.quantity, order.leaves, *trade))
