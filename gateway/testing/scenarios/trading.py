"""The steps that a client takes."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from lasalle.gateway.settings.base import LOWER, Name, Table
from lasalle.gateway.testing.client import Client
from lasalle.gateway.testing.expectations import kind_of
from lasalle.gateway.testing.orders import Order
from lasalle.gateway.testing.scenarios.phrases import (
    AutoMatchText,
    CrossText,
    LevelText,
    Patterns,
    PriceText,
    TagsText,
    Ticket,
    TicketText,
)
from lasalle.gateway.testing.scenarios.stage import Stage, Step
from lasalle.gateway.testing.terms import Peg, Position, Side, TimeInForce

_REFUSALS = ("rejected", "cancel_rejected", "message 3", "message j", "message Y")


def _given(table: Table, keys: Iterable[str]) -> Any:
    """Those of `keys` that the file sets, as keyword arguments."""
    return {key: getattr(table, key) for key in keys if key in table.model_fields_set}


class TermKeys(Table):
    """`Terms`, as a file gives them."""

    id: str | None = None
    capacity: str | None = None
    efid: str | None = None
    tif: Annotated[TimeInForce, LOWER] = "day"
    expires: datetime | None = None
    stop: PriceText | None = None
    display: int | None = None
    display_range: int | None = None
    position: Annotated[Position, LOWER] | None = None
    hidden: bool = False
    min_size: int | None = None
    all_or_none: bool = False
    iso: bool = False
    routing: str | None = None
    on_lock: str | None = None
    peg: Annotated[Peg, LOWER] | None = None
    peg_offset: PriceText | None = None
    periodic: Annotated[Literal["only", "eligible"], LOWER] | None = None
    prevent: str | None = None
    opt_out: bool = False
    risk_reset: str | None = None
    auction: str | None = None
    tags: TagsText | None = None

    def terms(self) -> Any:
        return _given(self, TermKeys.model_fields)


class OrderStep(Step):
    """A step about one order. Without `expect`, the exchange must at least not refuse it."""

    expect: Patterns | None = None

    async def act(self, stage: Stage) -> Order:
        raise NotImplementedError

    async def play(self, stage: Stage) -> None:
        order = await self.act(stage)
        if self.expect is not None:
            await order.expect(*self.expect)
            return
        for report in order._conversation.unread(order._trail):
            if kind_of(report) in _REFUSALS:
                raise AssertionError(f"{order} met a refusal that the step does not expect: {report}")


class Entry(OrderStep):
    by: Name
    name: str | None = Field(default=None, validation_alias="as")

    async def enter(self, stage: Stage, client: Client) -> Order:
        raise NotImplementedError

    async def act(self, stage: Stage) -> Order:
        order = await self.enter(stage, stage.clients[self.by])
        if self.name is not None:
            stage.orders[self.name] = order
        return order

    def clients(self) -> Iterable[str]:
        return (self.by,)

    def names(self) -> Iterable[str | None]:
        return (self.name,)


class NewOrder(Entry, TermKeys):
    async def send(self, stage: Stage, client: Client, side: Side, ticket: Ticket) -> Order:
        symbol = stage.instrument(ticket.symbol)
        return await client.order(side, ticket.size, symbol, ticket.price, **self.terms())


class Buy(NewOrder):
    buy: TicketText

    def symbol(self) -> str:
        return self.buy.symbol

    async def enter(self, stage: Stage, client: Client) -> Order:
        return await self.send(stage, client, "buy", self.buy)


class Sell(NewOrder):
    sell: TicketText
    short: bool = False

    def symbol(self) -> str:
        return self.sell.symbol

    async def enter(self, stage: Stage, client: Client) -> Order:
        return await self.send(stage, client, "sell_short" if self.short else "sell", self.sell)


class Quote(Entry):
    quote: str
    bid: LevelText | None = None
    ask: LevelText | None = None

    def symbol(self) -> str:
        return self.quote

    async def enter(self, stage: Stage, client: Client) -> Order:
        return await client.quote(stage.symbol(self.quote), self.bid, self.ask)


class Contra(Table):
    name: str | None = Field(default=None, validation_alias="as")
    size: int | None = None
    capacity: str | None = None
    position: Annotated[Position, LOWER] | None = None
    efid: str | None = None


class Cross(Entry):
    cross: CrossText
    auction: Annotated[Literal["aim", "sam", "qcc"], LOWER] = "aim"
    position: Annotated[Position, LOWER] = "open"
    capacity: str | None = None
    limit: PriceText | None = None
    auto_match: AutoMatchText = False
    last_priority: bool = False
    sweep: Annotated[Literal["iso", "sweep"], LOWER] | None = None
    contras: tuple[Contra, ...] = ()
    tags: TagsText | None = None

    def symbol(self) -> str:
        return self.cross[1].symbol

    async def enter(self, stage: Stage, client: Client) -> Order:
        side, (size, symbol, stop) = self.cross
        options = _given(
            self, ("auction", "capacity", "position", "limit", "auto_match", "last_priority", "sweep", "tags")
        )
        parties = [_given(contra, ("size", "capacity", "position", "efid")) for contra in self.contras]
        agency, *contras = await client.cross(
            side, size, stage.instrument(symbol), str(stop), contras=parties, **options
        )
        stage.orders |= {
            party.name: order for party, order in zip(self.contras, contras, strict=False) if party.name
        }
        return agency

    def names(self) -> Iterable[str | None]:
        return (self.name, *(contra.name for contra in self.contras))


class Respond(Entry, TermKeys):
    """Answers the latest auction that the client was told of."""

    respond: LevelText

    async def enter(self, stage: Stage, client: Client) -> Order:
        await client._conversation.settle()
        while self.by not in stage.notices or any(m.type == "R" for m in client._conversation.unread()):
            stage.notices[self.by] = await client.notice()
        return await client.respond(stage.notices[self.by], *self.respond, **self.terms())


class Check(OrderStep):
    order: str
    expect: Patterns

    async def act(self, stage: Stage) -> Order:
        return stage.orders[self.order]

    def refers_to(self) -> str:
        return self.order


class Cancel(OrderStep):
    cancel: str

    async def act(self, stage: Stage) -> Order:
        await stage.orders[self.cancel].cancel()
        return stage.orders[self.cancel]

    def refers_to(self) -> str:
        return self.cancel


class Replace(OrderStep, TermKeys):
    replace: str
    size: int | None = None
    price: PriceText | None = None

    async def act(self, stage: Stage) -> Order:
        await stage.orders[self.replace].replace(self.size, self.price, **self.terms())
        return stage.orders[self.replace]

    def refers_to(self) -> str:
        return self.replace


class ClientStep(Step):
    """A step whose `expect` covers everything that the client has not read."""

    expect: Patterns | None = None

    async def act(self, stage: Stage, client: Client) -> None:
        pass

    async def play(self, stage: Stage) -> None:
        (name,) = self.clients()
        await self.act(stage, stage.clients[name])
        if self.expect is not None:
            for message in await stage.clients[name].expect(*self.expect):
                if message.type == "R":
                    stage.notices[name] = message


class CheckClient(ClientStep):
    client: Name
    expect: Patterns

    def clients(self) -> Iterable[str]:
        return (self.client,)

    def expects_nothing(self) -> bool:
        return not self.expect


class Request(ClientStep):
    """Without `expect`, a refusal fails a `strict` scenario unless a later step expects it."""

    by: Name

    async def play(self, stage: Stage) -> None:
        client = stage.clients[self.by]
        await client._conversation.settle()
        earlier = set(client._conversation.unread())
        await super().play(stage)
        answers = (answer for answer in client._conversation.unread() if answer not in earlier)
        stage.refusals += [(client, answer) for answer in answers if kind_of(answer) in _REFUSALS]

    def clients(self) -> Iterable[str]:
        return (self.by,)


class MassCancel(Request):
    mass_cancel: str
    root: str | None = Field(default=None, validation_alias="class")
    efid: str | None = None

    async def act(self, stage: Stage, client: Client) -> None:
        await client.mass_cancel(self.mass_cancel, root=self.root, efid=self.efid)


class Send(Request):
    send: Name
    tags: TagsText

    async def act(self, stage: Stage, client: Client) -> None:
        await client.send(self.send, self.tags)


class Disconnect(ClientStep):
    disconnect: Name

    async def act(self, stage: Stage, client: Client) -> None:
        await client.disconnect()

    def clients(self) -> Iterable[str]:
        return (self.disconnect,)


class Reconnect(ClientStep):
    reconnect: Name

    async def act(self, stage: Stage, client: Client) -> None:
        await client.reconnect()

    def clients(self) -> Iterable[str]:
        return (self.reconnect,)


STEPS: dict[str, type[Step]] = {
    "buy": Buy,
    "sell": Sell,
    "quote": Quote,
    "cross": Cross,
    "respond": Respond,
    "cancel": Cancel,
    "replace": Replace,
    "order": Check,
    "client": CheckClient,
    "mass_cancel": MassCancel,
    "send": Send,
    "disconnect": Disconnect,
    "reconnect": Reconnect,
}
