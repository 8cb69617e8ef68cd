"""The cells of a CSV row, and the numbers and times in them, as programs and spreadsheets write them.

What cannot be read, or could be read in two ways, raises `ValueError` with the cause.
"""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from decimal import Decimal
from functools import lru_cache
from zoneinfo import ZoneInfo

from lasalle.engine.settings import SECOND

NEW_YORK = ZoneInfo("America/New_York")
DELIMITERS = ",;\t|"

_NUMBER = re.compile(r"[-+]?(\d{1,20}\.?\d{0,30}|\.\d{1,30})([eE][-+]?\d{1,2})?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+([.,]\d*)?") for mark in ".,"}
_PADDING = re.compile("[$' \u00a0\u202f\u2019]")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_NAMED_MONTH = ("%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")
_CLOCK = re.compile(
    r"(?:(?P<day>.+?)(?:,?\s+|[T-]))??(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"\s*(?P<half>[AP]M)?\s*(?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_EPOCH_TIME = re.compile(r"(\d{10}|\d{13}|\d{16}|\d{19})(\.\d+)?")
_SERIAL = re.compile(r"([2-9]\d{4})(?:[.,](\d+))?")  # a spreadsheet's days since 1899-12-30
_SERIAL_ZERO = date(1899, 12, 30)
_YEARS = range(1971, 2200)


@dataclass(frozen=True)
class Hints:
    """What the user says of the files, where they do not say it themselves."""

    symbol: str | None = None
    day: date | None = None
    zone: tzinfo | None = None
    day_first: bool | None = None


def split(line: str, delimiter: str) -> list[str]:
    try:
        cells = line.split(delimiter)
        if '"' in line:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(str(error)) from None
    return [cell.strip() for cell in cells]


def is_blank(line: str) -> bool:
    """Or a comment; but a spreadsheet's #N/A is neither."""
    return not line.strip(f'{DELIMITERS} "\u00a0') or bool(re.match(r'\s*"?#(?![A-Z/0]{3,}[!?]?\W)', line))


def number(text: str, places: int, what: str, decimal_comma: bool) -> int:
    """In units of 10 ** -places."""
    if text.isascii() and text.isdigit() and len(text) < 20:
        return int(text) * int(10**places)
    plain = _PADDING.sub("", text).replace("\u2212", "-")
    if "," in plain and "." in plain:
        decimal_comma = plain.rindex(",") > plain.rindex(".")
    grouping, point = ".," if decimal_comma else ",."
    if _GROUPED[grouping].fullmatch(plain):
        if places and point not in plain and plain.count(grouping) == 1:
            raise ValueError(f"{what} {text} could be read in two ways; write it with no thousands mark")
        plain = plain.replace(grouping, "")
    plain = plain.replace(",", ".") if plain.count(",") == 1 else plain
    if not _NUMBER.fullmatch(plain):
        raise ValueError(f"{what} {text[:40]!r} is not a number")
    exact = Decimal(plain).scaleb(places)
    if abs(exact - round(exact)) > Decimal("0.001") and places < 9:  # Less is a binary float's noise.
        raise ValueError(f"{what} {text} has more than {places} decimals")
    return round(exact)


def shows_day_first(cells: Iterable[str]) -> bool | None:
    """Whether the first date that can be read in only one way is day, month, year."""
    for cell in cells:
        if (found := _YEAR_LAST.match(cell)) and (found[2] == "." or max(int(found[1]), int(found[3])) > 12):
            return int(found[3]) <= 12
    return None


@lru_cache(maxsize=1024)
def read_day(text: str, day_first: bool | None) -> date:
    text = re.sub(r"[ T]0?0:00(:00(\.0+)?)?$", "", text)
    parts = None
    if found := _YEAR_FIRST.fullmatch(text):
        parts = [int(part) for part in found.groups() if part]
    elif (found := _SERIAL.fullmatch(text)) and not found[2]:
        parts = list((_SERIAL_ZERO + timedelta(int(text))).timetuple()[:3])
    elif found := _YEAR_LAST.fullmatch(text):
        one, other, year = int(found[1]), int(found[3]), int(found[4])
        if day_first is None:
            day_first = shows_day_first([text])
        if day_first is None and one != other:
            raise ValueError(f"the date {text} could be read in two ways; give --day-first or --month-first")
        parts = [year + 2000 * (year < 100), *((other, one) if day_first else (one, other))]
    for form in _NAMED_MONTH:
        try:
            day = date(*parts) if parts else datetime.strptime(text, form).date()
        except ValueError:
            continue
        if day.year in _YEARS:
            return day
    raise ValueError(f"{text[:40]!r} is not a date; write it as 2026-01-05")


def read_time(text: str, day: date | None, zone: tzinfo, day_first: bool | None) -> int:
    """Nanoseconds since 1970. `day` and `zone` are for a time that gives none."""
    if found := _EPOCH_TIME.fullmatch(text):
        time = int(Decimal(text).scaleb(19 - len(found[1])))
        if 1970 + time // (365 * 86_400 * SECOND) in _YEARS:
            return time
    if day is None and (found := _SERIAL.fullmatch(text)) and found[2]:  # With a day, it could be seconds.
        since = timedelta(milliseconds=round(Decimal(f"0.{found[2]}") * 86_400_000))
        text = f"{found[1]} {(datetime.min + since).time()}"
    found = _CLOCK.fullmatch(text)
    if found is None:
        raise ValueError(f"{text[:40]!r} is not a time; write it as 2026-01-05T14:30:00.250Z")
    day = read_day(found["day"], day_first) if found["day"] else day
    if day is None:
        raise ValueError(f"the time {text} has no date; give --date, or add a date column")
    hour = int(found["h"])
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].upper() == "PM")
    if given := found["zone"]:
        zone = UTC if given[0].isalpha() else datetime.fromisoformat(f"{day}T00:00{given}").tzinfo or UTC
    whole = datetime(day.year, day.month, day.day, hour, int(found["m"]), int(found["s"] or 0), tzinfo=zone)
    return int(whole.timestamp()) * SECOND + int((found["fraction"] or "")[:9].ljust(9, "0"))
