"""Exchange time, in nanoseconds since 1970. Only a reset turns it back; a restart never does."""

import time


class Clock:
    """Real time, perhaps shifted to begin at `start`; or, if `manual`, time that moves on request.

    `resume` is the last time in the journal, before which the clock may not begin.
    """

    def __init__(self, manual: bool, start: int | None = None, resume: int = 0) -> None:
        self.manual = manual
        self.is_past_start = start is not None and start < resume
        wall = time.time_ns()
        if start is not None:
            self._last = max(start, resume)
        elif manual:
            self._last = resume or wall // 1000 * 1000
        else:
            self._last = max(wall, resume)
        self.start = self._last if start is None else start
        self.offset = self._last - wall  # How far a real clock is ahead of the wall.

    def now(self) -> int:
        return self.at(time.time_ns())

    def at(self, wall: int) -> int:
        """Exchange time for a reading of the wall clock that the caller already has."""
        if not self.manual and wall + self.offset > self._last:
            self._last = wall + self.offset
        return self._last

    def move_to(self, now: int) -> None:
        """Jump forward. A real clock runs on from there."""
        current = self.now()
        if now > current:
            self.offset += now - current
            self._last = now

    def turn_back(self, now: int) -> None:
        """For a manual clock."""
        self._last = now
