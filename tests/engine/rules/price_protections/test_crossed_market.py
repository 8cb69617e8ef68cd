"""Drill-through while the NBBO is crossed."""

from lasalle.testing import filled
from tests.engine.options import BZX, on_the_options_exchange

pytestmark = on_the_options_exchange


async def test_an_order_that_follows_the_nbbo_into_the_away_market_settles(mirror, maker, taker):
    """A buffer through our offer is clear of the away offer, but the away bid that it follows is not."""
    small = await maker.sell(1, BZX, "1.00")
    await mirror.away(BZX, "1.30", "1.15")
    order = await taker.buy(50, BZX, all_or_none=True, routing="B")
    assert await order.fills() == []
    await mirror.away(BZX)
    await (await maker.sell(49, BZX, "1.05")).expect(filled(49, "1.05"))
    await small.expect(filled(1, "1.00"))
