"""The steps blob: one record for each thing that happened to an order."""

from typing import Final

from librt.strings import BytesWriter, write_i64_le
from mypy_extensions import i64

from lasalle.engine.events import Amendment, CancelRefused, Event, Fill, LegFill, OrderEvent, Step
from lasalle.engine.terms.reasons import Why
from lasalle.gateway.journal.errors import unknown
from lasalle.gateway.journal.records import Reader, begin, end, put_count, put_number, put_price, put_text
from lasalle.gateway.journal.whys import put_why, read_why

STEP: Final = 1
CANCEL_REFUSED: Final = 2
REPLACE_REFUSED: Final = 3


class StepWriter:
    """Writes steps to `out`, and to `keys` the OrderIDs and ClOrdIDs that they can be found by."""

    def __init__(self, out: BytesWriter, keys: BytesWriter) -> None:
        self._out = out
        self._keys = keys

    def add(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, OrderEvent):
                if event.step != Step.STATUS:
                    self._step(event)
            elif isinstance(event, CancelRefused) and event.order is not None:
                kind = REPLACE_REFUSED if event.is_replace else CANCEL_REFUSED
                end(self._out, self._begin(kind, event.order.id, event.cl_ord_id, event.time, event.why))

    def _begin(self, kind: int, order_id: int, cl_ord_id: str, time: int, why: Why | None) -> i64:
        out = self._out
        write_i64_le(self._keys, order_id)
        put_text(self._keys, cl_ord_id)
        start = begin(out, kind)
        write_i64_le(out, order_id)
        put_text(out, cl_ord_id)
        write_i64_le(out, time)
        put_why(out, why)
        return start

    def _step(self, event: OrderEvent) -> None:
        out = self._out
        start = self._begin(STEP, event.order.id, event.cl_ord_id, event.time, event.why)
        put_count(out, event.step)
        put_count(out, 1 if event.quiet else 0)
        put_count(out, event.exec_id)
        put_count(out, event.auction_id)
        put_number(out, event.side)
        put_number(out, event.quantity)
        put_number(out, event.leaves)
        put_number(out, event.filled)
        put_price(out, event.limit)
        put_price(out, event.price)
        put_price(out, event.display_price)
        put_price(out, event.bid)
        put_price(out, event.offer)
        if isinstance(event, Fill):
            put_number(out, event.last_size)
            put_price(out, event.last_price)
            put_count(out, event.liquidity)
            put_count(out, event.auction_type)
            put_text(out, event.contra_efid)
            put_text(out, event.contra_capacity)
            self._legs(event.legs)
        elif event.step >= Step.BUSTED and isinstance(event, Amendment):
            self._amendment(event)
        end(out, start)

    def _amendment(self, event: Amendment) -> None:
        """It is found by its fill's ExecID, negated so as to be no order's key."""
        out = self._out
        was = event.was
        write_i64_le(self._keys, -was.exec_id)
        write_i64_le(out, -was.exec_id)
        put_count(out, 1 if was.is_told else 0)
        put_count(out, was.liquidity)
        put_count(out, was.auction_type)
        put_number(out, was.size)
        put_price(out, was.price)
        put_number(out, event.last_size)
        put_price(out, event.last_price)
        self._legs(event.legs)

    def _legs(self, legs: list[LegFill] | None) -> None:
        out = self._out
        if legs is None:
            out.append(0)
            return
        put_count(out, len(legs))
        for leg in legs:
            put_text(out, leg.symbol)
            put_number(out, leg.side)
            put_number(out, leg.size)
            put_price(out, leg.price)
            put_text(out, leg.contra_efid)
            put_text(out, leg.contra_capacity)


class StoredStep:
    """The record at hand, read back. A refused cancel or replace has nothing after `why`."""

    def __init__(self, reader: Reader) -> None:
        self.kind: int = reader.kind
        if not STEP <= self.kind <= REPLACE_REFUSED:
            raise unknown("a step of kind", self.kind)
        self.order_id = reader.fixed()
        self.cl_ord_id = reader.text()
        self.time = reader.fixed()
        self.why = read_why(reader)
        self.standing = Standing(reader) if self.kind == STEP else None


class Standing:
    """Which step it was, and where it left the order."""

    def __init__(self, reader: Reader) -> None:
        self.step = reader.count()
        self.quiet = reader.count() != 0
        self.exec_id = reader.count()
        self.auction_id = reader.count()
        self.side = reader.number()
        self.quantity = reader.number()
        self.leaves = reader.number()
        self.filled = reader.number()
        self.limit = reader.price()
        self.price = reader.price()
        self.display_price = reader.price()
        self.bid = reader.price()
        self.offer = reader.price()
        self.execution = Execution(reader) if self.step == Step.FILLED else None
        self.amended = Amended(reader) if self.step in (Step.BUSTED, Step.CORRECTED) else None


class Execution:
    def __init__(self, reader: Reader) -> None:
        self.size = reader.number()
        self.price = reader.price()
        self.liquidity = reader.count()
        self.auction_type = reader.count()
        self.contra_efid = reader.text()
        self.contra_capacity = reader.text()
        self.legs = _read_legs(reader)


class Amended:
    """Which fill was busted or corrected, what it was until then, and what it became."""

    def __init__(self, reader: Reader) -> None:
        self.fill_id = -reader.fixed()
        self.is_told = reader.count() != 0
        self.liquidity = reader.count()
        self.auction_type = reader.count()
        self.old_size = reader.number()
        self.old_price = reader.price()
        self.size = reader.number()
        self.price = reader.price()
        self.legs = _read_legs(reader)


def _read_legs(reader: Reader) -> list[LegFill]:
    return [
        LegFill(reader.text(), reader.number(), reader.number(), reader.price(), reader.text(), reader.text())
        for _ in range(reader.count())
    ]
