"""Cboe 5.33(g): complex orders against the legs' books."""

import pytest

from lasalle.testing import accepted, cancelled, filled, repriced
from tests.engine.crowd import leg_trades, on_the_auction_exchange
from tests.engine.options import call, put

pytestmark = on_the_auction_exchange

A, B, C, D, E = (call("COB", strike) for strike in (100, 105, 110, 115, 120))


async def test_g_it_legs_at_the_sbo_and_not_a_tick_short(spread, quoter, buyer):
    near, far = await spread.quote(quoter)
    await (await buyer.buy(4, spread.legs, "1.09")).expect(accepted())
    order = await buyer.buy(4, spread.legs, "1.10")
    await order.expect(filled(4, "1.10"))
    assert await spread.leg_trades(order) == [(4, "2.10"), (4, "1.00")]
    await near.expect(filled(4, "2.10"))
    await far.expect(filled(4, "1.00"))


async def test_g_all_legs_or_none(spread, maker, buyer):
    offer = await maker.sell(10, spread.near, "2.10")
    await (await buyer.buy(4, spread.legs, "1.50", tif="ioc")).expect(cancelled())
    await offer.expect()
    await maker.buy(3, spread.far, "1.00")
    await (await buyer.buy(4, spread.legs, "1.10", tif="ioc")).expect(filled(3, "1.10"), cancelled())
    await offer.expect(filled(3, "2.10"))


async def test_g_it_walks_the_legs_books(spread, maker, buyer):
    for size, price in [(2, "2.10"), (5, "2.11")]:
        await maker.sell(size, spread.near, price)
    for size, price in [(3, "1.00"), (5, "0.98")]:
        await maker.buy(size, spread.far, price)
    order = await buyer.buy(6, spread.legs, "1.13")
    await order.expect(filled(2, "1.10"), filled(1, "1.11"), filled(3, "1.13"))


async def test_g_a_resting_order_legs_when_its_legs_line_up(spread, quoter, buyer, maker):
    await spread.quote(quoter)
    first, better = await buyer.buy(5, spread.legs, "1.05"), await buyer.buy(5, spread.legs, "1.06")
    await maker.sell(8, spread.near, "2.07")
    await better.expect()
    await maker.buy(8, spread.far, "1.02")
    await better.expect(filled(5, "1.05"))
    await first.expect(filled(3, "1.05"))


async def test_g_a_mass_quote_is_seen_whole(spread, quoter, buyer):
    """Taken one at a time, the lower offer would have met the old bid."""
    await spread.quote(quoter)
    order = await buyer.buy(5, spread.legs, "1.05")
    await quoter.mass_quote({spread.near: ((10, "1.90"), (10, "2.00")), spread.far: ((10, "0.90"), None)})
    await order.expect()


async def test_g_legs_trade_in_ratio_and_by_the_class_algorithm(exchange, maker, taker, customer, rival):
    await maker.sell(10, A, "2.10")
    await maker.buy(3, B, "0.50")
    await rival.buy(3, B, "0.50")
    await customer.buy(1, B, "0.50")
    order = await taker.buy(5, {A: 1, B: -2}, "1.10", tif="ioc")
    await order.expect(filled(3, "1.10"), cancelled())
    assert await leg_trades(order) == [(3, "2.10"), (1, "0.50"), (3, "0.50"), (2, "0.50")]
    assert await exchange.bids(B) == [(1, "0.50")]


async def test_g_reserve_counts_and_all_or_none_does_not(spread, maker, buyer):
    await maker.sell(8, spread.near, "2.10", display=2)
    await maker.buy(5, spread.far, "1.00")
    whole = await maker.buy(3, spread.far, "1.00", all_or_none=True)
    await (await buyer.buy(8, spread.legs, "1.10", tif="ioc")).expect(filled(5, "1.10"), cancelled())
    await whole.expect()
    assert await spread.series.asks(spread.near) == [(2, "2.10")]


@pytest.mark.parametrize(
    ("legs", "terms", "may_leg"),
    [
        ({A: 1, put("COB", 100): 1}, {}, True),
        ({A: 1, B: 1}, {}, False),
        ({A: 1, B: 1}, {"capacity": "C"}, True),
        ({A: 1, B: 1}, {"capacity": "C", "routing": "BL"}, False),
        ({A: 1, B: 1, put("COB", 100): 1}, {"capacity": "C"}, False),
        ({A: 1, B: -1, C: -1, D: 1}, {}, True),
        ({A: 1, B: -1, C: -1, D: 1, E: 1}, {}, False),
        ({A: 1, B: -1}, {"routing": "D"}, False),
        ({A: 1, B: -1}, {"routing": "P"}, False),
        ({A: 1, B: -1}, {"all_or_none": True}, False),
    ],
)
@pytest.mark.parametrize("side", ["buy", "sell"])
async def test_g_which_orders_may_leg(maker, taker, legs, terms, may_leg, side):
    for series, ratio in legs.items():
        await maker.order("sell" if (ratio > 0) == (side == "buy") else "buy", 5, series, "1.00")
    order = await taker.order(side, 5, legs, sum(legs.values()), **terms)
    assert len(await order.fills()) == may_leg


async def test_g_a_conforming_strategy_may_leg_through_the_away_market_and_a_wider_one_may_not(
    exchange, maker, taker
):
    await maker.sell(10, A, "2.10")
    await maker.buy(40, B, "0.10")
    await exchange.away(A, "2.00", "2.09")
    await (await taker.buy(1, {A: 1, B: -3}, "1.80", tif="ioc")).expect(filled(1, "1.80"))
    wide = await taker.buy(1, {A: 1, B: -4}, "1.70")
    await wide.expect(repriced("1.69", rule="5.33(h)(1)"))
    await exchange.away(A, "2.00", "2.10")
    await wide.expect(filled(1, "1.70"))


async def test_g_match_prevention_cancels_the_complex_order(spread, maker, customer):
    own = await maker.sell(5, spread.near, "2.10", prevent="NF")
    await customer.sell(2, spread.near, "2.10")
    await customer.buy(9, spread.far, "1.00")
    order = await (await spread.trader(maker)).buy(5, spread.legs, "1.10", prevent="OF")
    await order.expect(filled(2, "1.10"), cancelled(reason="V", rule="5.33(g)"))
    await own.expect()


async def test_drill_through_walks_a_complex_order_a_buffer_a_second(spread, maker, buyer):
    """5% of the synthetic offer 1.10 is 0.055, which widens to a tick."""
    await maker.buy(20, spread.far, "1.00")
    for price in ("2.10", "2.16", "2.17"):
        await maker.sell(2, spread.near, price)
    order = await buyer.buy(6, spread.legs, "1.40")
    await order.expect(filled(2, "1.10"), filled(2, "1.16"), repriced("1.16", text="0.06 through {1.10}"))
    await spread.net.advance(us=999_999)
    await order.expect()
    await spread.net.advance(us=1)
    await order.expect(filled(2, "1.17"))


async def test_drill_through_takes_an_orders_own_allowance(spread, maker, buyer):
    await maker.buy(20, spread.far, "1.00")
    for price in ("2.10", "2.11", "2.12"):
        await maker.sell(2, spread.near, price)
    order = await buyer.buy(6, spread.legs, "1.40", tags={6253: "0.01"})
    await order.expect(filled(2, "1.10"), filled(2, "1.11"), cancelled(rule="21.17(d)"))


async def test_g_an_order_that_may_not_leg_is_told_why(exchange, maker, taker):
    await maker.sell(5, A, "1.00")
    await maker.sell(5, B, "0.50")
    await (await taker.buy(1, {A: 1, B: 1}, "1.55")).expect(repriced("1.50", text="two calls or two puts"))
    at_the_sbo = await taker.buy(1, {A: 1, B: 1}, "1.50")
    assert "two calls or two puts" in str(await exchange.history(at_the_sbo))
    await (await taker.buy(1, {A: 1, B: 1}, "1.50", tif="ioc")).expect(
        cancelled(text="two calls or two puts")
    )
