"""The four ways we speak: two FIX versions in two dialects. A style is a number from 0 to 3."""

from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64, u8

from lasalle.engine.terms.reasons import Why
from lasalle.gateway.fix.packing import ZEROS, put_packed
from lasalle.gateway.fix.writer import Writer, body_of
from lasalle.gateway.ports.port import Port

STANDARD_42: Final = 0
STANDARD_44: Final = 1
CBOE_42: Final = 2
CBOE_44: Final = 3
STYLES: Final = 4

ORDER_ID_WIDTH: Final = 12
MAX_ID_DIGITS: Final = 12  # 36 ** 12 fits in 63 bits
NO_SYMBOL: Final = "[N/A]"

# AuctionType(30002) by `engine.events.AuctionType`. The letters are those of Cboe's auction feeds.
AUCTION_LETTERS: Final = b"-BBSSTCOP"
_EIGHT_PLACES: Final = 36**8


def style_of(port: Port) -> i64:
    return (CBOE_42 if port.cboe else STANDARD_42) + (1 if port.fix44 else 0)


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
