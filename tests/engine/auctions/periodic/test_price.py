"""11.25(a) and (d): the collar, and the price inside it."""

import pytest

from lasalle.testing import filled
from tests.engine.auctions.periodic.stock import HIDDEN, ONLY, Stock


async def test_d_1_the_price_trades_the_most_shares(stock):
    order = await stock.buy(300, "10.09", **ONLY)
    await stock.sell(200, "10.02", **ONLY)
    await stock.sell(400, "10.08", **ONLY)
    await stock.end_auction()
    await order.expect(filled(300, "10.08"))


async def test_d_1_the_continuous_book_counts(stock):
    order = await stock.buy(300, "10.09", **ONLY)
    await stock.sell(100, "10.02", **ONLY)
    await stock.sell(200, "10.07", **HIDDEN)
    await stock.end_auction()
    await order.expect(filled(100, "10.07"), filled(200, "10.07"))


async def test_d_2_then_it_leaves_the_least_imbalance(stock):
    order = await stock.buy(500, "10.08", **ONLY)
    await stock.buy(200, "10.05", **ONLY)
    await stock.sell(500, "10.03", **ONLY)
    await stock.end_auction()
    await order.expect(filled(500, "10.06"))


@pytest.mark.parametrize(
    ("buy", "sell", "price"),
    [("10.09", "10.01", "10.05"), ("10.09", "10.07", "10.07"), ("10.04", "10.01", "10.04")],
)
async def test_d_3_then_it_is_nearest_the_midpoint(stock, buy, sell, price):
    order = await stock.buy(100, buy, **ONLY)
    await stock.sell(100, sell, **ONLY)
    await stock.end_auction()
    await order.expect(filled(100, price))


async def test_d_3_the_midpoint_at_the_end_counts_even_between_ticks(stock):
    order = await stock.buy(100, "10.10", **ONLY)
    await stock.sell(100, "10.00", **ONLY)
    await stock.away("10.02", "10.03")
    await stock.end_auction()
    await order.expect(filled(100, "10.025"))


async def test_d_an_order_whose_minimum_cannot_be_met_does_not_set_the_price(stock):
    large = await stock.buy(1000, "10.09", min_size=1000, **ONLY)
    small = await stock.buy(100, "10.03", **ONLY)
    await stock.sell(100, "10.02", **ONLY)
    await stock.sell(400, "10.08", **ONLY)
    await stock.end_auction()
    await small.expect(filled(100, "10.03"))
    await large.expect()


@pytest.mark.parametrize(("offer", "fills"), [("10.10", [(100, "10.10")]), ("10.11", [])])
async def test_a_the_collar_is_inside_the_nbbo(stock, offer, fills):
    order = await stock.buy(100, "10.20", **ONLY)
    await stock.sell(100, offer, **ONLY)
    await stock.end_auction()
    assert await order.fills() == fills


async def test_a_our_own_displayed_orders_narrow_the_collar(stock):
    await stock.sell(100, "10.06", by="C")
    order = await stock.buy(500, "10.09", **ONLY)
    await stock.sell(200, "10.04", **ONLY)
    await stock.sell(200, "10.07", **ONLY)
    await stock.end_auction()
    await order.expect(filled(100, "10.06"), filled(200, "10.06"))


@pytest.mark.parametrize(
    ("bid", "midpoint", "offer", "edge", "beyond"),
    [
        ("20.00", "25.00", "30.00", "27.50", "27.51"),  # 10% up to 25
        ("20.01", "25.01", "30.01", "26.26", "26.27"),  # 5% above it
        ("45.00", "50.00", "55.00", "52.50", "52.51"),
        ("45.01", "50.01", "55.01", "51.51", "51.52"),  # 3% above 50
    ],
)
async def test_a_the_collar_is_inside_a_band_around_the_midpoint(mirror, bid, midpoint, offer, edge, beyond):
    stock = Stock(mirror.around(midpoint))
    await stock.away(bid, offer)
    order = await stock.buy(100, offer, **ONLY)
    seller = await stock.sell(100, beyond, **ONLY)
    assert not await stock.is_in_auction()
    await seller.replace(price=edge)
    await stock.end_auction()
    await order.expect(filled(100, edge))


async def test_a_with_a_side_of_the_nbbo_missing_the_last_sale_is_the_reference(stock):
    await stock.buy(100, "10.02")
    await stock.sell(100, "10.02")
    await stock.away("10.00", None)
    order = await stock.buy(100, "10.50", **ONLY)
    await stock.sell(100, "9.00", **ONLY)
    await stock.end_auction()
    await order.expect(filled(100, "10.02"))


async def test_a_with_no_reference_the_price_is_nearest_the_middle_of_the_best_limits(stock):
    await stock.away()
    order = await stock.buy(100, "10.30", **ONLY)
    await stock.sell(100, "10.10", **ONLY)
    await stock.end_auction()
    await order.expect(filled(100, "10.20"))


async def test_d_below_a_dollar_every_hundredth_of_a_cent_is_a_candidate(mirror):
    stock = Stock(mirror.around("0.50"))
    await stock.away("0.4990", "0.5010")
    order = await stock.buy(500, "0.5008", **ONLY)
    await stock.buy(200, "0.5002", **ONLY)
    await stock.sell(500, "0.4995", **ONLY)
    await stock.end_auction()
    await order.expect(filled(500, "0.5003"))
