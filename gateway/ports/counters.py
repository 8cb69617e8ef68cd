"""A port's counters and its last few messages, for the console. None of it survives a restart."""

from typing import Final

from librt.vecs import append, vec
from mypy_extensions import i64

RECENT_MESSAGES: Final = 200
RECENT_MESSAGE_BYTES: Final = 4096


class Traffic:
    def __init__(self) -> None:
        self.messages_in: i64 = 0
        self.messages_out: i64 = 0
        self.garbled = 0
        self.logons = 0
        self.last_disconnect = ""
        self._frames: list[bytes] = []
        self._times = vec[i64]()  # Negated for a message that we sent.
        self._oldest: i64 = 0

    def received(self, frame: bytes, wall: i64) -> None:
        self.messages_in += 1
        self._keep(frame, wall)

    def sent(self, frames: list[bytes], wall: i64) -> None:
        self.messages_out += len(frames)
        for frame in frames[-RECENT_MESSAGES:]:
            self._keep(frame, -wall)

    def recent(self) -> list[tuple[int, bool, bytes]]:
        """(wall time, whether it was inbound, bytes), oldest first. Long messages are cut short."""
        count = len(self._frames)
        slots = [(self._oldest + step) % count for step in range(count)]
        return [(abs(int(self._times[slot])), self._times[slot] > 0, self._frames[slot]) for slot in slots]

    def _keep(self, frame: bytes, time: i64) -> None:
        if len(frame) > RECENT_MESSAGE_BYTES:
            frame = frame[:RECENT_MESSAGE_BYTES]
        if len(self._frames) < RECENT_MESSAGES:
            self._frames.append(frame)
            self._times = append(self._times, time)
        else:
            slot = self._oldest
            self._frames[slot] = frame
            self._times[slot] = time
            self._oldest = (slot + 1) % RECENT_MESSAGES
