"""Dates and times that the exchange does not act on, and the values of them that ask for nothing new."""

from datetime import UTC, date, datetime, timedelta
from typing import Final

from lasalle.gateway.fix.values import SECOND

USUAL_TIMES: Final = {
    168: "a time that has come",
    **dict.fromkeys([64, 588], "the next business day"),
    **dict.fromkeys([62, 367], "a time at least a day ahead"),  # A quote ends with its day.
}
_NEW_YORK: Final = timedelta(hours=-5)  # Near enough to tell the date.


def is_usual(tag: int, value: str, now: int, sent: int) -> bool:
    """A client stamps "now" by its own clock, which a manual exchange clock need not be near."""
    try:
        time = datetime.fromisoformat(value.replace("-", "T")).replace(tzinfo=UTC)
    except ValueError:
        return False
    ours, theirs = datetime.fromtimestamp(now / SECOND, UTC), datetime.fromtimestamp(sent / SECOND, UTC)
    if tag == 168:
        return time <= ours or abs(time - theirs) <= timedelta(seconds=2)
    if tag in (62, 367):
        return time >= ours + timedelta(days=1)
    return time.date() in _settlement_days(ours) + _settlement_days(theirs)


def _settlement_days(trade: datetime) -> list[date]:
    """The next weekday, and the one after it, since we know no holidays."""
    days = [(trade + _NEW_YORK).date() + timedelta(days=ahead) for ahead in range(1, 5)]
    return [day for day in days if day.weekday() < 5][:2]
