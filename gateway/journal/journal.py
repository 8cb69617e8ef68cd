"""The write path. The sequencer tells the journal what happens, calls `commit`, and only then sends.

Everything is encoded into three buffers as it comes, and a commit is one write of the three.

A snapshot needs no pause: `tidy` writes every order and fact once more, a slice at a time, as
ordinary batches. Once it is whole, recovery starts at its first batch and older ones may be dropped.
"""

import time
from collections.abc import Iterable, Iterator
from typing import Final, Protocol

from librt.strings import BytesWriter, write_i64_le

from lasalle.engine.commands import Command
from lasalle.engine.core.changes import Changes, Fact, Values
from lasalle.engine.events import Event
from lasalle.engine.orders import Order
from lasalle.engine.settings import ExchangeSettings
from lasalle.engine.terms.reasons import Why
from lasalle.gateway.fix.message import Message
from lasalle.gateway.journal import traffic
from lasalle.gateway.journal.documents import command_document, run_document
from lasalle.gateway.journal.records import put_text, take
from lasalle.gateway.journal.recovery import base_of
from lasalle.gateway.journal.segments import Segments
from lasalle.gateway.journal.state import (
    IDENTITY,
    State,
    StoredPort,
    put_counters,
    put_fact,
    put_identity,
    put_order,
    put_position,
)
from lasalle.gateway.journal.steps import StepWriter
from lasalle.gateway.journal.store import Store
from lasalle.gateway.settings.configuration import Configuration

SEGMENT_BYTES: Final = 1 << 20
SEGMENT_BATCHES: Final = 1024
_FRAME_BYTES: Final = 36  # a batch's header and checksum
_SLICE_NS: Final = 2_000_000
_SLICE_BYTES: Final = 1 << 18


class Source(Protocol):
    """What a snapshot needs of the exchange."""

    def take_changes(self) -> Changes: ...
    def snapshot_orders(self) -> Iterable[Order]: ...
    def snapshot_facts(self) -> Iterator[Fact]: ...


class _Snapshot:
    def __init__(self, first_batch: int, source: Source) -> None:
        self.first_batch = first_batch
        self.orders = iter(source.snapshot_orders())
        self.facts = source.snapshot_facts()
        self.records = 0
        self.size = 0


class Journal:
    def __init__(
        self, store: Store, segments: Segments, state: State, records: int, snapshot_every: int
    ) -> None:
        """`state` is what `store` holds, and `records` how many it took to rebuild it."""
        self.has_chores = False
        self.bytes_written = 0
        self.store = store
        self._segments = segments
        self._batch = store.last_batch() + 1
        self._ports = {port.number: port for port in state.ports}
        self._now = -1 if state.counters is None else state.counters.now

        self._state = BytesWriter()
        self._steps = BytesWriter()
        self._traffic = BytesWriter()
        self._keys = BytesWriter()
        self._step_writer = StepWriter(self._steps, self._keys)
        self._moved: list[StoredPort] = []
        self._identified: list[StoredPort] = []
        self._is_due = False  # something rides with the next commit, even if it is otherwise empty
        self._segment_bytes = 0
        self._segment_batches = 0

        self._snapshot: _Snapshot | None = None
        self._snapshot_every = snapshot_every
        self._base = base_of(store, self._batch - 1)
        self._base_records = len(state.orders) + len(state.facts)
        self._base_bytes = 0
        self._records_since = records - self._base_records
        self._bytes_at_base = 0

    def begin_run(self, now: int, configuration: Configuration, settings: ExchangeSettings) -> None:
        """Call just before the exchange starts or is restored at `now`."""
        self.store.add_run(self._batch, run_document(now, configuration, settings))
        self._is_due = self.has_chores = True

    def identify(self, number: int, identity: Values) -> None:
        """Keep whatever the gateway needs to know a port again; recovery hands it back."""
        port = self._port(number)
        port.identity = identity
        self._identified.append(port)
        put_identity(self._traffic, traffic.IDENTITY, port)

    def received(self, number: int, message: Message, now: int, refusal: Why | None = None) -> None:
        """An application message, about to be run at `now`. `refusal` is one that the gateway imposes."""
        traffic.put_received(self._traffic, number, message, now, refusal)

    def heard(self, number: int, message: Message) -> None:
        """An inbound message that does not reach the exchange."""
        traffic.put_unnumbered(self._traffic, traffic.HEARD, number, message.redacted())

    def commanded(self, command: Command, now: int) -> None:
        """A command that no FIX message carried. Call before the exchange has it."""
        traffic.put_command(self._traffic, command_document(command), now)

    def happened(self, events: list[Event]) -> None:
        self._step_writer.add(events)

    def sent(self, number: int, epoch: int, next_in: int, next_out: int, frames: list[bytes]) -> None:
        """Where a port's sequences now stand, and its new messages, numbered up to `next_out - 1`."""
        port = self._port(number)
        port.epoch = epoch
        port.next_in = next_in
        port.next_out = next_out
        self._moved.append(port)
        traffic.put_sent(self._traffic, number, epoch, next_out - len(frames), frames)

    def repeated(self, number: int, frames: bytes) -> None:
        traffic.put_unnumbered(self._traffic, traffic.REPEATED, number, frames)

    def commit(self, changes: Changes) -> None:
        """Store all since the last commit, or raise `JournalError` having stored none of it."""
        has_news = len(self._traffic) + len(self._steps) + len(self._moved) > 0 or self._is_due
        if (
            has_news
            or changes.counters.now != self._now
            or changes.cleared
            or changes.orders
            or changes.facts
        ):
            self._add(changes)
            self._append()

    def stored(self, number: int, epoch: int, first: int, last: int) -> list[bytes]:
        """The committed messages of a port with sequence numbers from `first` to `last`."""
        return self._segments.frames(number, epoch, first, last)

    def tidy(self, source: Source) -> None:
        """Do one short piece of housekeeping. Call between batches for as long as `has_chores`."""
        expired = self._segments.expired_through()
        if 0 < expired < self._base:
            self._segments.drop_oldest()
        elif self._snapshot is not None or self._wants_snapshot(expired > 0):
            self._write_slice(source)
        else:
            self.has_chores = False

    def snapshot(self, source: Source) -> None:
        """Write a whole snapshot and empty the tail, so that the next start has little else to read."""
        self._write_slice(source)
        while self._snapshot is not None:
            self._write_slice(source)
        self.store.finish()

    def close(self) -> None:
        self.store.close()

    def _port(self, number: int) -> StoredPort:
        port = self._ports.get(number)
        if port is None:
            port = self._ports[number] = StoredPort(number)
        return port

    def _rewrite_ports(self) -> None:
        self._moved = list(self._ports.values())
        self._identified = list(self._moved)

    def _add(self, changes: Changes) -> None:
        out = self._state
        self._now = changes.counters.now
        put_counters(out, changes.counters)
        for order in changes.orders:
            put_order(out, order)
        for fact in changes.facts:
            put_fact(out, fact)
        self._records_since += len(changes.orders) + len(changes.facts) + 1
        if changes.cleared:  # This batch holds all there is: it is a snapshot.
            self._rewrite_ports()
            self._rebase(self._batch, len(changes.orders) + len(changes.facts), len(out))

    def _append(self) -> None:
        for port in self._moved:
            put_position(self._state, port)
        self._moved.clear()
        for port in self._identified:
            put_identity(self._state, IDENTITY, port)
        self._identified.clear()
        size = len(self._state) + len(self._steps) + len(self._traffic) + _FRAME_BYTES
        self.bytes_written += size
        self._segment_bytes += size
        self._segment_batches += 1
        self.store.append(self._batch, take(self._state), take(self._steps), take(self._traffic))
        if self._segment_bytes >= SEGMENT_BYTES or self._segment_batches >= SEGMENT_BATCHES:
            ports = [self._ports[number] for number in sorted(self._ports)]
            self._segments.seal(self._batch, self._segment_bytes, ports, take(self._keys))
            self._segment_bytes = self._segment_batches = 0
            self.has_chores = True
        self._batch += 1
        self._is_due = False

    def _wants_snapshot(self, holds_up_retention: bool) -> bool:
        """A snapshot must be paid for by at least as much other writing, so its cost stays in proportion."""
        if self._records_since >= max(self._snapshot_every, 2 * self._base_records):
            return True
        grown = self.bytes_written - self._bytes_at_base
        if grown <= self._base_bytes:
            return False
        return holds_up_retention or grown >= self._segments.keep_bytes // 2

    def _write_slice(self, source: Source) -> None:
        changes = source.take_changes()
        self._add(changes)
        if not changes.cleared:
            snapshot = self._snapshot
            if snapshot is None:
                snapshot = self._snapshot = _Snapshot(self._batch, source)
                self._rewrite_ports()
            is_whole = self._fill_slice(snapshot)
            snapshot.size += len(self._state)
            if is_whole:
                self._rebase(snapshot.first_batch, snapshot.records, snapshot.size)
        self._append()

    def _fill_slice(self, snapshot: _Snapshot) -> bool:
        """Whether the snapshot is now whole."""
        out = self._state
        deadline = time.perf_counter_ns() + _SLICE_NS
        while True:
            order = next(snapshot.orders, None)
            if order is not None:
                put_order(out, order)
                write_i64_le(self._keys, order.id)  # It can then be found after its steps have expired.
                put_text(self._keys, order.cl_ord_id)
            else:
                fact = next(snapshot.facts, None)
                if fact is None:
                    return True
                put_fact(out, fact)
            snapshot.records += 1
            if snapshot.records & 63 == 0 and (len(out) >= _SLICE_BYTES or time.perf_counter_ns() > deadline):
                return False

    def _rebase(self, first_batch: int, records: int, size: int) -> None:
        self.store.add_snapshot(first_batch, self._batch)
        self._snapshot = None
        self._base = first_batch
        self._base_records = records
        self._base_bytes = size
        self._records_since = 0
        self._bytes_at_base = self.bytes_written + len(self._state)
