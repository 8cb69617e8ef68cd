"""The complex opening auction. The spread is 0.90 x 1.10."""

import pytest

from lasalle.testing import filled
from tests.engine.crowd import on_the_auction_exchange
from tests.engine.options import call

pytestmark = on_the_auction_exchange


@pytest.fixture
async def queuing(mirror, spread, quoter):
    await mirror.phase("COB", "queuing")
    await spread.quote(quoter)


@pytest.mark.parametrize(
    ("bids", "offers", "size", "price"),
    [
        ([(5, "1.04")], [(5, "1.00")], 5, "1.02"),
        ([(5, "1.08"), (5, "1.00")], [(8, "0.96")], 8, "0.98"),
        ([(5, None)], [(5, "1.06")], 5, "1.08"),
        ([(5, None)], [(5, None)], 5, "1.00"),
        ([(5, "1.20")], [(5, "0.50")], 5, "1.00"),
    ],
)
async def test_most_volume_within_the_synthetic_nbbo(
    mirror, queuing, spread, buyer, seller, bids, offers, size, price
):
    for quantity, limit in bids:
        await buyer.buy(quantity, spread.legs, limit)
    order = await seller.sell(offers[0][0], spread.legs, offers[0][1])
    await mirror.phase("COB", "open")
    fills = await order.fills()
    assert (sum(size for size, _ in fills), {price for _, price in fills}) == (size, {price})


async def test_a_midpoint_is_rounded_up_and_needs_no_leg_markets(exchange, maker, taker):
    legs = {call("COB"): 1, call("COB", 105): -1}
    await exchange.phase("COB", "halted")
    await maker.sell(5, legs, "1.00")
    order = await taker.buy(5, legs, "1.03")
    await exchange.phase("COB", "open")
    await order.expect(filled(5, "1.02", rule="5.33(c)", AuctionType="O"))


async def test_only_complex_orders_take_part_and_leftovers_then_leg(mirror, queuing, spread, buyer, seller):
    order = await buyer.buy(9, spread.legs, "1.12")
    await seller.sell(2, spread.legs, "1.06")
    outside = await seller.sell(5, spread.legs, "1.11")
    await mirror.phase("COB", "open")
    await order.expect(filled(2, "1.08"), filled(7, "1.10"))
    await outside.expect()
