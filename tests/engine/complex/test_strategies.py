"""What a strategy is, how it is named, and how long it lives."""

import pytest

from lasalle.gateway.testing.requests import instrument, instrument_of
from lasalle.testing import accepted, cancelled, filled, leg_filled, message, rejected, replaced
from tests.engine.crowd import leg_trades, on_the_auction_exchange
from tests.engine.options import call, put

pytestmark = on_the_auction_exchange

NEAR, FAR = call("COB", 100), call("COB", 105)
SPREAD = {NEAR: 1, FAR: -1}


async def strategy_of(order):
    return (await order.reports())[0][55]


@pytest.mark.parametrize(
    ("side", "legs", "price"),
    [
        ("sell", SPREAD, "1.00"),
        ("sell", {FAR: -1, NEAR: 1}, "1.00"),
        ("buy", {NEAR: -1, FAR: 1}, "-1.00"),
        ("buy", {FAR: 1, NEAR: -1}, "-1.00"),
    ],
)
async def test_it_is_one_strategy_however_its_legs_are_ordered_or_flipped(maker, taker, side, legs, price):
    bid = await maker.buy(5, SPREAD, "1.00")
    order = await taker.order(side, 5, legs, price)
    await order.expect(filled(5, price, Side=1 if side == "buy" else 2))
    await bid.expect(filled(5, "1.00"))
    assert await strategy_of(order) == await strategy_of(bid)
    reported = [report for report in await order.reports() if report.get(442) == "2"]
    assert [(report[55], report[54]) for report in reported] == [
        (series, "2" if series == NEAR else "1") for series in legs
    ]


@pytest.mark.parametrize("price", ["1.25", "0.00", "-0.05"])
async def test_debit_zero_and_credit_prices(maker, taker, price):
    await maker.sell(2, SPREAD, price)
    order = await taker.buy(2, SPREAD, price)
    await order.expect(filled(2, price, AvgPx=price))
    (_, near), (_, far) = await leg_trades(order)
    assert round(float(near) - float(far), 2) == float(price)
    assert min(float(near), float(far)) >= 0.01


async def test_sixteen_legs_trade_and_seventeen_or_one_are_refused(maker, taker):
    def legs(count):
        return {call("COB", 100 + strike): (-1) ** strike for strike in range(count)}

    await maker.sell(1, legs(16), "0.50")
    await (await taker.buy(1, legs(16), "0.50")).expect(filled(1, "0.50"), *[leg_filled(1)] * 16)
    for count in (1, 17):
        await (await taker.buy(1, legs(count), "0.50")).expect(rejected(text=f"2 to 16 legs, not {count}"))


@pytest.mark.parametrize(
    ("legs", "cause"),
    [
        ({NEAR: 2, FAR: -4}, "divide them by 2"),
        ({NEAR: 1, FAR: -1000}, "not from 1 to 999"),
        ({NEAR: 1, call("XYZ"): -1}, "COB and XYZ do not share a class"),
        ({NEAR: 1, "ACME": -1}, "ACME is not an option series"),
        ({NEAR: 1, "COB   300118C00100000": -1}, "in more than one leg"),
        ({NEAR: 1, "COB200117C00100000": -1}, "expired"),
        ({call("PLAIN"): 1, put("PLAIN", 100): 1}, "PLAIN takes no complex orders"),
    ],
)
async def test_a_senseless_strategy_is_refused_with_the_cause(taker, legs, cause):
    await (await taker.buy(1, legs, "1.00")).expect(rejected(text=cause))


async def test_no_leg_is_larger_than_an_order_may_be(taker):
    ratio = {NEAR: 1, FAR: -3}
    await (await taker.buy(333_333, ratio, "1.00")).expect(accepted())
    await (await taker.buy(333_334, ratio, "1.00")).expect(rejected(reason="M", text="1000002 contracts"))


async def test_net_prices_are_on_the_complex_tick_whatever_the_legs_tick(taker):
    await (await taker.buy(1, {call("NICKEL"): 1, put("NICKEL", 100): 1}, "1.01")).expect(accepted())
    await (await taker.buy(1, {call("OWN"): 1, put("OWN", 100): 1}, "-1.01")).expect(rejected(text="0.05"))


async def test_a_definition_gives_an_id_that_orders_can_use(maker, taker):
    await maker.send("c", {11: "D1", 320: "D1", 321: 1, **instrument(SPREAD, "FIX.4.2")})
    [answer] = await maker.expect(message("d", SecurityResponseType=1))
    await maker.send("c", {11: "D2", 320: "D2", 321: 1, **instrument({FAR: 1, NEAR: -1}, "FIX.4.2")})
    await maker.expect(message("d", SecurityResponseType=2, Symbol=answer[55]))
    await taker.send("c", {320: "D3", 321: 0, 55: answer[55], 167: "MLEG"})
    [found] = await taker.expect(message("d", Symbol=answer[55]))
    assert instrument_of(found) == SPREAD
    offer = await maker.sell(3, answer[55], "1.00")
    await taker.buy(3, SPREAD, "1.00")
    await offer.expect(filled(3, "1.00"))


async def test_a_flipped_order_is_replaced_and_cancelled_in_its_own_terms(exchange, maker, taker):
    bid = await maker.buy(5, SPREAD, "1.00")
    order = await taker.buy(9, {FAR: 1, NEAR: -1}, "-1.05")
    assert await exchange.asks(await strategy_of(bid)) == [(9, "1.05")]
    await order.replace(price="-1.00")
    await order.expect(replaced(Price="-1.00", Side=1), filled(5, "-1.00"))
    await order.cancel()
    await order.expect(cancelled(CumQty=5))


@pytest.mark.exchange(journal=True)
async def test_strategies_and_their_books_outlive_a_crash(exchange, maker, taker, quoter):
    first = await maker.buy(5, SPREAD, "1.00")
    flipped = await maker.sell(5, {FAR: 1, NEAR: -1}, "-1.00")
    await exchange.restart()
    order = await taker.sell(4, SPREAD, "1.00")
    assert await strategy_of(order) == await strategy_of(first)
    await quoter.mass_quote({NEAR: (None, (10, "2.00")), FAR: ((10, "1.00"), None)})
    await first.expect(filled(2, "1.00"), filled(3, "1.00"))
    await flipped.expect(filled(2, "-1.00"), filled(3, "-1.00"))


async def test_a_strategy_goes_when_its_first_leg_expires(exchange, maker):
    weekly = "COB260105C00100000"
    order = await maker.buy(5, {weekly: -1, NEAR: 1}, "1.00", tif="gtc")
    lasting = await maker.buy(5, SPREAD, "1.00", tif="gtc")
    await exchange.roll_day()
    await order.expect(cancelled(text="has expired"))
    await lasting.expect()
    await maker.sell(1, NEAR, "2.00")
    await maker.buy(1, FAR, "1.00")
    await lasting.expect(filled(1, "1.00"))


async def test_a_strategy_is_only_as_open_as_its_legs(exchange, maker, taker):
    bid = await maker.buy(5, SPREAD, "1.00")
    await exchange.phase(FAR, "halted")
    await (await taker.sell(1, SPREAD, "1.00", tif="ioc")).expect(rejected(reason="H"))
    offer = await taker.sell(2, SPREAD, "0.95")
    on_open = await taker.sell(4, SPREAD, "1.00", tif="open")
    await bid.expect()
    await exchange.phase(FAR, "open")
    await offer.expect(filled(2, "1.00"))
    await on_open.expect(filled(3, "1.00"), cancelled(rule="5.31(f)"))
