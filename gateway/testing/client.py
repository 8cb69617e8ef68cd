"""A FIX client that speaks in the market's words.

Each call returns when the exchange has dealt with it, so the lines of a test happen in their order,
whichever client they are on.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Literal, Unpack

from lasalle.engine.terms.instruments import parse_symbol
from lasalle.gateway.testing import requests
from lasalle.gateway.testing.calls import awaited
from lasalle.gateway.testing.conversation import Conversation
from lasalle.gateway.testing.expectations import Expectation
from lasalle.gateway.testing.fields import Tag, Tags, by_number
from lasalle.gateway.testing.messages import Message
from lasalle.gateway.testing.orders import Order
from lasalle.gateway.testing.terms import Instrument, Level, Party, Position, Price, Side, Terms

_AUCTIONS = {"aim": 1, "qcc": 2, "sam": 3}
_SWEEPS = {"iso": "f", "sweep": "s"}


@awaited
class Client:
    """Made by `Exchange.connect`."""

    def __init__(self, conversation: Conversation, host: str, port: int) -> None:
        self.comp_id = conversation.name
        self._conversation = conversation
        self._record = conversation._record
        self._address = (host, port)

    # Orders

    async def buy(
        self, size: int, symbol: Instrument, price: Price | None = None, **terms: Unpack[Terms]
    ) -> Order:
        __tracebackhide__ = True
        return await self.order("buy", size, symbol, price, **terms)

    async def sell(
        self, size: int, symbol: Instrument, price: Price | None = None, **terms: Unpack[Terms]
    ) -> Order:
        __tracebackhide__ = True
        return await self.order("sell", size, symbol, price, **terms)

    async def order(
        self, side: Side, size: int, symbol: Instrument, price: Price | None = None, **terms: Unpack[Terms]
    ) -> Order:
        """With no price, a market order. With legs for a symbol, a complex one."""
        __tracebackhide__ = True
        terms.setdefault("id", self._conversation.new_id())
        fields = requests.instrument(symbol, self._conversation.begin_string) | requests.order(
            side, size, price, terms
        )
        order = Order(self._conversation, side, size, symbol, price, terms)
        await self._conversation.request("AB" if requests.is_complex(symbol) else "D", fields)
        return order

    async def mass_cancel(
        self,
        instruction: str = "A",
        *,
        root: str | None = None,
        efid: str | None = None,
        tags: Tags | None = None,
    ) -> None:
        """`instruction` is MassCancelInst(7700): "FSL" cancels one EFID's orders, sums up and locks out."""
        __tracebackhide__ = True
        request_id = self._conversation.new_id()
        summary_id = request_id if instruction[1:2] not in ("", "M") else None
        fields = {
            11: request_id,
            7700: instruction,
            7695: summary_id,
            55: root,
            115: efid,
            60: datetime.now(UTC),
        }
        await self._conversation.request("F", fields | by_number(tags or {}))

    # Bulk quotes

    async def quote(
        self, symbol: str, bid: Level | None = None, ask: Level | None = None, *, tags: Tags | None = None
    ) -> Order:
        """Each side is (size, price). One left out stays as it is; a size of zero deletes it."""
        __tracebackhide__ = True
        return (await self.mass_quote({symbol: (bid, ask)}, tags=tags))[0]

    async def mass_quote(
        self, quotes: Mapping[str, tuple[Level | None, Level | None]], *, tags: Tags | None = None
    ) -> list[Order]:
        """A bid and an ask for each of several series, as one transaction."""
        __tracebackhide__ = True
        conversation = self._conversation
        orders = [
            Order(conversation, None, 0, symbol, None, {"id": conversation.new_id()}) for symbol in quotes
        ]
        sets: dict[str, list[requests.Fields]] = {}
        for order, (symbol, (bid, ask)) in zip(orders, quotes.items(), strict=True):
            series = parse_symbol(symbol)
            sets.setdefault(series.root if series else symbol, []).append(
                requests.quote(order.id, symbol, bid, ask)
            )
        fields = {117: conversation.new_id()} | requests.quote_sets(sets) | by_number(tags or {})
        for answer in await conversation.request("i", fields):
            if answer.type == "b":
                # It lists only the entries that were refused; with none, it speaks for all.
                refused = [entry_id for tag, entry_id in answer.pairs if tag == 299]
                for order in orders:
                    if order.id in refused or not refused:
                        conversation.file(answer, order._trail)
        return orders

    async def cancel_quotes(self, *symbols: str) -> None:
        """In these series; with none, everywhere."""
        __tracebackhide__ = True
        entries = [{55: symbol} for symbol in symbols] or None
        fields = {117: self._conversation.new_id(), 298: 1 if symbols else 4, 295: entries}
        await self._conversation.request("Z", fields)

    # Auctions

    async def cross(
        self,
        side: Side,
        size: int,
        symbol: Instrument,
        stop: Price,
        *,
        auction: Literal["aim", "sam", "qcc"] = "aim",
        capacity: str = "C",
        position: Position = "open",
        limit: Price | None = None,
        auto_match: bool | Price = False,
        last_priority: bool = False,
        sweep: Literal["iso", "sweep"] | None = None,
        contras: Sequence[Party] = (),
        tags: Tags | None = None,
    ) -> list[Order]:
        """Returns the agency order, which the terms describe, then each contra order."""
        __tracebackhide__ = True
        conversation = self._conversation
        other: Side = "sell" if side == "buy" else "buy"
        agency: Party = {
            "size": size,
            "capacity": capacity,
            "position": position,
            "id": conversation.new_id(),
        }
        contra_capacity = "B" if auction == "sam" else "F"  # a SAM's contra side must be solicited
        parties: list[Party] = [
            {"size": size, "capacity": contra_capacity, "id": conversation.new_id(), **party}
            for party in contras or [{}]
        ]
        fields: requests.Fields = {
            548: conversation.new_id(),
            549: requests.code(_AUCTIONS, auction, "an auction for crosses"),
            550: requests.code(requests.SIDES, side, "a side"),
            **requests.instrument(symbol, conversation.begin_string),
            38: size,
            40: 2,
            44: stop,
            60: datetime.now(UTC),
            30003: limit,
            **requests.auto_match(auto_match),
            9849: 1 if last_priority else None,
            18: sweep and requests.code(_SWEEPS, sweep, "a sweep"),
            552: [requests.cross_side(side, [agency]), requests.cross_side(other, parties)],
        }
        orders = [
            Order(
                conversation,
                side if party is agency else other,
                party["size"],
                symbol,
                stop,
                {"id": party["id"]},
            )
            for party in (agency, *parties)
        ]
        await conversation.request(
            "As" if requests.is_complex(symbol) else "s", fields | by_number(tags or {})
        )
        return orders

    async def notice(self, *, within: float = 0) -> Message:
        """The oldest unread auction notice. The port needs `auction_notices = true`."""
        __tracebackhide__ = True
        conversation = self._conversation

        def notices() -> list[Message]:
            return [message for message in conversation.unread() if message.type == "R"]

        await conversation.wait(notices, within)
        if not (found := notices()):
            raise AssertionError(
                f"{self.comp_id} has no auction notice; has its port auction_notices = true?"
            )
        conversation.mark_read(found[:1])
        return found[0]

    async def respond(self, notice: Message, size: int, price: Price, **terms: Unpack[Terms]) -> Order:
        """Take the other side of the auction that `notice` announced."""
        __tracebackhide__ = True
        terms.setdefault("auction", notice[131])
        side: Side = "sell" if notice[54] == "1" else "buy"
        return await self.order(side, size, requests.instrument_of(notice), price, **terms)

    # Market data, and anything else

    async def subscribe(self, symbol: str, *, depth: int = 0, tags: Tags | None = None) -> Message:
        """Returns the snapshot (W) or the refusal (Y). Increments (X) then come to `read` or `expect`."""
        __tracebackhide__ = True
        fields = {262: self._conversation.new_id(), 263: 1, 264: depth, 265: 1}
        groups = {267: [{269: kind} for kind in "012"], 146: [{55: symbol}]}
        return await self._conversation.answer("V", fields | groups | by_number(tags or {}), "W", "Y")

    async def send(self, msg_type: str, fields: Tags | Iterable[tuple[Tag, object]] = ()) -> None:
        """Any message, exactly as given. Even a Reject(3) is left for `expect` or `read`."""
        await self._conversation.send(msg_type, fields.items() if isinstance(fields, Mapping) else fields)

    async def expect(self, *expected: Expectation, within: float = 0) -> list[Message]:
        """Its unread messages, about any order or none, are exactly these, in order."""
        __tracebackhide__ = True
        return await self._conversation.expect(self.comp_id, None, expected, within)

    async def read(self, *, within: float = 0) -> list[Message]:
        """Every unread message, which is then read."""
        await self._conversation.wait(self._conversation.unread, within)
        messages = self._conversation.unread()
        self._conversation.mark_read(messages)
        return messages

    # The connection

    @property
    def connected(self) -> bool:
        return self._conversation.connected

    async def disconnect(self, *, logout: bool = True) -> None:
        await self._conversation.settle()
        await self._conversation.link.close(logout=logout)

    async def reconnect(self) -> None:
        """Log on again with the same sequence numbers, and recover what was missed."""
        await self.disconnect()
        await self._conversation.open(*self._address)
        await self._conversation.settle()
