"""A batch as it is stored: its number, the lengths of its three blobs, the blobs, and a CRC-32 of it all."""

import struct
from typing import Final, Literal

from zlib_ng.zlib_ng import crc32

Column = Literal["state", "steps", "traffic"]
COLUMNS: Final[tuple[Column, ...]] = ("state", "steps", "traffic")

_HEADER: Final = struct.Struct("<4Q")
_CHECK: Final = struct.Struct("<I")


def pack(number: int, state: bytes, steps: bytes, traffic: bytes) -> list[bytes]:
    body = b"".join((_HEADER.pack(number, len(state), len(steps), len(traffic)), state, steps, traffic))
    return [body, _CHECK.pack(crc32(body))]


class Batch:
    """One that lies in `data`, where its header starts."""

    def __init__(self, data: bytes, start: int) -> None:
        number, state, steps, traffic = _HEADER.unpack_from(data, start)
        self.number: int = number
        self._data = data
        self._start = start
        at = start + _HEADER.size
        self._edges: list[int] = [at, at + state, at + state + steps, at + state + steps + traffic]
        self.end: int = self._edges[3] + _CHECK.size

    def is_sound(self) -> bool:
        if self.end > len(self._data):
            return False
        body = memoryview(self._data)[self._start : self._edges[3]]
        return bool(crc32(body) == _CHECK.unpack_from(self._data, self._edges[3])[0])

    def blob(self, column: Column) -> bytes:
        place = COLUMNS.index(column)
        return self._data[self._edges[place] : self._edges[place + 1]]

    def packed(self) -> bytes:
        return self._data[self._start : self.end]


def unpack(data: bytes) -> list[Batch]:
    """As far as they are whole and consecutive. Beyond that lies a torn write, or a file's earlier use."""
    batches: list[Batch] = []
    at = 0
    while at + _HEADER.size <= len(data):
        batch = Batch(data, at)
        if (batches and batch.number != batches[-1].number + 1) or not batch.is_sound():
            break
        batches.append(batch)
        at = batch.end
    return batches
