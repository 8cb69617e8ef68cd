"""Counting program reset, 5.34(c)(4)(E), by the letters of RiskReset(7692).

A reset covers its own level and no other: F leaves a class trip in place, and SF clears both.
"""

from collections import OrderedDict
from typing import Final

from lasalle.engine.commands import RiskReset
from lasalle.engine.core.venue import Venue
from lasalle.engine.risk.lockouts import Lockouts
from lasalle.engine.risk.program import CountingProgram
from lasalle.engine.risk.scope import Scope
from lasalle.engine.settings import MILLISECOND

PAUSE_NS: Final = 100 * MILLISECOND
MAX_PAUSES: Final = 100_000

# For each level: the letter that lifts any lockout and zeroes the counts, and the one that only lifts a
# self-imposed lockout.
_LEVELS: Final = (("S", "T"), ("F", "E"), ("G", ""), ("C", ""))


class _Pause:
    def __init__(self, until: int) -> None:
        self.until = until
        self.has_ignored = False


class Resets:
    def __init__(self, venue: Venue, program: CountingProgram, lockouts: Lockouts) -> None:
        self._venue = venue
        self._program = program
        self._lockouts = lockouts
        self._pauses: OrderedDict[tuple[str, Scope], _Pause] = (
            OrderedDict()
        )  # by port and target, oldest first

    def apply(self, command: RiskReset) -> None:
        if not command.port and command.efid and not command.root and not command.custom_group:
            self._clear_efid(command.efid)
            return
        letters = list(command.letters)
        for level, mild in _LEVELS:
            zeroes = level in letters
            for scope in self._scopes(command, level) if zeroes or mild in letters else []:
                if self._is_due(command.port, scope):
                    self._lockouts.lift(scope, True)
                    if zeroes:
                        self._lockouts.lift(scope, False)
                        self._program.clear(scope)

    def has_just_ignored(self, port: str, scope: Scope) -> bool:
        pause = self._pauses.get((port, scope))
        return pause is not None and pause.has_ignored and self._venue.now < pause.until

    def _scopes(self, command: RiskReset, level: str) -> list[Scope]:
        efid = command.efid
        if level == "S":
            return [Scope(efid, command.root)] if command.root else []
        if level == "C":
            return [Scope(efid, "", command.custom_group)] if command.custom_group else []
        if level == "G":
            return [Scope("", "", 0, command.group)] if command.group else self._lockouts.groups_of(efid)
        return [Scope(efid)]

    def _is_due(self, port: str, scope: Scope) -> bool:
        """A port gets one reset of a target every 100 ms, and the rest are ignored."""
        if not port:
            return True
        now = self._venue.now
        pauses = self._pauses
        while pauses and next(iter(pauses.values())).until <= now:
            pauses.popitem(last=False)
        if (port, scope) in pauses:
            pauses[port, scope].has_ignored = True
            return False
        if len(pauses) == MAX_PAUSES:  # A manual clock may never end one.
            pauses.popitem(last=False)
        pauses[port, scope] = _Pause(now + PAUSE_NS)
        return True

    def _clear_efid(self, efid: str) -> None:
        """The operator, naming only an EFID, gives it a clean slate in every class."""
        self._program.clear_efid(efid)
        for scope in list(self._lockouts.by_efid.get(efid, {})):
            if not scope.group:
                self._lockouts.lift(scope, True)
                self._lockouts.lift(scope, False)
