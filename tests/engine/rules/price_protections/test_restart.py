"""What the protections did, and were doing, outlives a crash."""

from lasalle.testing import cancelled, filled, rejected, repriced
from tests.engine.options import BZX, CONFIG, QPT, call, on_the_options_exchange, put, with_a_journal

pytestmark = [on_the_options_exchange, with_a_journal]


async def test_each_refusal_cancel_and_reprice_keeps_its_paragraph_and_numbers(
    exchange, maker, taker, quoter, aggressor
):
    wide, empty = call("BZX", 105), call("BZX", 110)
    await exchange.away(wide, "1.00", "7.00")
    await quoter.quote(QPT, ask=(5, "1.10"))
    await maker.sell(1, BZX, "1.00")
    await maker.sell(1, BZX, "1.50")
    outcomes = [
        (await taker.buy(1, wide), rejected(rule="21.17(a)")),
        (await taker.buy(1, BZX, "1.90"), rejected(rule="21.17(b)")),
        (await taker.buy(1, put("BZX", 2), "2.00"), rejected(rule="21.17(c)")),
        (await taker.buy(2, BZX, tif="fok"), cancelled(rule="21.17(d)(2)")),
        (await taker.buy(2, BZX), repriced("1.10", rule="21.17(d)(3)")),
        (await taker.buy(1, empty), rejected(rule="21.17(e)(2)")),
        (await taker.sell(1, empty), repriced("0.01", rule="21.17(e)(1)(A)")),
        (await aggressor.buy(1, QPT, "1.10", tif="ioc", opt_out=True), cancelled(rule="5.32(h)(2)")),
        (await taker.buy(1, wide, "7.00", routing="B"), repriced("6.99", rule="5.32(b)")),
    ]
    histories = [await exchange.history(order) for order, _ in outcomes]
    await exchange.restart()
    for (order, outcome), before in zip(outcomes, histories, strict=True):
        report = (await order.reports())[-1]
        assert outcome.matches(report)
        assert await exchange.history(order) == before
        assert report["Text"].endswith(f"[{before[-1]['paragraph']}]")
        assert (await order.status())["LeavesQty"] == report["LeavesQty"]
    assert await exchange.asks(empty) == [(1, "0.01")]


async def test_a_drill_through_carries_on_to_the_microsecond(mirror, maker, taker):
    await maker.sell(1, BZX, "1.00")
    await maker.sell(3, BZX, "1.25")
    first, second = await taker.buy(3, BZX), await taker.buy(3, BZX, "1.60")
    await mirror.advance(ms=1_400)
    await taker.read()
    await mirror.restart()
    await mirror.advance(us=599_999)
    await taker.expect()
    await mirror.advance(us=1)
    await first.expect(filled(2, "1.25"))
    await second.expect(filled(1, "1.25"), repriced("1.30"))


async def test_an_order_goes_to_its_limit_if_drill_through_has_been_turned_off(mirror, maker, taker):
    await maker.sell(1, BZX, "1.00")
    order = await taker.buy(3, BZX, "1.40")
    await order.expect(filled(1, "1.00"), repriced("1.10"))
    await mirror.restart(CONFIG.replace('symbol = "BZX",', 'symbol = "BZX", drill_through = false,'))
    await order.expect(repriced("1.40"))


async def test_a_quote_timer_runs_on_but_an_ioc_is_cancelled(mirror, quoter, aggressor):
    await quoter.quote(QPT, ask=(20, "1.10"))
    day, ioc = await aggressor.buy(5, QPT, "1.10"), await aggressor.buy(5, QPT, "1.10", tif="ioc")
    await mirror.advance(us=900)
    await mirror.restart()
    await ioc.expect(repriced("1.09"), cancelled(text="restarted"))
    await mirror.advance(us=99)
    await day.expect(repriced("1.09"))
    await mirror.advance(us=1)
    await day.expect(filled(5, "1.10"))


async def test_stops_adjusted_orders_and_the_away_market_carry_on(mirror, taker):
    await mirror.away(BZX, "0.90", "1.10")
    adjusted = await taker.buy(1, BZX, "1.15", routing="B")
    stop = await taker.buy(1, BZX, stop="1.10")
    await mirror.restart()
    await adjusted.expect(repriced("1.09"))
    await mirror.away(BZX, "0.90", "1.20")
    await adjusted.expect(repriced("1.10"))
    await stop.expect(filled(1, "1.20"))


async def test_a_halt_and_its_queue_carry_on(mirror, maker, taker):
    await mirror.phase("BZX", "halted")
    await maker.sell(5, BZX, "1.05")
    order = await taker.buy(5, BZX)
    await mirror.restart()
    await (await taker.buy(1, call("BZX", 105), "1.00", tif="ioc")).expect(rejected(reason="H"))
    await order.expect()
    await mirror.phase("BZX", "open")
    await order.expect(filled(5, "1.05"))
