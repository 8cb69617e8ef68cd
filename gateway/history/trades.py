"""Finds a trade in the store, as it now stands, however long ago its orders finished.

No record is written for a trade, so that trading pays nothing for this. Each batch holds the last trade's ID
and its fills in order, and the fills of one trade follow one another; so the trades can be counted off.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from lasalle.engine.core.changes import Counters
from lasalle.engine.events import Liquidity
from lasalle.engine.orders import PastFill
from lasalle.gateway.history.records import latest_image, records_holding
from lasalle.gateway.journal.records import Reader, id_key
from lasalle.gateway.journal.state import counters_in
from lasalle.gateway.journal.steps import Amended, Execution, StoredStep
from lasalle.gateway.journal.store import Store


@dataclass(frozen=True)
class PastTrade:
    """`fills` are two, the aggressor's first; or a legged complex order's, and then one for each trade."""

    id: int
    fills: list[PastFill]
    amended: Amended | None  # the last bust or correction of `other`

    @property
    def other(self) -> PastFill:
        """The fill whose size and price are the trade's."""
        return next(fill for fill in self.fills if fill.trade_id == self.id)


class _StoredFill(NamedTuple):
    step: StoredStep
    exec_id: int  # Its legs' are the next ones.
    made: Execution


def trade_numbered(store: Store, trade_id: int) -> PastTrade | None:
    """None if retention has dropped it."""
    for first_id, stored in _executions(store, trade_id, lambda counters: counters.trade_id):
        if first_id <= trade_id < first_id + len(stored) - 1:
            return _trades(store, first_id, stored)[trade_id - first_id]
    return None


def trades_of_fill(store: Store, exec_id: int) -> list[PastTrade]:
    """Several for a legged package. A leg's fill that is no trade by itself gives its package's."""
    for first_id, stored in _executions(store, exec_id, lambda counters: counters.exec_id):
        if any(0 <= exec_id - fill.exec_id <= len(fill.made.legs) for fill in stored):
            trades = _trades(store, first_id, stored)
            return [trade for trade in trades if exec_id in _exec_ids(trade)] or trades
    return []


def _exec_ids(trade: PastTrade) -> list[int]:
    other = trade.other
    return [other.exec_id, trade.fills[0].legs[other.leg].exec_id] if other.leg >= 0 else []


def _executions(
    store: Store, number: int, counter: Callable[[Counters], int]
) -> Iterator[tuple[int, list[_StoredFill]]]:
    """In the batch that gave out a number: the fills of each execution, with the ID of its first trade."""

    def counters(batch: int) -> Counters:
        [(_, state)] = store.blobs("state", batch, batch)
        return counters_in(state)

    batches = range(store.first_batch(), store.last_batch() + 1)
    place = bisect_left(batches, number, key=lambda batch: counter(counters(batch)))
    if place == len(batches):
        return
    [(batch, blob)] = store.blobs("steps", batches[place], batches[place])
    executions = _grouped(blob)
    trade_id = counters(batch).trade_id - sum(len(stored) - 1 for stored in executions) + 1
    if trade_id < 1:  # Earlier releases did not number their trades.
        return
    for stored in executions:
        yield trade_id, stored
        trade_id += len(stored) - 1


def _grouped(blob: bytes) -> list[list[_StoredFill]]:
    groups: list[list[_StoredFill]] = []
    wanted = 0
    reader = Reader(blob)
    while reader.next():
        step = StoredStep(reader)
        standing = step.standing
        made = standing.execution if standing else None
        if standing is None or made is None or made.liquidity == Liquidity.ROUTED:
            continue
        fill = _StoredFill(step, standing.exec_id, made)
        if wanted:
            groups[-1].append(fill)
            wanted -= 1
        else:
            groups.append([fill])
            wanted = 1 if made.contra_efid else len(made.legs) or 1
    return groups


def _trades(store: Store, first_id: int, stored: list[_StoredFill]) -> list[PastTrade]:
    fills = [_as_traded(store, fill) for fill in stored]
    one, *others = fills
    places = list(range(len(one.legs)))
    for trade_id, other in enumerate(others, first_id):
        other.trade_id = trade_id
        if one.legs and not other.legs:
            other.leg = next(place for place in places if one.legs[place].symbol == other.order.symbol)
            places.remove(other.leg)
    _bring_up_to_date(store, one)
    return [PastTrade(other.trade_id, fills, _bring_up_to_date(store, other)) for other in others]


def _as_traded(store: Store, stored: _StoredFill) -> PastFill:
    step, exec_id, made = stored
    _, order = latest_image(store, step.order_id)
    if order is None:
        raise store.damaged(f"it has a fill of order {step.order_id}, but not the order")
    for number, leg in enumerate(made.legs, exec_id + 1):
        leg.exec_id = number
    fill = PastFill(order, step.cl_ord_id, exec_id, step.time, made.liquidity, made.auction_type)
    fill.size = fill.first_size = made.size
    fill.price, fill.legs = made.price, made.legs
    return fill


def _bring_up_to_date(store: Store, fill: PastFill) -> Amended | None:
    for _, reader in records_holding(store, "steps", id_key(-fill.exec_id)):
        standing = StoredStep(reader).standing
        amended = standing.amended if standing else None
        if amended is not None and amended.fill_id == fill.exec_id:
            fill.size, fill.price = amended.size, amended.price
            for leg, now in zip(fill.legs, amended.legs, strict=True):
                leg.size, leg.price = now.size, now.price
            return amended
    return None
