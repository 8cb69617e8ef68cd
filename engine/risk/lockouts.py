"""Who may enter nothing until a reset: after a trip, 5.34(c)(4)(C), or by their own choice, (G)."""

from collections.abc import Iterator
from functools import cache
from typing import Final

from lasalle.engine.core.changes import Fact, Values, number
from lasalle.engine.core.venue import Venue
from lasalle.engine.orders import Order
from lasalle.engine.risk.measures import PARAGRAPHS
from lasalle.engine.risk.scope import Scope, efids_in, reason_letter, scope_words
from lasalle.engine.terms.reasons import Reason, Why, strict_reason

KILL_SWITCH: Final = "5.34(c)(6)"
LOCKOUT: Final = "risk/lockout/"

_TRIPPED: Final = (
    "{scope} is locked out until reset: {measure} of {used} reached the limit of {limit} {window}"
)
_SELF_IMPOSED: Final = "{scope} is locked out until reset, at its own request"
_TOO_SOON: Final = "; a reset within 100 ms of the last was ignored"


class Lockout:
    """`cause` is a trip's measure, count, limit and window in words; empty if `port` imposed it."""

    def __init__(self, scope: Scope, time: int, cause: list[str], port: str = "") -> None:
        self.scope = scope
        self.time = time
        self.cause = cause
        self.port = port
        self.self_imposed = not cause
        self.key = _key(scope, self.self_imposed)

    def why(self, reset_ignored: bool = False) -> Why:
        reason = _reason(reason_letter(self.scope), self.cause[0] if self.cause else "", reset_ignored)
        return reason.of(scope_words(self.scope), *self.cause)

    def why_unchangeable(self) -> Why:
        return _unchangeable(reason_letter(self.scope)).of(scope_words(self.scope))

    def values(self) -> Values:
        scope = self.scope
        return [scope.efid, scope.root, scope.custom_group, scope.group, self.time, self.port, *self.cause]


class Lockouts:
    def __init__(self, venue: Venue) -> None:
        self.by_key: dict[str, Lockout] = {}
        self.by_efid: dict[str, dict[Scope, list[Lockout]]] = {}  # a group's stand under each member
        self.imposed_by: dict[str, int] = {}  # how many each port has imposed
        self._venue = venue
        self._groups = venue.settings.efid_groups
        self._groups_of: dict[str, list[Scope]] = {}
        for group, efids in self._groups.items():
            for efid in efids:
                self._groups_of.setdefault(efid, []).append(Scope("", "", 0, group))

    def groups_of(self, efid: str) -> list[Scope]:
        return self._groups_of.get(efid, [])

    def barring(self, order: Order, root: str) -> Lockout | None:
        """The widest lockout that covers the order."""
        efid = order.efid
        locked = self.by_efid.get(efid)
        if locked is not None:
            own = [Scope(efid), Scope(efid, root), Scope(efid, "", order.custom_group)]
            for scope in self.groups_of(efid) + own:
                if scope in locked:
                    return locked[scope][0]
        return None

    def impose(self, lockout: Lockout) -> None:
        """Where there is one of its kind already, the first cause stands."""
        if lockout.key not in self.by_key:
            self._add(lockout)
            self._venue.record(lockout.key, lockout.values())

    def lift(self, scope: Scope, self_imposed: bool) -> None:
        lockout = self.by_key.pop(_key(scope, self_imposed), None)
        if lockout is None:
            return
        self._venue.record(lockout.key, None)
        if self_imposed:
            self.imposed_by[lockout.port] -= 1
        for efid in efids_in(scope, self._groups):
            locked = self.by_efid[efid]
            locked[scope].remove(lockout)
            if not locked[scope]:
                del locked[scope]
            if not locked:
                del self.by_efid[efid]

    def trips(self) -> list[Lockout]:
        return [lockout for lockout in self.by_key.values() if not lockout.self_imposed]

    def facts(self) -> Iterator[Fact]:
        for key in list(self.by_key):
            if key in self.by_key:
                yield Fact(key, self.by_key[key].values())

    def restore(self, facts: dict[str, Values]) -> None:
        for key in sorted([key for key in facts if key.startswith(LOCKOUT)]):
            values = facts[key]
            name = self._venue.settings.class_symbol(str(values[1]))
            scope = Scope(str(values[0]), name, number(values, 2), str(values[3]))
            if scope.group and scope.group not in self._groups:
                self._venue.record(key, None)
                continue
            lockout = Lockout(scope, number(values, 4), [str(value) for value in values[6:]], str(values[5]))
            if lockout.key != key:  # Its root has since joined a class.
                self._venue.record(key, None)
                self.impose(lockout)
            elif key not in self.by_key:
                self._add(lockout)

    def _add(self, lockout: Lockout) -> None:
        self.by_key[lockout.key] = lockout
        if lockout.self_imposed:
            self.imposed_by[lockout.port] = self.imposed_by.get(lockout.port, 0) + 1
        for efid in efids_in(lockout.scope, self._groups):
            both = self.by_efid.setdefault(efid, {}).setdefault(lockout.scope, [])
            both.insert(len(both) if lockout.self_imposed else 0, lockout)  # a trip is the harder to lift


def _key(scope: Scope, self_imposed: bool) -> str:
    # Tabs, because a name may hold any printable character.
    kind = "own" if self_imposed else "trip"
    return f"{LOCKOUT}{kind}/{scope.efid}\t{scope.root}\t{scope.custom_group}\t{scope.group}"


@cache
def _reason(letter: str, measure: str, reset_ignored: bool) -> Reason:
    remark = _TOO_SOON if reset_ignored else ""
    if not measure:
        return Reason(letter, _SELF_IMPOSED + remark, KILL_SWITCH)
    return Reason(letter, _TRIPPED + remark, f"5.34(c)(4)(A)({PARAGRAPHS[measure]})")


@cache
def _unchangeable(letter: str) -> Reason:
    words = "{scope} is locked out until reset, so its orders can only be cancelled"
    return strict_reason("lockout_bars_modifies", letter, words)
