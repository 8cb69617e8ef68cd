"""The Risk Monitor Mechanism (Cboe Rule 5.34(c)(4)): one object, in every class's pipeline."""

from collections.abc import Iterator

from engine.changes import Fact, Values
from engine.commands import MassCancel, RiskReset
from engine.pipeline import Rule
from engine.reasons import Reason
from engine.settings import RiskLimit
from engine.venue import Venue

UNAVAILABLE = Reason("A", "risk controls are not available").of()


class RiskMonitor(Rule):
    def __init__(self, venue: Venue) -> None:
        self.venue = venue

    def reset(self, command: RiskReset) -> None:
        pass

    def mass_cancel(self, command: MassCancel) -> None:
        self.venue.refuse(UNAVAILABLE)

    def set_limits(self, limits: list[RiskLimit]) -> None:
        self.venue.refuse(UNAVAILABLE)

    def roll_day(self) -> None:
        pass

    def facts(self) -> Iterator[Fact]:
        yield from ()

    def restore(self, facts: dict[str, Values]) -> None:
        pass
