"""What real FIX engines do to a session, against a whole exchange over sockets."""

import asyncio
import socket
import time

import pytest
from structlog.testing import capture_logs

from lasalle.gateway.ports.faults import Fault
from tests.gateway.fix.wiring import stamp
from tests.gateway.serving.sockets import brief, order, until

KEEP = {"port": [{"comp_id": "*", "cancel_on_disconnect": "none"}]}


@pytest.fixture
async def client(lab):
    await lab.serve(KEEP)
    return await lab.logged_on("A")


def resent():
    return f"43=Y|122={stamp(time.time_ns())}|"


@pytest.mark.parametrize("end", [50, 0])
async def test_resend_ranges(client, end):
    for name in "ab":
        await client.ask("D", order(name))  # a report, then a Heartbeat
    client.send("2", f"7=1|16={end}|")
    client.send("D", order("c"))
    assert brief([await client.receive() for _ in range(6)], 35, 34, 43, 36, 11) == [
        "35=4|34=1|43=Y|36=2",
        "35=8|34=2|43=Y|11=a",
        "35=4|34=3|43=Y|36=4",
        "35=8|34=4|43=Y|11=b",
        "35=4|34=5|43=Y|36=6",
        "35=8|34=6|11=c",
    ]


async def test_logout_with_a_gap(lab, client):
    client.seq = 5
    client.send("5")
    assert brief([await client.receive()], 35) == ["35=5"]
    await lab.drop(client, "A")
    assert (await client.log_on(lab.server.fix_port))[35] == "A"
    assert brief([await client.receive()], 35, 7) == ["35=2|7=2"]


async def test_our_logout(lab, client):
    lab.server.controls.inject("A", Fault(logout=True))
    assert (await client.receive())[35] == "5"
    client.send("5")
    assert await client.receive() is None
    client.close()
    assert (await client.log_on(lab.server.fix_port))[34] == "3"
    assert brief(await client.ask("D", order("a")), 35, 34) == ["35=8|34=4"]


async def test_gap_fill_without_122(client):
    client.send("4", "43=Y|123=Y|36=5|")
    client.seq = 5
    client.send("D", "43=Y|" + order("a"))
    assert brief(await client.ask("D", order("b")), 35, 371, 11) == ["35=3|371=122", "35=8|11=b"]


async def test_slow_recovery(lab):
    """Real time: the resend outlasts the four seconds after which a silent client is dropped."""
    await lab.serve()
    client = await lab.logged_on("A", heartbeat=1)
    client.seq = 20
    client.send("D", order(20))
    client.seq = 2
    for seq in range(2, 21):
        await asyncio.sleep(0.25)
        client.send("D", resent() + order(seq))
    answers = await client.drain()
    assert [fields[35] for fields in answers if fields[35] in "235"] == ["2"]
    assert [fields[11] for fields in answers if fields[35] == "8"] == [str(seq) for seq in range(2, 21)]


async def test_no_heartbeats(client):
    await asyncio.sleep(1.2)
    client.send("1", "112=here|")
    assert brief([await client.receive()], 35, 34, 112) == ["35=0|34=2|112=here"]


async def test_half_dead_peer(lab):
    server = await lab.serve()
    silent, second = await lab.logged_on("A", heartbeat=1), lab.client("A")
    second.seq = 2
    assert await second.log_on(server.fix_port) is None
    second.close()
    heard = []
    while fields := await silent.receive():
        heard.append(fields[35])
    assert "1" in heard
    second.seq = 2
    assert (await second.log_on(server.fix_port))[35] == "A"


async def test_midnight(lab):
    server = await lab.serve(start="2030-01-15T23:59:59Z")
    client = await lab.logged_on("A")
    await client.ask("D", order("a"))
    server.advance_clock(2 * 10**9)
    (answer,) = await client.ask("F", "11=b|41=a|")
    assert brief([answer], 34, 150, 41, 60) == ["34=4|150=4|41=a|60=20300116-00:00:01.000"]


async def test_size(lab):
    await lab.serve({"limits": {"message_bytes": 20_000}})
    client = await lab.logged_on("A")
    padding = 20_000 - len(client.frame("1", f"112={'x' * 10_000}|")) + 10_000
    client.seq -= 1
    assert len((await client.ask("1", f"112={'x' * padding}|"))[0][112]) == padding
    with capture_logs() as logs:
        (logout,) = await client.ask("1", f"112={'x' * (padding + 1)}|")
    assert logout[58] == logs[0]["reason"] == "Message of 20001 bytes is above the limit of 20000"


async def test_slow_reader(lab):
    server = await lab.serve(KEEP | {"limits": {"send_buffer_bytes": 100_000}})
    slow, other = await lab.logged_on("SLOW", receive_buffer=4096), await lab.logged_on("B")
    await slow.ask("D", order("big", side=2, size=25_000))
    slow.writer.transport.pause_reading()
    fills = 0
    while lab.port("SLOW").connected:
        slow.send("1", f"112={'x' * 100_000}|")  # Long answers fill the socket's own buffers quickly.
        assert brief(await other.ask("D", order(fills, size=1)), 150) == ["150=0", "150=2"]
        fills += 1
    assert lab.port("SLOW").traffic.last_disconnect.startswith("slow reader")
    assert server.counters.slow_readers == 1

    slow.close()
    slow.seq = lab.port("SLOW").session.next_in
    await slow.log_on(server.fix_port)
    resent = await slow.ask("2", "7=1|16=0|")
    assert [int(fields[14]) for fields in resent if fields[35] == "8"] == list(range(fills + 1))


async def test_port_probes(lab):
    server = await lab.serve({"limits": {"connections": 2}})
    with capture_logs() as logs:
        for probes in range(1, 51):
            socket.create_connection(("127.0.0.1", server.fix_port)).close()
            await until(lambda: server.counters.connections == probes)  # noqa: B023
    assert logs == []
    await lab.logged_on("A")
    await lab.logged_on("B")
    assert await lab.client("C").log_on(server.fix_port) is None
    assert server.counters.refused_connections == 1
