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
from lasalle.gateway.serving.strangers import OPENING_BYTES, comp_id_in, diagnose, note_refusal

MESSAGES_A_TURN: Final = 512  # Then other clients and timers get theirs.
MESSAGES_A_RUN: Final = 32  # They go through each stage together.
MAX_LOGON_BYTES: Final = 16_384  # A stranger may not make us hold a full-sized message.
_GARBLED_LOGGED: Final = 10
_UNFINISHED: Final = "check BodyLength(9), and end the message with CheckSum(10) and an SOH"


class Intake:
    def __init__(self, sequencer: Sequencer, max_bytes: int, peer: str, deliver: Callable[[], None]) -> None:
        self.port: Port | None = None
        self._opening = b""  # The first bytes, until they are a message.
        self._logon: Message | None = None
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
        port = self.port or self._await_logon(data)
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

    def refused(self, reason: str) -> None:
        logon = self._logon
        if logon is None:
            opening = self._opening
            note_refusal(self._sequencer, self._peer, comp_id_in(opening), diagnose(opening, reason))
        else:
            note_refusal(self._sequencer, self._peer, logon.text(49)[:64], reason, repr(logon))

    def timed_out(self, after_ms: int) -> None:
        remedy = _UNFINISHED if self._opening else "the client must send one first, as the initiator"
        self.refused(f"no Logon(A) within {after_ms} ms; {remedy}")

    def left(self) -> None:
        """The client hung up before it had logged on. One that sent nothing was only probing the port."""
        if self._opening.strip():
            self.refused(f"the client hung up before its Logon(A) was whole; {_UNFINISHED}")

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
                self._note_logon(port, message)
            elif message.msg_type == "3" or message.msg_type == "j":
                text = message.text(58)[:200]
                log.warning("the client rejected a message", port=port.name, seq=message.text(45), text=text)

    def _await_logon(self, data: bytes) -> Port | None:
        self._opening += data[: OPENING_BYTES - len(self._opening)]
        try:
            logon = self._decoder.next()
        except (Garbled, Oversized) as error:
            raise LogonRefused(
                f"the first bytes are not a Logon(A): {error}; send a well-formed one"
            ) from None
        if logon is None:
            return None
        self._logon = logon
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
        self._note_logon(port, logon)
        if not port.session.ending:
            log.info(
                "logged on", port=port.name, peer=self._peer, dialect="cboe" if port.cboe else "standard"
            )
        if fault is not None:
            sequencer.store(port)
            fault.inject(port, sequencer.ports.wall)
        self._decoder.max_bytes = self._max_bytes
        self._opening, self._logon = b"", None
        self.port = port
        return port

    def _note_logon(self, port: Port, logon: Message) -> None:
        """The session has answered it, with a Logon(A) or a Logout(5)."""
        session = port.session
        if session.ending:
            reason = "; ".join(filter(None, [session.ending, session.remedy]))
            note_refusal(self._sequencer, self._peer, port.comp_id, reason, repr(logon))
        elif port is not self.port:
            self._sequencer.ports.logons.note(self._peer, port.comp_id, "", repr(logon))

    def _ignore(self, port: Port, garbled: Garbled) -> None:
        port.traffic.garbled += 1
        self._garbled += 1
        if self._garbled <= _GARBLED_LOGGED:
            log.warning("ignored a garbled message", port=port.name, cause=str(garbled))
