"""Cboe 5.32(h), for simple orders. The timer is 1,000 us and the tick 0.01."""

import pytest

from lasalle.testing import accepted, cancelled, filled, replaced, repriced
from tests.engine.options import QPT, XYZ, call, on_the_options_exchange

pytestmark = on_the_options_exchange


@pytest.fixture
async def quote(mirror, quoter):
    """The protected quote: 20 offered at 1.10."""
    return await quoter.quote(QPT, ask=(20, "1.10"))


async def waiting(aggressor, size=30, limit="1.10", **terms):
    order = await aggressor.buy(size, QPT, limit, **terms)
    await order.expect(repriced("1.09", rule="5.32(h)(3)(A)"))
    return order


@pytest.mark.parametrize("limit", ["1.10", "1.15", None])
async def test_h_a_market_makers_order_for_a_bulk_quote_starts_the_timer(mirror, quote, aggressor, limit):
    order = await aggressor.buy(20, QPT, limit)
    numbers = "waits at {1.09}, a tick from the protected quote at {1.10}, for 1000 us"
    await order.expect(repriced("1.09", rule="5.32(h)(3)(A)", text=numbers))
    await mirror.advance(us=999)
    await order.expect()
    await mirror.advance(us=1)
    await order.expect(filled(20, "1.10"))
    await quote.expect(filled(20, "1.10"))


async def test_h_only_a_class_that_has_activated_it(mirror, quoter, aggressor):
    await quoter.quote(XYZ, ask=(20, "1.10"))
    await (await aggressor.buy(20, XYZ, "1.10")).expect(filled(20, "1.10"))


async def test_h_only_capacity_m(mirror, quote, taker):
    for capacity in "CUFBNJL":
        await (await taker.buy(1, QPT, "1.10", capacity=capacity)).expect(filled(1, "1.10"))


async def test_h_only_an_order_from_a_port_that_is_not_bulk(mirror, quoter):
    series = call("NICKEL")  # as on BZX, its bulk ports may take quotes
    await quoter.quote(series, ask=(20, "1.10"))
    other = await mirror.connect("MM2")
    await (await other.buy(5, series, "1.10")).expect(filled(5, "1.10"))
    await (await other.quote(series, bid=(5, "1.10"))).expect(filled(5, "1.10"))


async def test_h_only_a_marketable_order(mirror, quote, aggressor):
    await (await aggressor.buy(20, QPT, "1.09")).expect(accepted())
    await mirror.advance(us=500)
    order = await waiting(aggressor)
    await mirror.advance(us=999)
    await order.expect()


async def test_h_only_a_bulk_quote_is_protected(mirror, rival, quoter, aggressor):
    await rival.sell(5, QPT, "1.10")
    await quoter.sell(5, QPT, "1.11")  # an order, though from a bulk port
    await (await aggressor.buy(10, QPT, "1.11")).expect(filled(5, "1.10"), filled(5, "1.11"))


async def test_h_an_offer_at_the_minimum_increment_is_not_protected(quoter, aggressor):
    await quoter.quote(QPT, ask=(5, "0.01"))
    await (await aggressor.buy(5, QPT, "0.01")).expect(filled(5, "0.01"))
    await quoter.quote(QPT, ask=(5, "0.02"))
    await (await aggressor.buy(5, QPT, "0.02")).expect(repriced("0.01"))


async def test_h_a_bid_at_the_minimum_increment_is_protected(quoter, aggressor):
    await quoter.quote(QPT, bid=(5, "0.01"))
    await (await aggressor.sell(5, QPT, "0.01")).expect(repriced("0.02"))


async def test_h_an_order_back_from_routing_is_exempt(mirror, quote, aggressor):
    await mirror.away(QPT, ask="1.09", ask_size=5)
    await (await aggressor.buy(25, QPT, "1.10")).expect(filled(5, "1.09"), filled(20, "1.10"))


async def test_h_a_paired_order_is_exempt(mirror, quote, aggressor):
    await mirror.away(QPT, bid="1.00")
    agency, _ = await aggressor.cross("buy", 100, QPT, "1.10", capacity="M")
    await mirror.advance(ms=100)
    await quote.expect(filled(20, "1.10"))
    assert [report["ExecType"] for report in await agency.reports()].count("D") == 0


async def test_h_1_other_capacities_at_the_price_trade_at_once(
    mirror, quote, aggressor, customer, maker, rival
):
    market_makers_order = await rival.sell(5, QPT, "1.10")
    await maker.sell(3, QPT, "1.10")
    await customer.sell(5, QPT, "1.10")
    order = await aggressor.buy(30, QPT, "1.10")
    await order.expect(filled(5, "1.10"), filled(3, "1.10"), repriced("1.09", LeavesQty=22))
    await market_makers_order.expect()
    await quote.expect()


async def test_h_1_better_prices_trade_first_and_worse_ones_wait(mirror, quote, aggressor, customer, rival):
    await rival.sell(5, QPT, "1.08")
    await customer.sell(5, QPT, "1.11")
    await (await aggressor.buy(30, QPT, "1.11")).expect(filled(5, "1.08"), repriced("1.09"))


async def test_h_1_an_order_that_is_filled_at_once_starts_no_timer(mirror, quote, aggressor, customer):
    await customer.sell(5, QPT, "1.10")
    await (await aggressor.buy(5, QPT, "1.10")).expect(filled(5, "1.10"))
    await mirror.advance(us=500)
    await (await aggressor.buy(5, QPT, "1.10")).expect(repriced("1.09", text="for 1000 us"))


async def test_h_2_an_ioc_order_may_opt_out(mirror, quote, aggressor, customer):
    await customer.sell(5, QPT, "1.10")
    order = await aggressor.buy(30, QPT, "1.10", tif="ioc", opt_out=True)
    await order.expect(filled(5, "1.10"), cancelled(rule="5.32(h)(2)", text="{1.10}"))
    await mirror.advance(us=500)
    await (await aggressor.buy(5, QPT, "1.10")).expect(repriced("1.09", text="for 1000 us"))


@pytest.mark.parametrize("terms", [{}, {"iso": True, "opt_out": True}], ids=["not opted out", "iso"])
async def test_h_2_any_other_ioc_order_waits(mirror, quote, aggressor, terms):
    order = await waiting(aggressor, tif="ioc", **terms)
    await mirror.advance(us=1000)
    await order.expect(filled(20, "1.10"), cancelled(rule="5.32(h)(4)(B)", CumQty=20))


async def test_h_2_a_day_order_cannot_opt_out(mirror, quote, aggressor):
    await waiting(aggressor, opt_out=True)


@pytest.mark.parametrize(("size", "outcome"), [(25, 25), (26, 0)])
async def test_h_2_an_fok_order_waits_whole_and_unseen(mirror, quote, aggressor, customer, size, outcome):
    await customer.sell(5, QPT, "1.10")
    order = await aggressor.buy(size, QPT, "1.10", tif="fok")
    await mirror.advance(us=999)
    await order.expect()
    assert await mirror.bids(QPT) == []
    await mirror.advance(us=1)
    await order.expect(*([filled(5, "1.10"), filled(20, "1.10")] if outcome else [cancelled(CumQty=0)]))


async def test_h_2_an_fok_order_that_needs_no_quote_does_not_wait(mirror, quote, aggressor, customer):
    await customer.sell(5, QPT, "1.10")
    await (await aggressor.buy(5, QPT, "1.10", tif="fok")).expect(filled(5, "1.10"))


async def test_h_2_later_aggressors_join_the_timer_and_never_extend_it(mirror, quote, aggressor, rival):
    first = await waiting(aggressor, 5)
    await mirror.advance(us=600)
    await first.cancel()
    late = await rival.buy(5, QPT, "1.10")
    await mirror.advance(us=399)
    await late.expect(repriced("1.09", text="for 400 us"))
    await mirror.advance(us=1)
    await late.expect(filled(5, "1.10"))


async def test_h_2_each_series_and_side_has_its_own_timer(mirror, quote, quoter, aggressor, rival):
    await quoter.mass_quote({QPT: ((5, "1.00"), None), call("QPT", 105): (None, (5, "1.10"))})
    await waiting(aggressor, 5)
    await mirror.advance(us=600)
    await (await rival.buy(5, call("QPT", 105), "1.10")).expect(repriced("1.09", text="for 1000 us"))
    seller = await rival.sell(10, QPT, "1.00")
    await seller.expect(filled(5, "1.09"), repriced("1.01", text="for 1000 us"))


async def test_h_3_A_aggressors_are_displayed_a_tick_away_in_time_priority(mirror, quote, aggressor, rival):
    await waiting(aggressor, 30)
    await waiting(rival, 5, "1.15")
    assert (await mirror.bids(QPT), await mirror.asks(QPT)) == ([(35, "1.09")], [(20, "1.10")])


@pytest.mark.parametrize(("side", "displayed"), [("buy", "2.95"), ("sell", "3.10")])
async def test_h_3_A_the_tick_is_the_one_on_the_aggressors_side_of_three_dollars(
    quoter, aggressor, side, displayed
):
    series = call("NICKEL")
    await quoter.quote(series, **{"ask" if side == "buy" else "bid": (5, "3.00")})
    await (await aggressor.order(side, 5, series, "3.00")).expect(repriced(displayed))


async def test_h_3_A_a_quote_that_arrives_meanwhile_is_protected_too(mirror, quote, quoter, aggressor):
    order = await waiting(aggressor)
    await (await mirror.connect("MM2")).quote(QPT, ask=(7, "1.10"))
    await quoter.cancel_quotes()
    await order.expect()
    await mirror.advance(us=1000)
    await order.expect(filled(7, "1.10"), repriced("1.10"))


async def test_h_3_B_the_aggressor_may_change_its_price(mirror, quote, aggressor):
    order = await waiting(aggressor)
    await mirror.advance(us=300)
    await order.replace(price="1.12")
    await order.expect(replaced(), repriced("1.09", rule="5.32(h)(3)(A)", text="for 700 us"))
    await order.replace(price="1.05")
    await mirror.advance(us=700)
    await order.expect(replaced())
    assert await mirror.bids(QPT) == [(30, "1.05")]


async def test_h_3_B_the_market_maker_may_move_its_quote_out_of_reach(mirror, quote, quoter, aggressor):
    order = await waiting(aggressor)
    await quoter.quote(QPT, ask=(20, "1.12"))
    await order.expect(repriced("1.10", rule="5.32(h)(3)(F)", text="limit {1.10}"))
    await mirror.advance(us=1000)
    await order.expect()


async def test_h_3_C_another_capacity_trades_with_the_quote_at_once(mirror, quote, aggressor, customer):
    order = await waiting(aggressor)
    await (await customer.buy(8, QPT, "1.10")).expect(filled(8, "1.10"))
    await mirror.advance(us=1000)
    await order.expect(filled(12, "1.10"), repriced("1.10", LeavesQty=18))


async def test_h_3_D_a_later_aggressor_takes_unprotected_interest_at_once(
    mirror, quote, aggressor, rival, maker
):
    first = await waiting(aggressor)
    await maker.sell(4, QPT, "1.10")
    await (await rival.buy(10, QPT, "1.10")).expect(filled(4, "1.10"), repriced("1.09"))
    await first.expect()
    await quote.expect()


@pytest.mark.parametrize("seller", ["MAKER", "RIVAL", "MM2"])
async def test_h_3_E_contra_interest_trades_at_the_displayed_price(mirror, quote, aggressor, seller):
    order = await waiting(aggressor, 25)
    client = await mirror.connect(seller)
    await (client.quote(QPT, ask=(10, "1.09")) if seller == "MM2" else client.sell(10, QPT, "1.05"))
    await order.expect(filled(10, "1.09"))
    await mirror.advance(us=1000)
    await order.expect(filled(15, "1.10"))


async def test_h_3_E_by_the_class_algorithm(mirror, quote, aggressor, customer, taker, maker):
    order = await waiting(aggressor, 30)
    firm = await taker.buy(10, QPT, "1.09")
    priority = await customer.buy(4, QPT, "1.09")
    await maker.sell(12, QPT, "1.09")
    assert [await each.fills() for each in (priority, order, firm)] == [
        [(size, "1.09")] for size in (4, 6, 2)
    ]


async def test_h_3_E_even_where_an_aggressor_stands_beside_a_protected_quote(
    mirror, quote, quoter, aggressor, rival
):
    bid = await quoter.quote(QPT, bid=(20, "1.09"))
    await waiting(aggressor, 5)
    await (await rival.sell(5, QPT, "1.09")).expect(filled(5, "1.09"))
    await bid.expect()


async def test_h_3_F_i_aggressors_move_up_to_the_next_protected_quote(
    mirror, quote, quoter, aggressor, rival
):
    await (await mirror.connect("MM2")).quote(QPT, ask=(5, "1.14"))
    far, near = await waiting(aggressor, 5, "1.15"), await waiting(rival, 5, "1.12")
    await quoter.cancel_quotes()
    await far.expect(repriced("1.13", rule="5.32(h)(3)(F)", text="quote at {1.14}"))
    await near.expect(repriced("1.12", rule="5.32(h)(3)(F)"))
    await mirror.advance(us=1000)
    await far.expect(filled(5, "1.14"))


async def test_h_3_F_i_they_trade_with_what_they_then_reach(mirror, quote, aggressor, rival, customer):
    await rival.sell(5, QPT, "1.11")
    order = await waiting(aggressor, 30, "1.12")
    await customer.buy(20, QPT, "1.10")
    await order.expect(filled(5, "1.11"), repriced("1.12", rule="5.32(h)(3)(F)"))


async def test_h_3_F_i_an_unadjusted_ioc_order_stays_until_the_end(mirror, quote, quoter, aggressor):
    order = await waiting(aggressor, tif="ioc")
    await quoter.cancel_quotes()
    await mirror.advance(us=999)
    await order.expect(repriced("1.10"))
    await mirror.advance(us=1)
    await order.expect(cancelled(rule="5.32(h)(4)(B)"))


async def test_h_4_A_aggressors_execute_in_time_priority(mirror, quote, aggressor, rival):
    first, second = await waiting(aggressor, 15), await waiting(rival, 100, "1.15")
    await mirror.advance(us=1000)
    await first.expect(filled(15, "1.10"))
    await second.expect(filled(5, "1.10"), repriced("1.15", rule="5.32(h)(4)(A)"))


async def test_h_4_A_against_all_contra_interest_by_the_class_algorithm(
    mirror, quote, aggressor, rival, customer
):
    market_makers_order = await rival.sell(60, QPT, "1.10")
    await waiting(aggressor, 25)
    priority = await customer.sell(5, QPT, "1.10")
    await mirror.advance(us=1000)
    fills = [await each.fills() for each in (priority, quote, market_makers_order)]
    assert fills == [[(size, "1.10")] for size in (5, 5, 15)]


async def test_h_4_B_what_is_left_of_a_quote_stays_and_is_protected_anew(mirror, quote, aggressor):
    order = await waiting(aggressor, 5)
    await mirror.advance(us=1000)
    await order.expect(filled(5, "1.10"))
    assert await mirror.asks(QPT) == [(15, "1.10")]
    await (await aggressor.buy(5, QPT, "1.10")).expect(repriced("1.09", text="for 1000 us"))


async def test_h_4_B_what_is_left_of_an_order_follows_its_instructions(mirror, quote, aggressor):
    await mirror.away(QPT, ask="1.12", ask_size=4)
    routable = await waiting(aggressor, 24, "1.12")
    await mirror.advance(us=1000)
    await routable.expect(filled(20, "1.10"), filled(4, "1.12"))


@pytest.mark.parametrize(
    ("phase", "tif", "outcome"),
    [
        ("halted", "day", repriced("1.10", rule="5.32(h)", text="halted")),
        ("halted", "ioc", cancelled(rule="5.32(h)", text="halted")),
        ("closed", "day", cancelled(rule="5.32(h)", text="closed")),
        ("closed", "gtc", repriced("1.10", rule="5.32(h)", text="closed")),
    ],
    ids=["halt-day", "halt-ioc", "close-day", "close-gtc"],
)
async def test_h_a_halt_or_the_close_ends_the_timer_without_execution(
    mirror, quote, aggressor, phase, tif, outcome
):
    order = await waiting(aggressor, tif=tif)
    await mirror.advance(us=999)
    await mirror.phase(QPT, phase)
    await mirror.advance(1)
    await order.expect(outcome)
    assert await quote.fills() == []
