"""The one way into the market: stamp, run, commit, send.

FIX messages, operators' commands, timers and the simulated market all pass through here, in one order.
Running something only piles up its outcome: changes in the engine, and numbered messages on its ports.
`commit` stores the pile in one transaction, and only then lets each connection write, once. So a
client never sees what a crash could take back.

If the journal fails, the sequencer stops for good and sends nothing more. A fault in the dialect or
the engine is ours, not the market's: it is logged, the message is refused, and trading goes on.
"""

import time
from collections.abc import Callable
from typing import Final, Protocol

from mypy_extensions import mypyc_attr

from lasalle.engine.commands import Command, Disconnect
from lasalle.engine.events import Event
from lasalle.engine.exchange import Exchange
from lasalle.engine.terms.reasons import Reason, Why
from lasalle.gateway.dialect.market_data import Letter
from lasalle.gateway.dialect.refusals import refuse
from lasalle.gateway.dialect.router import Router
from lasalle.gateway.fix.errors import Invalid, Unsupported
from lasalle.gateway.fix.message import Message
from lasalle.gateway.fix.rejects import OTHER
from lasalle.gateway.journal.journal import Journal
from lasalle.gateway.ports.faults import WaitingFaults
from lasalle.gateway.ports.port import Port, Ports
from lasalle.gateway.serving.clock import Clock
from lasalle.gateway.serving.log import log

RESEND_STRETCH: Final = 500  # Messages resent in one turn of the loop.
EVENTS_A_TURN: Final = 2_000  # Then other clients and timers get theirs. One message may cause thousands.
INSTANTS_A_TURN: Final = 100  # Of timers, which may cause no event at all.
_BACKLOG_NS: Final = 1_000_000_000

_INJECTED: Final = Reason("A", "rejected by an injected fault").of()
_NOTHING: Final[list[Event]] = []
_NEW_ORDERS: Final = frozenset(("D", "AB", "s", "As"))

Recorder = Callable[[list[Event]], None]


class Actor(Protocol):
    """Gives commands of its own at instants of exchange time: after their timers, and before anyone else."""

    def next_turn(self) -> int:
        """0 if it has none. A time that is past means at once."""

    def act(self, now: int, run: Callable[[Command], None]) -> None: ...
    def hear(self, events: list[Event]) -> None: ...


class Stopped(Exception):
    """The exchange has stopped, and takes no more commands. The text says why."""


class Counters:
    """Totals since the process started."""

    def __init__(self) -> None:
        self.commands = 0
        self.actor_commands = 0  # among `commands`
        self.events = 0
        self.batches = 0
        self.connections = 0
        self.refused_connections = 0
        self.refused_logons = 0
        self.slow_readers = 0
        self.internal_errors = 0


@mypyc_attr(acyclic=True)
class _Request:
    def __init__(self, port: Port, message: Message, command: Command) -> None:
        self.port = port
        self.message = message
        self.command = command
        self.events = _NOTHING
        self.market_data: list[Letter] | None = None
        self.failed = False


class Sequencer:
    def __init__(
        self, exchange: Exchange, router: Router, journal: Journal, ports: Ports, clock: Clock, tape: Recorder
    ) -> None:
        self.exchange = exchange
        self.journal = journal
        self.ports = ports
        self.clock = clock
        self.counters = Counters()
        self.waiting_faults = WaitingFaults()
        self.log_messages = False
        self.actor: Actor | None = None
        self.tape = tape  # Given the events as they happen, so that none is kept until the commit.
        self.after_commit: Callable[[], None] | None = None  # Also called when the journal fails.
        self.failure: Exception | None = None  # The first that escaped the dialect, engine or journal.
        self.stopped = ""
        self._router = router
        self._now = clock.now()
        self._requests: list[_Request] = []
        self._acted: list[Event] = []
        self._is_pending = False  # The actor has done something that is not committed.
        self._known_ports = len(ports.by_number)

    def stamp(self) -> None:
        """Read the clocks, once for everything that one read of a socket brought."""
        wall = time.time_ns()
        self.ports.wall = wall
        now = self.clock.at(wall)
        if self.actor is not None and 0 < self.next_deadline() <= now:
            self._fire_timers(
                now
            )  # Left to the engine, timers would fire with the actor not hearing in time.
        elif now - self._now > _BACKLOG_NS and 0 < self.exchange.next_deadline() < now - _BACKLOG_NS:
            self._fire_timers(now)  # The machine has slept. Exchange time catches up a turn at a time.
        else:
            self._now = now

    def next_deadline(self) -> int:
        """Of a timer or the actor; 0 if there is none."""
        deadline = self.exchange.next_deadline()
        turn = 0 if self.actor is None else self.actor.next_turn()
        return turn if turn and not 0 < deadline < turn else deadline

    def settle(self) -> None:
        """Commit what connections have left pending, and stamp afresh. Raises `Stopped`."""
        self.stamp()
        if self.ports.touched or self._is_pending:
            self.commit()
        self._check_running()

    def begin(self, events: list[Event], were_connected: list[Port]) -> None:
        """Store what starting or restoring the engine did, and disconnect what a crash cut off."""
        self.ports.wall = time.time_ns()
        self._now = self.exchange.now
        self._publish(events)
        for port in were_connected:
            self.logged_off(port, "the exchange restarted")
        self.commit()
        self._check_running()

    def submit(self, *commands: Command) -> list[Event]:
        """Run an operator's commands as one batch. On return it is stored, and its reports are queued."""
        self.settle()
        events: list[Event] = []
        try:
            for command in commands:
                events += self._run(command)
        except Exception as error:
            self._publish(self._salvage(error))
            raise
        finally:
            if self.exchange.now < self._now:  # A reset has turned it back.
                self._now = self.exchange.now
                self.clock.turn_back(self._now)
            self._let_act()
            self.commit()
        self._check_running()
        return events

    def advance(self, by: int = 0) -> int:
        """Move the clock on by up to some nanoseconds, for one turn of timers. Returns how many are left."""
        self.settle()
        target = self._now + by
        self._fire_timers(target)
        self.clock.move_to(self._now)
        left = target - self._now
        self.commit()
        self._check_running()
        return left

    def _fire_timers(self, target: int) -> None:
        """Bring exchange time to `target`, or to the end of the instant at which a turn's work is done."""
        enough = self.counters.events + EVENTS_A_TURN
        events: list[Event] = []
        for _ in range(INSTANTS_A_TURN):
            deadline = self.next_deadline()
            self._now = max(deadline, self._now) if 0 < deadline < target else target
            try:
                events += self.exchange.advance(self._now)
            except Exception as error:
                events += self._salvage(error)
            if self.actor is not None:
                if events:
                    self._publish(events)
                    events = []
                self._let_act()
            if self._now == target or self.counters.events + len(events) >= enough:
                break
        self._publish(events)

    def _let_act(self) -> None:
        """An instant is reported as a whole, so that market data shows no book half requoted."""
        actor = self.actor
        if actor is None or self.stopped or not 0 < actor.next_turn() <= self._now:
            return
        before = self.counters.actor_commands
        try:
            actor.act(self._now, self._run_for_actor)
        except Exception as error:
            events = self._salvage(error)
            self._keep(events)
            self._acted += events
        if self.counters.actor_commands > before:
            self._is_pending = True
            self._report(self._acted, None)
        self._acted = []

    def _run_for_actor(self, command: Command) -> None:
        self.counters.actor_commands += 1
        self._acted += self._handle(command)

    def heard(self, port: Port, message: Message) -> None:
        """Every inbound message comes here first."""
        frame = message.redacted()
        port.traffic.received(frame, self.ports.wall)
        if self.log_messages:
            _log_frames("received", port, [frame])

    def apply(self, port: Port, message: Message) -> None:
        """Run a valid application message whose turn has come."""
        self._queue(port, message)
        self.catch_up()

    def offer(self, port: Port, message: Message) -> bool:
        """Queue a message if it is a routine order. Call `catch_up` before anything but another offer."""
        if not (self._router.can_queue(message) and port.session.accept(message, self.ports.wall)):
            return False
        self._queue(port, message)
        return True

    def catch_up(self) -> None:
        """Run the queued requests, then store their steps, then report them.

        The bytes are the same as if each went the whole way alone. But the whole way is more code than the
        processor's instruction cache holds, and one stage is not.
        """
        requests = self._requests
        if not requests:
            return
        self._requests = []
        self.counters.commands += len(requests)
        for request in requests:
            try:
                request.events = self.exchange.handle(request.command, self._now)
            except Exception as error:
                request.failed = True
                request.events = self._salvage(error)
            try:
                request.market_data = self._router.look(request.events)
            except Exception as error:
                self._note_failure(error)
                request.failed = True
        self._keep([event for request in requests for event in request.events])
        for request in requests:
            if not self._report(request.events, request) or request.failed:
                self._apologise(request.port, request.message)

    def _queue(self, port: Port, message: Message) -> None:
        refusal: Why | None = None
        if port.orders_to_reject > 0 and message.msg_type in _NEW_ORDERS:
            port.orders_to_reject -= 1
            refusal = _INJECTED
        self.journal.received(port.number, message, self._now, refusal)
        try:
            command = self._router.translate(port, message, self._now)
        except Exception as error:
            self.catch_up()
            self._turn_away(port, message, error)
            return
        if command is not None:
            if refusal is not None:
                refuse(command, refusal)
            self._requests.append(_Request(port, message, command))

    def _turn_away(self, port: Port, message: Message, error: Exception) -> None:
        if isinstance(error, Invalid):
            port.session.reject(message, error, self.ports.wall)
        elif isinstance(error, Unsupported):
            port.session.reject_unsupported(message, self.ports.wall, str(error))
        else:
            self._note_failure(error)
            self._apologise(port, message)

    def _apologise(self, port: Port, message: Message) -> None:
        text = "The exchange failed while handling this message; ask for the order's status"
        port.session.reject_business(message, OTHER, text, self.ports.wall)

    def logged_on(self, port: Port) -> None:
        if port.number > self._known_ports:
            self._known_ports = port.number
            self._router.add_port(port)
        self.journal.identify(port.number, port.identity())
        self._router.logged_on(port)

    def logged_off(self, port: Port, reason: str) -> None:
        """The port's connection has ended. Its cancels are numbered, to be recovered by resend."""
        port.touch()
        port.session.disconnected()
        port.deliver = None
        port.peer = ""
        port.traffic.last_disconnect = reason
        self.journal.identify(port.number, port.identity())
        try:
            self._router.logged_off(port)
            policy = port.settings.cancel_on_disconnect
            if policy != "none":
                self._run(Disconnect(port.name, policy == "day"))
        except Exception as error:
            self._publish(self._salvage(error))

    def resend(self, port: Port) -> None:
        """Answer the next stretch of a ResendRequest(2)."""
        self.settle()
        out = port.session.out
        if not out.resending:
            return
        first, last = out.resend_range(RESEND_STRETCH)
        try:
            frames = self.journal.stored(port.number, port.session.epoch, first, last)
        except Exception as error:
            self.stop(error)
            return
        out.resend(frames, last, self.ports.wall)
        port.touch()
        self.commit()

    def commit(self) -> None:
        """Store the batch, then send it. Closing a connection cancels orders, which makes another."""
        while not self.stopped:
            self._is_pending = False
            ports = self.ports.touched
            self.ports.touched = []
            try:
                for port in ports:
                    port.touched = False
                    self.store(port)
                self.journal.commit(self.exchange.take_changes())
            except Exception as error:
                self.stop(error)
                return
            self.counters.batches += 1
            self._send(ports)
            if not self.ports.touched:
                break
        if self.after_commit is not None:
            self.after_commit()

    def stop(self, error: Exception) -> None:
        """The journal has failed: what it did not store must never be sent."""
        if not self.stopped:
            self.stopped = str(error) or repr(error)
            self.failure = self.failure or error
            log.critical("the journal failed, so the exchange has stopped", cause=self.stopped)
            if self.after_commit is not None:
                self.after_commit()

    def store(self, port: Port) -> None:
        """Hand the journal the port's new messages and sequence numbers, for the next commit."""
        session = port.session
        out = session.out
        self.journal.sent(port.number, session.epoch, session.next_in, out.next_seq, out.unstored)
        if out.unstored:
            self._record(port, out.unstored)
            out.unstored = []
        if out.repeated:
            self.journal.repeated(port.number, b"".join(out.repeated))
            self._record(port, out.repeated)
            out.repeated = []

    def _send(self, ports: list[Port]) -> None:
        # Every connection writes before any closes: a close sends cancels, which are not stored yet.
        for port in ports:
            if port.deliver is not None:
                port.deliver()
        for port in ports:
            if port.session.ending:
                log.info("disconnected", port=port.name, reason=port.session.ending)
                self.logged_off(port, port.session.ending)

    def _record(self, port: Port, frames: list[bytes]) -> None:
        port.traffic.sent(frames, self.ports.wall)
        if self.log_messages:
            _log_frames("sent", port, frames)

    def _run(self, command: Command) -> list[Event]:
        events = self._handle(command)
        self._report(events, None)
        return events

    def _handle(self, command: Command) -> list[Event]:
        self.counters.commands += 1
        self.journal.commanded(command, self._now)
        events = self.exchange.handle(command, self._now)
        self._keep(events)
        return events

    def _publish(self, events: list[Event]) -> None:
        self._keep(events)
        self._report(events, None)

    def _keep(self, events: list[Event]) -> None:
        self.counters.events += len(events)
        try:
            self.journal.happened(events)
            self.tape(events)
            if self.actor is not None:
                self.actor.hear(events)
        except Exception as error:
            self._note_failure(error)

    def _report(self, events: list[Event], request: _Request | None) -> bool:
        try:
            if request is None:
                self._router.publish(events)
            else:
                self._router.publish(events, request.port, request.message, request.market_data)
        except Exception as error:
            self._note_failure(error)
            return False
        return True

    def _salvage(self, error: Exception) -> list[Event]:
        """What the engine did before it raised will be stored, so its reports must go with it."""
        self._note_failure(error)
        try:
            return self.exchange.advance(self._now)
        except Exception as another:
            self._note_failure(another)
            return []

    def _note_failure(self, error: Exception) -> None:
        self.counters.internal_errors += 1
        self.failure = self.failure or error
        log.error("internal error; please report it", exc_info=error)

    def _check_running(self) -> None:
        if self.stopped:
            raise Stopped(self.stopped)


def _log_frames(event: str, port: Port, frames: list[bytes]) -> None:
    for frame in frames:
        log.info(event, port=port.name, message=frame.decode("latin-1").replace("\x01", "|"))
