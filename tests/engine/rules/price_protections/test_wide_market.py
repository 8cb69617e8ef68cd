"""Rule 5.34(a)(5). The width allowed is 0.50, and the buffer 0.10."""

import pytest

from lasalle.testing import cancelled, filled, replaced, repriced
from tests.engine.options import call

WIDE, NEAR = call("WIDE"), call("NEAR")
CONFIG = """
port = [{ comp_id = "*", cancel_on_disconnect = "none" }, { comp_id = "MM1", role = "bulk", capacity = "M" }]
class = [
    { symbol = "WIDE", profile = "bzx", wide_market = true },
    { symbol = "NEAR", profile = "bzx", wide_market = { width = "0.10", buffer = "0.50", period_ms = 50 } },
]
"""
pytestmark = pytest.mark.exchange(CONFIG, journal=True)


@pytest.fixture
async def wide(mirror, maker):
    await maker.buy(10, WIDE, "0.70")
    await maker.sell(10, WIDE, "1.21")


async def test_it_starts_at_the_benchmark_and_steps_every_200_ms_even_across_a_restart(mirror, wide, taker):
    order = await taker.buy(15, WIDE, "1.35")
    await order.expect(repriced("0.80", rule="5.34(a)(5)"))
    await mirror.advance(us=199_999)
    await mirror.restart()
    await order.expect()
    await mirror.advance(ms=600, us=1)
    await order.expect(*map(repriced, ["0.90", "1.00", "1.10", "1.20"]))
    await mirror.advance(ms=400)
    await order.expect(filled(10, "1.21"), repriced("1.30"), repriced("1.35"))


async def test_a_market_at_the_width_is_not_wide(mirror, wide, maker, taker):
    await maker.sell(1, WIDE, "1.20")
    await (await taker.buy(1, WIDE)).expect(filled(1, "1.20"))


@pytest.mark.parametrize(
    ("last", "benchmark"), [(None, "1.00"), ("0.95", "0.95"), ("0.90", "0.90"), ("0.89", "1.00")]
)
async def test_the_midpoint_or_a_last_trade_may_be_the_benchmark(mirror, maker, taker, last, benchmark):
    if last:
        await maker.sell(1, NEAR, last)
        await taker.buy(1, NEAR, last, tif="ioc")
    await mirror.away(NEAR, "0.90", "1.11")
    await (await taker.buy(1, NEAR)).expect(repriced(benchmark))


@pytest.mark.parametrize("terms", [{"tif": "ioc"}, {"tif": "fok"}, {"iso": True}, {"capacity": "M"}])
async def test_who_is_exempt(mirror, wide, taker, quoter, terms):
    await (await taker.buy(1, WIDE, "1.21", **terms)).expect(filled(1, "1.21"))
    assert await (await quoter.quote(WIDE, bid=(1, "1.21"))).fills() == [(1, "1.21")]
    await (await taker.buy(1, WIDE, "1.20")).expect()
    await (await taker.sell(1, WIDE, "1.20")).expect(filled(1, "1.20"))
    await (await taker.buy(1, WIDE, "1.21", capacity="M", tif="gtc")).expect(repriced("0.80"))


async def test_later_orders_join_and_all_follow_a_better_bid(mirror, wide, maker, taker):
    stops = [await taker.buy(1, WIDE, stop="0.70") for _ in range(2)]
    for stop in stops:
        await stop.expect(repriced("0.80"))
    await mirror.away(WIDE, "0.85", None)
    await maker.sell(1, WIDE, "0.85")
    await stops[0].expect(repriced("0.85"), filled(1, "0.85"))
    await stops[1].expect(repriced("0.85"))


async def test_its_price_does_not_run_on_while_the_away_market_holds_it(mirror, maker, taker):
    await mirror.away(NEAR, "0.90", "1.10")
    await maker.sell(1, NEAR, "1.50")
    order = await taker.buy(1, NEAR, routing="B")
    await mirror.advance(10)
    await mirror.away(NEAR, "0.90", "1.20")
    await order.expect(repriced("1.00"), repriced("1.09"), repriced("1.19"))


async def test_a_halt_ends_it_and_a_replace_arrives_anew(mirror, wide, taker):
    order = await taker.buy(1, WIDE, "1.30")
    await mirror.advance(ms=200)
    await order.replace(2)
    await order.expect(repriced("0.80"), repriced("0.90"), replaced(), repriced("0.80"))
    await mirror.phase("WIDE", "halted")
    await mirror.advance(1)
    await mirror.phase("WIDE", "closed")
    await order.expect(repriced("1.30"), cancelled())


async def test_it_is_off_for_the_last_30_seconds(start_exchange):
    exchange = await start_exchange(CONFIG + "[schedule]\n")
    firm = await exchange.connect("FIRM")
    await exchange.http("POST", "/clock/advance", {"to": "2026-01-05T20:59:29.999Z"})
    await exchange.away(WIDE, "0.50", "1.50")
    early = await firm.buy(1, WIDE)
    await early.cancel()
    await early.expect(repriced("0.60"), cancelled())
    await exchange.advance(ms=1)
    await (await firm.buy(1, WIDE)).expect(filled(1, "1.50"))


async def test_past_its_drill_through_price_it_is_in_the_ordinary_process(mirror, maker, taker, rival):
    await mirror.around("2.00").away(WIDE, bid="1.00")
    await maker.sell(2, WIDE, "2.00")
    await maker.sell(5, WIDE, "2.50")
    order = await taker.buy(5, WIDE)
    await rival.buy(5, WIDE, "2.50", capacity="M")
    await order.expect(repriced("1.10"), repriced("2.10"))
    await mirror.advance(ms=999)
    await order.expect()
    await mirror.advance(ms=1)
    await order.expect(repriced("2.20", rule="21.17(d)(3)(B)"))
