"""How prices, sizes, sides and causes are written in JSON."""

from typing import Annotated, Literal

from fastapi import Query
from pydantic import BaseModel, BeforeValidator, Field, WithJsonSchema

from lasalle.engine.terms.instruments import base36
from lasalle.engine.terms.prices import BUY, MAX_PRICE, format_price, is_price
from lasalle.gateway.dialect.style import ORDER_ID_WIDTH
from lasalle.gateway.fix.values import PRICE_PLACES, TOO_PRECISE, read_decimal
from lasalle.gateway.settings.base import Whole

MAX_SIZE = 999_999_999
MAX_ROWS = 1_000

# Tags for a body that is one object or a list of them. They are no part of the place of an error.
ONE = "«one»"
MANY = "«many»"

Side = Literal["buy", "sell"]


class Problem(BaseModel):
    detail: str


def _read_price(value: object) -> int:
    raw = str(value).encode(errors="replace")
    price = read_decimal(raw, 0, len(raw), PRICE_PLACES)
    if price == TOO_PRECISE:
        raise ValueError(f"a price has at most {PRICE_PLACES} decimals")
    if abs(price) > MAX_PRICE:
        raise ValueError(f'expected a price such as "1.05", of at most {format_price(MAX_PRICE)}')
    return price


# Written as text; held as the engine's integer.
Price = Annotated[int, BeforeValidator(_read_price), WithJsonSchema({"type": "string", "examples": ["1.05"]})]
Size = Annotated[Whole, Field(ge=0, le=MAX_SIZE)]
Limit = Annotated[int, Query(ge=1, le=MAX_ROWS, description="The most rows to give")]


def price_text(price: int) -> str | None:
    return format_price(price) if is_price(price) else None


def id_text(number: int) -> str:
    """An order's or an auction's ID, as FIX carries it."""
    return base36(number, ORDER_ID_WIDTH)


def side_text(side: int) -> Side | None:
    return None if side == 0 else "buy" if side == BUY else "sell"
