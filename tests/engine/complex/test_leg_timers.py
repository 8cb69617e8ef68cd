"""The complex-order clauses of Cboe 5.32(h). The timer is 1,000 us."""

import pytest

from lasalle.testing import cancelled, filled, repriced
from tests.engine.crowd import Spread, on_the_auction_exchange

pytestmark = on_the_auction_exchange


@pytest.fixture
def spread(mirror):
    return Spread(mirror, "QPT")


@pytest.fixture
async def legger(spread, aggressor):
    return await spread.trader(aggressor)


async def test_h_legging_into_a_quote_starts_the_timer(spread, quoter, legger, buyer):
    await spread.quote(quoter)
    order = await legger.buy(5, spread.legs, "1.10")
    await order.expect(repriced("1.09", rule="5.32(h)(3)(A)"))
    await (await buyer.buy(2, spread.legs, "1.10")).expect(filled(2, "1.10"))
    await spread.net.advance(us=999)
    await order.expect()
    await spread.net.advance(us=1)
    await order.expect(filled(5, "1.10"))


async def test_h_one_protected_leg_is_enough(spread, quoter, maker, legger):
    await maker.sell(5, spread.near, "2.10")
    await quoter.quote(spread.far, bid=(5, "1.00"))
    await (await legger.buy(5, spread.legs, "1.10")).expect(repriced("1.09"))


async def test_h_1_unprotected_interest_trades_first(spread, quoter, maker, legger):
    await spread.quote(quoter)
    await maker.buy(9, spread.far, "1.01")
    await maker.sell(2, spread.near, "2.09")
    await maker.sell(1, spread.near, "2.10")
    order = await legger.buy(5, spread.legs, "1.10")
    await order.expect(filled(2, "1.08"), filled(1, "1.09"), repriced("1.08"))


async def test_h_2_an_ioc_may_opt_out(spread, quoter, legger):
    await spread.quote(quoter)
    order = await legger.buy(5, spread.legs, "1.10", tif="ioc", opt_out=True)
    await order.expect(cancelled(rule="5.32(h)(2)"))


@pytest.mark.parametrize(("every_leg", "wait_us"), [(True, 700), (False, 1000)])
async def test_h_2_with_a_timer_in_every_leg_it_waits_the_longest_remainder(
    spread, quoter, rival, legger, every_leg, wait_us
):
    await spread.quote(quoter)
    await rival.buy(1, spread.near, "2.10")
    await spread.net.advance(us=200)
    if every_leg:
        await rival.sell(1, spread.far, "1.00")
    await spread.net.advance(us=300)
    order = await legger.buy(5, spread.legs, "1.10")
    await spread.net.advance(us=wait_us - 1)
    await order.expect(repriced("1.09", text=f"for {wait_us} us"))
    await spread.net.advance(us=1)
    await order.expect(filled(5, "1.10"))


async def test_h_3_F_ii_it_follows_the_sbo_up_to_its_limit(spread, quoter, legger):
    await spread.quote(quoter)
    order = await legger.buy(5, spread.legs, "1.13")
    await order.expect(repriced("1.09"))
    await quoter.quote(spread.near, ask=(10, "2.13"))
    await order.expect(repriced("1.12", rule="5.32(h)(3)(F)"))
    await quoter.quote(spread.far, bid=(10, "0.95"))
    await order.expect(repriced("1.13", rule="5.32(h)(3)(F)"))
    await spread.net.advance(ms=1)
    await order.expect()


async def test_h_3_F_ii_whoever_forms_the_new_sbo(spread, quoter, maker, legger):
    await quoter.quote(spread.near, ask=(10, "2.10"))
    await maker.sell(5, spread.near, "2.12")
    await maker.buy(5, spread.far, "1.00")
    order = await legger.buy(5, spread.legs, "1.13")
    await quoter.cancel_quotes()
    await order.expect(repriced("1.09"), repriced("1.11"))
    await spread.net.advance(ms=1)
    await order.expect(filled(5, "1.12"))


async def test_h_3_E_a_contra_complex_order_trades_at_the_displayed_price(spread, quoter, legger, seller):
    await spread.quote(quoter)
    await legger.buy(5, spread.legs, "1.10")
    await (await seller.sell(2, spread.legs, "1.05")).expect(filled(2, "1.09"))


async def test_h_a_halt_in_a_leg_ends_it_without_execution(spread, quoter, legger):
    await spread.quote(quoter)
    order = await legger.buy(5, spread.legs, "1.10", tif="ioc")
    await spread.net.phase(spread.far, "halted")
    await order.expect(repriced("1.09"), cancelled(rule="5.32(h)"))
