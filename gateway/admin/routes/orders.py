"""Why an order was treated as it was; and the operator's own order ticket."""

import asyncio
import heapq
import secrets
from collections.abc import Callable
from functools import cache
from itertools import islice
from typing import Annotated, Literal

from fastapi import APIRouter, Body, HTTPException, Query
from pydantic import BaseModel, Discriminator, Field, Tag

from lasalle.engine.commands import Cancel, Enter, ForceCancel
from lasalle.engine.events import STEP_NAMES
from lasalle.engine.orders import Order, TimeInForce
from lasalle.engine.terms.instruments import EQUITY, parse_symbol
from lasalle.engine.terms.prices import BUY, SELL, UNBOUNDED
from lasalle.engine.terms.reasons import Why
from lasalle.gateway.admin.desk import AtDesk, Desk
from lasalle.gateway.admin.forms import MANY, MAX_ROWS, ONE, Limit, Price, Side, id_text
from lasalle.gateway.dialect.style import ORDER_ID_WIDTH, read_base36
from lasalle.gateway.history.story import OrderHistory, iso_time, tell, tell_new
from lasalle.gateway.ports.naming import is_meant
from lasalle.gateway.settings.base import LOWER, Name, Table, Whole
from lasalle.gateway.settings.ports import SYSTEM_MAX_ORDER_SIZE, Capacity

# The ticket's orders belong to no FIX port. A CompID is printable ASCII, so none can take this name.
TICKET_PORT = "«http»"

MAX_TICKETS = 10_000

_ORDER_ID = f"^[0-9A-Za-z]{{0,{ORDER_ID_WIDTH}}}$"
_TIMES_IN_FORCE = {
    "day": TimeInForce.DAY,
    "gtc": TimeInForce.GTC,
    "ioc": TimeInForce.IOC,
    "fok": TimeInForce.FOK,
}

router = APIRouter(tags=["orders"])


class Ticket(Table):
    symbol: Name
    side: Annotated[Side, LOWER]
    quantity: Annotated[Whole, Field(ge=1, le=SYSTEM_MAX_ORDER_SIZE)]
    price: Price | None = Field(default=None, description="A market order if absent")
    time_in_force: Annotated[Literal["day", "gtc", "ioc", "fok"], LOWER] = "day"
    capacity: Capacity | None = Field(default=None, description="F for options and A for equities if absent")
    efid: Name = "CONSOLE"
    cl_ord_id: Name | None = None


# The tags pick the one form to check a body against.
OneOrMany = Annotated[
    Annotated[Ticket, Tag(ONE)] | Annotated[list[Ticket], Field(max_length=MAX_TICKETS), Tag(MANY)],
    Discriminator(lambda body: MANY if isinstance(body, list) else ONE),
    Body(),
]


class Ruling(BaseModel):
    time: str
    order_id: str
    cl_ord_id: str
    symbol: str
    step: str
    paragraph: str
    text: str


@router.get("/rulings")
async def rulings(desk: AtDesk, limit: Limit = 100) -> list[Ruling]:
    """The latest steps, of any order, that a rule's paragraph caused; newest first."""
    return [
        Ruling(
            time=iso_time(event.time),
            order_id=id_text(event.order.id),
            cl_ord_id=event.cl_ord_id,
            symbol=event.order.symbol,
            step=STEP_NAMES[event.step],
            paragraph=event.why.reason.paragraph,
            text=event.why.text(),
        )
        for event in islice(reversed(desk.tape.rulings), limit)
        if event.why is not None
    ]


@router.get("/orders")
async def orders(
    desk: AtDesk,
    name: Annotated[str | None, Query(description="An OrderID or a ClOrdID")] = None,
    is_open: Annotated[bool, Query(alias="open")] = False,
    port: str = "",
    symbol: Annotated[
        str, Query(description="An instrument; or a stock, root or class, with its options")
    ] = "",
    after: Annotated[str, Query(description="Open orders after this OrderID", pattern=_ORDER_ID)] = "",
    limit: Annotated[int | None, Query(ge=1, le=MAX_ROWS)] = None,
) -> list[OrderHistory]:
    """The orders that `name` may mean, newest first; or every open one, oldest first, with no steps."""
    is_wanted = _symbol_filter(desk, symbol)
    if name is not None:
        named = await _look_up(desk, name, port)
        named = [each for each in named if is_wanted(each.symbol) and (each.leaves or not is_open)]
        return [each for each in named if int(each.order_id, 36) > read_base36(after)][:limit]
    if not is_open:
        raise HTTPException(422, "name: field required, unless open=true")
    first = read_base36(after) + 1
    wanted = (
        each
        for each in desk.exchange.open_orders()
        if each.id >= first and is_wanted(each.symbol) and is_meant(port, each.port)
    )
    page = heapq.nsmallest(limit or MAX_ROWS + 1, wanted, key=lambda each: each.id)
    if len(page) > MAX_ROWS:  # A list cut short unasked would pass for the whole.
        raise HTTPException(422, f"over {MAX_ROWS} orders are open; page with limit= and after=ORDER_ID")
    return [tell(each, []) for each in page]


def _symbol_filter(desk: Desk, name: str) -> Callable[[str], bool]:
    exchange = desk.exchange
    if name:
        found = exchange.preview(name)
        is_class = isinstance(found, Why) and name.isalnum() and len(name) <= 6 and exchange.has_options(name)
        name = name if is_class else desk.market(name).symbol

    @cache
    def is_wanted(symbol: str) -> bool:
        market = exchange.market(symbol)
        instrument = parse_symbol(symbol) if market is None else market.instrument
        root = symbol if instrument is None else instrument.root
        return name in ("", symbol, root, exchange.settings.class_symbol(root))

    return is_wanted


@router.get("/orders/{name:path}")
async def order(name: str, desk: AtDesk) -> OrderHistory:
    """The order of this OrderID, or else the newest with this ClOrdID, and each step of its history."""
    return await _newest(desk, name)


@router.post("/orders")
async def enter_order(tickets: OneOrMany, desk: AtDesk) -> OrderHistory | list[OrderHistory]:
    """Enter an order as the operator, or a list of them in turn, with nothing in between.

    One that the market rejects is still an order, with a history.
    """
    entered = [_order_of(ticket, desk) for ticket in (tickets if isinstance(tickets, list) else [tickets])]
    histories = tell_new(entered, desk.submit(*map(Enter, entered)))
    return histories if isinstance(tickets, list) else histories[0]


@router.delete("/orders/{name:path}")
async def cancel_order(name: str, desk: AtDesk, force: bool = False, port: str = "") -> OrderHistory:
    """Cancel an order that was entered here or, with `force`, a FIX client's, which is then told so."""
    order_id, owner = await _to_cancel(desk, name, port or ("" if force else TICKET_PORT), port)
    if force:
        desk.submit(ForceCancel(order_id))
    elif owner == TICKET_PORT:
        desk.submit(Cancel(TICKET_PORT, _new_id(), "", order_id))
    else:
        cause = f"order {id_text(order_id)} belongs to the FIX port {owner}; force=true cancels it anyway"
        raise HTTPException(403, cause)
    return await _newest(desk, id_text(order_id))


async def _to_cancel(desk: Desk, name: str, open_on: str, port: str) -> tuple[int, str]:
    """Its number and its port. An open order of that ClOrdID comes before any that has finished."""
    named = [each for each in desk.exchange.open_named(name) if is_meant(open_on, each.port)]
    numbered = desk.exchange.order(read_base36(name)) if len(name) == ORDER_ID_WIDTH else None
    if numbered is not None and is_meant(open_on, numbered.port):
        named = [numbered]
    if len(named) > 1:
        ports = ", ".join(each.port for each in named[:10])
        raise HTTPException(409, f"{name!r} is open on several ports ({ports}); give port=, or its OrderID")
    if named:
        return named[0].id, named[0].port
    found = await _look_up(desk, name, open_on)
    still_open = [each for each in found if each.leaves]  # by a former name, or as a quote
    if len(still_open) > 1:
        raise HTTPException(409, f"{name!r} has named several open orders; give the OrderID of one")
    meant = still_open[0] if still_open else await _newest(desk, name, port)
    return int(meant.order_id, 36), meant.port


async def _look_up(desk: Desk, name: str, port: str) -> list[OrderHistory]:
    return await asyncio.to_thread(desk.history.look_up, name, port)


async def _newest(desk: Desk, name: str, port: str = "") -> OrderHistory:
    found = await _look_up(desk, name, port)
    if not found:
        raise HTTPException(404, f"the journal has no order with the OrderID or ClOrdID {name!r}")
    return found[0]


def _order_of(ticket: Ticket, desk: Desk) -> Order:
    market = desk.market(ticket.symbol)
    side = BUY if ticket.side == "buy" else SELL
    entered = Order(
        TICKET_PORT,
        ticket.efid,
        ticket.cl_ord_id or _new_id(),
        market.symbol,
        side,
        ticket.quantity,
        side * UNBOUNDED if ticket.price is None else ticket.price,
        ticket.capacity or ("A" if market.instrument.kind == EQUITY else "F"),
    )
    entered.time_in_force = _TIMES_IN_FORCE[ticket.time_in_force]
    return entered


def _new_id() -> str:
    return f"http-{secrets.token_hex(5)}"
