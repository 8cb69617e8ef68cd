"""Cboe 5.33(e), (f) and (h): complex orders against each other, with the legs' markets around them."""

from lasalle.testing import accepted, cancelled, filled, rejected, repriced
from tests.engine.crowd import cents, leg_trades, on_the_auction_exchange
from tests.engine.options import call

pytestmark = on_the_auction_exchange

A, B = call("COB", 100), call("COB", 105)


async def test_e_orders_trade_at_the_resting_price_with_legs_inside_their_markets(
    spread, quoter, buyer, seller
):
    await spread.quote(quoter)
    offer = await seller.sell(5, spread.legs, "1.04")
    order = await buyer.buy(5, spread.legs, "1.08")
    await order.expect(filled(5, "1.04"))
    (_, near), (_, far) = trades = await spread.leg_trades(order)
    assert cents(near) - cents(far) == 104
    assert 200 < cents(near) < 210
    assert 100 < cents(far) < 110
    assert await spread.leg_trades(offer) == trades


async def test_e_leg_prices_keep_inside_the_away_markets_when_they_can(spread, buyer, seller):
    await spread.series.away(spread.near, "2.00", "2.10")
    await spread.series.away(spread.far, "1.00", "1.10")
    await seller.sell(5, spread.legs, "1.10")
    order = await buyer.buy(5, spread.legs, "1.10")
    assert await spread.leg_trades(order) == [(5, "2.10"), (5, "1.00")]


async def test_e_the_complex_book_allocates_by_the_class_algorithm(spread, buyer, seller, customer, rival):
    large, small = await seller.sell(30, spread.legs, "1.00"), await seller.sell(10, spread.legs, "1.00")
    late = await (await spread.trader(customer)).sell(2, spread.legs, "1.00")
    await buyer.buy(10, spread.legs, "1.00")
    assert [await order.fills() for order in (late, large, small)] == [[(n, "1.00")] for n in (2, 6, 2)]


async def test_e_at_one_price_customer_legs_then_the_complex_book_then_other_legs(
    spread, quoter, buyer, seller, customer
):
    near, _ = await spread.quote(quoter)
    in_the_leg = await customer.sell(3, spread.near, "2.10")
    offer = await seller.sell(4, spread.legs, "1.10")
    order = await buyer.buy(9, spread.legs, "1.10")
    await order.expect(filled(3, "1.10"), filled(4, "1.10"), filled(2, "1.10"))
    await in_the_leg.expect(filled(3, "2.10"))
    await offer.expect(filled(4, "1.10"))
    await near.expect(filled(2, "2.10"))


async def test_e_better_legs_come_before_the_complex_book(spread, quoter, buyer, seller):
    await spread.quote(quoter, size=2)
    await seller.sell(4, spread.legs, "1.11")
    await (await buyer.buy(5, spread.legs, "1.11")).expect(filled(2, "1.10"), filled(3, "1.11"))


async def test_f_2_no_trade_at_an_sbo_that_a_priority_customer_helps_to_form(
    spread, quoter, buyer, seller, customer
):
    await spread.quote(quoter)
    resting = await customer.buy(1, spread.far, "1.00")
    await seller.sell(4, spread.legs, "1.10")
    order = await buyer.buy(4, spread.legs, "1.10", routing="D")
    await order.expect(repriced("1.09", rule="5.33(h)(1)"))
    await resting.cancel()
    await order.expect(filled(4, "1.10"))


async def test_f_2_legs_avoid_a_priority_customers_price_when_they_can(
    spread, quoter, buyer, seller, customer
):
    await spread.quote(quoter)
    await customer.sell(1, spread.near, "2.10")
    await seller.sell(4, spread.legs, "1.09")
    assert await spread.leg_trades(await buyer.buy(4, spread.legs, "1.09")) == [(4, "2.09"), (4, "1.00")]


async def test_f_2_one_improved_leg_is_enough_within_three_to_one_and_not_beyond(maker, taker, customer):
    await customer.sell(1, A, "2.10")
    await customer.buy(1, B, "0.20")
    await maker.sell(1, {A: 1, B: -3}, "1.49")
    conforming = await taker.buy(1, {A: 1, B: -3}, "1.49", routing="D")
    assert await leg_trades(conforming) == [(1, "2.09"), (3, "0.20")]

    await maker.sell(1, {A: 1, B: -4}, "1.26")
    await (await taker.buy(1, {A: 1, B: -4}, "1.26", tif="ioc")).expect(cancelled())
    await maker.sell(1, {A: 1, B: -4}, "1.25")
    assert await leg_trades(await taker.buy(1, {A: 1, B: -4}, "1.25")) == [(1, "2.09"), (4, "0.21")]


async def test_f_2_no_leg_trades_at_zero(maker, taker):
    offer = await maker.sell(1, {A: 1, B: 2}, "0.00")
    await offer.expect(repriced("0.03"))
    assert await leg_trades(await taker.buy(1, {A: 1, B: 2}, "0.05")) == [(1, "0.01"), (2, "0.01")]


async def test_f_2_a_net_price_that_no_leg_prices_make_is_passed_over(quoter, maker, taker):
    """2 x (1.00 or 1.01) - 3 x (0.50 or 0.51) is 0.47, 0.49, 0.50 or 0.52."""
    await quoter.mass_quote({A: ((1, "1.00"), (1, "1.01")), B: ((1, "0.50"), (1, "0.51"))})
    await maker.sell(1, {A: 2, B: -3}, "0.48")
    await maker.sell(1, {A: 2, B: -3}, "0.49")
    order = await taker.buy(2, {A: 2, B: -3}, "0.50")
    await order.expect(filled(1, "0.49"), repriced("0.47", rule="5.33(f)(2)"))


async def test_h_an_order_that_cannot_leg_rests_at_the_sbo_and_follows_it(spread, quoter, buyer):
    await spread.quote(quoter)
    order = await buyer.buy(4, spread.legs, "1.13", routing="D")
    await order.expect(repriced("1.10", rule="5.33(h)(1)"))
    for offer, price in [("2.08", "1.08"), ("2.12", "1.12"), ("2.20", "1.13")]:
        await quoter.quote(spread.near, ask=(10, offer))
        await order.expect(repriced(price))


async def test_h_a_bulk_port_is_cancelled_only_for_a_market_maker_that_it_could_meet(spread, quoter, rival):
    await spread.quote(quoter)
    await (await spread.trader(rival)).sell(4, spread.legs, "1.12")
    order = await (await spread.trader(quoter)).buy(4, spread.legs, "1.13")
    await order.expect(repriced("1.10", rule="5.33(h)(1)"))
    await quoter.quote(spread.near, ask=(10, "2.11"))
    await order.expect(repriced("1.11"))
    await quoter.quote(spread.near, ask=(10, "2.12"))
    await order.expect(cancelled(rule="5.32(c)"))


async def test_h_post_only_stays_a_tick_from_the_legs_and_the_complex_book(spread, quoter, buyer, seller):
    await spread.quote(quoter)
    await (await buyer.buy(1, spread.legs, "1.10", routing="P")).expect(repriced("1.09"))
    await (await seller.sell(1, spread.legs, "1.09", routing="P")).expect(repriced("1.10"))


async def test_all_or_none_waits_for_its_whole_size(spread, buyer, seller):
    whole = await buyer.buy(5, spread.legs, "1.00", all_or_none=True)
    await (await seller.sell(4, spread.legs, "1.00", tif="ioc")).expect(cancelled())
    await seller.sell(5, spread.legs, "1.00")
    await whole.expect(filled(5, "1.00"))


async def test_fat_finger_measures_from_the_synthetic_nbbo(spread, buyer):
    await spread.series.away(spread.near, "2.00", "2.10")
    await spread.series.away(spread.far, "1.00", "1.10")
    await (await buyer.buy(1, spread.legs, "1.61")).expect(rejected(rule="21.17(b)"))
    await (await buyer.buy(1, spread.legs, "1.60")).expect(accepted(), repriced("1.16"))
