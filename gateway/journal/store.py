"""The SQLite file: its tables, and every statement run against them.

Every blob is checked against a CRC-32 when it is read. A batch's checksums are seeded with its
number, so a row in the wrong place fails too. Each query runs to its end under one lock, so a
reader on another thread neither holds a transaction open nor sees half of one.
"""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Final, Literal, NamedTuple

from zlib_ng.zlib_ng import crc32

from lasalle.gateway.journal.compression import MARK, SMALLEST_COMPRESSED, compress, expand
from lasalle.gateway.journal.errors import JournalError

FORMAT: Final = 1
APPLICATION_ID: Final = 0x4C53_4C4A  # "LSLJ"
NEWEST: Final = 2**62  # as a batch number: no upper bound

Column = Literal["state", "steps", "traffic"]
COLUMNS: Final[tuple[Column, ...]] = ("state", "steps", "traffic")
Statement = tuple[str, Sequence[object]]

_SCHEMA: Final = f"""
BEGIN;
CREATE TABLE batch (
    id INTEGER PRIMARY KEY, state_crc INTEGER, steps_crc INTEGER, traffic_crc INTEGER,
    state BLOB, steps BLOB, traffic BLOB
);
CREATE TABLE segment (
    last_batch INTEGER PRIMARY KEY, first_batch INTEGER, bytes INTEGER, sealed_at INTEGER,
    positions_crc INTEGER, positions BLOB, keys BLOB
);
CREATE TABLE snapshot (last_batch INTEGER PRIMARY KEY, first_batch INTEGER);
CREATE TABLE run (first_batch INTEGER PRIMARY KEY, crc INTEGER, document BLOB);
INSERT INTO snapshot VALUES (0, 1);
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_APPEND: Final = "INSERT INTO batch VALUES (?, ?, ?, ?, ?, ?, ?)"
_PAGE_BYTES: Final = 1 << 13  # A lone order writes a whole page; a burst pays for each page it fills.
_WAL_BYTES: Final = 1 << 22
_BYTES_A_READ: Final = 1 << 20

# SQLite takes no row above 1 GB, and one command can write more: the disconnect of a port with
# millions of orders. A long blob is therefore cut into parts, and its column holds their number.
PART_BYTES: Final = 1 << 24
_PART_TABLE: Final = "CREATE TABLE IF NOT EXISTS part (batch INTEGER, name TEXT, data BLOB)"


class Segment(NamedTuple):
    first_batch: int
    last_batch: int
    size: int
    sealed_at: int  # seconds since 1970, by the wall clock


class Store:
    def __init__(self, path: Path | None, *, read_only: bool = False, syncs: bool = False) -> None:
        """With no `path`, a new store in memory."""
        self.path = path
        self._read_only = read_only
        self._lock = threading.Lock()
        self._riders: list[Statement] = []
        self._failure: JournalError | None = None
        self._db: sqlite3.Connection
        try:
            if path is None:
                self._open(":memory:", syncs)
            elif read_only:
                self._open_to_read(path.resolve())
            else:
                self._open(f"{path.resolve().as_uri()}?mode=rwc", syncs)
        except sqlite3.Error as error:
            raise self._explain(error) from None
        self._writer = self._db.cursor()

    def _open_to_read(self, path: Path) -> None:
        """Even to read, SQLite makes a -shm and a -wal file, which a read-only folder does not allow.

        A running exchange would have made both. So where they cannot be made nobody is writing, and no lock
        is needed: what a killed exchange left in its -wal file is indexed in memory instead.
        """
        address = f"{path.as_uri()}?mode=ro"
        try:
            self._open(address, False)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY):
                raise
            if Path(f"{path}-wal").exists():
                self._open(f"{address}&vfs=unix-none", False, "EXCLUSIVE")
            else:
                self._open(f"{address}&immutable=1", False)

    def _open(self, address: str, syncs: bool, locking: str = "NORMAL") -> None:
        self._db = sqlite3.connect(address, uri=True, isolation_level=None, check_same_thread=False)
        try:
            self._db.execute(f"PRAGMA locking_mode = {locking}")
            self._db.execute("PRAGMA schema_version")  # The first read opens the other files.
            self._prepare(self._read_only, syncs)
        except (sqlite3.Error, JournalError):
            self._db.close()
            raise

    def _prepare(self, read_only: bool, syncs: bool) -> None:
        is_new = not read_only and self._one("SELECT count(*) FROM sqlite_master") == 0
        if not is_new:
            if self._one("PRAGMA application_id") != APPLICATION_ID:
                raise JournalError(f"{self.path} is not a Lasalle journal; choose another data folder")
            if (version := self._one("PRAGMA user_version")) > FORMAT:
                raise JournalError(
                    f"{self.path} has journal format {version}, and this Lasalle reads up to format "
                    f"{FORMAT}; upgrade it, or choose another data folder"
                )
        if not read_only:
            self._db.executescript(
                f"PRAGMA page_size = {_PAGE_BYTES}; PRAGMA wal_autocheckpoint = {_WAL_BYTES // _PAGE_BYTES};"
                f"PRAGMA synchronous = {'FULL' if syncs else 'OFF'}; PRAGMA fullfsync = ON;"
                "PRAGMA journal_mode = WAL; PRAGMA secure_delete = OFF; PRAGMA journal_size_limit = 33554432;"
            )
        if is_new:
            self._db.executescript(_SCHEMA)

    def close(self) -> None:
        with self._lock:
            self._db.close()

    # Writing. The `add_` calls ride in the transaction of the next `append` or `flush`.

    def get_ready(self) -> None:
        """Open the next transaction while no order waits for it: taking its locks is four system calls."""
        with self._lock:
            try:
                if not (self._failure or self._db.in_transaction):
                    self._writer.execute("BEGIN IMMEDIATE")
            except sqlite3.Error as error:
                self._fail(error)

    def append(self, batch: int, state: bytes, steps: bytes, traffic: bytes) -> None:
        if len(state) + len(steps) + len(traffic) < SMALLEST_COMPRESSED:
            # sqlite3 binds a bytearray at once, where for bytes it first searches for an adapter.
            blobs: tuple[object, ...] = (bytearray(state), bytearray(steps), bytearray(traffic))
        else:
            blobs = state, steps, traffic = compress(state), compress(steps), compress(traffic)
            if len(state) + len(steps) + len(traffic) > PART_BYTES:
                blobs = tuple(map(partial(self._add_parts, batch), COLUMNS, (state, steps, traffic)))
        row = (batch, crc32(state, batch), crc32(steps, batch), crc32(traffic, batch), *blobs)
        self._riders.append((_APPEND, row))
        self.flush()

    def _add_parts(self, batch: int, column: Column, blob: bytes) -> bytes | int:
        if len(blob) <= PART_BYTES // len(COLUMNS):
            return blob
        parts = [memoryview(blob)[at : at + PART_BYTES] for at in range(0, len(blob), PART_BYTES)]
        self._riders.append((_PART_TABLE, ()))
        self._riders += [("INSERT INTO part VALUES (?, ?, ?)", (batch, column, part)) for part in parts]
        return len(parts)

    def flush(self) -> None:
        riders, self._riders = self._riders, []
        self._transact(riders)

    def add_segment(self, segment: Segment, positions: bytes, keys: bytes | None) -> None:
        first, last, size, sealed_at = segment
        row = (last, first, size, sealed_at, crc32(positions), positions, keys)
        self._riders.append(("INSERT INTO segment VALUES (?, ?, ?, ?, ?, ?, ?)", row))

    def add_snapshot(self, first_batch: int, last_batch: int) -> None:
        self._riders.append(("REPLACE INTO snapshot VALUES (?, ?)", (last_batch, first_batch)))

    def add_run(self, first_batch: int, document: bytes) -> None:
        self._riders.append(("INSERT INTO run VALUES (?, ?, ?)", (first_batch, crc32(document), document)))

    def drop_through(self, batch: int) -> None:
        """Forget the batches up to a segment's end. The run in force after it stays."""
        in_force = "SELECT max(first_batch) FROM run WHERE first_batch <= ? + 1"
        statements = (
            "DELETE FROM batch WHERE id <= ?",
            "DELETE FROM part WHERE batch <= ?",
            "DELETE FROM segment WHERE last_batch <= ?",
            "DELETE FROM snapshot WHERE first_batch <= ?",
            f"DELETE FROM run WHERE first_batch < ({in_force})",
        )
        self._transact([(_PART_TABLE, ()), *((statement, (batch,)) for statement in statements)])

    def _transact(self, statements: list[Statement]) -> None:
        if self._failure:
            raise self._failure
        with self._lock:
            try:
                if not self._db.in_transaction:
                    self._writer.execute("BEGIN")
                for statement, values in statements:
                    self._writer.execute(statement, values)
                self._writer.execute("COMMIT")
            except sqlite3.Error as error:
                raise self._fail(error) from None

    def _fail(self, error: sqlite3.Error) -> JournalError:
        """After one lost batch nothing more may be stored: it would describe a past that is not there."""
        with suppress(sqlite3.Error):
            self._db.rollback()
        self._failure = self._explain(error)
        return self._failure

    # Reading.

    def first_batch(self) -> int:
        return self._one("SELECT ifnull(min(id), 1) FROM batch")

    def last_batch(self) -> int:
        return self._one("SELECT ifnull(max(id), 0) FROM batch")

    def blobs(
        self, column: Column, first: int, last: int, *, backwards: bool = False
    ) -> Iterator[tuple[int, bytes]]:
        """One blob of each batch from `first` to `last`, all of which must be there."""
        query = f"SELECT id, {column}_crc, {column} FROM batch WHERE id BETWEEN ? AND ? ORDER BY id"
        while first <= last:
            rows = self._some(query + " DESC" * backwards, (first, last))
            for batch, crc, blob in rows or [(None, 0, b"")]:
                expected = last if backwards else first
                if batch != expected:
                    if self._read_only and expected < self.first_batch():
                        raise JournalError(f"{self.path}: retention overtook this reader; work on a copy")
                    raise self.damaged(f"batch {expected} is missing")
                yield batch, self._whole(batch, column, blob, crc)
                first, last = (first, last - 1) if backwards else (first + 1, last)

    def blobs_holding(self, column: Column, key: bytes, first: int, last: int) -> list[tuple[int, bytes]]:
        """The batches and their blobs, oldest first, that may hold the bytes of `key`."""
        query = (
            f"SELECT id, {column}_crc, {column} FROM batch WHERE id BETWEEN ? AND ?"
            f" AND (instr({column}, ?) OR substr({column}, 1, 1) = ? OR typeof({column}) = 'integer')"
        )
        rows = self._all(query, (first, last, key, MARK))
        return [(batch, self._whole(batch, column, blob, crc)) for batch, crc, blob in rows]

    def stretches_holding(self, key: bytes) -> list[tuple[int, int]]:
        """The first and last batch of each stretch that may mention `key`, oldest first."""
        sealed = self.last_sealed()
        query = (
            "SELECT first_batch, last_batch FROM segment"
            " WHERE last_batch <= ? AND (keys IS NULL OR instr(keys, ?)) ORDER BY last_batch"
        )
        return [*self._all(query, (sealed, key)), (sealed + 1, NEWEST)]

    def segments(self) -> list[Segment]:
        query = "SELECT first_batch, last_batch, bytes, sealed_at FROM segment ORDER BY last_batch"
        return [Segment(*row) for row in self._numbers(query)]

    def last_sealed(self) -> int:
        return self._one("SELECT ifnull(max(last_batch), 0) FROM segment")

    def positions(self, last_batch: int) -> bytes:
        rows = self._all("SELECT positions, positions_crc FROM segment WHERE last_batch = ?", (last_batch,))
        positions, crc = rows[0] if rows else (None, 0)
        return self._checked(positions, crc, f"the segment ending at batch {last_batch}")

    def snapshots(self) -> list[tuple[int, int]]:
        """The first and last batch of each whole snapshot, oldest first. A new journal has (1, 0)."""
        return self._numbers("SELECT first_batch, last_batch FROM snapshot ORDER BY last_batch")

    def run_starts(self) -> list[int]:
        return [first for (first,) in self._all("SELECT first_batch FROM run ORDER BY first_batch")]

    def run(self, first_batch: int) -> bytes:
        [(document, crc)] = self._all("SELECT document, crc FROM run WHERE first_batch = ?", (first_batch,))
        return self._checked(document, crc, f"the configuration stored at batch {first_batch}")

    def _one(self, query: str) -> int:
        return int(self._all(query)[0][0])

    def _numbers(self, query: str) -> list[Any]:
        """Rows that have no checksum, and in which SQLite would let a changed bit turn a number into NULL."""
        rows = self._all(query)
        if not all(isinstance(value, int) for row in rows for value in row):
            raise self.damaged("its index of batches is unreadable")
        return rows

    def _all(self, query: str, values: Sequence[object] = ()) -> list[Any]:
        with self._lock:
            try:
                return self._db.execute(query, values).fetchall()
            except sqlite3.Error as error:
                raise self._explain(error) from None

    def _some(self, query: str, values: Sequence[object]) -> list[Any]:
        """As many rows as come to about a megabyte. Their last column is a blob."""
        rows, size = [], 0
        with self._lock:
            try:
                cursor = self._db.execute(query, values)
                for row in cursor:
                    rows.append(row)
                    size += 64 + (len(row[-1]) if isinstance(row[-1], bytes) else 0)
                    if size >= _BYTES_A_READ:
                        break
                cursor.close()
            except sqlite3.Error as error:
                raise self._explain(error) from None
        return rows

    def _whole(self, batch: int, column: Column, blob: object, crc: object) -> bytes:
        if isinstance(blob, int):
            query = "SELECT CAST(data AS BLOB) FROM part WHERE batch = ? AND name = ? ORDER BY rowid"
            blob = b"".join([part or b"" for (part,) in self._all(query, (batch, column))])
        return expand(self._checked(blob, crc, f"batch {batch}", batch))

    def _checked(self, blob: object, crc: object, what: str, seed: int = 0) -> bytes:
        if not isinstance(blob, bytes) or crc32(blob, seed) != crc:
            raise self.damaged(f"{what} fails its checksum")
        return blob

    def damaged(self, how: str) -> JournalError:
        return JournalError(
            f"{self.path} is damaged: {how}; restore the folder from a copy, or move it aside to start afresh"
        )

    def _explain(self, error: sqlite3.Error) -> JournalError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        place = self.path or "the journal in memory"
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
            return self.damaged(str(error))
        if code == sqlite3.SQLITE_FULL:
            return JournalError(f"{place}: the disk is full; free some space and start again")
        if code == sqlite3.SQLITE_IOERR:
            return JournalError(f"{place}: {error}; the disk may be full or failing, or a size limit reached")
        if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
            return JournalError(f"{place}: {error}; check the permissions of the file and its folder")
        return JournalError(f"{place}: {error}")
