"""A complex order that its legs hold short of its drill-through price."""

from lasalle.testing import repriced
from tests.engine.crowd import on_the_auction_exchange

pytestmark = on_the_auction_exchange


async def test_a_crossed_synthetic_market_does_not_move_it_back_and_forth(mirror, spread, maker, buyer):
    await maker.sell(5, spread.near, "2.40")
    await maker.buy(5, spread.far, "1.00")
    await maker.sell(5, spread.far, "1.10")
    await mirror.away(spread.near, "2.60", "2.10")  # The synthetic NBBO is 1.50 x 1.10.
    order = await buyer.buy(5, spread.legs, "1.60", routing="DL")
    await order.expect(repriced("1.16"), repriced("1.40"))
    await maker.buy(1, spread.far, "1.00")
    await order.expect()
