"""The phases of a market."""

from typing import Final


class Phase:
    OPEN: Final = 0
    QUEUING: Final = 1
    HALTED: Final = 2
    CLOSED: Final = 3


PHASE_NAMES: Final = ("open", "queuing", "halted", "closed")
