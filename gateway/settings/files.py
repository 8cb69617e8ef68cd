"""The one place that reads users' files, as editors, Windows and spreadsheets really save them.

What a file marks or shows (a byte-order mark, its line ends, its delimiter, where its header is) is detected.
What cannot be known, such as a legacy code page, is never guessed.
"""

import codecs
import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from lasalle.gateway.settings.errors import SettingsError

MAX_FILE_BYTES = 256 << 20  # Cboe's list of every series is about 70 MB
UNREADABLE = "\N{REPLACEMENT CHARACTER}"

_TITLE_LINES = 30
_DELIMITERS = ",;\t|"
_COMMENT = re.compile("#(?!N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's #N/A or #REF!
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, which it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, *, strict: bool = True) -> str:
    """The file's text, with `\\n` line ends. Unless `strict`, a byte of a legacy code page is UNREADABLE."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise SettingsError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise SettingsError(f"{path}: is larger than {MAX_FILE_BYTES >> 20} MB")
    return decode(data, str(path), strict=strict)


def decode(data: bytes, source: str, *, strict: bool = True) -> str:
    encoding = encoding_of(data, source)
    try:
        text = data.decode(encoding, "strict" if strict else "replace")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"byte 0x{data[error.start]:02x} is not {encoding.upper()}"
        raise SettingsError(f"{source}:{line}: {cause}; save the file as UTF-8") from None
    # Files joined end to end carry a mark at each seam; DOS tools end a file with Ctrl-Z.
    return text.replace("\ufeff", "").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def encoding_of(data: bytes, source: str) -> str:
    """From a file's first 200 bytes."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise SettingsError(f"{source}: is a workbook or an archive, not text; save or unpack it as text")
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 of mostly ASCII text has a zero in every other byte.
    start = data[:200]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) * 4 > len(start):
            return encoding
    return "utf-8"


def fold_heading(heading: str) -> str:
    return re.sub("[^a-z0-9]", "", heading.lower())


class Sheet:
    """A CSV file, read by column name.

    `columns` maps each name to other headings it may go by, and `required` lists those that mark the header.
    Headings match whatever their case, spaces and punctuation; lines above the header are a title.

    `telltale` matches a cell that every row has and no prose does. It shows up a row that would be lost,
    in the title or inside another row's open quote.
    """

    def __init__(
        self,
        text: str,
        source: str,
        columns: Mapping[str, Sequence[str]],
        required: Sequence[str],
        telltale: re.Pattern[str],
    ) -> None:
        self._required = required
        self._telltale = telltale
        self._text = text
        self._source = source
        self._names = {fold_heading(heading): name for name in columns for heading in (name, *columns[name])}
        self._header_line, self._delimiter, self._headings = self._find_header()
        self._columns = [self._names.get(fold_heading(heading)) for heading in self._headings]
        for name in columns:
            if self._columns.count(name) > 1:
                raise SettingsError(f"{source}:{self._header_line}: two columns give {name}; keep one")
        for number, line in enumerate(text.split("\n", self._header_line)[: self._header_line - 1], start=1):
            if self._is_row(line):
                raise SettingsError(f"{source}:{number}: this row is above the header; put the header first")

    @property
    def has_decimal_commas(self) -> bool:
        """A spreadsheet separates with semicolons where the comma is the decimal mark."""
        return self._delimiter == ";"

    @property
    def other_headings(self) -> list[str]:
        """The headings that name no known column."""
        return [text for text, name in zip(self._headings, self._columns, strict=True) if text and not name]

    def has(self, *names: str) -> bool:
        return set(names) <= set(self._columns)

    def rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's line number and its cells that are not blank."""
        for line, cells in self._records():
            if not any(cells) or cells == self._headings or _COMMENT.match(cells[0]):
                continue
            if any(cells[len(self._columns) :]):
                raise SettingsError(
                    f"{self._source}:{line}: {len(cells)} values under {len(self._columns)} headings; "
                    f"put quotes around a value that holds {self._delimiter!r}"
                )
            yield (
                line,
                {name: cell for name, cell in zip(self._columns, cells, strict=False) if name and cell},
            )

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        """The line on which each begins, and its cells. A quoted cell may run over several lines."""
        lines = self._text.split("\n")[self._header_line :]
        reader = csv.reader((f"{line}\n" for line in lines), delimiter=self._delimiter, skipinitialspace=True)
        start = 0
        try:
            for cells in reader:
                if reader.line_num > start + 1:
                    self._check_is_one_row(lines[start : reader.line_num], self._header_line + start + 1)
                yield self._header_line + start + 1, [cell.strip() for cell in cells]
                start = reader.line_num
        except csv.Error as error:
            line = self._header_line + start + 1
            raise SettingsError(f"{self._source}:{line}: {error}; is a quote left open?") from None

    def _check_is_one_row(self, lines: list[str], first: int) -> None:
        rows = [number for number, line in enumerate(lines, first) if self._is_row(line)]
        lost = rows if _COMMENT.match(lines[0].lstrip('" ')) else rows[1:]
        if lost:
            raise SettingsError(
                f"{self._source}:{first}: a quote opens here and takes in the row on line {lost[0]}; "
                "close it or remove it"
            )

    def _is_row(self, line: str) -> bool:
        cells = [cell.strip('" \t') for cell in line.split(self._delimiter)]
        is_prose = _COMMENT.match(cells[0]) or len(cells) == 1 < len(self._required)
        return not is_prose and any(map(self._telltale.fullmatch, cells))

    def _find_header(self) -> tuple[int, str, list[str]]:
        required = self._required
        for number, line in enumerate(self._text.split("\n", _TITLE_LINES)[:_TITLE_LINES], start=1):
            for delimiter in _DELIMITERS:
                reader = csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True)
                headings = [heading.strip() for heading in next(reader, [])]
                if set(required) <= {self._names.get(fold_heading(heading)) for heading in headings}:
                    return number, delimiter, headings
        raise SettingsError(f"{self._source}: no header row names the columns {', '.join(required)}; add one")
