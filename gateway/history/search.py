"""Finds orders, their steps, trades and messages in the store.

Every call reads the store, so make it from another thread than the event loop's. It is safe while the
exchange trades: a journal on disk is read through a connection of its own.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from typing import Final

from lasalle.gateway.history.passages import Passage, passages
from lasalle.gateway.history.records import latest_image, records_holding
from lasalle.gateway.history.story import OrderHistory, ended_by_reset, tell
from lasalle.gateway.history.trades import PastTrade, trade_numbered, trades_of_fill
from lasalle.gateway.journal import state
from lasalle.gateway.journal.errors import JournalError
from lasalle.gateway.journal.images import read_image
from lasalle.gateway.journal.records import id_key, text_key
from lasalle.gateway.journal.steps import StoredStep
from lasalle.gateway.journal.store import Store
from lasalle.gateway.ports.naming import is_meant

MAX_MATCHES: Final = 20
MAX_STEPS: Final = 10_000  # A quote or a peg may be re-priced all day; its latest steps are the ones given.
PAGE_BYTES: Final = 1 << 20  # of traffic read for one page of messages, to the end of a batch

_ORDER_ID: Final = re.compile("[0-9A-Za-z]{1,12}")


class History:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.since = self.end()  # The last batch before the exchange started, or was last reset.

    def end(self) -> int:
        return self._store.last_batch()

    def begin_again(self) -> None:
        self.since = self.end()

    def messages(self, ports: Collection[int], after: int, end: int) -> tuple[list[Passage], int] | None:
        """A page of those after a batch, and the batch that ends it. None if retention has dropped any."""
        if not ports or after >= end:
            return [], end
        blobs: list[bytes] = []
        size = 0
        with self._reading() as store:
            try:
                for _, blob in store.blobs("traffic", after + 1, end):
                    blobs.append(blob)
                    if (size := size + len(blob) + 100) >= PAGE_BYTES:
                        break
            except JournalError:
                if after + 1 < store.first_batch():
                    return None
                raise
        return list(passages(blobs, ports)), after + len(blobs)

    def order(self, order_id: int) -> OrderHistory | None:
        with self._reading() as store:
            return _history(store, order_id) if 0 < order_id < 2**63 else None

    def trade(self, trade_id: int) -> PastTrade | None:
        with self._reading() as store:
            return trade_numbered(store, trade_id)

    def trades_of(self, exec_id: int) -> list[PastTrade]:
        with self._reading() as store:
            return trades_of_fill(store, exec_id)

    def find(self, cl_ord_id: str, port: str = "") -> list[int]:
        """The orders that have ever had this ClOrdID, or been cancelled or replaced by it; newest first."""
        found: list[int] = []
        with self._reading() as store:
            for order_id in _ids_named(store, cl_ord_id):
                order = None if order_id in found else latest_image(store, order_id)[1]
                if order is not None and is_meant(port, order.port):
                    found.append(order_id)
                    if len(found) == MAX_MATCHES:
                        break
        return found

    def look_up(self, name: str, port: str = "") -> list[OrderHistory]:
        """What someone may mean by `name`: an OrderID in full, else a ClOrdID, else an OrderID unpadded."""
        numbered = self.order(int(name, 36)) if _ORDER_ID.fullmatch(name) else None
        by_id = [numbered] if numbered is not None and is_meant(port, numbered.port) else []
        if by_id and by_id[0].order_id == name.upper():
            return by_id
        return [found for order_id in self.find(name, port) if (found := self.order(order_id))] or by_id

    @contextmanager
    def _reading(self) -> Iterator[Store]:
        if self._store.path is None:
            yield self._store
        else:
            with closing(Store(self._store.path, read_only=True)) as store:
                yield store


def _history(store: Store, order_id: int) -> OrderHistory | None:
    snapshots = store.snapshots()
    batch, order = latest_image(store, order_id)
    if order is None:
        return None
    steps: list[StoredStep] = []
    for _, reader in records_holding(store, "steps", id_key(order_id)):
        start = reader.at
        if reader.fixed() == order_id:
            reader.at = start
            steps.append(StoredStep(reader))
            if len(steps) == MAX_STEPS:
                break
    history = tell(order, steps[::-1])
    # Every snapshot writes each open order again, except the one that a reset makes.
    reset = next((first for first, _ in snapshots if first > batch), 0) if order.leaves else 0
    if not reset:
        return history
    [(_, blob)] = store.blobs("state", reset, reset)
    return ended_by_reset(history, state.counters_in(blob).now)


def _ids_named(store: Store, cl_ord_id: str) -> Iterator[int]:
    key = text_key(cl_ord_id)
    for _, reader in records_holding(store, "steps", key):
        order_id = reader.fixed()
        if reader.text() == cl_ord_id:
            yield order_id
    for _, reader in records_holding(store, "state", key):  # a resting order that has outlived its steps
        if reader.kind == state.ORDER and (order := read_image(reader, {})).cl_ord_id == cl_ord_id:
            yield order.id
