"""Both ways: a sound client passes every step, and each step fails a client with its defect."""

from pathlib import Path

import pytest

from lasalle.gateway.certify import syllabus
from lasalle.gateway.settings import SettingsError
from tests.gateway.certify.sitting import TRIALS, named, sit


def failures(examination):
    return "\n\n".join(result.failure for result in examination.results() if result.failure)


@pytest.mark.parametrize(
    "habits",
    [
        {"fix": "4.2", "cboe": True, "config": "strict = true\n[exchange]\ncomp_ids = ['BATS', 'CBOE']"},
        {"fix": "4.2", "resets": True, "clock": "real"},
        {
            "fix": "4.3",
            "config": "[exchange]\naccept_unlisted = false\n[[port]]\ncomp_id = 'FIRM'\nefid = 'ABCD'",
        },
        {"fix": "5.0SP2", "cboe": True, "resets": True, "heartbeat": 0},
    ],
    ids=lambda habits: habits["fix"],
)
async def test_a_sound_client_passes_every_step(habits):
    examination = await sit(TRIALS, **habits)
    assert examination.passed, failures(examination)
    assert "heartbeats were not judged" in examination.board.steps[1].detail


async def test_a_short_heartbeat_interval_is_judged():
    examination = await sit(named("Heartbeats"), heartbeat=1)
    assert (examination.passed, examination.board.steps[0].detail) == (True, "")


async def test_a_gap_fill_needs_no_orig_sending_time():
    examination = await sit(named("A gap in its numbers"), "sends no OrigSendingTime")
    assert examination.passed, failures(examination)


# The step, the defect, what the failure says, and how the client is set up.
DEFECTS = [
    ("Logon", "wrong target", "TargetCompID(56) must be CBOE", {}),
    ("Heartbeats", "ignores test requests", "a Heartbeat(0) with TestReqID(112)=certify-1", {}),
    ("Heartbeats", "drops the TestReqID", "a Heartbeat(0) with TestReqID(112)=certify-1", {}),
    ("Heartbeats", "sends no heartbeats", "a Heartbeat(0) that nobody asked for", {"heartbeat": 1}),
    ("A gap in our numbers", "ignores gaps", "a ResendRequest(2) from 2, as we skipped 2 to 4", {}),
    ("A gap in our numbers", "asks from the wrong number", "sent ResendRequest(2) BeginSeqNo(7)=5", {}),
    ("A gap in its numbers", "ignores resend requests", "GapFillFlag(123)=Y and MsgSeqNum(34) 2", {}),
    ("A gap in its numbers", "fills a gap without PossDupFlag", "expected PossDupFlag(43)=Y", {}),
    ("A gap in its numbers", "resends without PossDupFlag", "expected PossDupFlag(43)=Y", {}),
    ("A dropped connection", "never reconnects", "a Logon(A) from FIRM", {}),
    ("A dropped connection", "forgets its numbers", "too low, expecting 2 but received 1", {}),
    ("Logout", "does not answer a logout", "a Logout(5) in answer to ours", {}),
    ("An order and its cancel", "cancels by the wrong ID", "it does not name that order", {}),
    ("An order and its cancel", "mixes up puts and calls", "it is for CERT300118P00101000", {}),
    ("A replace", "keeps the old ClOrdID", "our answer was OrderCancelReject(9)", {}),
    ("Partial fills", "adds up CumQty", "OrderQty(38) is 10, not 7", {}),
    ("Partial fills", "takes a partial fill for the end", "expected a cancel of order", {}),
    ("A cancel that comes too late", "takes its cancel for done", "an order to sell 10 at 2.00", {}),
    ("An unsolicited cancel", "ignores unsolicited cancels", "received OrderCancelRequest(F)", {}),
    ("A bust", "ignores busts", "OrderQty(38) is 10, not 6", {}),
    ("A bust", "reopens a busted order", "received OrderCancelRequest(F)", {"fix": "4.4"}),
    ("A bust", "rejects busts", "the client sent BusinessMessageReject(j)", {"cboe": True}),
    ("A report that comes twice", "counts duplicates", "OrderQty(38) is 8, not 4", {}),
    ("Fills while it is away", "misses fills while away", "OrderQty(38) is 1, not 8", {}),
    ("Fills while it is away", "asks for no status", "OrderQty(38) is 1, not 8", {"resets": True}),
    ("A drill-through restatement", "takes a restatement for the end", "expected a cancel of order", {}),
    ("A halt", "ignores unsolicited cancels", "it does not name that order", {}),
    ("A lockout and its reset", "ignores rejects", "it does not name that order", {}),
    ("A lockout and its reset", "cannot send RiskReset", "RiskReset(7692) is absent, not S", {}),
    ("An auction response in time", "responds late", "none came within 1 s", {}),
    ("An auction response in time", "leaves out the auction's ID", "AuctionId(9370) is absent", {}),
]


@pytest.mark.parametrize(("step", "defect", "words", "habits"), DEFECTS, ids=[each[1] for each in DEFECTS])
async def test_a_defect_fails_its_step(step, defect, words, habits):
    examination = await sit(named(step), defect, wait=0.7, **habits)
    [result] = examination.results()
    assert not examination.passed
    assert result.failure.startswith(f"{step}: expected ")
    assert words in result.failure


def test_every_step_has_a_defect_that_fails_it():
    assert {step for step, *_ in DEFECTS} == {trial.scenario.name for trial in TRIALS}
    assert syllabus.groups_of(TRIALS) == ["session", "orders", "recovery", "protections", "risk", "auctions"]


async def test_a_failure_shows_the_messages_and_does_not_spread():
    examination = await sit(named("An unsolicited cancel", "Partial fills"), "ignores unsolicited cancels")
    assert [step.status for step in examination.board.steps] == ["failed", "passed"]
    assert "client #3 NewOrderSingle(D)" in examination.results()[0].failure


async def test_no_step_is_run_for_a_client_that_is_not_there():
    examination = await sit(named("Logon", "Logout"), "wrong target", wait=0.1)
    assert [(result.ran, bool(result.failure)) for result in examination.results()] == [
        (True, True),
        (False, True),
    ]


async def test_a_users_own_step_is_played():
    own = syllabus.read([Path(__file__).parents[3] / "examples" / "certify_steps.yaml"])[len(TRIALS) :]
    assert syllabus.groups_of(own) == ["ours"]
    assert failures(await sit(own)) == ""
    assert not (await sit(own, "cancels by the wrong ID")).passed


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("steps: [{examine: pulse}]", "examine"),
        ("steps: [{restart: crash}]", '"restart" is not a step'),
        ("seed: 3\nsteps: [{examine: logon}]", "seed is for the whole run"),
        ("steps: [{buy: 1 A at 1, by: T, expect: accepted}]", "asks nothing of the client"),
        ("steps: [{buy: 1 A at 1, by: T, as: x}, {ask_cancel: x}]", "x is not an order that the client was"),
        ("steps: [{ask_buy: 1 A at 1, as: x}, {cancel: x}]", "x is not an order that we sent"),
        (
            "steps: [{ask_close_out: A, price: 1, bought: 1, open: [x]}]",
            "x is not an order that the client was",
        ),
    ],
)
def test_a_faulty_step_is_refused_with_its_line(tmp_path, text, words):
    (tmp_path / "own.yaml").write_text(text)
    with pytest.raises(SettingsError, match=rf"own\.yaml:\d: .*{words}"):
        syllabus.read([tmp_path])
