"""The ClOrdIDs that orders had before they were replaced. A client may still ask for an order by one.

They are kept apart from the orders, so that an order's image does not grow with each replace.
"""

from collections.abc import Iterator
from typing import Final

from lasalle.engine.core.changes import Fact, Values, number
from lasalle.engine.core.venue import Venue
from lasalle.engine.orders import Order

MAX_FORMER_NAMES: Final = 100_000  # Each has a slot, which the journal knows it by.
_FACT: Final = "name/"


class FormerNames:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._slots: dict[int, Values] = {}  # port, ClOrdID, order ID and serial number
        self._by_name: dict[str, Values] = {}
        self._next = 0

    def add(self, order: Order, cl_ord_id: str) -> None:
        values: Values = [order.port, cl_ord_id, order.id, self._next]
        self._venue.record(f"{_FACT}{self._keep(values)}", values)

    def find(self, port: str, cl_ord_id: str) -> Order | None:
        values = self._by_name.get(f"{port}\x01{cl_ord_id}")
        return None if values is None else self._venue.directory.numbered(number(values, 2))

    def facts(self) -> Iterator[Fact]:
        for slot in list(self._slots):
            yield Fact(f"{_FACT}{slot}", self._slots[slot])

    def restore(self, facts: dict[str, Values]) -> None:
        stored = [values for key, values in facts.items() if key.startswith(_FACT)]
        for values in sorted(stored, key=lambda values: number(values, 3)):
            self._keep(values)

    def _keep(self, values: Values) -> int:
        serial = number(values, 3)
        slot = serial % MAX_FORMER_NAMES
        oldest = self._slots.get(slot)
        if oldest is not None and self._by_name[_name(oldest)] is oldest:
            del self._by_name[_name(oldest)]
        self._slots[slot] = self._by_name[_name(values)] = values
        self._next = serial + 1
        return slot


def _name(values: Values) -> str:
    return f"{values[0]}\x01{values[1]}"  # no port's name holds an SOH
