"""The orders that a rule has an eye on in one market: its stops, its pegs, a drill-through.

A hold watches its market only while it has orders, so a rule that is not engaged costs nothing. An
order leaves all its holds when it finishes, so no rule can act on a dead order.
"""

from lasalle.engine.core.changes import Fact, Values
from lasalle.engine.core.market import Market
from lasalle.engine.core.reactions import Watcher
from lasalle.engine.core.timers import Timer
from lasalle.engine.core.venue import Venue
from lasalle.engine.orders import Order, in_time_order
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import UNBOUNDED


class Hold(Watcher):
    """`name` is stored with each order held; `side` is 0 for a hold that takes both sides."""

    def __init__(self, name: str, market: Market, side: int, stage: int) -> None:
        super().__init__(stage)
        self.name = name
        self.market = market
        self.side = side
        self.orders: dict[int, Order] = {}
        self.active = False
        self.outlasts_orders = False
        self.may_have_iso = False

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
        self.may_have_iso = self.may_have_iso or order.iso
        order.held_by = f"{order.held_by},{self.name}" if order.held_by else self.name
        self.market.venue.touch(order)
        if not self.active:
            self.begin()

    def drop(self, order: Order) -> None:
        if self.orders.pop(order.id, None) is None:
            return
        names = order.held_by.split(",")
        names.remove(self.name)
        order.held_by = ",".join(names)
        self.market.venue.touch(order)
        self.dropped(order)

    def dropped(self, order: Order) -> None:
        if not (self.orders or self.outlasts_orders):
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

    def values(self) -> Values | None:
        """What it needs to outlive a restart. Auctions do not."""
        return None

    def fact(self) -> Fact | None:
        values = self.values()
        return (
            None if values is None else Fact(f"process/{self.name}/{self.side}/{self.market.symbol}", values)
        )

    def store(self) -> None:
        fact = self.fact()
        if fact is not None:
            self.market.venue.record(fact.key, fact.values)

    def expire(self) -> None:
        """The deadline has come."""

    def run_until(self, deadline: int) -> None:
        """Set the deadline, in place of any other; 0 for none."""
        timers = self.market.venue.timers
        if self._timer is not None:
            timers.cancel(self._timer)
        self.deadline = deadline
        self._timer = timers.at(deadline, self.expire) if deadline else None
        self.store()

    def begin(self) -> None:
        super().begin()
        self.market.venue.processes[self] = None

    def end(self) -> None:
        if self.active:
            self.run_until(0)
            del self.market.venue.processes[self]
            super().end()
            fact = self.fact()
            if fact is not None:
                self.market.venue.record(fact.key, None)


def find_hold(market: Market, name: str, side: int) -> Hold | None:
    for watcher in market.watchers:
        if isinstance(watcher, Hold) and watcher.side == side and watcher.name == name:
            return watcher
    return None


def rejoin(order: Order, market: Market, name: str) -> bool:
    """After a restart, put the order back in its side's process. False if that was not resumed."""
    running = find_hold(market, name, order.side)
    if running is not None:
        running.add(order)
    return running is not None


def holds_of(order: Order, market: Market) -> list[Hold]:
    return [
        watcher for watcher in market.watchers if isinstance(watcher, Hold) and order.id in watcher.orders
    ]


def is_locked(order: Order, market: Market) -> bool:
    """Committed to a running auction: nobody may cancel or change it."""
    return order.held_by != "" and any(hold.locks(order) for hold in holds_of(order, market))


def open_orders(market: Market) -> list[Order]:
    """Every open order, on the book or held off it, in time order."""
    found = [order for level in market.bids.levels + market.offers.levels for order in level.all_orders()]
    held: dict[int, Order] = {}
    for watcher in market.watchers:
        if isinstance(watcher, Hold):
            held.update(watcher.orders)
    return in_time_order(found + [order for order in held.values() if not order.is_ranked])


def running_processes(venue: Venue) -> list[Process]:
    return [process for process in venue.processes if isinstance(process, Process)]


def hold_only_in(order: Order, market: Market, holds: list[Hold] | None) -> None:
    """Make `holds` the order's holds. Where it already is, it keeps its place."""
    before = holds_of(order, market)
    if holds is not None:
        for hold in holds:
            hold.add(order)
    for hold in before:
        if holds is None or hold not in holds:
            hold.drop(order)
