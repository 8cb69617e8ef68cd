"""Where batches are kept, and the index of them.

A new batch goes to the `tail`. When its segment closes, a second thread compresses the segment into the
`database`. Both steps leave Python's lock free, so trading goes on beside them. Whatever is read is checked
against a CRC-32.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path
from typing import NamedTuple

from lz4 import block
from zlib_ng.zlib_ng import crc32

from lasalle.gateway.journal.batches import Batch, Column, pack, unpack
from lasalle.gateway.journal.database import Database, Statement
from lasalle.gateway.journal.errors import JournalError
from lasalle.gateway.journal.format_1 import dropping_rows, row_blobs, row_numbers
from lasalle.gateway.journal.tail import FILES, Tail, following, read_tail, remove_tail

# SQLite takes no row above 1 GB, and one command can write more: the disconnect of a port with millions of
# orders. A long segment is therefore cut into parts. Not Final, so that a test can shorten them.
PART_BYTES = 1 << 24


class Segment(NamedTuple):
    first_batch: int
    last_batch: int
    size: int
    sealed_at: int  # seconds since 1970, by the wall clock


class Store:
    """One that is `read_only` holds the batches that there were when it was opened."""

    def __init__(self, path: Path | None, *, read_only: bool = False, syncs: bool = False) -> None:
        """With no `path`, a new store in memory. Opening changes nothing: the first write does."""
        self.path = path
        self._read_only = read_only
        self._syncs = syncs
        self._is_writing = False
        self._tail: Tail | None = None
        self._riders: list[Statement] = []
        self._archiver = ThreadPoolExecutor(1, "journal")
        self._jobs: list[Future[None]] = []  # the newest for each tail file that is not yet free
        try:
            contents = [] if path is None else read_tail(path)
        except OSError as error:
            raise JournalError(f"cannot read {error.filename}: {error.strerror}") from None
        self.database = Database(path, read_only, syncs)
        try:
            self._rows = row_numbers(self.database)
            self._archived = max([*self._rows, self._archive_edge("last_batch", "DESC")])
        except JournalError:
            self.database.close()
            raise
        self._recent = [batch.packed() for batch in following(contents, self._archived)]
        self._last = self._archived + len(self._recent)

    def close(self) -> None:
        self._archiver.shutdown()
        if self._tail is not None:
            self._tail.close()
        self.database.close()

    # Writing. Each call raises the failure of any before it.

    def append(self, batch: int, state: bytes, steps: bytes, traffic: bytes) -> None:
        if not self._is_writing or self.database.failure is not None:
            self._get_ready()
        pieces = pack(batch, state, steps, traffic)
        if self._tail is not None and not self._riders:
            try:
                self._tail.write(pieces, len(pieces[0]) + len(pieces[1]))
            except OSError as error:
                raise self._fail(error) from None
        self._recent += pieces
        self._last = batch
        if self._riders:
            riders, self._riders = self._riders, []
            self._archive_now(riders)

    def add_segment(self, segment: Segment, positions: bytes, keys: bytes | None) -> None:
        """It ends with the last batch."""
        first, last, size, sealed_at = segment
        row = (last, first, size, sealed_at, crc32(positions), positions, keys)
        self._get_ready()
        self._archive([("INSERT INTO segment VALUES (?, ?, ?, ?, ?, ?, ?)", row)])

    # These two ride with the next batch, which then goes straight to the database: all is stored, or none.

    def add_snapshot(self, first_batch: int, last_batch: int) -> None:
        self._riders.append(("REPLACE INTO snapshot VALUES (?, ?)", (last_batch, first_batch)))

    def add_run(self, first_batch: int, document: bytes) -> None:
        self._riders.append(("INSERT INTO run VALUES (?, ?, ?)", (first_batch, crc32(document), document)))

    def drop_through(self, batch: int) -> None:
        """Forget the batches up to a segment's end. The run in force after it stays."""
        in_force = "SELECT max(first_batch) FROM run WHERE first_batch <= ? + 1"
        deletes = (
            "DELETE FROM archive WHERE last_batch <= ?",
            "DELETE FROM segment WHERE last_batch <= ?",
            "DELETE FROM snapshot WHERE first_batch <= ?",
            f"DELETE FROM run WHERE first_batch < ({in_force})",
        )
        self._get_ready()
        statements: list[Statement] = [(delete, (batch,)) for delete in deletes]
        if self._rows:
            statements += dropping_rows(self.database, batch)
            self._rows = [batch + 1, self._rows[1]] if batch < self._rows[1] else []
        self._jobs[-1:] = [self._start(partial(self.database.transact, statements))]

    def finish(self) -> None:
        """Put everything in the database, and remove the tail."""
        self._get_ready()
        self._empty_tail()
        self._is_writing = False

    def _get_ready(self) -> None:
        if not self._is_writing:
            self.database.upgrade()
            self._empty_tail()
            try:
                self._tail = None if self.path is None else Tail(self.path, self._syncs)
            except OSError as error:
                raise self._fail(error) from None
            self._is_writing = True
        if self.database.failure is not None:
            raise self.database.failure

    def _empty_tail(self) -> None:
        self._archive_now([])
        if self._tail is not None:
            self._tail.close()
            self._tail = None
        try:
            if self.path is not None:
                remove_tail(self.path)
        except OSError as error:
            raise self._fail(error) from None

    def _archive_now(self, statements: list[Statement]) -> None:
        self._archive(statements)
        self._settle()
        if self.database.failure is not None:
            raise self.database.failure

    def _archive(self, statements: list[Statement]) -> None:
        if not (self._recent or statements):
            return
        job = partial(_compress, self.database, self._archived + 1, self._last, self._recent, statements)
        self._jobs.append(self._start(job))
        self._recent = []
        self._archived = self._last
        if len(self._jobs) == FILES:
            wait([self._jobs.pop(0)])
        if self.database.failure is not None:  # The next file may hold what could not be archived.
            raise self.database.failure
        try:
            if self._tail is not None:
                self._tail.turn()
        except OSError as error:
            raise self._fail(error) from None

    def _start(self, job: Callable[[], None]) -> Future[None]:
        return self._archiver.submit(_guarded, self.database, job)

    def _settle(self) -> None:
        wait(self._jobs[-1:])

    def _fail(self, error: OSError) -> JournalError:
        cause = f"{self.path}: {error.strerror}; the disk may be full or failing, or a size limit reached"
        failure = self.database.failure = self.database.failure or JournalError(cause)
        return failure

    # Reading.

    def first_batch(self) -> int:
        self._settle()
        rows = row_numbers(self.database)
        return rows[0] if rows else self._archive_edge("first_batch", "ASC") or self._archived + 1

    def last_batch(self) -> int:
        return self._last

    def blobs(
        self, column: Column, first: int, last: int, *, backwards: bool = False
    ) -> Iterator[tuple[int, bytes]]:
        """One blob of each batch from `first` to `last`, all of which must be there."""
        found = self._blobs(column, first, last, backwards)
        for expected in range(last, first - 1, -1) if backwards else range(first, last + 1):
            batch, blob = next(found, (0, b""))
            if batch != expected:
                if self._read_only and expected < self.first_batch():
                    raise JournalError(f"{self.path}: retention overtook this reader; work on a copy")
                raise self.damaged(f"batch {expected} is missing")
            yield batch, blob

    def _blobs(self, column: Column, first: int, last: int, backwards: bool) -> Iterator[tuple[int, bytes]]:
        recent = unpack(b"".join(self._recent)) if last > self._archived else []
        self._settle()
        through = min(last, recent[0].number - 1) if recent else last
        query = "SELECT DISTINCT last_batch FROM archive WHERE last_batch >= ?1 AND last_batch <= ifnull("
        query += "(SELECT min(last_batch) FROM archive WHERE last_batch >= ?2), ?2) ORDER BY last_batch"
        archives = self.database.numbers(query, (first, through)) if self.database.format > 1 else []
        sources = [
            row_blobs(self.database, column, first, last, backwards) if self._rows else iter(()),
            *[_chosen(partial(self._expand, end), column, first, through, backwards) for (end,) in archives],
            _chosen(recent.copy, column, first, last, backwards),
        ]
        for source in sources[:: -1 if backwards else 1]:
            yield from source

    def _expand(self, last_batch: int) -> list[Batch]:
        query = "SELECT data, crc FROM archive WHERE last_batch = ? ORDER BY part"
        what = f"the archive ending at batch {last_batch}"
        parts = [
            self.database.checked(data, crc, what) for data, crc in self.database.rows(query, (last_batch,))
        ]
        return unpack(b"".join([block.decompress(part) for part in parts]))

    def blobs_holding(self, column: Column, key: bytes, first: int, last: int) -> list[tuple[int, bytes]]:
        """The batches and their blobs, oldest first, that hold the bytes of `key`."""
        blobs = self.blobs(column, max(first, self.first_batch()), min(last, self._last))
        return [(batch, blob) for batch, blob in blobs if key in blob]

    def stretches_holding(self, key: bytes) -> list[tuple[int, int]]:
        """The first and last batch of each stretch that may mention `key`, oldest first."""
        self._settle()
        sealed = self.database.number("SELECT ifnull(max(last_batch), 0) FROM segment")
        query = (
            "SELECT first_batch, last_batch FROM segment"
            " WHERE last_batch <= ? AND (keys IS NULL OR instr(keys, ?)) ORDER BY last_batch"
        )
        return [*self.database.rows(query, (sealed, key)), (sealed + 1, self._last)]

    def segments(self) -> list[Segment]:
        self._settle()
        query = "SELECT first_batch, last_batch, bytes, sealed_at FROM segment ORDER BY last_batch"
        return [Segment(*row) for row in self.database.numbers(query)]

    def positions(self, last_batch: int) -> bytes:
        self._settle()
        query = "SELECT positions, positions_crc FROM segment WHERE last_batch = ?"
        rows = self.database.rows(query, (last_batch,))
        positions, crc = rows[0] if rows else (None, 0)
        return self.database.checked(positions, crc, f"the segment ending at batch {last_batch}")

    def snapshots(self) -> list[tuple[int, int]]:
        """The first and last batch of each whole snapshot, oldest first. A new journal has (1, 0)."""
        self._settle()
        query = "SELECT first_batch, last_batch FROM snapshot WHERE last_batch <= ? ORDER BY last_batch"
        return self.database.numbers(query, (self._last,))

    def run_starts(self) -> list[int]:
        self._settle()
        rows = self.database.numbers("SELECT first_batch FROM run ORDER BY first_batch")
        return [first for (first,) in rows if first <= self._last]

    def run(self, first_batch: int) -> bytes:
        query = "SELECT document, crc FROM run WHERE first_batch = ?"
        [(document, crc)] = self.database.rows(query, (first_batch,))
        return self.database.checked(document, crc, f"the configuration stored at batch {first_batch}")

    def damaged(self, how: str) -> JournalError:
        return self.database.damaged(how)

    def _archive_edge(self, column: str, order: str) -> int:
        query = f"SELECT {column} FROM archive ORDER BY last_batch {order} LIMIT 1"
        rows = self.database.numbers(query) if self.database.format > 1 else []
        return int(rows[0][0]) if rows else 0


def _chosen(
    read: Callable[[], list[Batch]], column: Column, first: int, last: int, backwards: bool
) -> Iterator[tuple[int, bytes]]:
    for batch in read()[:: -1 if backwards else 1]:
        if first <= batch.number <= last:
            yield batch.number, batch.blob(column)


def _compress(database: Database, first: int, last: int, pieces: list[bytes], also: list[Statement]) -> None:
    data = memoryview(b"".join(pieces))
    inserts: list[Statement] = []
    for at in range(0, len(data), PART_BYTES):
        part = block.compress(data[at : at + PART_BYTES])
        inserts.append(
            ("INSERT INTO archive VALUES (?, ?, ?, ?, ?)", (last, at // PART_BYTES, first, crc32(part), part))
        )
    database.transact(inserts + also)


def _guarded(database: Database, job: Callable[[], None]) -> None:
    """Whatever goes wrong on the archiver's thread stops the journal."""
    try:
        job()
    except Exception as error:
        database.failure = database.failure or JournalError(f"{database.path}: cannot archive: {error!r}")
