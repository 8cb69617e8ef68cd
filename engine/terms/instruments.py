"""What trades: equities, option series and the legs of complex strategies.

An instrument is named by one string: an equity's symbol, a series' unpadded OSI symbol
(`XYZ300118C00100000`), or the six-character ID that the exchange gave a strategy.
"""

import re
from datetime import date
from typing import Final

EQUITY: Final = 0
OPTION: Final = 1
STRATEGY: Final = 2

# OSI strikes are in thousandths of a dollar.
_STRIKE_UNIT: Final = 10
_OSI: Final = re.compile(r"([A-Z0-9]{1,6}) *([0-9]{2})([0-9]{2})([0-9]{2})([CP])([0-9]{8})")
_EQUITY: Final = re.compile(r"[A-Za-z0-9][A-Za-z0-9./+=^_-]{0,15}")
_DIGITS: Final = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"


class Leg:
    """One leg of a strategy, as bought by a buyer of the strategy."""

    def __init__(self, symbol: str, side: int, ratio: int, reference: str = "", open_close: str = "") -> None:
        self.symbol = symbol
        self.side = side
        self.ratio = ratio
        self.reference = reference
        self.open_close = open_close


class Instrument:
    def __init__(
        self, symbol: str, kind: int, root: str, expiry: int = 0, is_put: bool = False, strike: int = 0
    ) -> None:
        self.symbol = symbol
        self.kind = kind
        self.root = root
        self.class_symbol = root  # Listing it gives it the underlying of its root: SPX for SPXW.
        self.expiry = expiry  # YYYYMMDD; a strategy's is its first leg's to expire
        self.is_put = is_put
        self.strike = strike


def osi_symbol(root: str, expiry: int, is_put: bool, strike: int) -> str:
    """The unpadded OSI symbol, or "" if OSI cannot express the expiry (YYYYMMDD) or the strike."""
    if strike % _STRIKE_UNIT or not 0 < strike < 10**8 * _STRIKE_UNIT or not 20000101 <= expiry <= 20991231:
        return ""
    return f"{root}{expiry % 1_000_000:06d}{'P' if is_put else 'C'}{strike // _STRIKE_UNIT:08d}"


def parse_symbol(symbol: str) -> Instrument | None:
    """The series that an OSI symbol (padded or not) names, else the equity, else None."""
    osi = _OSI.fullmatch(symbol)
    if osi is None:
        return Instrument(symbol, EQUITY, symbol) if _EQUITY.fullmatch(symbol) else None
    try:
        expiry = day_number(date(2000 + int(osi[2]), int(osi[3]), int(osi[4])))
    except ValueError:
        return None
    strike = int(osi[6]) * _STRIKE_UNIT
    if strike == 0:
        return None
    return Instrument(symbol.replace(" ", ""), OPTION, osi[1], expiry, osi[5] == "P", strike)


def day_number(day: date) -> int:
    return day.year * 10_000 + day.month * 100 + day.day


def base36(number: int, width: int = 0) -> str:
    """As Cboe writes order, execution, auction and strategy IDs."""
    digits = ""
    while number:
        number, digit = divmod(number, 36)
        digits = _DIGITS[digit] + digits
    return digits.rjust(max(width, 1), "0")
