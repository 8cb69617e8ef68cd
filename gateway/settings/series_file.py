"""The listed option series, from a CSV file in the layout of Cboe's symbol reference."""

import re
from collections import defaultdict
from pathlib import Path

from lasalle.engine.settings import Series
from lasalle.engine.terms.instruments import OPTION, parse_symbol
from lasalle.gateway.settings.errors import SettingsError
from lasalle.gateway.settings.files import Sheet, read_text

_COLUMNS = {"OSI Symbol": ("osi",), "Cboe Symbol": (), "Closing Only": ()}
_OSI = re.compile(r"\S{1,6} *\d{6} *[CP] *\d{8}", re.IGNORECASE)
_FLAGS = dict.fromkeys(("true", "t", "yes", "y", "1"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0"), False
)


def read_series(path: Path) -> dict[str, list[Series]]:
    """The file's series by root, in the file's order."""
    # Every column in use is ASCII, so a code page in any other does no harm.
    sheet = Sheet(read_text(path, strict=False), str(path), _COLUMNS, required=("OSI Symbol",), telltale=_OSI)
    roots: dict[str, list[Series]] = defaultdict(list)
    seen: dict[str, tuple[int, Series]] = {}  # by either of its symbols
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
    return dict(roots)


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
