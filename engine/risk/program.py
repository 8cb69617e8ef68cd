"""The counting program of 5.34(c)(4)(A): the limits in force, and the counters that each fill reaches."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Final

from lasalle.engine.core.changes import Fact, Values
from lasalle.engine.core.venue import Venue
from lasalle.engine.events import Fill
from lasalle.engine.risk.counter import COUNTER, ENTRY, Counter
from lasalle.engine.risk.measures import ONE, TRIPS, measure_of, threshold_of
from lasalle.engine.risk.scope import Scope, efids_in
from lasalle.engine.risk.stored_limits import counter_name
from lasalle.engine.settings import RiskLimit

EACH_CLASS: Final = "*"


class Meter:
    """A limit and its counters by class, made on first use. Across classes there is one, under ""."""

    def __init__(self, limit: RiskLimit, class_symbol: str) -> None:
        self.limit = limit if class_symbol == limit.root else replace(limit, root=class_symbol)
        self.name = counter_name(limit)
        self.measure = measure_of(limit)
        self.threshold = threshold_of(limit)
        self.by_class = limit.root != ""
        self.counters: dict[str, Counter] = {}
        self.latest: Counter | None = None  # fills come in runs in one class

    def scope(self, root: str) -> Scope:
        return Scope(self.limit.efid, root, 0, self.limit.group)

    def clear(self, root: str) -> None:
        counter = self.counters.pop(root, None)
        if counter is not None:
            counter.erase()


class Meters:
    """Those that one EFID feeds, so that a fill never looks at another class's."""

    def __init__(self) -> None:
        self.any_class: list[Meter] = []
        self.one_class: dict[str, list[Meter]] = {}

    def add(self, meter: Meter) -> None:
        root = meter.limit.root
        if root in ("", EACH_CLASS):
            self.any_class.append(meter)
        else:
            self.one_class.setdefault(root, []).append(meter)

    def of(self, root: str) -> list[Meter]:
        named = self.one_class.get(root)
        return self.any_class if named is None else named + self.any_class

    def every(self) -> list[Meter]:
        return [meter for named in self.one_class.values() for meter in named] + self.any_class


class CountingProgram:
    """Calls `on_trip` as each limit is reached, which may be in the middle of matching."""

    def __init__(self, venue: Venue, on_trip: Callable[[Meter, Counter], None]) -> None:
        self.limits: list[RiskLimit] = []
        self.meters: dict[str, Meter] = {}
        self.by_efid: dict[str, Meters] = {}
        self._venue = venue
        self._groups = venue.settings.efid_groups
        self._on_trip = on_trip
        self._serial = 0

    def set_limits(self, limits: list[RiskLimit]) -> None:
        """Of limits that differ only in size, the lowest is the one that can be reached."""
        before = self.meters
        self.limits = limits
        self.meters = {}
        for limit in limits:
            meter = Meter(limit, self._venue.settings.class_symbol(limit.root))
            twin = self.meters.get(meter.name)
            if twin is None or meter.threshold < twin.threshold:
                self.meters[meter.name] = meter
        for name, old in before.items():
            if name in self.meters:
                self.meters[name].counters = old.counters
            else:
                for counter in old.counters.values():
                    counter.erase()
        self.by_efid = {}
        for meter in self.meters.values():
            for efid in efids_in(meter.scope(""), self._groups):
                self.by_efid.setdefault(efid, Meters()).add(meter)
        percentages = [meter for meter in self.meters.values() if meter.limit.measure == "percentage"]
        efids = [efid for meter in percentages for efid in efids_in(meter.scope(""), self._groups)]
        self._venue.directory.keep_outstanding(efids)

    def count(self, fill: Fill, meters: Meters, root: str) -> None:
        for meter in meters.of(root):
            amount = meter.measure.amount(fill)
            if amount:
                self._add(meter, root, amount, meter.measure.per(fill, self._venue.directory))

    def check_all(self) -> None:
        """After the limits have changed: one that is now at or under its count has been reached."""
        for meter in self.meters.values():
            for root in sorted(meter.counters):
                meter.counters[root].expire()
                self._check(meter, meter.counters[root])

    def clear(self, scope: Scope) -> None:
        """Zero every count at this level, and at no other."""
        for meter in self._meters_near(scope):
            counter = meter.counters.get(scope.root)
            if counter is not None and meter.scope(scope.root) == scope:
                # Every class trip ends in a class reset, so clearing its trips would keep them at one.
                accumulates = meter.by_class and meter.limit.measure == TRIPS and not counter.tripped
                if not accumulates:
                    meter.clear(scope.root)

    def clear_efid(self, efid: str) -> None:
        """Zero an EFID's counts at every level but its groups'."""
        for meter in self.by_efid.get(efid, Meters()).every():
            if meter.limit.efid:
                for root in list(meter.counters):
                    meter.clear(root)

    def clear_all(self) -> None:
        for meter in self.meters.values():
            for root in list(meter.counters):
                meter.clear(root)

    def _add(self, meter: Meter, root: str, amount: int, per: int) -> None:
        key = root if meter.by_class else ""
        counter = meter.latest
        if counter is None or counter.erased or counter.root != key:
            counter = meter.latest = meter.counters.get(key) or self._start(meter, key)
        counter.add(amount, per)
        self._check(meter, counter)

    def _start(self, meter: Meter, root: str) -> Counter:
        self._serial += 1
        counter = self._open(meter, root, self._serial)
        counter.store()
        return counter

    def _open(self, meter: Meter, root: str, serial: int) -> Counter:
        counter = Counter(self._venue, serial, meter.name, root, meter.limit.interval_ns)
        meter.counters[root] = counter
        return counter

    def _check(self, meter: Meter, counter: Counter) -> None:
        if not counter.tripped and counter.tally.reaches(meter.threshold):
            counter.tripped = True
            counter.store()
            self._on_trip(meter, counter)
            if meter.limit.measure != TRIPS:
                self._count_trip(meter.scope(counter.root))

    def _count_trip(self, scope: Scope) -> None:
        """(A)(v): a trip counts in its own scope and in each wider one."""
        for meter in self._meters_near(scope):
            too_narrow = (meter.by_class and not scope.root) or scope.group not in ("", meter.limit.group)
            if meter.limit.measure == TRIPS and not too_narrow:
                self._add(meter, scope.root, ONE, 1)

    def _meters_near(self, scope: Scope) -> list[Meter]:
        """A short list that has every meter at this scope or around it. Any member knows its group's."""
        efids = efids_in(scope, self._groups)
        meters = self.by_efid.get(efids[0]) if efids else None
        return [] if meters is None else meters.of(scope.root)

    # For the journal.

    def facts(self) -> Iterator[Fact]:
        for meter in list(self.meters.values()):
            for counter in list(meter.counters.values()):
                yield from counter.facts()

    def restore(self, facts: dict[str, Values]) -> None:
        """Counters whose limit is gone are deleted."""
        counters: dict[int, Counter] = {}
        entries: list[tuple[int, int, str]] = []
        for key, values in facts.items():
            if key.startswith(ENTRY):
                serial, place = key.removeprefix(ENTRY).split("/")
                entries.append((int(serial), int(place), key))
            elif key.startswith(COUNTER):
                own_serial = int(key.removeprefix(COUNTER))
                self._serial = max(self._serial, own_serial)
                meter = self.meters.get(str(values[0]))
                if meter is None:
                    self._venue.record(key, None)
                else:
                    counters[own_serial] = self._open(meter, str(values[1]), own_serial)
                    counters[own_serial].tripped = bool(values[2])
        for owner, position, key in sorted(entries):
            if owner in counters:
                counters[owner].restore_entry(position, facts[key])
            else:
                self._venue.record(key, None)
        for meter in self.meters.values():
            for root in sorted(meter.counters):
                name = self._venue.settings.class_symbol(root)
                if name != root:  # The root has since joined a class.
                    parts = [meter.counters.pop(each) for each in (root, name) if each in meter.counters]
                    self._start(meter, name).absorb(parts)
