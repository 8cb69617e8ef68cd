"""The traffic blob: everything that came in or went out, in the order it did."""

from typing import Final

from librt.strings import BytesWriter, write_i64_le
from mypy_extensions import i64

from engine.changes import Values
from engine.reasons import Why
from gateway.fix.decoder import LENGTH_TAGS
from gateway.fix.message import ROW, SECRET_TAGS, Message, tag_bit
from gateway.fix.writer import body_of, checksum
from gateway.journal.records import Reader, begin, end, put_bytes, put_count, put_values
from gateway.journal.whys import put_why

RECEIVED: Final = 1  # an application message that went to the exchange
HEARD: Final = 2  # any other inbound message
SENT: Final = 3
REPEATED: Final = 4  # resent copies and gap fills
COMMAND: Final = 5  # one that did not come from a FIX message
IDENTITY: Final = 6

_SECRET_BITS: Final = sum({1 << (tag % 61) for tag in SECRET_TAGS})
_HIDDEN: Final = "***"


def put_received(out: BytesWriter, port: int, message: Message, now: int, refusal: Why | None) -> None:
    start = begin(out, RECEIVED)
    put_count(out, port)
    write_i64_le(out, now)
    put_why(out, refusal)
    put_bytes(out, without_secrets(message))
    end(out, start)


def put_unnumbered(out: BytesWriter, kind: int, port: int, data: bytes) -> None:
    """A HEARD or REPEATED record."""
    start = begin(out, kind)
    put_count(out, port)
    put_bytes(out, data)
    end(out, start)


def put_sent(out: BytesWriter, port: int, epoch: int, seq: int, frames: list[bytes]) -> None:
    for frame in frames:
        start = begin(out, SENT)
        put_count(out, port)
        put_count(out, epoch)
        put_count(out, seq)
        put_bytes(out, frame)
        end(out, start)
        seq += 1


def put_command(out: BytesWriter, document: bytes, now: int) -> None:
    start = begin(out, COMMAND)
    write_i64_le(out, now)
    put_bytes(out, document)
    end(out, start)


def put_identity(out: BytesWriter, port: int, identity: Values) -> None:
    start = begin(out, IDENTITY)
    put_count(out, port)
    put_values(out, identity)
    end(out, start)


def gather_sent(traffic: bytes, port: int, epoch: int, first: int, last: int, frames: list[bytes]) -> None:
    """Add to `frames` those that the port was sent with sequence numbers from `first` to `last`."""
    reader = Reader(traffic)
    while reader.next():
        is_ours = reader.kind == SENT and reader.count() == port and reader.count() == epoch
        if is_ours and first <= reader.count() <= last:
            frames.append(reader.blob())


def without_secrets(message: Message) -> bytes:
    """The message's bytes or, if it holds a password, a well-formed message with `***` in its place."""
    if message.bits & _SECRET_BITS == 0:
        return message.raw
    row = message.first
    while row < message.stop:
        if _is_secret(message.rows[row]):
            return _masked(message.pairs())
        row += ROW
    return message.raw


def _is_secret(tag: i64) -> bool:
    return tag_bit(tag) & _SECRET_BITS != 0 and tag in SECRET_TAGS


def _masked(pairs: list[tuple[int, str]]) -> bytes:
    replaced = dict.fromkeys(SECRET_TAGS, _HIDDEN)
    replaced.update({LENGTH_TAGS[tag]: str(len(_HIDDEN)) for tag in SECRET_TAGS if tag in LENGTH_TAGS})
    body = body_of([(tag, replaced.get(tag, value)) for tag, value in pairs[2:-1]])
    frame = body_of([pairs[0], (9, len(body))]) + body
    return frame + b"10=%03d\x01" % checksum(frame)
