"""Qualified contingent crosses."""

import pytest

from lasalle.testing import cancelled, filled, rejected
from tests.engine.crowd import Spread, on_the_auction_exchange
from tests.engine.options import BZX, XYZ, call

pytestmark = on_the_auction_exchange


async def qcc(client, symbol, price, size=1000, **terms):
    return await client.cross("buy", size, symbol, price, auction="qcc", **terms)


@pytest.mark.parametrize("price", ["0.90", "1.00", "1.10"])
async def test_it_trades_whole_at_once_within_the_nbbo_ahead_of_other_orders(mirror, maker, taker, price):
    await mirror.away(XYZ, "0.90", "1.20")
    resting = await maker.sell(10, XYZ, "1.10")
    listener = await mirror.connect("A")
    agency, one, other = await qcc(taker, XYZ, price, contras=[{"size": 600}, {"size": 400}])
    await agency.expect(filled(600, price, TradeLiquidityIndicator="CQ"), filled(400, price))
    await one.expect(filled(600, price))
    await other.expect(filled(400, price))
    await resting.expect()
    await listener.expect()


@pytest.mark.parametrize(
    ("price", "cause"), [("0.89", "not within"), ("1.11", "not within"), ("1.10", "Customer")]
)
async def test_outside_the_nbbo_or_at_a_customers_price_it_is_cancelled(
    mirror, customer, taker, price, cause
):
    await mirror.away(XYZ, "0.90", "1.20")
    await customer.sell(10, XYZ, "1.10")
    for order in await qcc(taker, XYZ, price):
        await order.expect(cancelled(text=cause))


@pytest.mark.parametrize(
    ("symbol", "size", "price", "terms", "cause"),
    [
        (XYZ, 999, "1.00", {}, "minimum of 1000"),
        (call("MINI"), 9_999, "1.00", {}, "minimum of 10000"),
        ({XYZ: 1, call("XYZ", 105): -2}, 999, "1.00", {}, "minimum of 1000"),
        (call("NICKEL"), 1000, "1.01", {}, "increment"),
        (XYZ, 1000, "1.00", {"auto_match": True}, "one price"),
        (XYZ, 1000, "1.00", {"sweep": "iso"}, "ISO"),
        (BZX, 1000, "1.00", {}, "no QCC"),
    ],
)
async def test_its_terms(taker, symbol, size, price, terms, cause):
    for order in await qcc(taker, symbol, price, size, **terms):
        await order.expect(rejected(text=cause))


async def test_a_lockout_and_a_halt_refuse_it_and_it_counts_toward_risk(exchange, taker):
    await exchange.set_risk({"efid": "TAKER", "measure": "volume", "limit": 900, "count_auctions": False})
    await exchange.phase(XYZ, "halted")
    await (await qcc(taker, XYZ, "1.00"))[0].expect(rejected(reason="H"))
    await exchange.phase(XYZ, "open")
    await (await qcc(taker, XYZ, "1.00"))[0].expect(filled(1000))
    await (await qcc(taker, XYZ, "1.00"))[0].expect(rejected(reason="f"))


async def test_each_leg_is_within_its_nbbo_and_clear_of_customers(mirror, quoter, customer):
    spread = Spread(mirror, "COB")
    broker = await spread.trader("BROKER")
    await spread.quote(quoter)
    await mirror.away(spread.far, "1.05", "1.10")
    await (await qcc(broker, spread.legs, "1.06"))[0].expect(cancelled(text="not within"))
    agency, _ = await qcc(broker, spread.legs, "1.05")
    assert await spread.leg_trades(agency) == [(1000, "2.10"), (1000, "1.05")]
    await customer.sell(1, spread.near, "2.10")
    await (await qcc(broker, spread.legs, "1.05"))[0].expect(cancelled(text="no leg prices"))
    agency, _ = await qcc(broker, spread.legs, "1.04")
    assert await spread.leg_trades(agency) == [(1000, "2.09"), (1000, "1.05")]


@pytest.mark.parametrize("unseen", [{"hidden": True}, {"all_or_none": True}], ids=str)
async def test_a_leg_keeps_clear_of_a_customer_who_is_not_displayed(mirror, customer, taker, unseen):
    near, far = call("XYZ", 100), call("XYZ", 105)
    await mirror.around("4.01").away(near, "5.00", "5.02")
    await mirror.away(far, "3.00", "3.02")
    await customer.buy(5, near, "5.01", **unseen)

    async def leg_prices(net):
        legs = {far: 1, near: -1} if mirror.flipped else {near: 1, far: -1}
        agency, _ = await qcc(taker.real, legs, net)
        return {mirror.price(each[31]) for each in await agency.reports() if each.get(442) == "2"}

    assert await leg_prices("2.00") == {"5.02", "3.02"}
    assert await leg_prices("1.98") == {"5.00", "3.02"}  # It may be passed, as by a simple QCC.
    await mirror.away(far, "3.01", "3.01")
    assert await leg_prices("2.00") == set()


async def test_it_respects_the_complex_book(mirror, quoter):
    spread = Spread(mirror, "COB")
    broker = await spread.trader("BROKER")
    await spread.quote(quoter)
    await broker.buy(1, spread.legs, "0.95")
    await broker.sell(1, spread.legs, "1.05", capacity="C")
    for price, outcome in [
        ("0.94", cancelled()),
        ("0.95", filled()),
        ("1.04", filled()),
        ("1.05", cancelled()),
    ]:
        await (await qcc(broker, spread.legs, price))[0].expect(outcome)
