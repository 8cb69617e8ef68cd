"""BZX 21.17(e). Its buys and sells have paragraphs of their own, so nothing here is mirrored."""

import pytest

from lasalle.testing import accepted, cancel_rejected, cancelled, filled, rejected, replaced, repriced
from tests.engine.options import BZX, call, on_the_options_exchange

pytestmark = on_the_options_exchange


@pytest.mark.parametrize(
    ("root", "offer", "increment"),
    [("BZX", "0.50", "0.01"), ("NICKEL", "0.50", "0.05"), ("OWN", "0.20", "0.01"), ("BZX", None, "0.01")],
)
async def test_e_1_A_a_sell_under_a_low_offer_becomes_a_limit_at_the_minimum_increment(
    exchange, taker, root, offer, increment
):
    await exchange.away(call(root), ask=offer)
    order = await taker.sell(5, call(root))
    await order.expect(accepted(OrdType="1"), repriced(increment, rule="21.17(e)(1)(A)", OrdType="2"))
    assert await exchange.asks(call(root)) == [(5, increment)]


async def test_e_1_A_its_timestamp_is_when_it_enters_the_book(maker, taker, customer):
    earlier = await maker.sell(5, BZX, "0.01")
    converted = await taker.sell(5, BZX)
    later = await maker.sell(5, BZX, "0.01")
    await customer.buy(7, BZX, "0.01")
    assert [await order.fills() for order in (earlier, converted, later)] == [
        [(5, "0.01")],
        [(2, "0.01")],
        [],
    ]


async def test_e_1_A_a_gtc_order_stays_a_limit_order_overnight(exchange, maker, taker):
    order = await taker.sell(5, BZX, tif="gtc")
    await exchange.roll_day()
    assert await exchange.asks(BZX) == [(5, "0.01")]
    await maker.buy(5, BZX, "0.01")
    await order.expect(repriced("0.01"), filled(5, "0.01", OrdType="2"))


async def test_e_1_A_an_ioc_order_is_converted_and_then_cancelled(taker):
    await (await taker.sell(5, BZX, tif="ioc")).expect(repriced("0.01"), cancelled())


async def test_e_1_A_an_elected_stop_is_converted(exchange, taker):
    stop = await taker.sell(5, BZX, stop="0.40")
    await exchange.away(BZX, ask="0.40")
    await stop.expect(repriced("0.01", rule="21.17(e)(1)(A)"))


@pytest.mark.parametrize(("root", "offer", "most"), [("BZX", "0.51", "0.50"), ("OWN", "0.21", "0.20")])
async def test_e_1_B_a_sell_under_a_higher_offer_is_refused(exchange, taker, root, offer, most):
    await exchange.away(call(root), ask=offer)
    order = await taker.sell(5, call(root))
    await order.expect(rejected(rule="21.17(e)(1)(B)", text=f"offer {offer} is above {most}"))


async def test_e_1_B_a_sell_joins_a_drill_through_whatever_the_nbbo(exchange, maker, taker):
    await maker.buy(1, BZX, "9.00")
    await (await taker.sell(5, BZX)).expect(filled(1, "9.00"), repriced("8.80"))
    second = await taker.sell(5, BZX)  # no bid, and 0.00 x 8.80 is too wide for (a)
    await second.expect(repriced("8.80", rule="21.17(d)(3)(D)"))
    await exchange.advance(1)
    assert await exchange.asks(BZX) == [(9, "8.60")]


async def test_e_1_a_bid_of_one_increment_is_a_bid(exchange, taker):
    await exchange.away(BZX, "0.01", "0.60")
    await (await taker.sell(5, BZX)).expect(filled(5, "0.01"))


async def test_e_2_a_buy_with_no_offer_is_refused(exchange, taker):
    await exchange.away(BZX, bid="1.00")
    await (await taker.buy(5, BZX)).expect(rejected(rule="21.17(e)(2)"))


async def test_e_2_even_during_a_drill_through(maker, taker):
    await maker.sell(1, BZX, "1.00")
    await (await taker.buy(5, BZX)).expect(filled(1, "1.00"), repriced("1.10"))
    await (await taker.buy(5, BZX)).expect(rejected(rule="21.17(e)(2)"))


async def test_e_applies_only_once_the_series_is_open(mirror, taker):
    await mirror.phase(BZX, "queuing")
    await (await taker.buy(5, BZX)).expect(accepted())


async def test_e_3_bulk_messages_are_exempt(mirror, quoter):
    await mirror.away(BZX, bid="0.90")
    await (await quoter.quote(BZX, bid=(5, "0.95"))).expect(accepted())
    assert await mirror.bids(BZX) == [(5, "0.95")]


async def test_e_comes_before_width(exchange, taker):
    await exchange.away(BZX, ask="9.00")
    await (await taker.sell(5, BZX)).expect(rejected(rule="21.17(e)(1)(B)"))


async def test_e_without_it_a_market_order_that_finds_nothing_is_cancelled(mirror, taker):
    await (await taker.buy(5, call("OFF"))).expect(accepted(), cancelled(reason="N"))


async def test_e_2_an_elected_stop_that_is_replaced_faces_the_market_of_that_moment(maker, taker):
    await maker.sell(5, BZX, "1.02")
    await maker.buy(5, BZX, "1.01")
    order = await taker.buy(20, BZX, stop="1.00")
    await order.expect(filled(5, "1.02"), repriced("1.12"))
    await order.replace(size=25)
    await order.expect(cancel_rejected(rule="21.17(e)(2)"))


async def test_e_1_A_an_elected_stop_that_is_replaced_faces_the_market_of_that_moment(maker, taker):
    await maker.buy(5, BZX, "0.40")
    await maker.sell(5, BZX, "0.41")
    order = await taker.sell(20, BZX, stop="0.45")
    await order.expect(filled(5, "0.40"), repriced("0.30"))
    await order.replace(size=25)
    await order.expect(replaced(), repriced("0.01", rule="21.17(e)(1)(A)"), repriced("0.30"))
