"""A long displayed queue, sorted as its class allocates, so that a small order need not read all of it."""

from bisect import bisect_left, insort
from typing import Final

from lasalle.engine.orders import Order, in_time_order

_STAMPS: Final = 1 << 40  # more than will ever be given out


class LevelIndex:
    def __init__(self, orders: list[Order], customers_first: bool, pro_rata: bool) -> None:
        self.size = 0  # shown by all but the customers that go first
        self.efids: dict[str, int] = {}  # how many of those orders each has
        self.has_minimum = False  # as an IOC that waits on the quote timer may
        self._customers_first = customers_first
        self._pro_rata = pro_rata
        self._customers: list[int] = []  # keys, by time
        self._others: list[int] = []  # keys: the largest first if pro rata, then by time
        self._orders: dict[int, Order] = {}  # by key
        self._quotes: dict[int, Order] = {}
        for order in orders:
            self.count(order, order.shown, 1)

    def count(self, order: Order, shown: int, sign: int) -> None:
        """The order comes or goes, showing that size."""
        if not shown:
            return
        goes_first = self._customers_first and order.is_customer
        keys = self._customers if goes_first else self._others
        key = order.stamp - shown * _STAMPS if self._pro_rata and not goes_first else order.stamp
        if sign > 0:
            insort(keys, key)
            self._orders[key] = order
            self.has_minimum = self.has_minimum or order.minimum > 0
            if order.is_quote:
                self._quotes[key] = order
        else:
            keys.pop(bisect_left(keys, key))
            del self._orders[key]
            self._quotes.pop(key, None)
        if not goes_first:
            self.size += sign * shown
            others = self.efids.pop(order.efid, 0) + sign
            if others:
                self.efids[order.efid] = others

    def contenders(self, size: int) -> list[Order]:
        """All that could get any of `size`, in time order. A quote may have an entitlement.

        Pro rata, at most twice `size` orders round up to a contract, and at most `size` get one left over.
        """
        found = {key: self._orders[key] for key in self._customers[:size] + self._others[: 3 * size + 2]}
        found.update(self._quotes)
        return in_time_order(list(found.values()))
