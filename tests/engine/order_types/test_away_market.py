"""Routing, trade-through, price adjust and cancel back."""

import pytest

from lasalle.testing import accepted, cancelled, filled, repriced
from tests.engine.options import BZX, on_the_options_exchange

pytestmark = on_the_options_exchange


async def test_a_routable_order_takes_prices_in_order_and_ours_first_at_a_tie(mirror, maker, taker):
    await mirror.away(BZX, ask="1.01", ask_size=5)
    for price in ("1.00", "1.01", "1.02"):
        await maker.sell(2, BZX, price)
    await (await taker.buy(11, BZX, "1.02")).expect(
        filled(2, "1.00", TradeLiquidityIndicator="R"),
        filled(2, "1.01", TradeLiquidityIndicator="R"),
        filled(5, "1.01", TradeLiquidityIndicator="X"),
        filled(2, "1.02", TradeLiquidityIndicator="R"),
    )


async def test_routing_uses_up_the_away_size(mirror, taker):
    await mirror.away(BZX, ask="1.00", ask_size=8)
    await (await taker.buy(5, BZX, "1.00")).expect(filled(5, "1.00"))
    await (await taker.buy(5, BZX, "1.00")).expect(filled(3, "1.00"))
    assert await mirror.bids(BZX) == [(2, "1.00")]


async def test_a_book_only_order_does_not_trade_through(mirror, maker, taker):
    await mirror.away(BZX, ask="1.00")
    for price in ("1.00", "1.01"):
        await maker.sell(2, BZX, price)
    order = await taker.buy(5, BZX, "1.05", routing="B", tif="ioc")
    await order.expect(filled(2, "1.00"), cancelled(reason="T", text="shows {1.00}"))


async def test_an_fok_order_neither_routes_nor_trades_through(mirror, maker, taker):
    await mirror.away(BZX, ask="1.00")
    await maker.sell(5, BZX, "1.01")
    await (await taker.buy(5, BZX, "1.05", tif="fok")).expect(cancelled(CumQty=0))


@pytest.mark.parametrize("limit", ["1.00", "1.05"], ids=["locks", "crosses"])
async def test_price_adjust_ranks_and_shows_an_order_a_tick_away(mirror, maker, taker, limit):
    await mirror.away(BZX, ask="1.00")
    order = await taker.buy(5, BZX, limit, routing="B")
    await order.expect(repriced("0.99", rule="5.32(b)", text="{0.99} so as not to lock or cross {1.00}"))
    await maker.sell(1, BZX, "0.95")
    await order.expect(filled(1, "0.99"))


async def test_price_adjust_returns_only_to_the_original_locking_price(mirror, taker):
    await mirror.away(BZX, ask="1.00")
    order = await taker.buy(5, BZX, "1.05", routing="B")
    await mirror.away(BZX, ask="1.03")
    await mirror.away(BZX, ask="1.20")
    await order.expect(repriced("0.99"), repriced("1.00", rule="5.32(b)"))


async def test_multiple_price_adjust_follows_the_away_market_to_its_limit(mirror, maker, taker):
    await mirror.away(BZX, ask="1.00")
    await maker.sell(1, BZX, "1.04")
    order = await taker.buy(5, BZX, "1.05", routing="B", on_lock="m")
    await mirror.away(BZX, ask="1.03")
    await mirror.away(BZX, ask="1.20")
    await order.expect(repriced("0.99"), repriced("1.02"), filled(1, "1.04"), repriced("1.05"))


async def test_each_adjustment_takes_a_new_timestamp(mirror, maker, taker):
    await mirror.away(BZX, ask="1.00")
    adjusted = await taker.buy(5, BZX, "1.00", routing="B")
    later = await taker.buy(5, BZX, "1.00", iso=True)
    await mirror.away(BZX, ask="1.10")
    await maker.sell(6, BZX, "1.00")
    assert (await later.fills(), await adjusted.fills()) == ([(5, "1.00")], [(1, "1.00")])


async def test_a_slid_order_is_ranked_at_the_locking_price_and_shown_a_tick_away(mirror, maker, taker):
    await mirror.away(BZX, ask="1.00")
    order = await taker.buy(5, BZX, "1.05", routing="B", on_lock="S")
    assert await mirror.bids(BZX) == [(5, "0.99")]
    await maker.sell(1, BZX, "0.95")
    await order.expect(repriced("1.00", text="shown at {0.99}"), filled(1, "1.00"))


async def test_cancel_back_trades_what_it_can_and_cancels_the_rest(mirror, maker, taker):
    await mirror.away(BZX, ask="1.00")
    await maker.sell(2, BZX, "1.00")
    order = await taker.buy(5, BZX, "1.00", routing="B", on_lock="R")
    await order.expect(filled(2, "1.00"), cancelled(reason="L", rule="5.32(c)", text="cross {1.00}"))
    await (await taker.buy(5, BZX, "0.99", routing="B", on_lock="R")).expect(accepted())


async def test_with_no_price_left_to_adjust_to_an_order_is_cancelled(exchange, taker):
    await exchange.away(BZX, ask="0.01")
    await (await taker.buy(5, BZX, "0.01", routing="B")).expect(cancelled(reason="L"))


async def test_a_displayed_order_stands_when_it_is_locked_or_crossed_unless_it_reroutes(mirror, taker):
    stands, on_lock, on_cross = [await taker.buy(5, BZX, "1.00", routing=letter) for letter in "RSX"]
    await mirror.away(BZX, ask="1.00")
    await on_lock.expect(filled(5, "1.00"))
    await on_cross.expect()
    await mirror.away(BZX, ask="0.99")
    await on_cross.expect(filled(5, "0.99"))
    await stands.expect()
