"""The last orders to finish, kept so that a late cancel or a status request gets a true answer.

Few are ever asked for, so they are only put in a ring, and are indexed when somebody looks.
"""

from lasalle.engine.orders import Order


class Finished:
    def __init__(self, limit: int) -> None:
        self._limit = max(limit, 1)
        self._ring: list[Order] = []
        self._added = 0
        self._indexed = 0  # of those added, how many the indexes have seen
        self._by_id: dict[int, Order] = {}
        self._by_name: dict[str, Order] = {}

    def add(self, order: Order) -> None:
        if self._added < self._limit:
            self._ring.append(order)
        else:
            slot = self._added % self._limit
            if self._added - self._limit < self._indexed:
                self._forget(self._ring[slot])
            self._ring[slot] = order
        self._added += 1

    def numbered(self, order_id: int) -> Order | None:
        self._catch_up()
        return self._by_id.get(order_id)

    def named(self, port: str, cl_ord_id: str) -> Order | None:
        """The last to finish under that name."""
        self._catch_up()
        return self._by_name.get(_name(port, cl_ord_id))

    def orders(self) -> list[Order]:
        """Oldest first."""
        slot = self._added % self._limit
        return self._ring[slot:] + self._ring[:slot]

    def _catch_up(self) -> None:
        for number in range(max(self._indexed, self._added - self._limit), self._added):
            order = self._ring[number % self._limit]
            self._by_id[order.id] = self._by_name[_name(order.port, order.cl_ord_id)] = order
            if order.cancel_id:
                self._by_name.setdefault(_name(order.port, order.cancel_id), order)
        self._indexed = self._added

    def _forget(self, order: Order) -> None:
        del self._by_id[order.id]
        for name in (_name(order.port, order.cl_ord_id), _name(order.port, order.cancel_id)):
            if self._by_name.get(name) is order:
                del self._by_name[name]


def _name(port: str, cl_ord_id: str) -> str:
    return f"{port}\x01{cl_ord_id}"  # no port's name holds an SOH
