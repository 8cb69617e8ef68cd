"""What stands between a port's messages and the market: its rate cap, and injected faults."""

from collections import deque
from typing import Final

from gateway.fix.values import SECOND

# How an application message is admitted. The journal keeps this, since it depends on the wall clock.
ADMITTED: Final = 0
THROTTLED: Final = 1  # Over the rate cap: refuse new orders, turn replaces into cancels, run cancels.
REJECT_INJECTED: Final = 2  # Refuse this order, because a tester asked.

MAX_DELAY_MS: Final = 60_000
MAX_SKIP: Final = 1_000_000

_NEW_ORDERS: Final = frozenset(("D", "AB", "s", "As"))


class Gate:
    """The rate cap slides: no second of wall time admits more than `max_per_second` messages."""

    def __init__(self, max_per_second: int) -> None:
        self.max_per_second = max_per_second  # 0 is no cap.
        self.orders_to_reject = 0
        self.throttled = 0
        self._admitted: deque[int] = deque()

    def admit(self, msg_type: str, wall: int) -> int:
        if self.max_per_second > 0:
            admitted = self._admitted
            if len(admitted) >= self.max_per_second:
                if 0 <= wall - admitted[0] < SECOND:
                    self.throttled += 1
                    return THROTTLED
                admitted.popleft()
            admitted.append(wall)
        if self.orders_to_reject > 0 and msg_type in _NEW_ORDERS:
            self.orders_to_reject -= 1
            return REJECT_INJECTED
        return ADMITTED

    def reset(self) -> None:
        self.orders_to_reject = self.throttled = 0
        self._admitted.clear()
