"""A file's lines, one at a time: zipped or not, in any encoding that it shows, with any line ends."""

import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

from lasalle.gateway.settings.errors import SettingsError
from lasalle.gateway.settings.files import encoding_of

LONGEST_PIECE = 1 << 20  # A longer line comes in pieces that share its number.
_HEAD_CHARACTERS = 1 << 18


class Lines:
    """Reads the file once, so a pipe will do. `head` is its beginning, to tell the format by."""

    def __init__(self, path: Path, cannot_read: Callable[[str, int, str], None] = lambda *_: None) -> None:
        self._cannot_read = cannot_read
        self.name = str(path)
        try:
            self._file = path.open("rb")
        except OSError as error:
            raise SettingsError(f"{path}: cannot be read: {error.strerror}") from None
        self.size = path.stat().st_size if self._file.seekable() else 0
        self._rest = self._read()
        self.head: list[tuple[int, str]] = []
        taken = 0
        try:
            while taken < _HEAD_CHARACTERS and (line := next(self._rest, None)):
                self.head.append(line)
                taken += len(line[1]) + 1
        except SettingsError:
            self.close()
            raise

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return chain(self.head, self._rest)

    @property
    def position(self) -> int:
        return self._file.tell() if self.size else 0

    def close(self) -> None:
        self._file.close()

    def _read(self) -> Iterator[tuple[int, str]]:
        number = 1
        try:
            data = gzip.GzipFile(fileobj=self._file) if self._file.peek(2)[:2] == b"\x1f\x8b" else self._file
            encoding = encoding_of(data.peek(200)[:200], self.name)
            # A byte of a legacy code page goes back into a FIX message as it came.
            text = io.TextIOWrapper(data, encoding, "surrogateescape" if encoding == "utf-8" else "replace")
            self._text = text  # Dropping it would close the file.
            while line := text.readline(LONGEST_PIECE):
                yield number, line.strip("\n\ufeff\x1a")
                number += line[-1] == "\n"
        except (OSError, EOFError, zlib.error) as error:
            self._cannot_read(self.name, number, f"cannot be read from here on: {error}")
