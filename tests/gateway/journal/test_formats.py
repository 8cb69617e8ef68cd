"""A data folder of each format opens whole. If this fails, migrate the data: do not remake the folder."""

import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from lasalle.gateway.fix.decoder import decode
from lasalle.gateway.history.replay import Replay
from lasalle.gateway.journal.folder import read_folder
from lasalle.gateway.server import Server
from lasalle.gateway.settings import ServeOptions, load
from lasalle.gateway.testing.exchange import DEFAULT_START
from lasalle.testing import Exchange, accepted, filled, option, rejected


@pytest.fixture(params=["format-1", "format-2"])
def folder(request, tmp_path):
    return shutil.copytree(Path(__file__).parent / request.param, tmp_path / "data")


@pytest.fixture
def seen(folder):
    return json.loads((folder / "seen.json").read_text())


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


async def test_every_report_can_be_resent_and_explained(server, seen):
    for order in seen["orders"].values():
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


async def test_the_market_carries_on_where_it_stood(server, reopened, seen):
    for symbol, sides in seen["books"].items():
        assert json.loads(json.dumps([await reopened.bids(symbol), await reopened.asks(symbol)])) == sides
    newcomer = await reopened.connect("NEWCOMER")
    order = await newcomer.sell(100, "ACME", "10.00")
    assert await order.fills() == [(100, "10.00")]
    assert order.order_id > max(each["order_id"] for each in seen["orders"].values())
    reserve, behind = (int(seen["orders"][name]["order_id"], 36) for name in ("reserve", "behind"))
    assert server.exchange.order(reserve).filled + server.exchange.order(behind).filled == 150
    assert server.exchange.order(reserve).filled >= 100  # What it still showed was ahead.

    call, higher = (option("XYZ", "2030-01-18", "call", strike) for strike in (100, 105))
    spread = await newcomer.sell(3, {call: 1, higher: -1}, "0.45", tif="ioc")
    assert await spread.fills() == [(3, "0.45")]
    await (await newcomer.buy(1, call, "0.95")).expect(accepted())
    await (await newcomer.buy(1, call, "0.95", efid="RISKY")).expect(rejected())


async def test_counters_timers_pegs_and_phases_carry_on(server, reopened, seen):
    def standing(name):
        return server.exchange.order(int(seen["orders"][name]["order_id"], 36))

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


def test_every_batch_can_be_replayed(folder, seen):
    """Its reports are not compared, since a later release may word or rule otherwise."""
    with closing(read_folder(folder)) as store:
        replay = Replay(store)
        recorded = [report for batch in replay for report in batch.recorded]
    assert (replay.first, replay.restarts, replay.failure) == (1, 1, None)
    assert len(recorded) >= sum(len(order["reports"]) for order in seen["orders"].values())
