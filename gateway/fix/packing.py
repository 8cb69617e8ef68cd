"""Up to eight bytes in one integer, the first byte lowest.

Compiled, a byte read or written costs about as much as eight at once, so the codec and the journal
work in these where they can. Nothing here relies on overflow: the source gives the same bytes.
"""

from typing import Final

from librt.strings import BytesWriter, read_i64_le, write_i64_le
from mypy_extensions import i64

ZEROS: Final = 0x3030303030303030

_EVEN_BYTES: Final = 0x00FF00FF00FF00FF
_SEVEN_SOHS: Final = 0x01010101010101
_SEVEN_LOWS: Final = 0x7F7F7F7F7F7F7F
_SEVEN_HIGHS: Final = 0x80808080808080


def put_packed(out: BytesWriter, packed: i64, size: i64) -> None:
    start: i64 = len(out)
    write_i64_le(out, packed)
    out.truncate(start + size)


def four_digits(value: i64) -> i64:
    """Of a number from 0 to 9,999. Both pairs are split at once, and multiplying stands in for dividing."""
    high = value * 5243 >> 19
    pairs = high | value - high * 100 << 16
    tens = pairs * 103 >> 10 & 0x000F000F
    return tens | pairs - tens * 10 << 8 | 0x30303030


def put_number(out: BytesWriter, value: i64) -> None:
    """One that is not negative."""
    if value < 10:
        put_packed(out, value + 48, 1)
    elif value < 100:
        put_packed(out, four_digits(value) >> 16, 2)
    elif value < 1000:
        put_packed(out, four_digits(value) >> 8, 3)
    else:
        _put_thousands(out, value)


def _put_thousands(out: BytesWriter, value: i64) -> None:
    high = value // 10_000
    if high > 0:
        put_number(out, high)
    put_packed(out, four_digits(value - high * 10_000), 4)


def put_printable(out: BytesWriter, text: str) -> bool:
    """Write a text if it is all printable ASCII; otherwise write nothing, and say False."""
    size: i64 = len(text)
    first: i64 = 0
    while first < size:
        count = size - first
        if count > 8:
            count = 8
        packed: i64 = 0
        at = first + count
        while at > first:
            at -= 1
            code: i64 = ord(text[at])
            if code < 32 or code > 126:
                out.truncate(i64(len(out)) - first)
                return False
            packed = packed << 8 | code
        put_packed(out, packed, count)
        first += 8
    return True


def next_soh(data: bytes, at: i64) -> i64:
    """Where the first SOH from `at` on is. There must be one, with seven bytes after it."""
    while True:
        word = read_i64_le(data, at) ^ _SEVEN_SOHS
        # The high bit of each byte that is now zero.
        marks = ~((word & _SEVEN_LOWS) + _SEVEN_LOWS | word) & _SEVEN_HIGHS
        if marks != 0:
            # Multiplying by the lowest mark slides that byte's place, 0 to 6, to a fixed position.
            return at + (((marks & -marks) >> 7) * 0x00010203040506 >> 48 & 7)
        at += 7


def are_digits(packed: i64) -> bool:
    """Whether all eight bytes are."""
    return packed & ~0x0F0F0F0F0F0F0F0F == ZEROS and (packed + 0x0606060606060606) & 0x4040404040404040 == 0


def two_digits(packed: i64) -> i64:
    """The number that the first two bytes spell."""
    return (packed & 15) * 10 + (packed >> 8 & 15)


def checksum(data: bytes, size: i64) -> i64:
    """The sum modulo 256 of the first `size` bytes: eight at a time, in four 16-bit lanes."""
    if size < 8:
        return sum(data[:size]) & 255
    lanes: i64 = 0
    at = size - 8
    while at > 0:
        lanes = (lanes + _in_lanes(read_i64_le(data, at))) & _EVEN_BYTES
        at -= 8
    # Shifting drops those of the first eight that have been counted.
    lanes = (lanes + _in_lanes(read_i64_le(data, 0) << -8 * at)) & _EVEN_BYTES
    return lanes + (lanes >> 16) + (lanes >> 32) + (lanes >> 48) & 255


def _in_lanes(packed: i64) -> i64:
    return (packed & _EVEN_BYTES) + (packed >> 8 & _EVEN_BYTES)
