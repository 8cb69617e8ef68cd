"""The latest attempts to log on. A refused client is told little or nothing, so this is where to look."""

import time
from collections import deque
from typing import Final, NamedTuple

MAX_ATTEMPTS: Final = 500  # refused, and as many accepted: one kind never pushes out the other
MAX_TEXT: Final = 1000


class Attempt(NamedTuple):
    number: int
    time: int  # The wall clock's.
    peer: str
    comp_id: str  # As claimed; empty if the bytes named none.
    reason: str  # The cause, then what to change; empty if it was accepted.
    message: str  # The first message with its secrets masked; empty if the bytes were not one.


class Logons:
    def __init__(self) -> None:
        self._count = 0
        self._refused: deque[Attempt] = deque(maxlen=MAX_ATTEMPTS)
        self._accepted: deque[Attempt] = deque(maxlen=MAX_ATTEMPTS)

    def note(self, peer: str, comp_id: str, reason: str, message: str) -> None:
        self._count += 1
        attempt = Attempt(self._count, time.time_ns(), peer, comp_id, reason[:MAX_TEXT], message[:MAX_TEXT])
        (self._refused if reason else self._accepted).append(attempt)

    def latest(self) -> list[Attempt]:
        """Newest first."""
        return sorted([*self._refused, *self._accepted], reverse=True)

    def clear(self) -> None:
        self._refused.clear()
        self._accepted.clear()
