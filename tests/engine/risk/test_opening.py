"""5.34(c)(4)(D) while a class opens: a trip follows the auction or the order that caused it."""

import pytest

from lasalle.testing import cancelled, filled
from tests.engine.risk.floor import CONFIG, FAR, NEAR, SPREAD, limit

pytestmark = pytest.mark.exchange(CONFIG)


@pytest.fixture
async def firm(mirror):
    await mirror.set_risk(limit({"efid": "MM", "class": "AUC"}, "volume", 5))
    await mirror.phase("AUC", "queuing")
    return await mirror.connect("MM")


async def test_D_a_trip_in_one_series_comes_before_the_next_opens(mirror, firm, taker):
    offers = []
    for series in (NEAR, FAR):
        offers.append(await firm.sell(10, series, "1.05"))
        await taker.buy(10, series, "1.05")
    await mirror.phase("AUC", "open")
    await offers[0].expect(filled(10, "1.05"))
    await offers[1].expect(cancelled(reason="s"))


async def test_D_it_comes_before_what_the_opening_left(mirror, firm, taker):
    await firm.sell(10, NEAR, "1.05")
    await taker.buy(10, NEAR, "1.05")
    other = await firm.sell(10, NEAR, "1.06")
    await taker.buy(10, NEAR, "1.06", all_or_none=True)  # It sits the auction out.
    await mirror.phase("AUC", "open")
    await other.expect(cancelled(reason="s"))


async def test_D_a_leftover_trips_before_the_next_enters(mirror, firm, taker):
    offer = await firm.sell(20, NEAR, "1.05")
    for _ in range(2):
        await taker.buy(10, NEAR, "1.05", all_or_none=True)
    await mirror.phase("AUC", "open")
    await offer.expect(filled(10, "1.05"), cancelled(reason="s"))


async def test_D_a_trip_in_a_leg_comes_before_the_strategy_opens(mirror, firm, taker):
    spread = await firm.sell(10, SPREAD, "1.00", routing="BL")
    await taker.buy(10, SPREAD, "1.00", routing="BL")
    await firm.sell(10, FAR, "1.05")
    await taker.buy(10, FAR, "1.05")
    await mirror.phase("AUC", "open")
    await spread.expect(cancelled(reason="s"))
