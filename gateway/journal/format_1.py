"""Batches as format 1 stored them: a row each, in the table `batch`. They are read, and never written."""

from collections.abc import Iterator
from typing import Final

from lz4 import frame

from lasalle.gateway.journal.batches import Column
from lasalle.gateway.journal.database import Database, Statement

_COMPRESSED: Final = b"\0"  # No record is of kind 0. An LZ4 frame follows.
_ROWS_A_READ: Final = 64


def row_numbers(database: Database) -> list[int]:
    """The first and the last; none if there are no rows."""
    if database.format > 1 and not database.has_table("batch"):
        return []
    first, last = [database.number(f"SELECT ifnull({end}(id), 0) FROM batch") for end in ("min", "max")]
    return [first, last] if last else []


def row_blobs(
    database: Database, column: Column, first: int, last: int, backwards: bool
) -> Iterator[tuple[int, bytes]]:
    query = f"SELECT id, {column}_crc, {column} FROM batch WHERE id BETWEEN ? AND ? ORDER BY id"
    query += f"{' DESC' * backwards} LIMIT {_ROWS_A_READ}"
    while rows := database.rows(query, (first, last)):
        for batch, crc, blob in rows:
            if isinstance(blob, int):  # It was too long for a row, and this is the number of its parts.
                parts = "SELECT CAST(data AS BLOB) FROM part WHERE batch = ? AND name = ? ORDER BY rowid"
                blob = b"".join([part or b"" for (part,) in database.rows(parts, (batch, column))])
            stored = database.checked(blob, crc, f"batch {batch}", batch)
            yield batch, frame.decompress(stored[1:]) if stored.startswith(_COMPRESSED) else stored
        first, last = (first, batch - 1) if backwards else (batch + 1, last)


def dropping_rows(database: Database, through: int) -> list[Statement]:
    tables = (("batch", "id"), ("part", "batch"))
    return [
        (f"DELETE FROM {name} WHERE {key} <= ?", (through,))
        for name, key in tables
        if database.has_table(name)
    ]
