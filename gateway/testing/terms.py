"""The words in which a test states an order. `requests` turns them into tags."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, TypedDict

from lasalle.engine.terms.instruments import day_number, osi_symbol
from lasalle.gateway.testing.fields import Tags

Price = str | int | float | Decimal
Side = Literal["buy", "sell", "sell_short", "sell_short_exempt"]
# An equity, an OSI symbol or a strategy's ID; or a strategy's legs, each with its ratio, negative to sell.
Instrument = str | Mapping[str, int]
Level = tuple[int, Price]  # a size at a price
TimeInForce = Literal["day", "gtc", "gtd", "ioc", "fok", "open", "close", "regular"]
Position = Literal["open", "close"]
Peg = Literal["primary", "market", "midpoint", "midpoint_unless_locked"]


class Terms(TypedDict, total=False):
    """What an order may say beyond its side, size, instrument and price."""

    id: str
    capacity: str
    efid: str
    tif: TimeInForce
    expires: datetime
    stop: Price
    display: int
    display_range: int
    position: Position
    hidden: bool
    min_size: int
    all_or_none: bool
    iso: bool
    routing: str
    on_lock: str
    peg: Peg
    peg_offset: Price
    periodic: Literal["only", "eligible"]
    prevent: str
    opt_out: bool
    risk_reset: str
    auction: str
    tags: Tags


class Party(TypedDict, total=False):
    """One contra party to a cross."""

    size: int
    capacity: str
    position: Position
    efid: str
    id: str


def option(root: str, expiry: date | str, right: Literal["call", "put"], strike: Price) -> str:
    """An OSI symbol: `option("XYZ", "2030-01-18", "call", 100)` is `XYZ300118C00100000`."""
    day = date.fromisoformat(expiry) if isinstance(expiry, str) else expiry
    units = Decimal(str(strike)) * 10_000
    symbol = osi_symbol(root, day_number(day), right == "put", int(units))
    if right not in ("call", "put") or units % 1 or not symbol:
        raise ValueError(f"no OSI symbol names a {right} at {strike} that expires on {day}")
    return symbol
