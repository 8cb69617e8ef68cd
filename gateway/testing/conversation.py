"""One client's traffic: what it sent, what came back, whose it is and whether a test has read it.

Everything rests on one promise of the exchange: the Heartbeat(0) that answers a TestRequest(1) follows
every report caused before it. So a round trip (`settle`) stands in for every sleep, and "nothing more
came" is a fact rather than a timeout.
"""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count, islice

from lasalle.gateway.testing.expectations import Expectation, check_patterns, mismatch, relevant
from lasalle.gateway.testing.fields import Tag, flatten, header_tags
from lasalle.gateway.testing.link import PATIENCE_S, Identity, LinkFactory
from lasalle.gateway.testing.messages import Message, brief
from lasalle.gateway.testing.required import RequiredTags

TRANSCRIPT_LINES = 200
_REFUSALS_SHOWN = 5
_SESSION_TYPES = ("A", "0", "1", "2", "4", "5")


@dataclass
class Record:
    """What an exchange's clients share: the latest lines of the whole story, for when a test fails."""

    lines: deque[tuple[str, Message | str]] = field(default_factory=lambda: deque(maxlen=TRANSCRIPT_LINES))
    complaint: str = ""  # What went wrong between calls; the next round trip, or `close`, fails with it.
    refused_logons: Callable[[], list[tuple[str, str]]] = list  # Of an exchange in this process.

    def __str__(self) -> str:
        width = max((len(who) for who, _ in self.lines), default=0)
        told = ((who, what if isinstance(what, str) else brief(what)) for who, what in self.lines)
        story = "\n".join(f"{who:>{width}} {what}" for who, what in told)
        return story + account_of_refusals(self.refused_logons())


def account_of_refusals(refusals: Iterable[tuple[str | None, str]]) -> str:
    """Lines to end a failure with, from CompIDs and reasons, newest first."""
    latest = list(dict.fromkeys(refusals))[:_REFUSALS_SHOWN]
    return "".join(f"\nA Logon from {who or 'an unknown client'} was refused: {why}" for who, why in latest)


@dataclass(eq=False)
class Trail:
    """The messages about one order."""

    is_quote: bool = False
    messages: list[Message] = field(default_factory=list)
    unread: dict[Message, None] = field(default_factory=dict)


class Conversation:
    def __init__(
        self,
        identity: Identity,
        make_link: LinkFactory,
        record: Record,
        on_message: Callable[[Message], object] | None,
        sent_to: Callable[[Identity], Awaitable[list[Message]]],
    ) -> None:
        self.name = identity.comp_id
        self.begin_string = identity.begin_string
        self.link = make_link(identity, self)
        self.connected = False
        self.required_tags: RequiredTags | None = None
        self._record = record
        self._on_message = on_message
        self._identity = identity
        self._sent_to = sent_to
        self._last_seq = 0
        self._why_closed = ""
        self._barriers: dict[str, asyncio.Future[None]] = {}
        self._barrier_ids = count(1)
        self._ids = count(1)
        self._news = asyncio.Event()
        self._unread: dict[Message, list[Trail]] = {}  # in order of arrival
        self._by_cl_ord_id: dict[str, Trail] = {}
        self._by_order_id: dict[str, Trail] = {}

    def new_id(self) -> str:
        return f"{self.name[:10]}-{next(self._ids)}"

    def follow(self, cl_ord_id: str, trail: Trail) -> Trail:
        if self._on_message is None:
            self._by_cl_ord_id[cl_ord_id] = trail
        return trail

    def forget_order_ids(self) -> None:
        """After a reset, a new order's reports must not be filed under an old one."""
        self._by_order_id.clear()

    async def forget_session(self, make_link: LinkFactory) -> None:
        """The exchange has forgotten it too, so the next connection begins at 1."""
        await self.link.discard()
        self.link = make_link(self._identity, self)
        self.connected = False

    async def open(self, host: str, port: int) -> None:
        self._last_seq = 0
        await self.link.open(host, port)
        self.connected = True

    async def send(self, msg_type: str, fields: Iterable[tuple[Tag, object]]) -> list[Message]:
        """Returns, once the exchange has dealt with the message, what arrived meanwhile and is unread."""
        if not self.connected:
            raise ConnectionError(f"{self.name} is not connected: {self._why_closed}")
        pairs = sorted(flatten(fields), key=lambda pair: pair[0] not in header_tags())
        self._record.lines.append((f"{self.name} ->", Message(msg_type, pairs)))
        before = len(self._unread)
        await self._round_trip((msg_type, pairs))
        return list(islice(reversed(self._unread), max(0, len(self._unread) - before)))[::-1]

    async def request(self, msg_type: str, fields: Mapping[int, object]) -> list[Message]:
        """As `send`, for a message that is meant to be well formed."""
        __tracebackhide__ = True
        if self.required_tags is not None:
            fields = self.required_tags.added_to(msg_type, fields)
        answers = await self.send(msg_type, fields.items())
        for answer in answers:
            if answer.type in ("3", "j"):
                self.mark_read([answer])
                raise AssertionError(f"the exchange did not take {self.name}'s message: {answer}")
        return answers

    async def answer(self, msg_type: str, fields: Mapping[int, object], *answer_types: str) -> Message:
        """The direct answer to a request, which is then read."""
        __tracebackhide__ = True
        answers = [found for found in await self.request(msg_type, fields) if found.type in answer_types]
        if not answers:
            raise AssertionError(f"{self.name} got no answer to its message of type {msg_type}")
        self.mark_read(answers[-1:])
        return answers[-1]

    async def settle(self) -> None:
        if self.connected:
            await self._round_trip()

    async def _round_trip(self, *messages: tuple[str, list[tuple[int, str]]]) -> None:
        barrier = f"settle-{next(self._barrier_ids)}"
        passed = self._barriers[barrier] = asyncio.get_running_loop().create_future()
        self.link.send(*messages, ("1", [(112, barrier)]))
        try:
            async with asyncio.timeout(PATIENCE_S):
                await passed
        except TimeoutError:
            raise TimeoutError(f"the exchange did not answer {self.name} in {PATIENCE_S:.0f} s") from None
        finally:
            del self._barriers[barrier]
        if complaint := self._record.complaint:
            self._record.complaint = ""
            raise AssertionError(complaint)

    def unread(self, trail: Trail | None = None) -> list[Message]:
        return list(trail.unread if trail else self._unread)

    def file(self, message: Message, trail: Trail) -> None:
        trail.messages.append(message)
        trail.unread[message] = None
        self._unread[message].append(trail)

    def mark_read(self, messages: Iterable[Message], trail: Trail | None = None) -> None:
        """For the client and that order or, with none, for every order that each is about."""
        for message in messages:
            trails = self._unread.pop(message, [])
            for each in [trail] if trail else trails:
                del each.unread[message]

    async def wait(self, enough: Callable[[], object], within: float) -> None:
        """Settle; then, for what depends on real time or on another program, wait up to `within` s."""
        await self.settle()
        if within and not enough():
            with suppress(TimeoutError):
                async with asyncio.timeout(within):
                    while self.connected and not enough():
                        self._news.clear()
                        await self._news.wait()
            await self.settle()

    def check_it_keeps_messages(self) -> None:
        if self._on_message is not None:
            raise RuntimeError(f"{self.name} hands its messages to on_message, so it keeps none to expect")

    async def check_none_missed(self, trail: Trail | None, counts: Callable[[Message], object]) -> None:
        """A client that is away hears nothing, which does not show that nothing happened."""
        __tracebackhide__ = True
        for message in [] if self.connected else await self._sent_to(self._identity):
            is_missed = int(message[34]) > self._last_seq and message.type not in _SESSION_TYPES
            if is_missed and trail in (None, self._trail_of(message)) and counts(message):
                raise AssertionError(
                    f"{self.name} is not connected ({self._why_closed}); reconnect it to read: {message}"
                )

    async def expect(
        self, whose: str, trail: Trail | None, expected: Sequence[Expectation], within: float
    ) -> list[Message]:
        __tracebackhide__ = True
        self.check_it_keeps_messages()
        check_patterns(*expected)
        await self.wait(lambda: len(relevant(self.unread(trail), expected)) >= max(len(expected), 1), within)
        unread = self.unread(trail)
        self.mark_read(unread, trail)
        messages = relevant(unread, expected)
        if account := mismatch(whose, messages, expected):
            raise AssertionError(account if self.connected else f"{account}\n({self._why_closed})")
        if not expected:
            await self.check_none_missed(trail, lambda message: relevant([message], ()))
        return messages

    def received(self, message: Message) -> None:
        self._last_seq = int(message.get(34) or self._last_seq)
        if message.type == "0":
            _release(self._barriers.get(message.get(112) or ""))
        elif self._on_message is not None:
            try:
                self._on_message(message)
            except Exception as error:  # The event loop would only log it.
                self._record.complaint = (
                    self._record.complaint or f"{self.name}'s on_message raised {error!r}"
                )
        else:
            self._record.lines.append((f"{self.name} <-", message))
            self._unread[message] = []
            if trail := self._trail_of(message):
                self.file(message, trail)
            self._news.set()

    def refused(self, reject: Message) -> None:
        self._record.lines.append((f"{self.name} ->", reject))
        self._record.complaint = f"{self.name} found a message from the exchange invalid: {reject}"

    def closed(self, why: str) -> None:
        self.connected = False
        self._why_closed = why
        self._record.lines.append((f"{self.name} --", why))
        self._news.set()
        for barrier in self._barriers.values():
            _release(barrier)

    def _trail_of(self, message: Message) -> Trail | None:
        """By OrderID once that is known, since a ClOrdID can be used again; a quote's changes hands."""
        named = self._by_cl_ord_id.get(message.get(11) or "") or self._by_cl_ord_id.get(message.get(41) or "")
        order_id = message.get(37) or "NONE"
        if order_id == "NONE" or (named and named.is_quote):
            return named
        return self._by_order_id.setdefault(order_id, named) if named else self._by_order_id.get(order_id)


def _release(barrier: asyncio.Future[None] | None) -> None:
    if barrier is not None and not barrier.done():
        barrier.set_result(None)
