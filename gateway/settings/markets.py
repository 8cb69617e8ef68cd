"""`[[market]]`: a symbol that trades by itself, and the shape of its option chain."""

import re
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, WrapValidator, model_validator

from lasalle.engine.terms.instruments import EQUITY, parse_symbol
from lasalle.gateway.settings.amounts import Dollars
from lasalle.gateway.settings.base import NOT_BOOLEAN, UPPER, Name, Table, Whole
from lasalle.gateway.settings.errors import Senseless

MAX_MARKETS = 1_000
MAX_SERIES = 20_000
MAX_DEPTH = 10
LOWEST = Decimal("0.01")
HIGHEST = Decimal(900_000)
_HIGHEST_STRIKE = Decimal(90_000)  # OSI has five digits for its dollars, and the chain needs room above


def _in_range(price: Decimal) -> Decimal:
    if not LOWEST <= price <= HIGHEST:
        raise ValueError(f"an underlying's price lies between {LOWEST} and {HIGHEST}")
    return price


def _can_be_struck(price: Decimal) -> Decimal:
    if not 0 < price <= _HIGHEST_STRIKE or price != round(price, 3):
        raise ValueError(f"expected more than 0 and at most {_HIGHEST_STRIKE}, with at most 3 decimals")
    return price


def _can_expire(day: date) -> date:
    if not 2000 <= day.year <= 2099:
        raise ValueError("an OSI symbol expires in 2000 to 2099")
    return day


def _is_fraction(volatility: float) -> float:
    if not 0 <= volatility <= 5:
        raise ValueError("a volatility is a fraction from 0 to 5; write 20% as 0.2")
    return volatility


def _chain_or_none(value: object) -> object:
    return ({} if value else None) if isinstance(value, bool) else value


Spot = Annotated[Dollars, AfterValidator(_in_range)]
Strike = Annotated[Dollars, AfterValidator(_can_be_struck)]
Volatility = Annotated[float, NOT_BOOLEAN, AfterValidator(_is_fraction)]
Depth = Annotated[Whole, Field(ge=1, le=MAX_DEPTH)]

_COUNT: TypeAdapter[int] = TypeAdapter(Annotated[Whole, Field(ge=1, le=1_000)])


def _count_or(listed: Any) -> WrapValidator:
    """Checks a value against the one form that it has, so that an error speaks of that form alone."""
    many: TypeAdapter[Any] = TypeAdapter(Annotated[listed, Field(min_length=1)])
    return WrapValidator(
        lambda value, _: (many if isinstance(value, list | tuple) else _COUNT).validate_python(value)
    )


Expiries = Annotated[
    int | tuple[date, ...], _count_or(tuple[Annotated[date, AfterValidator(_can_expire)], ...])
]
Strikes = Annotated[int | tuple[Decimal, ...], _count_or(tuple[Strike, ...])]


class ChainSettings(Table):
    expiries: Expiries = 2  # a number is of the next Fridays
    strikes: Strikes = 5  # a number is of strikes in all, centred on the price
    strike_step: Strike | None = None
    depth: Depth = 1

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        expiries, strikes = (n if isinstance(n, int) else len(n) for n in (self.expiries, self.strikes))
        if 2 * expiries * strikes > MAX_SERIES:
            raise Senseless(f"a chain has at most {MAX_SERIES:,} series, calls and puts together", "strikes")
        if self.strike_step is not None and not isinstance(self.strikes, int):
            raise Senseless("the strikes are given one by one, so remove it", "strike_step")
        return self


class MarketSettings(Table):
    symbol: Annotated[Name, UPPER]
    price: Spot
    volatility: Volatility = 0.2
    realized_volatility: Volatility | None = None  # of the price's wandering; by default, `volatility`
    orders_per_second: Annotated[float, NOT_BOOLEAN, Field(ge=0, le=1_000)] = 2
    depth: Depth = 5
    options: Annotated[ChainSettings | None, BeforeValidator(_chain_or_none)] = ChainSettings()

    @model_validator(mode="after")
    def _can_list(self) -> Self:
        instrument = parse_symbol(self.symbol)
        if instrument is None or instrument.kind != EQUITY:
            raise Senseless("an equity's symbol is 1 to 16 letters, digits or . / + = ^ _ -", "symbol")
        if self.options and len(self.root) > 6:
            raise Senseless(
                "an option root has at most 6 characters; shorten it, or set options = false", "symbol"
            )
        if self.options and self.price > _HIGHEST_STRIKE:
            raise Senseless(f"no strike can be above {_HIGHEST_STRIKE}; set options = false", "price")
        return self

    @property
    def root(self) -> str:
        """Of its options: BRKB for BRK.B."""
        return re.sub("[^A-Z0-9]", "", self.symbol)

    @property
    def names(self) -> set[str]:
        """No two markets may share one."""
        return {self.symbol, self.root} if self.options else {self.symbol}
