"""The messages of a port as the exchange saw them, which is how a test follows a client that is not ours."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any, Literal
from urllib.parse import urlencode

from lasalle.gateway.testing.expectations import Expectation
from lasalle.gateway.testing.messages import Message

MAX_MESSAGES = 200_000
_POLL_S = 0.005
_SHOWN = 20

Sender = Literal["client", "exchange"]


@dataclass(eq=False)
class Seen:
    message: Message
    sender: Sender
    logon: tuple[str, int]  # its port, and how many Logons that port had sent by then
    place: int  # among its port's messages
    is_copy: bool  # of a message seen before


class Taken:
    """What has ended a wait. The watches of one exchange share it, since a port has more than one name."""

    def __init__(self) -> None:
        self.since: int | None = None
        self.messages: set[tuple[str, int]] = set()
        self.logons: set[tuple[str, int]] = set()

    def begin(self, since: int) -> None:
        if since != self.since:
            self.since, self.messages, self.logons = since, set(), set()

    def __contains__(self, seen: Seen) -> bool:
        return (seen.logon[0], seen.place) in self.messages

    def add(self, seen: Seen) -> None:
        self.messages.add((seen.logon[0], seen.place))
        if seen.message.type == "A":
            self.logons.add(seen.logon)


class Watch:
    """One port's messages, or those of all a CompID's ports, since the exchange started or was reset."""

    def __init__(self, http: Callable[[str, str], Awaitable[Any]], name: str, taken: Taken) -> None:
        self._taken = taken
        self._http = http
        self._name = name
        self._reading = asyncio.Lock()
        self._begin(None)

    def _begin(self, since: int | None) -> None:
        self.seen: list[Seen] = []
        self._since = since
        self._cursor = 0
        self._logons: Counter[str] = Counter()
        self._counts: Counter[str] = Counter()
        self._numbered: dict[tuple[str, bool], set[tuple[str | None, str]]] = {}  # by port and direction
        self._connected: list[str] = []

    async def catch_up(self) -> None:
        async with self._reading:
            more = True
            while more and len(self.seen) <= MAX_MESSAGES:
                query = urlencode({"port": self._name, "after": self._cursor})
                page = await self._http("GET", f"/messages?{query}")
                if page["since"] != self._since:
                    self._begin(page["since"])
                    self._taken.begin(page["since"])
                self._cursor, self._connected, more = page["cursor"], page["connected"], page["more"]
                for entry in page["messages"]:
                    self._add(entry["port"], entry["direction"] == "in", _parsed(entry["text"]))
        if len(self.seen) > MAX_MESSAGES:
            raise AssertionError(
                f"{self._name} has had more than the {MAX_MESSAGES:,} messages that a test can look through; "
                "reset() starts again"
            )

    def _add(self, port: str, inbound: bool, message: Message) -> None:
        self._logons[port] += inbound and message.type == "A"
        self._counts[port] += 1
        numbered, number = self._numbered.setdefault((port, inbound), set()), (message.get(34), message.type)
        if number == ("1", "A"):
            numbered.clear()
        # A gap fill has PossDupFlag(43) too, and copies nothing.
        is_copy = message.get(43) == "Y" and number in numbered and message.type != "4"
        numbered.add(number)
        sender: Sender = "client" if inbound else "exchange"
        self.seen.append(Seen(message, sender, (port, self._logons[port]), self._counts[port], is_copy))

    async def take(self, expected: Expectation, sender: Sender | None, within: float) -> Message | None:
        """The oldest that fits and has ended no other wait. A copy fits only if PossDupFlag is named."""
        deadline = asyncio.get_running_loop().time() + within
        searched, count = self.seen, 0
        while True:
            await self.catch_up()
            for seen in self.seen[count if searched is self.seen else 0 :]:
                if seen.is_copy and 43 not in expected._fields:
                    continue
                if sender in (None, seen.sender) and self._is_free(seen) and expected.matches(seen.message):
                    self._taken.add(seen)
                    return seen.message
            searched, count = self.seen, len(self.seen)
            if not asyncio.get_running_loop().time() < deadline:
                return None
            await asyncio.sleep(_POLL_S)

    def _is_free(self, seen: Seen) -> bool:
        """A Logon goes each way. The spare one of an old connection must not pass for a reconnect."""
        if seen.message.type == "A" and seen.logon in self._taken.logons:
            port, count = seen.logon
            return seen not in self._taken and port in self._connected and count == self._logons[port]
        return seen not in self._taken

    def __str__(self) -> str:
        lines = (
            f"\n  {seen.message}{' (ended an earlier wait)' * (seen in self._taken)}"
            f"{' (a copy)' * seen.is_copy}"
            for seen in self.seen[-_SHOWN:]
        )
        return "".join(lines) or " none"


def _parsed(text: str) -> Message:
    fields = (field.partition("=") for field in text.split("\x01"))
    pairs = [(int(tag), value) for tag, _, value in fields if tag.isdecimal() and len(tag) < 10]
    return Message(next((value for tag, value in pairs if tag == 35), ""), pairs)
