"""Books, option chains, the away market, phases, and the auctions and timers that are running."""

from bisect import bisect_left
from datetime import date
from itertools import islice
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from lasalle.engine.commands import SetAway, SetPhase
from lasalle.engine.core.market import Market
from lasalle.engine.terms.instruments import EQUITY, OPTION, day_number
from lasalle.engine.terms.phase import PHASE_NAMES
from lasalle.engine.terms.prices import BUY, SELL, format_price, is_price
from lasalle.gateway.admin.desk import AtDesk, Desk
from lasalle.gateway.admin.forms import Limit, Price, Side, Size, id_text, price_text, side_text
from lasalle.gateway.admin.prints import Print, print_of
from lasalle.gateway.history.story import iso_time
from lasalle.gateway.settings.base import LOWER, Table

_KINDS = ("equity", "option", "strategy")

router = APIRouter(tags=["markets"])


class Level(BaseModel):
    price: str
    size: int


class Book(BaseModel):
    bids: list[Level]
    asks: list[Level]


class Quote(BaseModel):
    bid: str | None
    ask: str | None


class SizedQuote(Quote):
    bid_size: int
    ask_size: int


class StrategyLeg(BaseModel):
    symbol: str
    side: Side | None
    ratio: int


class MarketState(BaseModel):
    symbol: str
    kind: str
    root: str
    phase: str
    last: str | None
    nbbo: Quote
    away: SizedQuote
    legs: list[StrategyLeg]


class Strike(BaseModel):
    strike: str
    root: str
    call: MarketState | None = None
    put: MarketState | None = None


class Chain(BaseModel):
    symbol: str = Field(description="The class")
    underlying: str | None = Field(description="The simulated price, or the equity's midpoint or last sale")
    expiries: list[date]
    expiry: date | None
    strikes: list[Strike]
    left_out: int = Field(description="Strikes of this expiry beyond `limit`")


class Running(BaseModel):
    name: str
    symbol: str
    side: Side | None
    price: str | None
    size: int
    auction_id: str | None
    ends: str | None
    remaining_us: int | None


class Auctions(BaseModel):
    running: list[Running]
    ended: list[Print]


class AwayQuote(Table):
    """An absent or null price is no price. A size of zero is none either."""

    bid: Price | None = None
    bid_size: Size | None = Field(default=None, description="100 if absent")
    ask: Price | None = None
    ask_size: Size | None = Field(default=None, description="100 if absent")


class PhaseChange(Table):
    phase: Annotated[Literal["queuing", "open", "halted", "closed"], LOWER]


@router.get("/books/{symbol:path}")
async def book(symbol: str, desk: AtDesk, levels: Annotated[int, Query(ge=0, le=10**6)] = 0) -> Book:
    """Displayed depth, best first. `levels=0` gives all of it."""
    market = desk.market(symbol)
    bids, asks = (
        [Level(price=format_price(price), size=size) for price, size in market.depth(side, levels)]
        for side in (BUY, SELL)
    )
    return Book(bids=bids, asks=asks)


@router.get("/markets")
async def markets(desk: AtDesk, limit: Limit = 100) -> list[MarketState]:
    """The instruments in use, in the order they were listed."""
    return [_state(market) for market in desk.exchange.markets()[:limit]]


@router.get("/markets/{symbol:path}")
async def market(symbol: str, desk: AtDesk) -> MarketState:
    return _state(desk.market(symbol))


@router.get("/chains/{symbol:path}")
async def chain(symbol: str, desk: AtDesk, expiry: date | None = None, limit: Limit = 100) -> Chain:
    """One expiry of the series in use in a class, which any of its instruments may stand for.

    It is a series' own expiry, or else the nearest; and the strikes around its own, or else around the money.
    """
    is_class = symbol.isalpha() and desk.exchange.has_options(symbol)  # Its equity may not trade here.
    named = None if is_class else desk.market(symbol).instrument
    name = desk.exchange.settings.class_symbol(symbol.upper()) if named is None else named.class_symbol
    in_class = [market for market in desk.exchange.markets() if market.instrument.class_symbol == name]
    series = [market for market in in_class if market.instrument.kind == OPTION]
    days = {day: date.fromisoformat(str(day)) for day in sorted({each.instrument.expiry for each in series})}
    day = named.expiry if named and named.expiry in days else min(days, default=0)
    if expiry is not None:
        day = day_number(expiry)
    rows: dict[tuple[int, str], dict[str, Market]] = {}
    for each in series:
        terms = each.instrument
        if terms.expiry == day:
            rows.setdefault((terms.strike, terms.root), {})["put" if terms.is_put else "call"] = each
    keys = sorted(rows)
    spot = _spot(desk, name, in_class)
    centre = named.strike if named and named.strike else spot
    middle = bisect_left(keys, (centre, "")) if centre else len(keys) // 2
    first = max(0, min(middle - limit // 2, len(keys) - limit))
    return Chain(
        symbol=name,
        underlying=format_price(spot) if spot else None,
        expiries=list(days.values()),
        expiry=expiry or days.get(day),
        strikes=[
            Strike(
                strike=format_price(key[0]),
                root=key[1],
                **{right: _state(one) for right, one in rows[key].items()},
            )
            for key in keys[first : first + limit]
        ],
        left_out=max(0, len(keys) - limit),
    )


@router.put("/away/{symbol:path}")
async def set_away(symbol: str, quote: AwayQuote, desk: AtDesk) -> MarketState:
    """Set the other exchanges' best bid and offer."""
    symbol = desk.market(symbol).symbol
    desk.submit(
        SetAway(symbol, *_away_side(quote.bid, quote.bid_size), *_away_side(quote.ask, quote.ask_size))
    )
    return _state(desk.market(symbol))


@router.put("/phase/{name:path}")
async def set_phase(name: str, change: PhaseChange, desk: AtDesk) -> PhaseChange:
    """Move a class, or one instrument, to a phase. A series that cannot open yet goes on queuing."""
    desk.submit(SetPhase(name, PHASE_NAMES.index(change.phase)))
    return change


@router.get("/auctions")
async def auctions(desk: AtDesk, limit: Limit = 100) -> Auctions:
    """Running auctions, drill-throughs and quote timers; and the latest auctions to end, newest first."""
    now = desk.clock.now()
    running = [
        Running(
            name=process.name,
            symbol=process.market.symbol,
            side=side_text(process.side),
            price=price_text(process.price),
            size=process.size(),
            auction_id=id_text(process.auction_id) if process.auction_id else None,
            ends=iso_time(process.deadline) if process.deadline else None,
            remaining_us=-(min(0, now - process.deadline) // 1000) if process.deadline else None,
        )
        for process in desk.exchange.processes()[:limit]
    ]
    return Auctions(
        running=running, ended=[print_of(end) for end in islice(reversed(desk.tape.auctions), limit)]
    )


def _spot(desk: Desk, name: str, in_class: list[Market]) -> int:
    """0 if nothing tells."""
    if name in desk.simulation.underlyings:
        return desk.simulation.underlyings[name].price
    for equity in (market for market in in_class if market.instrument.kind == EQUITY):
        bid, ask = equity.national(BUY), equity.national(SELL)
        if is_price(bid) and is_price(ask):
            return (bid + ask) // 2
        if is_price(equity.last_price):
            return equity.last_price
    return 0


def _away_side(price: int | None, size: int | None) -> tuple[int | None, int]:
    if price is None or size == 0:
        return None, 0
    return price, 100 if size is None else size


def _state(market: Market) -> MarketState:
    bid, ask = market.away(BUY), market.away(SELL)
    return MarketState(
        symbol=market.symbol,
        kind=_KINDS[market.instrument.kind],
        root=market.instrument.root,
        phase=PHASE_NAMES[market.phase],
        last=price_text(market.last_price),
        nbbo=Quote(bid=price_text(market.national(BUY)), ask=price_text(market.national(SELL))),
        away=SizedQuote(
            bid=price_text(bid),
            bid_size=market.away_size(BUY) if is_price(bid) else 0,
            ask=price_text(ask),
            ask_size=market.away_size(SELL) if is_price(ask) else 0,
        ),
        legs=[
            StrategyLeg(symbol=leg.symbol, side=side_text(leg.side), ratio=leg.ratio)
            for leg in market.strategy_legs()
        ],
    )
