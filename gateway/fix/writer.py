"""Builds messages: a `Writer` makes the body, and a `Framer` wraps it for one counterparty.

A body is plain bytes, so one body can go to an order port and its drop copy. Header fields that
belong to the message and not to the session, such as DeliverToCompID(128), are written first in
the body: they then follow the rest of the header directly.
"""

import time
from collections.abc import Iterable
from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64

from lasalle.gateway.fix.packing import checksum, four_digits, put_number, put_packed, put_printable
from lasalle.gateway.fix.values import SECOND

_SOH: Final = 1
_MSG_TYPE_TAG: Final = 0x3D353301  # `|35=`, packed
_SEQ_NUM_TAG: Final = 0x3D343301  # `|34=`
_CHECKSUM_TAG: Final = 0x3D3031  # `10=`
_FIXED_HEADER_BYTES: Final = 8  # `35=`, `|34=` and one digit


def _put_text(out: BytesWriter, value: str) -> None:
    """Text stays text: an SOH, which would start another field, becomes `?`."""
    if not put_printable(out, value):
        out.write(value.encode("latin-1", "replace").replace(b"\x01", b"?"))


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
        point: i64 = len(out)
        put_number(out, now % SECOND + SECOND)  # The leading 1 keeps the zeros, and becomes the point.
        out[point] = 46
        out.truncate(point + 1 + decimals)
        return out.getvalue()


class Writer:
    """Appends fields in the order given. `finish` hands over the body and starts the next."""

    def __init__(self) -> None:
        self._out = BytesWriter()
        self._timestamps = Timestamps()

    def text(self, tag: i64, value: str) -> None:
        """Writes nothing for an empty value, which FIX does not allow."""
        if len(value) > 0:
            out = self._open(tag)
            _put_text(out, value)
            out.append(1)

    def char(self, tag: i64, code: i64) -> None:
        put_packed(self._open(tag), code | _SOH << 8, 2)

    def flag(self, tag: i64, value: bool) -> None:
        self.char(tag, 89 if value else 78)

    def integer(self, tag: i64, value: i64) -> None:
        out = self._open(tag)
        if value < 0:
            out.append(45)
            value = -value
        put_number(out, value)
        out.append(1)

    def price(self, tag: i64, value: i64) -> None:
        """Ten-thousandths, with two decimals or as many more as it takes: 68.20, 68.1785."""
        out = self._open(tag)
        if value < 0:
            out.append(45)
            value = -value
        dollars = value // 10_000
        fraction = value - dollars * 10_000
        put_number(out, dollars)
        decimals = four_digits(fraction)
        size: i64 = 5
        while size > 3 and decimals >> 8 * (size - 2) & 15 == 0:
            size -= 1
        put_packed(out, 46 | decimals << 8, size)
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
        if len(fields) > 0:
            self._out.write(fields)

    def finish(self) -> bytes:
        body = self._out.getvalue()
        self._out.truncate(0)
        return body

    def _open(self, tag: i64) -> BytesWriter:
        out = self._out
        put_number(out, tag)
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
        self._stamped_at: i64 = -1
        self._header_ending = b""
        self._header_sum: i64 = 0
        self._out = BytesWriter()
        self._timestamps = Timestamps()

    def frame(self, msg_type: str, seq: i64, now: i64, body: bytes, first_sent: bytes = b"") -> bytes:
        """A whole message. Given `first_sent`, its OrigSendingTime(122), it is a possible duplicate."""
        if now != self._stamped_at or len(first_sent) > 0:
            self._end_header(now, first_sent)
        ending = self._header_ending
        length: i64 = len(msg_type)
        length += i64(len(ending)) + i64(len(body)) + _FIXED_HEADER_BYTES
        more_digits: i64 = 10
        while more_digits <= seq:
            more_digits *= 10
            length += 1

        out = self._out
        out.truncate(0)
        out.write(self._begin)
        put_number(out, length)
        put_packed(out, _MSG_TYPE_TAG, 4)
        _put_text(out, msg_type)
        put_packed(out, _SEQ_NUM_TAG, 4)
        put_number(out, seq)
        total = self._header_sum + checksum(body, len(body))
        at: i64 = len(self._begin)
        while at < i64(len(out)):
            total += i64(out[at])
            at += 1
        out.write(ending)
        out.write(body)
        put_packed(out, _CHECKSUM_TAG | four_digits(total & 255) >> 8 << 24 | _SOH << 48, 7)
        return out.getvalue()

    def _end_header(self, now: i64, first_sent: bytes) -> None:
        """All that follows the sequence number is the same for a whole batch, but for copies."""
        copy = b"43=Y\x01122=" + first_sent + b"\x01" if first_sent else b""
        self._header_ending = b"".join([self._parties, copy, b"52=", self.stamp(now), b"\x01"])
        constant = self._begin + self._header_ending
        self._header_sum = checksum(constant, len(constant))
        self._stamped_at = -1 if first_sent else now

    def stamp(self, now: i64) -> bytes:
        """A time as this sender writes it."""
        return self._timestamps.text(now, self.decimals)
