"""The quote protection timer, drill-through, stops and halts at once."""

import pytest

from lasalle.testing import cancelled, filled, repriced
from tests.engine.options import QPT, call, on_the_options_exchange, put

pytestmark = on_the_options_exchange


async def test_an_aggressor_is_released_only_as_far_as_its_drill_through_price(
    mirror, quoter, aggressor, maker
):
    await quoter.quote(QPT, ask=(5, "1.10"))
    await maker.sell(5, QPT, "1.20")
    await maker.sell(5, QPT, "1.21")
    order = await aggressor.buy(30, QPT, "1.50")
    await mirror.advance(us=1000)
    await order.expect(
        repriced("1.09"), filled(5, "1.10"), filled(5, "1.20"), repriced("1.20", rule="21.17(d)(3)(A)")
    )
    await mirror.advance(us=998_999)  # the iteration began at entry
    await order.expect()
    await mirror.advance(us=1)
    await order.expect(filled(5, "1.21"), repriced("1.30"))


async def test_an_ioc_aggressor_keeps_the_reference_it_had_at_entry(mirror, quoter, aggressor):
    await quoter.quote(QPT, ask=(5, "1.10"))
    order = await aggressor.buy(5, QPT, "1.50", tif="ioc")
    await quoter.quote(QPT, ask=(5, "1.21"))
    await mirror.advance(us=1000)
    await order.expect(repriced("1.09"), repriced("1.20"), cancelled(rule="21.17(d)(2)"))


async def test_an_iteration_that_reaches_a_quote_starts_no_timer(mirror, quoter, aggressor, maker):
    await maker.sell(5, QPT, "1.00")
    await quoter.quote(QPT, ask=(5, "1.15"))
    order = await aggressor.buy(30, QPT, "1.50")
    await mirror.advance(1)
    await order.expect(filled(5, "1.00"), repriced("1.10"), filled(5, "1.15"), repriced("1.20"))


async def test_a_resting_order_waits_for_a_timer_that_another_started(mirror, quoter, aggressor, rival):
    await quoter.quote(QPT, ask=(25, "1.15"))
    resting = await aggressor.buy(30, QPT, "1.15", all_or_none=True, routing="B")
    await mirror.advance(us=1000)
    await rival.buy(1, QPT, "1.15")
    await quoter.quote(QPT, ask=(50, "1.15"))
    await mirror.advance(us=999)
    assert await resting.fills() == []
    await mirror.advance(us=1)
    assert await resting.fills() == [(30, "1.15")]


@pytest.mark.parametrize("away", ["1.19", "1.17"], ids=["locks", "crosses"])
@pytest.mark.parametrize("on_lock", "PSR")
async def test_an_aggressor_is_released_whatever_the_away_market_did_meanwhile(
    mirror, quoter, aggressor, away, on_lock
):
    await quoter.quote(QPT, bid=(10, "1.00"), ask=(10, "1.20"))
    order = await aggressor.buy(5, QPT, "1.22", routing="BL", on_lock=on_lock)
    await mirror.away(QPT, ask=away)
    await mirror.away(QPT, ask="1.30")
    await mirror.advance(us=999)
    await order.expect(repriced("1.19"))
    await mirror.advance(us=1)
    await order.expect(filled(5, "1.20"))


async def test_a_waiting_aggressor_does_not_route_its_way_to_the_quote(mirror, quoter, aggressor):
    await quoter.quote(QPT, ask=(10, "1.20"))
    order = await aggressor.buy(5, QPT, "1.22")
    await mirror.away(QPT, ask="1.19", ask_size=1)
    await order.expect(repriced("1.19"))
    await mirror.advance(us=1000)
    await order.expect(filled(1, "1.19"), filled(4, "1.20"))


async def test_working_a_resting_order_again_starts_no_timer(mirror, quoter, aggressor, rival):
    await quoter.quote(QPT, ask=(12, "1.20"))
    await aggressor.buy(100, QPT, "1.20", all_or_none=True, routing="BL")
    await mirror.advance(us=10_999)
    order = await rival.buy(5, QPT, "1.20", routing="BL")
    await mirror.advance(us=999)
    await order.expect(repriced("1.19"))
    await mirror.advance(us=1)
    await order.expect(filled(5, "1.20"))


@pytest.mark.parametrize("as_quote", [False, True], ids=["order", "quote"])
async def test_3_A_a_bulk_port_starts_no_timer_but_waits_for_one(mirror, quoter, aggressor, as_quote):
    series, other = call("NICKEL"), await mirror.connect("MM2")

    async def take():
        return await (other.quote(series, bid=(5, "1.20")) if as_quote else other.buy(5, series, "1.20"))

    await quoter.quote(series, ask=(50, "1.20"))
    assert await (await take()).fills() == [(5, "1.20")]
    await aggressor.buy(5, series, "1.20")
    await mirror.advance(us=400)
    held = await take()
    await mirror.advance(us=599)
    assert await held.fills() == []
    await mirror.advance(us=1)
    assert await held.fills() == [(5, "1.20")]


async def test_stops_elected_during_the_timer_follow_their_capacity(
    mirror, quoter, aggressor, rival, customer
):
    await quoter.quote(QPT, ask=(20, "1.10"))
    market_makers_stop = await rival.buy(10, QPT, stop="1.10")
    customers_stop = await customer.buy(4, QPT, stop="1.10")
    order = await aggressor.buy(10, QPT, "1.10")
    await mirror.advance(us=250)
    await customer.buy(1, QPT, "1.10")
    await customers_stop.expect(filled(4, "1.10"))
    await market_makers_stop.expect(repriced("1.09", text="for 750 us"))
    await mirror.advance(us=750)
    await order.expect(repriced("1.09"), filled(10, "1.10"))
    await market_makers_stop.expect(filled(5, "1.10"), repriced("1.20"))


async def test_an_aggressors_displayed_price_elects_a_stop(mirror, quoter, aggressor, customer):
    await quoter.quote(QPT, ask=(20, "1.10"))
    reached, not_reached = [await customer.buy(4, QPT, stop=price) for price in ("1.09", "1.11")]
    await aggressor.buy(10, QPT, "1.15")
    await reached.expect(filled(4, "1.10"))
    await not_reached.expect()


async def test_a_halt_ends_both_and_the_order_trades_in_the_reopening(mirror, quoter, aggressor):
    await quoter.quote(QPT, bid=(5, "1.00"), ask=(5, "1.10"))
    order = await aggressor.buy(5, QPT, "1.50")
    await mirror.phase(QPT, "halted")
    await mirror.advance(5)
    await order.expect(repriced("1.09"), repriced("1.50", reason="H"))
    await mirror.phase(QPT, "open")
    await order.expect(filled(5, "1.10", rule="5.31"))


async def test_the_put_check_still_bounds_a_released_market_order(exchange, quoter, aggressor, maker):
    series = put("QPT", 2)
    await quoter.quote(series, ask=(5, "1.95"))
    await maker.sell(5, series, "2.00")
    order = await aggressor.buy(10, series)
    await exchange.advance(us=1000)
    await order.expect(repriced("1.94"), filled(5, "1.95"), cancelled(rule="21.17(c)"))
