"""How a check fails."""

from tests.simulation.narration import describe


class Violation(AssertionError):
    def __init__(self, invariant, *evidence):
        super().__init__(invariant + "".join(f"\n  {item}" for item in evidence))
        self.invariant = invariant


def require(holds, invariant, *evidence):
    if not holds:
        raise Violation(invariant, *evidence)


def require_of(event, holds, invariant, *evidence):
    if not holds:
        raise Violation(invariant, describe(event), *evidence)
