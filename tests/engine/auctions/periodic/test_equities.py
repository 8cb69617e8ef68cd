"""Equities as BYX clients send them: short sales, ticks, time in force R, pegs and hidden rank."""

import pytest

from lasalle.testing import accepted, cancelled, filled, rejected, replaced
from tests.engine.auctions.periodic.stock import ACME, HIDDEN, ONLY, SURVIVING, Stock


@pytest.mark.parametrize(("side", "code"), [("sell_short", "5"), ("sell_short_exempt", "6")])
async def test_a_short_sale_is_a_sell_that_keeps_its_side(exchange, side, code):
    stock = Stock(exchange)
    seller = await stock.firm("B")
    continuous, auction = [await seller.order(side, 100, ACME, "10.05", **terms) for terms in ({}, ONLY)]
    await continuous.replace(200)
    await stock.buy(200, "10.05")
    await stock.buy(100, "10.05", **ONLY)
    await stock.end_auction()
    await continuous.expect(accepted(Side=code), replaced(Side=code), filled(200, "10.05", Side=code))
    await auction.expect(filled(100, "10.05", Side=code))
    await (await seller.order(side, 100, ACME, "10.05", tags={114: "Y"})).expect(rejected(text="LocateReqd"))


@pytest.mark.parametrize("side", ["buy", "sell"])
async def test_the_tick_is_a_hundredth_of_a_cent_below_a_dollar_and_a_cent_from_there(exchange, side):
    firm = await exchange.connect("A")
    for price in ("0.0001", "0.9999", "1.00", "1.0100"):
        await (await firm.order(side, 100, ACME, price)).expect(accepted())
    for price in ("0.00005", "0.99995", "1.0001", "1.005"):
        await (await firm.order(side, 100, ACME, price)).expect(rejected())


async def test_a_regular_hours_order_waits_for_the_open_and_expires_at_the_close(stock):
    await stock.exchange.phase(ACME, "queuing")
    order = await stock.buy(200, "10.05", tif="regular")
    await stock.sell(100, "10.05", tif="regular")
    await order.expect(accepted(TimeInForce="R"))
    await stock.exchange.phase(ACME, "open")
    await stock.exchange.phase(ACME, "closed")
    await order.expect(filled(100, "10.05"), cancelled(reason="X"))


async def price_of_best_buy(stock):
    """Where a share sold at any price trades here; None if nowhere."""
    fills = await (await stock.sell(1, "9.00", tif="ioc", routing="B")).fills()
    return fills[0][1] if fills else None


@pytest.mark.parametrize(
    ("peg", "offset", "before", "after"),
    [
        ("midpoint", 0, "10.05", "10.055"),
        ("primary", 0, "10.00", "10.03"),
        ("primary", 0.02, "10.02", "10.05"),
        ("primary", 0.015, "10.01", "10.04"),  # rounded away from the other side
        ("primary", 0.07, "10.07", "10.08"),  # never through the away offer
        ("market", 0, "10.10", "10.08"),
        ("market", -0.02, "10.08", "10.06"),
    ],
)
async def test_a_peg_follows_the_nbbo_unseen_and_unreported(stock, peg, offset, before, after):
    signed = -offset if stock.exchange.flipped else offset
    order = await stock.buy(100, peg=peg, **({"peg_offset": str(signed)} if offset else {}))
    assert await price_of_best_buy(stock) == before
    await stock.away("10.03", "10.08")
    assert await price_of_best_buy(stock) == after
    await order.expect(filled(1, before), filled(1, after))
    assert await stock.exchange.bids(ACME) == []


async def test_a_peg_follows_our_own_best_price_too_but_stops_at_its_limit(stock):
    await stock.buy(100, "10.07", peg="midpoint")
    displayed = await stock.buy(100, "10.02", by="C")
    assert await price_of_best_buy(stock) == "10.06"
    await displayed.replace(price="10.06")
    assert await price_of_best_buy(stock) == "10.07"
    await displayed.cancel()
    assert await price_of_best_buy(stock) == "10.05"


async def test_a_peg_follows_an_nbbo_that_left_and_came_back_within_a_reopening(stock):
    await stock.buy(100, peg="midpoint")
    displayed = await stock.buy(100, "10.04", by="C")
    await stock.exchange.phase(ACME, "halted")
    await displayed.replace(200)  # so that it enters the book after the peg
    await stock.exchange.phase(ACME, "open")
    assert await price_of_best_buy(stock) == "10.07"


async def test_a_peg_trades_when_the_nbbo_moves_it_onto_a_resting_order(stock):
    order = await stock.buy(100, peg="midpoint")
    await stock.sell(100, "10.06", **HIDDEN)
    await order.expect()
    await stock.away("10.02", "10.10")
    await order.expect(filled(100, "10.06"))


async def test_two_midpoint_pegs_never_meet_at_an_old_midpoint(stock):
    await stock.away("10.00", None)
    order = await stock.buy(100, peg="midpoint")
    await stock.sell(100, peg="midpoint")
    await order.expect()
    await stock.away("10.04", "10.10")
    await order.expect(filled(100, "10.07"))


@pytest.mark.parametrize(
    ("peg", "bid", "ask", "price"),
    [
        ("midpoint", "10.05", "10.05", "10.05"),
        ("midpoint_unless_locked", "10.05", "10.05", None),
        ("midpoint", "10.06", "10.05", None),
        ("midpoint", "10.00", None, None),
        ("primary", None, "10.10", None),
        ("market", "10.00", None, None),
    ],
)
async def test_a_peg_with_no_price_waits_for_one(stock, peg, bid, ask, price):
    await stock.buy(100, "10.05", peg=peg)
    await stock.away(bid, ask)
    assert await price_of_best_buy(stock) == price
    await stock.away("10.05", "10.07")
    assert await price_of_best_buy(stock) == "10.05"


async def test_an_immediate_peg_with_no_price_is_cancelled(stock):
    await stock.away()
    await stock.sell(100, "10.05", **HIDDEN)
    await (await stock.buy(100, peg="midpoint", tif="ioc")).expect(cancelled(text="no price to peg to"))


async def test_a_senseless_peg_offset_is_refused(stock):
    await (await stock.buy(100, peg="midpoint", peg_offset="0.01")).expect(rejected(text="no offset"))
    await (await stock.buy(100, peg="primary", peg_offset="-1000000")).expect(rejected(text="at most"))


async def test_a_midpoint_between_two_hundredths_of_a_cent_is_rounded_away_from_the_other_side(mirror):
    stock = Stock(mirror.around("0.50"))
    await stock.away("0.5000", "0.5003")
    order = await stock.buy(100, peg="midpoint")
    await stock.sell(100, "0.5001", **HIDDEN)
    await order.expect(filled(100, "0.5001"))


async def test_a_peg_goes_on_following_after_a_restart(start_exchange):
    stock = Stock(await start_exchange(SURVIVING, journal=True))
    await stock.away("10.00", "10.10")
    await stock.buy(100, "10.06", peg="midpoint")
    await stock.away("10.02", "10.10")
    displayed = await stock.buy(100, "10.04")
    await stock.away("10.00", "10.10")
    await stock.exchange.restart()
    await displayed.cancel()
    assert await price_of_best_buy(stock) == "10.05"


async def test_at_one_price_displayed_size_then_hidden_limits_pegs_midpoint_pegs_and_reserve(stock):
    await stock.away("10.04", "10.10")
    reserve = await stock.buy(200, "10.04", display=100)
    midpoint = await stock.buy(100, "10.04", peg="midpoint")
    pegged = await stock.buy(100, "10.04", peg="primary")
    hidden = await stock.buy(100, "10.04", **HIDDEN)
    await stock.sell(500, "10.04", routing="B")
    orders = {"reserve": reserve, "midpoint": midpoint, "pegged": pegged, "hidden": hidden}
    fills = [(r[17], name) for name, order in orders.items() for r in await order.reports() if r[14] != "0"]
    assert [name for _, name in sorted(fills)] == ["reserve", "hidden", "pegged", "midpoint", "reserve"]
