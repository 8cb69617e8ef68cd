"""What all markets share: the time, the numbering, and the record of what has been said and changed."""

from hashlib import sha256

from lasalle.engine.core.changes import Changes, Counters, Fact, Recorded, Values
from lasalle.engine.core.directory import Directory
from lasalle.engine.core.leniency import Leniency
from lasalle.engine.core.reactions import Reactions, Watcher
from lasalle.engine.core.timers import Timer, Timers
from lasalle.engine.events import Event, OrderEvent, Refused
from lasalle.engine.orders import Order
from lasalle.engine.settings import ExchangeSettings
from lasalle.engine.terms.reasons import Why


class Venue:
    def __init__(self, settings: ExchangeSettings, counters: Counters) -> None:
        self.settings = settings
        self.now = counters.now
        self.order_id = counters.order_id
        self.exec_id = counters.exec_id
        self.stamp = counters.stamp
        self.trade_id = counters.trade_id
        self.timers = Timers()
        self.reactions = Reactions()
        self.leniency = Leniency()
        self.directory = Directory(settings.limits.finished_orders)
        self.processes: dict[Watcher, None] = {}  # those that run against the clock
        self.expiries: dict[int, Timer] = {}  # of GTD orders, by OrderID
        self.events: list[Event] = []
        self.cleared = False
        self._orders: list[Order] = []
        self._recorded: list[Recorded] = []
        self._facts: dict[str, Values | None] = {}

    def next_order_id(self) -> int:
        """Auctions and strategies take their IDs from here too."""
        self.order_id += 1
        return self.order_id

    def next_exec_id(self) -> int:
        self.exec_id += 1
        return self.exec_id

    def next_trade_id(self) -> int:
        self.trade_id += 1
        return self.trade_id

    def next_stamp(self) -> int:
        self.stamp += 1
        return self.stamp

    def draw(self, occasion: str) -> int:
        """A random number that needs no generator's state, so a restart or a replay draws the same one."""
        return int.from_bytes(sha256(f"{self.settings.seed}/{occasion}".encode()).digest()[:7], "big")

    def announce(self, event: Event) -> None:
        event.time = self.now
        self.events.append(event)

    def refuse(self, why: Why) -> None:
        self.announce(Refused(why))

    def report(self, event: OrderEvent, quiet: bool = False) -> None:
        """Record a step in an order's life."""
        if quiet:
            event.quiet = True
        else:
            event.exec_id = self.next_exec_id()
        self.touch(event.order)
        self.announce(event)

    def touch(self, order: Order) -> None:
        if not order.changed:
            order.changed = True
            self._orders.append(order)

    def touch_fact(self, recorded: Recorded) -> None:
        if not recorded.changed:
            recorded.changed = True
            self._recorded.append(recorded)

    def record(self, key: str, values: Values | None) -> None:
        self._facts[key] = values

    def counters(self) -> Counters:
        return Counters(self.now, self.order_id, self.exec_id, self.stamp, self.trade_id)

    def take_events(self) -> list[Event]:
        events = self.events
        self.events = []
        return events

    def take_changes(self) -> Changes:
        facts: list[Fact] = []
        if self._recorded:
            for recorded in self._recorded:
                recorded.changed = False
                facts.append(recorded.fact())
            self._recorded = []
        if self._facts:
            facts.extend([Fact(key, values) for key, values in self._facts.items()])
            self._facts = {}
        changes = Changes(self.counters(), self.cleared, self._orders, facts)
        for order in self._orders:
            order.changed = False
        self._orders = []
        self.cleared = False
        return changes
