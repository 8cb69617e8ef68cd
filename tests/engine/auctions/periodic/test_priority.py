"""11.25(e), first sentences: one price, three tiers."""

import pytest

from lasalle.testing import filled
from tests.engine.auctions.periodic.stock import ACME, ELIGIBLE, HIDDEN, ONLY


async def sizes(orders):
    return [sum(size for size, _ in await order.fills()) for order in orders]


async def test_e_every_order_trades_at_the_auction_price(stock):
    buyers = [await stock.buy(100, "10.08", **HIDDEN), await stock.buy(100, "10.09", **ONLY)]
    seller = await stock.sell(200, "10.01", **ONLY)
    await stock.end_auction()
    assert [await order.fills() for order in buyers] == [[(100, "10.05")]] * 2
    await seller.expect(filled(100, "10.05"), filled(100, "10.05"))


@pytest.mark.parametrize(
    ("offered", "expected"),
    [(100, [0, 0, 100]), (101, [0, 1, 100]), (600, [0, 500, 100]), (601, [1, 500, 100])],
)
async def test_e_displayed_then_auction_then_hidden_whatever_their_price_and_time(stock, offered, expected):
    hidden = await stock.buy(900, "10.05", **HIDDEN)
    auction = await stock.buy(500, "10.09", **ONLY)
    displayed = await stock.buy(100, "10.05")
    await stock.away("10.00", "10.05")  # the NBBO is locked, so the price can only be 10.05
    await stock.sell(offered, "10.05", **ONLY)
    await stock.end_auction()
    assert await sizes([hidden, auction, displayed]) == expected


async def test_e_first_displayed_orders_by_time_not_size(stock):
    orders = [await stock.buy(size, "10.05") for size in (100, 500)]
    orders.append(await stock.buy(900, "10.05", **ONLY))
    await stock.sell(300, "10.05", **ONLY)
    await stock.end_auction()
    assert await sizes(orders) == [100, 200, 0]
    await orders[0].expect(filled(100, "10.05", rule="11.25(e)", text="first tier"))


async def test_e_first_displayed_orders_by_price(stock):
    """Only an order that is shown behind its price can be better than the NBB, and so than the auction."""
    early = await stock.buy(100, "10.09")
    slid = await stock.buy(100, "10.10", routing="B", on_lock="S")
    await stock.buy(100, "10.09", **ONLY)
    await stock.sell(150, "10.09", **ONLY)
    await stock.end_auction()
    assert [await order.fills() for order in (early, slid)] == [[(50, "10.09")], [(100, "10.09")]]


async def test_e_second_auction_orders_by_size_then_time_whatever_their_price_or_kind(stock):
    terms = [(200, "10.09", ONLY), (300, "10.05", ELIGIBLE), (300, "10.08", ONLY), (500, "10.05", ELIGIBLE)]
    orders = [await stock.buy(size, price, **kind) for size, price, kind in terms]
    await stock.sell(900, "10.05", **ONLY)
    await stock.end_auction()
    assert await sizes(orders) == [0, 300, 100, 500]
    await orders[3].expect(filled(500, "10.05", text="second tier"))


async def test_e_second_size_is_what_remains(stock):
    once_larger = await stock.buy(500, "10.05", **ELIGIBLE)
    await stock.sell(300, "10.05")
    now_larger = await stock.buy(300, "10.05", **ONLY)
    await stock.sell(300, "10.05", **ONLY)
    await stock.end_auction()
    await once_larger.expect(filled(300, "10.05", TradeLiquidityIndicator="A"))
    await now_larger.expect(filled(300, "10.05"))


@pytest.mark.parametrize(("offered", "expected"), [(399, [0, 300]), (400, [400, 0])])
async def test_e_second_an_order_is_passed_over_if_its_minimum_is_not_met(stock, offered, expected):
    orders = [await stock.buy(500, "10.05", min_size=400, **ONLY), await stock.buy(300, "10.05", **ONLY)]
    await stock.sell(offered, "10.05", **ONLY)
    await stock.end_auction()
    assert await sizes(orders) == expected


async def test_e_finally_hidden_orders_by_price_then_kind_then_time(stock):
    midpoint = await stock.buy(100, peg="midpoint")
    pegged = await stock.buy(100, "10.05", peg="market")
    limits = [await stock.buy(100, price, **HIDDEN) for price in ("10.05", "10.05", "10.06")]
    await stock.buy(100, "10.05", **ONLY)
    seller = await stock.sell(550, "10.05", **ONLY)
    await stock.end_auction()
    assert await sizes([seller]) == [550]
    in_turn = [limits[2], limits[0], limits[1], pegged, midpoint]
    exec_ids = [(await order.reports())[-1][17] for order in in_turn]
    assert exec_ids == sorted(exec_ids)
    await midpoint.expect(filled(50, "10.05", text="third tier"))


async def test_e_a_reserve_order_shows_in_the_first_tier_and_waits_in_the_third(stock):
    reserve = await stock.buy(500, "10.05", display=100)
    others = [await stock.buy(100, "10.05", **HIDDEN), await stock.buy(200, "10.05", **ONLY)]
    await stock.sell(450, "10.05", **ONLY)
    await stock.end_auction()
    await reserve.expect(filled(100, "10.05", text="first tier"), filled(50, "10.05", text="third tier"))
    assert await sizes(others) == [100, 200]
    assert await stock.exchange.bids(ACME) == [(100, "10.05")]


async def test_e_an_auction_trade_elects_a_stop(stock):
    stop = await stock.buy(100, "10.07", stop="10.05", by="C")
    await stock.sell(100, "10.07", **HIDDEN)
    await stock.start_auction()
    await stop.expect()
    await stock.end_auction()
    await stop.expect(filled(100, "10.07"))
