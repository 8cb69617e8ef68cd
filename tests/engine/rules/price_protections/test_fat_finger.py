"""BZX 21.17(b), and (f) and (g) for bulk quotes."""

from decimal import Decimal

import pytest

from lasalle.testing import accepted, cancel_rejected, cancelled, filled, rejected
from tests.engine.options import BZX, call, on_the_options_exchange
from tests.engine.sides import both_sides

pytestmark = on_the_options_exchange

PENNY = Decimal("0.01")
BUFFERS = {  # by limit price, at both ends of each band
    "1.99": "0.50",
    "2.00": "0.75",
    "5.00": "0.75",
    "5.01": "1.00",
    "10.00": "1.00",
    "10.01": "1.50",
    "20.00": "1.50",
    "20.01": "2.00",
    "50.00": "2.00",
    "50.01": "3.00",
    "100.00": "3.00",
    "101.00": "4.04",
}


@both_sides
async def test_b_a_limit_may_be_one_buffer_through_the_nbbo_and_no_more(exchange, taker, side):
    sign, contra = (1, "ask") if side == "buy" else (-1, "bid")
    for limit, buffer in BUFFERS.items():
        furthest = Decimal(limit) - sign * Decimal(buffer)
        await exchange.away(BZX, **{contra: furthest - sign * PENNY})
        order = await taker.order(side, 1, BZX, limit)
        await order.expect(rejected(rule="21.17(b)", text=f"limit {limit} is more than {buffer} through"))
        await exchange.away(BZX, **{contra: furthest})
        await (await taker.order(side, 1, BZX, limit)).expect(filled(1, furthest))


async def test_b_a_class_sets_its_own_buffer(mirror, maker, taker):
    series = call("OWN")
    await maker.sell(1, series, "1.00")
    await (await taker.buy(1, series, "1.31")).expect(rejected(rule="21.17(b)", text="0.30 through"))
    await (await taker.buy(1, series, "1.30")).expect(filled(1, "1.00"))


async def test_b_a_replace_is_checked_and_leaves_the_order_as_it_was(mirror, maker, taker):
    await maker.sell(1, BZX, "1.00")
    order = await taker.buy(1, BZX, "0.90")
    await order.replace(price="1.51")
    await order.expect(cancel_rejected(rule="21.17(b)"))
    assert await mirror.bids(BZX) == [(1, "0.90")]


async def test_b_with_no_contra_price_any_limit_passes(mirror, taker):
    await (await taker.buy(1, BZX, "1.99")).expect(accepted())


async def test_b_before_the_open_the_buffer_is_doubled_and_measured_from_away(mirror, maker, taker):
    await mirror.phase(BZX, "queuing")
    await mirror.away(BZX, ask="0.90")
    await maker.sell(1, BZX, "0.50")
    await (await taker.buy(1, BZX, "1.91")).expect(rejected(rule="21.17(b)", text="1.00 through"))
    await (await taker.buy(1, BZX, "1.90")).expect(accepted())


async def test_b_stop_limit_and_limit_on_close_orders_are_exempt(mirror, taker):
    await mirror.away(BZX, "0.95", "1.00")
    await (await taker.buy(1, BZX, "1.90", stop="0.95")).expect(filled(1, "1.00"))
    on_close = await taker.buy(1, BZX, "1.90", tif="close")
    await mirror.phase(BZX, "closed")
    await on_close.expect(filled(1, "1.00"))


@pytest.mark.parametrize(
    ("offer", "furthest", "too_far"),
    [("0.50", "0.55", "0.56"), ("10.00", "10.50", "10.51"), ("40.00", "41.00", "41.01")],
    ids=["minimum", "five percent", "maximum"],
)
async def test_f_a_quote_may_cross_by_its_own_buffer(mirror, maker, quoter, offer, furthest, too_far):
    mirror.around(offer)
    await maker.sell(1, BZX, offer)
    await (await quoter.quote(BZX, bid=(1, too_far))).expect(rejected(rule="21.17(f)"))
    await (await quoter.quote(BZX, bid=(1, furthest))).expect(filled(1, offer))


async def test_g_a_refused_update_pulls_the_quote_it_would_have_replaced(mirror, maker, quoter):
    await maker.sell(1, BZX, "1.00")
    await quoter.quote(BZX, bid=(5, "0.90"), ask=(5, "1.20"))
    await (await quoter.quote(BZX, bid=(5, "1.10"))).expect(rejected(rule="21.17(f)"))
    assert await mirror.bids(BZX) == []
    assert await mirror.asks(BZX) == [(1, "1.00"), (5, "1.20")]


async def test_b_a_class_may_do_without(mirror, maker, taker):
    await maker.sell(1, call("OFF"), "1.00")
    await (await taker.buy(2, call("OFF"), "1.99", tif="ioc")).expect(filled(1, "1.00"), cancelled())
