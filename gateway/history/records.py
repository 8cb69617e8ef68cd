"""Searching the store for the records that hold a key."""

from collections.abc import Iterator

from lasalle.engine.orders import Order
from lasalle.gateway.journal import state
from lasalle.gateway.journal.batches import Column
from lasalle.gateway.journal.images import read_image
from lasalle.gateway.journal.records import Reader, id_key
from lasalle.gateway.journal.store import Store


def latest_image(store: Store, order_id: int) -> tuple[int, Order | None]:
    """With the batch that holds it."""
    for batch, reader in records_holding(store, "state", id_key(order_id)):
        start = reader.at
        if reader.kind == state.ORDER and reader.fixed() == order_id:
            reader.at = start
            return batch, read_image(reader, {})
    return 0, None


def records_holding(store: Store, column: Column, key: bytes) -> Iterator[tuple[int, Reader]]:
    """The batch of each record that holds the bytes of `key`, and a reader at it, newest first."""
    for first, last in reversed(store.stretches_holding(key)):
        for batch, blob in reversed(store.blobs_holding(column, key, first, last)):
            reader = Reader(blob)
            for start in reversed(reader.starts_holding(key)):
                reader.seek(start)
                yield batch, reader
