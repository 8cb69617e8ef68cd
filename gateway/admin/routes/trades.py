"""The latest trades, who made them, and a cursor that never skips one in silence."""

from itertools import islice
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from lasalle.engine.events import Fill, Trade
from lasalle.gateway.admin.desk import AtDesk, Desk
from lasalle.gateway.admin.forms import Limit, id_text
from lasalle.gateway.admin.prints import Print, print_of
from lasalle.gateway.history.story import fill_exec_id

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


@router.get("/trades")
async def trades(
    desk: AtDesk,
    symbol: str = "",
    after: Annotated[int | None, Query(ge=0, description="A trade's ID, or 0 for the last reset")] = None,
    limit: Limit = 100,
) -> list[TradeReport]:
    """The latest trades; or those next `after` one. Newest first. `side` is the aggressor's."""
    symbol = symbol and desk.market(symbol).symbol
    kept = [trade for trade in desk.tape.trades if not symbol or trade.symbol == symbol]
    if after is None:
        page = kept[-limit:]
    else:
        _check_cursor(desk, after)
        page = list(islice((trade for trade in kept if trade.id > after), limit))
    return [_report(trade) for trade in reversed(page)]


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
    buyer, seller = _party(trade, trade.buyer), _party(trade, trade.seller)
    return TradeReport(**dict(print_of(trade)), id=trade.id, buyer=buyer, seller=seller)


def _party(trade: Trade, fill: Fill) -> Party:
    number = trade.leg.exec_id if trade.leg is not None and fill.legs is not None else fill.exec_id
    return Party(
        order_id=id_text(fill.order.id),
        exec_id=fill_exec_id(number, fill.liquidity, fill.auction_type),
        efid=fill.order.efid,
        cl_ord_id=fill.cl_ord_id,
        port=fill.order.port,
    )
