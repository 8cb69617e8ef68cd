"""5.34(c)(4)(A) and (B)(ii): what is counted, where, and for how long."""

import pytest

from lasalle.testing import cancelled, filled
from tests.engine.risk.floor import (
    CALL,
    CLASS,
    CONFIG,
    EFID,
    ELSEWHERE,
    LETTERS,
    PUT,
    SCOPES,
    connect,
    is_locked_out,
    limit,
    may_enter,
    trade,
    used,
)

pytestmark = pytest.mark.exchange(CONFIG)

# Fills of 30, 30, 19 and 1 at 2.00, against orders of 200. The first has left a one-second interval.
REACHED = {
    "volume": ("i", 50, 80),
    "notional": ("ii", 100, 160),
    "count": ("iii", 3, 4),
    "percentage": ("iv", 25, 40),
}


@pytest.mark.parametrize("interval_ms", [1000, None])
@pytest.mark.parametrize("scope", SCOPES)
@pytest.mark.parametrize("measure", REACHED)
async def test_A_each_measure_in_each_scope_and_window(mirror, measure, scope, interval_ms):
    mirror.around("2.00")
    paragraph, in_interval, all_day = REACHED[measure]
    size = in_interval if interval_ms else all_day
    await mirror.set_risk(limit(SCOPES[scope], measure, size, interval_ms=interval_ms))
    # The second order is as far off as the scope reaches, and the outsider's is just beyond it.
    partner, series = {"class": ("MM-2", PUT), "efid": ("MM-2", ELSEWHERE), "group": ("PEER", ELSEWHERE)}[
        scope
    ]
    outside = {"class": "MM-BULK", "efid": "PEER", "group": "RIVAL"}[scope]
    maker, partner, outsider, taker = await connect(mirror, "MM", partner, outside, "TAKER")
    first, second = await maker.sell(200, CALL, "2.00"), await partner.sell(200, series, "2.00")

    await taker.buy(30, CALL, "2.00")
    await mirror.advance(1)
    await taker.buy(30, CALL, "2.00")
    await mirror.advance(us=999_999)
    spared = await outsider.sell(101, ELSEWHERE.replace("C001", "P001"), "2.00")
    await taker.buy(100, ELSEWHERE.replace("C001", "P001"), "2.00")
    await taker.buy(19, series, "2.00")
    await first.expect(filled(30), filled(30))

    await taker.buy(1, series, "2.00")
    window = "in 1000 ms" if interval_ms else "for the day"
    text = f"{measure} of {size} reached the limit of {size} {window}"
    pulled = cancelled(reason=LETTERS[scope], rule=f"5.34(c)(4)(A)({paragraph})", text=text)
    await first.expect(pulled)
    await second.expect(filled(19), filled(1), pulled)
    await spared.expect(filled(100))


@pytest.mark.parametrize("interval_ms", [1000, None])
@pytest.mark.parametrize("scope", SCOPES)
async def test_A_v_risk_trips_in_each_scope_and_window(exchange, scope, interval_ms):
    size = 2 if interval_ms else 3
    await exchange.set_risk(
        limit(CLASS, "volume", 5), limit(SCOPES[scope], "trips", size, interval_ms=interval_ms)
    )
    maker, taker = await connect(exchange, "MM", "TAKER")
    for wait_us in (1_000_000, 999_999):
        await trade(maker, taker, 5)
        await exchange.advance(us=wait_us)
        await may_enter(maker, risk_reset="S")
    assert (await used(exchange))["trips"] == str(size - 1)

    await trade(maker, taker, 5)
    trips = (await exchange.http("GET", "/risk"))["counters"]
    assert [(each["used"], each["tripped"]) for each in trips if each["measure"] == "trips"] == [
        (str(size), True)
    ]
    if scope != "class":
        await is_locked_out(maker, LETTERS[scope], ELSEWHERE, f"trips of {size} reached the limit of {size}")


async def test_A_v_a_trip_counts_in_its_own_scope_and_wider_ones_only(exchange):
    watching = [limit(scope, "trips", 9) for scope in SCOPES.values()]
    tripping = [
        limit({"efid": "MM", "class": "ABC"}, "count", 1),
        limit(EFID, "count", 2),
        limit({"efid": "PEER"}, "count", 1),
        limit(SCOPES["group"], "count", 3),
    ]
    await exchange.set_risk(*watching, *tripping)
    maker, peer, taker = await connect(exchange, "MM", "PEER", "TAKER")
    for seller, symbol in ((maker, ELSEWHERE), (maker, CALL), (peer, CALL)):
        await trade(seller, taker, 1, symbol)
    counters = (await exchange.http("GET", "/risk"))["counters"]
    trips = {(each["group"], each["class"]): each["used"] for each in counters if each["measure"] == "trips"}
    assert trips == {(None, "XYZ"): "0", (None, None): "2", ("DESK", None): "4"}


async def test_A_v_each_limit_reached_is_one_trip_however_far_it_is_passed(exchange):
    await exchange.set_risk(limit(CLASS, "volume", 1), limit(CLASS, "count", 2), limit(EFID, "trips", 3))
    maker, taker = await connect(exchange, "MM", "TAKER")
    for _ in range(4):
        await maker.sell(1, CALL, "1.00")
    await taker.buy(4, CALL, "1.00")
    assert await used(exchange) == {"volume": "4", "count": "4", "trips": "2"}


async def test_A_a_star_counts_each_class_on_its_own(exchange):
    await exchange.set_risk(limit({"efid": "MM", "class": "*"}, "volume", 10))
    maker, taker = await connect(exchange, "MM", "TAKER")
    await trade(maker, taker, 9)
    await trade(maker, taker, 9, ELSEWHERE)
    await trade(maker, taker, 1, ELSEWHERE)
    await is_locked_out(maker, "s", ELSEWHERE)
    await may_enter(maker)


async def test_A_taking_routing_and_trading_with_oneself_all_count(mirror):
    await mirror.set_risk(limit(EFID, "volume", 1000))
    maker, other_port, rival = await connect(mirror, "MM", "MM-2", "RIVAL")
    await trade(rival, maker, 100)
    await trade(other_port, maker, 10)  # once for each side
    await mirror.away(CALL, "0.90", "1.00")
    await (await maker.buy(1, CALL, "1.00")).expect(filled(1, "1.00"))
    assert await used(mirror) == {"volume": "121"}


async def test_A_iv_percentages_add_over_both_sides_and_every_series(mirror):
    await mirror.set_risk(limit(CLASS, "percentage", 150))
    maker, taker = await connect(mirror, "MM-BULK", "TAKER")
    await maker.mass_quote({CALL: ((100, "0.90"), (50, "1.00")), PUT: (None, (20, "1.10"))})
    await taker.sell(40, CALL, "0.90")
    await taker.buy(25, CALL, "1.00")
    await taker.buy(11, PUT, "1.10")
    assert await used(mirror) == {"percentage": "145"}
    await taker.buy(1, PUT, "1.10")
    assert [await mirror.bids(CALL), await mirror.asks(CALL), await mirror.asks(PUT)] == [[], [], []]


async def test_A_iv_divides_by_all_that_the_efid_has_outstanding_on_that_side(mirror):
    await mirror.set_risk(limit(CLASS, "percentage", 100))
    maker, other_port, peer, taker = await connect(mirror, "MM", "MM-2", "PEER", "TAKER")
    await maker.sell(1, CALL, "1.00")
    behind = await other_port.sell(99, CALL, "1.01")
    for elsewhere in (maker.buy(7, CALL, "0.90"), maker.sell(7, PUT, "1.00"), peer.sell(7, CALL, "1.05")):
        await elsewhere
    await taker.buy(1, CALL, "1.00")
    assert await used(mirror) == {"percentage": "1"}
    await behind.replace(50)
    await (await maker.sell(25, CALL, "1.02")).cancel()
    await taker.buy(49, CALL, "1.01")
    assert await used(mirror) == {"percentage": "99"}
    await may_enter(maker)
    await taker.buy(1, CALL, "1.01")
    await is_locked_out(maker, "s")


async def test_A_iv_divides_by_the_size_as_last_entered(exchange):
    await exchange.set_risk(limit(CLASS, "percentage", 1000))
    maker, quoter, taker = await connect(exchange, "MM", "MM-BULK", "TAKER")
    offer = await maker.sell(100, CALL, "1.00")
    await taker.buy(10, CALL, "1.00")  # 10%
    await taker.buy(10, CALL, "1.00")  # 10%, not a ninth
    await offer.replace(50)
    await taker.buy(10, CALL, "1.00")  # 20%
    assert await used(exchange) == {"percentage": "40"}
    await quoter.quote(PUT, ask=(100, "1.00"))
    await taker.buy(1, PUT, "1.00")  # 1%
    await quoter.quote(PUT, ask=(4, "1.00"))
    await taker.buy(1, PUT, "1.00")  # 25%
    assert await used(exchange) == {"percentage": "66"}


async def test_A_iv_a_half_a_third_and_a_sixth_make_exactly_100(exchange):
    await exchange.set_risk(limit(CLASS, "percentage", 100), limit(EFID, "percentage", "100.01"))
    maker, taker = await connect(exchange, "MM", "TAKER")
    for size in (2, 3, 6):
        offer = await maker.sell(size, CALL, "1.00")
        await taker.buy(1, CALL, "1.00")
        await offer.cancel()
    await is_locked_out(maker, "s", text="percentage of 100 reached")
    await may_enter(maker, ELSEWHERE)


@pytest.mark.parametrize("scope", SCOPES)
async def test_B_ii_volume_is_weighted_by_contra_capacity(mirror, scope):
    await mirror.set_risk(limit(SCOPES[scope], "volume", 100, contra_percent={"C": 20, "B": 0}))
    maker, taker = await connect(mirror, "MM", "TAKER")
    offer = await maker.sell(1000, CALL, "1.00")
    for size, capacity in ((200, "C"), (50, "M"), (300, "B"), (49, "C")):
        await taker.buy(size, CALL, "1.00", capacity=capacity)
    assert await used(mirror) == {"volume": "99.8"}
    await offer.expect(filled(200), filled(50), filled(300), filled(49))
    await taker.buy(1, CALL, "1.00", capacity="C")
    await offer.expect(filled(1), cancelled(reason=LETTERS[scope], CumQty=600))


async def test_B_ii_weighs_the_count_exactly_and_no_other_measure(exchange):
    weighted = limit(CLASS, "count", 1, interval_ms=1000, contra_percent={"C": "33.33"})
    await exchange.set_risk(weighted, limit(CLASS, "volume", 99), limit(CLASS, "notional", 99))
    maker, taker = await connect(exchange, "MM", "TAKER")
    for _ in range(3):
        await trade(maker, taker, 5, price="1.05", capacity="C")
    assert await used(exchange) == {"count": "0.9999", "volume": "15", "notional": "15.75"}
    await trade(maker, taker, 5, capacity="C")
    await is_locked_out(maker, "s", text="count of 1.3332 reached")


async def test_B_i_the_opening_is_not_among_the_auctions_left_out(exchange):
    await exchange.set_risk(limit(CLASS, "volume", 10, count_auctions=False))
    maker, taker = await connect(exchange, "MM", "TAKER")
    await exchange.phase("XYZ", "queuing")
    await exchange.away(CALL, "0.95", "1.05")
    offer = await maker.sell(15, CALL, "1.00")
    await taker.buy(10, CALL, "1.00")
    await exchange.phase("XYZ", "open")
    await offer.expect(filled(10, "1.00"), cancelled(reason="s"))


async def test_A_absolute_limits_are_for_one_trading_day(exchange):
    await exchange.set_risk(limit(EFID, "volume", 10), limit(CLASS, "count", 2))
    maker, taker = await connect(exchange, "MM", "TAKER")
    await trade(maker, taker, 8)
    await trade(maker, taker, 1)
    await is_locked_out(maker, "s")
    await exchange.roll_day()
    assert await used(exchange) == {"volume": "0", "count": "0"}
    await trade(maker, taker, 9)
    await may_enter(maker)
