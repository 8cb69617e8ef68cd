"""The messages in stored traffic, both ways, in the order that the exchange handled them."""

from collections import OrderedDict
from collections.abc import Collection, Iterable, Iterator
from typing import Final, NamedTuple

from lasalle.gateway.fix.decoder import decode
from lasalle.gateway.history.entries import Heard, Received, Repeated, Sent, entries

_MAX_HELD: Final = 100_000


class Passage(NamedTuple):
    port: int
    inbound: bool
    frame: bytes


def passages(blobs: Iterable[bytes], port_numbers: Collection[int]) -> Iterator[Passage]:
    # A message that arrives during a sequence gap is stored then, and again when its turn comes.
    heard: OrderedDict[int, None] = OrderedDict()
    for blob in blobs:
        for entry in entries(blob):
            if not isinstance(entry, Received | Heard | Sent | Repeated) or entry.port not in port_numbers:
                continue
            if isinstance(entry, Heard):
                heard[hash(entry.frame)] = None
                if len(heard) > _MAX_HELD:
                    heard.popitem(last=False)
            if isinstance(entry, Received) and hash(entry.frame) in heard:
                del heard[hash(entry.frame)]
            elif isinstance(entry, Repeated):
                yield from (Passage(entry.port, False, message.raw) for message in decode(entry.frame))
            else:
                yield Passage(entry.port, not isinstance(entry, Sent), entry.frame)
