"""The short sentences inside a step. YAML hands over every value as text, so 1.10 stays 1.10."""

import re
import shlex
from collections.abc import Callable
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from pydantic import PlainValidator

from lasalle.gateway.settings.errors import suggestion
from lasalle.gateway.testing import expectations
from lasalle.gateway.testing.expectations import Expectation
from lasalle.gateway.testing.fields import flatten
from lasalle.gateway.testing.terms import Side

_PRICE = r"\$?(-?(?:\d+\.?\d*|\.\d+))"
_SIZE = r"(\d{1,3}(?:,\d{3})+|\d{1,18})"
_AT = r"(?: at | ?@ ?)"
_EXECUTION = f"(?:{_SIZE}(?:{_AT}{_PRICE})?)?"
_MICROSECONDS = {"us": 1, "\N{MICRO SIGN}s": 1, "ms": 10**3, "s": 10**6, "min": 60 * 10**6, "h": 3600 * 10**6}

# Each pattern's maker, what may follow its name, and an example.
_PATTERNS: dict[str, tuple[Callable[..., Expectation], str, str]] = {
    "accepted": (expectations.accepted, f"(?:at {_PRICE})?", "accepted at 1.05"),
    "rejected": (expectations.rejected, "", "rejected under 21.17(c)"),
    "filled": (expectations.filled, _EXECUTION, "filled 10 at 1.05"),
    "leg_filled": (expectations.leg_filled, _EXECUTION, "leg_filled 10 at 1.05"),
    "busted": (expectations.busted, _EXECUTION, "busted 10 at 1.05"),
    "corrected": (expectations.corrected, _EXECUTION, "corrected 10 at 1.05"),
    "leg_busted": (expectations.leg_busted, _EXECUTION, "leg_busted 10 at 1.05"),
    "leg_corrected": (expectations.leg_corrected, _EXECUTION, "leg_corrected 10 at 1.05"),
    "repriced": (expectations.repriced, f"(?:to |at )?{_PRICE}", "repriced to 1.10"),
    "restated": (expectations.restated, "", "restated LeavesQty=200"),
    "cancelled": (expectations.cancelled, "", "cancelled under 21.17(d)(2)"),
    "replaced": (expectations.replaced, "", "replaced LeavesQty=5"),
    "cancel_rejected": (expectations.cancel_rejected, "", "cancel_rejected reason=J"),
    "message": (expectations.message, r"(\w+)", "message R OrderQty=100"),
}


class Ticket(NamedTuple):
    size: int
    symbol: str
    price: str | None


def _parts(value: object, form: str, example: str) -> tuple[Any, ...]:
    found = re.fullmatch(form, " ".join(value.split()), re.IGNORECASE) if isinstance(value, str) else None
    if found is None:
        raise ValueError(f'cannot read {_shown(value)}; write it like "{example}"')
    return found.groups()


def _shown(value: object) -> str:
    return f'"{value[:60]}"' if isinstance(value, str) else "a list or a table here"


def _size(text: str) -> int:
    return int(text.replace(",", ""))


def _price(value: object) -> str:
    return str(_parts(value, _PRICE, "1.05")[0])


def _level(value: object) -> tuple[int, str]:
    size, price = _parts(value, f"{_SIZE}{_AT}{_PRICE}", "10 at 1.05")
    return _size(size), price


def _away(value: object) -> tuple[int, str] | None:
    if value == "":
        return None
    size, price = _parts(value, f"(?:{_SIZE}{_AT})?{_PRICE}", "10 at 1.05")
    return _size(size or "100"), price


def _ticket(value: object) -> Ticket:
    size, symbol, price = _parts(value, rf"{_SIZE} ([^\s@]+)(?:{_AT}(?:{_PRICE}|market))?", "10 CALL at 1.05")
    return Ticket(_size(size), symbol, price)


def _cross(value: object) -> tuple[Side, Ticket]:
    side, size, symbol, price = _parts(
        value, rf"(buy|sell) {_SIZE} ([^\s@]+){_AT}{_PRICE}", "buy 10 CALL at 1.05"
    )
    return side.lower(), Ticket(_size(size), symbol, price)


def _auto_match(value: object) -> bool | str:
    word, price = _parts(value, f"(true|false|unadjusted)|{_PRICE}", "true, unadjusted or 1.02")
    said = str(price or word).lower()
    return said == "true" if said in ("true", "false") else said


def _duration(value: object) -> int:
    number, unit = _parts(value, rf"(\d+\.?\d*) ?({'|'.join(_MICROSECONDS)})", "100 ms")
    microseconds = Decimal(number) * _MICROSECONDS.get(unit.lower(), 1)
    if microseconds % 1:
        raise ValueError("the clock moves in whole microseconds")
    return int(microseconds)


def _pattern(value: object) -> Expectation:
    (text,) = _parts(value, "(.+)", "filled 10 at 1.05")
    kind, *words = shlex.split(text)
    kind = kind.lower().replace("canceled", "cancelled")
    if kind not in _PATTERNS:
        raise ValueError(f'"{kind}" is not something to expect; {suggestion(kind, _PATTERNS)}')
    make, form, example = _PATTERNS[kind]
    given = [word.split("=", 1) for word in words if "=" in word]
    words = [word for word in words if "=" not in word]
    if len(words) >= 2 and words[-2].lower() == "under":
        *words, _, rule = words
        given.append(["rule", rule])
    fields: dict[str, object] = {}
    for key, said in given:
        wanted = said if key in expectations.WORDS else said or None
        if fields.setdefault(key, wanted) != wanted:
            raise ValueError(f"{key} is given twice, and only one would be checked")
    found = re.fullmatch(form, " ".join(words), re.IGNORECASE)
    if found is None:
        raise ValueError(f'cannot read {_shown(text)}; write it like "{example}"')
    return make(*(part and part.replace(",", "") for part in found.groups()), **fields)


def _patterns(value: object) -> list[Expectation]:
    if isinstance(value, str) and value.strip().lower() == "nothing":
        return []
    return [_pattern(each) for each in (value if isinstance(value, list) else [value])]


def _tags(value: object) -> dict[str, object]:
    if not isinstance(value, dict):
        raise ValueError("expected tags or field names with their values, such as {9303: B}")
    try:
        list(flatten(value.items()))
    except AttributeError:
        raise ValueError("each entry of a repeating group is a table of tags") from None
    return {tag: None if said == "" else said for tag, said in value.items()}


PriceText = Annotated[str, PlainValidator(_price)]
LevelText = Annotated[tuple[int, str], PlainValidator(_level)]
AwayText = Annotated[tuple[int, str] | None, PlainValidator(_away)]
TicketText = Annotated[Ticket, PlainValidator(_ticket)]
CrossText = Annotated[tuple[Side, Ticket], PlainValidator(_cross)]
AutoMatchText = Annotated[bool | str, PlainValidator(_auto_match)]
Microseconds = Annotated[int, PlainValidator(_duration)]
Patterns = Annotated[list[Expectation], PlainValidator(_patterns)]
TagsText = Annotated[dict[str, object], PlainValidator(_tags)]
