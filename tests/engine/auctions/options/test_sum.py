"""The Step-Up Mechanism, Cboe 5.35. The away market is 1.00 x 1.05, for 10; the exposure lasts 10 ms."""

import pytest

from lasalle.testing import accepted, cancelled, filled, replaced, repriced
from tests.engine.crowd import on_the_auction_exchange, volume
from tests.engine.options import XYZ

pytestmark = on_the_auction_exchange


@pytest.fixture(autouse=True)
async def market(mirror):
    await mirror.away(XYZ, "1.00", "1.05", ask_size=10)


async def test_an_order_is_exposed_at_the_nbo_before_it_routes(mirror, taker, a):
    order = await taker.buy(8, XYZ, "1.07")
    notice = await a.notice()
    assert (notice["OrderQty"], notice["Price"]) == ("8", mirror.price("1.05"))
    await mirror.advance(us=9_999)
    await order.expect()
    assert await mirror.bids(XYZ) == []
    await mirror.advance(us=1)
    await order.expect(filled(8, "1.05", ContraBroker="AWAY"))


@pytest.mark.parametrize(
    ("price", "terms"),
    [
        ("1.04", {}),
        ("1.05", {"routing": "RL"}),
        ("1.05", {"routing": "B"}),
        ("1.05", {"tif": "fok"}),
        ("1.05", {"iso": True}),
    ],
)
async def test_which_orders_are_not_exposed(taker, a, price, terms):
    await taker.buy(8, XYZ, price, **terms)
    await a.expect()


async def test_our_own_book_at_the_nbo_trades_first(maker, taker, a):
    await maker.sell(3, XYZ, "1.05")
    await (await taker.buy(8, XYZ, "1.05")).expect(filled(3, "1.05"))
    assert (await a.notice())["OrderQty"] == "5"


async def test_a_response_at_the_nbo_or_better_trades_at_once(taker, a, b):
    order = await taker.buy(8, XYZ, "1.07")
    notice = await a.notice()
    held = await b.respond(notice, 8, "1.06")
    await a.respond(notice, 3, "1.05")
    await order.expect(filled(3, "1.05", AuctionType="T"))
    last = await a.respond(notice, 9, "1.03")
    await last.expect(filled(5, "1.03"), cancelled(rule="5.35"))
    await held.expect(cancelled(rule="5.35"))


@pytest.mark.parametrize(("price", "traded"), [("1.02", 3), ("1.05", 3), ("1.06", 0)])
async def test_an_unrelated_order_trades_at_once_at_the_nbo(taker, maker, price, traded):
    order = await taker.buy(8, XYZ, "1.07")
    await maker.sell(3, XYZ, price, tif="ioc")
    assert await order.fills() == ([(3, "1.05")] if traded else [])


async def test_the_balance_takes_the_best_of_away_book_and_held_responses(mirror, taker, maker, a):
    await maker.sell(2, XYZ, "1.07")
    order = await taker.buy(20, XYZ, "1.07")
    notice = await a.notice()
    await a.respond(notice, 4, "1.06")
    await a.respond(notice, 4, "1.08")
    await mirror.advance(ms=10)
    await order.expect(filled(10, "1.05"), filled(4, "1.06"), filled(2, "1.07"))
    assert await mirror.bids(XYZ) == [(4, "1.07")]


async def test_an_order_that_cannot_route_never_trades_through(mirror, taker, a):
    order = await taker.buy(8, XYZ, "1.07", routing="BS")
    response = await a.respond(await a.notice(), 8, "1.06")
    await mirror.advance(ms=10)
    await order.expect(repriced("1.04"))
    assert await volume(response) == 0


async def test_a_fading_nbo_ends_it(mirror, taker, a):
    order = await taker.buy(8, XYZ, "1.07")
    await a.respond(await a.notice(), 5, "1.06")
    await mirror.away(XYZ, "1.00", "1.09")
    await order.expect(filled(5, "1.06"))
    assert await mirror.bids(XYZ) == [(3, "1.07")]


async def test_a_cut_keeps_it_a_new_price_restarts_it_and_a_cancel_ends_it(mirror, taker, a):
    order = await taker.buy(8, XYZ, "1.07")
    response = await a.respond(await a.notice(), 5, "1.06")
    await mirror.advance(ms=6)
    await order.replace(size=7)
    await a.expect(accepted())
    await order.replace(price="1.08")
    await response.expect(cancelled(rule="5.35"))
    response = await a.respond(await a.notice(), 5, "1.06")
    await mirror.advance(ms=9)
    await order.cancel()
    await order.expect(replaced(), replaced(), cancelled())
    await response.expect(cancelled(rule="5.35"))


async def test_a_drill_through_step_that_reaches_the_away_market_starts_one(mirror, maker, taker, a):
    await mirror.away(XYZ, "0.50", "1.15")
    await maker.sell(1, XYZ, "1.00")
    order = await taker.buy(5, XYZ, "1.40")
    await order.expect(filled(1, "1.00"), repriced("1.10"))
    await mirror.advance(1)
    await a.respond(await a.notice(), 1, "1.15")
    await mirror.advance(ms=10)
    await order.expect(filled(1, "1.15", AuctionType="T"), filled(3, "1.15", ContraBroker="AWAY"))
