"""AIM around its stop price: eligibility, allocation, early ends and the customer cross."""

import pytest

from lasalle.testing import accepted, cancelled, filled, rejected
from tests.engine.crowd import on_the_auction_exchange, volume
from tests.engine.options import XYZ, call

pytestmark = on_the_auction_exchange


@pytest.fixture(autouse=True)
async def market(mirror):
    await mirror.away(XYZ, "1.00", "1.10")


async def volumes(*orders):
    return [await volume(order) for order in orders]


async def test_a_the_class_offers_it_and_the_series_is_open(mirror, broker):
    await (await broker.cross("buy", 50, call("BZX"), "1.05"))[0].expect(rejected(text="BZX has no AIM"))
    await mirror.phase(XYZ, "halted")
    await (await broker.cross("buy", 50, XYZ, "1.05"))[0].expect(rejected(reason="H", rule="5.37(a)"))


async def test_a_the_nbbo_is_not_crossed(mirror, broker):
    await mirror.away(XYZ, "1.06", "1.05")
    await (await broker.cross("buy", 50, XYZ, "1.05"))[0].expect(rejected(reason="x"))


async def test_a_prices_are_on_the_auctions_tick_not_the_classs(mirror, broker, a):
    agency, _ = await broker.cross("buy", 50, call("NICKEL"), "1.03")
    await a.respond(await a.notice(), 50, "1.02")
    await mirror.advance(ms=100)
    await agency.expect(filled(50, "1.02"))
    await (await broker.cross("buy", 50, call("OWN"), "1.03"))[0].expect(rejected(text="increment of 0.05"))


async def test_c_a_small_order_cannot_overlap_and_a_large_one_can(mirror, broker):
    first, _ = await broker.cross("buy", 49, XYZ, "1.05")
    await (await broker.cross("sell", 49, XYZ, "1.05"))[0].expect(rejected(rule="5.37(c)"))
    await mirror.advance(ms=40)
    second, _ = await broker.cross("buy", 50, XYZ, "1.05")
    await mirror.advance(ms=60)
    await first.expect(filled(49, "1.05"))
    await second.expect()
    await mirror.advance(ms=40)
    await second.expect(filled(50, "1.05"))


async def test_c_overlapping_auctions_keep_their_own_responses_and_share_the_book_in_turn(
    mirror, broker, a, maker
):
    first, _ = await broker.cross("buy", 50, XYZ, "1.05")
    second, _ = await broker.cross("buy", 50, XYZ, "1.05")
    await a.notice()
    await a.respond(await a.notice(), 10, "1.02")
    await maker.sell(60, XYZ, "1.04")
    await mirror.advance(ms=100)
    await first.expect(filled(50, "1.04"))
    await second.expect(filled(10, "1.02"), filled(10, "1.04"), filled(30, "1.05"))


@pytest.mark.parametrize(
    ("capacity", "price", "ends"),
    [("C", "1.04", False), ("C", "1.05", True), ("F", "1.05", False), ("F", "1.06", True)],
)
async def test_d_a_same_side_order_ends_it_early(mirror, broker, a, maker, capacity, price, ends):
    agency, _ = await broker.cross("buy", 50, XYZ, "1.05")
    await a.respond(await a.notice(), 60, "1.02")
    await maker.buy(1, XYZ, price, capacity=capacity)
    assert await agency.fills() == ([(50, "1.02")] if ends else [])
    assert await mirror.bids(XYZ) == [(1, price)]


async def test_d_so_does_a_quote_but_not_an_order_that_will_not_rest(broker, maker, quoter):
    agency, _ = await broker.cross("buy", 50, XYZ, "1.05")
    await maker.buy(1, XYZ, "1.06", tif="ioc")
    await agency.expect()
    await quoter.quote(XYZ, bid=(1, "1.06"))
    await agency.expect(filled(50, "1.05"))


async def test_d_an_opposite_order_does_not_end_it_and_shares_in_it(mirror, broker, maker, taker):
    await taker.buy(5, XYZ, "1.01")
    agency, _ = await broker.cross("buy", 50, XYZ, "1.05")
    order = await maker.sell(15, XYZ, "1.01")
    await order.expect(filled(5, "1.01"))
    await mirror.advance(ms=100)
    await agency.expect(filled(10, "1.01"), filled(40, "1.05"))


async def test_e_customers_then_forty_percent_then_pro_rata(mirror, broker, a, b, customer):
    _, initiator = await broker.cross("buy", 100, XYZ, "1.05")
    notice = await a.notice()
    responses = [await a.respond(notice, 60, "1.05"), await b.respond(notice, 30, "1.05")]
    resting = await customer.sell(10, XYZ, "1.05")
    await mirror.advance(ms=100)
    assert await volumes(resting, initiator, *responses) == [10, 36, 36, 18]
    await initiator.expect(filled(36, "1.05", text="40% of 90", AuctionType="B"), cancelled(rule="5.37(d)"))


@pytest.mark.parametrize(
    ("size", "response", "terms", "shares"),
    [
        (100, 100, {}, [50, 50]),
        (99, 100, {}, [49, 50]),
        (1, 100, {}, [1, 0]),
        (100, 20, {}, [80, 20]),
        (100, 100, {"last_priority": True}, [0, 100]),
        (100, 70, {"last_priority": True}, [30, 70]),
    ],
)
async def test_e_against_one_other(mirror, broker, a, size, response, terms, shares):
    _, initiator = await broker.cross("buy", size, XYZ, "1.05", **terms)
    other = await a.respond(await a.notice(), response, "1.05")
    await mirror.advance(ms=100)
    assert await volumes(initiator, other) == shares


async def test_e_an_efids_interest_is_summed_and_capped(mirror, broker, a, b):
    await broker.cross("buy", 100, XYZ, "1.05")
    notice = await a.notice()
    orders = [
        await a.respond(notice, 20, "1.05"),
        await a.sell(900, XYZ, "1.05"),
        await b.respond(notice, 100, "1.05"),
    ]
    await mirror.advance(ms=100)
    assert await volumes(*orders) == [20, 10, 30]


@pytest.mark.parametrize(
    ("auto_match", "initiator_gets", "others_get"),
    [
        (True, [(10, "1.02"), (15, "1.03"), (20, "1.04")], [10, 15, 15, 15]),
        ("1.03", [(15, "1.03"), (24, "1.04")], [10, 15, 18, 18]),
        (False, [], [10, 15, 38, 37]),
    ],
)
async def test_e_auto_match(mirror, broker, a, b, c, d, auto_match, initiator_gets, others_get):
    _, initiator = await broker.cross("buy", 100, XYZ, "1.05", auto_match=auto_match)
    notice = await a.notice()
    offers = [(a, 10, "1.02"), (b, 15, "1.03"), (c, 40, "1.04"), (d, 40, "1.04")]
    responses = [await firm.respond(notice, size, price) for firm, size, price in offers]
    await mirror.advance(ms=100)
    assert await initiator.fills() == initiator_gets
    assert await volumes(*responses) == others_get


async def test_e_contra_parties_share_in_proportion(mirror, broker, a):
    _, *contras = await broker.cross(
        "buy", 100, XYZ, "1.05", contras=[{"size": 75}, {"size": 25, "efid": "X"}]
    )
    await a.respond(await a.notice(), 20, "1.04")
    await mirror.advance(ms=100)
    assert await volumes(*contras) == [60, 20]


@pytest.mark.parametrize(
    ("bid", "capacity", "price"), [("0.98", "F", "1.00"), ("1.02", "F", "1.02"), ("1.02", "C", "1.03")]
)
async def test_e_a_response_is_capped_at_the_initial_nbb_and_our_bid(
    mirror, broker, a, maker, bid, capacity, price
):
    agency, _ = await broker.cross("buy", 50, XYZ, "1.05")
    await mirror.away(XYZ, "0.50", "1.10")
    await maker.buy(1, XYZ, bid, capacity=capacity)
    await a.respond(await a.notice(), 50, "0.10")
    await mirror.advance(ms=100)
    await agency.expect(filled(50, price))


async def test_e_priority_orders_come_first_up_to_the_size_they_showed(mirror, broker, a, b):
    series = call("PRIOR")
    await b.sell(10, series, "1.10")
    await broker.cross("buy", 50, series, "1.05")
    notice = await a.notice()
    responses = [await a.respond(notice, 50, "1.04"), await b.respond(notice, 40, "1.04")]
    await mirror.advance(ms=100)
    assert await volumes(*responses) == [25, 25]  # 10, then 40 in the proportion 50 to 30


async def test_e_an_all_or_none_order_goes_last_and_only_whole(mirror, broker, maker):
    agency, _ = await broker.cross("buy", 50, XYZ, "1.05")
    await maker.sell(51, XYZ, "1.03", all_or_none=True)
    await maker.sell(30, XYZ, "1.04", all_or_none=True)
    await mirror.advance(ms=100)
    await agency.expect(filled(30, "1.04"), filled(20, "1.05"))


async def test_the_period_the_percentages_and_the_notice_are_settings(mirror, broker, a):
    _, initiator = await broker.cross("buy", 10, call("OWN"), "1.05")
    await (await broker.cross("buy", 10, call("OWN"), "1.05"))[0].expect(accepted())
    notice = await a.notice()
    assert notice["Price"] == mirror.price("1.05")
    await a.respond(notice, 10, "1.05")
    await mirror.advance(us=249_999)
    await initiator.expect()
    await mirror.advance(us=1)
    await initiator.expect(filled(3, "1.05"), cancelled())


async def test_f_priority_customers_cross_at_once(broker, a, maker):
    await maker.buy(1, XYZ, "1.05")
    for order in await broker.cross("buy", 10, XYZ, "1.05", contras=[{"capacity": "C"}]):
        await order.expect(filled(10, "1.05", rule="5.37(f)"))
    await a.expect()


@pytest.mark.parametrize("price", ["0.99", "1.02", "1.08", "1.11"])
async def test_f_but_not_outside_the_nbbo_or_at_a_customers_price(broker, customer, price):
    if "1.00" < price < "1.10":
        await customer.buy(1, XYZ, "1.02")
        await customer.sell(1, XYZ, "1.08")
    for order in await broker.cross("buy", 10, XYZ, price, contras=[{"capacity": "C"}]):
        await order.expect(rejected(rule="5.37(f)"))


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize("terms", [{"all_or_none": True}, {"hidden": True, "min_size": 20}], ids=str)
async def test_f_nor_at_the_price_of_a_customer_with_a_minimum(broker, customer, side, terms):
    await customer.order(side, 20, XYZ, "1.05", **terms)
    for price, outcome in [("1.04", filled()), ("1.05", rejected(rule="5.37(f)")), ("1.06", filled())]:
        for order in await broker.cross("buy", 10, XYZ, price, contras=[{"capacity": "C"}]):
            await order.expect(outcome)
