"""Dollars and percentages as users write them, and as the engine's whole numbers. No float takes part."""

from decimal import Decimal, InvalidOperation
from typing import Annotated

from pydantic import BeforeValidator, Field

from lasalle.engine.settings import Band
from lasalle.engine.terms.prices import DOLLAR, MAX_PRICE
from lasalle.gateway.settings.errors import Senseless

_MAX_DOLLARS = Decimal(MAX_PRICE) / DOLLAR
_ABOVE = "above"


def number(value: object, places: int) -> Decimal:
    try:
        parsed = Decimal(str(value))
    except InvalidOperation:
        parsed = Decimal("NaN")
    if not parsed.is_finite() or parsed.adjusted() > 17:
        raise ValueError(f"{str(value)[:40]!r} is not a number; write it like 1234.5, with no unit or comma")
    if parsed != round(parsed, places):
        raise ValueError(f"{value} has more than {places} decimal places")
    return parsed


Dollars = Annotated[Decimal, BeforeValidator(lambda value: number(value, 4)), Field(ge=0, le=_MAX_DOLLARS)]
Percent = Annotated[
    Decimal, BeforeValidator(lambda value: number(str(value).removesuffix("%"), 2)), Field(ge=0, le=10_000)
]


def price(dollars: Decimal) -> int:
    return int(dollars * DOLLAR)


def basis_points(percent: Decimal) -> int:
    return int(percent * 100)


def _band(up_to: str, amount: str) -> Band:
    ceiling = MAX_PRICE if up_to.lower() == _ABOVE else price(number(up_to, 4))
    if amount.endswith("%"):
        band = Band(ceiling, 0, basis_points(number(amount[:-1], 2)))
    else:
        band = Band(ceiling, price(number(amount, 4)))
    if not (0 < band.amount + band.percent_bp <= MAX_PRICE and band.percent_bp <= 1_000_000):
        raise ValueError(f'{amount} is out of range; write an amount above zero, such as "0.10" or "4%"')
    if not 0 < ceiling <= MAX_PRICE:
        raise ValueError(f'{up_to} is not a price; a band is named by its highest price, or "{_ABOVE}"')
    return band


def _checked_bands(value: object) -> dict[str, str]:
    if isinstance(value, str | int | float):
        _band(_ABOVE, str(value))
        return {_ABOVE: str(value)}
    if not isinstance(value, dict) or not value or any(isinstance(each, dict) for each in value.values()):
        raise ValueError(
            'write one amount, or a table with prices in quotes: { "5.00" = "0.10", above = "0.20" }'
        )
    ceilings: set[int] = set()
    for up_to, amount in value.items():
        try:
            ceiling = _band(str(up_to), str(amount)).up_to
        except ValueError as error:
            raise Senseless(str(error), str(up_to)) from None
        if ceiling in ceilings:
            raise Senseless("two bands end at this price; keep one", str(up_to))
        ceilings.add(ceiling)
    return {str(up_to): str(amount) for up_to, amount in value.items()}


# One amount, or amounts by the highest price that each covers. An amount is dollars or a percentage.
Bands = Annotated[dict[str, str], BeforeValidator(_checked_bands)]


def bands(table: Bands) -> list[Band]:
    return sorted((_band(up_to, amount) for up_to, amount in table.items()), key=lambda band: band.up_to)
