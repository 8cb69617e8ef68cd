"""One count of 5.34(c)(4)(A): over a rolling interval, or absolute for the trading day.

Each entry is its own stored fact, written when it grows and deleted when it leaves the interval. So a
fill costs the journal one short record, and a later one to delete it, however full the window is.
"""

from collections import deque
from collections.abc import Iterator
from typing import Final

from lasalle.engine.core.changes import Fact, Recorded, Values, number
from lasalle.engine.core.venue import Venue
from lasalle.engine.risk.tally import Tally

COUNTER: Final = "risk/counter/"  # {serial}: what is counted, the class, whether it has tripped
ENTRY: Final = "risk/entry/"  # {serial}/{place}: the time, the amount, its denominator


class Entry(Recorded):
    """What was counted over one denominator: at one instant or, with no interval, all day."""

    def __init__(self, key: str, time: int, per: int) -> None:
        super().__init__()
        self.key = key
        self.time = time
        self.per = per
        self.amount = 0  # 0 again once it no longer counts

    def fact(self) -> Fact:
        return Fact(self.key, [self.time, self.amount, self.per] if self.amount else None)


class Counter:
    def __init__(self, venue: Venue, serial: int, name: str, root: str, interval_ns: int) -> None:
        self.root = root
        self.tripped = False  # it trips once, and not again until it is reset
        self.erased = False
        self.tally = Tally()
        self._venue = venue
        self._name = name
        self._interval_ns = interval_ns
        self._key = f"{COUNTER}{serial}"
        self._entry_prefix = f"{ENTRY}{serial}/"
        self._next_place = 0
        self._entries: deque[Entry] = deque()
        self._all_day: dict[int, Entry] = {}
        self._latest: Entry | None = None

    def add(self, amount: int, per: int) -> None:
        if per != 1 and amount % per == 0:  # as when an order fills whole; then it shares an entry
            amount //= per
            per = 1
        now = self._venue.now
        entry = self._latest
        if entry is None or entry.per != per or (self._interval_ns and entry.time != now):
            self.expire()
            entry = self._latest = self._all_day.get(per) or self._append(self._next_place, now, per)
        entry.amount += amount
        self.tally.add(amount, per)
        self._venue.touch_fact(entry)

    def expire(self) -> None:
        """A fill has left the interval once it is exactly that old."""
        entries = self._entries
        cutoff = self._venue.now - self._interval_ns
        while self._interval_ns and entries and entries[0].time <= cutoff:
            entry = entries.popleft()
            self.tally.add(-entry.amount, entry.per)
            self._drop(entry)

    def reading(self, now: int) -> int:
        """The count at `now`, rounded down to a ten-thousandth. Nothing changes."""
        tally = self.tally
        if self._interval_ns and self._entries:
            cutoff = now - self._interval_ns
            if self._entries[-1].time <= cutoff:
                return 0
            tally = tally.copy()
            for entry in self._entries:
                if entry.time > cutoff:
                    break
                tally.add(-entry.amount, entry.per)
        return tally.floor()

    def store(self) -> None:
        self._venue.record(self._key, self._values())

    def erase(self) -> None:
        self.erased = True
        self._venue.record(self._key, None)
        for entry in self._entries:
            self._drop(entry)

    def facts(self) -> Iterator[Fact]:
        if not self.erased:
            yield Fact(self._key, self._values())
        for entry in list(self._entries):
            if entry.amount:
                yield entry.fact()

    def restore_entry(self, place: int, values: Values) -> None:
        """Oldest first."""
        entry = self._append(place, number(values, 0), number(values, 2))
        entry.amount = number(values, 1)
        self.tally.add(entry.amount, entry.per)

    def absorb(self, others: list["Counter"]) -> None:
        """Take the place of others, with all that they have counted."""
        entries = sorted([entry for other in others for entry in other._entries], key=lambda each: each.time)
        for place, entry in enumerate(entries):
            self.restore_entry(place, [entry.time, entry.amount, entry.per])
            self._venue.touch_fact(self._entries[-1])
        for other in others:
            self.tripped = self.tripped or other.tripped
            other.erase()
        self.store()

    def _append(self, place: int, time: int, per: int) -> Entry:
        entry = Entry(self._entry_prefix + str(place), time, per)
        self._next_place = place + 1
        self._entries.append(entry)
        self._latest = entry
        if not self._interval_ns:
            self._all_day[per] = entry
        return entry

    def _drop(self, entry: Entry) -> None:
        entry.amount = 0
        self._venue.touch_fact(entry)

    def _values(self) -> Values:
        return [self._name, self.root, int(self.tripped)]
