"""Whose interest a limit, a lockout or a reset covers."""

from typing import NamedTuple

from lasalle.engine.core.market import Market


class Scope(NamedTuple):
    """An EFID group, or an EFID: whole, in one class, or in one of its CustomGroupID(7699) values."""

    efid: str = ""
    root: str = ""
    custom_group: int = 0
    group: str = ""


def efids_in(scope: Scope, groups: dict[str, list[str]]) -> list[str]:
    return groups.get(scope.group, []) if scope.group else [scope.efid]


def in_class(market: Market, root: str) -> bool:
    """An empty `root` is every class."""
    return not root or market.instrument.class_symbol == root


def reason_letter(scope: Scope) -> str:
    return "+" if scope.group else "s" if scope.root else "f"


def scope_words(scope: Scope) -> str:
    if scope.group:
        return f"EFID group {scope.group}"
    if scope.custom_group:
        return f"{scope.efid} in custom group {scope.custom_group}"
    return f"{scope.efid} in {scope.root}" if scope.root else scope.efid
