"""A data folder of format 1 opens whole. If this fails, migrate the data: do not remake the folder."""

import json
import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest
from lz4 import frame

from lasalle.engine.commands import RollDay
from lasalle.gateway.fix.decoder import decode
from lasalle.gateway.history.replay import Replay
from lasalle.gateway.journal.batches import COLUMNS
from lasalle.gateway.journal.errors import JournalError
from lasalle.gateway.journal.folder import open_journal, read_folder
from lasalle.gateway.server import Server
from lasalle.gateway.settings import ServeOptions, load
from lasalle.gateway.settings.service import JournalSettings
from lasalle.gateway.testing.exchange import DEFAULT_START
from lasalle.testing import Exchange, accepted, filled, option, rejected

FIXTURE = Path(__file__).parent / "format-1"
SEEN = json.loads((FIXTURE / "seen.json").read_text())


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FIXTURE, tmp_path / "data")


@pytest.fixture
async def server(folder):
    options = ServeOptions(data_dir=folder, fix_port=0, http_port=0, clock="manual", start=DEFAULT_START)
    async with Server(load(folder / "lasalle.toml"), options) as server:
        yield server
    assert server.failure is None


@pytest.fixture
async def reopened(server):
    async with Exchange("127.0.0.1", server.fix_port, server.http_port) as exchange:
        yield exchange


async def test_every_report_can_be_resent_and_explained(server):
    for order in SEEN["orders"].values():
        for report in order["reports"]:
            [port] = server.ports.find(report["56"])
            seq = int(report["34"])
            [frame] = server.journal.stored(port.number, port.session.epoch, seq, seq)
            assert decode(frame)[0].text(17) == report["17"]
            assert port.session.out.next_seq > seq
        [found] = server.history.look_up(order["order_id"])
        told = [(step.exec_id, str(step.leaves), step.text) for step in found.history if step.reported]
        assert told == [
            (each["17"], each["151"], each["58"]) for each in order["reports"] if each["442"] != "2"
        ]


async def test_the_market_carries_on_where_it_stood(server, reopened):
    for symbol, sides in SEEN["books"].items():
        assert json.loads(json.dumps([await reopened.bids(symbol), await reopened.asks(symbol)])) == sides
    newcomer = await reopened.connect("NEWCOMER")
    order = await newcomer.sell(100, "ACME", "10.00")
    assert await order.fills() == [(100, "10.00")]
    assert order.order_id > max(each["order_id"] for each in SEEN["orders"].values())
    reserve, behind = (int(SEEN["orders"][name]["order_id"], 36) for name in ("reserve", "behind"))
    assert server.exchange.order(reserve).filled + server.exchange.order(behind).filled == 150
    assert server.exchange.order(reserve).filled >= 100  # What it still showed was ahead.

    call, higher = (option("XYZ", "2030-01-18", "call", strike) for strike in (100, 105))
    spread = await newcomer.sell(3, {call: 1, higher: -1}, "0.45", tif="ioc")
    assert await spread.fills() == [(3, "0.45")]
    await (await newcomer.buy(1, call, "0.95")).expect(accepted())
    await (await newcomer.buy(1, call, "0.95", efid="RISKY")).expect(rejected())


async def test_counters_timers_pegs_and_phases_carry_on(server, reopened):
    def standing(name):
        return server.exchange.order(int(SEEN["orders"][name]["order_id"], 36))

    newcomer = await reopened.connect("NEWCOMER")
    higher, halted = (option("XYZ", "2030-01-18", "call", strike) for strike in (105, 110))
    await (await newcomer.buy(1, higher, "0.60", efid="NEAR")).expect(filled(1))  # its third contract
    await (await newcomer.buy(1, higher, "0.60", efid="NEAR")).expect(rejected(rule="5.34(c)(4)"))
    await (await newcomer.buy(1, halted, "0.60", tif="ioc")).expect(rejected(reason="H"))
    await reopened.away("WIDE", "4.95", "5.07")
    assert await (await newcomer.sell(100, "WIDE", "5.00")).fills() == [(100, "5.01")]

    assert [standing(name).filled for name in ("agency", "auction buy", "drilling")] == [10, 100, 1]
    await reopened.advance(1)
    assert (standing("drilling").filled, standing("dated").leaves) == (2, 1)
    await reopened.advance(3599)
    assert standing("dated").leaves == 0


def test_every_batch_can_be_replayed(folder):
    """Its reports are not compared, since a later release may word or rule otherwise."""
    with closing(read_folder(folder)) as store:
        replay = Replay(store)
        recorded = [report for batch in replay for report in batch.recorded]
    assert (replay.first, replay.restarts, replay.failure) == (1, 1, None)
    assert len(recorded) >= sum(len(order["reports"]) for order in SEEN["orders"].values())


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
