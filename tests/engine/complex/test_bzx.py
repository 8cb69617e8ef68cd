"""BZX's complex book and COA. The spread is 0.90 x 1.10."""

import pytest

from lasalle.testing import accepted, cancelled, filled, rejected
from tests.engine.crowd import Spread, on_the_auction_exchange, volume
from tests.engine.options import call

pytestmark = on_the_auction_exchange


@pytest.fixture
def spread(mirror):
    return Spread(mirror, "BZX")


async def test_the_legs_go_first_and_then_the_book_by_time(spread, quoter, buyer, seller):
    await spread.quote(quoter, 3)
    first = await seller.sell(4, spread.legs, "1.10", routing="BL")
    customer = await seller.sell(40, spread.legs, "1.10", routing="BL", capacity="C")
    order = await buyer.buy(8, spread.legs, "1.10", tif="ioc")
    await order.expect(filled(3, "1.10"), filled(4, "1.10"), filled(1, "1.10"))
    assert (await volume(first), await volume(customer)) == (4, 1)


async def test_its_coa_serves_quoting_responders_then_the_legs_then_the_rest(mirror, spread, quoter, buyer):
    listener, quoting = await spread.trader("A"), await spread.trader(quoter)
    await spread.quote(quoter, 4)
    order = await buyer.buy(20, spread.legs, "1.10")
    notice = await listener.notice()
    assert 44 not in notice
    early = await listener.respond(notice, 18, "1.10")
    late = await quoting.respond(notice, 10, "1.10")
    await mirror.advance(ms=100)
    # 4 as quoted, 4 in the legs, and 12 shared between 18 and the other 6.
    assert [size for size, _ in await order.fills()] == [4, 4, 9, 3]
    await early.expect(filled(9), cancelled())
    await late.expect(filled(4), filled(3), cancelled())


async def test_it_has_no_crosses(spread, buyer):
    for auction in ("aim", "sam", "qcc"):
        agency, _ = await buyer.cross("buy", 1000, spread.legs, "1.00", auction=auction)
        await agency.expect(rejected(text="has no"))


@pytest.mark.exchange('class = [{ symbol = "BZX", profile = "bzx", complex_orders = true }]')
async def test_a_class_that_sets_up_complex_orders_itself_gets_no_coa(maker, taker):
    legs = {call("BZX"): 1, call("BZX", 105): -1}
    await (await maker.sell(1, legs, "1.00")).expect(accepted())
    await (await taker.buy(1, legs, "1.00")).expect(filled(1, "1.00"))
