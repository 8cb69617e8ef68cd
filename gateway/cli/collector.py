"""When Python's cyclic collector runs.

A full collection walks every resting order, which on a large book would stop the market for a second. So
the collector is left only its young generations, whose cost is bounded. A full collection runs only if memory
has grown, and then only when nobody is trading, or after a reset, whose old markets are all cycles.
"""

import asyncio
import gc
import sys
from typing import Final

from lasalle.gateway.serving.sequencer import Counters

_NEVER: Final = 2**31 - 1
_YOUNG_OBJECTS: Final = 20_000  # More than a batch holds at once, so steady trading starts no collection.
_GROWTH_WHEN_IDLE: Final = 1.25
_GROWTH_AT_RESET: Final = 1.1  # Less is not worth walking every module for, between two tests.
_IDLE_S: Final = 10


class Collector:
    """Make it before the exchange recovers, and `start` it afterwards."""

    def __init__(self) -> None:
        gc.disable()  # Recovery makes millions of objects and no garbage.
        self._when_empty = self._when_collected = sys.getallocatedblocks()

    def start(self) -> None:
        # This ages the recovered book without walking it. Left frozen, it would outlive a reset.
        gc.freeze()
        gc.unfreeze()
        gc.set_threshold(_YOUNG_OBJECTS, 1, _NEVER)
        gc.enable()
        self._when_collected = sys.getallocatedblocks()

    def after_reset(self) -> None:
        """At once, so that the next test's orders take the place of the last one's."""
        if self._collect_above(self._when_empty * _GROWTH_AT_RESET):
            self._when_empty = self._when_collected

    async def collect_when_idle(self, counters: Counters) -> None:
        while True:
            commands = counters.commands - counters.actor_commands  # A simulated market is never idle.
            await asyncio.sleep(_IDLE_S)
            if counters.commands - counters.actor_commands == commands:
                self._collect_above(self._when_collected * _GROWTH_WHEN_IDLE)

    def _collect_above(self, blocks: float) -> bool:
        if sys.getallocatedblocks() <= blocks:
            return False
        gc.collect()
        self._when_collected = sys.getallocatedblocks()
        return True
