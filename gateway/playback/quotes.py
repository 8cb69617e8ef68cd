"""A CSV of quotes, found by its headings, as the away market."""

import re
from collections.abc import Iterator
from datetime import UTC
from functools import lru_cache
from typing import NamedTuple

from lasalle.engine.terms.instruments import day_number, osi_symbol
from lasalle.gateway.playback import cells
from lasalle.gateway.playback.cells import DELIMITERS, NEW_YORK, Hints
from lasalle.gateway.playback.lines import Lines
from lasalle.gateway.playback.stage import Cue, Refused, Stage
from lasalle.gateway.playback.summary import Summary
from lasalle.gateway.settings.errors import SettingsError
from lasalle.gateway.settings.files import fold_heading

# Each column's headings, the best first.
_HEADINGS = {
    "time": "quotedatetime timestamp datetime time quotetime ts",
    "date": "date quotedate",
    "symbol": "root symbol ticker sym osisymbol instrument underlyingsymbol underlying",
    "expiry": "expiration expiry expirationdate",
    "strike": "strike strikeprice",
    "right": "optiontype putcall callput right type",
    "bid": "bid bidprice bidpx bestbid",
    "ask": "ask askprice askpx bestask offer offerprice offerpx",
    "bid_size": "bidsize bidsz bidqty bidquantity",
    "ask_size": "asksize asksz askqty askquantity offersize offerqty",
}
_TITLE_LINES = 30
_NO_VALUE = frozenset(("", "-", "na", "n/a", "nan", "null", "none"))
_USUAL_SIZE = 100
_LARGEST_SIZE = 999_999_999
_TIME_LIKE = re.compile(r"\d:\d\d|\d{10}")
_read_time = lru_cache(maxsize=16)(cells.read_time)  # A chain's rows share theirs.


class Header(NamedTuple):
    line: int
    delimiter: str
    headings: list[str]  # folded


def find_header(lines: Lines) -> Header | None:
    for number, line in lines.head[:_TITLE_LINES]:
        for delimiter in DELIMITERS:
            headings = [fold_heading(cell) for cell in cells.split(line[:10_000], delimiter)]
            if all(set(_HEADINGS[name].split()) & set(headings) for name in ("bid", "ask")):
                return Header(number, delimiter, headings)
    return None


class QuoteFile:
    stage: Stage

    def __init__(self, lines: Lines, header: Header, hints: Hints, summary: Summary) -> None:
        self.symbols: set[str] = set()  # those quoted so far
        self._lines, self._header, self._hints, self._summary = lines, header, hints, summary
        self._columns: dict[str, int] = {}
        place = f"{lines.name}:{header.line}"
        for name, choices in _HEADINGS.items():
            for heading in choices.split():
                if header.headings.count(heading) > 1:
                    raise SettingsError(f"{place}: two columns are headed {heading}; keep one")
                if heading in header.headings:
                    self._columns.setdefault(name, header.headings.index(heading))
        if "time" not in self._columns:
            raise SettingsError(f"{place}: no column is headed time; add one")
        if "symbol" not in self._columns and not hints.symbol:
            raise SettingsError(f"{place}: no column is headed symbol; add one, or give --symbol")
        self._zone = hints.zone or (NEW_YORK if "quotedatetime" in header.headings else UTC)
        self._day_first = hints.day_first
        if self._day_first is None:
            sample = (cell.strip('" ') for _, line in lines.head for cell in line.split(header.delimiter))
            self._day_first = cells.shows_day_first(sample)

    def cues(self) -> Iterator[Cue]:
        header, name = self._header, self._lines.name
        latest = 0
        for number, line in self._lines:
            if number == header.line or cells.is_blank(line):
                continue
            try:
                row = cells.split(line, header.delimiter)
                if number < header.line:
                    if sum(map(bool, row)) > 3 and _TIME_LIKE.search(line):
                        raise ValueError("this row is above the header; put the header first")
                    continue
                time, quote = self._read(row)
            except ValueError as error:
                if [fold_heading(cell) for cell in line.split(header.delimiter)] != header.headings:
                    self._summary.cannot_read(name, number, str(error))
                continue
            if time < latest:
                self._summary.notes[f"rows of {name} were out of time order, and were played late"] += 1
            latest = max(latest, time)
            yield latest, self._play, (number, quote)

    def _read(self, row: list[str]) -> tuple[int, tuple[str, int, int, int, int]]:
        width = len(self._header.headings)
        if any(row[width:]) or len(row) <= max(self._columns.values()):
            raise ValueError(f"{len(row)} values under {width} headings")
        given = {name: row[index] for name, index in self._columns.items()}
        day = cells.read_day(given["date"], self._day_first) if given.get("date") else self._hints.day
        time = _read_time(given["time"], day, self._zone, self._day_first)
        return time, (self._symbol(given), *self._side(given, "bid"), *self._side(given, "ask"))

    def _symbol(self, given: dict[str, str]) -> str:
        symbol = (given.get("symbol") or self._hints.symbol or "").replace(" ", "")
        if not symbol:
            raise ValueError("the symbol is blank")
        if not (given.get("strike") or given.get("expiry")) or len(symbol) > 15:
            return symbol
        right = given.get("right", "").upper()
        if right not in ("C", "P", "CALL", "PUT"):
            raise ValueError(f"the option type {right[:40]!r} is neither C nor P")
        expiry = day_number(cells.read_day(given.get("expiry", ""), self._day_first))
        # DataShop writes a strike with three decimals, so here 100.000 is a hundred.
        comma = self._header.delimiter != "," and "." not in given["bid"] + given["ask"]
        strike = re.sub(rf"^\d+[{',' if comma else '.'}]\d{{3}}$", r"\g<0>0", given.get("strike", ""))
        price = cells.number(strike, 4, "strike", comma)
        series = osi_symbol(symbol.lstrip("^"), expiry, right[0] == "P", price)
        if not series:
            raise ValueError(f"no series has the strike {strike} and the expiry {expiry}")
        return series

    def _side(self, given: dict[str, str], side: str) -> tuple[int, int]:
        comma = self._header.delimiter == ";"
        price_text, size_text = given[side], given.get(f"{side}_size", "")
        price = 0 if price_text.lower() in _NO_VALUE else cells.number(price_text, 4, side, comma)
        size = _USUAL_SIZE
        if size_text.lower() not in _NO_VALUE:
            size = cells.number(size_text, 0, f"{side} size", comma)
        if price < 0 or not 0 <= size <= _LARGEST_SIZE:
            raise ValueError(f"the {side}, {size_text} at {price_text}, is out of range")
        return (price, size) if price and size else (0, 0)

    def _play(self, row: tuple[int, tuple[str, int, int, int, int]]) -> None:
        line, quote = row
        try:
            self.stage.set_away(*quote)
        except Refused as refusal:
            self._summary.refusals.add(file=self._lines.name, line=line, text=str(refusal))
        else:
            self._summary.quotes += 1
            self.symbols.add(quote[0])
