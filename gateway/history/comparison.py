"""Compares the reports that were sent with those that a replay sends.

A report is compared by its body, since sequence numbers and SendingTime(52) follow the wall clock.
Session messages and market data are not reports.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Final, NamedTuple

from lasalle.gateway.fix.standard import ADMIN_TYPES

MAX_ORDERS_SHOWN: Final = 100_000

_NOT_REPORTS: Final = frozenset(ADMIN_TYPES) | {"j", "W", "X", "Y", "f"}
# One more or one fewer report renumbers all that follow it, which is no news.
_SERIAL_TAGS: Final = frozenset((17, 19, 37, 131, 322, 527, 9370))
_NAMING_TAGS: Final = (11, 117, 320, 7695)  # ClOrdID, QuoteID, SecurityReqID, MassCancelID


class Report(NamedTuple):
    port: str
    msg_type: str
    body: bytes

    def fields(self) -> list[tuple[int, str]]:
        pairs = (field.partition("=") for field in self.body.decode("latin-1").split("\x01")[:-1])
        return [(int(tag), value) for tag, _, value in pairs]


def report_in(port: str, frame: bytes) -> Report | None:
    """SendingTime(52) ends the header of every message that we frame."""
    type_at = frame.index(b"\x0135=") + 4
    msg_type = frame[type_at : frame.index(b"\x01", type_at)].decode("latin-1")
    if msg_type in _NOT_REPORTS:
        return None
    return Report(port, msg_type, frame[frame.index(b"\x01", frame.index(b"\x0152=") + 1) + 1 : -7])


def first_difference(
    recorded: list[Report], replayed: list[Report]
) -> tuple[Report | None, Report | None] | None:
    """Of one batch, the first pair that differs on some port. None stands for a report that is missing."""
    if recorded == replayed:
        return None
    for port in dict.fromkeys(report.port for report in recorded + replayed):
        of_port = ([report for report in reports if report.port == port] for reports in (recorded, replayed))
        for was, now in zip_longest(*of_port):
            if was != now:
                return was, now
    return None


@dataclass
class Divergence:
    """One ClOrdID's reports, from the first that differs."""

    port: str
    name: str
    recorded: deque[Report] = field(default_factory=deque)
    replayed: deque[Report] = field(default_factory=deque)


class Divergences:
    """Compares order by order, since other settings may send the same report in another batch."""

    def __init__(self) -> None:
        self.open: dict[tuple[str, str], Divergence] = {}
        self.overflowed = False

    def add(self, recorded: list[Report], replayed: list[Report]) -> None:
        if recorded == replayed and not self.open:
            return
        touched: dict[tuple[str, str], Divergence] = {}
        for report in recorded:
            self._of(report, touched).recorded.append(report)
        for report in replayed:
            self._of(report, touched).replayed.append(report)
        for key, pair in touched.items():
            while (
                pair.recorded
                and pair.replayed
                and _substance(pair.recorded[0]) == _substance(pair.replayed[0])
            ):
                pair.recorded.popleft()
                pair.replayed.popleft()
            if not (pair.recorded or pair.replayed):
                self.open.pop(key, None)
            elif key in self.open or len(self.open) < MAX_ORDERS_SHOWN:
                self.open[key] = pair
            else:
                self.overflowed = True

    def _of(self, report: Report, touched: dict[tuple[str, str], Divergence]) -> Divergence:
        key = (report.port, _name(report.fields()))
        if key not in touched:
            touched[key] = self.open.get(key) or Divergence(*key)
        return touched[key]


def _name(fields: Iterable[tuple[int, str]]) -> str:
    return next((value for tag, value in fields if tag in _NAMING_TAGS), "")


def _substance(report: Report) -> object:
    return report.msg_type, [field for field in report.fields() if field[0] not in _SERIAL_TAGS]
