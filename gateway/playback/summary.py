"""What a run found. Its lists are kept on disk, so they are whole however long they grow."""

import json
from collections import Counter
from collections.abc import Callable, Iterator
from tempfile import SpooledTemporaryFile

Entry = dict[str, str | int]

_IN_MEMORY_BYTES = 1 << 20


class Findings:
    def __init__(self) -> None:
        self._count = 0
        self._file = SpooledTemporaryFile(_IN_MEMORY_BYTES, "w+", encoding="ascii")  # noqa: SIM115

    def add(self, **entry: str | int) -> None:
        self._count += 1
        self._file.write(json.dumps(entry) + "\n")

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Entry]:
        self._file.seek(0)
        return map(json.loads, self._file)

    def close(self) -> None:
        self._file.close()


class Summary:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self.sent = 0
        self.quotes = 0
        self.trades = 0
        self.volume = 0
        self.compared = 0  # orders
        self.differences = Findings()
        self.unchecked = Findings()  # would-be differences that the files cannot settle
        self.refusals = Findings()
        self.unreadable = Findings()
        self.notes: Counter[str] = Counter()
        self.warn = warn

    def cannot_read(self, file: str, line: int, cause: str) -> None:
        self.unreadable.add(file=file, line=line, cause=cause)
        self.warn(f"{file}:{line}: {cause}")

    def lists(self) -> dict[str, Findings]:
        return {name: getattr(self, name) for name in ("differences", "unchecked", "refusals", "unreadable")}

    def close(self) -> None:
        for findings in self.lists().values():
            findings.close()
