"""The ways we speak: a `Style` is one FIX version in one dialect, as the definition's layouts describe it.

A writer never asks which version it writes. It asks `style.has("8", 851)` or `style.takes("59=7")`.
"""

from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64, u8

from lasalle.engine.terms.reasons import Why
from lasalle.gateway.dialect.definition import NAMING, VALUES, replies
from lasalle.gateway.fix.dictionary import Member
from lasalle.gateway.fix.layouts import applies, read_layout
from lasalle.gateway.fix.packing import ZEROS, put_packed
from lasalle.gateway.fix.standard import VERSIONS, Version
from lasalle.gateway.fix.writer import Writer, body_of
from lasalle.gateway.ports.port import Port

STYLES: Final = 2 * len(VERSIONS)

ORDER_ID_WIDTH: Final = 12
MAX_ID_DIGITS: Final = 12  # 36 ** 12 fits in 63 bits
NO_SYMBOL: Final = "[N/A]"

# AuctionType(30002) by `engine.events.AuctionType`. The letters are those of Cboe's auction feeds.
AUCTION_LETTERS: Final = b"-BBSSTCOPQ"
_EIGHT_PLACES: Final = 36**8


class Style:
    def __init__(self, version: Version, cboe: bool) -> None:
        speakers = [version.name, "cboe"] if cboe else [version.name]
        self.index: i64 = 2 * version.index + (1 if cboe else 0)  # Below `STYLES`.
        self.cboe = cboe
        self.naming = [member.tag for member in read_layout(NAMING, speakers)]
        self._values = {value: applies(marks, speakers) for value, marks in VALUES.items()}
        self._tags: dict[str, list[int]] = {}
        self._entries: dict[tuple[str, int], list[int]] = {}
        for message in replies(version.id, cboe):
            self._tags[message.msg_type] = self._note(message.msg_type, message.members)

        # What every execution report must know.
        self.has_exec_trans_type = self.has("8", 20)  # If so, ExecType(150) has no F or I.
        self.has_liquidity = self.has("8", 851)

    def has(self, msg_type: str, tag: int) -> bool:
        """Whether the message has the tag, in a group or not."""
        return tag in self._tags[msg_type]

    def entry(self, msg_type: str, count_tag: int) -> list[int]:
        """The tags of one entry of a group, in order; none if the message has no such group."""
        return self._entries.get((msg_type, count_tag), [])

    def takes(self, field: str) -> bool:
        """For a `tag=value` in the definition's `VALUES`."""
        return self._values[field]

    def _note(self, msg_type: str, members: list[Member]) -> list[int]:
        tags = [member.tag for member in members]
        for member in members:
            if member.entry:
                self._entries[msg_type, member.tag] = [inner.tag for inner in member.entry]
                tags += self._note(msg_type, member.entry)
        return tags


_STYLES: Final[list[Style | None]] = [None] * STYLES


def style_of(port: Port) -> Style:
    index = 2 * port.version.index + (1 if port.cboe else 0)
    style = _STYLES[index]
    if style is None:
        style = _STYLES[index] = Style(port.version, port.cboe)
    return style


def read_base36(text: str) -> int:
    """An OrderID(37) or AuctionId(9370); 0 if the text cannot be one."""
    if text.isascii() and text.isalnum() and len(text) <= MAX_ID_DIGITS:
        return int(text, 36)
    return 0


class BodyWriter(Writer):
    def __init__(self) -> None:
        super().__init__()
        self._last_why: Why | None = None
        self._last_text = b""

    def base36(self, tag: i64, prefix: i64, number: i64, width: i64) -> None:
        """`prefix` is the code of a character to put first, or 0."""
        out = self._open(tag)
        if prefix != 0:
            out.append(u8(prefix))
        _put_base36(out, number, width)
        out.append(1)

    def why(self, why: Why | None) -> None:
        if why is not None:
            if why is not self._last_why:  # Most that are sent say the same: "user requested".
                self._last_why = why
                self._last_text = body_of([(58, why.text())])
            self.raw(self._last_text)

    def side(self, tag: i64, side: i64) -> None:
        self.char(tag, 49 if side > 0 else 50)


def _put_base36(out: BytesWriter, number: i64, width: i64) -> None:
    if number >= _EIGHT_PLACES:
        _put_base36(out, number // _EIGHT_PLACES, width - 8)
        number %= _EIGHT_PLACES
        width = 8
    packed: i64 = 0
    size: i64 = 0
    while number > 0:
        high = number // 36
        code = number - high * 36 + 48
        if code > 57:
            code += 7  # A follows 9.
        packed = packed << 8 | code
        size += 1
        number = high
    if width > 8:
        put_packed(out, ZEROS, width - 8)
        width = 8
    if width > size:
        put_packed(out, ZEROS, width - size)
    put_packed(out, packed, size)
