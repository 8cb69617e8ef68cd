"""Format 1's rows are read where they are, beside what format 2 adds."""

import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest
from lz4 import frame

from lasalle.engine.commands import RollDay
from lasalle.gateway.journal.batches import COLUMNS
from lasalle.gateway.journal.errors import JournalError
from lasalle.gateway.journal.folder import open_journal, read_folder
from lasalle.gateway.server import Server
from lasalle.gateway.settings import ServeOptions, load
from lasalle.gateway.settings.service import JournalSettings
from lasalle.gateway.testing.exchange import DEFAULT_START


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).parent / "format-1", tmp_path / "data")


def alter(folder, *statements):
    with closing(sqlite3.connect(folder / "journal.db", isolation_level=None)) as db:
        return [db.execute(*statement).fetchall() for statement in statements][-1]


def everything(folder):
    with closing(read_folder(folder)) as store:
        return [list(store.blobs(column, store.first_batch(), store.last_batch())) for column in COLUMNS]


async def test_its_rows_stay_readable_beside_new_batches(folder):
    before = everything(folder)
    assert alter(folder, ["PRAGMA user_version"]) == [(1,)]
    for _ in range(2):
        options = ServeOptions(data_dir=folder, fix_port=0, http_port=0, clock="manual", start=DEFAULT_START)
        async with Server(load(folder / "lasalle.toml"), options) as server:
            server.submit(RollDay())
    assert alter(folder, ["PRAGMA user_version"]) == [(2,)]
    for old, new in zip(before, everything(folder), strict=True):
        assert len(new) > len(old)
        assert new[: len(old)] == old


def test_retention_drops_its_rows(folder):
    journal, _ = open_journal(folder, JournalSettings())
    with closing(journal):
        last = journal.store.last_batch()
        journal.store.append(last + 1, b"", b"new", b"")
        journal.store.drop_through(last)
        assert journal.store.first_batch() == last + 1
        assert list(journal.store.blobs("steps", last + 1, last + 1)) == [(last + 1, b"new")]
    assert alter(folder, ["SELECT count(*) FROM batch"]) == [(0,)]


def test_a_compressed_blob_in_parts(folder):
    before = everything(folder)
    stored = b"\0" + frame.compress(before[0][1][1])
    alter(
        folder,
        ["CREATE TABLE IF NOT EXISTS part (batch INTEGER, name TEXT, data BLOB)"],
        ["INSERT INTO part VALUES (2, 'state', ?), (2, 'state', ?)", (stored[:9], stored[9:])],
        ["UPDATE batch SET state = 2, state_crc = ? WHERE id = 2", (zlib.crc32(stored, 2),)],
    )
    assert everything(folder) == before


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("DELETE FROM batch WHERE id = 5", "batch 5 is missing"),
        ("UPDATE batch SET state = NULL WHERE id = 3", "batch 3 fails its checksum"),
        ("UPDATE batch SET steps = x'01' WHERE id = 3", "batch 3 fails its checksum"),
    ],
)
def test_a_damaged_row(folder, statement, cause):
    alter(folder, [statement])
    with pytest.raises(JournalError, match=cause):
        everything(folder)
