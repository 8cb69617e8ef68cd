"""Messages that came ahead of their turn, held while the client resends what is missing.

Only their bytes are kept: a decoded message can be over ten times their size.
"""

from typing import Final

from lasalle.gateway.fix.decoder import decode
from lasalle.gateway.fix.message import Message

MAX_HELD_BYTES: Final = 16 << 20


class Gap:
    def __init__(self, max_messages: int) -> None:
        self.max_messages = max_messages
        self.asked_through = 0  # The last number that our ResendRequest(2) must bring.
        self.open = False
        self._held: dict[int, bytes] = {}
        self._bytes = 0

    def hold(self, seq: int, message: Message | None) -> bool:
        """None stands for a message already acted on. False if there is no more room."""
        if seq in self._held:
            return True
        raw = b"" if message is None else message.raw
        self._bytes += len(raw)
        self._held[seq] = raw
        self.open = True
        return len(self._held) <= self.max_messages and self._bytes <= MAX_HELD_BYTES

    def holds(self, seq: int) -> bool:
        return seq in self._held

    def release(self, seq: int) -> Message | None:
        raw = self._pop(seq)
        return decode(raw)[0] if raw else None

    def drop(self, first: int, stop: int) -> None:
        """Forget the numbers that a SequenceReset(4) has jumped over."""
        # Walk whichever is shorter, so that neither many small jumps nor one huge one is slow.
        candidates = list(range(first, stop)) if stop - first < len(self._held) else list(self._held)
        for seq in candidates:
            if seq < stop and seq in self._held:
                self._pop(seq)

    def _pop(self, seq: int) -> bytes:
        raw = self._held.pop(seq)
        self._bytes -= len(raw)
        self.open = len(self._held) > 0
        return raw
