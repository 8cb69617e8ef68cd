"""Cboe 5.38. The legs make the spread 0.90 x 1.10."""

import pytest

from lasalle.testing import accepted, cancelled, filled, rejected, repriced
from tests.engine.crowd import cents, on_the_auction_exchange, volume

pytestmark = on_the_auction_exchange


@pytest.fixture
async def broker(spread, quoter):
    await spread.quote(quoter)
    return await spread.trader("BROKER")


@pytest.fixture
async def a(spread):
    return await spread.trader("A")


async def boundary(spread, broker, fails, passes, rule, **terms):
    for order in await broker.cross("buy", 50, spread.legs, fails, **terms):
        await order.expect(rejected(rule=rule, text=f"{{{passes}}}"))
    for order in await broker.cross("buy", 50, spread.legs, passes, **terms):
        await order.expect(accepted())


async def join(spread, client, leg, side):
    """An order at the quoted price on the side of a leg that forms the SBB or the SBO."""
    prices = {
        ("near", "buy"): "2.00",
        ("near", "sell"): "2.10",
        ("far", "buy"): "1.00",
        ("far", "sell"): "1.10",
    }
    await client.order(side, 1, getattr(spread, leg), prices[leg, side])


@pytest.mark.parametrize("resting", [("near", "buy"), ("far", "sell")])
async def test_b_1_A_a_customer_in_the_sbb(spread, broker, customer, resting):
    await join(spread, customer, *resting)
    await boundary(spread, broker, "0.90", "0.91", "5.38(b)(1)(A)")


async def test_b_1_B_no_customer_in_the_sbb(spread, broker, customer):
    await join(spread, customer, "near", "sell")
    await boundary(spread, broker, "0.89", "0.90", "5.38(b)(1)(B)")


@pytest.mark.parametrize(
    ("agency", "resting", "fails", "passes"),
    [
        ("C", "F", "0.99", "1.00"),
        ("C", "C", "1.00", "1.01"),
        ("F", "F", "1.00", "1.01"),
        ("F", "C", "1.00", "1.01"),
    ],
)
async def test_b_2_same_side_complex_orders(spread, broker, a, agency, resting, fails, passes):
    await a.buy(1, spread.legs, "1.00", capacity=resting, routing="BL")
    await boundary(spread, broker, fails, passes, "5.38(b)(2)", capacity=agency)


@pytest.mark.parametrize("resting", [("near", "sell"), ("far", "buy")])
async def test_b_3_A_a_customer_in_the_sbo(spread, broker, customer, resting):
    await join(spread, customer, *resting)
    await boundary(spread, broker, "1.10", "1.09", "5.38(b)(3)(A)")


async def test_b_3_B_no_customer_in_the_sbo(spread, broker, customer):
    await join(spread, customer, "near", "buy")
    await boundary(spread, broker, "1.11", "1.10", "5.38(b)(3)(B)")


async def test_b_the_away_market_stands_in_for_a_leg_with_no_price_here(spread, broker, quoter):
    await quoter.quote(spread.near, bid=(0, "2.00"), ask=(0, "2.10"))
    await spread.series.away(spread.near, "2.02", "2.08")
    await spread.series.away(spread.far, "1.05", "1.06")
    await boundary(spread, broker, "1.09", "1.08", "5.38(b)(3)(B)")
    await boundary(spread, broker, "0.91", "0.92", "5.38(b)(1)(B)")


async def test_b_the_agency_limit(spread, broker):
    await boundary(spread, broker, "1.04", "1.03", "5.38(b)", limit="1.03")


@pytest.mark.parametrize(("last_priority", "share"), [(False, 25), (True, 0)])
async def test_b_4_A_a_single_price_with_or_without_last_priority(spread, broker, a, last_priority, share):
    _, initiator = await broker.cross("buy", 50, spread.legs, "1.05", last_priority=last_priority)
    await a.respond(await a.notice(), 50, "1.05")
    await spread.net.advance(ms=100)
    assert await volume(initiator) == share


@pytest.mark.parametrize(
    ("auto_match", "fills"),
    [(True, [(5, "1.01"), (10, "1.02"), (20, "1.05")]), ("1.02", [(10, "1.02"), (25, "1.05")])],
)
async def test_b_4_B_auto_match_with_and_without_a_limit(spread, broker, a, auto_match, fills):
    _, initiator = await broker.cross("buy", 50, spread.legs, "1.05", auto_match=auto_match)
    notice = await a.notice()
    await a.respond(notice, 5, "1.01")
    await a.respond(notice, 10, "1.02")
    await spread.net.advance(ms=100)
    assert await initiator.fills() == fills


@pytest.mark.parametrize(
    ("demand", "stop"), [(None, "1.10"), ("(b)(1)(A)", "1.09"), ("(b)(2)", "1.09"), ("(b)(3)", "1.09")]
)
async def test_b_4_B_auto_match_moves_a_worse_stop(spread, broker, customer, a, demand, stop):
    if demand == "(b)(2)":
        await a.buy(1, spread.legs, "0.95", capacity="C", routing="BL")
    elif demand:
        await join(spread, customer, "near", "buy" if demand == "(b)(1)(A)" else "sell")
    orders = await broker.cross("buy", 50, spread.legs, "1.11", auto_match=True)
    await spread.net.advance(ms=100)
    for order in orders:
        await order.expect(repriced(stop, rule="5.38(b)(4)(B)"), filled(50, stop))


async def test_b_4_B_not_if_asked_not_to(spread, broker):
    await boundary(spread, broker, "1.11", "1.10", "5.38(b)(3)(B)", auto_match="unadjusted")


async def test_b_a_flipped_cross_is_judged_and_told_in_its_own_terms(spread, broker, a):
    await a.buy(1, spread.legs, "0.50", routing="BL")
    flipped = {spread.far: 1, spread.near: -1}
    agency, _ = await broker.cross("buy", 50, flipped, "-0.89")
    await agency.expect(rejected(rule="5.38(b)(3)(B)", text="stop {-0.89}"))
    agency, _ = await broker.cross("buy", 50, flipped, "-0.95", auto_match="-0.97")
    notice = await a.notice()
    await a.real.respond(notice, 10, spread.net.price("0.97"))
    await spread.net.advance(ms=100)
    await agency.expect(filled(10, "-0.97"), filled(10, "-0.97"), filled(30, "-0.95"))


async def test_c_the_smallest_leg_decides_whether_auctions_overlap(mirror, spread, broker):
    ratio = {spread.near: 2, spread.far: -3}
    stop = "-5.00" if mirror.flipped else "1.00"  # the legs are mirrored about 2.00, so this about -2.00
    for size, outcome in [(25, accepted()), (24, rejected(rule="5.38(c)")), (25, accepted())]:
        await (await broker.real.cross(mirror.side, size, ratio, stop))[0].expect(outcome)


@pytest.mark.parametrize(
    ("side", "capacity", "price", "ends"),
    [
        ("buy", "F", "2.05", False),
        ("buy", "F", "2.06", True),
        ("buy", "C", "2.04", False),
        ("buy", "C", "2.05", True),
        ("sell", "F", "2.05", False),
        ("sell", "F", "2.04", True),
        ("sell", "C", "2.06", False),
        ("sell", "C", "2.05", True),
    ],
)
async def test_d_a_leg_that_moves_the_sbbo_past_the_stop_ends_it(
    spread, broker, maker, side, capacity, price, ends
):
    stop = "0.95" if side == "buy" else "1.05"
    agency, _ = await broker.cross("buy", 50, spread.legs, stop)
    await maker.order(side, 1, spread.near, price, capacity=capacity)
    assert await agency.fills() == ([(50, stop)] if ends else [])
    await spread.net.advance(ms=100)
    assert await agency.fills() == [(50, stop)]


@pytest.mark.parametrize(
    ("capacity", "price", "ends"),
    [("C", "1.04", False), ("C", "1.05", True), ("F", "1.05", False), ("F", "1.06", True)],
)
async def test_d_a_same_side_complex_order_ends_it(spread, broker, a, capacity, price, ends):
    agency, _ = await broker.cross("buy", 50, spread.legs, "1.05")
    await a.buy(1, spread.legs, price, capacity=capacity, routing="BL")
    assert await volume(agency) == (50 if ends else 0)


async def test_d_a_halt_in_a_leg_ends_it_without_execution(spread, broker):
    orders = await broker.cross("buy", 50, spread.legs, "1.05")
    await spread.net.phase(spread.far, "halted")
    for order in orders:
        await order.expect(cancelled(reason="H", rule="5.38(d)"))


async def test_e_customer_complex_orders_go_first_and_the_agency_order_does_not_leg(
    spread, broker, a, customer
):
    agency, initiator = await broker.cross("buy", 50, spread.legs, "1.10")
    response = await a.respond(await a.notice(), 50, "1.10")
    resting = await (await spread.trader(customer)).sell(10, spread.legs, "1.10", routing="BL")
    await spread.net.advance(ms=100)
    assert [await volume(order) for order in (resting, initiator, response)] == [10, 20, 20]
    assert await spread.series.asks(spread.near) == [(10, "2.10")]
    await agency.expect(*[filled(rule="5.38(e)")] * 3)


async def test_e_a_response_is_capped_at_the_sbb(spread, broker, a, customer):
    agency, _ = await broker.cross("buy", 50, spread.legs, "1.05")
    await join(spread, customer, "near", "buy")
    await a.respond(await a.notice(), 50, "0.50")
    await spread.net.advance(ms=100)
    await agency.expect(filled(50, "0.91"))
    assert [cents(price) for _, price in await spread.leg_trades(agency)] == [201, 110]


async def test_f_priority_customers_cross_at_once_inside_the_market(spread, broker, customer):
    await join(spread, customer, "near", "sell")
    await (await spread.trader(customer)).buy(1, spread.legs, "1.00", routing="BL")
    for price in ("1.00", "1.10"):
        agency, _ = await broker.cross("buy", 5, spread.legs, price, contras=[{"capacity": "C"}])
        await agency.expect(rejected(rule="5.38(f)"))
    agency, _ = await broker.cross("buy", 5, spread.legs, "1.01", contras=[{"capacity": "C"}])
    await agency.expect(filled(5, "1.01"))


@pytest.mark.parametrize("terms", [{"all_or_none": True}, {"hidden": True}], ids=["all-or-none", "hidden"])
async def test_b_2_counts_a_complex_order_that_is_not_displayed(spread, broker, a, terms):
    await a.buy(60, spread.legs, "1.00", capacity="C", routing="BL", **terms)
    await boundary(spread, broker, "1.00", "1.01", "5.38(b)(2)")
