"""11.25(c): the start, the period and the announcement; and what ends an auction early."""

from datetime import datetime, timedelta

import pytest

from lasalle.testing import Exchange, cancelled, filled, message
from tests.engine.auctions.periodic.stock import ACME, ELIGIBLE, HIDDEN, ONLY, SURVIVING, Stock, both_kinds


@both_kinds
@pytest.mark.parametrize("other", [ONLY, ELIGIBLE], ids=["only", "eligible"])
async def test_c_two_auction_orders_that_match_trade_100_ms_later(stock, kind, other):
    buy, sell = await stock.buy(100, "10.05", **kind), await stock.sell(100, "10.05", **other)
    await stock.exchange.advance(us=99_999)
    await buy.expect()
    await stock.exchange.advance(us=1)
    (bought,) = await buy.expect(filled(100, "10.05", TradeLiquidityIndicator="CP", AuctionType="P"))
    await sell.expect(filled(100, "10.05", AuctionId=bought[9370], rule="11.25(e)"))


async def test_c_orders_a_tick_apart_start_nothing(stock):
    await stock.buy(100, "10.05", **ONLY)
    await stock.sell(100, "10.06", **ONLY)
    assert not await stock.is_in_auction()


async def test_c_a_later_order_does_not_extend_the_period(stock):
    await stock.start_auction()
    await stock.exchange.advance(us=99_999)
    late = await stock.buy(200, "10.05", **ONLY)
    await stock.exchange.advance(us=1)
    await late.expect(filled(100, "10.05"))


async def test_c_the_period_runs_on_when_every_order_has_left(stock):
    for order in await stock.start_auction():
        await order.cancel()
    await stock.exchange.advance(ms=60)
    buy, _ = await stock.start_auction()
    await stock.exchange.advance(ms=40)
    await buy.expect(filled(100, "10.05"))


async def test_c_a_move_of_the_nbbo_starts_an_auction_between_a_peg_and_a_limit(stock):
    order = await stock.buy(100, peg="midpoint", **ONLY)
    await stock.sell(100, "10.06", **ONLY)
    assert not await stock.is_in_auction()
    await stock.buy(100, "10.02", by="C")
    await stock.end_auction()
    await order.expect(filled(100, "10.06"))


async def test_c_orders_that_still_match_start_the_next_auction_at_once(stock):
    await stock.buy(500, "10.05", **ELIGIBLE)
    passed_over = await stock.buy(100, "10.08", **ELIGIBLE)
    await stock.sell(500, "10.05", **ELIGIBLE)
    await stock.sell(100, "10.07", **ELIGIBLE)
    await stock.end_auction()
    await passed_over.expect()
    await stock.end_auction()
    await passed_over.expect(filled(100, "10.07"))


async def test_c_no_auction_starts_that_a_displayed_order_would_leave_empty(stock):
    displayed = await stock.buy(100, "10.05", by="C")
    order = await stock.buy(500, "10.05", min_size=500, **ONLY)
    await stock.sell(500, "10.05", min_size=500, **ONLY)
    assert not await stock.is_in_auction()
    await displayed.cancel()
    await stock.end_auction()
    await order.expect(filled(500, "10.05"))


async def test_c_the_period_is_a_setting(start_exchange):
    settings = {"class": [{"symbol": ACME, "profile": "byx", "periodic_auction": {"period_ms": 7}}]}
    stock = Stock(await start_exchange(settings))
    buy, _ = await stock.start_auction()
    await stock.exchange.advance(us=6_999)
    await buy.expect()
    await stock.exchange.advance(us=1)
    await buy.expect(filled(100, "10.05"))


async def watch(exchange):
    watcher = await exchange.connect("WATCHER")
    await watcher.subscribe(ACME)
    return watcher


def indication(size, price):
    return message("f", BuyVolume=size, SellVolume=size, HighPx=price, LowPx=price, AuctionType="P")


def summary(size, price):
    return message("f", BuyVolume=size, SellVolume=size, LastPx=price, AuctionType="P")


async def test_c_the_announcement_counts_auction_orders_only_and_the_summary_all(exchange):
    stock, watcher = Stock(exchange), await watch(exchange)
    await stock.away("10.00", "10.10")
    await stock.buy(300, "10.05", **ONLY)
    await stock.sell(100, "10.05", **HIDDEN)
    await stock.sell(100, "10.05", **ONLY)
    await stock.end_auction()
    *_, prints = await watcher.expect(indication(100, "10.05"), summary(200, "10.05"), message("X"))
    assert [value for tag, value in prints.pairs if tag in (269, 271, 30002)] == ["2", "100", "P"] * 2


async def test_c_a_change_is_announced_on_the_next_millisecond():
    async with await Exchange.start(seed=1) as exchange:  # a new one, so that the draw is always the same
        stock, watcher = Stock(exchange), await watch(exchange)
        await stock.buy(300, "10.05", **ONLY)
        await stock.sell(100, "10.05", **ONLY)
        await exchange.advance(ms=98)
        await watcher.expect(indication(100, "10.05"))
        await stock.sell(100, "10.05", **ONLY)
        await exchange.advance(us=999)
        await watcher.expect()
        await exchange.advance(us=1)
        await watcher.expect(indication(200, "10.05"))


async def delays(exchange, count):
    """When each of `count` auctions was announced, after its start."""
    stock, watcher, found = Stock(exchange), await watch(exchange), []
    for _ in range(count):
        await stock.start_auction()
        await stock.end_auction()
        news = [datetime.strptime(m[60], "%Y%m%d-%H:%M:%S.%f") for m in await watcher.read() if m.type == "f"]
        announced, ended = news
        found.append((announced - ended) / timedelta(milliseconds=1) + 100)
    return found


async def test_c_the_announcement_comes_at_a_whole_millisecond_drawn_from_the_seed():
    runs = []
    for seed in (1, 2, 1):
        async with await Exchange.start(seed=seed) as exchange:
            runs.append(await delays(exchange, 6))
    assert runs[0] == runs[2] != runs[1]
    assert len(set(runs[0])) > 3
    assert set(runs[0] + runs[1]) <= set(range(100))


@both_kinds
async def test_a_halt_ends_an_auction_with_no_trade_and_reopening_starts_another(stock, kind):
    watcher = await watch(stock.exchange)
    buy = await stock.buy(100, "10.05", **kind)
    await stock.sell(100, "10.05", **kind)
    await stock.exchange.phase(ACME, "halted")
    assert summary(0, "0").matches((await watcher.read())[-1])
    await stock.exchange.advance(1)
    await watcher.expect()
    await stock.exchange.phase(ACME, "open")
    await stock.exchange.advance(us=99_999)
    await buy.expect()
    assert "no trade: the market is halted" in await stock.story(buy)
    await stock.exchange.advance(us=1)
    await buy.expect(filled(100, "10.05"))


@both_kinds
async def test_no_auction_starts_in_a_halt_and_auction_orders_stay_out_of_the_opening(stock, kind):
    await stock.exchange.phase(ACME, "halted")
    buy = await stock.buy(100, "10.05", **kind)
    await stock.sell(100, "10.05", **kind)
    assert not await stock.is_in_auction()
    await stock.exchange.phase(ACME, "open")
    await buy.expect()
    await stock.end_auction()
    await buy.expect(filled(100, "10.05"))


async def test_an_eligible_order_returns_to_the_continuous_book_after_a_halt(stock):
    eligible = await stock.buy(100, "10.02", **ELIGIBLE)
    await stock.start_auction()
    await stock.exchange.phase(ACME, "halted")
    await stock.sell(100, "10.02", by="C")
    await stock.exchange.phase(ACME, "open")
    await eligible.expect(filled(100, "10.02", TradeLiquidityIndicator="R"))


async def test_no_auction_starts_while_the_nbbo_is_crossed(stock):
    await stock.away("10.06", "10.05")
    buy = await stock.buy(100, "10.10", **ONLY)
    await stock.sell(100, "10.00", **ONLY)
    assert not await stock.is_in_auction()
    await stock.away("10.05", "10.05")
    await stock.end_auction()
    await buy.expect(filled(100, "10.05"))


async def test_an_auction_that_ends_in_a_crossed_nbbo_trades_nothing(stock):
    buy, _ = await stock.start_auction()
    await stock.away("10.06", "10.05")
    await stock.end_auction()
    await buy.expect()
    assert "is crossed" in await stock.story(buy)
    assert not await stock.is_in_auction()


async def test_a_cross_that_clears_before_the_end_does_no_harm(stock):
    buy, _ = await stock.start_auction()
    await stock.away("10.06", "10.05")
    await stock.exchange.advance(ms=99)
    await stock.away("10.00", "10.10")
    await stock.exchange.advance(ms=1)
    await buy.expect(filled(100, "10.05"))


@both_kinds
async def test_the_close_executes_a_running_auction_and_cancels_what_is_left(stock, kind):
    buy = await stock.buy(300, "10.05", **kind)
    await stock.sell(100, "10.05", **kind)
    await stock.exchange.phase(ACME, "closed")
    await buy.expect(filled(100, "10.05"), cancelled(reason="X"))


async def test_a_crash_ends_an_auction_as_a_halt_does(start_exchange):
    stock = Stock(await start_exchange(SURVIVING, journal=True))
    await stock.away("10.00", "10.10")
    aside = await stock.buy(100, "10.02", **ELIGIBLE)
    buy = await stock.buy(100, peg="midpoint", **ELIGIBLE)
    await stock.sell(100, peg="midpoint", **ONLY)
    await stock.exchange.advance(ms=60)
    await stock.exchange.restart()
    await stock.exchange.advance(us=99_999)
    await buy.expect()
    assert "no trade: the exchange restarted" in await stock.story(buy)
    await stock.exchange.advance(us=1)
    await buy.expect(filled(100, "10.05"))
    await stock.sell(100, "10.02")
    await aside.expect(filled(100, "10.02"))


async def test_a_restart_without_periodic_auctions_cancels_auction_only_orders(start_exchange):
    stock = Stock(await start_exchange(SURVIVING, journal=True))
    only, eligible = await stock.buy(100, "10.06", **ONLY), await stock.buy(100, "10.05", **ELIGIBLE)
    without = [{"symbol": ACME, "profile": "byx", "periodic_auction": False}]
    await stock.exchange.restart(SURVIVING | {"class": without})
    await stock.sell(100, "10.05")
    await only.expect(cancelled(reason="H"))
    await eligible.expect(filled(100, "10.05"))
