"""The same seed gives the same tape: however the clock moves, across a crash, and in a replay."""

import asyncio
import subprocess
import time

import pytest
from typer.testing import CliRunner

from lasalle.gateway.cli import application
from lasalle.testing import Exchange
from tests.gateway.cli.process import FREE_PORTS, LASALLE, environment, serving
from tests.gateway.market.living import CALL, START, assert_quoted, living, tape

BUSY = living(orders_per_second=10, realized_volatility=2)


async def test_the_seed_alone_decides_the_tape(start_exchange):
    tapes = []
    for seed, steps in ((7, [20_000]), (7, [1, 249, 250, 777, 0, 9_723, *[300] * 30]), (8, [20_000])):
        exchange = await start_exchange(BUSY, seed=seed)
        await (await exchange.connect("BROKER")).cross("buy", 10, CALL, "4.33")
        for step in steps:
            await exchange.advance(ms=step)
        tapes.append(await tape(exchange))
    assert tapes[0] == tapes[1] != tapes[2]


async def test_a_loop_that_wakes_late_gives_the_tape_of_a_manual_clock(start_exchange):
    def untimed(trades):
        return [(each["symbol"], each["price"], each["size"]) for each in reversed(trades)]

    real, manual = await start_exchange(BUSY, clock="real"), await start_exchange(BUSY)
    server = real._embedded._server
    server.acceptor._pacer._loop.call_soon_threadsafe(time.sleep, 0.8)
    await asyncio.sleep(1.3)
    await manual.advance(60)
    late = untimed(await tape(real))
    assert late == untimed(await tape(manual))[: len(late)]
    assert len(late) >= 8


@pytest.mark.parametrize("crash", [True, False])
async def test_a_restart_changes_nothing(start_exchange, crash):
    endings = []
    for restarts in (False, True):
        exchange = await start_exchange(BUSY, journal=True)
        client = await exchange.connect("STAYS")
        await exchange.advance(ms=3_300)
        await exchange.underlying("SPY", "507")
        await exchange.advance(ms=1_100)
        before = await tape(exchange)
        order = await client.buy(5, CALL, "1.00")
        if restarts:
            await exchange.restart(crash=crash)
        await exchange.advance(5)
        later = [each for each in await tape(exchange) if each not in before]
        endings.append(
            (later, await exchange.fair_values("SPY"), await exchange.bids(CALL), await order.fills())
        )
    assert endings[0] == endings[1]
    assert endings[0][0]


@pytest.mark.exchange(living(), journal=True)
async def test_a_market_whose_settings_have_changed_begins_anew(exchange):
    await exchange.restart(living(price="600", options={"expiries": 1, "strikes": 1}))
    quoted = {each["symbol"] for each in await exchange.http("GET", "/orders?open=true")}
    assert quoted == {"SPY", "SPY260109C00600000", "SPY260109P00600000"}
    await exchange.restart({})
    assert await exchange.http("GET", "/orders?open=true") == []


async def test_the_command_serves_it_and_its_journal_outlives_a_kill_and_replays(tmp_path):
    flags = [
        "--market",
        "SPY=500",
        "--market",
        "qqq=400.5",
        "--clock",
        "manual",
        "--start",
        START.isoformat(),
    ]
    command, env = [*LASALLE, "serve", *flags], environment(**FREE_PORTS)
    price = None
    for _ in range(2):
        with serving(command, cwd=tmp_path, env=env) as served:
            assert "QQQ (21 instruments), SPY (21 instruments)" in served.banner
            async with Exchange(fix_port=served.fix_port, http_port=served.http_port) as exchange:
                assert await exchange.underlying("SPY") == (price or "500.00")
                await assert_quoted(exchange, price or 500, ["SPY", CALL])
                client = await exchange.connect("FIRM")
                order = await client.sell(5, CALL, "15.00" if price else "5.00")
                await exchange.underlying("SPY", "520" if price else "510")
                await exchange.advance(5)
                assert [size for size, _ in await order.fills()] == [5]
                price = await exchange.underlying("SPY")
            served.process.kill()
            served.process.wait()
    replay = subprocess.run(
        [*LASALLE, "replay", "lasalle-data"], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert replay.returncode == 0, replay.stdout + replay.stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["SPY"], "write SYMBOL=PRICE"),
        (["SPY=abc"], "is not a number"),
        (["SPY=1", "spy=2"], "has a market already"),
    ],
)
def test_a_senseless_flag_is_refused(flags, cause):
    result = CliRunner().invoke(
        application(), ["serve", "--in-memory", *(f"--market={each}" for each in flags)]
    )
    assert (result.exit_code, cause in result.output) == (2, True), result.output
