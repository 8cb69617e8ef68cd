"""5.34(c)(4)(G) and (c)(6): mass cancel, purge and self-imposed lockouts."""

import pytest

from lasalle.engine.commands import MassCancel, RiskReset
from lasalle.engine.events import Refused
from lasalle.engine.exchange import Exchange
from lasalle.engine.settings import ExchangeSettings
from lasalle.testing import cancel_rejected, cancelled, message, replaced
from tests.engine.risk.floor import CALL, CONFIG, ELSEWHERE, PUT, connect, is_locked_out, may_enter

pytestmark = pytest.mark.exchange(CONFIG)


def summary(count, locked_out="N"):
    return message("8", ExecType="M", CancelledOrderCount=count, MassCancelLockOut=locked_out)


@pytest.mark.parametrize(
    ("instruction", "terms", "gone"),
    [
        ("A", {}, "day gtc elsewhere three four"),
        ("F", {}, "day gtc elsewhere three four port"),
        ("A", {"root": "ABC"}, "elsewhere"),
        ("F", {"root": "XYZ"}, "day gtc three four port"),
        ("FMNBP", {}, "day elsewhere three four port"),
        ("F", {"tags": {7699: 3}}, "three port"),
        ("A", {"tags": {7698: [{7699: 3}, {7699: 4}]}}, "three four"),
    ],
)
async def test_G_cancels_what_it_names_and_nothing_else(exchange, instruction, terms, gone):
    maker, other_port, peer = await connect(exchange, "MM", "MM-2", "PEER")
    orders = {
        "day": await maker.buy(1, CALL, "1.00"),
        "gtc": await maker.sell(1, CALL, "1.10", tif="gtc"),
        "elsewhere": await maker.buy(1, ELSEWHERE, "1.00"),
        "three": await maker.buy(1, CALL, "1.00", tags={7699: 3}),
        "four": await maker.buy(1, PUT, "1.00", stop="1.50", tags={7699: 4}),
        "port": await other_port.buy(1, CALL, "1.00", tags={7699: 3}),
        "peer": await peer.buy(1, CALL, "1.00", tags={7699: 3}),
    }
    await maker.mass_cancel(instruction, **terms)
    for name, order in orders.items():
        await order.expect(*([cancelled(reason="U", rule="5.34(c)(6)")] if name in gone.split() else []))
    await may_enter(maker)


@pytest.mark.parametrize(
    ("letter", "answers"),
    [("M", [cancelled(), cancelled()]), ("S", [summary(3)]), ("B", [cancelled(), cancelled(), summary(3)])],
)
async def test_G_answers_for_each_order_in_sum_or_both(exchange, letter, answers):
    maker, quoter = await connect(exchange, "MM", "MM-BULK")
    await maker.buy(1, CALL, "1.00")
    await maker.buy(1, CALL, "0.99")
    await quoter.quote(CALL, bid=(1, "0.98"))
    await maker.mass_cancel(f"F{letter}")
    await maker.expect(*answers)
    assert await exchange.bids(CALL) == []


@pytest.mark.parametrize(
    ("terms", "letter", "reset", "free"),
    [
        ({}, "f", "E", None),
        ({"root": "XYZ"}, "s", "T", (ELSEWHERE, 3)),
        ({"tags": {7699: 3}}, "f", "C", (CALL, 4)),
    ],
)
async def test_G_a_lockout_holds_on_every_port_until_its_own_reset(exchange, terms, letter, reset, free):
    maker, other_port, peer = await connect(exchange, "MM", "MM-2", "PEER")
    await maker.mass_cancel("FSL", **terms)
    await maker.expect(summary(0, "Y"))
    await exchange.roll_day()
    others = "ETC".replace(reset, "")
    await is_locked_out(other_port, letter, text="at its own request", tags={7699: 3}, risk_reset=others)
    await may_enter(peer, tags={7699: 3})
    if free:
        await may_enter(maker, free[0], tags={7699: free[1]})
    await may_enter(other_port, tags={7699: 3}, risk_reset=reset)


async def test_G_an_order_kept_through_a_lockout_may_shrink_or_go_but_not_grow(exchange):
    maker = await exchange.connect("MM")
    order = await maker.buy(10, CALL, "1.00", tif="gtc")
    await maker.mass_cancel("FMLBP")
    await order.replace(5)
    await order.replace(20)
    await order.cancel()
    await order.expect(replaced(), cancel_rejected(reason="f"), cancelled())


async def test_G_ten_identical_requests_a_second(exchange):
    maker = await exchange.connect("MM")
    for _ in range(10):
        await maker.mass_cancel("AS")
    await exchange.advance(us=999_999)
    await maker.mass_cancel("AS")
    await maker.mass_cancel("AS", root="XYZ")
    await exchange.advance(us=1)
    await maker.mass_cancel("AS")
    await maker.expect(*[summary(0)] * 10, cancel_rejected(reason="K"), summary(0), summary(0))


async def test_G_only_a_purge_takes_an_id_without_a_summary(exchange):
    maker = await exchange.connect("MM")
    await maker.buy(1, CALL, "1.00")
    await maker.mass_cancel("AM", tags={7695: "ONE"})
    await maker.mass_cancel("FM", tags={7695: "TWO"})
    await maker.expect(cancel_rejected(MassCancelID="ONE"), cancelled())


@pytest.mark.parametrize("victim", ["MM", "UNLISTED"])
@pytest.mark.parametrize("name", ["RIVAL", "PEER", "STRANGER"])
async def test_G_a_firm_cannot_cancel_or_lock_out_another(exchange, victim, name):
    maker, other = await connect(exchange, victim, name)
    order = await maker.buy(1, CALL, "1.00")
    await other.mass_cancel("FSL", efid=victim)
    await other.mass_cancel("AS", efid=victim)
    await other.mass_cancel("FSL")
    await other.expect(cancel_rejected(reason="A"), summary(0), summary(0, "Y"))
    await order.expect()
    await may_enter(maker)


def test_a_port_holds_at_most_ten_thousand_lockouts():
    engine = Exchange(ExchangeSettings([]), 0)

    def is_refused(port, custom_groups):
        command = MassCancel(port, "", [port], True)
        command.locks_out, command.custom_groups = True, list(custom_groups)
        return any(isinstance(event, Refused) for event in engine.handle(command, 0))

    assert not is_refused("A", range(1, 10_001))
    assert [is_refused("A", [10_001]), is_refused("A", [7]), is_refused("B", [1])] == [True, False, False]
    engine.handle(RiskReset("A", "A", "C", custom_group=7), 0)
    assert not is_refused("A", [10_001])


async def test_G_a_root_in_the_wrong_letter_case_is_refused(exchange):
    (maker,) = await connect(exchange, "MM")
    await maker.mass_cancel("FSL", root="xyz")
    await maker.expect(cancel_rejected(text="did you mean XYZ?"))
