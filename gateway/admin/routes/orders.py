"""Why an order was treated as it was; and the operator's own order ticket."""

import asyncio
import secrets
from itertools import islice
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from lasalle.engine.commands import Cancel, Enter
from lasalle.engine.events import STEP_NAMES
from lasalle.engine.orders import Order, TimeInForce
from lasalle.engine.terms.instruments import EQUITY
from lasalle.engine.terms.prices import BUY, SELL, UNBOUNDED
from lasalle.gateway.admin.desk import AtDesk
from lasalle.gateway.admin.forms import Limit, Price, Side, id_text
from lasalle.gateway.history.story import OrderHistory, iso_time
from lasalle.gateway.settings.base import LOWER, Name, Table, Whole
from lasalle.gateway.settings.ports import SYSTEM_MAX_ORDER_SIZE, Capacity

# The ticket's orders belong to no FIX port. A CompID is printable ASCII, so none can take this name.
TICKET_PORT = "«http»"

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
async def orders(name: str, desk: AtDesk, port: str = "") -> list[OrderHistory]:
    """The orders that this OrderID or ClOrdID may mean, newest first; with `port`, only that port's."""
    return await asyncio.to_thread(desk.history.look_up, name, port)


@router.get("/orders/{name:path}")
async def order(name: str, desk: AtDesk) -> OrderHistory:
    """The order of this OrderID, or else the newest with this ClOrdID, and each step of its history."""
    found = await orders(name, desk)
    if not found:
        raise HTTPException(404, f"the journal has no order with the OrderID or ClOrdID {name!r}")
    return found[0]


@router.post("/orders")
async def enter_order(ticket: Ticket, desk: AtDesk) -> OrderHistory:
    """Enter an order as the operator. One that the market rejects is still an order, with a history."""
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
    desk.submit(Enter(entered))
    return await order(id_text(entered.id), desk)


@router.delete("/orders/{name:path}")
async def cancel_order(name: str, desk: AtDesk) -> OrderHistory:
    """Cancel an order that was entered here. A FIX client's orders are its own to cancel."""
    namesakes = await orders(name, desk, TICKET_PORT)
    found = next((each for each in namesakes if each.status == "open"), None) or await order(name, desk)
    if found.port != TICKET_PORT:
        raise HTTPException(403, f"order {found.order_id} belongs to the FIX port {found.port}")
    desk.submit(Cancel(TICKET_PORT, _new_id(), "", int(found.order_id, 36)))
    return await order(found.order_id, desk)


def _new_id() -> str:
    return f"http-{secrets.token_hex(5)}"
