"""One connection's inbound bytes, on their way through the session to the sequencer."""

from collections.abc import Callable
from typing import Final

from lasalle.gateway.fix.decoder import Decoder
from lasalle.gateway.fix.errors import Garbled, LogonRefused, Oversized
from lasalle.gateway.fix.message import Message
from lasalle.gateway.fix.shapes import Shapes
from lasalle.gateway.ports.port import Port
from lasalle.gateway.serving.log import log
from lasalle.gateway.serving.sequencer import EVENTS_A_TURN, Sequencer

MESSAGES_A_TURN: Final = 512  # Then other clients and timers get theirs.
MESSAGES_A_RUN: Final = 32  # They go through each stage together.
MAX_LOGON_BYTES: Final = 16_384  # A stranger may not make us hold a full-sized message.
_GARBLED_LOGGED: Final = 10


class Intake:
    def __init__(self, sequencer: Sequencer, max_bytes: int, peer: str, deliver: Callable[[], None]) -> None:
        self.port: Port | None = None
        self.claimed = ""  # The SenderCompID(49) of the first message, for the log.
        self._sequencer = sequencer
        self._max_bytes = max_bytes
        self._peer = peer
        self._deliver = deliver
        self._decoder = Decoder(min(max_bytes, MAX_LOGON_BYTES))
        self._shapes: Shapes | None = None
        self._garbled = 0
        self._unread: list[Message] = []  # Decoded; the next is last.
        self._allowance = 0  # Messages left to this turn.
        self._run_length = MESSAGES_A_RUN

    def run(self, data: bytes) -> bool:
        """Take new bytes and use one turn; True if messages may remain. The caller commits.

        Raises `LogonRefused`.
        """
        if data:
            self._decoder.feed(data)
        sequencer = self._sequencer
        sequencer.stamp()
        port = self.port or self._await_logon()
        if port is None:
            return False
        port.touch()
        counters = sequencer.counters
        enough = counters.events + EVENTS_A_TURN
        self._allowance = MESSAGES_A_TURN
        while self._allowance > 0 and counters.events < enough:
            due = port.session.next_held(sequencer.ports.wall)
            if due is not None:
                self._allowance -= 1
                sequencer.apply(port, due)
            elif port.session.ending or not (self._unread or self._decode(port)):
                return False
            else:
                self._receive_run(port)
        # A run cannot be cut short, so a client whose messages are costly gets no runs.
        self._run_length = MESSAGES_A_RUN if counters.events < enough else 1
        return True

    def _decode(self, port: Port) -> bool:
        """Decode and validate the next run of messages. False if the bytes hold no more yet."""
        unread = self._unread
        before = self._allowance
        shapes = self._shapes = self._shapes or Shapes(port.session.validator)
        for _ in range(self._run_length):
            try:
                frame = self._decoder.next_frame()
                if frame is None:
                    break
                unread.append(shapes.read(frame))
            except Garbled as garbled:
                self._allowance -= 1
                self._ignore(port, garbled)
            except Oversized as oversized:
                if not unread:  # Otherwise it comes up again, after them.
                    port.session.hang_up(str(oversized), self._sequencer.ports.wall)
                break
        unread.reverse()
        return len(unread) > 0 or self._allowance < before

    def _receive_run(self, port: Port) -> None:
        """Routine orders together, and then one other message if one follows."""
        sequencer = self._sequencer
        unread = self._unread
        while unread:
            message = unread.pop()
            self._allowance -= 1
            sequencer.heard(port, message)
            if not sequencer.offer(port, message):
                sequencer.catch_up()
                self._receive(port, message)
                return
        sequencer.catch_up()

    def _receive(self, port: Port, message: Message) -> None:
        sequencer = self._sequencer
        if message.msg_type == "A":
            sequencer.store(port)  # It may restart the numbers that those messages carry.
        if port.session.receive(message, sequencer.ports.wall) is not None:
            sequencer.apply(port, message)
        elif message.admin or message is not port.session.last_held:  # A held one is stored when it runs.
            sequencer.journal.heard(port.number, message)
            if message.msg_type == "A":
                sequencer.journal.identify(port.number, port.identity())
            elif message.msg_type == "3" or message.msg_type == "j":
                text = message.text(58)[:200]
                log.warning("the client rejected a message", port=port.name, seq=message.text(45), text=text)

    def _await_logon(self) -> Port | None:
        try:
            logon = self._decoder.next()
        except (Garbled, Oversized) as error:
            raise LogonRefused(f"the first bytes are not a Logon(A): {error}") from None
        if logon is None:
            return None
        self.claimed = logon.text(49)[:64]
        sequencer = self._sequencer
        port = sequencer.ports.admit(logon)
        if port.touched:
            sequencer.store(port)
        fault = sequencer.waiting_faults.before_logon(port, port.settings.reset_on_logon or logon.flag(141))
        port.session.logon(logon, sequencer.ports.wall, port.settings.reset_on_logon)
        port.peer = self._peer
        port.deliver = self._deliver
        port.traffic.logons += 1
        sequencer.heard(port, logon)
        sequencer.logged_on(port)
        sequencer.journal.heard(port.number, logon)
        if not port.session.ending:
            log.info(
                "logged on", port=port.name, peer=self._peer, dialect="cboe" if port.cboe else "standard"
            )
        if fault is not None:
            sequencer.store(port)
            fault.inject(port, sequencer.ports.wall)
        self._decoder.max_bytes = self._max_bytes
        self.port = port
        return port

    def _ignore(self, port: Port, garbled: Garbled) -> None:
        port.traffic.garbled += 1
        self._garbled += 1
        if self._garbled <= _GARBLED_LOGGED:
            log.warning("ignored a garbled message", port=port.name, cause=str(garbled))
