"""Segments: the index of the batches, and the unit in which old ones are dropped.

A row for each message would cost more than matching it does. Instead, about once a megabyte, one
row sums up the batches since the last: the OrderIDs and ClOrdIDs that they mention, and how far each
port's outbound sequence had come. A port's position only ever rises, so bisection finds the
segment that holds any message.
"""

import struct
import time
from bisect import bisect_right
from collections.abc import Iterable
from typing import Final

from lasalle.gateway.journal.state import StoredPort
from lasalle.gateway.journal.store import Segment, Store
from lasalle.gateway.journal.traffic import gather_sent

_POSITION: Final = struct.Struct("<IIq")  # port, epoch, next outbound sequence number
_DAY_S: Final = 86_400


class Segments:
    """The sealed segments, oldest first. Holds some 200 bytes for each megabyte of journal."""

    def __init__(self, store: Store, keep_bytes: int, keep_days: int) -> None:
        self.keep_bytes = keep_bytes
        self._keep_s = keep_days * _DAY_S
        self._store = store
        self._sealed = store.segments()
        self._bytes = sum(segment.size for segment in self._sealed)
        self.open_from = self._sealed[-1].last_batch + 1 if self._sealed else store.first_batch()

    def seal(self, last_batch: int, size: int, ports: Iterable[StoredPort], keys: bytes | None) -> None:
        """Close the open segment. Without `keys`, every search will read it."""
        positions = b"".join([_POSITION.pack(port.number, port.epoch, port.next_out) for port in ports])
        size += len(positions) + len(keys or b"")
        segment = Segment(self.open_from, last_batch, size, int(time.time()))
        self._store.add_segment(segment, positions, keys)
        self._sealed.append(segment)
        self._bytes += size
        self.open_from = last_batch + 1

    def frames(self, port: int, epoch: int, first: int, last: int) -> list[bytes]:
        """What the port was sent in a range of sequence numbers, less what retention has dropped."""
        frames: list[bytes] = []
        index = 0
        while first <= last:
            index = bisect_right(self._sealed, (epoch, first), index, key=lambda s: self._position(s, port))
            if index == len(self._sealed):
                batches, following = (self.open_from, self._store.last_batch()), last + 1
            else:
                segment = self._sealed[index]
                end_epoch, next_out = self._position(segment, port)
                batches = (segment.first_batch, segment.last_batch)
                following = next_out if end_epoch == epoch else last + 1
            for _, traffic in self._store.blobs("traffic", *batches):
                gather_sent(traffic, port, epoch, first, last, frames)
            first = following
        return frames

    def _position(self, segment: Segment, port: int) -> tuple[int, int]:
        """The port's epoch and next sequence number at the segment's end. Ports are in order of number."""
        positions = self._store.positions(segment.last_batch)
        places = range(0, len(positions), _POSITION.size)
        index = bisect_right(places, port, key=lambda at: _POSITION.unpack_from(positions, at)[0]) - 1
        number, epoch, next_out = (
            _POSITION.unpack_from(positions, places[index]) if index >= 0 else (-1, 0, 0)
        )
        return (epoch, next_out) if number == port else (0, 0)

    def expired_through(self) -> int:
        """The last batch of the oldest segment, if retention says that it should go; otherwise 0."""
        if self._sealed:
            oldest = self._sealed[0]
            if self._bytes > self.keep_bytes or oldest.sealed_at < time.time() - self._keep_s:
                return oldest.last_batch
        return 0

    def drop_oldest(self) -> None:
        self._store.drop_through(self._sealed[0].last_batch)
        self._bytes -= self._sealed.pop(0).size
