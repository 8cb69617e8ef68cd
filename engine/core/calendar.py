"""Trading days and the schedule, as arithmetic on exchange time. Every weekday trades."""

from datetime import UTC, date, datetime, time, timedelta
from typing import Final

from lasalle.engine.settings import SECOND, Schedule
from lasalle.engine.terms.phase import Phase

_SATURDAY: Final = 5


class Calendar:
    """Without a schedule, days are UTC's and the market is always open."""

    def __init__(self, schedule: Schedule | None) -> None:
        self.schedule = schedule
        self.zone = UTC if schedule is None else schedule.zone

    def day_of(self, now: int) -> date:
        return datetime.fromtimestamp(now // SECOND, self.zone).date()

    def instant(self, day: date, at: time) -> int:
        return int(datetime.combine(day, at, self.zone).timestamp()) * SECOND

    def phase_at(self, now: int) -> int:
        if self.schedule is None:
            return Phase.OPEN
        phase = Phase.CLOSED
        for starts_at, scheduled in self._changes(self.day_of(now)):
            if starts_at <= now:
                phase = scheduled
        return phase

    def next_change(self, now: int) -> int:
        """When the schedule next changes phase; 0 if never."""
        today = self.day_of(now)
        later = [at for at, _ in self._changes(today) + self._changes(next_weekday(today)) if at > now]
        return later[0] if later else 0

    def next_close(self, now: int) -> int:
        """0 if there is no schedule."""
        today = self.day_of(now)
        changes = self._changes(today) + self._changes(next_weekday(today))
        return next((at for at, phase in changes if phase == Phase.CLOSED and at > now), 0)

    def _changes(self, day: date) -> list[tuple[int, int]]:
        schedule = self.schedule
        if schedule is None or day.weekday() >= _SATURDAY:
            return []
        return [
            (self.instant(day, schedule.queuing), Phase.QUEUING),
            (self.instant(day, schedule.open), Phase.OPEN),
            (self.instant(day, schedule.close), Phase.CLOSED),
        ]


def next_weekday(day: date) -> date:
    day += timedelta(days=1)
    while day.weekday() >= _SATURDAY:
        day += timedelta(days=1)
    return day
