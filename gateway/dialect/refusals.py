"""How the gateway refuses a well-formed request, before the engine has seen it."""

from typing import Final

from mypy_extensions import i64

from lasalle.engine.commands import Command, Cross, Enter
from lasalle.engine.terms.reasons import Reason, Why, strict_reason
from lasalle.gateway.fix.errors import TooLarge, TooPrecise
from lasalle.gateway.fix.message import Fields

MAX_ID_LENGTH: Final = 20
MAX_LONG_ID_LENGTH: Final = 64
# A refused request's text is repeated and stored, so only this much of any one field is.
MAX_REPEATED: Final = 128

_ID_RULE: Final = '{tag} takes 1 to 20 printable characters, no space and none of ,;|@" and no leading ~'
BAD_ID: Final = Reason("Z", _ID_RULE)
BAD_STRICT_ID: Final = strict_reason("long_ids", "Z", _ID_RULE)
BAD_LONG_ID: Final = Reason("Z", "{tag} takes 1 to 64 printable ASCII characters")
BAD_TERMS: Final = Reason("Z", "{problem}")
BAD_VALUE: Final = Reason("Z", "{tag} cannot be {value}: {allowed}")
TOO_PRECISE: Final = Reason(
    "Z", "price {value} in tag {tag} is off tick: no price has more than four decimals"
)
FRACTIONAL: Final = Reason("Z", "quantity {value} in tag {tag} is not a whole number")
TOO_LARGE: Final = Reason("M", "{value} in tag {tag} is too large")

_FITS_AN_ID: Final = bytes([33 <= code <= 126 and chr(code) not in ',;|@"' for code in range(256)])
_FITS_A_LONG_ID: Final = bytes([32 <= code <= 126 for code in range(256)])


class Refusal(Exception):
    def __init__(self, why: Why) -> None:
        super().__init__()
        self.why = why


def refuse(command: Command, why: Why) -> None:
    """Have the engine number and reject a new order or a cross."""
    if isinstance(command, Enter | Cross):
        command.refusal = why


def bad_terms(problem: str) -> Refusal:
    return Refusal(BAD_TERMS.of(problem))


def bad_value(tag: str, value: str, allowed: str) -> Refusal:
    return Refusal(BAD_VALUE.of(tag, value[:MAX_REPEATED], allowed))


def is_id(value: str, long: bool) -> bool:
    """Cboe's rules for ClOrdID(11), or our `long` ones. They serve for every ID that a client chooses."""
    size: i64 = len(value)
    fits = _FITS_A_LONG_ID if long else _FITS_AN_ID
    at: i64 = 0
    while at < size and fits[ord(value[at])] != 0:
        at += 1
    if size == 0 or at < size:
        return False
    return size <= MAX_LONG_ID_LENGTH if long else size <= MAX_ID_LENGTH and ord(value[0]) != 126


def read_id(fields: Fields, tag: i64) -> str:
    value = fields.text(tag)
    return value if len(value) <= MAX_REPEATED else value[:MAX_REPEATED]


def read_price(fields: Fields, tag: i64) -> i64:
    try:
        return fields.price(tag)
    except TooPrecise:
        raise Refusal(TOO_PRECISE.of(read_id(fields, tag), tag)) from None
    except TooLarge:
        raise Refusal(TOO_LARGE.of(read_id(fields, tag), tag)) from None


def read_size(fields: Fields, tag: i64) -> i64:
    """A whole number that is not negative; 0 if absent."""
    try:
        size = fields.quantity(tag)
    except TooPrecise:
        raise Refusal(FRACTIONAL.of(read_id(fields, tag), tag)) from None
    except TooLarge:
        raise Refusal(TOO_LARGE.of(read_id(fields, tag), tag)) from None
    if size < 0:
        raise bad_value(f"tag {tag}", fields.text(tag), "it is never negative")
    return size
