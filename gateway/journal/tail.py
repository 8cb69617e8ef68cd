"""The newest batches, in a few plain files that are written over in turn.

A commit is one write to pages that the kernel already has, which a killed process cannot take back. A file
holds one segment, and is free again once that is in the database.
"""

import fcntl
import os
from pathlib import Path
from typing import Final

from lasalle.gateway.journal.batches import Batch, unpack

FILES: Final = 4
_KEPT_BYTES: Final = 1 << 22  # One huge batch does not leave a huge file.


class Tail:
    """Raises `OSError`. Make one only once all that the files held is in the database."""

    def __init__(self, database: Path, syncs: bool) -> None:
        self._syncs = syncs
        self._files: list[int] = []
        self._turn = 0
        self._ends = [0] * FILES
        remove_tail(database)
        try:
            for path in _paths(database):
                self._files.append(os.open(path, os.O_WRONLY | os.O_CREAT, 0o666))
            if syncs:
                folder = os.open(database.parent, os.O_RDONLY)
                os.fsync(folder)
                os.close(folder)
        except OSError:
            self.close()
            raise

    def write(self, pieces: list[bytes], size: int) -> None:
        file = self._files[self._turn]
        start = self._ends[self._turn]
        written = os.pwritev(file, pieces, start)
        while written < size:  # If the disk is full, this is what says so.
            written += os.pwrite(file, b"".join(pieces)[written:], start + written)
        self._ends[self._turn] = start + size
        if self._syncs:
            _sync(file)

    def turn(self) -> None:
        """Go on at the start of the next file."""
        self._turn = (self._turn + 1) % FILES
        if self._ends[self._turn] > _KEPT_BYTES:
            os.ftruncate(self._files[self._turn], 0)
        self._ends[self._turn] = 0

    def close(self) -> None:
        while self._files:
            os.close(self._files.pop())


def read_tail(database: Path) -> list[bytes]:
    """Read these before the database: whatever is written over meanwhile is in there by then."""
    contents = []
    for path in _paths(database):
        try:
            contents.append(path.read_bytes())
        except FileNotFoundError:
            continue
    return contents


def following(contents: list[bytes], number: int) -> list[Batch]:
    """The batches that follow the one of that number without a gap."""
    found = {batch.number: batch for data in contents for batch in unpack(data)}
    batches: list[Batch] = []
    while number + len(batches) + 1 in found:
        batches.append(found[number + len(batches) + 1])
    return batches


def remove_tail(database: Path) -> None:
    for path in _paths(database):
        path.unlink(missing_ok=True)


def _paths(database: Path) -> list[Path]:
    return [database.with_name(f"{database.name}-tail{place}") for place in range(FILES)]


def _sync(file: int) -> None:
    full_sync = getattr(fcntl, "F_FULLFSYNC", 0)  # On macOS, fsync stops at the drive's cache.
    if full_sync:
        fcntl.fcntl(file, full_sync)
    else:
        os.fsync(file)
