"""Which option roots make up each class: by its `roots`, and by the Underlying column of series files."""

from collections.abc import Sequence
from functools import cache

from lasalle.engine import settings as engine
from lasalle.gateway.settings.base import TEMPLATE
from lasalle.gateway.settings.classes import ClassSettings
from lasalle.gateway.settings.errors import Senseless, SettingsError, suggestion
from lasalle.gateway.settings.series_file import read_series


def check_roots(classes: Sequence[ClassSettings]) -> None:
    owners = {each.symbol: each.symbol for each in classes if each.is_option}
    for index, each in enumerate(classes):
        for root in each.roots:
            if owners.setdefault(root, each.symbol) != each.symbol:
                raise Senseless(
                    f"{root} belongs to the class {owners[root]} already", "class", index, "roots"
                )


def by_root(classes: Sequence[ClassSettings]) -> tuple[list[engine.ClassSettings], dict[str, str]]:
    """The settings of each root and equity, and the class of each root that is not its class's own name.

    A root takes the settings of the table that names it, else of its class, else of the template.
    """
    read_once = cache(read_series)
    files = {each.series_file: read_once(each.series_file) for each in classes if each.series_file}
    named = {root: each for each in classes if each.is_option for root in (each.symbol, *each.roots)}
    links = {root: name for file in files.values() for root, name in file.underlyings.items()}
    links |= {root: each.symbol for each in classes for root in each.roots}
    underlyings = {root: name for root in links if (name := _follow(links, root)) != root}

    by_class = {underlyings.get(root, root): each for root, each in reversed(named.items())}
    by_class |= {name: named[name] for name in by_class if name in named}
    owners = {root: by_class[name] for root, name in underlyings.items() if name in by_class} | named
    on_file = {root: series for file in files.values() for root, series in file.series.items()}

    found: list[engine.ClassSettings] = []
    for each in classes:
        roots = [root for root, owner in owners.items() if owner is each] if each.is_option else [each.symbol]
        if each.series_file is None:
            found += [
                each.to_engine(root, on_file[root] if root not in named and each.is_option else None)
                for root in roots
            ]
            continue
        listed = files[each.series_file].series
        if not listed:
            raise SettingsError(f"{each.series_file}: lists no series; add a row for each")
        if each.symbol == TEMPLATE:  # the file decides which other roots exist
            roots = [root for root in listed if root not in owners]
        elif not listed.keys() & roots:
            advice = suggestion(each.symbol, listed)
            raise SettingsError(f"{each.series_file}: has no series of class {each.symbol}; {advice}")
        found += [
            each.to_engine(root, listed.get(root) or ([] if root in named else on_file[root]))
            for root in roots
        ]
    return found, underlyings


def _follow(links: dict[str, str], root: str) -> str:
    """`roots` may lead to a root that a file puts on another underlying."""
    passed: set[str] = set()
    while links.get(root, root) != root and root not in passed:
        passed.add(root)
        root = links[root]
    return min(passed) if root in passed else root
