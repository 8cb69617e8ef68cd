"""The engine's state, in the form the journal keeps it.

State is orders and facts. An order is stored whole and a fact is a key with a short list of values;
in both cases the latest write wins. So a snapshot needs no pause: it writes everything once more, a
slice at a time, between ordinary batches. Recovery hands the latest of each back, and runs no rule.
"""

from lasalle.engine.orders import Order

Values = list[int | str]


class Fact:
    """`values` is None once the fact no longer holds."""

    def __init__(self, key: str, values: Values | None) -> None:
        self.key = key
        self.values = values


class Recorded:
    """Something that may change many times in a batch, and is stored once, as it stands at the end."""

    def __init__(self) -> None:
        self.changed = False

    def fact(self) -> Fact:
        raise NotImplementedError


class Counters:
    """The last time seen and the last of each number given out. Stored with every batch."""

    def __init__(
        self, now: int, order_id: int = 0, exec_id: int = 0, stamp: int = 0, trade_id: int = 0
    ) -> None:
        self.now = now
        self.order_id = order_id
        self.exec_id = exec_id
        self.stamp = stamp
        self.trade_id = trade_id

    def at(self, now: int) -> "Counters":
        return Counters(now, self.order_id, self.exec_id, self.stamp, self.trade_id)


class Changes:
    """What changed since the journal last asked. If `cleared`, all that was stored before is void."""

    def __init__(self, counters: Counters, cleared: bool, orders: list[Order], facts: list[Fact]) -> None:
        self.counters = counters
        self.cleared = cleared
        self.orders = orders
        self.facts = facts


def number(values: Values, index: int) -> int:
    value = values[index]
    if not isinstance(value, int):
        raise ValueError(f"stored fact {values} has no number at place {index}")
    return value
