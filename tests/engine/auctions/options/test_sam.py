"""SAM and C-SAM, Cboe 5.39 and 5.40."""

import pytest

from lasalle.testing import accepted, cancelled, filled, rejected
from tests.engine.crowd import on_the_auction_exchange, volume
from tests.engine.options import XYZ, call

pytestmark = on_the_auction_exchange


async def solicit(broker, size=500, symbol=XYZ, stop="1.05", **terms):
    return await broker.cross("buy", size, symbol, stop, auction="sam", **terms)


@pytest.mark.parametrize(("root", "minimum"), [("XYZ", 500), ("MINI", 5000), ("OWN", 600)])
async def test_a_the_minimum_size(broker, root, minimum):
    await (await solicit(broker, minimum - 1, call(root)))[0].expect(rejected(rule="5.39(a)"))
    await (await solicit(broker, minimum, call(root)))[0].expect(accepted())


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"contras": [{"capacity": "F"}]}, "must be solicited"),
        ({"contras": [{"capacity": "C"}]}, "both be Priority Customers"),
        ({"auto_match": True}, "no auto-match"),
        ({"sweep": "iso"}, "only a simple AIM"),
    ],
)
async def test_a_what_a_solicitation_cannot_be(broker, terms, cause):
    for order in await solicit(broker, **terms):
        await order.expect(rejected(rule="5.39(a)", text=cause))


@pytest.mark.parametrize(
    ("side", "capacity", "fails", "passes"),
    [
        ("sell", "F", "1.06", "1.05"),
        ("sell", "C", "1.05", "1.04"),
        ("buy", "F", "1.04", "1.05"),
        ("buy", "C", "1.05", "1.06"),
    ],
)
async def test_b_the_stop_price(broker, maker, side, capacity, fails, passes):
    await maker.order(side, 1, XYZ, "1.05", capacity=capacity)
    await (await solicit(broker, stop=fails))[0].expect(rejected(rule="5.39(b)"))
    await (await solicit(broker, stop=passes))[0].expect(accepted())


async def test_e_the_orders_cross_whole_though_others_match_the_stop(mirror, broker, a):
    orders = await solicit(broker, contras=[{"capacity": "F", "efid": "OTHER"}])
    notice = await a.notice()
    assert notice["Price"] == mirror.price("1.05")
    responses = [await a.respond(notice, 499, "1.04"), await a.respond(notice, 500, "1.05")]
    await mirror.advance(ms=100)
    for order in orders:
        await order.expect(filled(500, "1.05", AuctionType="S"))
    assert [await volume(response) for response in responses] == [0, 0]


async def test_e_better_interest_for_the_whole_order_displaces_the_solicited_order(mirror, broker, a, b):
    agency, solicited = await solicit(broker)
    await a.respond(await a.notice(), 200, "1.03")
    await b.sell(300, XYZ, "1.04")
    await mirror.advance(ms=100)
    await agency.expect(filled(200, "1.03"), filled(300, "1.04"))
    await solicited.expect(cancelled())


@pytest.mark.parametrize(("response", "fills"), [(490, [(10, "1.05"), (490, "1.05")]), (489, [])])
async def test_e_a_priority_customer_at_the_stop(mirror, broker, a, customer, response, fills):
    agency, solicited = await solicit(broker)
    await a.respond(await a.notice(), response, "1.05")
    await customer.sell(10, XYZ, "1.05")
    await mirror.advance(ms=100)
    assert await agency.fills() == fills
    await solicited.expect(cancelled(text="ended" if fills else "only 499 of 500"))


async def test_e_a_stop_now_outside_the_market_cancels_both(mirror, broker, maker):
    orders = await solicit(broker)
    await maker.sell(1, XYZ, "1.04")
    await mirror.advance(ms=100)
    for order in orders:
        await order.expect(cancelled(rule="5.39(e)", text="outside the market"))


async def test_complex_it_crosses_or_is_displaced(spread, quoter):
    await spread.quote(quoter)
    broker, a = await spread.trader("BROKER"), await spread.trader("A")
    await (await solicit(broker, 499, spread.legs))[0].expect(rejected(rule="5.40(a)"))
    await (await solicit(broker, 500, spread.legs, "1.11"))[0].expect(rejected(rule="5.40(b)"))
    displaced, _ = await solicit(broker, 500, spread.legs)
    crossed, _ = await solicit(broker, 500, spread.legs)
    await a.respond(await a.notice(), 500, "1.04")
    await spread.net.advance(ms=100)
    await displaced.expect(filled(500, "1.04", rule="5.40(e)"))
    await crossed.expect(filled(500, "1.05", rule="5.40(e)"))


async def test_complex_the_stop_must_beat_a_customer_on_the_complex_book(spread, customer):
    await (await spread.trader(customer)).sell(1, spread.legs, "1.05", routing="BL")
    broker = await spread.trader("BROKER")
    await (await solicit(broker, 500, spread.legs, "1.05"))[0].expect(rejected(rule="5.40(b)"))
    await (await solicit(broker, 500, spread.legs, "1.04"))[0].expect(accepted())
