"""The log, as trading sees it: a line that cannot be written is counted, and is never the caller's error.

Where the lines go is the process's business. `lasalle serve` also sees to it that no write waits.
"""

import threading

import structlog


class Log:
    def __init__(self) -> None:
        self.dropped = 0  # Lines, since the process started.
        self._counting = threading.Lock()
        self._logger = structlog.get_logger()

    def info(self, event: str, **fields: object) -> None:
        self._write("info", event, fields)

    def warning(self, event: str, **fields: object) -> None:
        self._write("warning", event, fields)

    def error(self, event: str, **fields: object) -> None:
        self._write("error", event, fields)

    def critical(self, event: str, **fields: object) -> None:
        self._write("critical", event, fields)

    def count_dropped(self, lines: int) -> None:
        """From any thread."""
        with self._counting:
            self.dropped += lines

    def _write(self, level: str, event: str, fields: dict[str, object]) -> None:
        try:
            getattr(self._logger, level)(event, **fields)
        except Exception:  # A program that embeds the exchange has its own handlers, and its own streams.
            self.count_dropped(1)


log = Log()
