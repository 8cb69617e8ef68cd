"""The candidate's port as the exchange saw it. A verdict is a message found here, or not found in time."""

import asyncio
from collections.abc import Callable
from itertools import count
from typing import Any
from urllib.parse import quote

from lasalle.gateway.testing.exchange import Exchange
from lasalle.gateway.testing.expectations import Expectation, message
from lasalle.gateway.testing.messages import Message, brief
from lasalle.gateway.testing.watch import Seen, Sender

REFLEX_S = 10.0  # For what an engine does by itself, at once.
_POLL_S = 0.02
_MAX_PROBES = 10
_SHOWN = 30

Fits = Callable[[Seen], object]


def sent_by(sender: Sender, *patterns: Expectation) -> Fits:
    return lambda seen: seen.sender == sender and any(each.matches(seen.message) for each in patterns)


def require_poss_dup(answer: Message) -> None:
    """The exchange takes one without it if its number is the next, but FIX requires it."""
    if answer.get(43) != "Y":
        raise AssertionError(
            "expected PossDupFlag(43)=Y, which FIX requires on a gap fill or resend that answers a "
            f"ResendRequest(2), but the client sent {brief(answer)} without it"
        )


class Wire:
    def __init__(self, exchange: Exchange, comp_id: str, wait: float) -> None:
        self.comp_id = comp_id
        self.wait = wait
        self.reflex = min(wait, REFLEX_S)
        self.name = ""  # Of the first of the CompID's ports to log on, which is the one examined.
        self.seen: list[Seen] = []
        self.connected = False
        self.must_stay = False  # Whether an end to the connection is now the candidate's failure.
        self._exchange = exchange
        self._watch = exchange._watch(comp_id)
        self._source = self._watch.seen
        self._copied = self._judged = self._step_began = 0
        self._probes = count(1)

    async def begin_step(self) -> None:
        """What went wrong before now belongs to an earlier step."""
        self.must_stay, is_first = False, not self.seen
        await self._read()
        self._judged = self._step_began = 0 if is_first else len(self.seen)

    async def end(self) -> int:
        """Where the next message will be. Fails on whatever no step allows."""
        await self._read()
        news, self._judged = self.seen[self._judged :], len(self.seen)
        for seen in news:
            self._object(seen)
        if self.must_stay and not self.connected:
            why = (await self.port())["last_disconnect"]
            raise AssertionError(f"expected the client to stay logged on, but the connection ended: {why}")
        return len(self.seen)

    async def _read(self) -> None:
        watch = self._watch
        await watch.catch_up()
        if watch.seen is not self._source:  # The exchange was reset.
            self._source, self._copied = watch.seen, 0
        news, self._copied = watch.seen[self._copied :], len(watch.seen)
        self.name = self.name or next((seen.logon[0] for seen in news), "")
        self.seen += [seen for seen in news if seen.logon[0] == self.name]
        self.connected = self.name in watch._connected

    def _object(self, seen: Seen) -> None:
        found, who = seen.message, f"the {seen.sender}"
        # An auction notice comes unasked, so a client that takes no part may turn it down.
        if found.type == "3" or (found.type == "j" and seen.sender == "client" and found.get(372) != "R"):
            raise AssertionError(f"expected no message to be rejected, but {who} sent {brief(found)}")
        if seen.sender == "client" and found.type == "4" and found.get(123) == "Y":
            require_poss_dup(found)
        if self.must_stay and found.type in ("A", "5"):
            raise AssertionError(f"expected the client to stay logged on, but {who} sent {brief(found)}")

    async def find(self, fits: Fits, start: int, within: float) -> int | None:
        """The place of the first message from `start` on that fits, waiting if need be."""
        loop = asyncio.get_running_loop()
        deadline = loop.time() + within
        while True:
            is_late = loop.time() >= deadline  # Before looking, so that our own slowness fails nobody.
            end = await self.end()
            found = next((at for at in range(start, end) if fits(self.seen[at])), None)
            if found is not None or is_late:
                return found
            start = max(start, end)
            await asyncio.sleep(_POLL_S)

    async def until(self, expected: str, fits: Fits, start: int, within: float) -> int:
        found = await self.find(fits, start, within)
        if found is None:
            raise AssertionError(f"expected {expected}, and none came within {within:g} s")
        return found

    async def logged_on(self, start: int | None = None) -> None:
        """Wait until it is; with `start`, by a Logon(A) from there on, which must not be turned down."""
        loop = asyncio.get_running_loop()
        deadline = loop.time() + self.wait
        if start is not None:
            answers = sent_by("exchange", message("A"), message("5"))
            at = await self.find(answers, start, self.wait)
            if at is not None and (answer := self.seen[at].message).type == "5":
                raise AssertionError(f"expected a Logon(A) that can be accepted, but: {answer.get(58)}")
        while True:
            is_late = loop.time() >= deadline
            await self.end()
            if self.connected:
                self.must_stay = True
                return
            if is_late:
                raise AssertionError(
                    f"expected a Logon(A) from {self.comp_id}, and none was accepted within {self.wait:g} s"
                    + await self._exchange._refused_logons()
                )
            await asyncio.sleep(_POLL_S)

    async def port(self) -> Any:
        return (await self._exchange.http("GET", f"/ports/{quote(self.name, safe='')}"))[0]

    async def fault(self, **faults: object) -> Any:
        """Returns the port's state just after."""
        path = f"/ports/{quote(self.name, safe='')}/faults"
        return (await self._exchange.http("POST", path, faults))[0]

    def new_probe(self) -> str:
        return f"certify-{next(self._probes)}"

    async def probe(self, **faults: object) -> Message:
        """A TestRequest(1) and its answer, which shows that the client has read all that came before."""
        for _ in range(_MAX_PROBES):
            start, name = await self.end(), self.new_probe()
            await self.fault(test_request=name, **faults)
            faults = {}
            answer, gap_fill = (
                sent_by("client", message("0", TestReqID=name)),
                sent_by("exchange", message("4")),
            )
            expected = f"a Heartbeat(0) with TestReqID(112)={name} in answer to our TestRequest(1)"
            at = await self.until(expected, _either(answer, gap_fill), start, self.reflex)
            if answer(self.seen[at]):  # Otherwise a gap fill may have passed over the question.
                return self.seen[at].message
        raise AssertionError("expected the client to catch up, but it asks for resends without end")

    async def settle(self) -> None:
        """Have the client read all that we have sent, unless a fault is holding that back."""
        if self.must_stay and not (await self.port())["faults"]["delay_ms"]:
            await self.probe()

    def transcript(self) -> str:
        """This step's latest messages."""
        return "\n".join(
            f"{seen.sender:>8} #{seen.message.get(34)} {brief(seen.message)}"
            for seen in self.seen[self._step_began :][-_SHOWN:]
        )


def _either(one: Fits, other: Fits) -> Fits:
    return lambda seen: one(seen) or other(seen)
