"""BZX 21.17(c). It is about buys alone, so nothing here is mirrored."""

import pytest

from lasalle.testing import accepted, cancel_rejected, cancelled, filled, rejected, repriced
from tests.engine.options import call, on_the_options_exchange, put

pytestmark = on_the_options_exchange

PUT = put("BZX", 2)


async def test_c_a_limit_at_or_above_the_strike_is_refused(taker):
    (report,) = await (await taker.buy(1, put("BZX", 50), "50.00")).expect(rejected())
    assert report["Text"] == "Z: put bid 50.00 is not below strike 50.00 [21.17(c)]"
    await (await taker.buy(1, PUT, "2.01")).expect(rejected(rule="21.17(c)"))
    await (await taker.buy(1, PUT, "2.00", stop="1.50")).expect(rejected(rule="21.17(c)"))
    await (await taker.buy(1, PUT, "1.99")).expect(accepted())


async def test_c_a_replace_is_checked(exchange, taker):
    order = await taker.buy(1, PUT, "1.99")
    await order.replace(price="2.00")
    await order.expect(cancel_rejected(rule="21.17(c)"))
    assert await exchange.bids(PUT) == [(1, "1.99")]


async def test_c_sells_and_calls_are_not_checked(taker):
    await (await taker.sell(1, PUT, "2.00")).expect(accepted())
    await (await taker.buy(1, call("BZX", 2), "2.00")).expect(accepted())


async def test_c_a_market_order_that_would_start_at_the_strike_is_refused(maker, taker):
    await maker.sell(1, PUT, "2.00")
    await (await taker.buy(1, PUT)).expect(rejected(rule="21.17(c)", text="offer 2.00"))


async def test_c_a_market_order_trades_below_the_strike_and_its_rest_is_cancelled(exchange, maker, taker):
    await maker.sell(5, PUT, "1.99")
    await maker.sell(5, PUT, "2.00")
    order = await taker.buy(10, PUT)
    await order.expect(filled(5, "1.99"), cancelled(rule="21.17(c)", text="strike 2.00"))
    assert await exchange.asks(PUT) == [(5, "2.00")]


async def test_c_a_market_order_is_not_routed_to_the_strike(exchange, maker, taker):
    await exchange.away(PUT, ask="2.00")
    await maker.sell(5, PUT, "1.95")
    await (await taker.buy(10, PUT)).expect(filled(5, "1.95"), cancelled(rule="21.17(c)"))


async def test_c_the_drill_through_iteration_that_reaches_the_strike_cancels(exchange, maker, taker):
    for price in ("1.80", "1.99", "2.00"):
        await maker.sell(1, PUT, price)
    order = await taker.buy(5, PUT)
    await order.expect(filled(1, "1.80"), repriced("1.90"))
    await exchange.advance(1)
    await order.expect(filled(1, "1.99"), cancelled(rule="21.17(c)"))


async def test_c_an_elected_stop_is_checked(exchange, maker, taker):
    await maker.sell(1, PUT, "2.00")
    stop = await taker.buy(1, PUT, stop="1.90")
    await exchange.away(PUT, bid="1.90")
    await stop.expect(cancelled(rule="21.17(c)"))


async def test_c_a_market_order_does_not_pay_the_strike_in_the_opening(exchange, maker, taker):
    await exchange.phase(PUT, "queuing")
    await exchange.away(PUT, "1.90", "2.10")
    await maker.sell(5, PUT, "1.95")
    await maker.sell(5, PUT, "2.00")
    order = await taker.buy(10, PUT)
    await exchange.phase(PUT, "open")
    await order.expect(filled(5, "1.99"), cancelled(rule="21.17(c)"))


@pytest.mark.parametrize("root", ["ADJ", "OFF"])
async def test_c_adjusted_options_are_exempt_as_is_a_class_without_the_check(maker, taker, root):
    series = put(root, 2)
    await maker.sell(2, series, "2.00")
    await (await taker.buy(1, series, "2.00")).expect(filled(1, "2.00"))
    await (await taker.buy(1, series)).expect(filled(1, "2.00"))


async def test_c_bulk_messages_are_exempt(exchange, quoter):
    await quoter.quote(PUT, bid=(1, "2.00"))
    assert await exchange.bids(PUT) == [(1, "2.00")]


async def test_c_comes_after_width_and_fat_finger(exchange, taker):
    await exchange.away(PUT, "1.00", "7.00")
    await (await taker.buy(1, PUT)).expect(rejected(rule="21.17(a)"))
    await (await taker.buy(1, PUT, "9.00")).expect(rejected(rule="21.17(b)"))
    await (await taker.buy(1, PUT, "8.00")).expect(rejected(rule="21.17(c)"))


@pytest.mark.parametrize(
    ("bid", "matched"), [("1.99", [(10, "1.99"), (80, "1.95")]), ("2.00", [(90, "1.95")])]
)
async def test_c_an_initiator_does_not_auto_match_at_the_strike(exchange, quoter, taker, bid, matched):
    series = put("XYZ", 2)
    await exchange.away(series, "1.90", "2.10")
    _, initiator = await taker.cross("sell", 100, series, "1.95", auto_match=True)
    await quoter.quote(series, bid=(10, bid))  # The rule leaves quotes alone.
    await exchange.advance(ms=100)
    assert await initiator.fills() == matched


@pytest.mark.parametrize(("bid", "fills"), [("1.99", [(1, "1.99")]), ("2.00", [])])
async def test_c_a_queued_market_order_does_not_meet_an_exposed_one_at_the_strike(
    exchange, maker, taker, bid, fills
):
    series = put("XYZ", 2)
    await exchange.away(series, bid, "2.10")
    await exchange.phase(series, "halted")
    await maker.sell(1, series, bid)  # If the opening leaves it, it is exposed before it routes.
    order = await taker.buy(1, series)
    await exchange.phase(series, "open")
    assert await order.fills() == fills


async def test_c_a_market_order_takes_an_all_or_none_offer_below_the_strike(maker, taker):
    series = put("BZX", 2)
    await maker.sell(10, series, "2.00")
    await maker.sell(3, series, "1.95", all_or_none=True)
    order = await taker.buy(10, series)
    await order.expect(filled(3, "1.95"), cancelled(rule="21.17(c)"))
