"""Runs a journal's input through the dialect and the engine again, with no sockets and no clock.

The engine fires timers by the stamps it is given, so the stamps of the messages and commands, and
the time at each batch's end, are all the timing that there is to repeat. Where the exchange was
restarted, so is the replay.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from librt.strings import BytesWriter

from lasalle.engine.commands import Command
from lasalle.engine.core.changes import Values
from lasalle.engine.exchange import Exchange
from lasalle.gateway.dialect.definition import inbound_dictionaries
from lasalle.gateway.dialect.refusals import refuse
from lasalle.gateway.dialect.router import Router
from lasalle.gateway.fix.decoder import decode
from lasalle.gateway.fix.errors import Invalid, Unsupported
from lasalle.gateway.fix.message import Message
from lasalle.gateway.history.comparison import Report, report_in
from lasalle.gateway.history.entries import Commanded, Identified, Received, Sent, entries
from lasalle.gateway.journal.documents import Run, read_command, read_run
from lasalle.gateway.journal.errors import JournalError
from lasalle.gateway.journal.records import take
from lasalle.gateway.journal.recovery import recover
from lasalle.gateway.journal.state import Rebuilder, State, counters_in, put_counters, put_fact, put_order
from lasalle.gateway.journal.store import Store
from lasalle.gateway.ports.port import Port, Ports, record_of
from lasalle.gateway.settings.configuration import Configuration


@dataclass
class Batch:
    """The reports that one batch sent, and those that it sends now."""

    number: int
    now: int
    inputs: int = 0
    recorded: list[Report] = field(default_factory=list)
    replayed: list[Report] = field(default_factory=list)


class Replay:
    """Iterate over it. With a `configuration`, that takes the place of every one that the journal holds."""

    def __init__(self, store: Store, configuration: Configuration | None = None) -> None:
        self._store = store
        self._other = (configuration, configuration.engine_settings()) if configuration else None
        self.last = store.last_batch()
        self._run_starts = [first for first in store.run_starts() if first <= self.last]
        if not self._run_starts:
            raise JournalError(f"{store.path} holds nothing to replay: its exchange never started")
        self.first = store.snapshots()[0][1] + 1  # 1, unless retention has dropped the beginning
        self.restarts = 0
        self.versions: set[str] = set()  # the releases that wrote it
        self.began_amid_timers = False
        self.failure: Exception | None = None  # the first internal error met
        self._exchange: Exchange
        self._router: Router
        self._ports: Ports

    def __iter__(self) -> Iterator[Batch]:
        store, first, last = self._store, self.first, self.last
        if first <= last and first not in self._run_starts:
            self._join_run()
        blobs = (store.blobs(column, first, last) for column in ("state", "steps", "traffic"))
        for (number, state), _, (_, traffic) in zip(*blobs, strict=True):
            batch = Batch(number, counters_in(state).now)
            if number in self._run_starts:
                self._restart(number)
            for entry in entries(traffic):
                if isinstance(entry, Received):
                    batch.inputs += 1
                    self._receive(entry)
                elif isinstance(entry, Commanded):
                    batch.inputs += 1
                    self._run(read_command(entry.document), entry.now, None, None)
                elif isinstance(entry, Identified):
                    self._identify(entry.identity)
                elif isinstance(entry, Sent):
                    _note(batch.recorded, self._ports.by_number[entry.port].name, [entry.frame])
            if batch.now > self._exchange.now or not batch.inputs:
                self._router.publish(self._exchange.advance(batch.now))
            self._exchange.take_changes()
            self._collect(batch.replayed)
            yield batch

    def _restart(self, batch: int) -> None:
        run = self._read_run(batch)
        if self._other is not None and batch > self.first:
            state = self._own_state(run)
        else:
            state, _ = recover(self._store, batch - 1, run.settings.limits.finished_orders)
        self.restarts += batch > self.first
        self._start(run, state)

    def _join_run(self) -> None:
        """Begin in the middle of a run, at the end of the oldest snapshot still kept."""
        run = self._read_run(max(start for start in self._run_starts if start < self.first))
        state, _ = recover(self._store, self.first - 1, run.settings.limits.finished_orders)
        assert state.counters is not None
        self._start(run._replace(now=state.counters.now), state)
        for port in state.ports:
            self._identify(port.identity)
        # Restoring ends auctions and quote timers, which in the recorded run went on.
        ended: list[Report] = []
        self._collect(ended)
        self.began_amid_timers = bool(ended)

    def _read_run(self, first_batch: int) -> Run:
        run = read_run(self._store.run(first_batch))
        self.versions.add(run.version)
        if self._other is None:
            return run
        configuration, settings = self._other
        return run._replace(configuration=configuration, settings=replace(settings, seed=run.settings.seed))

    def _own_state(self, run: Run) -> State:
        """What a journal of the replay itself would hold: under other settings, not what is stored."""
        out = BytesWriter()
        put_counters(out, self._exchange.take_changes().counters)
        for order in self._exchange.snapshot_orders():
            put_order(out, order)
        for fact in self._exchange.snapshot_facts():
            put_fact(out, fact)
        rebuilder = Rebuilder(run.settings.limits.finished_orders)
        rebuilder.add_older(take(out))
        return rebuilder.finish()

    def _start(self, run: Run, state: State) -> None:
        known = (
            [port.identity() for port in self._ports.by_number.values()]
            if self.restarts
            else [port.identity for port in state.ports]
        )
        self._exchange = Exchange(run.settings, run.now)
        self._router = Router(self._exchange, run.configuration)
        self._ports = Ports(run.configuration, inbound_dictionaries())
        for identity in known:
            self._router.add_port(self._ports.restore(record_of(identity), 1, 1))
        if state.counters is None:
            self._router.publish(self._exchange.start(run.now))
        else:
            self._router.publish(self._exchange.restore(state.counters, state.orders, state.facts, run.now))

    def _identify(self, identity: Values) -> None:
        record = record_of(identity)
        port = self._ports.by_number.get(record.number)
        if port is None:
            port = self._ports.restore(record, 1, 1)
            self._router.add_port(port)
        port.address(record.exchange_comp_id, record.exchange_sub_id)
        if record.connected:
            self._router.logged_on(port)
        else:
            self._router.logged_off(port)

    def _receive(self, entry: Received) -> None:
        port = self._ports.by_number[entry.port]
        [message] = decode(entry.frame)
        try:
            port.session.validator.validate(message)
            command = self._router.translate(port, message, entry.now)
        except (Invalid, Unsupported):
            return
        if command is not None:
            if entry.refusal is not None:
                refuse(command, entry.refusal)
            self._run(command, entry.now, port, message)

    def _run(self, command: Command, now: int, port: Port | None, message: Message | None) -> None:
        try:
            self._router.publish(self._exchange.handle(command, now), port, message)
        except (Invalid, Unsupported):
            pass
        except Exception as error:  # The sequencer trades on after an internal error, and so must this.
            self.failure = self.failure or error
            self._router.publish(self._exchange.advance(now))

    def _collect(self, reports: list[Report]) -> None:
        for port in self._ports.touched:
            port.touched = False
            _note(reports, port.name, port.session.out.unstored)
            port.session.out.unstored = []
        self._ports.touched = []


def _note(reports: list[Report], port: str, frames: list[bytes]) -> None:
    reports.extend(report for frame in frames if (report := report_in(port, frame)) is not None)
