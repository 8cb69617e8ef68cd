"""Counters, lockouts and changed limits outlive the process."""

import pytest

from lasalle.testing import cancelled
from tests.engine.risk.floor import (
    CALL,
    CLASS,
    CONFIG,
    EFID,
    ELSEWHERE,
    GROUP,
    connect,
    is_locked_out,
    limit,
    may_enter,
    trade,
    used,
)

pytestmark = pytest.mark.exchange(CONFIG, journal=True)
killed_or_stopped = pytest.mark.parametrize("crash", [True, False])


def configured(volume):
    return f'{CONFIG}\n[[risk]]\nefid = "MM"\nmeasure = "volume"\nlimit = {volume}'


@killed_or_stopped
async def test_each_fill_keeps_its_place_in_the_interval(exchange, crash):
    await exchange.set_risk(limit(CLASS, "volume", 10, interval_ms=1000), limit(GROUP, "notional", 99))
    maker, taker = await connect(exchange, "MM", "TAKER")
    await trade(maker, taker, 5)
    await exchange.advance(ms=600)
    await trade(maker, taker, 4)
    await exchange.restart(crash=crash)
    await exchange.advance(us=399_999)
    assert await used(exchange) == {"volume": "9", "notional": "9"}
    await exchange.advance(us=1)
    await trade(maker, taker, 5)
    await exchange.restart(crash=crash)
    await trade(maker, taker, 1)
    await is_locked_out(maker, "s", text="volume of 10")
    assert await used(exchange) == {"volume": "10", "notional": "15"}


@killed_or_stopped
async def test_lockouts_and_their_resets_are_kept(exchange, crash):
    await exchange.set_risk(limit(CLASS, "count", 1), limit(EFID, "trips", 2))
    maker, peer, taker = await connect(exchange, "MM", "PEER", "TAKER")
    await trade(maker, taker, 1)
    await peer.mass_cancel("FML")
    before = await exchange.http("GET", "/risk")
    await exchange.restart(crash=crash)
    assert await exchange.http("GET", "/risk") == before
    await is_locked_out(maker, "s", text="count of 1 reached")
    await is_locked_out(peer, "f", text="at its own request")
    await may_enter(maker, risk_reset="S")
    await may_enter(peer, risk_reset="E")
    await exchange.restart(crash=crash)
    assert await used(exchange) == {"count": "0", "trips": "1"}
    await may_enter(maker)
    await may_enter(peer)


@pytest.mark.exchange(configured(10))
async def test_changed_limits_stand_until_the_configurations_are_edited(exchange):
    maker, taker = await connect(exchange, "MM", "TAKER")
    changed = limit(
        EFID, "count", 5, interval_ms=7, count_auctions=False, contra_percent={"C": "12.5", "M": 0}
    )
    await exchange.set_risk(limit(EFID, "volume", 50), changed)
    await trade(maker, taker, 20)
    bid = await maker.buy(1, ELSEWHERE, "0.50")
    await exchange.restart(configured(10))
    assert (await exchange.http("GET", "/risk/limits"))[1] == changed
    await bid.expect()

    await exchange.restart(configured(20))
    await bid.expect(cancelled(text="volume of 20 reached the limit of 20"))
    await exchange.restart(configured(10))
    assert [each["limit"] for each in await exchange.http("GET", "/risk/limits")] == [10]


async def test_a_groups_lockout_follows_the_configurations_group(exchange):
    keeping_orders = f'{CONFIG}\n[[port]]\ncomp_id = "NEW"\ncancel_on_disconnect = "none"'
    await exchange.restart(keeping_orders)
    await exchange.set_risk(limit(GROUP, "count", 1))
    maker, newcomer = await connect(exchange, "MM", "NEW")
    await trade(maker, newcomer, 1)
    bid = await newcomer.buy(1, CALL, "0.50")
    await exchange.restart(keeping_orders.replace('["MM", "PEER"]', '["MM", "NEW"]'))
    await bid.expect(cancelled(reason="+"))
    await is_locked_out(newcomer, "+")
    await exchange.restart(CONFIG.replace("DESK", "ROOM"))
    assert await exchange.http("GET", "/risk") == {"counters": [], "lockouts": []}
    await may_enter(maker, CALL)
