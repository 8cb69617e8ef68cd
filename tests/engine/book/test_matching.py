"""Price and time, the times in force, and interest that is not displayed."""

from datetime import timedelta

import pytest

from lasalle.testing import accepted, cancelled, filled, option, rejected
from tests.engine.books import CALL, STOCK, plain_books, traders

pytestmark = plain_books


async def test_the_best_price_trades_first_then_the_earliest_order_at_the_resting_price(mirror):
    maker, taker = await traders(mirror)
    offers = [await maker.sell(10, CALL, price) for price in ("1.06", "1.05", "1.05", "1.07")]
    order = await taker.buy(35, CALL, "1.06")
    await order.expect(
        accepted(LeavesQty=35),
        filled(10, "1.05", OrdStatus=1),
        filled(10, "1.05"),
        filled(10, "1.06", CumQty=30, LeavesQty=5),
    )
    fills = await maker.expect(filled(10), filled(10), filled(10))
    assert [fill["ClOrdID"] for fill in fills] == [offers[index].id for index in (1, 2, 0)]
    assert (await mirror.bids(CALL), await mirror.asks(CALL)) == ([(5, "1.06")], [(10, "1.07")])


async def test_the_average_price_is_cut_to_four_places(exchange):
    maker, taker = await traders(exchange)
    await maker.sell(3, CALL, "68.15")
    await maker.sell(4, CALL, "68.20")
    order = await taker.buy(7, CALL, "68.20")
    await order.expect(filled(3, AvgPx="68.15"), filled(4, AvgPx="68.1785", OrdStatus=2))


@pytest.mark.parametrize("symbol", [CALL, STOCK])
async def test_a_market_order_takes_the_book_and_never_rests(mirror, symbol):
    maker, taker = await traders(mirror.around("10.00"))
    await maker.sell(100, symbol, "10.01")
    await maker.sell(100, symbol, "10.02")
    order = await taker.buy(300, symbol)
    await order.expect(filled(100, "10.01"), filled(100, "10.02"), cancelled(CumQty=200, reason="N"))


async def test_ioc_trades_what_it_can_and_cancels_the_rest(mirror):
    maker, taker = await traders(mirror)
    await maker.sell(10, CALL, "1.05")
    await (await taker.buy(15, CALL, "1.04", tif="ioc")).expect(accepted(), cancelled(reason="N"))
    order = await taker.buy(15, CALL, "1.05", tif="ioc")
    await order.expect(accepted(), filled(10, "1.05"), cancelled(LeavesQty=0, OrigClOrdID=None))
    assert await mirror.bids(CALL) == []


async def test_fok_trades_whole_across_prices_or_not_at_all(mirror):
    maker, taker = await traders(mirror)
    await maker.sell(10, CALL, "1.05")
    await maker.sell(10, CALL, "1.06", display=4)
    await maker.sell(10, CALL, "1.07")
    await (await taker.buy(21, CALL, "1.06", tif="fok")).expect(cancelled(reason="N", text="20"))
    order = await taker.buy(20, CALL, "1.06", tif="fok")
    await order.expect(filled(10, "1.05"), filled(4, "1.06"), filled(6, "1.06"))


async def test_day_ends_with_the_day_and_gtc_does_not_except_in_equities(mirror):
    firm = await mirror.around("10.00").connect("FIRM")
    day, gtc = await firm.buy(1, CALL, "9.99"), await firm.buy(2, CALL, "9.98", tif="gtc")
    stock = await firm.buy(100, STOCK, "9.99", tif="gtc")
    await mirror.roll_day()
    await day.expect(cancelled())
    await stock.expect(cancelled())
    assert (await gtc.status())["LeavesQty"] == "2"
    assert await mirror.bids(CALL) == [(2, "9.98")]


async def test_gtd_expires_at_its_time_to_the_microsecond(mirror):
    firm, now = await mirror.connect("FIRM"), await mirror.now()
    await (await firm.buy(1, CALL, "1.00", expires=now)).expect(rejected(reason="X"))
    await (await firm.buy(1, CALL, "1.00", tif="gtd")).expect(rejected(text="ExpireTime(126)"))
    order = await firm.buy(1, CALL, "1.00", expires=now + timedelta(seconds=5))
    await mirror.advance(us=4_999_999)
    await order.expect()
    await mirror.advance(us=1)
    await order.expect(cancelled(reason="X"))


async def test_displayed_size_trades_before_hidden_and_hidden_before_reserve(mirror):
    maker, taker = await traders(mirror.around("10.00"))
    reserve = await maker.sell(500, STOCK, "10.02", display=100)
    hidden = await maker.sell(200, STOCK, "10.02", hidden=True)
    plain = await maker.sell(300, STOCK, "10.02")
    better = await maker.sell(50, STOCK, "10.01", hidden=True)
    assert await mirror.asks(STOCK) == [(400, "10.02")]
    await taker.buy(700, STOCK, "10.02")
    await maker.expect(
        filled(50, "10.01", ClOrdID=better.id),
        filled(100, ClOrdID=reserve.id),
        filled(300, ClOrdID=plain.id),
        filled(200, ClOrdID=hidden.id),
        filled(50, ClOrdID=reserve.id, LeavesQty=350),
    )
    assert await mirror.asks(STOCK) == [(100, "10.02")]


@pytest.mark.parametrize(
    ("symbol", "taken", "refills"),
    [(CALL, 199, False), (CALL, 200, True), (STOCK, 100, False), (STOCK, 101, True)],
)
async def test_a_reserve_order_refills_and_goes_to_the_back(mirror, symbol, taken, refills):
    """An option's display refills when it is used up; an equity's, when it is under a round lot."""
    maker, taker = await traders(mirror.around("10.00"))
    reserve = await maker.sell(1000, symbol, "10.01", display=200)
    later = await maker.sell(300, symbol, "10.01")
    await taker.buy(taken, symbol, "10.01")
    assert await mirror.asks(symbol) == [(500 if refills else 500 - taken, "10.01")]
    await taker.buy(1, symbol, "10.01")
    await maker.expect(
        filled(taken, ClOrdID=reserve.id), filled(1, ClOrdID=(later if refills else reserve).id)
    )


async def test_an_ioc_minimum_is_met_by_the_total_of_its_fills(mirror):
    maker, taker = await traders(mirror)
    await maker.sell(4, CALL, "1.05")
    await maker.sell(5, CALL, "1.06")
    await (await taker.buy(20, CALL, "1.06", tif="ioc", min_size=10)).expect(cancelled(CumQty=0))
    await (await taker.buy(20, CALL, "1.06", tif="ioc", min_size=21)).expect(rejected(text="minimum"))
    order = await taker.buy(20, CALL, "1.06", tif="ioc", min_size=9)
    await order.expect(filled(4, "1.05"), filled(5, "1.06"), cancelled())


async def test_a_hidden_minimum_is_passed_by_smaller_orders_and_shrinks_to_what_is_left(mirror):
    maker, taker = await traders(mirror.around("10.00"))
    bid = await maker.buy(700, STOCK, "10.00", hidden=True, min_size=500)
    for size, trades in ((499, False), (500, True), (199, False), (200, True)):
        await taker.sell(size, STOCK, "10.00", tif="ioc")
        await bid.expect(*[filled(size, "10.00")] * trades)


async def test_a_displayed_order_has_no_minimum(mirror):
    maker, taker = await traders(mirror)
    bid = await maker.buy(10, CALL, "1.00", min_size=5)
    await taker.sell(1, CALL, "1.00")
    await bid.expect(filled(1, "1.00"))


@pytest.mark.parametrize(
    ("ticks", "on_tick", "off_tick"),
    [
        ("standard", "0.05 2.95 3.00 3.10", "0.01 2.99 3.05"),
        ("penny", "0.01 2.99 3.00 3.05", "0.005 3.01 3.04"),
        ("penny-all", "0.01 2.99 3.01 99.99", "0.005 3.015"),
        ("equity", "0.0001 0.9999 1.00 1.01", "0.00005 1.0001 1.005"),
    ],
)
async def test_tick_tables(start_exchange, ticks, on_tick, off_tick):
    root, symbol, profile = (STOCK, STOCK, "byx") if ticks == "equity" else ("XYZ", CALL, "bzx")
    exchange = await start_exchange({"class": [{"symbol": root, "profile": profile, "ticks": ticks}]})
    firm = await exchange.connect("FIRM")
    for side in ("buy", "sell"):
        for price in on_tick.split():
            await (await firm.order(side, 1, symbol, price, tif="ioc")).expect(accepted(price), cancelled())
        for price in off_tick.split():
            await (await firm.order(side, 1, symbol, price)).expect(rejected(text="off tick"))


@pytest.mark.parametrize(
    ("size", "symbol", "price", "refusal"),
    [
        (0, CALL, "1.00", rejected(text="not positive")),
        (1_000_000, CALL, "1.00", rejected(reason="M", OrdRejReason=3)),
        (1, CALL, "0", rejected(text="price 0.00")),
        (1, CALL, "-1", rejected(text="price -1.00")),
        (1, "OTHER", "1.00", rejected(reason="Y", OrdRejReason=1)),
        (1, option("XYZ", "2026-01-02", "call", 100), "1.00", rejected(reason="Y")),
    ],
)
async def test_an_impossible_order_is_refused_with_its_cause(exchange, size, symbol, price, refusal):
    firm = await exchange.connect("FIRM")
    await (await firm.buy(size, symbol, price)).expect(refusal)


async def test_a_clordid_is_a_duplicate_only_of_the_ports_open_orders(exchange):
    firm, other = await traders(exchange)
    for client in (firm, other):
        await client.buy(1, CALL, "1.00", id="A")
        await client.expect(accepted())
    await firm.buy(2, CALL, "1.00", id="A")
    await firm.expect(rejected(reason="D", OrdRejReason=6))
    await other.sell(1, CALL, "1.00")
    await firm.buy(3, CALL, "1.00", id="A")
    await firm.expect(filled(1), accepted(OrderQty=3))
