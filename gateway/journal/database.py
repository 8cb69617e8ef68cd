"""The SQLite file: its tables and format, and what its errors mean.

Each query and transaction runs to its end under one lock, so threads neither hold a transaction open nor
see half of one.
"""

import sqlite3
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Final

from zlib_ng.zlib_ng import crc32

from lasalle.gateway.journal.errors import JournalError

FORMAT: Final = 2
APPLICATION_ID: Final = 0x4C53_4C4A  # "LSLJ"

Statement = tuple[str, Sequence[object]]

_ARCHIVE: Final = """CREATE TABLE archive (
    last_batch INTEGER, part INTEGER, first_batch INTEGER, crc INTEGER, data BLOB,
    PRIMARY KEY (last_batch, part)
)"""
_SCHEMA: Final = f"""
BEGIN;
{_ARCHIVE};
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
_PAGE_BYTES: Final = 1 << 13
_WAL_BYTES: Final = 1 << 22


class Database:
    def __init__(self, path: Path | None, read_only: bool, syncs: bool) -> None:
        """With no `path`, a new one in memory."""
        self.path = path
        self.format = FORMAT
        self.failure: JournalError | None = None
        self._read_only = read_only
        self._lock = threading.Lock()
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
        is_new = not read_only and self.number("SELECT count(*) FROM sqlite_master") == 0
        if not is_new:
            if self.number("PRAGMA application_id") != APPLICATION_ID:
                raise JournalError(f"{self.path} is not a Lasalle journal; choose another data folder")
            self.format = self.number("PRAGMA user_version")
            if self.format > FORMAT:
                raise JournalError(
                    f"{self.path} has journal format {self.format}, and this Lasalle reads up to format "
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

    def upgrade(self) -> None:
        """From format 1, whose rows stay where they are until retention drops them."""
        if self.format < FORMAT:
            self.transact([(_ARCHIVE, ()), (f"PRAGMA user_version = {FORMAT}", ())])
            self.format = FORMAT

    def transact(self, statements: list[Statement]) -> None:
        """After one failure nothing more is stored: it would describe a past that is not there."""
        with self._lock:
            if self.failure is None:
                try:
                    self._db.execute("BEGIN")
                    for statement, values in statements:
                        self._db.execute(statement, values)
                    self._db.execute("COMMIT")
                    return
                except sqlite3.Error as error:
                    with suppress(sqlite3.Error):
                        self._db.rollback()
                    self.failure = self._explain(error)
            raise self.failure

    def rows(self, query: str, values: Sequence[object] = ()) -> list[Any]:
        with self._lock:
            try:
                return self._db.execute(query, values).fetchall()
            except sqlite3.Error as error:
                raise self._explain(error) from None

    def numbers(self, query: str, values: Sequence[object] = ()) -> list[Any]:
        """Rows that have no checksum, and in which SQLite would let a changed bit turn a number into NULL."""
        rows = self.rows(query, values)
        if not all(isinstance(value, int) for row in rows for value in row):
            raise self.damaged("its index of batches is unreadable")
        return rows

    def number(self, query: str) -> int:
        return int(self.numbers(query)[0][0])

    def has_table(self, name: str) -> bool:
        return bool(self.rows("SELECT 1 FROM sqlite_master WHERE name = ?", (name,)))

    def checked(self, blob: object, crc: object, what: str, seed: int = 0) -> bytes:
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
