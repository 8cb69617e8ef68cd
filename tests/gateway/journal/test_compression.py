"""A burst is stored compressed, and nothing that reads the journal can tell."""

import sqlite3
from contextlib import closing

import pytest

from lasalle.gateway.journal.compression import SMALLEST_COMPRESSED, compress, expand
from lasalle.gateway.journal.errors import JournalError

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


@pytest.mark.parametrize("size", [0, SMALLEST_COMPRESSED - 1, SMALLEST_COMPRESSED, 1_000_000])
def test_a_blob_is_compressed_from_a_page_up(size):
    blob = b"\1" * size
    assert (len(compress(blob)) < size) == (size >= SMALLEST_COMPRESSED)
    assert expand(compress(blob)) == blob


def test_a_burst_takes_under_half_its_size(desk, tmp_path):
    with closing(sqlite3.connect(tmp_path / "journal.db")) as db:
        [(stored,)] = db.execute("SELECT length(state) + length(steps) + length(traffic) FROM batch")
    assert stored < desk.journal.bytes_written / 2


def test_a_burst_is_recovered_resent_and_searched(desk, open_desk):
    desk = open_desk()
    assert [order.cl_ord_id for order in desk.state.orders] == [f"order-{n + 1}" for n in range(ORDERS)]
    assert desk.journal.stored(1, 0, 777, 777) == [b"the report of order-777"]
    assert desk.history.find("order-777") == [777]
    assert desk.history.find("order-7777") == []
    assert [step.step for step in desk.history.order(777).history] == ["accepted"]


def test_damage_is_found_before_a_blob_is_expanded(desk, open_desk, tmp_path):
    with closing(sqlite3.connect(tmp_path / "journal.db", isolation_level=None)) as db:
        db.execute("UPDATE batch SET state = substr(state, 1, 100)")
    with pytest.raises(JournalError, match="batch 1 fails its checksum"):
        open_desk()
