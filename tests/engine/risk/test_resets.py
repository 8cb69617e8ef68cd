"""5.34(c)(4)(E): RiskReset(7692), its letters, its permissions and its pace."""

import pytest

from lasalle.testing import accepted, rejected
from tests.engine.risk.floor import (
    CALL,
    CLASS,
    CONFIG,
    EFID,
    ELSEWHERE,
    GROUP,
    LETTERS,
    SCOPES,
    connect,
    is_locked_out,
    limit,
    may_enter,
    trade,
    used,
)

pytestmark = pytest.mark.exchange(CONFIG)


@pytest.mark.parametrize(
    ("scope", "own", "others"), [("class", "S", "FGC"), ("efid", "F", "SGC"), ("group", "G", "SFC")]
)
async def test_E_a_reset_lifts_and_zeroes_its_own_level_only(exchange, scope, own, others):
    await exchange.set_risk(limit(SCOPES[scope], "volume", 10), limit(SCOPES[scope], "count", 5))
    maker, taker = await connect(exchange, "MM", "TAKER")
    await trade(maker, taker, 10)
    for letters in (others, "TE"):
        await is_locked_out(maker, LETTERS[scope], risk_reset=letters)
        await exchange.advance(ms=100)
    assert await used(exchange) == {"volume": "10", "count": "1"}
    await may_enter(maker, risk_reset=own)
    assert await used(exchange) == {"volume": "0", "count": "0"}
    await trade(maker, taker, 10)
    await is_locked_out(maker, LETTERS[scope])


async def test_E_letters_combine_and_the_widest_lockout_answers(exchange):
    await exchange.set_risk(limit(CLASS, "count", 1), limit(EFID, "volume", 1), limit(GROUP, "notional", 1))
    maker, taker = await connect(exchange, "MM", "TAKER")
    await trade(maker, taker, 1)
    await is_locked_out(maker, "+")
    await is_locked_out(maker, "f", risk_reset="G")
    await may_enter(maker, risk_reset="SF")


async def test_E_a_class_reset_is_for_the_class_of_its_order(exchange):
    await exchange.set_risk(limit({"efid": "MM", "class": "*"}, "count", 1))
    maker, other_port, taker = await connect(exchange, "MM", "MM-2", "TAKER")
    await trade(maker, taker, 1)
    await trade(maker, taker, 1, ELSEWHERE)
    await may_enter(other_port, ELSEWHERE, risk_reset="S")
    await may_enter(maker, ELSEWHERE)
    await is_locked_out(maker, "s")


@pytest.mark.parametrize(
    ("scope", "root", "letters", "volume"),
    [(CLASS, "XYZ", "T", "9"), (CLASS, "XYZ", "TS", "0"), (EFID, None, "E", "9"), (EFID, None, "FE", "0")],
)
async def test_E_T_and_E_lift_a_self_imposed_lockout_and_keep_the_count(
    exchange, scope, root, letters, volume
):
    await exchange.set_risk(limit(scope, "volume", 10))
    maker, taker = await connect(exchange, "MM", "TAKER")
    await trade(maker, taker, 9)
    await maker.mass_cancel("FML", root=root)
    await may_enter(maker, risk_reset=letters)
    assert await used(exchange) == {"volume": volume}


async def test_E_trips_clear_with_their_efid_and_in_a_class_once_they_have_tripped(exchange):
    await exchange.set_risk(limit(CLASS, "count", 1), limit(CLASS, "trips", 2), limit(EFID, "trips", 9))
    maker, taker = await connect(exchange, "MM", "TAKER")
    seen = []
    for letters in ("S", "S", "SF"):
        await trade(maker, taker, 1)
        await may_enter(maker, risk_reset=letters)
        await exchange.advance(ms=100)
        counters = (await exchange.http("GET", "/risk"))["counters"]
        seen.append({each["class"]: each["used"] for each in counters if each["measure"] == "trips"})
    assert seen == [{"XYZ": "1", None: "1"}, {"XYZ": "0", None: "2"}, {"XYZ": "1", None: "0"}]


async def test_E_a_port_gets_one_reset_of_a_target_every_100_ms(exchange):
    await exchange.set_risk(limit(CLASS, "count", 1))
    maker, other_port, taker = await connect(exchange, "MM", "MM-2", "TAKER")
    await may_enter(maker, risk_reset="S")
    await trade(maker, taker, 1)
    await exchange.advance(us=99_999)
    await is_locked_out(maker, "s", text="a reset within 100 ms of the last was ignored", risk_reset="S")
    await exchange.advance(us=1)
    await may_enter(maker, risk_reset="S")
    await trade(maker, taker, 1)
    await may_enter(other_port, risk_reset="S")


async def test_E_a_reset_of_another_target_does_not_wait(start_exchange):
    exchange = await start_exchange({"port": [{"comp_id": "MM", "extra_efids": ["OTHER"]}]})
    maker = await exchange.connect("MM")
    targets = [  # The lockout's tags, and the order that resets it.
        ({55: "XYZ"}, CALL, "T", {}),
        ({55: "ABC"}, "ABC300118C00100000", "T", {}),
        ({55: "XYZ", 115: "OTHER"}, CALL, "T", {115: "OTHER"}),
        ({7699: 1}, "ACME", "C", {7699: 1}),
        ({7699: 2}, "ACME", "C", {7699: 2}),
    ]
    for outcome in (accepted(), rejected(text="was ignored")):
        for lockout, symbol, letter, tags in targets:
            await maker.mass_cancel("FML", tags=lockout)
            await (await maker.buy(1, symbol, "0.50", risk_reset=letter, tags=tags)).expect(outcome)


@pytest.mark.parametrize(("scope", "letter"), [("efid", "F"), ("group", "G")])
async def test_E_wider_resets_need_the_ports_permission(exchange, scope, letter):
    await exchange.set_risk(limit(SCOPES[scope], "count", 1))
    maker, taker = await connect(exchange, "MM-2", "TAKER")
    await trade(maker, taker, 1)
    await (await maker.buy(1, CALL, "0.50", risk_reset=letter)).expect(rejected(text=f'needs "{scope}"'))
    await is_locked_out(maker, LETTERS[scope])


@pytest.mark.parametrize("victim", ["MM", "UNLISTED"])
async def test_E_a_firm_cannot_reset_another(exchange, victim):
    await exchange.set_risk(limit({"efid": victim, "class": "XYZ"}, "count", 1), limit(GROUP, "count", 1))
    maker, rival = await connect(exchange, victim, "RIVAL")
    await trade(maker, rival, 1)
    before = await exchange.http("GET", "/risk")
    await (await rival.buy(1, CALL, "0.50", efid=victim, risk_reset="SFG")).expect(rejected(reason="A"))
    await (await rival.buy(1, CALL, "0.50", risk_reset="SFG")).expect(accepted())
    assert before["lockouts"]
    assert await exchange.http("GET", "/risk") == before


@pytest.mark.parametrize("name", ["RIVAL", "UNLISTED"])
async def test_a_firm_cannot_trade_under_a_listed_ports_efid(exchange, name):
    client = await exchange.connect(name)
    order = await client.buy(1, CALL, "1.00", efid="MM")
    await order.expect(rejected(text="may not trade under EFID MM"))
