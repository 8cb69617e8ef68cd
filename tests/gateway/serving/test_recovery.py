"""Crashes, clean stops, journal failures and the clocks."""

import asyncio
import errno
import os
import signal
import sqlite3
import time
from contextlib import closing

import pytest

from lasalle.engine.commands import RollDay
from lasalle.gateway.serving.clock import Clock
from lasalle.gateway.serving.sequencer import Stopped
from tests.gateway.cli.process import LASALLE, serving
from tests.gateway.serving.sockets import brief, order, until

PORTS = {"port": [{"comp_id": "KEEP", "cancel_on_disconnect": "none"}]}
SECOND = 10**9


async def test_two_crashes_keep_the_book_its_priority_and_the_sequence_numbers(lab, tmp_path):
    client = lab.client("KEEP")
    reports = []
    for name in ("first", "second"):
        server = await lab.serve(PORTS, data_dir=tmp_path)
        await client.log_on(server.fix_port)
        reports += await client.ask("D", order(name))
        await server.crash()
        client.close()
    server = await lab.serve(PORTS, data_dir=tmp_path)
    assert (await client.log_on(server.fix_port))[34] == "7"
    resent = [fields for fields in await client.ask("2", "7=1|16=0|") if fields[35] == "8"]
    assert brief(resent, 34, 11, 17, 37) == brief(reports, 34, 11, 17, 37)
    reports += await (await lab.logged_on("B")).ask("D", order("sell", side=2, size=150))
    fills = await client.drain()
    assert brief(fills, 11, 32) == ["11=first|32=100", "11=second|32=50"]
    assert len({fields[17] for fields in reports + fills}) == len(reports + fills)


async def test_a_port_connected_at_a_crash_has_its_orders_cancelled_at_the_restart(lab, tmp_path):
    server = await lab.serve(data_dir=tmp_path)
    client = lab.client("A", header="56=BYXX|57=TEST|")
    await client.log_on(server.fix_port)
    await client.ask("D", order("a"))
    await server.crash()
    client.close()
    server = await lab.serve(data_dir=tmp_path)
    assert lab.port("A").cboe
    assert (await client.log_on(server.fix_port))[34] == "5"
    assert brief(await client.ask("2", "7=4|16=4|"), 11, 150) == ["11=a|150=4"]


async def test_a_stop_logs_clients_out_and_leaves_no_gap(lab, tmp_path):
    server = await lab.serve(PORTS, data_dir=tmp_path)
    client = await lab.logged_on("KEEP")
    await client.ask("D", order("a"))
    stopping = asyncio.create_task(server.stop())
    assert (await client.receive())[58] == "The exchange is shutting down"
    client.send("5")
    await stopping
    client.close()
    server = await lab.serve(PORTS, data_dir=tmp_path)
    assert (await client.log_on(server.fix_port))[34] == "5"
    assert (await client.drain(), lab.bids()) == ([], 100)


async def test_snapshots_run_between_batches_and_are_recovered_from(lab, tmp_path):
    server = await lab.serve(PORTS | {"journal": {"snapshot_every": 10}}, data_dir=tmp_path)
    client = await lab.logged_on("KEEP")
    for n in range(1100):  # Enough batches to close a segment, which is when chores are looked at.
        server.advance_clock(1)
        if n % 100 == 0:
            await client.ask("D", order(n))
    await until(lambda: not server.journal.has_chores)
    await server.crash()
    with closing(sqlite3.connect(tmp_path / "journal.db")) as journal:
        assert journal.execute("SELECT max(first_batch) FROM snapshot").fetchone()[0] > 1000
    await lab.serve(PORTS, data_dir=tmp_path)
    assert lab.bids() == 1100


async def test_a_journal_failure_acknowledges_nothing_and_stops_the_exchange(lab, tmp_path, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "no room")

    server = await lab.serve(PORTS, data_dir=tmp_path)
    client = await lab.logged_on("KEEP")
    await client.ask("D", order("stored"))
    monkeypatch.setattr(os, "pwritev", no_room)
    assert await client.ask("D", order("lost")) == []
    assert (server.failed.is_set(), server.serving) == (True, False)
    with pytest.raises(Stopped, match="no room"):
        server.submit(RollDay())
    await server.stop()
    monkeypatch.undo()
    await lab.serve(PORTS, data_dir=tmp_path)
    assert lab.bids() == 100


async def test_a_fault_of_our_own_is_recorded_and_trading_goes_on(lab):
    server = await lab.serve()
    server._sequencer.tape = lambda events: 1 // 0
    client = await lab.logged_on("A")
    assert brief(await client.ask("D", order("a")), 150) == ["150=0"]
    assert isinstance(server.failure, ZeroDivisionError)
    assert (server.serving, server.counters.internal_errors) == (True, 1)


async def test_kill_9_then_sigterm_on_a_real_process(lab, tmp_path):
    (tmp_path / "lasalle.toml").write_text('[[port]]\ncomp_id = "KEEP"\ncancel_on_disconnect = "none"\n')
    command = [*LASALLE, "serve", "--config", tmp_path / "lasalle.toml", "--data-dir", tmp_path / "data"]
    client = lab.client("KEEP")
    with serving(command) as exchange:
        await client.log_on(exchange.fix_port)
        await client.ask("D", order("a"))
        exchange.process.kill()
    client.close()
    with serving(command) as exchange:
        assert (await client.log_on(exchange.fix_port))[34] == "4"
        assert brief(await client.ask("D", order("b", side=2)), 150) == ["150=0", "150=2", "150=2"]
        exchange.process.send_signal(signal.SIGTERM)
        assert (await client.receive())[35] == "5"
        client.send("5")
        assert exchange.process.wait(20) == 0


def expiring(server, after_ns):
    """A good-till-date order, and when it expires."""
    expiry = (server.clock.now() + after_ns) // 1000 * 1000
    text = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(expiry // SECOND))
    return order("gtd", extra=f"59=6|126={text}.{expiry % SECOND // 1000:06}|"), expiry


async def test_the_manual_clock_fires_a_timer_at_its_last_instant_and_survives_a_restart(lab, tmp_path):
    server = await lab.serve(data_dir=tmp_path, start="2030-01-15T15:00:00")
    client = await lab.logged_on("A")
    fields, expiry = expiring(server, 500_000)
    await client.ask("D", fields)
    server.advance_clock(499_999)
    assert lab.bids() == 100
    server.advance_clock(1)
    assert brief(await client.drain(), 11, 151) == ["11=gtd|151=0"]
    await server.crash()
    assert (await lab.serve(data_dir=tmp_path, start="2030-01-15T15:00:00")).clock.now() == expiry


async def test_the_real_clock_fires_a_timer_unprompted_and_never_early(lab):
    server = await lab.serve(clock="real", start="2030-01-15T15:00:00")
    client = await lab.logged_on("A")
    fields, expiry = expiring(server, 60 * SECOND)
    await client.ask("D", fields)
    fired = []
    server._sequencer.tape = lambda events: fired.extend(
        (e.time, server.clock.now() >= expiry) for e in events
    )
    server.advance_clock(expiry - 10_000_000 - server.clock.now())
    assert (await client.receive())[151] == "0"
    assert fired == [(expiry, True)]


def test_the_real_clock_does_not_follow_the_wall_backwards():
    clock = Clock(manual=False)
    wall = time.time_ns() + SECOND
    assert [clock.at(wall), clock.at(wall - 5), clock.at(wall + 5)] == [wall, wall, wall + 5]
