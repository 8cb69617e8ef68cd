"""What a client sends, worded as the dialect wants it. Each function gives a message's fields by tag.

Nothing here judges a value: a test must be able to send what the exchange should refuse.
"""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import TypeVar

from lasalle.gateway.fix.standard import FIX42
from lasalle.gateway.settings.errors import suggestion
from lasalle.gateway.testing.fields import by_number
from lasalle.gateway.testing.messages import Message
from lasalle.gateway.testing.terms import Instrument, Level, Party, Price, Side, Terms, option

Fields = dict[int, object]
Code = TypeVar("Code")

SIDES = {"buy": "1", "sell": "2", "sell_short": "5", "sell_short_exempt": "6"}
_TIFS = {"day": 0, "gtc": 1, "open": 2, "ioc": 3, "fok": 4, "gtd": 6, "close": 7, "regular": "R"}
_PEGS = {"primary": "R", "market": "P", "midpoint": "M", "midpoint_unless_locked": "m"}
_POSITIONS = {"open": "O", "close": "C"}
_PERIODIC = {"only": 1, "eligible": 2}
_PLAIN_TERMS = {
    "id": 11,
    "capacity": 47,
    "efid": 115,
    "expires": 126,
    "stop": 99,
    "display": 111,
    "display_range": 8020,
    "min_size": 110,
    "routing": 9303,
    "on_lock": 9479,
    "peg_offset": 211,
    "prevent": 7928,
    "opt_out": 30001,
    "risk_reset": 7692,
    "auction": 9370,
}


def code(codes: Mapping[str, Code], word: object, what: str) -> Code:
    if not isinstance(word, str) or word not in codes:
        raise ValueError(f"{word!r} is not {what}; {suggestion(str(word), codes)}")
    return codes[word]


def _check_words(given: Mapping[str, object], kind: type, what: str) -> None:
    if unknown := given.keys() - kind.__annotations__.keys():
        word = min(unknown)
        raise TypeError(f"{word!r} is not a term of {what}; {suggestion(word, kind.__annotations__)}")


def instrument(symbol: Instrument, begin_string: str) -> Fields:
    if isinstance(symbol, str):
        return {55: symbol}
    if not isinstance(symbol, Mapping):
        raise TypeError(f"{symbol!r} is not a symbol; an order takes size, symbol and price, in that order")
    opener = 654 if begin_string == FIX42 else 600
    legs = [
        {opener: None} | {654: place, 600: series, 623: abs(ratio), 624: 1 if ratio > 0 else 2}
        for place, (series, ratio) in enumerate(symbol.items(), start=1)
    ]
    return {167: "MLEG", 555: legs}


def instrument_of(message: Message) -> Instrument:
    """What an auction notice names."""
    legs = {_leg_symbol(leg): int(leg[623]) * (1 if leg[624] == "1" else -1) for leg in message.group(555)}
    if legs or 202 not in message:
        return legs or message[55]
    expiry = message.get(541) or message[200] + message[205]
    is_put = message[201] == "0" if 201 in message else message[461].startswith("OP")
    return option(message[55], expiry, "put" if is_put else "call", message[202])


def _leg_symbol(leg: Message) -> str:
    if 612 not in leg:
        return leg[600]
    return option(leg[600], leg[611], "put" if leg[608] == "OP" else "call", leg[612])


def is_complex(symbol: Instrument) -> bool:
    return not isinstance(symbol, str)


def order(side: Side, size: int, price: Price | None, terms: Terms) -> Fields:
    """All but the instrument."""
    _check_words(terms, Terms, "an order")
    fields: Fields = {54: code(SIDES, side, "a side"), 38: size, 44: price}
    fields |= {40: _order_type(price, terms), 60: datetime.now(UTC)}

    # What one term implies comes first, so that another can overrule it.
    if "expires" in terms:
        fields[59] = _TIFS["gtd"]
    if "periodic" in terms:
        fields[9355] = code(_PERIODIC, terms["periodic"], "a kind of periodic auction order")
        fields[9479] = "I"
        if terms["periodic"] == "only":
            fields[59] = _TIFS["regular"]
    if "hidden" in terms:
        fields[9479] = "I" if terms["hidden"] else None
    if "position" in terms:
        fields[77] = code(_POSITIONS, terms["position"], "a position")
    if "tif" in terms:
        fields[59] = code(_TIFS, terms["tif"], "a time in force")
    instructions = [
        "f" if terms.get("iso") else "",
        "G" if terms.get("all_or_none") else "",
        code(_PEGS, terms["peg"], "a peg") if "peg" in terms else "",
    ]
    fields[18] = " ".join(filter(None, instructions)) or None
    fields |= {_PLAIN_TERMS[word]: value for word, value in terms.items() if word in _PLAIN_TERMS}
    return fields | by_number(terms.get("tags", {}))


def _order_type(price: Price | None, terms: Terms) -> str:
    if "peg" in terms:
        return "P"
    if "stop" in terms:
        return "3" if price is None else "4"
    return "1" if price is None else "2"


def quote(entry_id: str, symbol: str, bid: Level | None, ask: Level | None) -> Fields:
    bid_size, bid_price = bid or (None, None)
    ask_size, ask_price = ask or (None, None)
    return {299: entry_id, 55: symbol, 132: bid_price, 133: ask_price, 134: bid_size, 135: ask_size}


def quote_sets(by_root: Mapping[str, list[Fields]]) -> Fields:
    sets = enumerate(by_root.items(), start=1)
    return {
        296: [{302: place, 311: root, 304: len(entries), 295: entries} for place, (root, entries) in sets]
    }


def cross_side(side: Side, parties: Sequence[Party]) -> Fields:
    for party in parties:
        _check_words(party, Party, "a contra order")
    allocations = [
        {
            80: party["size"],
            11: party["id"],
            47: party["capacity"],
            77: code(_POSITIONS, party.get("position", "open"), "a position"),
            9946: party.get("efid"),
        }
        for party in parties
    ]
    return {54: code(SIDES, side, "a side"), 78: allocations}


def auto_match(instruction: bool | Price) -> Fields:
    if isinstance(instruction, bool):
        return {9040: 1 if instruction else None}
    return {9040: 3} if instruction == "unadjusted" else {9040: 2, 9044: instruction}
