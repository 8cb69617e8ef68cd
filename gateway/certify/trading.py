"""The moves that ask the candidate for orders, and judge them.

What a client believes is not on the wire. So a step ends by asking it to close out, with no numbers given:
its cancels then show which orders it believes open, and the size that it sells is its position.
"""

import asyncio
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import Field

from lasalle.engine.terms.instruments import OPTION, parse_symbol
from lasalle.engine.terms.prices import DOLLAR
from lasalle.gateway.admin.certification import Action, Instruction
from lasalle.gateway.certify.bench import Bench, Entered, Move
from lasalle.gateway.certify.wire import sent_by
from lasalle.gateway.testing import expectations
from lasalle.gateway.testing.exchange import ExchangeError
from lasalle.gateway.testing.expectations import Expectation, message
from lasalle.gateway.testing.fields import flatten, label
from lasalle.gateway.testing.messages import Message, brief
from lasalle.gateway.testing.requests import SIDES, instrument_of
from lasalle.gateway.testing.scenarios.phrases import (
    Microseconds,
    Patterns,
    PriceText,
    TagsText,
    Ticket,
    TicketText,
)
from lasalle.gateway.testing.scenarios.stage import Step
from lasalle.gateway.testing.terms import Side
from lasalle.gateway.testing.watch import Seen

# What enters, changes or pulls interest. A client may ask for status or market data whenever it likes.
_TRADING = frozenset(("D", "F", "G", "AB", "AC", "s", "As", "q", "i", "Z"))


@dataclass(frozen=True)
class Request:
    """A message from the candidate, our answer, and the order and instrument that we took it to mean."""

    message: Message
    answer: Message
    answered_at: int
    order_id: str
    symbol: str


@dataclass(frozen=True)
class Wanted:
    words: str
    pattern: Expectation
    symbol: str
    answers: list[Expectation]  # Any one will do.
    order_id: str = ""

    def faults(self, request: Request) -> list[str]:
        if not self.pattern._names(request.message):
            return ["it is another kind of message"]
        found = list(self.pattern._differences(request.message))
        if self.order_id and request.order_id != self.order_id:
            found.append("it does not name that order")
        elif request.symbol and request.symbol != self.symbol:
            found.append(f"it is for {request.symbol}")
        if not found and not any(each.matches(request.answer) for each in self.answers):
            found.append(f"our answer was {brief(request.answer)}, not {' or '.join(map(str, self.answers))}")
        return found


async def next_request(bench: Bench, within: float) -> Request | None:
    wire = bench.wire
    deadline = asyncio.get_running_loop().time() + within

    def is_request(seen: Seen) -> bool:
        found = seen.message
        if seen.sender != "client" or found.type not in _TRADING:
            return False
        earlier = (other for other in wire.seen[: bench.judged_to] if other.sender == "client")
        return found.get(43) != "Y" or all(other.message.get(11) != found.get(11) for other in earlier)

    while (
        at := await wire.find(is_request, bench.judged_to, deadline - asyncio.get_running_loop().time())
    ) is not None:
        bench.judged_to = at + 1
        request = await _with_answer(bench, at)
        if request.symbol not in bench.finished_with:
            return request
    return None


async def _with_answer(bench: Bench, at: int) -> Request:
    wire, sent = bench.wire, bench.wire.seen[at].message

    def answers(seen: Seen) -> bool:
        found = seen.message
        if seen.sender != "exchange" or found.get(43) == "Y":
            return False
        return found.get(45) == sent[34] if found.type == "j" else found.get(11) == sent.get(11)

    if sent.type not in ("D", "F", "G"):
        raise AssertionError(f"expected only single orders, cancels and replaces, but got {brief(sent)}")
    answered_at = await wire.until(f"{brief(sent)} to be in turn and answered", answers, at, wire.reflex)
    answer = wire.seen[answered_at].message
    order_id, symbol = answer.get(37) or "NONE", ""
    try:
        if order_id != "NONE":
            symbol = (await bench.exchange.http("GET", f"/orders/{order_id}"))["symbol"]
    except ExchangeError as error:
        if error.status != 404:
            raise
    return Request(sent, answer, answered_at, order_id, symbol)


async def _receive(bench: Bench, wanted: list[Wanted], within: float) -> Request:
    """Those requests, in any order, and no other. Returns the last."""
    while True:
        expected = " and ".join(each.words for each in wanted)
        request = await next_request(bench, within)
        if request is None:
            raise AssertionError(f"expected {expected}, and none came within {within:g} s")
        nearest = min(
            wanted, key=lambda each: (not each.pattern._names(request.message), each.faults(request))
        )
        if faults := nearest.faults(request):
            raise AssertionError(
                f"expected {expected}\nreceived {brief(request.message)}\nbut {'; '.join(faults)}"
            )
        wanted = [each for each in wanted if each is not nearest]
        if not wanted:
            return request


def _described(symbol: str) -> str:
    series = parse_symbol(symbol)
    if series is None or series.kind != OPTION:
        return symbol
    day, right = str(series.expiry), "put" if series.is_put else "call"
    return f"{series.root} {day[:4]}-{day[4:6]}-{day[6:]} {series.strike / DOLLAR:g} {right} ({symbol})"


def _symbol(bench: Bench, name: str) -> str:
    return bench.symbol(name).replace(" ", "")


def _cancel_of(order: Entered, answers: list[Expectation] | None = None) -> Wanted:
    words = f"a cancel of order {order.order_id}"
    return Wanted(words, message("F"), order.symbol, answers or [expectations.cancelled()], order.order_id)


class Ask(Move):
    say: str = ""  # Goes before the instruction.

    async def ask(
        self, bench: Bench, action: Action, text: str, wanted: list[Wanted], **terms: Any
    ) -> Request:
        wire = bench.wire
        await wire.settle()
        terms.setdefault("tags", {})
        text = f"{self.say.strip()} {text}".strip()
        bench.instruct(Instruction(number=0, text=text, action=action, symbol=wanted[0].symbol, **terms))
        try:
            return await _receive(bench, wanted, wire.wait)
        finally:
            bench.instruct(None)


class AskOrder(Ask):
    name: str | None = Field(default=None, validation_alias="as")
    tags: TagsText = Field(default_factory=dict)
    answer: Patterns | None = None

    async def ask_for(self, bench: Bench, side: Side, ticket: Ticket) -> None:
        size, symbol, price = ticket.size, _symbol(bench, ticket.symbol), ticket.price
        tags = dict(flatten(self.tags.items()))
        terms = {"Side": SIDES[side], "OrderQty": size, **({"Price": price} if price else {"OrdType": 1})}
        pattern = message("D", **terms, **{str(tag): value for tag, value in tags.items()})
        extras = "".join(f", with {label(tag)}={value}" for tag, value in tags.items())
        words = f"{side} {size} {_described(symbol)} at {price or 'market'}{extras}"
        wanted = Wanted(f"an order to {words}", pattern, symbol, self.answer or [expectations.accepted()])
        action: Action = "buy" if side == "buy" else "sell"
        text = f"{words[0].upper()}{words[1:]}."
        request = await self.ask(bench, action, text, [wanted], size=size, price=price, tags=tags)
        if self.name is not None:
            bench.entered[self.name] = Entered(request.message, request.order_id, symbol, request.answered_at)

    def names(self) -> Iterable[str | None]:
        return (self.name,)


class AskBuy(AskOrder):
    ask_buy: TicketText

    def symbol(self) -> str:
        return self.ask_buy.symbol

    async def make(self, bench: Bench) -> None:
        await self.ask_for(bench, "buy", self.ask_buy)


class AskSell(AskOrder):
    ask_sell: TicketText

    def symbol(self) -> str:
        return self.ask_sell.symbol

    async def make(self, bench: Bench) -> None:
        await self.ask_for(bench, "sell", self.ask_sell)


class AskCancel(Ask):
    ask_cancel: str
    answer: Patterns | None = None

    def refers_to(self) -> str:
        return self.ask_cancel

    async def make(self, bench: Bench) -> None:
        order = bench.order_named(self.ask_cancel)
        text = f"Cancel your order in {_described(order.symbol)}."
        await self.ask(bench, "cancel", text, [_cancel_of(order, self.answer)])


class AskReplace(Ask):
    ask_replace: str
    price: PriceText
    answer: Patterns | None = None

    def refers_to(self) -> str:
        return self.ask_replace

    async def make(self, bench: Bench) -> None:
        order = bench.order_named(self.ask_replace)
        words = f"a replace of order {order.order_id} to {self.price}"
        answers = self.answer or [expectations.replaced()]
        wanted = Wanted(words, message("G", Price=self.price), order.symbol, answers, order.order_id)
        text = f"Replace your order in {_described(order.symbol)}: change its price to {self.price}."
        await self.ask(bench, "replace", text, [wanted], price=self.price)


class AskCloseOut(Ask):
    ask_close_out: str
    price: PriceText
    bought: Annotated[int, Field(ge=1)]  # A client that holds nothing sends nothing, which shows nothing.
    open: tuple[str, ...] = ()

    def symbol(self) -> str:
        return self.ask_close_out

    async def make(self, bench: Bench) -> None:
        symbol = _symbol(bench, self.ask_close_out)
        wanted = [_cancel_of(bench.order_named(name)) for name in self.open]
        words = f"an order to sell {self.bought} at {self.price}, which is its position"
        words += "" if self.open else ", with no cancel, as it has no open order"
        sale = message("D", Side=SIDES["sell"], OrderQty=self.bought, Price=self.price)
        wanted.append(Wanted(words, sale, symbol, [expectations.accepted()]))
        text = (
            f"Close out {_described(symbol)}: cancel each order that your client shows as open, if any; "
            f"then sell all that it shows as bought, in one order at {self.price}."
        )
        await self.ask(bench, "close_out", text, wanted, price=self.price)


class Told(Move):
    """That the situation came about: the exchange has sent these reports on an order, among others."""

    told: str
    expect: Patterns

    def refers_to(self) -> str:
        return self.told

    async def make(self, bench: Bench) -> None:
        wire, order = bench.wire, bench.order_named(self.told)
        for pattern in self.expect:
            fits = sent_by("exchange", replace(pattern, _fields={**pattern._fields, 37: order.order_id}))
            expected = f"the exchange to report {pattern} on order {order.order_id}"
            order.read_to = 1 + await wire.until(expected, fits, order.read_to, wire.reflex)


class Pull(Move):
    """The operator cancels it."""

    pull: str

    def refers_to(self) -> str:
        return self.pull

    async def make(self, bench: Bench) -> None:
        await bench.exchange.http("DELETE", f"/orders/{bench.order_named(self.pull).order_id}?force=true")


class Limit(Move):
    """A limit on the volume, in its class, of the EFID that entered an order."""

    limit: str
    volume: Annotated[int, Field(ge=1)]

    def refers_to(self) -> str:
        return self.limit

    async def make(self, bench: Bench) -> None:
        order = bench.order_named(self.limit)
        series = parse_symbol(order.symbol)
        efid = order.request.get(115) or (await bench.wire.port())["efid"]
        scope = {"efid": efid, "class": series.root if series else order.symbol, "measure": "volume"}
        limits = await bench.exchange.http("GET", "/risk/limits")
        others = [each for each in limits if not scope.items() <= each.items()]
        await bench.exchange.set_risk(*others, scope | {"limit": self.volume})


class AwaitResponse(Move):
    """To the auction that has just begun. `within` is wall time, and a manual clock then moves as far."""

    await_response: str
    within: Microseconds

    def symbol(self) -> str:
        return self.await_response

    async def make(self, bench: Bench) -> None:
        wire, symbol = bench.wire, _symbol(bench, self.await_response)
        at = await wire.until(
            f"the exchange to send an auction notice for {symbol}",
            lambda seen: (
                (seen.sender, seen.message.type) == ("exchange", "R")
                and instrument_of(seen.message) == symbol
            ),
            bench.judged_to,
            wire.reflex,
        )
        notice = wire.seen[at].message
        side = SIDES["sell" if notice[54] == SIDES["buy"] else "buy"]
        pattern = message("D", Side=side, AuctionId=notice[131])
        words = f"an order on the other side with AuctionId(9370)={notice[131]}, before the auction's end"
        wanted = Wanted(words, pattern, symbol, [expectations.accepted()])
        try:
            await _receive(bench, [wanted], self.within / 1_000_000)
        finally:
            if (await bench.exchange.http("GET", "/clock"))["manual"]:
                await bench.exchange.advance(us=self.within)


MOVES: dict[str, type[Step]] = {
    "ask_buy": AskBuy,
    "ask_sell": AskSell,
    "ask_cancel": AskCancel,
    "ask_replace": AskReplace,
    "ask_close_out": AskCloseOut,
    "told": Told,
    "pull": Pull,
    "limit": Limit,
    "await_response": AwaitResponse,
}
