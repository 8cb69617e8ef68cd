"""21.17(d) and orders that are not shown at the drill-through price: nobody gets more room by them."""

import pytest

from lasalle.testing import cancelled, filled, repriced
from tests.engine.options import BZX, on_the_options_exchange, with_a_journal

pytestmark = on_the_options_exchange

unseen = pytest.mark.parametrize(
    "terms", [{"all_or_none": True}, {"hidden": True, "min_size": 500}], ids=["all-or-none", "minimum"]
)


@pytest.fixture
async def gapped(mirror, maker):
    """1.90 x 2.00, with nothing behind the offer until 3.95."""
    mirror.around("2.00")
    await maker.buy(1, BZX, "1.90")
    await maker.sell(1, BZX, "2.00")
    await maker.sell(10, BZX, "3.95")


@unseen
async def test_d_3_D_an_ioc_has_one_buffer_however_far_the_price_has_run(mirror, gapped, rival, taker, terms):
    await rival.buy(500, BZX, routing="BL", **terms)
    await mirror.advance(20)
    order = await taker.buy(11, BZX, tif="ioc", routing="BL")
    await order.expect(filled(1, "2.00"), cancelled(rule="21.17(d)(2)", text="{2.10}"))


@unseen
@with_a_journal
async def test_d_3_D_those_who_join_step_from_their_own_price(mirror, gapped, rival, taker, maker, terms):
    first = await rival.buy(500, BZX, routing="BL", **terms)
    await mirror.advance(5, ms=500)  # its price is 2.60
    second = await taker.buy(11, BZX, routing="BL")
    await second.expect(filled(1, "2.00"), repriced("2.10", rule="21.17(d)(3)(D)"))
    await (await taker.buy(10, BZX, routing="BL")).expect(repriced("2.10", rule="21.17(d)(3)(D)"))
    await mirror.restart()
    await mirror.advance(ms=500)
    await second.expect(repriced("2.20"))
    await maker.sell(500, BZX, "2.71")
    assert await first.fills() == []
    await maker.sell(500, BZX, "2.70")
    assert await first.fills() == [(500, "2.70")]


@pytest.mark.parametrize("terms", [{"on_lock": letter} for letter in "PmSM"] + [{"hidden": True}], ids=str)
@with_a_journal
async def test_an_order_held_by_the_away_market_earns_nothing_meanwhile(mirror, maker, taker, terms):
    await mirror.around("2.00").away(BZX, "1.00", "1.05")
    for price in ("1.50", "1.60", "1.61"):
        await maker.sell(1, BZX, price)
    order = await taker.buy(10, BZX, routing="BL", **terms)
    await mirror.advance(20)
    assert (await mirror.http("GET", "/auctions"))["running"] == []
    await mirror.restart()
    await mirror.away(BZX, "1.00", "3.00")
    await mirror.advance(us=999_999)
    assert await order.fills() == [(1, "1.50"), (1, "1.60")]
    await mirror.advance(us=1)
    assert await order.fills() == [(1, "1.50"), (1, "1.60"), (1, "1.61")]


async def test_a_post_only_order_runs_no_price_on_for_others(mirror, maker, rival, taker):
    await maker.sell(1, BZX, "1.00")
    await maker.sell(1, BZX, "1.11")
    await rival.buy(5, BZX, "1.45", routing="P")
    await mirror.advance(3)
    order = await taker.buy(2, BZX, "1.45", routing="BL")
    await order.expect(filled(1, "1.00"), repriced("1.10"))


async def test_a_market_order_that_comes_free_with_no_offer_steps_from_its_last_price(mirror, taker):
    await mirror.away(BZX, "1.00", "1.05")
    order = await taker.buy(10, BZX, routing="BL")
    await mirror.advance(20)
    await mirror.away(BZX, "1.00")
    await mirror.advance(1)
    await order.expect(repriced("1.04"), repriced("1.15"), repriced("1.25"))


async def test_d_3_G_a_held_order_queues_on_its_own_terms(mirror, taker):
    await mirror.away(BZX, "1.00", "1.05")
    order = await taker.buy(10, BZX, "1.40", routing="BL")
    await mirror.phase(BZX, "halted")
    await order.expect(repriced("1.04"), repriced("1.40", rule="21.17(d)(3)(G)"))
