"""The messages in a FIX log, whatever the engine wrote around them. Lengths and checksums are not checked."""

import re
from collections.abc import Iterator
from functools import lru_cache

from lasalle.engine.terms.instruments import osi_symbol
from lasalle.gateway.fix.standard import VERSIONS
from lasalle.gateway.fix.values import PRICE_PLACES, read_decimal, read_timestamp
from lasalle.gateway.playback.lines import LONGEST_PIECE, Lines
from lasalle.gateway.playback.stage import Pairs
from lasalle.gateway.playback.summary import Summary

# The separator is whatever stands between the first two fields: SOH, |, ^A, <SOH>, \x01...
_BEGINNING = re.compile(r"(?<![0-9])8=(FIXT?\.\d\.\d)([^=]{1,8}?)(?:9|35)=")
_BEGIN_STRINGS = {version.begin_string for version in VERSIONS.values()}
_TAG = re.compile(r"[0-9]{1,9}=")
_LARGEST = 10**17
_NUMBERS = (14, 31, 32, 151)


class Logged:
    """One message. `tags` has the first value of each tag."""

    __slots__ = (
        *("file", "line", "pairs", "tags", "type", "time", "session"),
        *("answer", "request", "followers", "after_gap", "partner", "is_ours"),
    )

    def __init__(self, pairs: Pairs, file: str = "", line: int = 0) -> None:
        self.file, self.line, self.pairs = file, line, pairs
        self.tags = dict(reversed(pairs))
        self.type = self.tags.get(35, "")
        # The rest is the script's.
        self.time = 0
        self.session = ("", "", "", "")  # BeginString, the client's CompID and SubID, the venue's CompID
        self.answer: Logged | None = None
        self.request: Logged | None = None
        self.followers: list[Logged] = []
        self.after_gap = False
        self.partner: Logged | None = None  # the other side of a fill, if that is in the log too
        self.is_ours = False  # a report with IDs as Lasalle and Cboe write them

    def get(self, tag: int) -> str:
        return self.tags.get(tag, "")

    def price(self, tag: int) -> int | None:
        return read_price(self.get(tag))

    def size(self, tag: int) -> int | None:
        return read_size(self.get(tag))

    def stamp(self, tag: int) -> int:
        """0 if it is absent or malformed."""
        whole, _, fraction = self.get(tag).removesuffix("Z").partition(".")
        raw = f"{whole}.{fraction[:9]:0<9}".encode("ascii", "replace")
        return max(read_timestamp(raw, 0, len(raw)), 0) if len(whole) == 17 else 0

    @property
    def step(self) -> str:
        """What an execution report tells of, in one word for every version; "" for any other message."""
        if self.type != "8":
            return ""
        kind, transaction = self.get(150) or self.get(39), self.get(20)
        if transaction in ("1", "2") or kind in ("G", "H"):
            return "amended"
        if transaction == "3":
            return "status"
        if kind in ("1", "2", "F"):
            return "leg" if self.get(442) == "2" else "fill" if self.size(32) else "status"
        return _STEPS.get(kind, "status")

    @property
    def refuses(self) -> bool:
        marks = {"b": self.get(297) == "5", "r": self.get(531) == "0", "d": self.get(323) in ("5", "6")}
        return self.type in ("9", "3", "j", "Y") or self.step == "rejected" or marks.get(self.type, False)

    @property
    def side(self) -> int:
        return 1 if self.get(54) in ("", "1", "3", "B") else -1

    @property
    def instrument(self) -> str:
        """As the engine would name it, near enough to tell one from another."""
        symbol, strike = self.get(55).replace(" ", ""), self.price(202)
        expiry = self.get(541) or self.get(200) + (self.get(205).zfill(2) if self.get(205) else "")
        if strike and len(symbol) < 16 and expiry.isdecimal():
            is_put = self.get(201) == "0" or self.get(461)[:2] == "OP"
            return osi_symbol(symbol, int(expiry[:8]), is_put, strike) or symbol
        return f"{symbol}.{self.get(65)}" if self.get(65) else symbol


_STEPS = {"0": "accepted", "4": "cancelled", "5": "replaced", "8": "rejected", "D": "restated"}
_STEPS |= {"3": "expired", "C": "expired", "6": "pending", "A": "pending", "E": "pending"}


@lru_cache(maxsize=4096)
def read_price(text: str) -> int | None:
    """Cut to the engine's four decimals."""
    whole, _, fraction = text.partition(".")
    raw = f"{whole}.{fraction[:PRICE_PLACES]}".encode("ascii", "replace")
    price = read_decimal(raw, 0, len(raw), PRICE_PLACES)
    return price if abs(price) < _LARGEST else None


def read_size(text: str) -> int | None:
    scaled = read_price(text)
    return None if scaled is None or scaled % 10**PRICE_PLACES else scaled // 10**PRICE_PLACES


def is_fix_log(lines: Lines) -> bool:
    """A journal holds FIX messages too."""
    return any("8=FIX" in line for _, line in lines.head) and not lines.head[0][1].startswith("SQLite format")


def read_frame(frame: bytes) -> Logged:
    return Logged(_fields(frame.decode("utf-8", "surrogateescape")[:-1], "\x01"))


def messages(lines: Lines, summary: Summary) -> Iterator[Logged]:
    carried = ""
    for number, piece in lines:
        line, carried = carried + piece, ""
        found = list(_BEGINNING.finditer(line))
        if len(piece) == LONGEST_PIECE and len(found) > 1:  # The line goes on, and so may its last message.
            line, carried = line[: found[-1].start()], line[found.pop().start() :]
        if not found and ("8=FIX" in line or re.search(r"(?<!\w)(35=\w\w?\W.*=|10=\d{3}\W*$)", line)):
            summary.cannot_read(lines.name, number, "a FIX message has lost its beginning or its separators")
        elif not found and line.strip():
            summary.notes["lines held no FIX message"] += 1
            summary.warn(f"{lines.name}:{number}: holds no FIX message; passed over")
        for index, beginning in enumerate(found, 1):
            end = found[index].start() if index < len(found) else len(line)
            try:
                yield _message(line[beginning.start() : end], beginning[2], lines.name, number)
            except ValueError as error:
                summary.cannot_read(lines.name, number, str(error))


def _message(text: str, separator: str, file: str, line: int) -> Logged:
    end = text.rfind(f"{separator}10=")
    message = Logged(
        _fields(text.rstrip().removesuffix(separator) if end < 0 else text[:end], separator), file, line
    )
    if end < 0 and 9 in message.tags:
        raise ValueError("the message is cut short: it has no CheckSum(10)")
    if message.get(8) not in _BEGIN_STRINGS:
        raise ValueError(f"Lasalle does not speak {message.get(8)}")
    for tag, name in ((35, "MsgType"), (49, "SenderCompID"), (56, "TargetCompID")):
        if not (message.get(tag) and message.get(tag).isascii() and message.get(tag).isprintable()):
            raise ValueError(f"the message has no readable {name}({tag})")
    message.time = message.stamp(52 if 52 in message.tags else 60)
    if not message.time and 52 in message.tags:
        raise ValueError(f"SendingTime(52) {message.get(52)[:40]!r} is not a time")
    for tag in _NUMBERS if message.type == "8" else ():
        if message.get(tag) and (message.price(tag) if tag == 31 else message.size(tag)) is None:
            raise ValueError(
                f"{tag}={message.get(tag)[:40]} is not a {'price' if tag == 31 else 'whole size'}"
            )
    if message.step == "fill" and not message.get(31):
        raise ValueError("the fill has no LastPx(31)")
    return message


@lru_cache(maxsize=1024)  # Most fields repeat, so the look-ahead's messages share them.
def _pair(field: str) -> tuple[int, str] | None:
    tag, _, value = field.partition("=")
    return (int(tag), value) if _TAG.match(field) else None


def _fields(text: str, separator: str) -> Pairs:
    pairs: Pairs = []
    for field in text.split(separator):
        if pair := _pair(field):
            pairs.append(pair)
        elif pairs[-1][0] in (58, 96, 355) or separator != "\x01":  # Free text may hold the separator.
            pairs[-1] = (pairs[-1][0], pairs[-1][1] + separator + field)
        else:
            raise ValueError(f"the field after tag {pairs[-1][0]} is not tag=value")
    return pairs
