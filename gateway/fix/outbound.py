"""The sending half of a session: sequence numbers, and the order in which bytes may leave.

Every message is numbered and framed at once, connected or not, and waits in `unstored` for the
owner to store it. What is sent to an absent client is therefore simply a gap, recovered by resend.

A resend is a place in the queue, not a burst. The owner asks what `resend_range` is wanted, looks
a stretch of it up when the client is ready for more, and hands it to `resend`. New messages wait
behind it, so the client sees one ascending run.
"""

from collections import deque
from typing import Final

from mypy_extensions import i64

from lasalle.gateway.fix.standard import ADMIN_TYPES
from lasalle.gateway.fix.writer import Framer, body_of

MAX_PENDING_RESENDS: Final = 16

# Market data and auction notices are stale by the time of a resend.
_GAP_FILLED: Final = ADMIN_TYPES | frozenset("WXfR")


class _Resend:
    def __init__(self, first: int, last: int) -> None:
        self.unanswered = first  # Below `cursor` while a gap fill is still growing.
        self.cursor = first
        self.last = last
        self.behind: list[bytes] = []


class Outbound:
    def __init__(self, framer: Framer) -> None:
        self.framer = framer
        self.next_seq: i64 = 1
        self.unstored: list[bytes] = []  # Numbered consecutively, up to `next_seq - 1`.
        self.repeated: list[bytes] = []  # Copies and gap fills, for the owner's logs.
        self.connected = False
        self.last_sent: i64 = 0
        self.held_bytes: i64 = 0  # Waiting behind a resend.
        self.reports_to_repeat: i64 = 0  # An injected fault.
        self._ready: list[bytes] = []
        self._resends: deque[_Resend] = deque()
        self.resending = False

    def send(self, msg_type: str, body: bytes, now: i64) -> None:
        seq = self.next_seq
        frame = self.framer.frame(msg_type, seq, now, body)
        self.next_seq = seq + 1
        self.unstored.append(frame)
        if self.connected:
            self._queue(frame, now)
            if self.reports_to_repeat > 0 and msg_type not in _GAP_FILLED:
                self.reports_to_repeat -= 1
                self._queue(self._repeat(msg_type, seq, now, body, self.framer.stamp(now)), now)

    def take_ready(self) -> bytes:
        """What may be written now. The caller must first have stored `unstored`."""
        data = b"".join(self._ready)
        self._ready = []
        return data

    def request_resend(self, first: int, last: int) -> None:
        self._resends.append(_Resend(first, last))
        self.resending = True

    @property
    def pending_resends(self) -> int:
        return len(self._resends)

    def resend_range(self, most: int) -> tuple[int, int]:
        """The first and last numbers of the next stretch to look up, while `resending`."""
        resend = self._resends[0]
        return resend.cursor, min(resend.last, resend.cursor + most - 1)

    def resend(self, stored: list[bytes], through: int, now: i64) -> None:
        """Send the stored frames again, and gap fill whatever up to `through` is not a report."""
        resend = self._resends[0]
        for frame in stored:
            type_at = frame.index(b"\x0135=") + 4
            seq_at = frame.index(b"\x0134=", type_at) + 4
            msg_type = frame[type_at : seq_at - 4].decode("latin-1")
            if msg_type in _GAP_FILLED:
                continue
            seq = int(frame[seq_at : frame.index(b"\x01", seq_at)])
            time_at = frame.index(b"\x0152=", seq_at) + 4
            body_at = frame.index(b"\x01", time_at) + 1
            self._gap_fill(resend.unanswered, seq, now)
            first_sent = frame[time_at : body_at - 1]
            self._ready.append(self._repeat(msg_type, seq, now, frame[body_at:-7], first_sent))
            resend.unanswered = seq + 1
        resend.cursor = through + 1
        self.last_sent = now
        if through >= resend.last:
            self._gap_fill(resend.unanswered, resend.last + 1, now)
            self._finish_resend()

    def abandon_resends(self) -> None:
        """Let what waits behind them go at once; the client will find the gap and ask again."""
        while self.resending:
            self._finish_resend()

    def restart(self) -> None:
        self.abandon_resends()
        self.next_seq = 1
        self.unstored = []

    def disconnect(self) -> None:
        self.abandon_resends()
        self.connected = False
        self._ready = []

    def _queue(self, frame: bytes, now: i64) -> None:
        self.last_sent = now
        if self.resending:
            self._resends[-1].behind.append(frame)
            self.held_bytes += len(frame)
        else:
            self._ready.append(frame)

    def _repeat(self, msg_type: str, seq: i64, now: i64, body: bytes, first_sent: bytes) -> bytes:
        frame = self.framer.frame(msg_type, seq, now, body, first_sent)
        self.repeated.append(frame)
        return frame

    def _gap_fill(self, first: int, next_seq: int, now: i64) -> None:
        if first < next_seq:
            body = body_of([(123, "Y"), (36, next_seq)])
            self._ready.append(self._repeat("4", first, now, body, self.framer.stamp(now)))

    def _finish_resend(self) -> None:
        for frame in self._resends.popleft().behind:
            self.held_bytes -= len(frame)
            self._ready.append(frame)
        self.resending = len(self._resends) > 0
