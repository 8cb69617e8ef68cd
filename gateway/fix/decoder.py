"""Cuts a byte stream into messages.

BodyLength(9) says where the trailer must be. One pass over the frame then notes where each field
lies. A data field is measured by the length field before it, so it may hold anything, `|10=` included.

A garbled message is skipped through the first trailer at or after its stated length, as other FIX
engines do; the gap that it leaves is recovered by the session.
"""

import re
from typing import Final

from librt.strings import read_i64_le
from librt.vecs import extend, vec
from mypy_extensions import i64, u8

from lasalle.gateway.fix.errors import Garbled, Oversized
from lasalle.gateway.fix.message import END, LAST_PLACE, ROW, SECRET_TAGS, SLOTS, START, Message
from lasalle.gateway.fix.packing import checksum, next_soh
from lasalle.gateway.fix.values import read_digits, read_integer

DEFAULT_MAX_BYTES: Final = 262_144

# Each data field up to FIX 5.0 SP2, and the field that gives its length.
LENGTH_TAGS: Final = {89: 93, 91: 90, 96: 95, 213: 212, 446: 445, 619: 618, 622: 621} | {
    tag: tag - 1 for tag in (*range(349, 366, 2), 1185, 1278, 1281, 1283, 1398, 1402, 1404, 1469)
}
_TRAITS_BELOW: Final = 1470
_DATA: Final = 1
_SECRET: Final = 2
_TRAITS: Final = bytes(
    [_DATA * (tag in LENGTH_TAGS) + _SECRET * (tag in SECRET_TAGS) for tag in range(_TRAITS_BELOW)]
)
_BEGIN: Final = b"8=FIX"
_ODD_TAG: Final = re.compile(rb"(-?[0-9]{1,9})=")
TRAILER_BYTES: Final = 7
_LONGEST_PREAMBLE: Final = 48
_BLANK_ROWS: Final = vec[i64]([0] * (28 * ROW))  # Enough for most messages.
_BLANK_INDEX: Final = vec[u8]([0] * SLOTS)


class Decoder:
    """Feed it what arrives, then call `next` until it returns None."""

    def __init__(self, max_bytes: i64 = DEFAULT_MAX_BYTES) -> None:
        self.max_bytes = max_bytes
        self._buffer = b""
        self._at: i64 = 0

    def feed(self, data: bytes) -> None:
        self._buffer = data if self._at == len(self._buffer) else self._buffer[self._at :] + data
        self._at = 0

    def next(self) -> Message | None:
        """The next whole message. After `Garbled` carry on; after `Oversized` hang up."""
        frame = self.next_frame()
        return None if frame is None else parse(frame)

    def next_frame(self) -> bytes | None:
        """The same, not yet parsed."""
        buffer = self._buffer
        start = self._at
        size: i64 = len(buffer)
        if start == size:
            return None
        if size - start < 5 or not _begins(buffer, start):
            return self._skip_to_begin_string()

        # 8=FIX.4.2|9=123|
        limit = start + _LONGEST_PREAMBLE
        if limit > size:
            limit = size
        length_at = body = _after_soh(buffer, start + 5, limit)
        if length_at > 0:
            body = _after_soh(buffer, length_at, limit)
        if body < 0 and size < start + _LONGEST_PREAMBLE:
            return None
        length: i64 = -1
        if body > length_at + 3 and buffer[length_at] == 57 and buffer[length_at + 1] == 61:
            length = read_integer(buffer, length_at + 2, body - 1)
        if length < 0:
            self._at = start + 1
            self._at = self._find_begin_string()
            raise Garbled("BodyLength(9) must be the second field, and a number")

        trailer = body + length
        end = trailer + TRAILER_BYTES
        if end - start > self.max_bytes:
            raise Oversized(f"Message of {end - start} bytes is above the limit of {self.max_bytes}")
        if end > size:
            return None
        if not _is_trailer(buffer, trailer):
            return self._skip_to_trailer(trailer - 1)
        self._at = end
        return buffer[start:end]

    def _find_begin_string(self) -> i64:
        """Where the next message starts, or may start once more bytes have come."""
        buffer = self._buffer
        found: i64 = buffer.find(_BEGIN, self._at)
        if found >= 0:
            return found
        found = max(self._at, len(buffer) - 4)
        while not _BEGIN.startswith(buffer[found:]):
            found += 1
        return found

    def _skip_to_begin_string(self) -> bytes | None:
        start = self._at
        self._at = self._find_begin_string()
        if self._buffer[start : self._at].strip():  # Line ends between messages are harmless.
            raise Garbled("A message must start with BeginString(8)")
        return self.next_frame() if self._at > start else None

    def _skip_to_trailer(self, at: i64) -> bytes | None:
        buffer = self._buffer
        trailer: i64 = buffer.find(b"\x0110=", at)
        end = _after_soh(buffer, trailer + 4, len(buffer)) if trailer >= 0 else -1
        if end < 0:
            if len(buffer) - self._at > self.max_bytes:
                raise Oversized(f"No CheckSum(10) within the limit of {self.max_bytes} bytes")
            return None
        self._at = end
        raise Garbled("BodyLength(9) does not lead to a three-digit CheckSum(10)")


def decode(data: bytes) -> list[Message]:
    """Every whole message in some bytes that are known to be sound, such as our own output."""
    decoder = Decoder(len(data))
    decoder.feed(data)
    messages: list[Message] = []
    while (message := decoder.next()) is not None:
        messages.append(message)
    return messages


def _begins(buffer: bytes, at: i64) -> bool:
    return (
        buffer[at] == 56
        and buffer[at + 1] == 61
        and buffer[at + 2] == 70
        and buffer[at + 3] == 73
        and buffer[at + 4] == 88
    )


def _is_trailer(buffer: bytes, at: i64) -> bool:
    return (
        buffer[at - 1] == 1
        and buffer[at] == 49
        and buffer[at + 1] == 48
        and buffer[at + 2] == 61
        and buffer[at + 6] == 1
    )


def _after_soh(buffer: bytes, at: i64, limit: i64) -> i64:
    while at < limit:
        at += 1
        if buffer[at - 1] == 1:
            return at
    return -1


def parse(raw: bytes) -> Message:
    """Index a frame that is known to end in `|10=nnn|`, which stops every scan in here."""
    size: i64 = len(raw)
    trailer = size - TRAILER_BYTES
    rows = _BLANK_ROWS[:]
    index = _BLANK_INDEX[:]
    has_secret = False
    row: i64 = 0
    place: u8 = 0
    at: i64 = 0
    while at <= trailer:
        tag: i64 = 10
        start = at + 3
        if at < trailer:
            tag, start = _read_tag(raw, at)
        at = start
        if 0 <= tag < _TRAITS_BELOW and _TRAITS[tag] != 0:
            has_secret = has_secret or _TRAITS[tag] & _SECRET != 0
            at += _data_length(raw, rows, row - ROW, tag)
            if at >= trailer or raw[at] != 1:
                raise Garbled(f"Data field {tag} is not as long as tag {LENGTH_TAGS[tag]} says")
        at = next_soh(raw, at) if at < trailer else size - 1
        if row == len(rows):
            rows = extend(rows, vec[i64]([0] * row))
        rows[row] = tag
        rows[row + START] = start
        rows[row + END] = at
        row += ROW
        if place < LAST_PLACE:
            place += 1
        if index[tag & (SLOTS - 1)] == 0:
            index[tag & (SLOTS - 1)] = place
        at += 1
    check_sum(raw)
    if rows[2 * ROW] != 35:
        raise Garbled("MsgType(35) must be the third field")
    msg_type = raw[rows[2 * ROW + START] : rows[2 * ROW + END]].decode("latin-1")
    return Message(raw, msg_type, rows, index, row, has_secret)


def check_sum(raw: bytes) -> None:
    trailer = i64(len(raw)) - TRAILER_BYTES
    total = checksum(raw, trailer)
    if read_digits(raw, trailer + 3, 3) != total:
        raise Garbled(f"CheckSum(10) should be {total:03}")


def _read_tag(raw: bytes, first: i64) -> tuple[i64, i64]:
    """The tag that starts at `first`, and where its value starts."""
    packed = read_i64_le(raw, first)
    tag: i64 = 0
    at = first
    while 48 <= packed & 255 <= 57:
        tag = tag * 10 + (packed & 15)
        packed >>= 8
        at += 1
    if packed & 255 == 61 and at > first:
        return tag, at + 1
    return _read_odd_tag(raw, first)


def _read_odd_tag(raw: bytes, first: i64) -> tuple[i64, i64]:
    """A long or negative tag is invalid, but not garbled: it earns a Reject."""
    found = _ODD_TAG.match(raw, first)
    if found is None:
        raise Garbled(f"Byte {first} does not start a tag=value field")
    return int(found[1]), found.end()


def _data_length(raw: bytes, rows: vec[i64], row: i64, tag: i64) -> i64:
    """The length that `row` states for the data field after it. Without one it ends at the next SOH."""
    if tag in LENGTH_TAGS and rows[row] == LENGTH_TAGS[tag]:
        length = read_integer(raw, rows[row + START], rows[row + END])
        if length >= 0:
            return length
    start: i64 = raw.index(b"=", rows[row + END]) + 1
    return i64(raw.index(b"\x01", start)) - start
