"""Reads instruments and legs from messages, into the engine's one-string names."""

from typing import Final

from mypy_extensions import i64

from lasalle.engine.exchange import Exchange
from lasalle.engine.terms.instruments import EQUITY, OPTION, STRATEGY, Leg, osi_symbol, parse_symbol
from lasalle.engine.terms.prices import BUY, SELL
from lasalle.engine.terms.reasons import Reason, Why
from lasalle.gateway.dialect.refusals import Refusal, bad_terms, read_id, read_price, read_size
from lasalle.gateway.fix.message import END, START, Fields
from lasalle.gateway.fix.values import read_digits

# How a client named a series. Its reports name it the same way.
BY_PARTS: Final = 0
BY_OSI: Final = 1
BY_PADDED_OSI: Final = 2
BY_CBOE_SYMBOL: Final = 3

MAX_REMEMBERED: Final = 500_000  # series; then the table starts again
# Well above what the engine takes, which words the usual refusal. A refused order keeps and repeats its legs.
MAX_LEGS_READ: Final = 24

INCOMPLETE: Final = Reason("Y", "option {root} needs an expiry, put or call, and a strike")
NO_SUCH_SERIES: Final = Reason("Y", "no series has root {root}, expiry {expiry} and strike {$strike}")
NO_SYMBOL: Final = Reason("Y", "no symbol was given")

_SHORTEST_OSI: Final = 16
_ID_LENGTH: Final = 6  # of Cboe symbols and strategy IDs
_STRIKES: Final = 1_000_000_000
_PUT: Final = 0
_CALL: Final = 1


def may_be_an_id(fields: Fields) -> bool:
    """Whether Symbol(55) is as long as a Cboe symbol or a strategy ID."""
    row = fields.find(55)
    return row >= 0 and fields.rows[row + END] - fields.rows[row + START] == _ID_LENGTH


class Symbology:
    """After each read, `kind` and `form` describe the instrument just named."""

    def __init__(self, exchange: Exchange) -> None:
        self.kind: i64 = EQUITY
        self.form: i64 = BY_PARTS
        self._exchange = exchange
        self._series: dict[str, dict[int, str]] = {}
        self._remembered = 0

    def read(self, fields: Fields, default_root: str = "") -> str:
        name = read_id(fields, 55) or default_root
        says_option = fields.equals(167, b"OPT")
        if fields.has(202) and (says_option or not fields.has(167)) and len(name) < _SHORTEST_OSI:
            right = fields.integer(201, -1) if fields.has(201) else _right(fields.text(461))
            return self._by_parts(
                name, _expiry(fields, 541, 200, fields.integer(205)), right, read_price(fields, 202)
            )
        symbol = self._by_name(name)
        if says_option and self.kind == EQUITY:
            raise Refusal(INCOMPLETE.of(name))
        return symbol

    def read_legs(self, message: Fields) -> list[Leg]:
        """NoLegs(555) spelled out or, in the short form, those of the strategy in Symbol(55)."""
        entries = message.group(555)
        if len(entries) > MAX_LEGS_READ:
            raise bad_terms(f"NoLegs(555) {len(entries)} is more legs than a strategy can have")
        if not any(entry.has(600) for entry in entries):
            return self._legs_of_strategy(read_id(message, 55), entries)
        legs: list[Leg] = []
        for entry in entries:
            if not entry.has(624):
                raise bad_terms("each leg needs LegSide(624)")
            name = read_id(entry, 600)
            if entry.has(612) and len(name) < _SHORTEST_OSI:
                expiry = _expiry(entry, 611, 610, 0)
                symbol = self._by_parts(name, expiry, _right(entry.text(608)), read_price(entry, 612))
            else:
                symbol = self._by_name(name)
            side = BUY if entry.char(624) == ord("1") else SELL
            ratio = read_size(entry, 623) if entry.has(623) else 1
            legs.append(Leg(symbol, side, ratio, read_id(entry, 654), entry.text(564)))
        self.kind = STRATEGY
        if self.form == BY_CBOE_SYMBOL:
            self.form = BY_PARTS
        return legs

    def _legs_of_strategy(self, name: str, entries: list[Fields]) -> list[Leg]:
        if not name:
            raise bad_terms("a complex order needs NoLegs(555), or a strategy ID in Symbol(55)")
        market = self._exchange.market(name)
        if market is None or market.instrument.kind != STRATEGY:
            raise Refusal(_NO_SUCH_STRATEGY.of(name))
        legs = [Leg(leg.symbol, leg.side, leg.ratio) for leg in market.strategy_legs()]
        if entries and len(entries) != len(legs):
            raise bad_terms(f"strategy {name} has {len(legs)} legs, not {len(entries)}")
        for leg, entry in zip(legs, entries, strict=False):
            leg.reference = read_id(entry, 654)
            leg.open_close = entry.text(564)
        self.kind = STRATEGY
        self.form = BY_PARTS
        return legs

    def _by_name(self, name: str) -> str:
        self.kind = EQUITY
        self.form = BY_PARTS
        length: i64 = len(name)
        if length == 0:
            raise Refusal(NO_SYMBOL.of())
        if length >= _SHORTEST_OSI:
            instrument = parse_symbol(name)
            if instrument is not None and instrument.kind == OPTION:
                self.kind = OPTION
                self.form = BY_OSI if instrument.symbol == name else BY_PADDED_OSI
                return instrument.symbol
        elif length == _ID_LENGTH:
            market = self._exchange.preview(name)
            if not isinstance(market, Why):
                self.kind = market.instrument.kind
                self.form = BY_CBOE_SYMBOL if self.kind == OPTION else BY_PARTS
                return market.symbol
        return name

    def _by_parts(self, root: str, expiry: i64, right: i64, strike: i64) -> str:
        self.kind = OPTION
        self.form = BY_PARTS
        if expiry <= 0 or right < 0:
            raise Refusal(INCOMPLETE.of(root))
        if strike <= 0 or strike >= _STRIKES:
            raise Refusal(NO_SUCH_SERIES.of(root, expiry, strike))
        key = (expiry * 2 + right) * _STRIKES + strike
        known = self._series.get(root)
        if known is not None:
            found = known.get(key)
            if found is not None:
                return found
        symbol = osi_symbol(root, expiry, right == _PUT, strike)
        instrument = parse_symbol(symbol)
        if instrument is None or instrument.kind != OPTION:
            raise Refusal(NO_SUCH_SERIES.of(root, expiry, strike))
        if self._remembered == MAX_REMEMBERED:
            self._series.clear()
            self._remembered = 0
        self._remembered += 1
        self._series.setdefault(root, {})[key] = instrument.symbol
        return instrument.symbol


_NO_SUCH_STRATEGY: Final = Reason("Y", "no strategy has the ID {symbol}")


def _right(cfi_code: str) -> i64:
    return _PUT if cfi_code.startswith("OP") else _CALL if cfi_code.startswith("OC") else -1


def _expiry(fields: Fields, date_tag: i64, month_tag: i64, day: i64) -> i64:
    """YYYYMMDD from a whole date, or from a month and a day; not above 0 if neither is there."""
    row = fields.find(date_tag)
    if row < 0:
        row = fields.find(month_tag)
    if row < 0:
        return 0
    start = fields.rows[row + START]
    length = fields.rows[row + END] - start
    if length == 8:
        return read_digits(fields.raw, start, 8)
    if length == 6 and day > 0 and day < 100:
        return read_digits(fields.raw, start, 6) * 100 + day
    return 0
