"""Deadlines in exchange time. Timers due at the same instant fire in the order they were set."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from typing import Final

_SWEEP_FROM: Final = 1024


class Timer:
    def __init__(self, deadline: int, action: Callable[[], None]) -> None:
        self.deadline = deadline
        self.action = action
        self.pending = True


class Timers:
    def __init__(self) -> None:
        self._heap: list[tuple[int, int, Timer]] = []
        self._count = 0
        self._cancelled = 0
        self.next_deadline = 0  # 0: none

    def at(self, deadline: int, action: Callable[[], None]) -> Timer:
        timer = Timer(deadline, action)
        self._count += 1
        heappush(self._heap, (deadline, self._count, timer))
        self._find_next()
        return timer

    def cancel(self, timer: Timer) -> None:
        if not timer.pending:
            return
        timer.pending = False
        self._cancelled += 1
        # Cancelled timers leave lazily, but never make up more than half of the heap.
        if self._cancelled > _SWEEP_FROM and 2 * self._cancelled > len(self._heap):
            self._heap = [entry for entry in self._heap if entry[2].pending]
            heapify(self._heap)
            self._cancelled = 0
        self._find_next()

    def take_next(self) -> Timer:
        timer = heappop(self._heap)[2]
        timer.pending = False
        self._find_next()
        return timer

    def _find_next(self) -> None:
        heap = self._heap
        while heap and not heap[0][2].pending:
            heappop(heap)
            self._cancelled -= 1
        self.next_deadline = heap[0][0] if heap else 0
