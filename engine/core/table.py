"""A dictionary of orders that never stops the market to grow.

A `dict` grows by copying itself, which at a million entries takes some 50 ms. Past a modest size this
one splits into shards, which then grow one at a time.
"""

from collections.abc import Iterator
from typing import Final, Generic, TypeVar

from lasalle.engine.orders import Order

SPLIT_AT: Final = 20_000
_SHARDS: Final = 61  # a prime, so that a shard's keys still differ in the low bits that a dict uses
_RUN_BITS: Final = 8  # consecutive OrderIDs share a shard, so that shards fill at different moments

Key = TypeVar("Key")


class Table(Generic[Key]):
    def __init__(self) -> None:
        self._whole: dict[Key, Order] = {}
        self._shards: list[dict[Key, Order]] | None = None

    def get(self, key: Key) -> Order | None:
        return self._shard(key).get(key)

    def put(self, key: Key, order: Order) -> None:
        self._shard(key)[key] = order
        if len(self._whole) == SPLIT_AT:
            self._split()

    def remove(self, key: Key) -> None:
        del self._shard(key)[key]

    def values(self) -> Iterator[Order]:
        """In no set order. The table may change meanwhile: an order that stays in it is yielded once."""
        for shard in self._shards or [self._whole]:
            yield from list(shard.values())

    def _shard(self, key: Key) -> dict[Key, Order]:
        shards = self._shards
        return self._whole if shards is None else shards[(hash(key) >> _RUN_BITS) % _SHARDS]

    def _split(self) -> None:
        whole, self._whole = self._whole, {}
        self._shards = [{} for _ in range(_SHARDS)]
        for key, order in whole.items():
            self._shard(key)[key] = order
