"""The complex order auction, Cboe 5.33(d). The legs make the spread 0.90 x 1.10, for 10."""

import pytest

from lasalle.testing import cancelled, filled, repriced
from tests.engine.crowd import Spread, on_the_auction_exchange, volume

pytestmark = on_the_auction_exchange


@pytest.fixture
async def buyer(spread, quoter):
    await spread.quote(quoter)
    return await spread.trader("BUYER")


@pytest.fixture
async def a(spread):
    return await spread.trader("A")


async def notices(a):
    return [each for each in await a.read() if each.type == "R"]


@pytest.mark.parametrize(
    ("price", "terms", "starts"),
    [
        ("0.90", {}, True),
        ("0.89", {}, False),
        ("1.00", {"routing": "BL"}, False),
        ("1.00", {"routing": "P"}, False),
        ("1.00", {"tif": "ioc"}, False),
        ("1.00", {"tif": "ioc", "routing": "BS"}, True),
    ],
)
async def test_which_orders_start_one(spread, buyer, a, price, terms, starts):
    await buyer.buy(5, spread.legs, price, **terms)
    assert len(await notices(a)) == starts


@pytest.mark.parametrize(("price", "starts"), [("0.90", False), ("0.91", True)])
async def test_it_must_beat_a_customer_in_the_sbb(spread, buyer, a, customer, price, starts):
    await customer.buy(1, spread.near, "2.00")
    await buyer.buy(5, spread.legs, price)
    assert len(await notices(a)) == starts


@pytest.mark.parametrize(("price", "starts"), [("1.00", False), ("1.01", True)])
async def test_it_must_beat_the_complex_book(spread, buyer, a, price, starts):
    await buyer.buy(5, spread.legs, "1.00", routing="BL")
    await buyer.buy(5, spread.legs, price)
    assert len(await notices(a)) == starts


async def test_it_takes_responses_the_book_and_the_legs_best_first_and_rests(spread, buyer, a):
    await a.sell(2, spread.legs, "1.08", routing="BL")
    order = await buyer.buy(30, spread.legs, "1.12")
    notice = await a.notice()
    assert "Price" not in notice
    for size, price in [(3, "1.05"), (4, "1.10"), (5, "1.12"), (6, "1.13")]:
        await a.respond(notice, size, price)
    await spread.net.advance(us=99_999)
    await order.expect()
    await spread.net.advance(us=1)
    sizes = [(3, "1.05"), (2, "1.08"), (4, "1.10"), (10, "1.10"), (5, "1.12")]
    await order.expect(*[filled(size, price, AuctionId=notice[9370]) for size, price in sizes])
    assert await spread.net.bids(notice[55]) == [(6, "1.12")]


async def test_customers_in_the_legs_come_before_responses_at_their_price(spread, buyer, a, customer):
    in_the_leg = await customer.sell(3, spread.near, "2.10")
    await buyer.buy(5, spread.legs, "1.10")
    response = await a.respond(await a.notice(), 5, "1.10")
    await spread.net.advance(ms=100)
    assert [await volume(in_the_leg), await volume(response)] == [3, 2]


@pytest.mark.parametrize(("root", "shares"), [("XYZ", [7, 3]), ("TIME", [10, 0])])
async def test_responses_share_by_the_class_algorithm_capped_at_the_order(mirror, root, shares):
    spread = Spread(mirror, root)
    buyer, a, b = [await spread.trader(name) for name in ("BUYER", "A", "B")]
    await buyer.buy(10, spread.legs, "1.00")
    notice = await a.notice()
    responses = [await a.respond(notice, 500, "1.00"), await b.respond(notice, 5, "1.00")]
    await spread.net.advance(ms=100)
    assert [await volume(response) for response in responses] == shares


async def test_drill_through_bounds_it(spread, buyer, a):
    order = await buyer.buy(20, spread.legs, "1.30")
    await a.respond(await a.notice(), 5, "1.17")
    await spread.net.advance(ms=100)
    await order.expect(filled(10, "1.10"), repriced("1.16", rule="21.17(d)"))


@pytest.mark.parametrize(("price", "ends"), [("1.00", False), ("1.01", True)])
async def test_a_better_same_side_order_ends_it(spread, buyer, a, price, ends):
    order = await buyer.buy(5, spread.legs, "1.00")
    await a.respond(await a.notice(), 5, "1.00")
    await a.buy(1, spread.legs, price, routing="BL")
    assert await volume(order) == 5 * ends


async def test_the_order_that_ends_it_joins_the_drill_through_that_it_starts(spread, buyer, a, maker):
    first = await buyer.buy(5, spread.legs, "1.20")
    await maker.buy(10, spread.near, "2.10")
    await maker.sell(10, spread.near, "2.20")
    second = await a.buy(15, spread.legs, "1.50", routing="BL")  # alone, it would rest at 1.20 + 0.06
    await first.expect(repriced("1.16", rule="21.17(d)(3)"))
    await second.expect(filled(10, "1.20"), repriced("1.16", rule="21.17(d)(3)(D)"))


@pytest.mark.parametrize(
    ("capacity", "price", "ends"),
    [("F", "2.05", False), ("F", "2.06", True), ("C", "2.04", False), ("C", "2.05", True)],
)
async def test_a_leg_that_moves_the_sbb_past_it_ends_it(spread, buyer, a, maker, capacity, price, ends):
    order = await buyer.buy(5, spread.legs, "0.95")
    await a.respond(await a.notice(), 5, "0.95")
    await maker.buy(1, spread.near, price, capacity=capacity)
    assert await volume(order) == 5 * ends


async def test_an_ioc_cancels_its_balance_and_two_opposite_auctions_meet(spread, buyer, a):
    immediate = await buyer.buy(5, spread.legs, "1.00", tif="ioc", routing="BS")
    bid = await buyer.buy(5, spread.legs, "1.00")
    await a.sell(5, spread.legs, "0.98")
    await spread.net.advance(ms=100)
    await immediate.expect(cancelled())
    await bid.expect(filled(5, "1.00"))
