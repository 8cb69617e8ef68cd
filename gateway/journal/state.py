"""The state blob: what a restart needs. For each order, fact and port the latest record wins."""

from typing import Final

from librt.strings import BytesWriter, write_i64_le

from lasalle.engine.core.changes import Counters, Fact, Values
from lasalle.engine.orders import Order, Status
from lasalle.gateway.journal.errors import unknown
from lasalle.gateway.journal.images import put_image, read_image
from lasalle.gateway.journal.records import Reader, begin, end, put_count, put_text, put_values

COUNTERS: Final = 1
ORDER: Final = 2
FACT: Final = 3
POSITION: Final = 4
IDENTITY: Final = 5


class StoredPort:
    """Where a port's two sequences stand. `epoch` counts their restarts; `identity` is the gateway's own."""

    def __init__(self, number: int, epoch: int = 0, next_in: int = 1, next_out: int = 1) -> None:
        self.number = number
        self.identity: Values = []
        self.epoch = epoch
        self.next_in = next_in
        self.next_out = next_out


def put_counters(out: BytesWriter, counters: Counters) -> None:
    start = begin(out, COUNTERS)
    write_i64_le(out, counters.now)
    put_count(out, counters.order_id)
    put_count(out, counters.exec_id)
    put_count(out, counters.stamp)
    put_count(out, counters.trade_id)
    end(out, start)


def put_order(out: BytesWriter, order: Order) -> None:
    start = begin(out, ORDER)
    put_image(out, order)
    end(out, start)


def put_fact(out: BytesWriter, fact: Fact) -> None:
    start = begin(out, FACT)
    put_text(out, fact.key)
    if fact.values is None:
        out.append(0)
    else:
        out.append(1)
        put_values(out, fact.values)
    end(out, start)


def put_position(out: BytesWriter, port: StoredPort) -> None:
    start = begin(out, POSITION)
    put_count(out, port.number)
    put_count(out, port.epoch)
    put_count(out, port.next_in)
    put_count(out, port.next_out)
    end(out, start)


def put_identity(out: BytesWriter, kind: int, port: StoredPort) -> None:
    start = begin(out, kind)
    put_count(out, port.number)
    put_values(out, port.identity)
    end(out, start)


def counters_in(state: bytes) -> Counters:
    """They are each state blob's first record."""
    reader = Reader(state)
    reader.next()
    counters = Counters(reader.fixed(), reader.count(), reader.count(), reader.count())
    if reader.at < reader.stop:  # Earlier releases did not number their trades.
        counters.trade_id = reader.count()
    return counters


class State:
    """An exchange as the journal has it. `counters` is None if the journal is new."""

    def __init__(self) -> None:
        self.counters: Counters | None = None
        self.orders: list[Order] = []
        self.facts: dict[str, Values] = {}
        self.ports: list[StoredPort] = []


class Rebuilder:
    """Takes state blobs newest first, so that only the last image of each order is ever decoded."""

    def __init__(self, finished_orders: int, with_orders: bool = True) -> None:
        self.records = 0
        self._with_orders = with_orders
        self._state = State()
        self._room_for_finished = finished_orders
        self._seen: set[int] = set()
        self._facts: dict[str, Values | None] = {}
        self._ports: dict[int, StoredPort] = {}
        self._identities: dict[int, Values] = {}
        self._names: dict[str, str] = {}

    def add_older(self, state: bytes) -> None:
        if self._state.counters is None:
            self._state.counters = counters_in(state)
        reader = Reader(state)
        starts: list[int] = []
        while reader.next():
            starts.append(reader.start)
        self.records += len(starts)
        while starts:
            reader.seek(starts.pop())
            if reader.kind == ORDER:
                if self._with_orders:
                    self._add_order(reader)
            elif reader.kind == FACT:
                key = reader.text()
                if key not in self._facts:
                    self._facts[key] = reader.values() if reader.count() else None
            elif reader.kind == POSITION:
                number = reader.count()
                if number not in self._ports:
                    self._ports[number] = StoredPort(number, reader.count(), reader.count(), reader.count())
            elif reader.kind == IDENTITY:
                number = reader.count()
                if number not in self._identities:
                    self._identities[number] = reader.values()
            elif reader.kind != COUNTERS:
                raise unknown("a state record of kind", reader.kind)

    def finish(self) -> State:
        state = self._state
        state.orders.reverse()
        for key in sorted(self._facts):
            values = self._facts[key]
            if values is not None:
                state.facts[key] = values
        for number in sorted(self._identities):
            port = self._ports.get(number) or StoredPort(number)
            port.identity = self._identities[number]
            state.ports.append(port)
        return state

    def _add_order(self, reader: Reader) -> None:
        image = reader.at
        order_id = reader.fixed()
        if order_id in self._seen:
            return
        self._seen.add(order_id)
        if reader.count() != Status.OPEN:
            if self._room_for_finished == 0:
                return
            self._room_for_finished -= 1
        reader.at = image
        self._state.orders.append(read_image(reader, self._names))
