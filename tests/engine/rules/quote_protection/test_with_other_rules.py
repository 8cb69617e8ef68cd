"""The quote protection timer, drill-through, stops and halts at once."""

from lasalle.testing import cancelled, filled, repriced
from tests.engine.options import QPT, on_the_options_exchange, put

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


async def test_an_iteration_that_reaches_a_quote_starts_the_timer(mirror, quoter, aggressor, maker):
    await maker.sell(5, QPT, "1.00")
    await quoter.quote(QPT, ask=(5, "1.15"))
    order = await aggressor.buy(30, QPT, "1.50")
    await mirror.advance(1, us=999)
    await order.expect(filled(5, "1.00"), repriced("1.10"), repriced("1.14", rule="5.32(h)(3)(A)"))
    await mirror.advance(us=1)
    await order.expect(filled(5, "1.15"), repriced("1.20"))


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
