"""Counting program reset, 5.34(c)(4)(E), by the letters of RiskReset(7692).

A reset covers its own level and no other: F leaves a class trip in place, and SF clears both.
"""

from typing import Final

from lasalle.engine.commands import RiskReset
from lasalle.engine.core.venue import Venue
from lasalle.engine.risk.lockouts import Lockouts
from lasalle.engine.risk.program import CountingProgram
from lasalle.engine.risk.scope import Scope
from lasalle.engine.settings import MILLISECOND

PAUSE_NS: Final = 100 * MILLISECOND

# For each level: the letter that lifts any lockout and zeroes the counts, and the one that only lifts a
# self-imposed lockout.
_LEVELS: Final = (("S", "T"), ("F", "E"), ("G", ""), ("C", ""))


class Resets:
    def __init__(self, venue: Venue, program: CountingProgram, lockouts: Lockouts) -> None:
        self._venue = venue
        self._program = program
        self._lockouts = lockouts
        self._paused_until: dict[tuple[str, str], int] = {}  # by port and level
        self._ignoring_until: dict[str, int] = {}  # by port

    def apply(self, command: RiskReset) -> None:
        if not command.port and command.efid and not command.root and not command.custom_group:
            self._clear_efid(command.efid)
            return
        letters = list(command.letters)
        for level, mild in _LEVELS:
            zeroes = level in letters
            if (zeroes or mild in letters) and self._is_due(command.port, level):
                for scope in self._scopes(command, level):
                    self._lockouts.lift(scope, True)
                    if zeroes:
                        self._lockouts.lift(scope, False)
                        self._program.clear(scope)

    def has_just_ignored(self, port: str) -> bool:
        return self._venue.now < self._ignoring_until.get(port, 0)

    def _scopes(self, command: RiskReset, level: str) -> list[Scope]:
        efid = command.efid
        if level == "S":
            return [Scope(efid, command.root)] if command.root else []
        if level == "C":
            return [Scope(efid, "", command.custom_group)] if command.custom_group else []
        if level == "G":
            return [Scope("", "", 0, command.group)] if command.group else self._lockouts.groups_of(efid)
        return [Scope(efid)]

    def _is_due(self, port: str, level: str) -> bool:
        """A port gets one reset of a level every 100 ms, and the rest are ignored."""
        if not port:
            return True
        until = self._paused_until.get((port, level), 0)
        if self._venue.now < until:
            self._ignoring_until[port] = until
            return False
        self._paused_until[(port, level)] = self._venue.now + PAUSE_NS
        self._ignoring_until.pop(port, 0)
        return True

    def _clear_efid(self, efid: str) -> None:
        """The operator, naming only an EFID, gives it a clean slate in every class."""
        self._program.clear_efid(efid)
        for scope in list(self._lockouts.by_efid.get(efid, {})):
            if not scope.group:
                self._lockouts.lift(scope, True)
                self._lockouts.lift(scope, False)
