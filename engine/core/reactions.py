"""What happens because something else did.

Nothing reacts while a command is matching. A change to a market queues that market's watchers, and
when the command is done they react, the earliest stage first, until all is quiet. A watcher that
changes nothing reports nothing, and so wakes nobody: that is why settling ends.
"""

from collections import deque
from typing import Final


class Stage:
    NEVER: Final = -1
    RISK: Final = 0
    PEGS: Final = 1
    PRICES: Final = 2
    STOPS: Final = 3
    COMPLEX: Final = 4
    AUCTIONS: Final = 5


_STAGES: Final = 6


class Watcher:
    def __init__(self, stage: int) -> None:
        self.stage = stage
        self.queued = False

    def is_awake(self) -> bool:
        return True

    def react(self) -> None:
        """The market has changed since this was last called."""

    def conclude(self) -> None:
        """The market is about to close; this is the last moment at which it can trade."""

    def interrupt(self) -> None:
        """The market has just halted, closed or begun queuing."""


class Reactions:
    def __init__(self) -> None:
        self._queues: list[deque[Watcher]] = [deque() for _ in range(_STAGES)]
        self.pending = 0

    def queue(self, watcher: Watcher) -> None:
        if not watcher.queued and watcher.stage != Stage.NEVER:
            watcher.queued = True
            self._queues[watcher.stage].append(watcher)
            self.pending += 1

    def settle(self) -> None:
        while self.pending:
            stage = 0
            while not self._queues[stage]:
                stage += 1
            self._react(stage)

    def settle_trips(self) -> None:
        """Risk trips alone, between the steps of an opening. All else waits for the whole change of phase."""
        while self._queues[Stage.RISK]:
            self._react(Stage.RISK)

    def _react(self, stage: int) -> None:
        watcher = self._queues[stage].popleft()
        watcher.queued = False
        self.pending -= 1
        if watcher.is_awake():
            watcher.react()
