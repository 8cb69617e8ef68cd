"""An opening that has only its own orders to go by, and the market orders that an opening leaves."""

import pytest

from lasalle.testing import cancelled, filled, repriced
from tests.engine.options import BZX, XYZ, on_the_options_exchange

pytestmark = on_the_options_exchange


@pytest.mark.parametrize("limit", [None, "3.90"])
async def test_the_collar_lies_around_the_best_uncrossed_limits(mirror, maker, taker, limit):
    mirror.around("2.00")
    await maker.buy(5, XYZ, "1.95")
    await maker.sell(9, XYZ, "2.00")
    far = await maker.sell(1, XYZ, "3.90")
    await mirror.phase(XYZ, "halted")
    order = await taker.buy(10, XYZ, limit, routing="BL")
    await mirror.phase(XYZ, "open")
    assert await order.fills() == [(9, "2.00")]
    await far.expect()


async def test_an_offer_far_outside_the_collar_sets_no_price(exchange, maker, taker):
    await maker.buy(5, XYZ, "1.95")
    await maker.sell(9, XYZ, "2.00")
    await maker.sell(1, XYZ, "90.00")
    await exchange.phase(XYZ, "halted")
    order = await taker.buy(10, XYZ, routing="BL")
    await exchange.phase(XYZ, "open")
    await order.expect(filled(9, "2.00", text="collar 1.725 to 2.225"), cancelled(rule="21.17(a)"))


@pytest.mark.parametrize(("offer", "fills"), [("1.25", [(5, "1.25")]), ("1.26", [])])
async def test_with_no_uncrossed_limit_it_lies_around_the_last_trade(mirror, maker, taker, offer, fills):
    await maker.sell(1, XYZ, "1.00")
    await taker.buy(1, XYZ, "1.00")
    await mirror.phase(XYZ, "halted")
    await maker.sell(5, XYZ, offer, tif="open")
    order = await taker.buy(5, XYZ, "1.90", tif="open")
    await mirror.phase(XYZ, "open")
    assert await order.fills() == fills


async def test_stray_limits_do_not_pull_the_collar_from_the_crossed_ones(mirror, maker, taker):
    await mirror.around("2.00").phase(XYZ, "halted")
    await maker.buy(1, XYZ, "0.95")
    await maker.sell(1, XYZ, "3.95")
    await maker.sell(10, XYZ, "1.10", tif="open")
    order = await taker.buy(10, XYZ, "1.11", tif="open")
    await mirror.phase(XYZ, "open")
    assert [size for size, _ in await order.fills()] == [10]


@pytest.mark.parametrize(
    ("offer", "outcome"),
    [("3.10", cancelled(rule="21.17(e)(1)(B)")), ("0.50", repriced("0.01", rule="21.17(e)(1)(A)"))],
)
async def test_a_leftover_sell_is_judged_by_an_offer_that_came_after_it(
    exchange, maker, taker, offer, outcome
):
    await exchange.phase(BZX, "halted")
    order = await taker.sell(5, BZX, routing="BL")
    await maker.sell(5, BZX, offer)
    await exchange.phase(BZX, "open")
    await order.expect(outcome)


async def test_a_market_sell_that_is_carried_overnight_is_not_converted(exchange, maker, taker):
    await maker.buy(1, BZX, "3.00")
    await exchange.away(BZX, ask="3.10")
    order = await taker.sell(5, BZX, tif="gtc", routing="BL")
    await exchange.away(BZX)
    await maker.sell(5, BZX, "3.10", tif="gtc")
    await exchange.roll_day()
    assert (await order.reports())[-1][58].endswith("[21.17(e)(1)(B)]")
    assert await exchange.asks(BZX) == [(5, "3.10")]


async def test_a_leftover_buy_is_not_refused_for_an_offer_that_came_after_it(exchange, maker, taker):
    await exchange.phase(BZX, "halted")
    order = await taker.buy(5, BZX, routing="BL")
    await maker.buy(1, BZX, "1.00")
    await maker.sell(5, BZX, "2.00")
    await exchange.phase(BZX, "open")  # the collar is 1.25 to 1.75
    await order.expect(repriced("1.85", rule="21.17(d)(3)"))


async def test_a_leftover_buy_with_no_offer_is_cancelled(exchange, maker, taker):
    await exchange.phase(BZX, "halted")
    order = await taker.buy(5, BZX)
    await maker.sell(2, BZX, "2.00")
    await exchange.phase(BZX, "open")
    await order.expect(filled(2, "2.00"), cancelled(rule="21.17(e)(2)"))
