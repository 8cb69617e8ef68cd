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
    taken: bool = False


class Watch:
    """One port's messages, or those of all a CompID's ports, since the exchange started or was reset."""

    def __init__(self, http: Callable[[str, str], Awaitable[Any]], name: str) -> None:
        self._http = http
        self._name = name
        self._reading = asyncio.Lock()
        self._begin(None)

    def _begin(self, since: int | None) -> None:
        self.seen: list[Seen] = []
        self._since = since
        self._cursor = 0
        self._logons: Counter[str] = Counter()
        self._taken_logons: set[tuple[str, int]] = set()
        self._connected: list[str] = []

    async def catch_up(self) -> None:
        async with self._reading:
            more = True
            while more and len(self.seen) <= MAX_MESSAGES:
                query = urlencode({"port": self._name, "after": self._cursor})
                page = await self._http("GET", f"/messages?{query}")
                if page["since"] != self._since:
                    self._begin(page["since"])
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
        self.seen.append(Seen(message, "client" if inbound else "exchange", (port, self._logons[port])))

    async def take(self, expected: Expectation, sender: Sender | None, within: float) -> Message | None:
        """The oldest that fits and has ended no other wait."""
        deadline = asyncio.get_running_loop().time() + within
        searched, count = self.seen, 0
        while True:
            await self.catch_up()
            for seen in self.seen[count if searched is self.seen else 0 :]:
                if sender in (None, seen.sender) and self._is_free(seen) and expected.matches(seen.message):
                    seen.taken = True
                    if seen.message.type == "A":
                        self._taken_logons.add(seen.logon)
                    return seen.message
            searched, count = self.seen, len(self.seen)
            if not asyncio.get_running_loop().time() < deadline:
                return None
            await asyncio.sleep(_POLL_S)

    def _is_free(self, seen: Seen) -> bool:
        """A Logon goes each way. The spare one of an old connection must not pass for a reconnect."""
        if seen.message.type == "A" and seen.logon in self._taken_logons:
            port, count = seen.logon
            return not seen.taken and port in self._connected and count == self._logons[port]
        return not seen.taken

    def __str__(self) -> str:
        notes = ((seen.message, " (ended an earlier wait)" * seen.taken) for seen in self.seen[-_SHOWN:])
        return "".join(f"\n  {message}{note}" for message, note in notes) or " none"


def _parsed(text: str) -> Message:
    fields = (field.partition("=") for field in text.split("\x01"))
    pairs = [(int(tag), value) for tag, _, value in fields if tag.isdecimal() and len(tag) < 10]
    return Message(next((value for tag, value in pairs if tag == 35), ""), pairs)
