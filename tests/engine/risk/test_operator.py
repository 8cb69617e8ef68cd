"""Limits from a file and over HTTP, live counters, and the operator's reset."""

import pytest

from lasalle.testing import ExchangeError, cancelled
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

pytestmark = pytest.mark.exchange(CONFIG)


async def test_limits_come_from_the_configuration_and_a_csv(start_exchange, tmp_path):
    (tmp_path / "risk.csv").write_text("efid,class,measure,limit,contra_percent\nMM,XYZ,volume,5,C=50\n")
    tables = (
        '[exchange]\nrisk_file = "risk.csv"\n[[risk]]\ngroup = "DESK"\nmeasure = "notional"\nlimit = 20.5'
    )
    (tmp_path / "exchange.toml").write_text(tables + CONFIG)
    exchange = await start_exchange(tmp_path / "exchange.toml")
    assert await exchange.http("GET", "/risk/limits") == [
        limit(GROUP, "notional", "20.5", count_auctions=True, contra_percent={}),
        limit(CLASS, "volume", 5, count_auctions=True, contra_percent={"C": 50}),
    ]
    maker, taker = await connect(exchange, "MM", "TAKER")
    await trade(maker, taker, 10, capacity="C")
    await is_locked_out(maker, "s")


async def test_counters_show_how_near_each_limit_is(exchange):
    await exchange.set_risk(
        limit(GROUP, "notional", 1000),
        limit({"efid": "MM", "class": "*"}, "volume", 30, interval_ms=500),
        limit({"efid": "RIVAL"}, "count", 7),
    )
    maker, taker = await connect(exchange, "MM", "TAKER")
    await trade(maker, taker, 10)
    await exchange.advance(ms=1)
    await trade(maker, taker, 10)
    await trade(maker, taker, 3, ELSEWHERE)

    async def gauges(query=""):
        counters = (await exchange.http("GET", f"/risk{query}"))["counters"]
        return [
            (each["efid"] or each["group"], each["class"], each["used"], each["percent"]) for each in counters
        ]

    rest = [("MM", "ABC", "3", 10), ("DESK", None, "23", 2.3), ("RIVAL", None, "0", 0)]
    assert await gauges() == [("MM", "XYZ", "20", 66.66), *rest]
    await exchange.advance(ms=499)
    assert await gauges("?limit=1") == [("MM", "XYZ", "10", 33.33)]
    assert await gauges("?efid=PEER") == [("DESK", None, "23", 2.3)]


async def test_a_limit_keeps_its_count_when_resized_and_trips_if_lowered_to_it(exchange):
    await exchange.set_risk(limit(CLASS, "volume", 10), limit(CLASS, "count", 10))
    maker, taker = await connect(exchange, "MM", "TAKER")
    await trade(maker, taker, 9)
    await exchange.set_risk(limit(CLASS, "volume", 20), limit(CLASS, "count", 10, interval_ms=5))
    assert await used(exchange) == {"volume": "9", "count": "0"}
    await trade(maker, taker, 9)
    bid = await maker.buy(1, CALL, "0.50")
    await exchange.set_risk(limit(CLASS, "volume", 50), limit(CLASS, "volume", 18))
    await bid.expect(cancelled(text="volume of 18 reached the limit of 18"))
    await exchange.set_risk()
    assert await exchange.http("GET", "/risk") == {
        "counters": [],
        "lockouts": [
            CLASS
            | {"group": None, "custom_group": None, "self_imposed": False}
            | {"since": "2026-01-05T15:00:00.000000Z", "text": (await bid.reports())[-1]["Text"]}
        ],
    }


async def test_the_operator_resets_a_class_an_efid_or_a_group(exchange):
    await exchange.set_risk(limit({"efid": "MM", "class": "*"}, "count", 1), limit(GROUP, "volume", 2))
    maker, taker = await connect(exchange, "MM", "TAKER")
    await trade(maker, taker, 1)
    await trade(maker, taker, 1, ELSEWHERE)
    await maker.mass_cancel("FML", tags={7698: [{7699: 1}, {7699: 2}]})

    async def left_after(scope):
        lockouts = (await exchange.http("POST", "/risk/reset", scope))["lockouts"]
        return {each["group"] or each["class"] or each["custom_group"] for each in lockouts}

    assert await left_after({"efid": "MM", "class": "abc"}) == {"DESK", "XYZ", 1, 2}
    assert await left_after({"efid": "MM", "custom_group": 2}) == {"DESK", "XYZ", 1}
    assert await left_after(EFID) == {"DESK"}
    assert await used(exchange) == {"count": "0", "volume": "2"}
    assert await left_after(GROUP) == set()
    await may_enter(maker)


async def test_a_senseless_limit_is_refused_with_its_place_and_cause(exchange):
    good = limit(EFID, "volume", 5)
    await exchange.set_risk(good)
    before = await exchange.http("GET", "/risk/limits")
    for bad, cause in [
        (good | {"contra_percent": {"C": 101}}, r"1\.contra_percent\.C: .* 100"),
        (
            limit(EFID, "notional", 5, contra_percent={"C": 20}),
            r"1\.contra_percent: .*only to volume and count",
        ),
        (limit(EFID, "trips", 5, count_auctions=False), r"1\.count_auctions: .*only to volume and count"),
        (limit({"group": "DSK"}, "volume", 5), r'1\.group: .*did you mean "DESK"'),
        (good | {"class": "XZY"}, r'1\.class: .*did you mean "XYZ"'),
        (good | {"limit": 0}, r"1\.limit: .* 0"),
        (good | GROUP, "1: .*either efid or group"),
    ]:
        with pytest.raises(ExchangeError, match=cause) as refusal:
            await exchange.set_risk(good | {"limit": 6}, bad)
        assert refusal.value.status == 422
    assert await exchange.http("GET", "/risk/limits") == before


async def test_a_senseless_reset_is_refused(exchange):
    for scope, cause in [
        ({}, "either efid or group"),
        ({"group": "DSK"}, 'did you mean "DESK"'),
        (GROUP | {"class": "XYZ"}, "at most one of"),
        (EFID | {"class": "*"}, "leave class out"),
    ]:
        with pytest.raises(ExchangeError, match=cause):
            await exchange.http("POST", "/risk/reset", scope)
