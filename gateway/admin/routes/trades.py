"""Trades, who made them, and a cursor that never skips one in silence; and busting or correcting one."""

import asyncio
from itertools import islice
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Path, Query
from pydantic import BaseModel, Field

from lasalle.engine.commands import AmendTrade
from lasalle.engine.events import AUCTION_NAMES, Amendment, Fill, LegFill, Trade
from lasalle.engine.orders import PastFill
from lasalle.engine.terms.prices import BUY, format_price
from lasalle.gateway.admin.desk import AtDesk, Desk
from lasalle.gateway.admin.forms import Limit, Price, Size, id_text, side_text
from lasalle.gateway.admin.prints import Print, print_of
from lasalle.gateway.dialect.breaks import hears_of_breaks
from lasalle.gateway.history.story import fill_exec_id, iso_time
from lasalle.gateway.history.trades import PastTrade
from lasalle.gateway.settings.base import Name, Table

_EXEC_ID = "^([0PR][0-9A-Z]{8})?$"
TradeId = Annotated[int, Path(alias="id")]

router = APIRouter(tags=["markets"])


class Party(BaseModel):
    order_id: str
    exec_id: str = Field(description="ExecID(17) of its report; of the leg's, if a complex order legged in")
    efid: str
    cl_ord_id: str
    port: str


class TradeReport(Print):
    id: int = Field(description="Counts from 1, through every restart and reset")
    buyer: Party
    seller: Party
    status: Literal["traded", "corrected", "busted"] = Field(
        default="traded",
        description="`price` and `size` are as last corrected; a bust leaves them as they were",
    )


class AmendedTrade(TradeReport):
    trades: list[int] = Field(
        description="Every trade that changed: a bust takes all of a legged order's legs"
    )
    not_told: list[str] = Field(
        description="Its orders' ports that speak the cboe dialect without trade_breaks"
    )


class Correction(Table):
    price: Price | None = None
    quantity: Size | None = None
    legs: dict[Name, Price] = Field(default={}, description="Between complex orders: new prices, by series")


@router.get("/trades")
async def trades(
    desk: AtDesk,
    symbol: str = "",
    after: Annotated[int | None, Query(ge=0, description="A trade's ID, or 0 for the last reset")] = None,
    exec_id: Annotated[str, Query(description="A fill's ExecID(17)", pattern=_EXEC_ID)] = "",
    limit: Limit = 100,
) -> list[TradeReport]:
    """The latest trades; or those next `after` one; or a fill's. Newest first. `side` is the aggressor's."""
    symbol = symbol and desk.market(symbol).symbol
    if exec_id:
        found = [_past_report(trade) for trade in await _of_fill(desk, exec_id) if trade.id > (after or 0)]
        return [trade for trade in reversed(found) if symbol in ("", trade.symbol)][:limit]
    kept = [trade for trade in desk.tape.trades if not symbol or trade.symbol == symbol]
    if after is None:
        page = kept[-limit:]
    else:
        _check_cursor(desk, after)
        page = list(islice((trade for trade in kept if trade.id > after), limit))
    return [_as_amended(_report(trade), desk.tape.amended.get(trade.id)) for trade in reversed(page)]


@router.get("/trades/{id}")
async def trade(trade_id: TradeId, desk: AtDesk) -> TradeReport:
    """Any trade since the last reset that the journal still holds."""
    return _past_report(await _look_up(desk, trade_id))


@router.post("/trades/{id}/bust")
async def bust(trade_id: TradeId, desk: AtDesk) -> AmendedTrade:
    """Void a trade, and tell both sides. Neither order reopens."""
    past = await _look_up(desk, trade_id)
    return _amend(desk, past, AmendTrade(trade_id, past.fills, True))


@router.post("/trades/{id}/correct")
async def correct(trade_id: TradeId, correction: Correction, desk: AtDesk) -> AmendedTrade:
    """Give a trade another price or a smaller size, and tell both sides. Neither order reopens."""
    if correction.price is None and correction.quantity is None and not correction.legs:
        raise HTTPException(422, "give price, quantity or both")
    past = await _look_up(desk, trade_id)
    command = AmendTrade(trade_id, past.fills, False)
    command.price, command.quantity = correction.price, correction.quantity
    command.leg_prices = dict(correction.legs)
    return _amend(desk, past, command)


async def _look_up(desk: Desk, trade_id: int) -> PastTrade:
    """As it stands on return, which holds until the caller next awaits."""
    exchange = desk.exchange
    if not 0 < trade_id <= exchange.last_trade_id:
        raise HTTPException(
            404, f"there is no trade {trade_id}; the last trade's ID is {exchange.last_trade_id}"
        )
    while True:
        amendments = desk.tape.amendment_count
        past = await asyncio.to_thread(desk.history.trade, trade_id)
        if trade_id <= exchange.last_void_trade_id:
            raise HTTPException(410, f"trade {trade_id} was made before the exchange was reset")
        if past is None:
            raise HTTPException(410, f"trade {trade_id} is older than all that the journal keeps")
        # An order that was open then, and is forgotten now, has moved on from the copy that was read.
        is_stale = any(fill.order.leaves and exchange.order(fill.order.id) is None for fill in past.fills)
        if desk.controls.stopped or (amendments == desk.tape.amendment_count and not is_stale):
            return past


async def _of_fill(desk: Desk, exec_id: str) -> list[PastTrade]:
    if exec_id.startswith("R"):
        raise HTTPException(404, f"exec_id: {exec_id} was routed, so its trade is another exchange's")
    found = await asyncio.to_thread(desk.history.trades_of, int(exec_id[1:], 36))
    return [trade for trade in found if trade.id > desk.exchange.last_void_trade_id]


def _amend(desk: Desk, past: PastTrade, command: AmendTrade) -> AmendedTrade:
    for fill in past.fills:
        port = desk.ports.by_name.get(fill.order.port)
        fill.is_told = port is None or hears_of_breaks(port)
    events = [event for event in desk.submit(command) if isinstance(event, Amendment)]
    changed = {event.was.trade_id: event for event in events if event.was.trade_id}
    return AmendedTrade(
        **dict(_as_amended(_past_report(past), changed[past.id])),
        trades=list(changed),
        not_told=sorted({event.order.port for event in events if not event.was.is_told}),
    )


def _check_cursor(desk: Desk, after: int) -> None:
    last = desk.exchange.last_trade_id
    if after > last:
        raise HTTPException(404, f"after: the last trade's ID is {last}; is this another exchange's cursor?")
    last_lost = last - len(desk.tape.trades)
    if after < last_lost and not (after == 0 and desk.tape.has_all_since_reset()):
        raise HTTPException(
            410,
            f"after: trades up to {last_lost} are no longer kept, for their age, a reset or a restart; "
            f"go on with after={last_lost}",
        )


def _report(trade: Trade) -> TradeReport:
    buyer, seller = (_party(fill, trade.leg if fill.legs else None) for fill in (trade.buyer, trade.seller))
    return TradeReport(**dict(print_of(trade)), id=trade.id, buyer=buyer, seller=seller)


def _as_amended(report: TradeReport, event: Amendment | None) -> TradeReport:
    if event is None:
        return report
    price = format_price(event.last_price * event.order.orientation)
    status = "corrected" if event.last_size else "busted"
    return report.model_copy(
        update={"status": status, "price": price, "size": event.last_size or event.was.size}
    )


def _past_report(trade: PastTrade) -> TradeReport:
    one, other = trade.fills[0], trade.other
    parties = [_party(one, one.legs[other.leg] if other.leg >= 0 else None), _party(other, None)]
    buyer, seller = parties[::-1] if other.order.side == BUY else parties
    return TradeReport(
        time=iso_time(other.time),
        symbol=other.order.symbol,
        price=format_price(other.price * other.order.orientation),
        size=other.size if trade.amended is None else trade.amended.size or trade.amended.old_size,
        side=None if other.auction_type else side_text(-other.order.side),
        auction=AUCTION_NAMES[other.auction_type] or None,
        id=trade.id,
        buyer=buyer,
        seller=seller,
        status="busted" if not other.size else "corrected" if trade.amended else "traded",
    )


def _party(fill: Fill | PastFill, leg: LegFill | None) -> Party:
    return Party(
        order_id=id_text(fill.order.id),
        exec_id=fill_exec_id((leg or fill).exec_id, fill.liquidity, fill.auction_type),
        efid=fill.order.efid,
        cl_ord_id=fill.cl_ord_id,
        port=fill.order.port,
    )
