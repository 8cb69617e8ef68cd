"""5.34(c)(4)(B)(i) and (F): the six auctions and complex orders, counted and cancelled."""

from decimal import Decimal

import pytest

from lasalle.testing import cancelled, filled, rejected
from tests.engine.risk.floor import CONFIG, FAR, NEAR, SPREAD, connect, limit, used
from tests.engine.sides import both_sides

pytestmark = pytest.mark.exchange(CONFIG)

CLASS = {"efid": "MM", "class": "AUC"}
OTHER = {"buy": "sell", "sell": "buy"}
MEASURES = [limit(CLASS, measure, 100_000) for measure in ("volume", "notional", "count", "percentage")]


async def open_market(exchange):
    """NEAR is 2.00 to 2.10 and FAR 1.00 to 1.10, so the spread is 0.90 to 1.10."""
    await exchange.away(NEAR, "2.00", "2.10", bid_size=1000, ask_size=1000)
    await exchange.away(FAR, "1.00", "1.10", bid_size=1000, ask_size=1000)
    return await connect(exchange, "MM", "BROKER")


async def auction_and_response(maker, broker, auction, side="buy"):
    """The broker starts an auction of 500, and the maker responds for all of it at the best price."""
    symbol = SPREAD if auction in ("C-AIM", "C-SAM", "COA") else NEAR
    far, better = {
        ("buy", True): ("2.06", "2.05"),
        ("sell", True): ("2.04", "2.05"),
        ("buy", False): ("1.01", "1.00"),
        ("sell", False): ("0.99", "1.00"),
    }[side, symbol == NEAR]
    if auction == "SUM":
        far = better = "2.10" if side == "buy" else "2.00"
    if auction in ("SUM", "COA"):
        started = await broker.order(side, 500, symbol, far, capacity="C")
    else:
        started, _ = await broker.cross(side, 500, symbol, far, auction=auction[-3:].lower())
    return started, await maker.respond(await maker.notice(), 500, better)


@pytest.mark.parametrize("counted", [True, False])
@pytest.mark.parametrize(
    ("auction", "legs"), [("AIM", 1), ("C-AIM", 2), ("SAM", 1), ("C-SAM", 2), ("SUM", 1), ("COA", 2)]
)
@both_sides
async def test_B_i_each_auction_counts_or_is_left_out(exchange, side, auction, legs, counted):
    await exchange.set_risk(
        limit(CLASS, "volume", 500 * legs, count_auctions=counted),
        limit({"group": "DESK"}, "count", 9, interval_ms=1000, count_auctions=counted),
        limit({"efid": "MM"}, "percentage", 101),
    )
    maker, broker = await open_market(exchange)
    bystander = await maker.buy(1, FAR, "0.50")
    _, response = await auction_and_response(maker, broker, auction, side)
    await exchange.advance(ms=100)
    await response.expect(filled(500))
    volume, count = (str(500 * legs), str(legs)) if counted else ("0", "0")
    assert await used(exchange) == {"volume": volume, "count": count, "percentage": "100"}
    await bystander.expect(*([cancelled(reason="s")] if counted else []))


async def test_B_both_options_together_and_notional_in_full(exchange):
    options = {"count_auctions": False, "contra_percent": {"C": 20}}
    await exchange.set_risk(limit(CLASS, "volume", 100, **options), limit(CLASS, "notional", 10_000))
    maker, broker = await open_market(exchange)
    await auction_and_response(maker, broker, "AIM")
    await exchange.advance(ms=100)
    await maker.sell(10, NEAR, "2.05")
    await broker.buy(10, NEAR, "2.05", capacity="C")
    assert await used(exchange) == {"volume": "2", "notional": "1045.5"}


@pytest.mark.parametrize("auction", ["AIM", "C-AIM", "SAM", "C-SAM", "SUM", "COA"])
async def test_B_ii_an_auction_fill_is_weighed_by_the_auctioned_orders_capacity(exchange, auction):
    await exchange.set_risk(limit(CLASS, "volume", 10_000, contra_percent={"C": 10}))
    maker, broker = await open_market(exchange)
    await auction_and_response(maker, broker, auction)
    await exchange.advance(ms=100)
    assert await used(exchange) == {"volume": "100" if auction.startswith("C") else "50"}


@both_sides
async def test_F_legging_counts_each_trade_and_the_percentage_once(exchange, side):
    await exchange.set_risk(*MEASURES)
    maker, rival = await connect(exchange, "MM", "RIVAL")
    await rival.order(OTHER[side], 3, NEAR, "3.00")
    await rival.order(OTHER[side], 1, NEAR, "3.00")
    await rival.order(side, 8, FAR, "1.00")
    order = await maker.order(side, 10, {NEAR: 1, FAR: -2}, "1.00", routing="BL")
    assert await order.fills() == [(4, "1.00")]
    assert await used(exchange) == {"volume": "12", "notional": "20", "count": "3", "percentage": "40"}


@both_sides
async def test_F_each_legs_trade_is_weighed_by_its_own_contra(exchange, side):
    weights = {"C": 50, "F": 10}
    await exchange.set_risk(
        limit(CLASS, "volume", 99, contra_percent=weights),
        limit({"efid": "RIVAL"}, "volume", 99, contra_percent=weights),
    )
    maker, rival = await connect(exchange, "MM", "RIVAL")
    await rival.order(OTHER[side], 10, NEAR, "2.00", capacity="C")
    await rival.order(side, 10, FAR, "1.00", capacity="B")
    await maker.order(side, 10, SPREAD, "1.00", routing="BL", capacity="F")
    counters = (await exchange.http("GET", "/risk"))["counters"]
    assert {each["efid"]: each["used"] for each in counters} == {"MM": "15", "RIVAL": "2"}


@both_sides
async def test_F_two_complex_orders_count_by_the_legs_that_were_reported(exchange, side):
    await exchange.set_risk(*MEASURES)
    maker, broker = await open_market(exchange)
    order = await maker.order(side, 20, {NEAR: -1, FAR: 1}, "-1.00", routing="BL")
    await broker.order(side, 5, SPREAD, "1.00", routing="BL")
    legs = [report for report in await order.reports() if report.get(442) == "2"]
    counts = await used(exchange)
    assert Decimal(counts.pop("notional")) == sum(5 * Decimal(leg[31]) for leg in legs)
    assert counts == {"volume": "10", "count": "2", "percentage": "25"}


async def test_D_every_leg_trades_although_the_first_reaches_the_limit(exchange):
    await exchange.set_risk(limit(CLASS, "count", 1))
    maker, broker = await connect(exchange, "MM", "BROKER")
    legs = [await maker.sell(10, NEAR, "2.00"), await maker.buy(10, FAR, "1.00")]
    await (await broker.buy(4, SPREAD, "1.00", routing="BL")).expect(filled(4, "1.00"))
    for leg in legs:
        await leg.expect(filled(4), cancelled(reason="s"))


@pytest.mark.parametrize("auction", ["AIM", "COA"])
async def test_C_complex_orders_and_responses_are_cancelled_and_refused(exchange, auction):
    await exchange.set_risk(limit(CLASS, "count", 1))
    maker, broker = await open_market(exchange)
    resting = await maker.buy(1, SPREAD, "0.50", routing="BL")
    await maker.sell(1, FAR, "1.09")
    _, response = await auction_and_response(maker, broker, auction)
    await broker.buy(1, FAR, "1.09")
    await resting.expect(cancelled(reason="s"))
    await response.expect(cancelled(reason="s"))
    await (await maker.buy(1, SPREAD, "0.50")).expect(rejected(reason="s"))
    for party in await maker.cross("buy", 100, FAR, "1.05"):
        await party.expect(rejected(reason="s"))
    await exchange.advance(ms=100)
    await response.expect()


async def test_C_a_locked_out_firm_cannot_respond(exchange):
    maker, broker = await open_market(exchange)
    await maker.mass_cancel("FML")
    _, response = await auction_and_response(maker, broker, "AIM")
    await response.expect(rejected(reason="f"))


async def test_C_a_cross_that_is_being_auctioned_is_not_taken_from_its_customer(exchange):
    await exchange.set_risk(limit(CLASS, "count", 1))
    maker, broker = await open_market(exchange)
    agency, contra = await maker.cross("buy", 100, NEAR, "2.05")
    await maker.sell(2, FAR, "1.05")
    await broker.buy(1, FAR, "1.05")
    assert await exchange.asks(FAR) == []
    await exchange.advance(ms=100)
    await agency.expect(filled(100, "2.05"))
    await contra.expect(filled(100, "2.05"))


@pytest.mark.parametrize(("symbol", "price"), [(NEAR, "2.10"), (SPREAD, "1.00")])
async def test_C_nothing_of_an_exposed_order_outlasts_a_trip(exchange, symbol, price):
    await exchange.set_risk(limit(CLASS, "count", 1))
    maker, broker = await open_market(exchange)
    exposed = await maker.buy(5000, symbol, price)
    await maker.sell(1, FAR, "1.09")
    await broker.buy(1, FAR, "1.09")
    await exchange.advance(ms=100)
    assert cancelled(reason="s").matches((await exposed.reports())[-1])


@pytest.mark.parametrize(("kind", "gone"), [("S", "simple"), ("C", "complex"), ("B", "simple complex")])
async def test_G_simple_or_complex_orders_or_both(exchange, kind, gone):
    maker, _ = await open_market(exchange)
    orders = {
        "simple": await maker.buy(1, NEAR, "0.50"),
        "complex": await maker.buy(1, SPREAD, "0.50", routing="BL"),
    }
    await maker.mass_cancel(f"AMN{kind}", root="AUC")
    for name, order in orders.items():
        await order.expect(*([cancelled(reason="U")] if name in gone.split() else []))
