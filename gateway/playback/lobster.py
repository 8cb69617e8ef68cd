"""A LOBSTER message file: one equity's order book for a day, event by event.

A row is the time in seconds after midnight, the event, an order's number, a size, a price in ten-thousandths
of a dollar, and the side of the resting order. The file shows only the best levels, from its start time on.
So it executes orders that it never added, and never deletes some that it did add. `LobsterFile` keeps the
book that the file describes, and brings the exchange's back in line with it after each row.
"""

import re
from bisect import bisect_left, insort
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path

from lasalle.engine.settings import SECOND
from lasalle.engine.terms.prices import BUY, MAX_PRICE, SELL, format_price
from lasalle.gateway.playback import cells
from lasalle.gateway.playback.cells import DELIMITERS, NEW_YORK, Hints
from lasalle.gateway.playback.lines import Lines
from lasalle.gateway.playback.stage import Cue, Refused, Stage
from lasalle.gateway.playback.summary import Summary
from lasalle.gateway.settings.errors import SettingsError

ADD, PART_CANCEL, DELETE, EXECUTE, HIDDEN, CROSS, HALT = range(1, 8)

Row = tuple[int, int, int, int, int, int]  # line, event, order, size, price, side

_NAME = re.compile(r"([A-Za-z][A-Za-z0-9.]*)_(\d{4}-\d\d-\d\d)")
_PLAIN = re.compile(
    r"(\d{1,5})(?:\.(\d{1,9})\d*)?,([1-6]),(\d{1,19}),([1-9]\d{0,8}),([1-9]\d{0,8}),(-?1)(?:,|$)"
)
_COLUMNS = ("event", "order number", "size", "price", "direction")
_TITLE_LINES = 30
_PHASES = {-1: "halted", 0: "queuing", 1: "open"}  # by a halt row's price
_ORDERS = {BUY: "a bid", SELL: "an offer"}
_NOT_PLAYED = {HIDDEN: "hidden executions were not played", CROSS: "cross trades were not played"}


def find_first_row(lines: Lines) -> tuple[int, str] | None:
    """Its line number and its delimiter."""
    for number, line in lines.head[:_TITLE_LINES]:
        for delimiter in DELIMITERS:
            try:
                _read(line, delimiter, number)
            except ValueError:
                continue
            return number, delimiter
    return None


def _read(line: str, delimiter: str, number: int) -> tuple[int, Row]:
    row = cells.split(line, delimiter)
    if len(row) < 6 or any(row[7:]):  # The seventh, if there is one, names a market maker.
        raise ValueError(f"{len(row)} values, where a LOBSTER message has 6")
    comma = delimiter == ";"
    # No market is open 34.201 seconds after midnight, so that mark is for thousands.
    time = cells.number(re.sub(r"^(\d\d)[.,](\d{3})$", r"\1\2", row[0]), 9, "time", comma)
    event, order, size, price, side = (
        cells.number(cell, 0, what, comma) for cell, what in zip(row[1:], _COLUMNS, strict=False)
    )
    if not 0 <= time <= 86_400 * SECOND:
        raise ValueError(f"time {row[0]} is not seconds after midnight")
    if not ADD <= event <= HALT:
        raise ValueError(f"event {event} is not from 1 to 7")
    if event == HALT and price not in _PHASES:
        raise ValueError(f"a halt's price is -1, 0 or 1, not {price}")
    if event < HIDDEN and not (size > 0 and 0 < price <= MAX_PRICE and side in (BUY, SELL)):
        raise ValueError(f"size {size}, price {price} and direction {side} are not those of an order")
    return time, (number, event, order, size, price, side)


class _Order:
    __slots__ = ("is_entered", "name", "price", "side", "size")

    def __init__(self, name: str, side: int, size: int, price: int) -> None:
        self.name, self.side, self.size, self.price = name, side, size, price
        self.is_entered = False


class LobsterFile:
    stage: Stage

    def __init__(self, lines: Lines, first: tuple[int, str], hints: Hints, summary: Summary) -> None:
        self._lines, self._summary = lines, summary
        self._first_line, self._delimiter = first
        named = _NAME.search(Path(lines.name).name)
        try:
            day = hints.day or (date.fromisoformat(named[2]) if named else None)
        except ValueError:
            day = None
        self._symbol = hints.symbol or (named[1] if named else "")
        if day is None or not self._symbol:
            raise SettingsError(
                f"{lines.name}: is a LOBSTER message file, but is not named as AAPL_2012-06-21_...; "
                "give --symbol and --date"
            )
        noon = datetime(day.year, day.month, day.day, 12, tzinfo=hints.zone or NEW_YORK)
        self._midnight = (int(noon.timestamp()) - 12 * 3600) * SECOND
        self._orders: dict[str, _Order] = {}
        self._levels: dict[int, dict[str, _Order]] = {}  # by side * price
        self._prices: dict[int, list[int]] = {BUY: [], SELL: []}  # side * price, the best last
        self.others: list[LobsterFile] = []  # in this run
        self._is_open = True
        self._line = 0

    def cues(self) -> Iterator[Cue]:
        plain, play, midnight, latest = _PLAIN.match, self._play, self._midnight, 0
        for number, line in self._lines:
            if found := plain(line):
                seconds, fraction, event, order, size, price, side = found.groups("")
                time = int(seconds + fraction.ljust(9, "0"))
                row = (number, int(event), int(order), int(size), int(price), int(side))
            elif cells.is_blank(line) or (number < self._first_line and self._is_title(line)):
                continue
            else:
                try:
                    time, row = _read(line, self._delimiter, number)
                except ValueError as error:
                    self._summary.cannot_read(self._lines.name, number, str(error))
                    continue
            if time < latest:
                self._summary.notes[
                    f"rows of {self._lines.name} were out of time order, and were played late"
                ] += 1
            else:
                latest = time
            yield midnight + latest, play, row

    def _is_title(self, line: str) -> bool:
        return sum(cell.strip('" -').isdigit() for cell in line.split(self._delimiter)) < 3

    def _play(self, row: Row) -> None:
        if not self._line:
            self._take_over()
        self._line, event, number, size, price, side = row
        name = f"{self._symbol}-{number}"
        order = self._orders.get(name)
        if event == ADD:
            if order is not None:
                self._differ(name, "status", "added", "open", "the file has added this order already")
                self._resize(order, 0)
            self._add(name, side, size, price)
        elif event == EXECUTE:
            self._execute(order, name, side, size, price)
        elif event == HALT:
            self._set_phase(_PHASES[price])
            return
        elif event in _NOT_PLAYED:
            self._summary.notes[_NOT_PLAYED[event]] += 1
            return
        elif order is None:
            self._summary.notes["cancels were of orders that the file never added"] += 1
            return
        else:
            self._contradicts(order, "cancelled", side, size, price)
            self._resize(order, 0 if event == DELETE else max(order.size - size, 0))
        self._summary.sent += 1

    def _contradicts(self, order: _Order, verb: str, side: int, size: int, price: int) -> bool:
        """Reports it if so. A smaller size is no fault: a cut may have been out of the file's sight."""
        if size <= order.size and price == order.price and side == order.side:
            return False
        self._differ(
            order.name,
            "side" if side != order.side else "price" if price != order.price else "size",
            f"{verb} {size} at {format_price(price)} of {_ORDERS[side]}",
            f"{_ORDERS[order.side]} with {order.size} left at {format_price(order.price)}",
            "the row contradicts the file's own order, and was played as it stands",
        )
        return True

    def _differ(self, name: str, field: str, logged: str, ours: str, text: str) -> None:
        self._summary.differences.add(
            file=self._lines.name,
            line=self._line,
            port="",
            order=name,
            symbol=self._symbol,
            field=field,
            logged=logged,
            ours=ours,
            paragraph="",
            text=text,
        )

    def _take_over(self) -> None:
        """An earlier file's book for this symbol ends where this one's begins."""
        for other in self.others:
            if other._symbol == self._symbol:
                for order in list(other._orders.values()):
                    other._resize(order, 0)
                if not other._is_open:
                    other._set_phase("open")

    def _add(self, name: str, side: int, size: int, price: int) -> _Order:
        order = self._orders[name] = _Order(name, side, size, price)
        key = side * price
        if key not in self._levels:
            self._levels[key] = {}
            insort(self._prices[side], key)
        self._levels[key][name] = order
        self._enter(order)
        return order

    def _enter(self, order: _Order) -> None:
        if self._is_open:
            self._drop_from(-order.side, -order.side * order.price)
            try:
                self.stage.rest(order.name, self._symbol, order.side, order.size, order.price)
                order.is_entered = True
            except Refused as refusal:
                self._refused(refusal)

    def _drop_from(self, side: int, key: int) -> None:
        """The market has moved through these orders, so they were deleted out of the file's sight."""
        prices = self._prices[side]
        while prices and prices[-1] >= key:
            for order in list(self._levels[prices[-1]].values()):
                self._summary.notes["orders were deleted because the file's prices moved through them"] += 1
                self._resize(order, 0)

    def _resize(self, order: _Order, size: int) -> None:
        order.size = size
        if order.is_entered:
            order.is_entered = self.stage.reduce(order.name, size)
        if not size:
            key = order.side * order.price
            del self._orders[order.name], self._levels[key][order.name]
            if not self._levels[key]:
                prices = self._prices[order.side]
                del self._levels[key], prices[bisect_left(prices, key)]
        elif not order.is_entered:
            self._enter(order)

    def _execute(self, order: _Order | None, name: str, side: int, size: int, price: int) -> None:
        if not self._is_open:
            self._set_phase("open")
            order = self._orders.get(name)
        if order is not None and self._contradicts(order, "filled", side, size, price):
            rest = (order.side, order.size - size, order.price)
            self._resize(order, 0)
            self._execute(None, name, side, size, price)
            if rest[1] > 0:
                self._add(name, *rest)
            return
        self._drop_from(side, side * price + 1)
        order = order or self._add(name, side, size, price)
        cause = ""
        try:
            taken = self.stage.take(self._symbol, -side, size, price)
        except Refused as refusal:
            taken, cause = {}, self._refused(refusal)
        traded = sum(taken.values())
        if traded != size:
            self._differ(name, "size", f"filled {size} at {format_price(price)}", f"filled {traded}", cause)
        order.size -= size
        if not order.size or taken.get(name) != size:
            self._resize(order, order.size)
        for other in taken:  # Those ahead of it here that were not ahead of it there get their size back.
            if other != name and other in self._orders:
                self._resize(self._orders[other], self._orders[other].size)

    def _set_phase(self, phase: str) -> None:
        try:
            self.stage.set_phase(self._symbol, phase)
        except Refused as refusal:
            self._refused(refusal)
        self._is_open = phase == "open"
        for order in reversed(list(self._orders.values())):  # Of two that cross, the newer stands.
            if self._is_open and order.size and not order.is_entered:
                self._drop_from(-order.side, -order.side * order.price)
        for order in list(self._orders.values()):
            if self._is_open:
                self._resize(order, order.size)

    def _refused(self, refusal: Refused) -> str:
        self._summary.refusals.add(file=self._lines.name, line=self._line, text=str(refusal))
        return str(refusal)
