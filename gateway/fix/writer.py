"""Builds messages: a `Writer` makes the body, and a `Framer` wraps it for one counterparty.

A body is plain bytes, so one body can go to an order port and its drop copy. Header fields that
belong to the message and not to the session, such as DeliverToCompID(128), are written first in
the body: they then follow the rest of the header directly.

mypyc inlines `BytesWriter.append` only for a literal or a `u8`; anything else is a Python call.
"""

import time
from collections.abc import Iterable
from typing import Final

from librt.strings import BytesWriter, read_i64_le, read_u16_le, write_u16_le
from mypy_extensions import i64, u8

from gateway.fix.values import SECOND

_EVEN_BYTES: Final = 0x00FF00FF00FF00FF
_THREE_DIGITS: Final = b"".join([b"%03d" % number for number in range(1000)])


def checksum(data: bytes, size: i64 = -1) -> i64:
    """The sum modulo 256 of the first `size` bytes, or all: eight at a time, in four 16-bit lanes."""
    if size < 0:
        size = len(data)
    lanes: i64 = 0
    at: i64 = 0
    while at + 8 <= size:
        word = read_i64_le(data, at)
        lanes = (lanes + (word & _EVEN_BYTES) + ((word >> 8) & _EVEN_BYTES)) & _EVEN_BYTES
        at += 8
    total = lanes + (lanes >> 16) + (lanes >> 32) + (lanes >> 48)
    while at < size:
        total += data[at]
        at += 1
    return total & 255


def _put_number(out: BytesWriter, value: i64) -> None:
    """A number that is not negative."""
    if value < 10:
        out.append(u8(value + 48))
    elif value < 100:
        _put_two_digits(out, value)
    elif value < 1000:
        _put_three_digits(out, value)
    else:
        _put_thousands(out, value)


def _put_thousands(out: BytesWriter, value: i64) -> None:
    high = value // 1000
    _put_number(out, high)
    _put_three_digits(out, value - high * 1000)


def _put_two_digits(out: BytesWriter, value: i64) -> None:
    write_u16_le(out, read_u16_le(_THREE_DIGITS, 3 * value + 1))


def _put_three_digits(out: BytesWriter, value: i64) -> None:
    out.append(u8(_THREE_DIGITS[3 * value]))
    _put_two_digits(out, value)


def _put_text(out: BytesWriter, value: str) -> None:
    """Text stays text: an SOH, which would start another field, becomes `?`."""
    size: i64 = len(value)
    for at in range(size):
        code: i64 = ord(value[at])
        if code == 1 or code > 255:
            code = 63
        out.append(u8(code))


class Timestamps:
    """Prints UTC timestamps. A batch has one time, and the calendar changes once a second."""

    def __init__(self) -> None:
        self._second: i64 = -1
        self._to_the_second = b""
        self._now: i64 = -1
        self._decimals: i64 = 0
        self._text = b""
        self._out = BytesWriter()

    def text(self, now: i64, decimals: i64) -> bytes:
        if now != self._now or decimals != self._decimals:
            self._now = now
            self._decimals = decimals
            self._text = self._print(now, decimals)
        return self._text

    def _print(self, now: i64, decimals: i64) -> bytes:
        second = now // SECOND
        if second != self._second:
            self._second = second
            self._to_the_second = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(second)).encode()
        if decimals == 0:
            return self._to_the_second
        out = self._out
        out.truncate(0)
        out.write(self._to_the_second)
        out.append(46)
        fraction = now - second * SECOND
        _put_three_digits(out, fraction // 1_000_000)
        if decimals > 3:
            _put_three_digits(out, fraction // 1000 % 1000)
        if decimals > 6:
            _put_three_digits(out, fraction % 1000)
        return out.getvalue()


class Writer:
    """Appends fields in the order given. `finish` hands over the body and starts the next."""

    def __init__(self) -> None:
        self._out = BytesWriter()
        self._timestamps = Timestamps()

    def text(self, tag: i64, value: str) -> None:
        """Writes nothing for an empty value, which FIX does not allow."""
        if value:
            out = self._open(tag)
            _put_text(out, value)
            out.append(1)

    def char(self, tag: i64, code: i64) -> None:
        out = self._open(tag)
        out.append(u8(code))
        out.append(1)

    def flag(self, tag: i64, value: bool) -> None:
        self.char(tag, 89 if value else 78)

    def integer(self, tag: i64, value: i64) -> None:
        out = self._open(tag)
        if value < 0:
            out.append(45)
            value = -value
        _put_number(out, value)
        out.append(1)

    def price(self, tag: i64, value: i64) -> None:
        """Ten-thousandths, with two decimals or as many more as it takes: 68.20, 68.1785."""
        out = self._open(tag)
        if value < 0:
            out.append(45)
            value = -value
        dollars = value // 10_000
        fraction = value - dollars * 10_000
        _put_number(out, dollars)
        out.append(46)
        cents = fraction // 100
        rest = fraction - cents * 100
        _put_two_digits(out, cents)
        if rest % 10 != 0:
            _put_two_digits(out, rest)
        elif rest != 0:
            _put_number(out, rest // 10)
        out.append(1)

    def timestamp(self, tag: i64, now: i64, decimals: i64 = 3) -> None:
        """Nanoseconds since 1970, cut to 0, 3, 6 or 9 decimals."""
        out = self._open(tag)
        out.write(self._timestamps.text(now, decimals))
        out.append(1)

    def data(self, length_tag: i64, tag: i64, value: bytes) -> None:
        self.integer(length_tag, len(value))
        out = self._open(tag)
        out.write(value)
        out.append(1)

    def raw(self, fields: bytes) -> None:
        """Whole fields written earlier, such as an instrument's, each with its SOH."""
        self._out.write(fields)

    def finish(self) -> bytes:
        body = self._out.getvalue()
        self._out.truncate(0)
        return body

    def _open(self, tag: i64) -> BytesWriter:
        out = self._out
        _put_number(out, tag)
        out.append(61)
        return out


def body_of(fields: Iterable[tuple[int, object]]) -> bytes:
    """A body from (tag, value) pairs, for the paths where speed does not matter."""
    writer = Writer()
    for tag, value in fields:
        writer.text(tag, str(value))
    return writer.finish()


class Framer:
    """Wraps bodies in one sender's header and trailer.

    SendingTime(52) ends the header, which lets a resend find the original body again.
    """

    def __init__(
        self, begin_string: str, sender: str, target: str, sender_sub: str = "", target_sub: str = ""
    ) -> None:
        self.decimals: i64 = 3
        self._begin = f"8={begin_string}\x019=".encode("latin-1")
        self._parties = b"\x01" + body_of([(49, sender), (50, sender_sub), (56, target), (57, target_sub)])
        self._out = BytesWriter()
        self._timestamps = Timestamps()

    def frame(self, msg_type: str, seq: i64, now: i64, body: bytes, first_sent: bytes = b"") -> bytes:
        """A whole message. Given `first_sent`, its OrigSendingTime(122), it is a possible duplicate."""
        stamp = self.stamp(now)
        # The rest of the header is 12 bytes with a one-digit sequence number; 43 and 122 add 10.
        length: i64 = len(msg_type) + len(self._parties) + len(stamp) + len(body) + 12
        rest = seq
        while rest >= 10:
            rest //= 10
            length += 1
        if first_sent:
            length += len(first_sent) + 10

        out = self._out
        out.truncate(0)
        out.write(self._begin)
        _put_number(out, length)
        out.write(b"\x0135=")
        _put_text(out, msg_type)
        out.write(b"\x0134=")
        _put_number(out, seq)
        out.write(self._parties)
        if first_sent:
            out.write(b"43=Y\x01122=")
            out.write(first_sent)
            out.append(1)
        out.write(b"52=")
        out.write(stamp)
        out.append(1)
        out.write(body)
        total = checksum(out.getvalue())
        out.write(b"10=")
        _put_three_digits(out, total)
        out.append(1)
        return out.getvalue()

    def stamp(self, now: i64) -> bytes:
        """A time as this sender writes it."""
        return self._timestamps.text(now, self.decimals)
