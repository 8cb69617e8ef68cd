"""The traffic blob: everything that came in or went out, in the order it did."""

from typing import Final

from librt.strings import BytesWriter, write_i64_le

from lasalle.engine.terms.reasons import Why
from lasalle.gateway.fix.message import Message
from lasalle.gateway.journal.records import Reader, begin, end, put_bytes, put_count
from lasalle.gateway.journal.whys import put_why

RECEIVED: Final = 1  # an application message that went to the exchange
HEARD: Final = 2  # any other inbound message
SENT: Final = 3
REPEATED: Final = 4  # resent copies and gap fills
COMMAND: Final = 5  # one that did not come from a FIX message
IDENTITY: Final = 6  # as in the state blob; here it marks the place of a logon or a disconnect


def put_received(out: BytesWriter, port: int, message: Message, now: int, refusal: Why | None) -> None:
    start = begin(out, RECEIVED)
    put_count(out, port)
    write_i64_le(out, now)
    put_why(out, refusal)
    put_bytes(out, message.redacted())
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


def gather_sent(traffic: bytes, port: int, epoch: int, first: int, last: int, frames: list[bytes]) -> None:
    """Add to `frames` those that the port was sent with sequence numbers from `first` to `last`."""
    reader = Reader(traffic)
    while reader.next():
        is_ours = reader.kind == SENT and reader.count() == port and reader.count() == epoch
        if is_ours and first <= reader.count() <= last:
            frames.append(reader.blob())
