"""Reads instruments and legs from messages, into the engine's one-string names.

Symbol(55) names the instrument. Whatever else a message says of it must be true of that instrument.
"""

import re
from typing import Final

from mypy_extensions import i64

from lasalle.engine.core.market import Market
from lasalle.engine.exchange import Exchange
from lasalle.engine.terms.instruments import (
    EQUITY,
    OPTION,
    STRATEGY,
    Instrument,
    Leg,
    osi_symbol,
    parse_symbol,
)
from lasalle.engine.terms.prices import BUY, SELL
from lasalle.engine.terms.reasons import Reason, Why
from lasalle.engine.terms.selection import ANY, PUT, Selection
from lasalle.gateway.dialect.descriptions import (
    INSTRUMENT,
    LEG,
    Block,
    check_issue,
    has_series_terms,
    has_suffix,
    is_blank,
    read_expiry,
    read_kind,
    read_right,
    series_tags,
    series_terms,
)
from lasalle.gateway.dialect.refusals import Refusal, bad_terms, bad_value, read_id, read_price, read_size
from lasalle.gateway.dialect.style import NO_SYMBOL
from lasalle.gateway.dialect.unread import label, not_with
from lasalle.gateway.fix.message import END, START, Fields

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
UNNAMED: Final = Reason("Y", "no symbol was given")
UNKNOWN_ID: Final = Reason("Y", "{tag} names an instrument only as an exchange symbol, with source 8")
NOT_SO: Final = Reason("Y", "{symbol} is not the instrument that {terms} describes")
_NO_SUCH_STRATEGY: Final = Reason("Y", "no strategy has the ID {symbol}")

_SHORTEST_OSI: Final = 16
_ID_LENGTH: Final = 6  # of Cboe symbols and strategy IDs
_STRIKES: Final = 1_000_000_000
_STANDARD_CONTRACT: Final = 100  # shares
_EXCHANGE_SYMBOL: Final = b"8"
_PLACEHOLDERS: Final = ("NA", "N/A", "NONE", "*", "-")  # for a Symbol(55) that an engine insists on
_PUNCTUATION: Final = re.compile("[ ./_-]")
_WHEN_ISSUED: Final = "WI"  # It may follow another suffix.


def may_be_an_id(fields: Fields) -> bool:
    """Whether it may name a Cboe symbol or a strategy ID."""
    row = fields.find(55)
    return (row >= 0 and fields.rows[row + END] - fields.rows[row + START] == _ID_LENGTH) or fields.has(48)


class Symbology:
    """After each read, `kind` and `form` describe the instrument just named."""

    def __init__(self, exchange: Exchange) -> None:
        self.kind: i64 = EQUITY
        self.form: i64 = BY_PARTS
        self._exchange = exchange
        self._series: dict[str, dict[int, str]] = {}
        self._remembered = 0

    def read(self, fields: Fields, default_root: str = "") -> str:
        return self._read(fields, INSTRUMENT, default_root)

    def select(self, fields: Fields, default_root: str = "", needs_no_symbol: bool = False) -> Selection:
        """For a request that may name an instrument, a class, part of a class, a product or nothing."""
        name = self._name(fields, INSTRUMENT, default_root)
        selection = self._select(
            fields, "" if needs_no_symbol and name.upper() in _PLACEHOLDERS else name, default_root
        )
        if not selection.symbol and read_size(fields, 231):
            raise not_with(fields, 231, "more than one instrument")
        return selection

    def restated(self, fields: Fields, instrument: Instrument) -> Selection:
        """What a cancel or a replace says of its order's instrument, which may be little."""
        selection = self._select(fields, self._name(fields, INSTRUMENT, ""), "")
        if instrument.kind == EQUITY:
            if is_blank(selection):
                selection.right = ANY
            if instrument.symbol.startswith(f"{selection.class_symbol}."):
                selection.class_symbol = ""  # The suffix has been left out.
        if fields.has(231) and selection.takes(instrument):
            self._check_multiplier(fields, INSTRUMENT, instrument.symbol)
        return selection

    def _select(self, fields: Fields, name: str, default_root: str) -> Selection:
        selection = series_terms(fields, INSTRUMENT)
        selection.kind = read_kind(fields, INSTRUMENT)
        if selection.kind == EQUITY and not selection.expiry and not selection.strike:
            selection.right = ANY
        if name and name != NO_SYMBOL:
            whole = selection.expiry > 999_999 and selection.right != ANY and selection.strike != 0
            self._by_name(name)
            if whole or self.kind != EQUITY:
                return Selection(symbol=self.read(fields, default_root))
            selection.class_symbol = self.class_named(_with_suffix(fields, 65, name), 55)
        elif has_suffix(fields, 65):
            raise bad_terms("SymbolSfx(65) needs a Symbol(55)")
        return selection

    def class_named(self, name: str, tag: int) -> str:
        """A kill switch that a slip of the keys aims at nothing must not answer as though it had worked."""
        named = parse_symbol(name)
        if named is None or named.root != name:
            raise bad_value(label(tag), name, "it is neither an option root nor an equity")
        if name != name.upper() and self._exchange.market(name) is None:
            raise bad_value(label(tag), name, f"letter case matters; did you mean {name.upper()}?")
        return self._exchange.settings.class_symbol(name)

    def whole_class(self, fields: Fields) -> Selection | None:
        """The series or strategies of a class, or some of them, if that is what market data is asked for."""
        kind = read_kind(fields, INSTRUMENT)
        if kind == EQUITY:
            return None
        if kind == ANY and is_blank(series_terms(fields, INSTRUMENT)):
            name = read_id(fields, 55)
            can_be_a_stock = not isinstance(self._exchange.preview(name), Why)
            if can_be_a_stock or has_suffix(fields, 65) or fields.has(48) or len(name) > _ID_LENGTH:
                return None
        selection = self.select(fields)
        if not selection.class_symbol or not self._exchange.has_options(selection.class_symbol):
            return None
        selection.kind = STRATEGY if kind == STRATEGY else OPTION
        return selection

    def is_known(self, class_symbol: str, kind: int) -> bool:
        """Whether the configuration names such a stock or class, or something of it has listed."""
        settings = self._exchange.settings
        for each in settings.classes:
            is_of_kind = kind == ANY or each.is_option == (kind != EQUITY)
            if is_of_kind and settings.class_symbol(each.symbol) == class_symbol:
                return True
        listed = Selection(class_symbol, kind=OPTION if kind == STRATEGY else kind)
        return len(self._exchange.select(listed, 1)) > 0

    def instrument(self, symbol: str) -> Instrument:
        return self.market(symbol).instrument

    def market(self, symbol: str) -> Market:
        """That of an open order."""
        market = self._exchange.market(symbol)
        assert market is not None
        return market

    def strategy_named(self, fields: Fields) -> str:
        market = self._exchange.market(read_id(fields, 55))
        return market.symbol if market is not None and market.instrument.kind == STRATEGY else ""

    def read_legs(self, message: Fields) -> list[Leg]:
        """NoLegs(555) spelled out or, in the short form, those of the strategy in Symbol(55)."""
        entries = message.group(555)
        if len(entries) > MAX_LEGS_READ:
            raise bad_terms(f"NoLegs(555) {len(entries)} is more legs than a strategy can have")
        name = self._name(message, INSTRUMENT, "")
        if any(entry.has(600) or entry.has(602) for entry in entries):
            legs = [self._read_leg(entry) for entry in entries]
            market = self._exchange.market(name)
            listed = [] if market is None else market.strategy_legs()
            if listed and _ratios(listed) != _ratios(legs):
                raise not_with(message, 55, "these legs: it is the ID of another strategy")
        else:
            legs = self._legs_of_strategy(name, entries)
        for leg, entry in zip(legs, entries, strict=False):
            _check_leg_size(message, entry, leg)
        if read_kind(message, INSTRUMENT) == EQUITY:
            raise not_with(message, 167 if message.has(167) else 461, "legs")
        if has_suffix(message, 65):
            raise not_with(message, 65, "legs")
        for leg in legs:
            self._check_description(message, INSTRUMENT, leg.symbol)
        self.kind = STRATEGY
        if self.form == BY_CBOE_SYMBOL:
            self.form = BY_PARTS
        return legs

    def _read(self, fields: Fields, block: Block, default_root: str) -> str:
        name = self._name(fields, block, default_root)
        said = read_kind(fields, block)
        if fields.has(block.strike) and said in (OPTION, ANY) and len(name) < _SHORTEST_OSI:
            expiry = read_expiry(fields, block)
            symbol = self._by_parts(name, expiry, read_right(fields, block), read_price(fields, block.strike))
            if fields.has(block.multiplier):
                self._check_multiplier(fields, block, symbol)
        else:
            symbol = self._by_name(_with_suffix(fields, block.suffix, name))
            if said == OPTION and self.kind == EQUITY:
                raise Refusal(INCOMPLETE.of(name))
            if said != ANY and said != self.kind and not (said == OPTION and self.kind == STRATEGY):
                tag = block.security_type if fields.has(block.security_type) else block.cfi_code
                raise Refusal(NOT_SO.of(symbol, f"{label(tag)} {read_id(fields, tag)}"))
            if self.kind != STRATEGY:
                self._check_description(fields, block, symbol)
            if self.kind == EQUITY:
                check_issue(fields, block, symbol)
            elif fields.has(block.security_id) and name != read_id(fields, block.symbol):
                by_parts = self.form == BY_CBOE_SYMBOL or fields.has(block.strike)
                self.form = BY_PARTS if by_parts else self.form
        if self.kind != EQUITY and has_suffix(fields, block.suffix):
            raise not_with(fields, block.suffix, "an option")
        return symbol

    def _check_description(self, fields: Fields, block: Block, symbol: str) -> None:
        if has_series_terms(fields, block):
            terms = series_terms(fields, block)
            instrument = parse_symbol(symbol)
            if (read_kind(fields, block) == EQUITY and not terms.expiry and not terms.strike) or (
                instrument is not None and instrument.kind == EQUITY and is_blank(terms)
            ):
                terms.right = ANY
            if instrument is not None and not terms.takes(instrument):
                raise Refusal(NOT_SO.of(symbol, series_tags(fields, block)))
        if fields.has(block.multiplier):
            self._check_multiplier(fields, block, symbol)

    def _check_multiplier(self, fields: Fields, block: Block, symbol: str) -> None:
        market = self._exchange.preview(symbol)
        if not isinstance(market, Why):
            settings = market.settings
            shares = _STANDARD_CONTRACT // settings.contracts_per_standard if settings.is_option else 1
            if read_size(fields, block.multiplier) not in (0, shares):
                raise not_with(fields, block.multiplier, f"{symbol}, whose multiplier is {shares}")

    def _read_leg(self, entry: Fields) -> Leg:
        if not entry.has(624):
            raise bad_terms("each leg needs LegSide(624)")
        ratio = read_size(entry, 623) if entry.has(623) else 1
        return Leg(self._read(entry, LEG, ""), _leg_side(entry), ratio, read_id(entry, 654), entry.text(564))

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
            if entry.has(623) and read_size(entry, 623) != leg.ratio:
                raise not_with(entry, 623, f"leg {leg.symbol} of strategy {name}")
            if entry.has(624) and _leg_side(entry) != leg.side:
                raise not_with(entry, 624, f"leg {leg.symbol} of strategy {name}")
            if read_kind(entry, LEG) == EQUITY:
                raise not_with(entry, 609 if entry.has(609) else 608, "an option")
            self._check_description(entry, LEG, leg.symbol)
            leg.reference = read_id(entry, 654)
            leg.open_close = entry.text(564)
        self.form = BY_PARTS
        return legs

    def _by_name(self, name: str) -> str:
        self.kind = EQUITY
        self.form = BY_PARTS
        length: i64 = len(name)
        if length == 0:
            raise Refusal(UNNAMED.of())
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
        if expiry <= 999_999 or right < 0:
            raise Refusal(INCOMPLETE.of(root))
        if strike <= 0 or strike >= _STRIKES:
            raise Refusal(NO_SUCH_SERIES.of(root, expiry, strike))
        key = (expiry * 2 + right) * _STRIKES + strike
        known = self._series.get(root)
        if known is not None:
            found = known.get(key)
            if found is not None:
                return found
        symbol = osi_symbol(root, expiry, right == PUT, strike)
        instrument = parse_symbol(symbol)
        if instrument is None or instrument.kind != OPTION:
            raise Refusal(NO_SUCH_SERIES.of(root, expiry, strike))
        if self._remembered == MAX_REMEMBERED:
            self._series.clear()
            self._remembered = 0
        self._remembered += 1
        self._series.setdefault(root, {})[key] = instrument.symbol
        return instrument.symbol

    def _name(self, fields: Fields, block: Block, default_root: str) -> str:
        name = read_id(fields, block.symbol)
        if default_root and name in ("", NO_SYMBOL):
            name = default_root
        return self._identified(fields, block, name) if fields.has(block.security_id) else name

    def _identified(self, fields: Fields, block: Block, name: str) -> str:
        """SecurityID(48) may name the instrument. Beside a symbol, one that we cannot look up is ignored."""
        security_id = read_id(fields, block.security_id)
        is_ours = fields.equals(block.id_source, _EXCHANGE_SYMBOL)
        identified = self._derivative(security_id) if is_ours or len(security_id) != _ID_LENGTH else None
        if name in ("", NO_SYMBOL):
            if identified is None and not is_ours:
                raise Refusal(UNKNOWN_ID.of(label(block.security_id)))
            return security_id
        named = self._derivative(name)
        if identified is None:
            ticker = _PUNCTUATION.sub("", security_id).upper()
            root = _with_suffix(fields, block.suffix, name) if named is None else named.root
            own = [root, self._exchange.settings.class_symbol(root), name]
            if (
                not is_ours
                or not ticker.isalpha()
                or ticker in [_PUNCTUATION.sub("", x).upper() for x in own]
            ):
                return name
        elif named is None and name.replace(" ", "") == identified.root:
            return security_id
        elif named is not None and named.symbol == identified.symbol:
            return name
        raise not_with(fields, block.security_id, f"{label(block.symbol)} {name}")

    def _derivative(self, name: str) -> Instrument | None:
        """The series or strategy of this OSI symbol, Cboe symbol or strategy ID."""
        market = self._exchange.preview(name) if len(name) == _ID_LENGTH else None
        instrument = market.instrument if isinstance(market, Market) else parse_symbol(name)
        return None if instrument is None or instrument.kind == EQUITY else instrument


def _with_suffix(fields: Fields, tag: i64, name: str) -> str:
    """BRK with the suffix A is BRK.A, and so is BRK.A with it."""
    if not has_suffix(fields, tag) or not name or len(name) >= _SHORTEST_OSI:
        return name
    suffix = read_id(fields, tag).removeprefix(".")
    parts = _PUNCTUATION.split(name, 1)
    if len(parts) > 1 and (parts[1] == suffix or name.endswith(f".{suffix}")):
        return name
    if len(parts) > 1 and suffix != _WHEN_ISSUED:
        raise not_with(fields, tag, f"{name}, which has a suffix already")
    return f"{name}.{suffix}"


def underlying_of(fields: Fields) -> str:
    return _with_suffix(fields, 312, read_id(fields, 311))


def _leg_side(entry: Fields) -> int:
    return BUY if entry.char(624) == ord("1") else SELL


def _ratios(legs: list[Leg]) -> list[tuple[str, int]]:
    """The same whichever way round the strategy is."""
    ratios = sorted([(leg.symbol, leg.side * leg.ratio) for leg in legs])
    return ratios if ratios[0][1] > 0 else [(symbol, -ratio) for symbol, ratio in ratios]


def _check_leg_size(message: Fields, entry: Fields, leg: Leg) -> None:
    """LegQty(687) and LegOrderQty(685) may repeat the leg's ratio or its whole size, and set neither."""
    for tag in (685, 687):
        if entry.has(tag) and read_size(entry, tag) not in (leg.ratio, leg.ratio * read_size(message, 38)):
            raise not_with(entry, tag, f"a LegRatioQty(623) of {leg.ratio}")
