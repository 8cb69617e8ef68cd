"""The moves that try the candidate's FIX engine. None needs an order or a person."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Annotated, Literal

from lasalle.gateway.certify.bench import Bench, Move
from lasalle.gateway.certify.wire import require_poss_dup, sent_by
from lasalle.gateway.fix.session import GRACE, LOGOUT_WAIT
from lasalle.gateway.fix.values import SECOND
from lasalle.gateway.settings.base import LOWER
from lasalle.gateway.testing.expectations import message
from lasalle.gateway.testing.messages import brief
from lasalle.gateway.testing.scenarios.stage import Step

LONGEST_SILENCE_S = 5  # Any longer, and the group could not be over in 20 s.
_SKIPPED = 3
_SECOND_THOUGHTS_S = 0.2
_TRIES = 5


async def _logon(bench: Bench) -> None:
    """An engine that dislikes our Logon(A), as for its sequence number, leaves at once."""
    await asyncio.sleep(_SECOND_THOUGHTS_S)
    await bench.wire.end()


async def _test_request(bench: Bench) -> None:
    await bench.wire.probe()


async def _silence(bench: Bench) -> None:
    wire = bench.wire
    start = await wire.end()
    interval = next(int(seen.message[108]) for seen in reversed(wire.seen) if seen.message.type == "A")
    if not 0 < interval <= LONGEST_SILENCE_S:
        bench.notes.append(
            f"Unprompted heartbeats were not judged: HeartBtInt(108) is {interval}. "
            f"Log on with 1 to {LONGEST_SILENCE_S} to have them judged."
        )
        return
    # Twice over, since an engine whose timer ticks each second can be beaten once by our own TestRequest.
    within = 2 * (interval + GRACE / SECOND)
    await wire.until(
        f"a Heartbeat(0) that nobody asked for, as HeartBtInt(108) is {interval}",
        lambda seen: seen.sender == "client" and 112 not in seen.message,
        start,
        within,
    )


async def _gap_to_client(bench: Bench) -> None:
    wire = bench.wire
    start = await wire.end()
    port = await wire.fault(skip_sequence=_SKIPPED, test_request=wire.new_probe())
    first = port["next_out"] - 1 - _SKIPPED
    expected = f"a ResendRequest(2) from {first}, as we skipped {first} to {first + _SKIPPED - 1}"
    at = await wire.until(expected, sent_by("client", message("2")), start, wire.reflex)
    if int((request := wire.seen[at].message)[7]) > first:
        raise AssertionError(f"expected {expected}, but the client sent {brief(request)}")
    await wire.probe()


async def _gap_from_client(bench: Bench) -> None:
    wire = bench.wire
    for _ in range(
        _TRIES
    ):  # Only a Heartbeat(0) can be forgotten, and the client may slip in another message.
        await wire.probe()
        start = await wire.end()
        await wire.probe(forget_heartbeat=True)
        if (at := await wire.find(sent_by("exchange", message("2")), start, 0)) is not None:
            break
    else:
        raise AssertionError("expected the client to be quiet for a moment, so that we could lose a message")
    lost = wire.seen[at].message[7]
    expected = f"a SequenceReset(4) with GapFillFlag(123)=Y and MsgSeqNum(34) {lost} for our ResendRequest(2)"
    answers = sent_by("client", message("4", GapFillFlag="Y", MsgSeqNum=lost), message("0", MsgSeqNum=lost))
    at = await wire.until(expected, answers, at, wire.reflex)
    require_poss_dup(wire.seen[at].message)
    latest = int((await wire.probe())[34])
    if (due := (await wire.port())["next_in"]) <= latest:
        raise AssertionError(f"expected the gap to be closed, but {due} is still missing")


async def _logout(bench: Bench) -> None:
    wire = bench.wire
    start = await wire.end()
    wire.must_stay = False
    await wire.fault(logout=True)
    answer = sent_by("client", message("5"))
    await wire.until("a Logout(5) in answer to ours", answer, start, min(wire.wait, LOGOUT_WAIT / SECOND))


_TRIALS: dict[str, Callable[[Bench], Awaitable[None]]] = {
    "logon": _logon,
    "test_request": _test_request,
    "silence": _silence,
    "gap_to_client": _gap_to_client,
    "gap_from_client": _gap_from_client,
    "logout": _logout,
}


class Examine(Move):
    examine: Annotated[
        Literal["logon", "test_request", "silence", "gap_to_client", "gap_from_client", "logout"], LOWER
    ]

    async def make(self, bench: Bench) -> None:
        await _TRIALS[self.examine](bench)


class Line(Move):
    """`down` cuts the connection and keeps the client out until `up`. `drop` lets it straight back."""

    line: Annotated[Literal["drop", "down", "up"], LOWER]

    async def make(self, bench: Bench) -> None:
        wire = bench.wire
        start = await wire.end()
        wire.must_stay = False
        await wire.fault(disconnect=self.line != "up", refuse_logons=self.line == "down")
        if self.line != "down":
            await wire.logged_on(start)
            # The first answer follows whatever it asks on logging on; the second follows our replies.
            await wire.probe()
            await wire.probe()


MOVES: dict[str, type[Step]] = {"examine": Examine, "line": Line}
