"""What a message says of an instrument beside its symbol: the product, and a series' terms."""

from typing import Final

from mypy_extensions import i64

from lasalle.engine.terms.instruments import EQUITY, OPTION, STRATEGY
from lasalle.engine.terms.reasons import Reason
from lasalle.engine.terms.selection import ANY, CALL, PUT, Selection
from lasalle.gateway.dialect.refusals import Refusal, bad_value, read_id, read_price
from lasalle.gateway.dialect.unread import label, not_with
from lasalle.gateway.fix.message import END, START, Fields
from lasalle.gateway.fix.values import read_digits

NO_SUCH_PRODUCT: Final = Reason("Y", "{tag} {value} is not traded here: only equities and their options are")
NEEDS_SUFFIX: Final = Reason(
    "Y", "{tag} {value} needs its own symbol or a SymbolSfx(65): {symbol} is the common stock"
)

# What an issuer lists beside its common stock: as SecurityType(167) or SecuritySubType(762), and by CFI.
_OTHER_ISSUES: Final = frozenset(
    ["PS", "PFD", "PREF", "PREFERRED", "WAR", "WARRANT", "WT", "RIGHT", "RIGHTS", "RT"]
)
_OTHER_ISSUE_CODES: Final = ("EP", "EF", "ER", "R")
_LONGEST_ROOT: Final = 4  # A fifth letter, as in AGNCN, marks an issue of its own.
_KINDS: Final[dict[str, int]] = {
    "OPT": OPTION,
    "MLEG": STRATEGY,
    **dict.fromkeys(["NONE", "?"], ANY),
    **dict.fromkeys(["CS", "ETF", "ETN", "ADR", "DR", "COMMON", "EQ", "EQUITY", "STK", "STOCK"], EQUITY),
    **dict.fromkeys(["REIT", "MF", "FUND", "CEF", "ETP", "ETC", "ETV", "UIT", "MLP", "UNIT", "GDR"], EQUITY),
    **dict.fromkeys(_OTHER_ISSUES, EQUITY),
}
_PRODUCTS: Final = ("5", "7", "12")  # equity, index, other


class Block:
    """The tags of an Instrument block, or of an InstrumentLeg block. 0 stands for one that it lacks."""

    def __init__(self, tags: list[int]) -> None:
        self.symbol: i64 = tags[0]
        self.suffix: i64 = tags[1]
        self.security_id: i64 = tags[2]
        self.id_source: i64 = tags[3]
        self.security_type: i64 = tags[4]
        self.cfi_code: i64 = tags[5]
        self.product: i64 = tags[6]
        self.month: i64 = tags[7]
        self.day: i64 = tags[8]
        self.date: i64 = tags[9]
        self.right: i64 = tags[10]
        self.strike: i64 = tags[11]
        self.multiplier: i64 = tags[12]


INSTRUMENT: Final = Block([55, 65, 48, 22, 167, 461, 460, 200, 205, 541, 201, 202, 231])
LEG: Final = Block([600, 0, 602, 603, 609, 608, 607, 610, 0, 611, 1358, 612, 614])


def read_kind(fields: Fields, block: Block) -> i64:
    """The kind of instrument that the message says it is, or ANY."""
    kind: i64 = ANY
    if fields.equals(block.security_type, b"OPT"):
        kind = OPTION
    elif fields.has(block.security_type):
        kind = _kind_of_type(fields, block)
    if fields.has(block.cfi_code):
        coded = _kind_of_code(fields, block.cfi_code)
        if kind != ANY and coded != ANY and (kind == EQUITY) != (coded == EQUITY):
            raise not_with(fields, block.cfi_code, label(block.security_type))
        if kind == ANY:
            kind = coded
    if fields.has(block.product) and fields.text(block.product) not in _PRODUCTS:
        raise _not_traded(fields, block.product)
    return kind


def check_issue(fields: Fields, block: Block, symbol: str) -> None:
    """One symbol is one security, so a preferred share, a warrant or a right cannot go by the common's."""
    for tag in (block.security_type, 762, block.cfi_code):
        if fields.has(tag) and len(symbol) <= _LONGEST_ROOT and symbol.isalpha() and symbol.isupper():
            said = read_id(fields, tag).upper()
            if said.startswith(_OTHER_ISSUE_CODES) if tag == block.cfi_code else said in _OTHER_ISSUES:
                raise Refusal(NEEDS_SUFFIX.of(label(tag), said, symbol))


def has_suffix(fields: Fields, tag: i64) -> bool:
    """The standard's CD says how a security pays interest, and names no other."""
    return fields.has(tag) and not fields.equals(tag, b"CD")


def is_blank(terms: Selection) -> bool:
    """Some engines fill in every field of a stock's order, and a put is 0."""
    return not terms.expiry and not terms.strike and terms.right != CALL


def read_right(fields: Fields, block: Block) -> i64:
    right = fields.integer(block.right, ANY)
    if fields.has(block.cfi_code):
        code = fields.text(block.cfi_code)
        coded: i64 = PUT if code.startswith("OP") else CALL if code.startswith("OC") else ANY
        if right == ANY:
            return coded
        if coded != ANY and coded != right:
            raise not_with(fields, block.cfi_code, label(block.right))
    return right


def read_expiry(fields: Fields, block: Block) -> i64:
    """YYYYMMDD; YYYYMM if only the month is given; 0 if nothing is."""
    expiry = _digits(fields, block.month)
    day = fields.integer(block.day)
    if expiry > 999_999:
        if day != 0 and day != expiry % 100:
            raise not_with(fields, block.day, label(block.month))
    elif expiry != 0 and day > 0 and day < 100:
        expiry = expiry * 100 + day
        day = 0
    if not fields.has(block.date):
        if day != 0 and expiry <= 999_999:
            raise not_with(fields, block.day, "the expiry")
        return expiry
    date = _digits(fields, block.date)
    if expiry != 0 and expiry != date and expiry != date // 100:
        raise not_with(fields, block.month, label(block.date))
    if day != 0 and day != date % 100:
        raise not_with(fields, block.day, label(block.date))
    return date


def series_terms(fields: Fields, block: Block) -> Selection:
    terms = Selection()
    terms.expiry = read_expiry(fields, block)
    terms.right = read_right(fields, block)
    terms.strike = read_price(fields, block.strike)
    return terms


def has_series_terms(fields: Fields, block: Block) -> bool:
    return (
        fields.has(block.strike)
        or fields.has(block.month)
        or fields.has(block.date)
        or fields.has(block.right)
        or fields.has(block.day)
        or fields.has(block.cfi_code)
    )


def series_tags(fields: Fields, block: Block) -> str:
    """Those that the message has, for a refusal to name."""
    tags = [block.month, block.day, block.date, block.right, block.cfi_code, block.strike]
    return ", ".join([f"{label(tag)} {read_id(fields, tag)}" for tag in tags if fields.has(tag)])


def _kind_of_type(fields: Fields, block: Block) -> i64:
    security_type = fields.text(block.security_type).upper()
    if security_type not in _KINDS:
        raise _not_traded(fields, block.security_type)
    return _KINDS[security_type]


def _kind_of_code(fields: Fields, tag: i64) -> i64:
    """ISO 10962. An option's fourth letter is what underlies it: a stock, a basket or an index will do."""
    code = fields.text(tag)
    if code.startswith(("E", "C", "R")):
        return EQUITY
    if code.startswith(("OM", "M")):
        return STRATEGY
    if code.startswith("O") and code[3:4] in "SBIX":
        return OPTION
    if code.strip("X"):
        raise _not_traded(fields, tag)
    return ANY


def _not_traded(fields: Fields, tag: i64) -> Refusal:
    return Refusal(NO_SUCH_PRODUCT.of(label(tag), read_id(fields, tag)))


def _digits(fields: Fields, tag: i64) -> i64:
    row = fields.find(tag)
    if row < 0:
        return 0
    start = fields.rows[row + START]
    length = fields.rows[row + END] - start
    number: i64 = read_digits(fields.raw, start, length) if length == 6 or length == 8 else -1
    if number < 0:
        raise bad_value(label(tag), fields.text(tag), "it is YYYYMM or YYYYMMDD")
    return number
