"""The acceptor's side of a FIX session, with no I/O and no clock of its own.

A session outlives its connections. The owner drives it:

    logon(message, now)       for a connection's first message
    receive(message, now)     for each later one; returns it if it is the application's, and in turn
    accept(message, now)      a short cut ahead of `receive`, for a message that needs no reply
    next_held(now)            after each of those, for messages whose gap has just closed
    tick(now)                 now and then, for heartbeats and timeouts
    disconnected()            when the connection is gone

Replies collect in `out`. When `ending` is set, the owner writes what is ready and hangs up.
`now` is the wall clock, in nanoseconds.
"""

from typing import Final

from mypy_extensions import i64

from lasalle.gateway.fix import errors
from lasalle.gateway.fix.errors import Invalid, LogonRefused, Unsupported
from lasalle.gateway.fix.gap import Gap
from lasalle.gateway.fix.message import Message
from lasalle.gateway.fix.outbound import MAX_PENDING_RESENDS, Outbound
from lasalle.gateway.fix.rejects import UNSUPPORTED_MESSAGE_TYPE, business_reject, session_reject
from lasalle.gateway.fix.validation import Validator
from lasalle.gateway.fix.values import SECOND
from lasalle.gateway.fix.writer import Framer, body_of

MAX_CLOCK_SKEW: Final = 120 * SECOND
LOGOUT_WAIT: Final = 2 * SECOND
GRACE: Final = SECOND  # Added to HeartBtInt(108) before silence counts, as Cboe does.
RESEND_PATIENCE: Final = 10 * SECOND
_LONGEST_INTERVAL_S: Final = 1_000_000_000  # Keeps every deadline within 64 bits.


class Session:
    def __init__(self, validator: Validator, framer: Framer, max_held: int = 10_000) -> None:
        self.validator = validator
        self.out = Outbound(framer)
        self.next_in: i64 = 1
        self.epoch = 0  # How many times the sequence numbers have restarted.
        self.stock_only = True  # Whether the client may be validating with the stock dictionary.
        self.ending = ""  # Why the connection must now close.
        self.remedy = ""  # What to change, if that is because of a Logon(A).
        self.heartbeat_s = 0
        self.rejects = 0
        self.last_held: Message | None = None
        self._client = b""
        self._exchange = b""
        self._preamble = b""
        self._logon_tags: frozenset[int] = frozenset()
        self._gap = Gap(max_held)
        self._last_heard: i64 = 0
        self._last_progress: i64 = 0
        self._testing = False
        self._logout_at: i64 = 0
        self._logout_reason = ""

    def check_logon(self, message: Message, now: i64) -> None:
        """Raises `LogonRefused`, having changed nothing."""
        if self.out.connected:
            raise LogonRefused(
                "this port is already logged on; log that connection out, or use another SenderCompID(49)"
            )
        try:
            self.validator.validate(message)
            _check_logon_numbers(message)
        except Invalid as fault:
            remedy = "add it to" if fault.reason == errors.REQUIRED_TAG_MISSING else "correct it in"
            raise LogonRefused(f"{fault.text}; {remedy} the Logon(A)") from None
        skew = int(message.sending_time) - int(now)
        if abs(skew) > MAX_CLOCK_SKEW:
            raise LogonRefused(
                "SendingTime(52) is more than two minutes from this machine's UTC time: "
                f"{abs(skew) // SECOND} s {'ahead' if skew > 0 else 'behind'}; "
                "send the real time in UTC, whatever the exchange's clock says"
            )

    def logon(self, message: Message, now: i64, restart: bool = False) -> None:
        """Answer a Logon(A) that `check_logon` has passed. `out.framer` must address its sender."""
        self._client = message.text(49).encode("latin-1")
        self._exchange = message.text(56).encode("latin-1")
        self._preamble = f"8={message.begin_string}\x01".encode("latin-1")
        self._last_heard = now
        self.heartbeat_s = message.integer(108)
        self.out.connected = True
        self._logon_tags = frozenset([tag for tag, _ in message.pairs()])
        restart = restart or message.flag(141)
        objection, self.remedy = self._object_to_numbers(message, restart)
        if objection:
            self.hang_up(objection, now)
            return
        if restart:
            self.restart()
        seq = message.integer(34)
        wanted = message.integer(789)
        version = self.validator.version
        # A client that says what it expects is told what we do, and then neither end asks for a resend.
        implicit = wanted > 0 and version.has_next_expected
        self._use_up(seq)
        reply_seq = self.out.next_seq
        terms: list[tuple[int, object]] = [(98, 0), (108, self.heartbeat_s)]
        terms += [(141, "Y" if message.flag(141) else ""), (789, self.next_in if implicit else "")]
        self.out.send("A", body_of([*terms, (1137, version.appl_ver_id)]), now)
        if 0 < wanted < reply_seq:
            self.out.request_resend(wanted, reply_seq)
        if seq > self.next_in:
            if implicit:  # `tick` still asks, if nothing comes.
                self._gap.asked_through = seq - 1
                self._last_progress = now
            self._hold(seq, None, now)

    def _object_to_numbers(self, logon: Message, restart: bool) -> tuple[str, str]:
        """Why the Logon(A)'s sequence numbers earn it a Logout(5), if they do, and what to change."""
        seq = logon.integer(34)
        wanted = logon.integer(789)
        next_out = 1 if restart else self.out.next_seq
        start_again = "or start both ends again with ResetSeqNumFlag(141)=Y and MsgSeqNum(34)=1"
        if logon.flag(141) and seq != 1:
            return f"ResetSeqNumFlag(141)=Y needs MsgSeqNum(34) 1, not {seq}", "send 1, or leave the flag out"
        if seq < self.next_in and not restart:
            return self._too_low(seq), f"send that number, {start_again}"
        if wanted > next_out:
            cause = f"NextExpectedMsgSeqNum(789) is {wanted}, but our next MsgSeqNum(34) is {next_out}"
            return cause, "send 1, as the numbers restart here" if restart else f"lower it, {start_again}"
        return "", ""

    def restart(self) -> None:
        """Both directions start again from 1."""
        self.epoch += 1
        self.next_in = 1
        self.out.restart()
        self._gap = Gap(self._gap.max_messages)

    def disconnected(self) -> None:
        self.out.disconnect()
        self.ending = self.remedy = self._logout_reason = ""
        self._logout_at = 0
        self._testing = False
        self.last_held = None
        self._gap = Gap(self._gap.max_messages)

    def accept(self, message: Message, now: i64) -> bool:
        """Count a validated application message if it is sound and in turn. Otherwise nothing changes."""
        if not message.valid or message.admin or self._gap.open or message.flag(43):
            return False
        try:
            if message.integer(34) != self.next_in or self._doubt(message, now) is not None:
                return False
        except Invalid:
            return False
        if not message.raw.startswith(self._preamble):
            return False
        self._last_heard = self._last_progress = now
        self._testing = False
        self.next_in += 1
        return True

    def receive(self, message: Message, now: i64) -> Message | None:
        self._last_heard = now
        self._testing = False
        try:
            seq = message.integer(34, -1)
        except Invalid:
            seq = -1
        if seq < 0:
            self.hang_up("MsgSeqNum(34) is missing or not a number", now)
        elif not message.raw.startswith(self._preamble):
            self._use_up(seq)
            self.logout("Incorrect BeginString(8)", now)
        else:
            return self._take(message, seq, now, True)
        return None

    def next_held(self, now: i64) -> Message | None:
        """The next application message that was waiting for a gap to close, if it now has."""
        while self._gap.open and not self.ending and self._gap.holds(self.next_in):
            held = self._gap.release(self.next_in)
            if held is None:
                self.next_in += 1
            elif self._take(held, self.next_in, now, False) is not None:
                return held
        return None

    def tick(self, now: i64) -> None:
        if self.ending or not self.out.connected:
            return
        if self._logout_at != 0:
            if now - self._logout_at >= LOGOUT_WAIT:
                self.ending = self._logout_reason
            return
        interval: i64 = min(self.heartbeat_s, _LONGEST_INTERVAL_S) * SECOND
        if self._gap.open and now - self._last_progress >= RESEND_PATIENCE + interval:
            self._ask_for_resend(now)
        if interval == 0:
            return
        silence = now - self._last_heard
        if silence >= 2 * (interval + GRACE):
            self.ending = f"no message for {silence // SECOND} s, and no answer to a TestRequest(1)"
        elif silence >= interval + GRACE and not self._testing:
            self._testing = True
            self.out.send("1", b"112=TEST\x01", now)
        elif now - self.out.last_sent >= interval and not self._testing:
            self.out.send("0", b"", now)

    def logout(self, reason: str, now: i64) -> None:
        """Send Logout(5) and wait briefly for the answer, which keeps the sequence whole."""
        if self._logout_at == 0:
            self._logout_at = now
            self._logout_reason = reason
            self.out.abandon_resends()
            self.out.send("5", body_of([(58, reason)]), now)

    def hang_up(self, reason: str, now: i64) -> None:
        """Send Logout(5) and do not wait."""
        self.logout(reason, now)
        self.ending = reason

    def reject(self, message: Message, fault: Invalid, now: i64) -> None:
        self.rejects += 1
        self.out.send("3", session_reject(message, fault, self.validator.version, self.stock_only), now)

    def reject_business(self, message: Message, reason: int, text: str, now: i64) -> None:
        self.rejects += 1
        self.out.send("j", business_reject(message, reason, text), now)

    def reject_unsupported(self, message: Message, now: i64, cause: str = "") -> None:
        text = f"Unsupported message type {message.msg_type}" + (f". {cause}" if cause else "")
        self.reject_business(message, UNSUPPORTED_MESSAGE_TYPE, text, now)

    def _take(self, message: Message, seq: i64, now: i64, fresh: bool) -> Message | None:
        try:
            self.validator.validate(message, self._logon_tags)
            if fresh and not self._is_authentic(message, seq, now):
                return None
            if message.admin:
                self._administer(message, seq, now)
            elif self._in_turn(message, seq, now) and message.msg_type != "j":
                return message
        except Invalid as fault:
            if self._is_due(message, seq, now) or (seq < self.next_in and fault.tag == 122):
                self.reject(message, fault, now)
        except Unsupported:
            if self._is_due(message, seq, now):
                self.reject_unsupported(message, now)
        return None

    def _is_authentic(self, message: Message, seq: i64, now: i64) -> bool:
        fault = self._doubt(message, now)
        if fault is not None:
            self._use_up(seq)
            self.reject(message, fault, now)
            self.logout(fault.text, now)
        return fault is None

    def _doubt(self, message: Message, now: i64) -> Invalid | None:
        """The checks that end the session when they fail."""
        sent = message.sending_time
        if not (message.equals(49, self._client) and message.equals(56, self._exchange)):
            return Invalid(errors.COMP_ID_PROBLEM, None, "CompIDs differ from those of the Logon(A)")
        if sent > now + MAX_CLOCK_SKEW or sent < now - MAX_CLOCK_SKEW:
            return Invalid(errors.SENDING_TIME_PROBLEM, None, "SendingTime(52) is over two minutes out")
        if message.flag(43) and message.timestamp(122) // SECOND > sent // SECOND:
            return Invalid(errors.SENDING_TIME_PROBLEM, None, "OrigSendingTime(122) is after SendingTime(52)")
        return None

    def _in_turn(self, message: Message, seq: i64, now: i64) -> bool:
        if message.flag(43) and message.msg_type != "4":
            message.require(122)
        return self._is_due(message, seq, now)

    def _is_due(self, message: Message, seq: i64, now: i64) -> bool:
        """Count the message if it is the next; otherwise hold it, ignore it or end the session."""
        if seq == self.next_in:
            self.next_in = seq + 1
            self._last_progress = now
            return True
        if seq > self.next_in:
            self._hold(seq, message, now)
        elif not message.flag(43):
            self.hang_up(self._too_low(seq), now)
        return False

    def _administer(self, message: Message, seq: i64, now: i64) -> None:
        msg_type = message.msg_type
        if msg_type == "5":
            self._use_up(seq)
            self.hang_up(self._logout_reason, now)
            self.ending = self.ending or "the client logged out"
        elif msg_type == "2":
            # Served even out of turn, or two ends that each have a gap would wait for ever.
            if seq >= self.next_in or not message.flag(43):
                self._serve_resend(message, now)
            self._count(seq, now)
        elif msg_type == "4":
            self._reset_sequence(message, seq, now)
        elif msg_type == "A" and message.flag(141) and not message.flag(43):
            _check_logon_numbers(message)
            self.logon(message, now)
        elif self._in_turn(message, seq, now):
            if msg_type == "1":
                self.out.send("0", body_of([(112, message.text(112))]), now)
            elif msg_type == "A" and not message.flag(43):
                self.remedy = "send one Logon(A) a connection"
                self.hang_up("Logon(A) on a session that is already logged on", now)

    def _serve_resend(self, message: Message, now: i64) -> None:
        first = message.integer(7)
        last = message.integer(16)
        if first < 0 or last < 0 or (last != 0 and last < first):
            text = f"BeginSeqNo(7) {first} to EndSeqNo(16) {last} is not a range"
            self.reject(message, Invalid(errors.VALUE_OUT_OF_RANGE, 7 if first < 0 else 16, text), now)
            return
        if self.out.pending_resends >= MAX_PENDING_RESENDS:
            self.hang_up(f"More than {MAX_PENDING_RESENDS} resends were asked for at once", now)
            return
        newest = self.out.next_seq - 1
        if first <= newest:
            self.out.request_resend(max(first, 1), newest if last == 0 else min(last, newest))

    def _reset_sequence(self, message: Message, seq: i64, now: i64) -> None:
        new_seq = message.integer(36)
        if message.flag(123) and not self._in_turn(message, seq, now):
            return
        if new_seq < self.next_in:
            text = f"NewSeqNo(36) {new_seq} would lower the sequence from {self.next_in}"
            self.reject(message, Invalid(errors.VALUE_OUT_OF_RANGE, None, text), now)
        else:
            self._gap.drop(self.next_in, new_seq)
            self.next_in = new_seq

    def _count(self, seq: i64, now: i64) -> None:
        """Account for a message that has been acted on whatever its number."""
        if seq > self.next_in:
            self._hold(seq, None, now)
        else:
            self._use_up(seq)

    def _use_up(self, seq: i64) -> None:
        if seq == self.next_in:
            self.next_in = seq + 1

    def _hold(self, seq: i64, message: Message | None, now: i64) -> None:
        gap = self._gap
        self.last_held = None if gap.holds(seq) else message
        if not gap.hold(seq, message):
            self.hang_up(f"Too many messages arrived while {self.next_in} was missing", now)
        elif gap.asked_through < self.next_in:
            gap.asked_through = seq - 1
            self._ask_for_resend(now)

    def _ask_for_resend(self, now: i64) -> None:
        self._last_progress = now
        self.out.send("2", body_of([(7, self.next_in), (16, 0)]), now)

    def _too_low(self, seq: i64) -> str:
        return f"MsgSeqNum too low, expecting {self.next_in} but received {seq}"


def _check_logon_numbers(logon: Message) -> None:
    """So that `Session.logon` cannot fail half way."""
    if logon.integer(34) < 1:
        raise Invalid(errors.VALUE_OUT_OF_RANGE, 34, "MsgSeqNum(34) must be positive")
    if logon.integer(108) < 0:
        raise Invalid(errors.VALUE_OUT_OF_RANGE, 108, "HeartBtInt(108) is never negative")
    logon.integer(789)
