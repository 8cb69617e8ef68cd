"""The simulated markets: their prices and chains, and starting, moving and ending one."""

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from lasalle.engine.terms.prices import format_price
from lasalle.gateway.admin.desk import AtDesk, Desk
from lasalle.gateway.market.simulation import Taken
from lasalle.gateway.market.underlying import Underlying
from lasalle.gateway.settings.amounts import price
from lasalle.gateway.settings.base import Table
from lasalle.gateway.settings.markets import MarketSettings, Spot

router = APIRouter(tags=["underlyings"])


class Jump(Table):
    price: Spot


class UnderlyingPrice(BaseModel):
    symbol: str
    price: str
    volatility: float


class UnderlyingState(UnderlyingPrice):
    series: dict[str, str] = Field(description="The fair value of each series in its chain")


@router.get("/underlying")
async def underlyings(desk: AtDesk) -> list[UnderlyingPrice]:
    return [_price_of(each) for each in desk.simulation.underlyings.values()]


@router.post("/underlying")
async def start_market(market: MarketSettings, desk: AtDesk) -> UnderlyingState:
    """Start a market, given as a `[[market]]` table. It outlasts resets and restarts."""
    try:
        return _state(desk.simulation.add(market))
    except ValueError as cause:
        raise HTTPException(409 if isinstance(cause, Taken) else 422, str(cause)) from None


@router.get("/underlying/{symbol:path}")
async def underlying(symbol: str, desk: AtDesk) -> UnderlyingState:
    return _state(_find(desk, symbol))


@router.put("/underlying/{symbol:path}")
async def move_underlying(symbol: str, jump: Jump, desk: AtDesk) -> UnderlyingState:
    """Move the price at once. On return the chain is requoted, and the orders left stale are taken."""
    found = _find(desk, symbol)
    desk.simulation.jump(found, price(jump.price))
    return _state(found)


@router.delete("/underlying/{symbol:path}")
async def end_market(symbol: str, desk: AtDesk) -> UnderlyingPrice:
    """Pull its quotes, here and away. One from the configuration begins anew at the next start."""
    found = _find(desk, symbol)
    desk.simulation.remove(found)
    return _price_of(found)


def _find(desk: Desk, symbol: str) -> Underlying:
    found = desk.simulation.underlyings.get(symbol.upper())
    if found is None:
        raise HTTPException(404, f"{symbol} has no simulated market; give it a [[market]], or use --market")
    return found


def _price_of(found: Underlying) -> UnderlyingPrice:
    settings = found.settings
    return UnderlyingPrice(
        symbol=settings.symbol, price=format_price(found.price), volatility=settings.volatility
    )


def _state(found: Underlying) -> UnderlyingState:
    series = {each.symbol: format_price(each.fair) for each in found.listings if each.is_option}
    return UnderlyingState(**dict(_price_of(found)), series=series)
