"""Patterns for what the exchange sends, and the account of how the messages differed from them.

Every pattern takes the same keywords: `rule`, `reason` and `text` look into Text(58), and any other is
a FIX field's name.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest

from lasalle.gateway.testing.fields import known_fields, label, number, text_of
from lasalle.gateway.testing.messages import Message, show
from lasalle.gateway.testing.terms import Price

_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)")
_NUMERIC_TYPES = frozenset(("INT", "QTY", "PRICE", "PRICEOFFSET", "AMT", "FLOAT"))
_KINDS = {
    "0": "accepted",
    "1": "filled",
    "2": "filled",
    "F": "filled",
    "4": "cancelled",
    "C": "cancelled",
    "5": "replaced",
    "8": "rejected",
    "D": "restated",
    "G": "corrected",
    "H": "busted",
}
_AMENDMENTS = {"1": "busted", "2": "corrected"}  # by ExecTransType(20)
_OF_LEGS = ("filled", "busted", "corrected")
_CORRECTED = {32: 6655, 31: 9620}  # where a TradeCancelCorrect(UCC) has the new size and price

WORDS = ("rule", "reason", "text")  # the keywords that look into Text(58)

# Seldom the point of a test, so they are passed over unless an expectation names their kind.
ROUTINE = frozenset(("accepted", "leg_filled", "leg_busted", "leg_corrected"))


def kind_of(message: Message) -> str:
    """What a message reports, in the words of the patterns below, whichever FIX version it is in."""
    if message.type == "9":
        return "cancel_rejected"
    if message.type == "b":
        return "rejected" if 368 in message or message.get(297) == "5" else "accepted"
    if message.type == "UCC":
        return _AMENDMENTS[message[20]]
    if message.type != "8":
        return f"message {message.type}"
    if message.get(20) == "3":
        return "status"
    kind = _KINDS.get(message[150], "status" if message[150] == "I" else "message 8")
    kind = _AMENDMENTS.get(message.get(20) or "", kind)
    return f"leg_{kind}" if kind in _OF_LEGS and message.get(442) == "2" else kind


@dataclass(frozen=True, repr=False)
class Expectation:
    """A pattern for one message. Make one with `filled`, `cancelled` and the like."""

    _kind: str
    _fields: Mapping[int, object]
    _words: Mapping[str, str]

    def matches(self, message: Message) -> bool:
        return not any(self._differences(message))

    def __bool__(self) -> bool:
        raise TypeError(f"`{self}` is a pattern, and checks nothing by itself: give it to expect or wait_for")

    def _names(self, message: Message) -> bool:
        return self._kind in (kind_of(message), f"message {message.type}")

    def _differences(self, message: Message) -> Iterator[str]:
        if not self._names(message):
            yield f"it is {kind_of(message)}"
            return
        for tag, wanted in self._fields.items():
            if self._kind == "corrected" and message.type == "UCC":
                tag = _CORRECTED.get(tag, tag)
            # The working price is sent only where it is not Price(44).
            found = message.get(44 if tag == 9690 and wanted is not None and tag not in message else tag)
            if not _same(tag, wanted, found):
                shown = "absent" if wanted is None else text_of(wanted)
                yield f"{label(tag)} is {'absent' if found is None else found}, not {shown}"
        text = message.get(58) or ""
        rule, reason, words = (self._words.get(key) for key in WORDS)
        if rule is not None and not re.search(rf"\[{re.escape(rule)}[(\]]", text):
            yield f"Text(58) does not cite {rule}"
        if reason is not None and not text.startswith(f"{reason}:"):
            yield f"the reason letter is not {reason}"
        if words is not None and words not in text:
            yield f"Text(58) does not say {words!r}"

    def __repr__(self) -> str:
        fields = (
            f"no {label(tag)}" if value is None else show(tag, text_of(value))
            for tag, value in self._fields.items()
        )
        return " ".join((self._kind, *fields, *(f"{key}={value!r}" for key, value in self._words.items())))


def _same(tag: int, wanted: object, found: str | None) -> bool:
    if wanted is None or found is None:
        return wanted is found
    text, field = text_of(wanted), known_fields().get(tag)
    if field and field.type in _NUMERIC_TYPES and _NUMBER.fullmatch(text) and _NUMBER.fullmatch(found):
        return Decimal(text) == Decimal(found)
    return text == found


def _pattern(kind: str, given: Mapping[int, object], keywords: dict[str, object]) -> Expectation:
    words: dict[str, str] = {key: str(keywords.pop(key)) for key in WORDS if key in keywords}
    fields = {tag: value for tag, value in given.items() if value is not None}
    for key, value in keywords.items():
        tag = number(key)
        other = fields.setdefault(tag, value)
        if not _same(tag, value, None if other is None else text_of(other)):
            raise ValueError(f"{label(tag)} is given twice, and only one would be checked")
    return Expectation(kind, fields, words)


def accepted(price: Price | None = None, /, **fields: object) -> Expectation:
    """An order's or a quote's acknowledgement. `price` is the order's working price."""
    return _pattern("accepted", {9690: price}, fields)


def rejected(**fields: object) -> Expectation:
    """An order or a quote refused on entry."""
    return _pattern("rejected", {}, fields)


def filled(size: int | None = None, price: Price | None = None, /, **fields: object) -> Expectation:
    """One execution, partial or not. For a complex order, the package's."""
    return _pattern("filled", {32: size, 31: price}, fields)


def leg_filled(size: int | None = None, price: Price | None = None, /, **fields: object) -> Expectation:
    """One leg's share of the complex execution before it."""
    return _pattern("leg_filled", {32: size, 31: price}, fields)


def busted(size: int | None = None, price: Price | None = None, /, **fields: object) -> Expectation:
    """A fill of this size and price is void. For a complex order, the package's; but each leg's in a UCC."""
    return _pattern("busted", {32: size, 31: price}, fields)


def corrected(size: int | None = None, price: Price | None = None, /, **fields: object) -> Expectation:
    """A fill now has this size and price. For a complex order, as `busted`."""
    return _pattern("corrected", {32: size, 31: price}, fields)


def leg_busted(size: int | None = None, price: Price | None = None, /, **fields: object) -> Expectation:
    """In the standard dialect, one leg's share of the bust before it."""
    return _pattern("leg_busted", {32: size, 31: price}, fields)


def leg_corrected(size: int | None = None, price: Price | None = None, /, **fields: object) -> Expectation:
    return _pattern("leg_corrected", {32: size, 31: price}, fields)


def cancelled(**fields: object) -> Expectation:
    """The order's rest is gone, on request or not."""
    return _pattern("cancelled", {}, fields)


def replaced(**fields: object) -> Expectation:
    return _pattern("replaced", {}, fields)


def repriced(price: Price, /, **fields: object) -> Expectation:
    """A restatement that gives the order a new working price."""
    return _pattern("restated", {9690: price}, fields)


def restated(**fields: object) -> Expectation:
    """Any change that the exchange made unasked and that leaves the order open."""
    return _pattern("restated", {}, fields)


def cancel_rejected(**fields: object) -> Expectation:
    """A cancel, replace or mass cancel that was refused."""
    return _pattern("cancel_rejected", {}, fields)


def message(msg_type: str, /, **fields: object) -> Expectation:
    """Any message of this MsgType(35)."""
    return _pattern(f"message {msg_type}", {}, fields)


def check_patterns(*expected: object) -> None:
    if not all(isinstance(pattern, Expectation) for pattern in expected):
        raise TypeError("expect takes patterns, as does wait_for, such as filled(10, '1.05') or cancelled()")


def relevant(messages: Sequence[Message], expected: Sequence[Expectation]) -> list[Message]:
    """`messages` less the routine ones that no expectation asks about."""
    return [
        message
        for message in messages
        if kind_of(message) not in ROUTINE
        or any(pattern._kind == kind_of(message) or pattern.matches(message) for pattern in expected)
    ]


def mismatch(whose: str, messages: Sequence[Message], expected: Sequence[Expectation]) -> str | None:
    """None if the messages are those expected, in order; otherwise the two side by side."""
    if len(messages) == len(expected) and all(map(Expectation.matches, expected, messages)):
        return None
    lines = [f"{whose} did not get what was expected:"]
    for place, (pattern, found) in enumerate(zip_longest(expected, messages), start=1):
        if pattern is not None and found is not None and pattern.matches(found):
            lines.append(f"  {place}. as expected: {pattern}")
            continue
        lines.append(f"  {place}. expected: {'nothing more' if pattern is None else pattern}")
        lines.append(f"     received: {'nothing more' if found is None else found}")
        if pattern is not None and found is not None:
            lines.append(f"     but {'; '.join(pattern._differences(found))}")
    return "\n".join(lines)
