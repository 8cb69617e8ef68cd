"""Prices between ticks, and post-only orders, as strict has them on BZX. NICKEL trades in 0.05."""

import pytest

from lasalle.testing import accepted, cancelled, filled, rejected, repriced
from tests.engine.options import BZX, call

NICKEL, OFF, TIMED = call("NICKEL"), call("OFF"), call("TIMED")
CONFIG = """
strict = true
port = [{ comp_id = "*", cancel_on_disconnect = "none" }, { comp_id = "MM1", role = "bulk", capacity = "M" }]
class = [
    { symbol = "BZX", profile = "bzx" },
    { symbol = "NICKEL", profile = "bzx", ticks = "standard" },
    { symbol = "TIMED", profile = "bzx", quote_protection = true },
    { symbol = "OFF", profile = "bzx", ticks = "standard", between_ticks = false, post_only_takes = false, \
post_only_meets_slid = false },
]
"""
pytestmark = pytest.mark.exchange(CONFIG, journal=True)


async def test_a_sliding_order_works_at_its_limit_and_shows_on_the_tick(mirror, maker, taker):
    await maker.buy(5, NICKEL, "1.03")
    assert await mirror.bids(NICKEL) == [(5, "1.00")]
    await (await taker.sell(1, NICKEL, "1.00")).expect(filled(1, "1.03"))
    await (await taker.sell(1, NICKEL, "1.04", tif="ioc")).expect(cancelled())


async def test_a_price_adjust_order_ranks_on_the_tick_too(mirror, maker, taker):
    await taker.sell(1, NICKEL, "1.02")
    await (await maker.buy(5, NICKEL, "1.03", on_lock="P")).expect(filled(1, "1.02"), repriced("1.00"))
    await (await taker.sell(1, NICKEL, "1.00")).expect(filled(1, "1.00"))


async def test_it_takes_whole_pennies_that_have_a_tick_and_shows_no_other_in_a_halt(exchange, maker):
    for symbol, price in [(NICKEL, "1.035"), (NICKEL, "0.04"), (OFF, "1.03")]:
        await (await maker.buy(1, symbol, price)).expect(rejected(text="off tick"))
    await exchange.phase("NICKEL", "queuing")
    await maker.buy(1, NICKEL, "1.03")
    assert await exchange.bids(NICKEL) == [(1, "1.00")]


async def test_post_only_takes_what_gains_it_more_than_the_rebate(mirror, maker, taker, quoter):
    for price in ("0.97", "0.98", "0.99"):
        await maker.sell(1, BZX, price)
    order = await taker.buy(5, BZX, "1.00", routing="P", on_lock="P")
    await order.expect(filled(1, "0.97", TradeLiquidityIndicator="R"), filled(1, "0.98"), repriced("0.98"))
    assert await (await quoter.quote(BZX, bid=(1, "1.01"), tags={9303: "P"})).fills() == [(1, "0.99")]
    await maker.sell(1, OFF, "0.90")
    await (await taker.buy(1, OFF, "1.00", routing="P")).expect(cancelled(reason="W"))


async def test_a_post_only_taker_waits_for_a_protected_quote(mirror, taker, quoter):
    await quoter.quote(TIMED, ask=(1, "0.95"))
    order = await taker.buy(1, TIMED, "1.00", routing="P", capacity="M")
    await order.expect(repriced("0.94"))
    await mirror.advance(ms=1)
    await order.expect(filled(1, "0.95"))


@pytest.mark.parametrize(("symbol", "shown"), [(BZX, "1.04"), (NICKEL, "1.00")])
async def test_a_slid_order_gives_a_penny_to_a_post_only_order(mirror, maker, taker, symbol, shown):
    await mirror.away(symbol, "0.90", "1.05")
    slid = await maker.buy(5, symbol, "1.05", routing="B")
    posted = await taker.sell(5, symbol, "1.05", routing="P")
    await posted.expect(accepted())
    await slid.expect(repriced("1.05"), repriced("1.04", ExecRestatementReason=6))
    await mirror.restart()
    assert (await mirror.bids(symbol), await mirror.asks(symbol)) == ([(5, shown)], [(5, "1.05")])
    await taker.sell(1, symbol, "1.00")
    await posted.cancel()
    await slid.expect(filled(1, "1.04"), repriced("1.05"))


async def test_it_takes_the_post_only_order_once_the_away_price_has_gone(mirror, maker, taker):
    for symbol, outcome in [(BZX, filled(5, "1.05")), (OFF, cancelled(reason="W"))]:
        await mirror.away(symbol, "0.90", "1.05")
        await maker.buy(5, symbol, "1.05", routing="B")
        posted = await taker.sell(5, symbol, "1.05", routing="P")
        await mirror.away(symbol, "0.90", "1.10")
        await posted.expect(outcome)
