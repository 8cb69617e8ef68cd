"""A data folder that cannot be used says why, and is left as it was."""

import fcntl
import os
import resource
import sqlite3
from contextlib import closing

import pytest

from lasalle.gateway.journal.errors import JournalError
from lasalle.gateway.journal.folder import open_journal, read_folder
from lasalle.gateway.settings.service import JournalSettings


@pytest.fixture
def journal_file(open_desk, tmp_path):
    desk = open_desk()
    for seq in range(1, 201):
        desk.enter(f"order-{seq}")
        desk.journal.sent(1, 0, 1, seq + 1, [b"report-%d;" % seq])
        desk.commit()
        if seq % 50 == 0:
            desk.journal.store.finish()
    desk.journal.close()
    return tmp_path / "journal.db"


def execute(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute(statement)


def refusal(file):
    before = file.read_bytes()
    with pytest.raises(JournalError) as raised:
        open_journal(file.parent, JournalSettings())
    assert file.read_bytes() == before
    assert str(file) in str(raised.value)
    return str(raised.value)


def test_a_second_writer_is_refused_until_the_first_has_gone(open_desk, tmp_path):
    desk = open_desk()
    with pytest.raises(JournalError, match=rf"in use by another Lasalle \(process {os.getpid()}\)"):
        open_journal(tmp_path, JournalSettings())
    desk.enter("undisturbed")
    desk.commit()
    assert len(open_desk().state.orders) == 1


def test_a_newer_format(journal_file):
    execute(journal_file, "PRAGMA user_version = 3")
    assert "has journal format 3, and this Lasalle reads up to format 2" in refusal(journal_file)


def test_another_programs_database(tmp_path):
    execute(tmp_path / "journal.db", "CREATE TABLE notes (text)")
    assert "is not a Lasalle journal" in refusal(tmp_path / "journal.db")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data.replace(b"order-", b"ordes-"), "fails its checksum"),
        (lambda data: data[: len(data) // 2], "malformed"),
        (lambda data: data[:-8192] + bytes(8192), "damaged"),
        (lambda data: b"not a database" * 100, "not a database"),
    ],
)
def test_damaged_bytes(journal_file, damage, cause):
    journal_file.write_bytes(damage(journal_file.read_bytes()))
    said = refusal(journal_file)
    assert "is damaged" in said
    assert cause in said


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("DELETE FROM archive WHERE last_batch = 100", "batch 100 is missing"),
        ("DELETE FROM archive WHERE last_batch = 50", "batch 50 is missing"),
        ("UPDATE archive SET last_batch = 201 WHERE last_batch = 100", "batch 201 is missing"),
        ("UPDATE archive SET data = NULL WHERE last_batch = 50", "ending at batch 50 fails its checksum"),
        ("UPDATE archive SET data = substr(data, 1, 100)", "fails its checksum"),
        ("UPDATE snapshot SET first_batch = NULL", "its index of batches is unreadable"),
        ("DELETE FROM snapshot", "no whole snapshot"),
        ("DROP TABLE segment", "no such table"),
    ],
)
def test_damaged_rows(journal_file, statement, cause):
    execute(journal_file, statement)
    assert cause in refusal(journal_file)


def test_a_full_disk_loses_only_the_batch_that_failed(open_desk):
    desk = open_desk()
    desk.enter("stored")
    desk.commit()
    desk.enter("too much", echo=bytes(2_000_000))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, limits[1]))
    try:
        with pytest.raises(JournalError, match="the disk may be full"):
            desk.commit()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    desk.enter("after the gap")
    with pytest.raises(JournalError, match="the disk may be full"):
        desk.commit()
    assert [order.cl_ord_id for order in open_desk().state.orders] == ["stored"]


@pytest.mark.parametrize(("durability", "synchronous"), [("process", 0), ("power", 2)])
def test_power_durability_syncs_each_commit(open_desk, monkeypatch, durability, synchronous):
    desk = open_desk(durability=durability)
    assert desk.journal.store.database.number("PRAGMA synchronous") == synchronous
    desk.enter("first")
    desk.commit()
    synced = []
    monkeypatch.setattr(os, "fsync", synced.append)
    monkeypatch.delattr(fcntl, "F_FULLFSYNC", raising=False)
    desk.enter("second")
    desk.commit()
    assert len(synced) == (durability == "power")


def test_a_file_in_the_folders_place(tmp_path):
    (tmp_path / "data").touch()
    with pytest.raises(JournalError, match="is not a folder"):
        open_journal(tmp_path / "data", JournalSettings())


def test_any_folder_name_will_do(open_desk, tmp_path):
    folder = tmp_path / "new" / "50% off? #1 \u00e9"
    desk = open_desk(folder)
    desk.enter("c1")
    desk.commit()
    assert desk.history.find("c1") == [1]


def test_reading_makes_no_journal(tmp_path):
    with pytest.raises(JournalError, match="there is no journal in"):
        read_folder(tmp_path)
    assert list(tmp_path.iterdir()) == []
