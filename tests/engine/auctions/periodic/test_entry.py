"""11.25(b): what an auction order must be, and where it goes."""

import pytest

from lasalle.testing import accepted, cancel_rejected, cancelled, filled, rejected, replaced
from tests.engine.auctions.periodic.stock import ELIGIBLE, HIDDEN, ONLY, Stock, both_kinds


@pytest.mark.parametrize(
    ("price", "terms", "words"),
    [
        ("10.05", ONLY | {"tags": {59: "0"}}, "time in force R"),
        ("10.05", ONLY | {"tags": {59: "3"}}, "time in force R"),
        ("10.05", ONLY | {"routing": "P"}, "post only"),
        ("10.05", ONLY | {"tags": {9479: None}}, "hidden"),
        ("10.05", ELIGIBLE | {"tags": {9479: "V"}}, "hidden"),
        ("10.05", ELIGIBLE | {"tif": "ioc"}, "IOC or FOK"),
        ("10.05", ELIGIBLE | {"tif": "fok"}, "IOC or FOK"),
        ("10.05", ELIGIBLE | {"stop": "10.05"}, "limit or pegged"),
        (None, ONLY, "limit or pegged"),
        (None, ONLY | {"peg": "market"}, "own side (R) or the midpoint (M)"),
        (None, ONLY | {"peg": "midpoint_unless_locked"}, "own side (R) or the midpoint (M)"),
    ],
)
async def test_b_terms_that_are_refused(stock, price, terms, words):
    order = await stock.buy(100, price, **terms)
    await order.expect(rejected(rule="11.25(b)", text=words))


async def test_b_an_auction_only_peg_may_have_an_aggressive_offset_but_no_passive_one(stock):
    ahead, behind = stock.exchange.pair("0.01", "-0.01")
    await (await stock.buy(100, peg="primary", peg_offset=behind, **ONLY)).expect(rejected(text="passive"))
    order = await stock.buy(100, peg="primary", peg_offset=ahead, **ONLY)
    await stock.sell(100, "10.00", **ONLY)
    await stock.end_auction()
    await order.expect(filled(100, "10.01"))


@both_kinds
async def test_b_an_auction_order_is_for_a_round_lot(stock, kind):
    await (await stock.buy(99, "10.05", **kind)).expect(rejected(rule="11.25(b)", text="100 shares, not 99"))
    await (await stock.buy(100, "10.05", **kind)).expect(accepted())


@pytest.mark.parametrize(("sale", "answer"), [("499.99", rejected()), ("500.00", accepted())])
async def test_b_any_size_will_do_after_a_sale_at_500_dollars(exchange, sale, answer):
    stock = Stock(exchange)
    await stock.buy(1, sale)
    await stock.sell(1, sale)
    await (await stock.buy(1, sale, **ONLY)).expect(answer)


async def test_b_a_replace_is_checked_as_a_new_order_is(stock):
    order = await stock.buy(100, "10.04", **ONLY)
    await order.replace(99, "10.05")
    await order.replace(price="market")
    await order.expect(cancel_rejected(rule="11.25(b)"), cancel_rejected(rule="11.25(b)"))


async def test_b_an_auction_only_order_never_trades_in_the_continuous_book(stock):
    before = await stock.sell(100, "10.05")
    order = await stock.buy(100, "10.08", **ONLY)
    after = await stock.sell(100, "10.02", tif="ioc")
    await stock.end_auction()
    await after.expect(cancelled())
    await before.expect()
    await order.expect()
    assert await stock.exchange.bids("ACME") == []


async def test_b_an_eligible_order_ranks_as_a_hidden_order(stock):
    orders = [await stock.buy(100, "10.05", **terms) for terms in (HIDDEN, ELIGIBLE, HIDDEN, {})]
    await stock.sell(250, "10.05")
    assert [await order.fills() for order in orders] == [
        [(100, "10.05")],
        [(50, "10.05")],
        [],
        [(100, "10.05")],
    ]


async def test_b_an_arriving_eligible_order_trades_with_the_continuous_book_first(stock):
    waiting = await stock.sell(100, "10.03", **ONLY)
    await stock.sell(100, "10.05", **HIDDEN)
    order = await stock.buy(100, "10.05", **ELIGIBLE)
    await order.expect(filled(100, "10.05", TradeLiquidityIndicator="R"))
    assert not await stock.is_in_auction()
    await waiting.expect()


async def test_b_it_passes_over_eligible_orders_and_its_rest_starts_an_auction_with_them(stock):
    await stock.sell(100, "10.03", **ELIGIBLE)
    await stock.sell(100, "10.04", **HIDDEN)
    order = await stock.buy(200, "10.06", **ELIGIBLE)
    await order.expect(filled(100, "10.04"))
    await stock.end_auction()
    await order.expect(filled(100, "10.05", TradeLiquidityIndicator="CP"))


async def test_b_an_eligible_order_is_never_routed(stock):
    order = await stock.buy(100, "10.20", **ELIGIBLE)
    assert await order.fills() == []


async def test_b_continuous_trading_goes_on_during_an_auction_without_the_eligible_orders(stock):
    eligible = await stock.buy(100, "10.03", **ELIGIBLE)
    await stock.buy(100, "10.02", **HIDDEN)
    await stock.start_auction()
    seller = await stock.sell(200, "10.02", tif="ioc")
    await seller.expect(filled(100, "10.02"), cancelled())
    await eligible.expect()


async def test_b_an_eligible_order_that_arrives_during_an_auction_waits_for_its_end(stock):
    await stock.sell(100, "10.07", **HIDDEN)
    await stock.start_auction(500)
    order = await stock.buy(100, "10.07", **ELIGIBLE)
    await order.expect()
    await stock.end_auction()
    await order.expect(
        filled(100, "10.07", TradeLiquidityIndicator="R")
    )  # the 500 took the auction, at 10.05


async def test_b_an_eligible_order_keeps_its_place_in_the_continuous_book(stock):
    eligible = await stock.buy(100, "10.02", **ELIGIBLE)
    later = await stock.buy(100, "10.02", **HIDDEN)
    await stock.start_auction()
    await stock.end_auction()
    await stock.sell(100, "10.02")
    await eligible.expect(filled(100, "10.02"))
    await later.expect()


@both_kinds
async def test_b_orders_are_entered_changed_and_cancelled_during_an_auction(stock, kind):
    first = await stock.buy(300, "10.05", **kind)
    await stock.sell(300, "10.05", **kind)
    await first.cancel()
    second = await stock.buy(100, "10.01", **kind)
    await second.replace(200, "10.05")
    await stock.end_auction()
    await first.expect(cancelled())
    await second.expect(replaced(), filled(200, "10.05"))


@both_kinds
async def test_b_what_is_left_waits_for_the_next_auction(stock, kind):
    order = await stock.buy(300, "10.05", **kind)
    for size in (100, 200):
        await stock.sell(size, "10.05", **kind)
        await stock.end_auction()
        await order.expect(filled(size, "10.05"))


async def test_b_an_m_peg_trades_in_an_auction_while_the_market_is_locked(stock):
    await stock.away("10.05", "10.05")
    order = await stock.buy(100, peg="midpoint_unless_locked", **ELIGIBLE)
    await (await stock.sell(100, "10.05", tif="ioc", routing="B")).expect(cancelled())
    await stock.sell(100, "10.05", **ONLY)
    await stock.end_auction()
    await order.expect(filled(100, "10.05"))


async def test_b_a_minimum_is_met_by_all_fills_together(stock):
    order = await stock.buy(1000, "10.05", min_size=500, **ONLY)
    await stock.sell(300, "10.05", **ONLY)
    second = await stock.sell(199, "10.05", **ONLY)
    assert not await stock.is_in_auction()
    await second.replace(200)
    await stock.end_auction()
    await order.expect(filled(300, "10.05"), filled(200, "10.05"))


async def test_b_cutting_an_order_below_its_minimum_can_start_an_auction(stock):
    order = await stock.buy(1000, "10.05", min_size=500, **ONLY)
    await stock.sell(300, "10.05", **ONLY)
    await order.replace(300)
    await stock.end_auction()
    await order.expect(replaced(), filled(300, "10.05"))
