"""What may become of an aggressor, and of a quote, while the timer of 5.32(h) runs."""

import pytest

from lasalle.testing import cancelled, filled, replaced, repriced
from tests.engine.crowd import Spread, on_the_auction_exchange
from tests.engine.options import QPT, call, on_the_options_exchange


@on_the_options_exchange
@pytest.mark.parametrize("tif", ["ioc", "fok"])
async def test_a_replaced_immediate_order_waits_only_if_it_still_meets_a_quote(
    mirror, quoter, aggressor, tif
):
    await quoter.quote(QPT, ask=(20, "1.10"))
    order = await aggressor.buy(5, QPT, "1.10", tif=tif)
    await order.expect(*[repriced("1.09")] * (tif == "ioc"))
    await order.replace(price="1.05")
    await order.expect(replaced(), cancelled())


@on_the_options_exchange
async def test_h_3_E_a_quote_that_waits_as_an_aggressor_is_not_protected(mirror, quoter, aggressor):
    series = call("NICKEL")  # Its bulk ports may take quotes, and its tick is 0.05.
    rival, second = await mirror.connect("RIVAL"), await mirror.connect("MM2")
    await quoter.quote(series, bid=(20, "1.00"))
    await (await rival.sell(1, series, "1.00")).cancel()  # The sellers' timer runs on.
    await (await second.quote(series, ask=(3, "1.00"))).expect(repriced("1.05"))
    order = await aggressor.buy(5, series, "1.05")
    await order.expect(filled(3, "1.05"))


@on_the_auction_exchange
async def test_h_3_A_hidden_interest_in_one_leg_does_not_uncover_the_quote_in_another(
    mirror, quoter, maker, aggressor
):
    spread = Spread(mirror, "QPT")
    await spread.quote(quoter)
    await maker.sell(2, spread.near, "2.05", hidden=True)
    order = await (await spread.trader(aggressor)).buy(2, spread.legs, "1.10")
    await order.expect(repriced("1.04"))
    await spread.net.advance(us=999)
    await order.expect()
    await spread.net.advance(us=1)
    await order.expect(filled(2, "1.05"))
