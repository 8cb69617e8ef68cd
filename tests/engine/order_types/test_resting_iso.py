"""An ISO's sender has swept the away market as it stood at entry, and no later one."""

import pytest

from lasalle.testing import filled
from tests.engine.options import call, on_the_options_exchange

pytestmark = on_the_options_exchange

SERIES = call("OFF")


async def test_a_resting_iso_does_not_trade_through_an_away_quote_that_came_later(mirror, maker, taker):
    small = await maker.sell(1, SERIES, "1.00")
    order = await taker.buy(10, SERIES, "1.10", iso=True, all_or_none=True, routing="B")
    await mirror.away(SERIES, ask="1.02")
    offer = await maker.sell(10, SERIES, "1.05")
    await small.cancel()
    await offer.expect()
    assert await order.fills() == []
    await mirror.away(SERIES, ask="1.05")
    await offer.expect(filled(10, "1.05"))


@pytest.mark.parametrize("terms", [{"stop": "1.02"}, {"tif": "close"}], ids=["stop", "on close"])
async def test_an_iso_that_enters_later_heeds_the_away_market(mirror, maker, taker, terms):
    await mirror.away(SERIES, "1.00", "1.20")
    await maker.sell(1, SERIES, "1.05")
    await maker.sell(1, SERIES, "1.10")
    order = await taker.buy(2, SERIES, "1.10", iso=True, routing="B", **terms)
    await mirror.away(SERIES, "1.02", "1.05")
    await mirror.phase(SERIES, "closed")
    assert await order.fills() == [(1, "1.05")]
