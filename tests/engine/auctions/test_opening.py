"""Queuing, the opening auction and halts. Below 2.00 the widest market and the collar are 0.50 wide."""

import pytest

from lasalle.testing import accepted, cancelled, filled, rejected, replaced
from tests.engine.options import BZX, XYZ, call, on_the_options_exchange

pytestmark = on_the_options_exchange


async def queue(mirror, bid="0.90", ask="1.10", series=BZX):
    await mirror.phase(series, "queuing")
    await mirror.away(series, bid, ask)


@pytest.mark.parametrize("phase", ["queuing", "halted"])
async def test_until_it_opens_orders_queue_and_immediate_ones_are_refused(mirror, maker, taker, phase):
    resting = await maker.sell(5, BZX, "1.00")
    await mirror.phase(BZX, phase)
    for tif in ("ioc", "fok"):
        await (await taker.buy(5, BZX, "1.00", tif=tif)).expect(rejected(reason="H", text=phase))
    order, pulled = await taker.buy(5, BZX, "0.90"), await taker.buy(5, BZX, "1.00")
    await order.replace(price="1.00")
    await pulled.cancel()
    await resting.expect()
    await mirror.phase(BZX, "open")
    await order.expect(replaced(), filled(5, "1.00", rule="5.31"))
    await pulled.expect(cancelled())


async def test_a_class_halts_as_one_and_a_series_alone(exchange, taker):
    async def trades(series):
        reports = await (await taker.buy(1, series, "1.00", tif="ioc")).reports()
        return not rejected(reason="H").matches(reports[0])

    await exchange.phase(BZX, "halted")
    assert [await trades(series) for series in (BZX, call("BZX", 105))] == [False, True]
    await exchange.phase("BZX", "halted")
    assert [await trades(series) for series in (call("BZX", 105), call("BZX", 110), XYZ)] == [
        False,
        False,
        True,
    ]
    await exchange.phase("BZX", "open")
    assert await trades(BZX)


@pytest.mark.parametrize(
    ("buys", "sells", "price", "volume"),
    [
        ({"1.08": 10, "1.04": 10}, {"0.95": 5, "1.04": 15, "1.06": 10}, "1.04", 20),
        ({"1.08": 10, "1.02": 5}, {"0.95": 10}, "1.03", 10),
        ({"1.08": 20}, {"0.95": 10}, "1.08", 10),
        ({"1.08": 10}, {"0.95": 10}, "1.00", 10),
        ({"1.40": 20}, {"1.20": 10, "1.26": 10}, "1.25", 10),
    ],
    ids=["most volume", "least imbalance", "toward the imbalance", "nearest the midpoint", "in the collar"],
)
async def test_the_opening_price(mirror, maker, taker, buys, sells, price, volume):
    await queue(mirror)
    for limit, size in buys.items():
        await taker.buy(size, BZX, limit, tif="open")
    for limit, size in sells.items():
        await maker.sell(size, BZX, limit, tif="open")
    await mirror.phase(BZX, "open")
    fills = [report for report in await taker.read() if filled().matches(report)]
    assert {fill["LastPx"] for fill in fills} == {mirror.price(price)}
    assert sum(int(fill["LastShares"]) for fill in fills) == volume


async def test_market_orders_fill_first_then_better_prices_then_by_the_class_algorithm(
    mirror, maker, taker, customer
):
    await queue(mirror, series=XYZ)
    orders = [await taker.buy(size, XYZ, "1.05") for size in (30, 10)]
    orders += [await customer.buy(2, XYZ, "1.05"), await taker.buy(3, XYZ, "1.06"), await taker.buy(4, XYZ)]
    await maker.sell(17, XYZ, "1.05")
    await mirror.phase(XYZ, "open")
    assert [await order.fills() for order in orders] == [[(size, "1.05")] for size in (6, 2, 2, 3, 4)]


async def test_on_open_leftovers_are_cancelled_and_the_rest_keep_their_order(mirror, maker, taker):
    await queue(mirror)
    on_open = await taker.buy(5, BZX, "1.00", tif="open")
    first, second = await taker.buy(5, BZX, "1.00"), await taker.buy(5, BZX, "1.00")
    await maker.sell(3, BZX, tif="open")
    await mirror.phase(BZX, "open")
    await on_open.expect(filled(3, "1.00"), cancelled(rule="5.31(f)"))
    await maker.sell(6, BZX, "1.00")
    assert (await first.fills(), await second.fills()) == ([(5, "1.00")], [(1, "1.00")])


async def test_stops_wait_for_the_open_and_its_trade_elects_them(mirror, maker, taker):
    await queue(mirror)
    stop = await taker.buy(5, BZX, stop="1.00")
    await taker.buy(1, BZX, "1.00")
    await maker.sell(1, BZX, "1.00")
    await stop.expect()
    await mirror.phase(BZX, "open")
    await stop.expect(filled(5, "1.10"))


async def test_all_or_none_orders_sit_out_the_auction(mirror, maker, taker):
    await queue(mirror)
    order = await taker.buy(5, BZX, "1.05", all_or_none=True)
    await maker.sell(5, BZX, "0.95")
    await mirror.phase(BZX, "open")
    await order.expect(filled(5, AuctionType=None))


@pytest.mark.parametrize(("bid", "ask"), [("0.75", "1.26"), ("1.01", "1.00")], ids=["too wide", "crossed"])
async def test_a_series_opens_by_itself_once_its_composite_market_is_fit(
    mirror, maker, taker, quoter, bid, ask
):
    await queue(mirror, None, ask)
    await quoter.quote(BZX, bid=(1, bid))
    order = await taker.buy(5, BZX, "1.05")
    await maker.sell(5, BZX, "1.05")
    await mirror.phase(BZX, "open")
    await order.expect()
    await mirror.away(BZX, ask="1.25")
    await order.expect(filled(5, "1.05"))


async def test_a_wide_market_opens_if_nobody_needs_protecting(mirror, rival, taker):
    await queue(mirror, "0.50", "1.50")
    await rival.buy(5, BZX, "0.90")
    await taker.buy(5, BZX, "0.50")
    await mirror.phase(BZX, "open")
    await (await taker.sell(1, BZX, "0.90", tif="ioc")).expect(filled(1, "0.90"))


async def test_a_wide_market_waits_for_an_order_inside_it(mirror, taker):
    await queue(mirror, "0.50", "1.50")
    inside = await taker.buy(5, BZX, "0.51")
    await mirror.phase(BZX, "open")
    await (await taker.buy(1, BZX, "0.10", tif="ioc")).expect(rejected(reason="H"))
    await inside.cancel()
    await (await taker.buy(1, BZX, "0.10", tif="ioc")).expect(accepted(), cancelled())


async def test_with_no_collar_the_price_stays_within_the_away_market(mirror, maker, taker):
    await queue(mirror, None, "1.10", call("OFF"))
    order = await taker.buy(20, call("OFF"), "1.50", tif="open")
    await maker.sell(10, call("OFF"), "1.00")
    await mirror.phase(call("OFF"), "open")
    await order.expect(filled(10, "1.10"), cancelled())
