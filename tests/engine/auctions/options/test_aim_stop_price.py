"""Cboe 5.37(b), paragraph by paragraph. Unless a test says otherwise, the agency order is a customer's."""

import pytest

from lasalle.testing import accepted, cancelled, filled, rejected, repriced
from tests.engine.crowd import on_the_auction_exchange
from tests.engine.options import XYZ, call

pytestmark = on_the_auction_exchange


async def refused(orders, rule, text=""):
    for order in orders:
        await order.expect(rejected(rule=rule, text=text))


async def started(orders):
    for order in orders:
        await order.expect(accepted())


@pytest.mark.parametrize(("root", "threshold"), [("XYZ", 50), ("MINI", 500), ("MICRO", 5000)])
async def test_b_1_A_a_small_order_in_a_penny_wide_market_must_improve(mirror, broker, root, threshold):
    series = call(root)
    await mirror.away(series, "1.04", "1.05")
    await refused(
        await broker.cross("buy", threshold - 1, series, "1.05"), "5.37(b)(1)(A)", "only {1.04} would"
    )
    await started(await broker.cross("buy", threshold - 1, series, "1.04"))
    await started(await broker.cross("buy", threshold, series, "1.05"))


async def test_b_1_A_the_agency_limit_needs_no_improving(mirror, broker):
    await mirror.away(XYZ, "1.04", "1.05")
    await refused(await broker.cross("buy", 10, XYZ, "1.04", limit="1.03"), "5.37(b)(1)(A)", "limit")
    await started(await broker.cross("buy", 10, XYZ, "1.04", limit="1.04"))


@pytest.mark.parametrize(("size", "bid"), [(10, "1.03"), (50, "1.04"), (10, "1.05"), (10, None)])
async def test_b_1_B_otherwise_the_stop_may_equal_the_nbo(mirror, broker, size, bid):
    await mirror.away(XYZ, bid, "1.05")
    await refused(await broker.cross("buy", size, XYZ, "1.06"), "5.37(b)(1)(B)", "stop {1.06} must be at or")
    await started(await broker.cross("buy", size, XYZ, "1.05"))


async def test_b_1_B_the_nbo_may_be_our_own(maker, broker):
    await maker.sell(1, XYZ, "1.05")
    await refused(await broker.cross("buy", 50, XYZ, "1.06"), "5.37(b)(1)(B)")


async def test_b_1_B_or_the_agency_limit_whichever_is_better(mirror, broker):
    await mirror.away(XYZ, "1.00", "1.05")
    await refused(await broker.cross("buy", 50, XYZ, "1.04", limit="1.03"), "5.37(b)(1)(B)", "limit")
    await started(await broker.cross("buy", 50, XYZ, "1.03", limit="1.03"))


@pytest.mark.parametrize(
    ("agency", "resting", "lowest"),
    [("C", "F", "1.00"), ("C", "U", "1.00"), ("C", "C", "1.01"), ("F", "F", "1.01"), ("F", "C", "1.01")],
)
async def test_b_2_same_side_orders(maker, broker, agency, resting, lowest):
    await maker.buy(1, XYZ, "1.00", capacity=resting)
    too_low = {"1.00": "0.99", "1.01": "1.00"}[lowest]
    orders = await broker.cross("buy", 50, XYZ, too_low, capacity=agency)
    await refused(orders, "5.37(b)(2)", f"; {{{lowest}}} or ")
    await started(await broker.cross("buy", 50, XYZ, lowest, capacity=agency))


async def test_b_2_a_customer_counts_where_it_is_ranked_not_where_it_is_shown(mirror, maker, broker):
    await maker.buy(1, XYZ, "1.00")
    await mirror.away(XYZ, "0.90", "1.00")
    await maker.buy(1, XYZ, "1.00", capacity="C", routing="B", on_lock="S")  # ranked at 1.00, shown at 0.99
    await refused(await broker.cross("buy", 50, XYZ, "1.00"), "5.37(b)(2)")


@pytest.mark.parametrize("terms", [{}, {"min_size": 5}], ids=["hidden", "minimum"])
@pytest.mark.parametrize(("resting", "agency", "lowest"), ["CC1", "FF1", "FC0"])
async def test_b_2_counts_orders_that_are_not_displayed(
    mirror, maker, broker, terms, resting, agency, lowest
):
    await mirror.away(XYZ, "0.90", "1.10")
    await maker.buy(5, XYZ, "1.00", capacity=resting, hidden=True, **terms)
    passes, fails = {"1": ("1.01", "1.00"), "0": ("1.00", "0.99")}[lowest]
    await refused(await broker.cross("buy", 50, XYZ, fails, capacity=agency), "5.37(b)(2)")
    await started(await broker.cross("buy", 50, XYZ, passes, capacity=agency))


async def test_two_customers_do_not_cross_ahead_of_a_hidden_customer(mirror, maker, broker):
    await mirror.away(XYZ, "0.90", "1.10")
    await maker.sell(5, XYZ, "1.00", capacity="C", hidden=True)
    contras = [{"size": 50, "capacity": "C"}]
    await refused(await broker.cross("buy", 50, XYZ, "1.00", contras=contras), "5.37(f)")
    agency, _ = await broker.cross("buy", 50, XYZ, "0.99", contras=contras)
    await agency.expect(filled(50, "0.99"))


@pytest.mark.parametrize("capacity", ["C", "F"])
@pytest.mark.parametrize(("all_or_none", "passes"), [("1.00", "1.01"), ("1.02", "1.03")])
async def test_b_3_an_all_or_none_order_at_or_above_the_bid(maker, broker, capacity, all_or_none, passes):
    await maker.buy(1, XYZ, "1.00")
    await maker.buy(500, XYZ, all_or_none, all_or_none=True, capacity=capacity)
    await refused(await broker.cross("buy", 50, XYZ, all_or_none), "5.37(b)(3)")
    await started(await broker.cross("buy", 50, XYZ, passes))


async def test_b_3_not_one_below_the_bid(maker, broker):
    await maker.buy(1, XYZ, "1.00")
    await maker.buy(500, XYZ, "0.99", all_or_none=True)
    await started(await broker.cross("buy", 50, XYZ, "1.00"))


async def test_b_4_A_an_aim_iso_ignores_better_away_prices(mirror, broker, a):
    await mirror.away(XYZ, "1.00", "1.05")
    agency, _ = await broker.cross("buy", 50, XYZ, "1.08", sweep="iso")
    await a.respond(await a.notice(), 10, "1.07")
    await mirror.advance(ms=100)
    await agency.expect(filled(10, "1.07"), filled(40, "1.08"))


@pytest.mark.parametrize("sweep", ["iso", "sweep"])
async def test_b_4_a_sweep_is_still_subject_to_b_1_A(mirror, broker, sweep):
    await mirror.away(XYZ, "1.04", "1.05")
    await refused(await broker.cross("buy", 49, XYZ, "1.05", sweep=sweep), "5.37(b)(1)(A)")
    await refused(await broker.cross("buy", 50, XYZ, "1.08", sweep=sweep, limit="1.07"), "5.37(b)(1)(B)")


async def test_b_4_B_sweep_and_aim_first_takes_all_that_is_better_than_the_stop(mirror, maker, broker, a):
    for price in ("1.04", "1.07", "1.08"):
        await maker.sell(5, XYZ, price)
    await mirror.away(XYZ, "1.00", "1.05", ask_size=20)
    agency, contra = await broker.cross("buy", 100, XYZ, "1.08", sweep="sweep")
    swept = [
        filled(size, price, rule="5.37(b)(4)(B)") for size, price in [(5, "1.04"), (20, "1.05"), (5, "1.07")]
    ]
    await agency.expect(*swept)
    assert (await a.notice())["OrderQty"] == "70"
    await mirror.advance(ms=100)
    await contra.expect(filled(65, "1.08"), cancelled())


async def test_b_4_B_a_sweep_that_fills_the_order_leaves_no_auction(mirror, broker, a):
    await mirror.away(XYZ, "1.00", "1.05")
    agency, contra = await broker.cross("buy", 50, XYZ, "1.08", sweep="sweep")
    await agency.expect(filled(50, "1.05"))
    await contra.expect(cancelled(rule="5.37(b)(4)(B)"))
    await a.expect()


async def test_b_4_B_not_for_two_priority_customers(broker):
    orders = await broker.cross("buy", 50, XYZ, "1.08", sweep="sweep", contras=[{"capacity": "C"}])
    await refused(orders, "5.37(b)(4)(B)")


async def test_b_5_last_priority_does_not_go_with_auto_match(broker):
    await refused(await broker.cross("buy", 50, XYZ, "1.05", auto_match=True, last_priority=True), "5.37(a)")


@pytest.mark.parametrize("auto_match", [False, "unadjusted"])
async def test_b_5_A_a_single_price_is_never_adjusted(mirror, broker, auto_match):
    await mirror.away(XYZ, "1.00", "1.05")
    await refused(await broker.cross("buy", 100, XYZ, "1.07", auto_match=auto_match), "5.37(b)(1)(B)")


async def adjusted_to(mirror, orders, price):
    await mirror.advance(ms=100)
    for order in orders:
        await order.expect(repriced(price, rule="5.37(b)(5)(B)", text="from {1.07}"), filled(None, price))


@pytest.mark.parametrize(
    "terms", [{"auto_match": True}, {"auto_match": "1.02"}, {"auto_match": True, "sweep": "iso"}]
)
async def test_b_5_B_auto_match_moves_a_worse_stop_to_the_nbo(mirror, broker, terms):
    await mirror.away(XYZ, "1.00", "1.05")
    await adjusted_to(mirror, await broker.cross("buy", 100, XYZ, "1.07", limit="1.10", **terms), "1.05")


async def test_b_5_B_an_increment_better_under_b_1_A(mirror, broker):
    await mirror.away(XYZ, "1.04", "1.05")
    await adjusted_to(mirror, await broker.cross("buy", 10, XYZ, "1.07", auto_match=True), "1.04")


@pytest.mark.parametrize(("agency", "stop"), [("F", "1.04"), ("C", "1.05")])
async def test_b_5_B_an_increment_better_if_b_2_demands_one(mirror, maker, broker, agency, stop):
    await mirror.away(XYZ, "1.00", "1.05")
    await maker.buy(1, XYZ, "1.00")
    await adjusted_to(
        mirror, await broker.cross("buy", 100, XYZ, "1.07", auto_match=True, capacity=agency), stop
    )


async def test_b_5_B_an_increment_better_under_b_3(mirror, maker, broker):
    await mirror.away(XYZ, "1.00", "1.05")
    await maker.buy(500, XYZ, "1.00", all_or_none=True)
    await adjusted_to(mirror, await broker.cross("buy", 100, XYZ, "1.07", auto_match=True), "1.04")


async def test_b_5_B_never_past_the_agency_limit(mirror, broker):
    await mirror.away(XYZ, "1.00", "1.05")
    await adjusted_to(
        mirror, await broker.cross("buy", 100, XYZ, "1.07", auto_match=True, limit="1.03"), "1.03"
    )


async def test_b_5_B_a_stop_at_the_nbo_is_not_adjusted(mirror, broker):
    await mirror.away(XYZ, "1.04", "1.05")
    await refused(await broker.cross("buy", 10, XYZ, "1.05", auto_match=True), "5.37(b)(1)(A)")


async def test_b_5_B_an_adjusted_stop_that_breaks_b_2_is_refused(mirror, maker, broker):
    await mirror.away(XYZ, "1.00", "1.05")
    await maker.buy(1, XYZ, "1.04")
    orders = await broker.cross("buy", 10, XYZ, "1.07", auto_match=True, capacity="F")
    await refused(orders, "5.37(b)(2)", "no price would pass")


async def test_b_a_refusal_reaches_every_party_and_gives_the_prices_that_pass(mirror, maker, broker, a):
    await mirror.away(XYZ, "1.00", "1.05")
    await maker.buy(1, XYZ, "1.01", capacity="C")
    orders = await broker.cross("buy", 100, XYZ, "1.06", contras=[{"size": 60}, {"size": 40}])
    await refused(
        orders, "5.37(b)(1)(B)", "0.95 to 0.98 would pass" if mirror.flipped else "1.02 to 1.05 would pass"
    )
    await a.expect()


async def test_the_initiator_may_not_trade_through_the_away_market(mirror, broker):
    await mirror.away(XYZ, "1.00", "1.05")
    await refused(await broker.cross("buy", 50, XYZ, "0.99"), "5.37(e)")
    await started(await broker.cross("buy", 50, XYZ, "1.00"))
