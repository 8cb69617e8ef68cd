"""The limits of docs/limits.md, passed on a real process that may not grow by more than 150 MB.

After each, two other clients must still be able to trade.
"""

import asyncio
import re
import resource
from pathlib import Path

import pytest

from tests.faults.samples import CALL
from tests.gateway.cli.process import LASALLE, assert_it_trades, serving
from tests.gateway.fix.wiring import seal
from tests.gateway.serving.sockets import brief, order

pytestmark = pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")

ROOM = 150 << 20
MEGABYTE = "x" * 1_000_000

# The sizes are the defaults. The counts are lowered, since filling a table takes time.
CONFIGURATION = """
port = [
    { comp_id = "WILD", role = "bulk", reset_on_logon = true },
    { comp_id = "ALSO", reset_on_logon = true },
]
[limits]
connections = 40
logon_timeout_ms = 2000
unlisted_ports = 10
unlisted_symbols = 10
instruments = 50
open_orders = 30
open_orders_per_port = 20
"""


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    (folder / "x.toml").write_text(CONFIGURATION)
    with serving([*LASALLE, "serve", "--config", "x.toml"], cwd=folder) as exchange:
        assert_it_trades(exchange.fix_port)
        status = Path(f"/proc/{exchange.process.pid}/status").read_text()
        cap = int(re.search(r"VmData:\s*(\d+) kB", status)[1]) * 1024 + ROOM
        resource.prlimit(exchange.process.pid, resource.RLIMIT_DATA, (cap, cap))
        yield exchange
        assert not re.search("internal error|MemoryError|Traceback", exchange.log())
        assert exchange.stop() == 0


@pytest.fixture
async def wild(capped, lab):
    client = lab.client("WILD", header="56=CBOE|57=TEST|")
    await client.log_on(capped.fix_port)
    yield client
    for each in lab.clients:
        if not each.writer.is_closing():
            each.writer.write_eof()
        while await each.receive():
            pass
    assert_it_trades(capped.fix_port)


async def texts(client):
    return [fields[58] for fields in await client.drain() if 58 in fields]


async def test_message_bytes(wild):
    assert await wild.ask("D", order("a", extra="9999=x|" * 140_000 + "59=3|")) != []
    wild.writer.write(b"8=FIX.4.2\x019=999999999999\x0135=D\x01")
    assert (await wild.receive())[58].endswith("above the limit of 1048576")


async def test_a_message_that_never_ends(wild):
    wild.writer.write(f"8=FIX.4.2\x019=5\x0135=D\x0158={MEGABYTE * 2}".encode())
    assert (await wild.receive())[58] == "No CheckSum(10) within the limit of 1048576 bytes"


@pytest.mark.parametrize("count", [5001, 10**17, 2**64])
async def test_group_entries(wild, count):
    wild.send("i", f"117=q|296={count}|302=s|")
    assert await texts(wild) == [f"NoQuoteSets(296) is not from 0 to 5000: {count}"]


@pytest.mark.parametrize(
    ("parties", "reports", "text"),
    [(50, 100, "NoLegs(555) 5000 is more legs than"), (5000, 1, "NoAllocs(78) is 5000, and a cross has")],
)
async def test_legs_are_not_multiplied_by_parties(wild, parties, reports, text):
    side = f"78={parties}|" + "".join(f"80=1|11=p{n}|" for n in range(parties))
    legs = "555=5000|" + f"600={CALL}|624=1|" * 5000
    wild.send("As", f"548=x|549=1|44=1|{legs}552=2|54=1|{side}54=2|{side}")
    assert [text in said for said in await texts(wild)] == [True] * reports


@pytest.mark.parametrize(
    ("count", "fields"), [(10_001, ""), (17, f"112={MEGABYTE}|")], ids=["count", "bytes"]
)
async def test_queued_messages(wild, count, fields):
    wild.seq += 1
    for _ in range(count):
        wild.send("0", fields)
    assert await texts(wild) == ["Too many messages arrived while 2 was missing"]


async def test_resends_at_once(wild):
    wild.writer.write(b"".join(wild.frame("2", "7=1|16=0|") for _ in range(17)))
    assert await texts(wild) == ["More than 16 resends were asked for at once"]


async def test_subscriptions_to_one_book(wild):
    for name in range(11):
        wild.send("V", f"262={name}|263=1|146=1|55=SMOKE|")
    answers = await wild.drain()
    assert [fields[35] for fields in answers] == ["W"] * 10 + ["Y"]
    assert answers[-1][58] == "o: a port may hold at most 10 subscriptions to SMOKE"


async def test_open_orders(capped, lab, wild):
    also = lab.client("ALSO")
    await also.log_on(capped.fix_port)
    for client, room, text in (
        (wild, 20, "port has reached its limit of 20"),
        (also, 10, "exchange has reached its limit of 30"),
    ):
        for name in range(room + 1):
            client.send("D", order(name).replace("ACME", "SMOKE"))
        assert await texts(client) == [f"o: the {text} open orders"]
    assert brief(await wild.ask("F", "11=c|41=0|"), 150) == ["150=4"]
    assert brief(await also.ask("D", order("again").replace("ACME", "SMOKE")), 150) == ["150=0"]


async def test_unlisted_symbols_and_instruments(wild):
    for n in range(20):
        wild.send("D", order(n, extra="59=3|").replace("ACME", "XYZ300118C00001000" if n == 0 else f"S{n}"))
    assert (await texts(wild))[-1] == "Y: S19 cannot be listed: the limit of 10 unlisted classes is reached"
    for n in range(2, 60):
        wild.send("D", order(n, price="0.05", extra="59=3|").replace("ACME", f"XYZ300118C{n:05}000"))
    assert (await texts(wild))[-1].endswith("cannot be listed: the limit of 50 instruments is reached")


async def test_unlisted_ports(capped, lab, wild):
    answers = [await lab.client(f"P{n}").log_on(capped.fix_port) for n in range(9)]
    assert [answer is not None for answer in answers] == [True] * 8 + [False]  # BUYER and SELLER have two.
    assert capped.logs("the limit of 10 unlisted ports has been reached")


async def test_connections_and_the_time_to_log_on(capped, lab, wild):
    idle = [await lab.client("IDLE").connect(capped.fix_port) for _ in range(45)]
    assert await idle[-1].receive() is None
    assert capped.logs("the limit of 40 connections has been reached")
    assert await wild.drain() == []
    assert await idle[0].receive() is None
    assert capped.logs("no Logon(A) within 2000 ms")


async def test_a_stranger_may_not_send_a_full_sized_message(capped, lab, wild):
    stranger = await lab.client("IDLE").connect(capped.fix_port)
    stranger.writer.write(seal(f"8=FIX.4.2|35=A|553={MEGABYTE}|"))
    assert await stranger.receive() is None
    assert capped.logs("above the limit of 16384")


@pytest.mark.parametrize("chunked", [False, True])
async def test_http_body_bytes(capped, wild, chunked):
    reader, writer = await asyncio.open_connection("127.0.0.1", capped.http_port)
    length = "transfer-encoding: chunked" if chunked else f"content-length: {10**12}"
    writer.write(f"POST /orders HTTP/1.1\r\nhost: localhost\r\n{length}\r\n\r\n".encode())
    if chunked:
        writer.write(f"{10**12:x}\r\n{MEGABYTE * 2}".encode())
    assert (await reader.readline()).startswith(b"HTTP/1.1 413")
    writer.transport.abort()
