"""The number of the last batch stored, kept beside the journal.

A missing or damaged end of the tail, or of SQLite's write-ahead log, looks like a commit that never
finished, and would be dropped in silence. Clients may have been told of those batches, and their IDs would
be used again. This number is how a start notices. It is a mapped word, so setting it costs no system call.
"""

import mmap
import os
import struct
from pathlib import Path
from typing import Final

WATERMARK_FILE: Final = "last-batch"

_WORD: Final = struct.Struct("<q")


class Watermark:
    def __init__(self, folder: Path) -> None:
        """Raises `OSError`. A new one stands at 0."""
        self.path = folder / WATERMARK_FILE
        descriptor = os.open(self.path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            if os.fstat(descriptor).st_size < _WORD.size:
                os.write(descriptor, _WORD.pack(0))  # A hole could find the disk full when first written.
            self._word = mmap.mmap(descriptor, _WORD.size)
        finally:
            os.close(descriptor)

    def get(self) -> int:
        batch: int = _WORD.unpack_from(self._word)[0]
        return batch

    def set(self, batch: int) -> None:
        _WORD.pack_into(self._word, 0, batch)

    def close(self) -> None:
        self._word.close()
