"""The bytes that every blob is made of: records, and the numbers and texts inside them.

A record is a kind byte, a length and that many bytes, so a reader can step over those it does not
want. A count is LEB128; a number is a zigzagged count, of any size.
"""

from typing import Final

from librt.strings import BytesWriter, read_i64_le, write_i64_le, write_u16_le, write_u32_le
from mypy_extensions import i64, u8, u16, u32

from lasalle.engine.core.changes import Values
from lasalle.engine.terms.prices import UNBOUNDED
from lasalle.gateway.fix.packing import put_printable

_TWO_BYTE_COUNTS: Final = 1 << 14
_FOUR_BYTE_COUNTS: Final = 1 << 28
_GREATEST_SHORT: Final = 1 << 26
_LEAST_SHORT: Final = -_GREATEST_SHORT
_NO_BID: Final = -UNBOUNDED


def put_count(out: BytesWriter, count: int) -> None:
    if count < _FOUR_BYTE_COUNTS:
        _put_short_count(out, count)
    else:
        _put_long_count(out, count)


def _put_short_count(out: BytesWriter, count: i64) -> None:
    """One, two or four bytes at a stroke, since a count need not be in its shortest form."""
    if count < 128:
        out.append(u8(count))
    elif count < _TWO_BYTE_COUNTS:
        write_u16_le(out, u16(count & 0x7F | count << 1 & 0x7F00 | 0x80))
    else:
        spread = count & 0x7F | count << 1 & 0x7F00 | count << 2 & 0x7F0000 | count << 3 & 0x7F000000
        write_u32_le(out, u32(spread | 0x808080))


def _put_long_count(out: BytesWriter, count: int) -> None:
    while count > 127:
        out.append(u8(count & 127 | 128))
        count >>= 7
    out.append(u8(count))


def put_number(out: BytesWriter, number: int) -> None:
    _put_zigzag(out, number, 0)


def put_price(out: BytesWriter, price: int) -> None:
    """The two infinities are common, so they get the codes 0 and 1."""
    if price == UNBOUNDED:
        out.append(0)
    elif price == _NO_BID:
        out.append(1)
    else:
        _put_zigzag(out, price, 2)


def _put_zigzag(out: BytesWriter, number: int, offset: i64) -> None:
    if _LEAST_SHORT < number < _GREATEST_SHORT:
        short: i64 = number
        _put_short_count(out, (short << 1 ^ short >> 63) + offset)
    else:
        _put_long_zigzag(out, number, offset)


def _put_long_zigzag(out: BytesWriter, number: int, offset: int) -> None:
    _put_long_count(out, (2 * number if number >= 0 else -1 - 2 * number) + offset)


def put_bytes(out: BytesWriter, data: bytes) -> None:
    put_count(out, len(data))
    out.write(data)


def put_text(out: BytesWriter, text: str) -> None:
    start: i64 = len(out)
    put_count(out, len(text))
    if not put_printable(out, text):
        out.truncate(start)
        put_bytes(out, text.encode("utf-8", "surrogatepass"))  # JSON can spell half a surrogate pair


def put_value(out: BytesWriter, value: int | str) -> None:
    if isinstance(value, str):
        out.append(1)
        put_text(out, value)
    else:
        out.append(0)
        put_number(out, value)


def put_values(out: BytesWriter, values: Values) -> None:
    put_count(out, len(values))
    for value in values:
        put_value(out, value)


def begin(out: BytesWriter, kind: i64) -> i64:
    """Open a record. Pass what this returns to `end`."""
    out.append(u8(kind))
    out.append(0)
    out.append(0)
    return len(out)


def end(out: BytesWriter, start: i64) -> None:
    """Fill in the length. It takes two bytes even when one would do, so that nothing has to move."""
    length: i64 = len(out) - start
    if length < _TWO_BYTE_COUNTS:
        out[start - 2] = u8(length & 127 | 128)
        out[start - 1] = u8(length >> 7)
    else:
        _end_long(out, start)


def _end_long(out: BytesWriter, start: i64) -> None:
    body = out.getvalue()[start:]
    out.truncate(start - 2)
    put_bytes(out, body)


def take(out: BytesWriter) -> bytes:
    data = out.getvalue()
    out.truncate(0)
    return data


def id_key(order_id: int) -> bytes:
    """An order's ID as every record and index spells it, which lets SQLite search blobs for it."""
    out = BytesWriter()
    write_i64_le(out, order_id)
    return out.getvalue()


def text_key(text: str) -> bytes:
    out = BytesWriter()
    put_text(out, text)
    return out.getvalue()


class Reader:
    """Walks a blob: `while reader.next():` look at `kind`, and read as much of the record as is wanted."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.kind: i64 = 0
        self.start: i64 = 0  # of the record at hand
        self.at: i64 = 0
        self.stop: i64 = 0

    def next(self) -> bool:
        if self.stop >= len(self.data):
            return False
        self.seek(self.stop)
        return True

    def seek(self, start: i64) -> None:
        self.start = start
        self.kind = self.data[start]
        self.at = start + 1
        length: i64 = self.count()
        self.stop = self.at + length

    def starts_holding(self, key: bytes) -> list[int]:
        """Where each remaining record starts that holds the bytes of `key`."""
        starts: list[int] = []
        found = self.data.find(key, self.stop)
        while found >= 0 and self.next():
            if found < self.stop:
                starts.append(self.start)
                found = self.data.find(key, self.stop)
        return starts

    def more(self) -> bool:
        """Whether the record goes on. A later release may add to the end of any record."""
        return self.at < self.stop

    def count(self) -> int:
        byte: int = self.data[self.at]
        self.at += 1
        count = byte & 127
        shift = 7
        while byte > 127:
            byte = self.data[self.at]
            self.at += 1
            count |= (byte & 127) << shift
            shift += 7
        return count

    def number(self) -> int:
        return _unzigzag(self.count())

    def price(self) -> int:
        code = self.count()
        if code < 2:
            return -UNBOUNDED if code else UNBOUNDED
        return _unzigzag(code - 2)

    def fixed(self) -> int:
        self.at += 8
        return read_i64_le(self.data, self.at - 8)

    def blob(self) -> bytes:
        length: i64 = self.count()
        self.at += length
        return self.data[self.at - length : self.at]

    def text(self) -> str:
        return self.blob().decode("utf-8", "surrogatepass")

    def values(self) -> Values:
        values: Values = []
        for _ in range(self.count()):
            if self.count():
                values.append(self.text())
            else:
                values.append(self.number())
        return values


def _unzigzag(code: int) -> int:
    return -1 - (code >> 1) if code & 1 else code >> 1
