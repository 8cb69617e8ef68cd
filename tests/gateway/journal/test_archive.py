"""A closed segment moves from the tail to the database, and nothing that reads the journal can tell."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from lasalle.gateway.journal import tail
from lasalle.gateway.journal.errors import JournalError
from lasalle.gateway.journal.folder import read_folder
from lasalle.gateway.journal.store import Segment, Store

ORDERS = 1_000


@pytest.fixture
def desk(open_desk):
    desk = open_desk()
    desk.journal.identify(1, ["A"])
    for seq in range(1, ORDERS + 1):
        desk.enter(f"order-{seq}")
        desk.journal.sent(1, 0, 1, seq + 1, [b"the report of order-%d" % seq])
    desk.commit()
    return desk


def test_an_archive_takes_under_half_its_size(desk, tmp_path):
    desk.journal.store.finish()
    with closing(sqlite3.connect(tmp_path / "journal.db")) as db:
        [(stored,)] = db.execute("SELECT length(data) FROM archive")
    assert stored < desk.journal.bytes_written / 2
    assert list(tmp_path.glob("*-tail*")) == []


def test_a_burst_is_recovered_resent_and_searched(desk, open_desk):
    desk = open_desk()
    assert [order.cl_ord_id for order in desk.state.orders] == [f"order-{n + 1}" for n in range(ORDERS)]
    assert desk.journal.stored(1, 0, 777, 777) == [b"the report of order-777"]
    assert desk.history.find("order-777") == [777]
    assert desk.history.find("order-7777") == []
    assert [step.step for step in desk.history.order(777).history] == ["accepted"]


def blob(batch):
    return b"batch %d;" % batch * (batch % 7)


def fill(store, first, last):
    """A segment for each ten."""
    for batch in range(first, last + 1):
        store.append(batch, b"", blob(batch), b"")
        if batch % 10 == 0:
            store.add_segment(Segment(batch - 9, batch, 1, 0), b"", None)


@pytest.mark.parametrize("on_disk", [True, False])
def test_any_range_reads_either_way_across_archives_and_the_tail(tmp_path, on_disk):
    with closing(Store(tmp_path / "journal.db" if on_disk else None)) as store:
        fill(store, 1, 24)
        for first in range(1, 25):
            for last in range(first, 25):
                wanted = [(batch, blob(batch)) for batch in range(first, last + 1)]
                assert list(store.blobs("steps", first, last)) == wanted
                assert list(store.blobs("steps", first, last, backwards=True)) == wanted[::-1]


def test_a_reader_has_every_batch_as_the_tail_is_written_over(tmp_path):
    with closing(Store(tmp_path / "journal.db")) as store:
        for last in range(1, 30 * tail.FILES):
            fill(store, last, last)
            with closing(read_folder(tmp_path)) as reader:
                assert [found for _, found in reader.blobs("steps", 1, last)] == [
                    *map(blob, range(1, last + 1))
                ]
                assert reader.last_batch() == last


def test_a_write_torn_anywhere_loses_only_its_own_batch(tmp_path):
    live = tmp_path / "live"
    live.mkdir()
    with closing(Store(live / "journal.db")) as store:
        fill(store, 1, 2)
        whole = (live / "journal.db-tail0").stat().st_size
        fill(store, 3, 3)
    written = (live / "journal.db-tail0").read_bytes()
    for length in range(whole, len(written)):
        torn = shutil.copytree(live, tmp_path / str(length))
        (torn / "journal.db-tail0").write_bytes(written[:length])
        with closing(Store(torn / "journal.db")) as store:
            assert store.last_batch() == 2
            fill(store, 3, 3)
            assert [found for _, found in store.blobs("steps", 1, 3)] == [blob(1), blob(2), blob(3)]


def test_a_segment_that_cannot_be_archived_stays_in_the_tail_and_stops_the_journal(tmp_path):
    with closing(Store(tmp_path / "journal.db")) as store:
        fill(store, 1, 9)
        store.database.rows(
            "CREATE TEMP TRIGGER t BEFORE INSERT ON archive BEGIN SELECT RAISE(ABORT, 'no room'); END"
        )
        with pytest.raises(JournalError, match="no room"):
            fill(store, 10, 10 * tail.FILES + 1)
        stored = store.last_batch()
    with closing(read_folder(tmp_path)) as store:
        assert len(list(store.blobs("steps", 1, stored))) == store.last_batch() >= 10
