"""The close, the day roll and the schedule. The clock starts on Monday 2026-01-05, 10:00 in New York."""

from datetime import UTC, datetime

import pytest

from lasalle.testing import accepted, cancelled, filled, option, rejected
from tests.engine.options import BZX, CONFIG, on_the_options_exchange

pytestmark = on_the_options_exchange

HOUR = 3_600
SCHEDULED = CONFIG + '[schedule]\nqueuing = "07:30"\nopen = "09:30"\nclose = "16:00"\n'


async def phase_of(exchange):
    return (await exchange.http("GET", f"/markets/{BZX}"))["phase"]


async def test_the_close_cancels_day_interest_and_refuses_more(mirror, taker, quoter):
    day = [await taker.buy(1, BZX, "1.00"), await taker.buy(1, BZX, stop="1.50")]
    day.append(await quoter.quote(BZX, bid=(1, "0.95")))
    gtc = await taker.buy(1, BZX, "0.90", tif="gtc")
    await mirror.phase("BZX", "closed")
    for order in day:
        await order.expect(cancelled(reason="X"))
    await (await taker.buy(1, BZX, "1.00", tif="gtc")).expect(rejected(reason="H"))
    await gtc.cancel()
    await gtc.expect(cancelled(reason="U"))


async def test_the_roll_carries_gtc_and_gtd_orders_with_their_priority(mirror, maker, taker):
    ends_today, ends_tomorrow = (datetime(2026, 1, day, 21, tzinfo=UTC) for day in (5, 6))
    day, lapsed = await taker.buy(5, BZX, "1.00"), await taker.buy(5, BZX, "1.00", expires=ends_today)
    gtd, gtc = (
        await taker.buy(5, BZX, "1.00", expires=ends_tomorrow),
        await taker.buy(5, BZX, "1.00", tif="gtc"),
    )
    stop = await taker.buy(1, BZX, "0.50", stop="1.05", tif="gtc")
    await mirror.roll_day()
    await maker.sell(6, BZX, "1.00")
    await day.expect(cancelled(reason="X"))
    await lapsed.expect(cancelled(reason="X"))
    await gtd.expect(filled(5, "1.00"))
    await gtc.expect(filled(1, "1.00"))
    await stop.expect()
    await mirror.away(BZX, bid="1.05")
    assert await mirror.bids(BZX) == [(4, "1.00"), (1, "0.50")]


async def test_a_gtd_order_expires_on_the_microsecond(exchange, taker):
    order = await taker.buy(5, BZX, "1.00", expires=datetime(2026, 1, 5, 15, 1, tzinfo=UTC))
    await exchange.advance(59, us=999_999)
    await order.expect()
    await exchange.advance(us=1)
    await order.expect(cancelled(reason="X"))
    await (await taker.buy(5, BZX, "1.00", expires=await exchange.now())).expect(rejected(reason="X"))


async def test_a_series_trades_through_its_last_day_and_the_roll_delists_it(exchange, taker):
    series = option("BZX", "2026-01-06", "call", 100)
    order = await taker.buy(5, series, "1.00", tif="gtc")
    await exchange.roll_day()
    await order.expect(accepted())
    await exchange.roll_day()
    await order.expect(cancelled(reason="X", text="has expired"))
    await (await taker.buy(5, series, "1.00")).expect(rejected(reason="Y", text="2026-01-07"))


@pytest.mark.exchange(SCHEDULED)
async def test_the_schedule_changes_phase_on_the_microsecond(exchange):
    for hours, before, after in [(6, "open", "closed"), (15.5, "closed", "queuing"), (2, "queuing", "open")]:
        await exchange.advance(hours * HOUR, us=-1)
        assert await phase_of(exchange) == before
        await exchange.advance(us=1)
        assert await phase_of(exchange) == after


@pytest.mark.exchange(SCHEDULED, start="2026-03-06T20:00:00Z")
async def test_the_schedule_skips_the_weekend_and_follows_daylight_saving(exchange, maker, taker):
    gtc, day = await taker.buy(5, BZX, "1.00", tif="gtc"), await taker.buy(5, BZX, "1.00")
    await exchange.advance(20 * HOUR)
    assert await phase_of(exchange) == "closed"
    await exchange.advance(45 * HOUR)  # Monday, 09:00 in New York now that its clocks have gone forward
    await maker.sell(10, BZX, "1.00")
    await exchange.advance(HOUR / 2)
    await gtc.expect(filled(5, "1.00", TransactTime="20260309-13:30:00.000"))
    await day.expect(cancelled(TransactTime="20260306-21:00:00.000"))


@pytest.mark.exchange(SCHEDULED, journal=True)
async def test_an_operators_halt_outlives_a_restart_and_ends_with_the_day(exchange):
    await exchange.phase("BZX", "halted")
    await exchange.restart()
    assert await phase_of(exchange) == "halted"
    await exchange.advance(24 * HOUR)
    assert await phase_of(exchange) == "open"
