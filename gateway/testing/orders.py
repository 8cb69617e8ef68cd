"""An order that a test has sent: change it, and check what became of it."""

from datetime import UTC, datetime
from typing import Literal, Unpack

from lasalle.gateway.testing import requests
from lasalle.gateway.testing.calls import awaited
from lasalle.gateway.testing.conversation import Conversation, Trail
from lasalle.gateway.testing.expectations import Expectation, kind_of
from lasalle.gateway.testing.fields import Tags, by_number, text_of
from lasalle.gateway.testing.messages import Message
from lasalle.gateway.testing.terms import Instrument, Price, Side, Terms


@awaited
class Order:
    """One order, one party to a cross, or one series' quote. A `Client` makes them."""

    def __init__(
        self,
        conversation: Conversation,
        side: Side | None,
        size: int,
        symbol: Instrument,
        price: Price | None,
        terms: Terms,
    ) -> None:
        self.id = _cl_ord_id(terms)  # its ClOrdID(11), which a replace changes
        self._record = conversation._record
        self._conversation = conversation
        self._side = side  # None for a quote
        self._size = size
        self._symbol = symbol
        self._price = price
        self._terms = terms
        self._trail = conversation.follow(self.id, Trail(is_quote=side is None))

    @property
    def order_id(self) -> str:
        """The exchange's OrderID(37)."""
        for report in self._trail.messages:
            if report.type == "8":
                return report[37]
        raise LookupError(f"{self} has had no report, so its OrderID(37) is not known")

    async def expect(self, *expected: Expectation, within: float = 0) -> list[Message]:
        """Its unread reports are exactly these, in order. With no patterns: nothing has happened to it."""
        __tracebackhide__ = True
        return await self._conversation.expect(str(self), self._trail, expected, within)

    async def reports(self) -> list[Message]:
        """Every message about it so far, read or not."""
        await self._conversation.settle()
        return list(self._trail.messages)

    async def fills(self) -> list[tuple[int, str]]:
        """The size and price of each execution so far, read or not."""
        __tracebackhide__ = True
        self._conversation.check_it_keeps_messages()
        fills = [(int(fill[32]), fill[31]) for fill in await self.reports() if kind_of(fill) == "filled"]
        await self._conversation.check_none_missed(self._trail, lambda report: kind_of(report) == "filled")
        return fills

    async def cancel(self, *, tags: Tags | None = None) -> None:
        __tracebackhide__ = True
        request_id = self._conversation.new_id()
        self._conversation.follow(request_id, self._trail)
        fields = {11: request_id, 41: self.id, **self._described(), 38: self._size, 60: datetime.now(UTC)}
        await self._conversation.request("F", fields | by_number(tags or {}))

    async def replace(
        self, size: int | None = None, price: Price | Literal["market"] | None = None, **terms: Unpack[Terms]
    ) -> None:
        """What is not given stays as it is. `size` is the new total, fills included."""
        __tracebackhide__ = True
        size = self._size if size is None else size
        price = self._price if price is None else None if price == "market" else price
        kept = {word: value for word, value in self._terms.items() if word not in ("tags", "risk_reset")}
        changed: Terms = {**kept, "id": self._conversation.new_id(), **terms}  # type: ignore[typeddict-item]
        fields = self._described() | requests.order(self._order_side(), size, price, changed)
        self._conversation.follow(_cl_ord_id(changed), self._trail)
        before = len(self._trail.messages)
        await self._conversation.request("G", {41: self.id} | fields)
        if not any(answer.type == "9" for answer in self._trail.messages[before:]):
            self.id, self._size, self._price, self._terms = _cl_ord_id(changed), size, price, changed

    async def status(self) -> Message:
        """The answer to an OrderStatusRequest(H)."""
        __tracebackhide__ = True
        return await self._conversation.answer("H", {11: self.id, **self._described()}, "8")

    def _order_side(self) -> Side:
        if self._side is None:
            raise TypeError("a quote is changed by quoting again, and pulled by cancel_quotes")
        return self._side

    def _described(self) -> dict[int, object]:
        """A complex order goes by its strategy's ID, which its first report gives."""
        named = (report[55] for report in self._trail.messages if 55 in report)
        symbol = self._symbol if isinstance(self._symbol, str) else next(named, "[N/A]")
        return {55: symbol, 54: requests.SIDES[self._order_side()], 115: self._terms.get("efid")}

    def __repr__(self) -> str:
        if self._side is None:
            return f"quote {self.id} in {self._symbol}"
        price = "" if self._price is None else f" at {text_of(self._price)}"
        return f"order {self.id} ({self._side} {self._size} {self._symbol}{price})"


def _cl_ord_id(terms: Terms) -> str:
    """As it is sent: `tags` overrule the rest."""
    tagged = by_number(terms.get("tags", {})).get(11)
    return terms["id"] if tagged is None else text_of(tagged)
