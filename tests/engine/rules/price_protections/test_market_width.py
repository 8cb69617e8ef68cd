"""BZX 21.17(a). By default: 100% of the midpoint, held between 5.00 and 10.00."""

import pytest

from lasalle.testing import accepted, cancel_rejected, filled, rejected
from tests.engine.options import BZX, call, on_the_options_exchange
from tests.engine.sides import both_sides

pytestmark = on_the_options_exchange


@both_sides
@pytest.mark.parametrize(
    ("root", "bid", "widest", "too_wide", "numbers"),
    [
        ("BZX", "1.00", "6.00", "6.01", "5.01 wide, more than the 5.00"),
        ("BZX", "4.00", "12.00", "12.01", "8.01 wide, more than the 8.005"),
        ("BZX", "20.00", "30.00", "30.01", "10.01 wide, more than the 10.00"),
        ("OWN", "0.60", "1.00", "1.01", "0.41 wide, more than the 0.4025"),
    ],
    ids=["minimum", "percentage", "maximum", "set by class"],
)
async def test_a_the_width_may_equal_the_allowance_but_not_pass_it(
    exchange, taker, side, root, bid, widest, too_wide, numbers
):
    series = call(root)
    await exchange.away(series, bid, too_wide)
    await (await taker.order(side, 1, series)).expect(rejected(rule="21.17(a)", text=numbers))
    await exchange.away(series, bid, widest)
    await (await taker.order(side, 1, series)).expect(filled(1, widest if side == "buy" else bid))


@both_sides
async def test_a_the_nbbo_takes_in_our_own_book(exchange, maker, taker, side):
    await exchange.away(BZX, "1.00", "9.00")
    await maker.sell(1, BZX, "4.00")
    await (await taker.order(side, 1, BZX)).expect(filled(1, "4.00" if side == "buy" else "1.00"))


async def test_a_a_zero_bid_counts_as_nothing(exchange, taker):
    await exchange.away(BZX, ask="5.01")
    await (await taker.buy(1, BZX)).expect(rejected(rule="21.17(a)", text="0.00 x 5.01"))
    await exchange.away(BZX, ask="5.00")
    await (await taker.buy(1, BZX)).expect(filled(1, "5.00"))


async def test_a_with_no_offer_there_is_no_width(exchange, taker):
    await exchange.away(BZX, bid="20.00")
    await (await taker.sell(1, BZX)).expect(filled(1, "20.00"))


async def test_a_a_limit_order_is_not_checked_until_it_becomes_a_market_order(mirror, taker):
    await mirror.around("10.00").away(BZX, "4.00", "16.00")
    order = await taker.buy(1, BZX, "10.00")
    await order.replace(price="market")
    await order.expect(accepted(), cancel_rejected(rule="21.17(a)"))
    assert await mirror.bids(BZX) == [(1, "10.00")]


async def test_a_stop_orders_are_exempt(mirror, taker):
    await mirror.around("10.00").away(BZX, "3.00", "16.00")
    stop = await taker.buy(1, BZX, stop="4.00")
    await mirror.away(BZX, "4.00", "16.00")
    await stop.expect(filled(1, "16.00"))


async def test_a_market_on_close_orders_are_exempt(mirror, taker):
    await mirror.around("10.00").away(BZX, "4.00", "16.00")
    order = await taker.buy(1, BZX, tif="close")
    await mirror.phase(BZX, "closed")
    await order.expect(filled(1, "16.00"))


async def test_a_bulk_messages_are_exempt(mirror, maker, quoter):
    await mirror.around("10.00").away(BZX, bid="4.00")
    await maker.sell(1, BZX, "16.00")
    await (await quoter.quote(BZX, bid=(1, "16.00"))).expect(filled(1, "16.00"))


async def test_a_a_class_may_do_without(mirror, taker):
    await mirror.around("10.00").away(call("OFF"), "4.00", "16.00")
    await (await taker.buy(1, call("OFF"))).expect(filled(1, "16.00"))
