"""Standard output and error for a process that must never wait for them.

A test runner often starts its child on pipes that it never reads, or closes. So a write only queues its
text, and a thread does the waiting. Text that finds the queue full, or the stream broken, is dropped.
"""

import io
import os
import select
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager, redirect_stderr, redirect_stdout
from typing import Final, TextIO

from lasalle.gateway.serving.log import log

QUEUE_BYTES: Final = 1 << 22
_WRITE_BYTES: Final = 1 << 16
_LAST_WORDS_S: Final = 1.0  # At exit, the longest wait for a reader to take some more.


@contextmanager
def never_waiting() -> Iterator[None]:
    _occupy_standard_descriptors()
    with (
        closing(Outlet(sys.stdout)) as stdout,
        closing(Outlet(sys.stderr)) as stderr,
        redirect_stdout(stdout),
        redirect_stderr(stderr),
    ):
        yield


def _occupy_standard_descriptors() -> None:
    """If one was closed at the start, a socket would get its number, and libuv aborts on closing that."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)


class Outlet(io.TextIOBase):
    """`stream` is None if the process was started without it."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream
        self._is_terminal = stream is not None and stream.isatty()
        self._encoding = "utf-8" if stream is None else stream.encoding
        self._changed = threading.Condition()
        self._queue: deque[bytes] = deque()
        self._unwritten = 0  # Bytes in the queue, or in the thread's hands.
        self._untold = 0  # Dropped lines that the log has not yet owned up to.
        threading.Thread(target=self._keep_writing, name="outlet", daemon=True).start()

    def isatty(self) -> bool:
        return self._is_terminal

    def write(self, text: str) -> int:
        data = str.encode(text, self._encoding, "backslashreplace")
        with self._changed:
            if self._unwritten + len(data) > QUEUE_BYTES:
                self._drop(data)
            elif data:
                self._queue.append(data)
                self._unwritten += len(data)
                self._changed.notify_all()
        return len(text)

    def close(self) -> None:
        with self._changed:
            while self._unwritten and self._changed.wait(_LAST_WORDS_S):
                pass

    def _keep_writing(self) -> None:
        while True:
            data = self._take()
            left = self._write_out(data)
            with self._changed:
                self._drop(left)
                self._unwritten -= len(data)
                self._changed.notify_all()
                untold = 0 if left or self._queue else self._untold
                self._untold -= untold
            if untold:
                log.warning("log lines were dropped, since nothing was reading them", lines=untold)

    def _take(self) -> bytes:
        data = bytearray()
        with self._changed:
            self._changed.wait_for(lambda: self._queue)
            while self._queue and len(data) < _WRITE_BYTES:
                data += self._queue.popleft()
        return bytes(data)

    def _write_out(self, data: bytes) -> bytes:
        """What is left unwritten. The stream's own `write` would hold a lock that Python needs to exit."""
        while data and self._stream is not None:
            try:
                data = data[os.write(self._stream.fileno(), data) :]
            except BlockingIOError:
                select.select([], [self._stream], [])
            except (OSError, ValueError):
                break
        return data

    def _drop(self, data: bytes) -> None:
        lines = data.count(b"\n")
        self._untold += lines
        log.count_dropped(lines)
