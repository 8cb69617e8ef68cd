"""BZX 21.17(d). Up to 5.00 the buffer is 0.10, and an iteration lasts a second."""

from datetime import UTC, datetime
from decimal import Decimal

import pytest

from lasalle.testing import accepted, cancelled, filled, replaced, repriced, restated
from tests.engine.options import BZX, XYZ, call, on_the_options_exchange
from tests.engine.sides import both_sides

pytestmark = on_the_options_exchange

NEXT_YEAR = datetime(2027, 1, 4, tzinfo=UTC)


async def offer(maker, *prices, size=10, series=BZX):
    for price in prices:
        await maker.sell(size, series, price)


async def drilling(maker, taker, limit="1.50", series=BZX, **terms):
    """An order with 20 left at the drill-through price 1.10, and nothing offered below 1.90."""
    await offer(maker, "1.00", "1.90", series=series)
    order = await taker.buy(30, series, limit, **terms)
    await order.expect(filled(10, "1.00"), repriced("1.10"))
    return order


@pytest.mark.parametrize("limit", ["1.40", None])
async def test_d_1_an_order_trades_up_to_one_buffer_through_the_nbbo(mirror, maker, taker, limit):
    await offer(maker, "1.00", "1.10", "1.11")
    order = await taker.buy(30, BZX, limit)
    rests = repriced("1.10", rule="21.17(d)(3)", text="price {1.10}, which is 0.10 through {1.00}")
    await order.expect(filled(10, "1.00"), filled(10, "1.10"), rests)
    assert await mirror.bids(BZX) == [(10, "1.10")]


async def test_d_1_the_reference_may_be_an_away_price(mirror, maker, taker):
    await mirror.away(BZX, ask="1.00", ask_size=5)
    await offer(maker, "1.10", "1.11")
    order = await taker.buy(30, BZX, "1.40")
    await order.expect(filled(5, "1.00"), filled(10, "1.10"), repriced("1.10"))


@both_sides
async def test_d_1_the_buffer_depends_on_the_premium(exchange, taker, side):
    sign, contra = (1, "ask") if side == "buy" else (-1, "bid")
    buffers = {"5.00": "0.10", "5.01": "0.20", "20.00": "0.20", "20.01": "0.30"}
    buffers |= {"50.00": "0.30", "50.01": "0.40", "100.00": "0.40", "100.01": "0.50"}
    for reference, buffer in buffers.items():
        await exchange.away(BZX, **{contra: reference, f"{contra}_size": 1})
        order = await taker.order(side, 2, BZX, Decimal(reference) + sign * Decimal("0.60"))
        await order.expect(filled(1, reference), repriced(Decimal(reference) + sign * Decimal(buffer)))
        await order.cancel()


@pytest.mark.parametrize(
    ("side", "reference", "widened"), [("buy", "2.97", "3.10"), ("sell", "3.33", "3.20")]
)
async def test_d_1_a_price_off_the_tick_is_widened(exchange, taker, side, reference, widened):
    series = call("PENNY")
    await exchange.away(
        series, *((None, reference) if side == "buy" else (reference, None)), ask_size=1, bid_size=1
    )
    await (await taker.order(side, 2, series)).expect(filled(1, reference), repriced(widened))


async def test_d_1_after_the_opening_the_reference_is_the_collar(mirror, maker, taker):
    await mirror.phase(BZX, "queuing")
    quoter = await mirror.connect("MM1")
    await quoter.quote(BZX, bid=(5, "0.90"), ask=(5, "1.10"))  # a collar of 0.75 to 1.25
    await offer(maker, "1.35", "1.36")
    order = await taker.buy(30, BZX)
    await mirror.phase(BZX, "open")
    await order.expect(filled(5, "1.25"), filled(10, "1.35"), repriced("1.35", text="0.10 through {1.25}"))


async def test_d_1_the_collar_is_the_reference_though_the_opening_left_no_contra(mirror, quoter, taker):
    await mirror.around("0.50").phase(BZX, "queuing")
    await quoter.quote(BZX, bid=(5, "0.35"), ask=(5, "0.45"))
    order = await taker.buy(30, BZX, "0.90")
    await mirror.phase(BZX, "open")
    await order.expect(filled(5, "0.65"), repriced("0.75", rule="21.17(d)(3)"))


async def test_d_1_with_no_contra_price_there_is_no_drill_through(mirror, taker):
    order = await taker.buy(30, BZX, "1.40")
    await mirror.advance(5)
    await order.expect()
    assert await mirror.bids(BZX) == [(30, "1.40")]


async def test_d_1_an_iso_is_not_exempt(mirror, maker, taker):
    await drilling(maker, taker, iso=True)


@pytest.mark.parametrize("limit", ["1.40", None])
async def test_d_2_the_rest_of_an_ioc_order_is_cancelled(mirror, maker, taker, limit):
    await offer(maker, "1.00", "1.10", "1.11")
    order = await taker.buy(30, BZX, limit, tif="ioc")
    await order.expect(filled(10, "1.00"), filled(10, "1.10"), cancelled(rule="21.17(d)(2)", text="{1.10}"))


async def test_d_2_an_fok_order_must_fill_within_the_buffer(mirror, maker, taker):
    await offer(maker, "1.00", "1.10", "1.11")
    await (await taker.buy(21, BZX, "1.40", tif="fok")).expect(cancelled(rule="21.17(d)(2)"))
    await (await taker.buy(20, BZX, "1.40", tif="fok")).expect(filled(10, "1.00"), filled(10, "1.10"))


@pytest.mark.parametrize("terms", [{"tif": "gtc"}, {"expires": NEXT_YEAR}], ids=["gtc", "gtd"])
async def test_d_3_gtc_and_gtd_orders_rest_like_day_orders(mirror, maker, taker, terms):
    await drilling(maker, taker, **terms)
    assert await mirror.bids(BZX) == [(20, "1.10")]


async def test_d_3_a_routable_order_takes_the_away_price_that_an_iteration_reaches(mirror, maker, taker):
    await mirror.away(BZX, ask="1.15", ask_size=5)
    order = await drilling(maker, taker)
    await mirror.advance(1)
    await order.expect(filled(5, "1.15"), repriced("1.20"))


async def test_d_3_a_book_only_order_never_locks_the_away_market(mirror, maker, taker):
    await mirror.away(BZX, ask="1.15")
    await offer(maker, "1.16")
    order = await drilling(maker, taker, routing="B")
    await mirror.advance(2)
    await order.expect(repriced("1.14", rule="5.32(b)"))


async def test_d_3_a_cancel_back_order_is_cancelled_rather_than_lock(mirror, maker, taker):
    await mirror.away(BZX, ask="1.20")
    order = await drilling(maker, taker, routing="B", on_lock="R")
    await mirror.advance(1)
    await order.expect(cancelled(reason="L"))


async def test_d_3_A_an_iteration_ends_on_the_microsecond(mirror, maker, taker):
    order = await drilling(maker, taker)
    await mirror.advance(us=999_999)
    await order.expect()
    await mirror.advance(us=1)
    await order.expect(repriced("1.20", rule="21.17(d)(3)(B)", text="0.10 to the drill-through price {1.20}"))


async def test_d_3_A_a_class_sets_its_period_and_buffer(mirror, maker, taker):
    await offer(maker, "1.00", series=call("OWN"))
    order = await taker.buy(30, call("OWN"), "1.30")
    await mirror.advance(us=199_999)
    await order.expect(filled(10, "1.00"), repriced("1.05"))
    await mirror.advance(us=1)
    await order.expect(repriced("1.10"))


async def test_d_3_B_each_iteration_adds_one_buffer(mirror, maker, taker):
    await mirror.away(BZX, ask="1.45")
    await offer(maker, "1.00", "1.05", "1.10", "1.15")
    await offer(maker, "1.25", size=20)
    order = await taker.buy(100, BZX, "1.40")
    await order.expect(filled(10, "1.00"), filled(10, "1.05"), filled(10, "1.10"), repriced("1.10"))
    await mirror.advance(10)
    await order.expect(
        filled(10, "1.15"),
        repriced("1.20", TransactTime="20260105-15:00:01.000"),
        filled(20, "1.25"),
        repriced("1.30", TransactTime="20260105-15:00:02.000"),
        repriced("1.40", TransactTime="20260105-15:00:03.000", LeavesQty=40),
    )


@pytest.mark.parametrize(
    ("side", "prices"), [("buy", ["4.95", "5.05", "5.15"]), ("sell", ["5.05", "4.85", "4.65"])]
)
async def test_d_3_B_the_buffer_is_fixed_when_the_process_starts(exchange, maker, taker, side, prices):
    await maker.order("sell" if side == "buy" else "buy", 1, BZX, prices[0])
    order = await taker.order(side, 2, BZX)
    await exchange.advance(1)
    await order.expect(filled(1, prices[0]), repriced(prices[1]), repriced(prices[2]))


async def test_d_3_B_a_market_sell_stops_at_the_minimum_increment(exchange, maker, taker):
    await maker.buy(1, BZX, "0.25")
    order = await taker.sell(2, BZX)
    await exchange.advance(60)
    await order.expect(filled(1, "0.25"), repriced("0.15"), repriced("0.05"), repriced("0.01"))


async def test_d_3_B_a_better_nbbo_becomes_the_price_and_starts_a_new_iteration(mirror, maker, taker):
    order = await drilling(maker, taker)
    await mirror.advance(ms=400)
    await mirror.away(BZX, bid="1.10")
    await order.expect()
    await mirror.away(BZX, bid="1.13")
    await order.expect(repriced("1.13", rule="21.17(d)(3)(B)", text="passed {1.10}"))
    await mirror.advance(us=999_999)
    await order.expect()
    await mirror.advance(us=1)
    await order.expect(repriced("1.23"))


@pytest.mark.parametrize(("bid", "follows"), [("1.10", False), ("1.11", True)])
async def test_d_3_B_an_nbbo_already_past_the_price_is_followed_at_once(mirror, taker, bid, follows):
    """An ISO rests at its limit, the drill-through price. Once the process moves it is no longer an ISO."""
    await mirror.away(BZX, bid=bid, ask="1.00")
    order = await taker.buy(10, BZX, "1.10", iso=True, routing="B")
    await order.expect(accepted(), *[repriced("0.99")] * follows)


async def test_d_3_B_a_limit_short_of_the_new_nbbo_rests_at_its_limit(mirror, maker, taker, quoter):
    order = await drilling(maker, taker, "1.12")
    further = await taker.buy(5, BZX, "1.50")
    await quoter.quote(BZX, bid=(1, "1.13"))
    await order.expect(repriced("1.12", rule="21.17(d)(3)(F)"))
    await further.expect(repriced("1.10"), repriced("1.13"))


async def test_d_3_C_a_new_price_takes_a_new_timestamp(mirror, maker, taker, quoter):
    order = await drilling(maker, taker)
    quote = await quoter.quote(BZX, bid=(5, "1.15"))  # later than the order, earlier than its move
    await maker.sell(6, BZX, "1.15")
    assert (await quote.fills())[0][0] == 5
    await order.expect(repriced("1.15"), filled(1, "1.15"))


@pytest.mark.parametrize("limit", ["1.40", None])
async def test_d_3_D_a_later_order_joins_the_iteration_in_progress(mirror, maker, taker, limit):
    await drilling(maker, taker)
    await mirror.advance(ms=1_500)
    late = await taker.buy(5, BZX, limit)
    await mirror.advance(us=499_999)
    await late.expect(repriced("1.20", rule="21.17(d)(3)(D)", text="{1.20}"))
    await mirror.advance(us=1)
    await late.expect(repriced("1.30"))


async def test_d_3_D_a_limit_short_of_the_price_does_not_join(mirror, maker, taker):
    await drilling(maker, taker)
    await (await taker.buy(5, BZX, "1.09")).expect(accepted())
    await mirror.advance(1)
    assert await mirror.bids(BZX) == [(20, "1.20"), (5, "1.09")]


async def test_d_3_D_an_ioc_order_goes_no_further_than_the_process(mirror, maker, taker):
    await drilling(maker, taker)
    await offer(maker, "1.11")
    await (await taker.buy(5, BZX, "1.40", tif="ioc")).expect(cancelled(rule="21.17(d)(2)", text="{1.10}"))


async def test_d_3_D_each_series_has_a_process_of_its_own(mirror, maker, taker):
    await drilling(maker, taker)
    await mirror.advance(ms=500)
    other = await drilling(maker, taker, series=call("BZX", 105))
    await mirror.advance(ms=500)
    await other.expect()


async def test_d_3_E_A_an_iteration_meets_resting_orders_in_time_priority(mirror, maker, taker, customer):
    first = await drilling(maker, taker, series=XYZ)
    second = await customer.buy(80, XYZ, "1.50")
    await offer(maker, "1.15", size=25, series=XYZ)
    await mirror.advance(1)
    await first.expect(filled(20, "1.15"))
    assert await second.fills() == [(5, "1.15")]


async def test_d_3_E_B_incoming_interest_meets_them_by_the_class_algorithm(mirror, maker, taker):
    first = await drilling(maker, taker, series=XYZ)
    second = await taker.buy(80, XYZ, "1.50")
    await maker.sell(25, XYZ, "1.10")
    await first.expect(filled(5, "1.10"))
    assert await second.fills() == [(20, "1.10")]


@pytest.mark.parametrize("ending", ["executes", "is cancelled"])
async def test_d_3_F_the_process_ends_with_its_last_order(mirror, maker, taker, ending):
    order = await drilling(maker, taker)
    await (maker.sell(20, BZX, "1.10") if ending == "executes" else order.cancel())
    await mirror.advance(2)
    await order.expect(filled(20, "1.10") if ending == "executes" else cancelled())
    await (await taker.buy(1, BZX, "1.90")).expect(filled(1, "1.90"))


async def test_d_3_F_an_order_leaves_at_its_limit(mirror, maker, taker):
    order = await drilling(maker, taker, "1.19")
    await offer(maker, "1.19", "1.20", size=5)
    await mirror.advance(1)
    leaves = repriced(
        "1.19", rule="21.17(d)(3)(F)", text="limit {1.19}, short of the drill-through price {1.20}"
    )
    await order.expect(filled(5, "1.19"), leaves)
    await (await taker.buy(1, BZX, "1.40")).expect(filled(1, "1.20"))


async def test_d_3_F_a_limit_equal_to_the_price_stays_in_the_process(mirror, maker, taker):
    await drilling(maker, taker, "1.20")
    await mirror.advance(1)
    await (await taker.buy(5, BZX, "1.40")).expect(repriced("1.20", rule="21.17(d)(3)(D)"))


async def test_d_3_F_a_replace_does_not_escape_the_process(mirror, maker, taker):
    order = await drilling(maker, taker)
    await order.replace(price="1.90")
    await order.expect(replaced(), repriced("1.10", rule="21.17(d)(3)(D)"))


@pytest.mark.parametrize("limit", ["1.40", None])
async def test_d_3_G_i_a_day_order_is_cancelled_at_the_close(mirror, maker, taker, limit):
    order = await drilling(maker, taker, limit)
    await mirror.phase(BZX, "closed")
    await mirror.advance(5)
    await order.expect(cancelled(rule="21.17(d)(3)(G)", text="{1.10}"))


@pytest.mark.parametrize("terms", [{"tif": "gtc"}, {"expires": NEXT_YEAR}], ids=["gtc", "gtd"])
async def test_d_3_G_ii_a_limit_order_queues_for_the_next_day_at_its_limit(mirror, maker, taker, terms):
    order = await drilling(maker, taker, **terms)
    await mirror.roll_day()
    await mirror.advance(5)
    await order.expect(repriced("1.50", rule="21.17(d)(3)(G)"))
    assert await mirror.bids(BZX) == [(20, "1.50")]


async def test_d_3_G_ii_a_market_order_queues_as_a_market_order(mirror, maker, taker):
    order = await drilling(maker, taker, None, tif="gtc")
    await mirror.phase(BZX, "closed")
    await order.expect(restated(rule="21.17(d)(3)(G)", OrdType="1", Price=None))
    await mirror.phase(BZX, "queuing")
    await maker.sell(20, BZX, "1.70")
    await mirror.phase(BZX, "open")
    await order.expect(filled(20, "1.70"))


async def test_d_3_G_a_halt_ends_the_process_and_keeps_day_orders(mirror, maker, taker):
    order = await drilling(maker, taker)
    await mirror.advance(ms=500)
    await mirror.phase(BZX, "halted")
    await maker.sell(20, BZX, "1.50")
    await mirror.advance(5)
    await order.expect(repriced("1.50", reason="H"))
    await mirror.phase(BZX, "open")
    await order.expect(filled(20, "1.50"))


async def test_d_3_H_bulk_messages_are_exempt(mirror, maker, quoter):
    mirror.around("20.00")
    await offer(maker, "20.00", "20.50")
    quote = await quoter.quote(BZX, bid=(30, "20.60"))
    await quote.expect(filled(10, "20.00"), filled(10, "20.50"))
    assert await mirror.bids(BZX) == [(10, "20.60")]


@pytest.mark.parametrize("event", ["trade", "nbbo"])
async def test_d_4_stops_elected_together_share_one_reference(mirror, maker, taker, event):
    await offer(maker, "1.00", "1.10", "1.15")
    first = await taker.buy(10, BZX, stop="0.95")
    second = await taker.buy(20, BZX, "1.50", stop="0.90")
    if event == "trade":
        await maker.sell(1, BZX, "0.95")
        await taker.buy(1, BZX, "0.95")
    else:
        await mirror.away(BZX, bid="0.95")
    await first.expect(filled(10, "1.00"))
    await second.expect(filled(10, "1.10"), repriced("1.10", rule="21.17(d)(4)", text="through {1.00}"))


async def test_d_4_stops_keep_their_order_of_entry_through_each_iteration(mirror, maker, taker):
    await offer(maker, "1.00", size=1)
    stops = [await taker.buy(10, BZX, stop=price) for price in ("0.95", "0.85", "0.90")]
    await mirror.away(BZX, bid="0.95")  # the first takes the only offer; the others are not then refused
    await offer(maker, "1.25", size=12)
    await mirror.advance(2)
    assert [await stop.fills() for stop in stops] == [[(1, "1.00"), (9, "1.25")], [(3, "1.25")], []]


async def test_d_4_a_stop_elected_during_the_process_joins_behind(mirror, maker, taker):
    order = await drilling(maker, taker)
    stop = await taker.buy(5, BZX, stop="1.20")
    await mirror.advance(1)
    await maker.sell(21, BZX, "1.20")
    await order.expect(repriced("1.20"), filled(20, "1.20"))
    await stop.expect(repriced("1.20", rule="21.17(d)(3)(D)"), filled(1, "1.20"))


async def test_d_a_class_may_do_without(mirror, maker, taker):
    await offer(maker, "1.00", "1.90", series=call("OFF"))
    await (await taker.buy(20, call("OFF"))).expect(filled(10, "1.00"), filled(10, "1.90"))
