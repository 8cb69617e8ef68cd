"""Finding the market for an order."""

from collections.abc import Iterator

from engine.changes import Fact, Values
from engine.listings import Listings
from engine.market import Market
from engine.orders import Order
from engine.reasons import Why


class Strategies:
    def __init__(self, listings: Listings) -> None:
        self.listings = listings

    def market_for(self, order: Order) -> Market | Why:
        return self.listings.get(order.symbol)

    def forget(self, market: Market) -> None:
        pass

    def facts(self) -> Iterator[Fact]:
        yield from ()

    def restore(self, facts: dict[str, Values]) -> None:
        pass
