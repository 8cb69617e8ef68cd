"""The orders that a rule has an eye on in one market: its stops, its pegs, a drill-through.

A hold watches its market only while it has orders, so a rule that is not engaged costs nothing. An
order knows its holds and leaves them all when it finishes, so no rule can act on a dead order.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from lasalle.engine.core.changes import Fact
from lasalle.engine.core.reactions import Watcher
from lasalle.engine.core.timers import Timer
from lasalle.engine.orders import Order, in_time_order
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import UNBOUNDED

if TYPE_CHECKING:
    from lasalle.engine.core.market import Market


class Hold(Watcher):
    """`name` is stored with each order held; `side` is 0 for a hold that takes both sides."""

    def __init__(self, name: str, market: Market, side: int, stage: int) -> None:
        super().__init__(stage)
        self.name = name
        self.market = market
        self.side = side
        self.orders: dict[int, Order] = {}
        self.active = False

    def is_awake(self) -> bool:
        return self.active and self.market.phase == Phase.OPEN

    def members(self) -> list[Order]:
        return in_time_order(list(self.orders.values()))

    def locks(self, order: Order) -> bool:
        return False

    def add(self, order: Order) -> None:
        if order.id in self.orders:
            return
        self.orders[order.id] = order
        _set_holds(order, [*(order.holds or []), self])
        if not self.active:
            self.begin()

    def drop(self, order: Order) -> None:
        if self.orders.pop(order.id, None) is None:
            return
        _set_holds(order, [hold for hold in order.holds or [] if hold is not self])
        self.dropped(order)

    def dropped(self, order: Order) -> None:
        if not self.orders:
            self.end()

    def begin(self) -> None:
        self.active = True
        self.market.watchers.append(self)

    def end(self) -> None:
        """Stop watching, and let go of every order."""
        if self.active:
            self.active = False
            self.market.watchers.remove(self)
            for order in list(self.orders.values()):
                self.drop(order)


class Process(Hold):
    """A hold that runs against the clock: an auction, a drill-through, a quote protection timer."""

    def __init__(self, name: str, market: Market, side: int, stage: int) -> None:
        super().__init__(name, market, side, stage)
        self.price: int = UNBOUNDED
        self.auction_id = 0
        self.deadline = 0
        self._timer: Timer | None = None

    def size(self) -> int:
        return sum(order.leaves for order in self.orders.values() if self.side in (0, order.side))

    def fact(self) -> Fact | None:
        """What it needs to outlive a restart, keyed `process/{name}/{side}/{symbol}`. Most do not."""
        return None

    def expire(self) -> None:
        """The deadline has come."""

    def run_until(self, deadline: int) -> None:
        """Set the deadline, in place of any other; 0 for none."""
        timers = self.market.venue.timers
        if self._timer is not None:
            timers.cancel(self._timer)
        self.deadline = deadline
        self._timer = timers.at(deadline, self.expire) if deadline else None

    def begin(self) -> None:
        super().begin()
        self.market.venue.processes[self] = None

    def end(self) -> None:
        if self.active:
            self.run_until(0)
            del self.market.venue.processes[self]
            super().end()


def hold_only_in(order: Order, holds: list[Hold] | None) -> None:
    """Make `holds` the order's holds. Where it already is, it keeps its place."""
    before = order.holds
    if holds is not None:
        for hold in holds:
            hold.add(order)
    if before is not None:
        for hold in before:
            if holds is None or hold not in holds:
                hold.drop(order)


def _set_holds(order: Order, holds: list[Hold]) -> None:
    order.holds = holds or None
    order.held_by = ",".join([hold.name for hold in holds])
    order.market.venue.touch(order)
