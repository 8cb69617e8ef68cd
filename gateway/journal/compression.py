"""A burst's blobs are compressed: they shrink to about a fifth, in less time than the writing saved.

No record is of kind 0, so that byte marks a compressed blob. An LZ4 frame follows it.
"""

from typing import Final

from lz4 import frame

MARK: Final = b"\0"
SMALLEST_COMPRESSED: Final = 1 << 13  # A page, which SQLite writes whole however little it holds.


def compress(blob: bytes) -> bytes:
    if len(blob) < SMALLEST_COMPRESSED:
        return blob
    compressed: bytes = frame.compress(blob)
    return MARK + compressed


def expand(stored: bytes) -> bytes:
    if not stored.startswith(MARK):
        return stored
    blob: bytes = frame.decompress(memoryview(stored)[1:])
    return blob
