"""A real `lasalle serve`, killed outright or starved of disk."""

import asyncio
import resource
import socket
import subprocess
import sys
from contextlib import ExitStack, closing, suppress

import pytest

from gateway.journal.folder import read_folder
from gateway.journal.history import History
from gateway.journal.replay import Replay
from gateway.testing import Exchange, ExchangeError

CONFIG = '[[port]]\ncomp_id = "*"\ncancel_on_disconnect = "none"\n'


class Served:
    def __init__(self, tmp_path):
        with socket.create_server(("127.0.0.1", 0)) as fix, socket.create_server(("127.0.0.1", 0)) as http:
            fix_port, http_port = fix.getsockname()[1], http.getsockname()[1]
        (tmp_path / "lasalle.toml").write_text(CONFIG)
        self.folder = tmp_path / "data"
        self.exchange = Exchange("127.0.0.1", fix_port, http_port)
        self.command = [sys.executable, "-m", "gateway", "serve", "--data-dir", str(self.folder)]
        self.command += ["--config", str(tmp_path / "lasalle.toml")]
        self.command += ["--fix-port", str(fix_port), "--http-port", str(http_port)]
        self.processes = ExitStack()

    async def start(self):
        process = subprocess.Popen(self.command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.process = self.processes.enter_context(process)
        self.processes.callback(process.kill)
        async with asyncio.timeout(60):
            while process.poll() is None:
                with suppress(ExchangeError):
                    return await self.exchange.http("GET", "/health")
                await asyncio.sleep(0.02)
        pytest.fail(process.stdout.read())

    def kill(self):
        self.processes.close()


@pytest.fixture
async def served(tmp_path):
    served = Served(tmp_path)
    try:
        await served.start()
        yield served
    finally:
        served.kill()
        await served.exchange.close()


async def test_two_kills_keep_the_book_its_priority_and_the_sequences_and_reuse_no_id(served):
    exchange = served.exchange
    buyer, seller = await exchange.connect("BUYER"), await exchange.connect("SELLER")
    first = await buyer.buy(100, "ACME", "10.00")
    second = await buyer.buy(100, "ACME", "10.00")
    await first.replace(150, "10.00")  # It loses its place.
    orders = [first, second, await seller.sell(30, "ACME", "10.00")]
    for size, left in ((60, 220), (20, 160)):
        served.kill()
        await served.start()
        assert await exchange.bids("ACME") == [(left, "10.00")]
        await seller.reconnect()
        orders.append(await seller.sell(size, "ACME", "10.00"))
        await buyer.reconnect()  # Its fill comes by resend.
    assert await second.fills() == [(30, "10.00"), (60, "10.00"), (10, "10.00")]
    assert await first.fills() == [(10, "10.00")]

    reports = [report for order in orders for report in await order.reports()]
    assert len({order.order_id for order in orders}) == len(orders)
    assert len({report[17] for report in reports if report[150] not in "12"}) == len(orders) + 1
    assert len({report[17] for order in orders[2:] for report in await order.reports()}) == 7
    sequence = [int(report[34]) for report in await second.reports()]
    assert sequence == sorted(set(sequence))
    with closing(read_folder(served.folder)) as store:
        batches = list(Replay(store))
    assert [batch.replayed for batch in batches] == [batch.recorded for batch in batches]
    assert sum(len(batch.recorded) for batch in batches) == len(reports)


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
async def test_out_of_disk_it_stops_says_why_and_has_stored_all_it_acknowledged(served):
    client = await served.exchange.connect("BUYER")
    room = (served.folder / "journal.db-wal").stat().st_size + 200_000
    resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE, (room, room))
    acknowledged = []
    with suppress(LookupError):  # the first order that gets no report
        while len(acknowledged) < 1000:
            acknowledged.append((await client.buy(100, "ACME", "10.00")).order_id)
    said, _ = served.process.communicate(timeout=30)
    assert served.process.returncode == 1
    assert "the disk may be full" in said
    assert "Traceback" not in said
    with closing(read_folder(served.folder)) as store:
        assert acknowledged
        assert [History(store).look_up(order_id)[0].status for order_id in acknowledged] == ["open"] * len(
            acknowledged
        )
