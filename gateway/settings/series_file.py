"""The listed option series, from a CSV file in the layout of Cboe's symbol reference."""

import re
from collections import defaultdict
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from lasalle.engine.settings import Series
from lasalle.engine.terms.instruments import EQUITY, OPTION, parse_symbol
from lasalle.gateway.settings.errors import SettingsError
from lasalle.gateway.settings.files import Sheet, read_text

_COLUMNS = {"OSI Symbol": ("osi",), "Cboe Symbol": (), "Closing Only": (), "Underlying": ()}
_OSI = re.compile(r"\S{1,6} *\d{6} *[CP] *\d{8}", re.IGNORECASE)
_FLAGS = dict.fromkeys(("true", "t", "yes", "y", "1"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0"), False
)


class SeriesFile(NamedTuple):
    series: dict[str, list[Series]]  # by root, in the file's order
    underlyings: dict[str, str]  # by root, where the file gives one


def read_series(path: Path) -> SeriesFile:
    # Every column in use is ASCII, so a code page in any other does no harm.
    sheet = Sheet(read_text(path, strict=False), str(path), _COLUMNS, required=("OSI Symbol",), telltale=_OSI)
    roots: dict[str, list[Series]] = defaultdict(list)
    seen: dict[str, tuple[int, Series]] = {}  # by either of its symbols
    underlyings: dict[str, str] = {}
    for line, row in sheet.rows():
        try:
            root, series = _series(row)
        except ValueError as error:
            raise SettingsError(f"{path}:{line}: {error}") from None
        for symbol in filter(None, (series.symbol, series.cboe_symbol)):
            first_line, first = seen.setdefault(symbol, (line, series))
            if first != series:
                raise SettingsError(
                    f"{path}:{line}: {symbol} is listed differently on line {first_line}; keep one"
                )
        if first_line == line:
            roots[root].append(series)
        underlying = _underlying(row.get("Underlying", ""))
        if underlying and underlyings.setdefault(root, underlying) != underlying:
            raise SettingsError(
                f"{path}:{line}: Underlying: root {root} is on {underlyings[root]} above, not {underlying}"
            )
    return SeriesFile(dict(roots), underlyings)


@lru_cache(maxsize=64)
def _underlying(cell: str) -> str:
    """Vendors write an index as ^SPX or $SPX, and BRK.B as BRK B. What is no symbol names no class."""
    named = parse_symbol(".".join(cell.upper().lstrip("^$.").split()))
    return named.symbol if named is not None and named.kind == EQUITY else ""


def _series(row: dict[str, str]) -> tuple[str, Series]:
    osi, cboe_symbol, flag = (
        row.get("OSI Symbol", ""),
        row.get("Cboe Symbol", ""),
        row.get("Closing Only", "n"),
    )
    instrument = parse_symbol("".join(osi.upper().split()))
    if instrument is None or instrument.kind != OPTION:
        raise ValueError(f"OSI Symbol: {osi[:40]!r} is not a series; write it like XYZ300118C00100000")
    if not re.fullmatch("[0-9]{0,6}|[0-9A-Za-z]{6}", cboe_symbol):
        raise ValueError(
            f"Cboe Symbol: {cboe_symbol[:40]!r} is not six letters or digits; save the column as text"
        )
    if flag.lower() not in _FLAGS:
        raise ValueError(f"Closing Only: {flag[:40]!r} is neither True nor False")
    # A spreadsheet takes the leading zeros from a symbol that is all digits.
    return instrument.root, Series(
        instrument.symbol, cboe_symbol and cboe_symbol.zfill(6), _FLAGS[flag.lower()]
    )
