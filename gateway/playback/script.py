"""FIX logs as one script: each message once, in the order in which the venue dealt with it.

A client logs a request when it sends it, which may be several fills before the venue reads it. So a request
is played just ahead of its answer. A fill on arrival needs its other side in place first, so the player may
look at an order's coming reports. Both take a look-ahead, which is of a fixed length.
"""

import heapq
import re
from collections import OrderedDict, deque
from collections.abc import Iterator
from itertools import islice

from lasalle.engine.settings import MILLISECOND
from lasalle.gateway.fix.standard import ADMIN_TYPES
from lasalle.gateway.playback.fix_log import Logged

LOOK_AHEAD = 4_000  # application messages
NEW_ORDERS = frozenset(("D", "AB", "s", "As"))
CHANGES = frozenset(("F", "G", "AC"))

Session = tuple[str, str, str, str]
Key = tuple[Session, str]

# The tag by which each is known to its answer.
_REQUESTS = dict.fromkeys((*NEW_ORDERS, *CHANGES, "q"), 11) | {"i": 117, "Z": 117, "c": 320, "x": 320}
_REQUESTS |= dict.fromkeys(("H", "AF", "V", "e", "g"), 0)
_ANSWERS = {"8": 11, "9": 11, "r": 11, "b": 117, "d": 320, "y": 320, "3": 0, "j": 0}
_OUR_IDS = re.compile(r"[0-9A-Z]{12} (S[0-9A-Z]{9}|[0RP][0-9A-Z]{8})")
_GAPS_KEPT = 1_000
_LONGEST_BURST = 500


class _Numbers:
    """One direction's sequence numbers, to tell a resend that fills a gap from one that repeats."""

    def __init__(self) -> None:
        self.next = 1
        self.gaps: deque[range] = deque(maxlen=_GAPS_KEPT)
        self.had_gap = False  # since its last application message

    def is_new(self, seq: int, is_resend: bool) -> bool:
        if seq < self.next and is_resend:
            gap = next((gap for gap in self.gaps if seq in gap), None)
            if gap is not None:
                self.gaps.remove(gap)
                self.gaps.extend(filter(None, (range(gap.start, seq), range(seq + 1, gap.stop))))
            return gap is not None
        if seq < self.next:  # The numbers have started again.
            self.gaps.clear()
            self.next = 1
        if seq > self.next:
            self.gaps.append(range(self.next, seq))
            self.had_gap = True
        self.next = seq + 1
        return True


class Script:
    def __init__(self, logs: list[Iterator[Logged]]) -> None:
        self.logons: dict[Session, Logged] = {}
        self._logs = logs
        self._window: deque[Logged] = deque()
        self._numbers: dict[tuple[Session, str], _Numbers] = {}
        self._clients: set[Session] = set()
        self._sub_ids: dict[tuple[str, str], list[str]] = {}  # of each pair of CompIDs' sessions
        self._seen: OrderedDict[int, None] = OrderedDict()
        self._unanswered: dict[Key, list[Logged]] = {}
        self._reports: dict[Key, deque[Logged]] = {}
        self._fills: dict[tuple[str, int, int | None, int | None], Logged] = {}  # since the last request
        self._waiting: dict[Session, Logged] = {}  # the last request to have been put off until its answer
        self._first_exchange_time = 0
        self._keeps_wall_time = False
        self._time = 0

    def __iter__(self) -> Iterator[Logged]:
        """Requests and answers, with `time` set; and a Logon(A) or Logout(5), to say that a session broke."""
        for *_, message in heapq.merge(*map(_keyed, self._logs), key=lambda each: each[:2]):
            self._admit(message)
            if len(self._window) > LOOK_AHEAD:
                yield from self._release()
        while self._window:
            yield from self._release()

    def is_request(self, message: Logged) -> bool:
        return message.type not in _ANSWERS and message.type not in ADMIN_TYPES

    def coming(self, request: Logged, name: str) -> Iterator[Logged]:
        """The reports on an order from this request's answer to the next request's."""
        for report in self._reports.get((request.session, name), ()):
            if report.request not in (None, request):
                return
            yield report

    def burst(self, fill: Logged) -> Iterator[Logged]:
        """It and the fills that follow at the same instant, with no request between."""
        yield fill
        for message in islice(self._window, 1, _LONGEST_BURST):
            if message.request or self.is_request(message) or _instant(message) != _instant(fill):
                return
            if message.step == "fill":
                yield message

    def _admit(self, message: Logged) -> None:
        get, kind = message.get, message.type
        sent, received = self._session(message, 49, 50, 56, 57), self._session(message, 56, 57, 49, 50)
        if not self._is_new(message, sent, received):
            return
        if kind in ("A", "5"):
            if kind == "A":
                self.logons[sent] = message
            message.session = sent if sent in self._clients else received
        elif kind in _REQUESTS or (sent in self._clients and self.is_request(message)):
            message.session = sent
            self._clients.add(sent)
            self._note_request(message)
        elif kind in _ANSWERS and sent not in self._clients and message.step not in ("pending", "status"):
            message.session = received
            self._note_answer(message)
            if get(43) == "Y":
                self._put_in_sequence(message)
                return
        else:
            return
        self._window.append(message)

    def _session(self, message: Logged, comp: int, sub: int, other: int, other_sub: int) -> Session:
        """A SubID names a session on a Logon(A), and at Cboe. Any other is a trader's, or is left out."""
        get = message.get
        known = self._sub_ids.setdefault((get(comp), get(other)), [])
        names_one = (message.type == "A" and comp == 49) or (get(sub) and get(other_sub) in ("TEST", "PROD"))
        if names_one and get(sub) not in known:
            known.append(get(sub))
        elif not known:
            known.append("")
        return get(8), get(comp), get(sub) if get(sub) in known else known[0], get(other)

    def _was_seen(self, *marks: object) -> bool:
        mark = hash(marks)
        was_seen = mark in self._seen
        self._seen[mark] = None
        if len(self._seen) > 2 * LOOK_AHEAD:
            self._seen.popitem(last=False)
        return was_seen

    def _is_new(self, message: Logged, sender: Session, receiver: Session) -> bool:
        get, seq = message.get, message.size(34)
        # A report may be sent again under a new number. A request that is, is the exchange's to judge.
        is_repeat = get(17) != "" and self._was_seen(receiver, get(11), get(17), get(150), get(55))
        is_repeat = is_repeat and "Y" in (get(43), get(97))
        if seq is None:
            return not is_repeat
        if self._was_seen(*message.pairs):  # Both ends' logs, or two that overlap, hold it twice.
            return False
        numbers = self._numbers.setdefault((sender, receiver[2]), _Numbers())
        if message.type == "4":
            numbers.next = max(numbers.next, message.size(36) or 0)
            return False
        is_new = numbers.is_new(seq, get(43) == "Y") and not is_repeat
        if is_new and message.step not in ("", "pending", "status"):
            message.after_gap, numbers.had_gap = numbers.had_gap, False
        return is_new

    def _note_request(self, request: Logged) -> None:
        name = request.get(_REQUESTS.get(request.type, 0))
        # In two files, the venue's clock may put an answer before its request.
        for report in self._reports.get((request.session, name), ()):
            is_free = report.file != request.file and report.request is None
            if is_free and report.get(11) == name and _answers(report, request):
                request.answer, report.request = report, request
                return
        for key in _keys(request):
            self._unanswered.setdefault(key, []).append(request)

    def _note_answer(self, answer: Logged) -> None:
        session, name = answer.session, answer.get(_ANSWERS[answer.type])
        answer.is_ours = bool(_OUR_IDS.fullmatch(f"{answer.get(37)} {answer.get(17)}"))
        if answer.is_ours and not self._first_exchange_time:
            self._first_exchange_time = answer.stamp(60)
        known_by = [name] if _ANSWERS[answer.type] else [f"\x01{answer.get(45)}"]
        if answer.step in ("cancelled", "replaced") and not answer.is_ours:
            known_by.append(f"\x01\x01{name}")  # Some venues answer under the order's old ClOrdID.
        requests = (each for key in known_by for each in self._unanswered.get((session, key), ()))
        request = next((each for each in requests if _answers(answer, each)), None)
        if request is not None:
            request.answer, answer.request = answer, request
            self._forget(request)
            self._fills.clear()
        for each in _names(answer):
            self._reports.setdefault((session, each), deque()).append(answer)
        if answer.step in ("fill", "leg"):
            self._pair(answer)

    def _pair(self, fill: Logged) -> None:
        terms = (fill.price(31), fill.size(32))
        other = self._fills.pop((fill.instrument, -fill.side, *terms), None)
        if other is not None and abs(_instant(other) - _instant(fill)) <= MILLISECOND:
            self._package_of(fill).partner, self._package_of(other).partner = other, fill
        elif len(self._fills) < LOOK_AHEAD:
            self._fills[fill.instrument, fill.side, *terms] = fill

    def _package_of(self, fill: Logged) -> Logged:
        reports = self._reports.get((fill.session, fill.get(11)), ()) if fill.step == "leg" else ()
        return next((each for each in reversed(reports) if each.step == "fill"), fill)

    def _put_in_sequence(self, resent: Logged) -> None:
        """A resend that fills a gap goes where the first sending would have been."""
        resent.time = resent.stamp(122) or resent.time
        seq, place = resent.size(34) or 0, len(self._window)
        for back, other in enumerate(reversed(self._window), 1):
            if other.session == resent.session and other.type in _ANSWERS:
                if (other.size(34) or 0) < seq:
                    break
                place = len(self._window) - back
        self._window.insert(place, resent)
        for name in _names(resent):
            reports = self._reports[resent.session, name]
            self._reports[resent.session, name] = deque(sorted(reports, key=lambda each: each.size(34) or 0))
        request = resent.request
        if request is None and resent.step == "accepted":  # A later report was taken for the answer.
            for later in self._reports.get((resent.session, resent.get(11)), ()):
                if (
                    later.request is not None
                    and later.request.type in NEW_ORDERS
                    and later.step != "accepted"
                ):
                    resent.request, later.request = later.request, None
                    resent.request.answer = resent

    def _forget(self, request: Logged) -> None:
        for key in _keys(request):
            self._unanswered[key].remove(request)
            if not self._unanswered[key]:
                del self._unanswered[key]

    def _release(self) -> Iterator[Logged]:
        message = self._window[0]
        session = message.session
        if self.is_request(message):
            if message.answer is None:
                self._forget(message)
                if session in self._waiting:  # It may not overtake a request that was sent before it.
                    self._waiting[session].followers.append(message)
                else:
                    yield self._timed(message)
            elif message.answer.request is message:
                self._waiting[session] = message
        elif (request := message.request) is not None:
            request.time = self._timed(message).time
            yield request
            yield message
            message.request = None
            if self._waiting.get(session) is request:
                del self._waiting[session]
            yield from map(self._timed, request.followers)
        elif message.type in ("A", "5"):
            if self._time:
                message.time = self._time
                yield message
        else:
            yield self._timed(message)
        self._window.popleft()
        for name in _names(message):
            self._reports[session, name].remove(message)
            if not self._reports[session, name]:
                del self._reports[session, name]

    def _timed(self, message: Logged) -> Logged:
        """Lasalle sends by the wall clock, but acts by its own, which is in TransactTime(60)."""
        time = message.time
        if self._first_exchange_time:
            acted = message.stamp(60) if message.is_ours or message.type in ("9", "r") else 0
            if acted:
                self._keeps_wall_time = abs(acted - time) <= 2 * MILLISECOND
            time = acted or (time if self._keeps_wall_time else self._time or self._first_exchange_time)
        message.time = self._time = max(self._time, time)
        return message


def _keyed(log: Iterator[Logged]) -> Iterator[tuple[int, int, Logged]]:
    """By the venue's clock where a log has it, and within a millisecond by the order of Lasalle's ExecIDs."""
    time = execution = 0
    has_answers = False
    for message in log:
        is_answer = message.type in _ANSWERS
        has_answers = has_answers or is_answer
        if is_answer or not has_answers:
            time = max(time, message.time)
        if is_answer and _OUR_IDS.fullmatch(f"{message.get(37)} {message.get(17)}"):
            execution = int(message.get(17)[1:], 36)
        yield time, execution, message


def _instant(report: Logged) -> int:
    return report.stamp(60) or report.stamp(52)


def _names(message: Logged) -> set[str]:
    return {message.get(11), message.get(41)} - {""} if message.type in ("8", "9") else set()


def _keys(request: Logged) -> set[Key]:
    """Its ID, its sequence number and the order that it changes. No ID can hold an SOH."""
    names = [request.get(_REQUESTS.get(request.type, 0)), f"\x01{request.get(34)}"]
    if request.type in CHANGES:
        names.append(f"\x01\x01{request.get(41)}")
    return {(request.session, name) for name in names if name}


def _answers(answer: Logged, request: Logged) -> bool:
    if answer.type != "8":
        return answer.type != "9" or request.type in CHANGES
    if request.type not in CHANGES:
        return request.type in NEW_ORDERS
    if answer.get(11) != request.get(41):
        return True
    return answer.step == ("cancelled" if request.type == "F" else "replaced")
