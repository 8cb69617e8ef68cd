"""The demo's FIX clients. They keep only their open orders, so they can run for weeks."""

import asyncio
from collections import deque
from collections.abc import Iterable
from itertools import count
from random import Random
from typing import Unpack

from lasalle.gateway.demo.listings import Series, dollars
from lasalle.gateway.testing import Client, Exchange, Message, Order
from lasalle.gateway.testing.terms import Instrument, Side, Terms

_NOTICES_KEPT = 20


def other(side: Side) -> Side:
    return "sell" if side == "buy" else "buy"


def toward(side: Side, cents: int) -> int:
    """That many cents in the direction that makes an order on this side more aggressive."""
    return cents if side == "buy" else -cents


class Trader:
    client: Client

    def __init__(self, name: str, capacity: str) -> None:
        self.name = f"DEMO-{name}"
        self._capacity = capacity
        self._ids = (f"{name.lower()}-{number}" for number in count(1))
        self._open: set[str] = set()

    async def log_on(self, exchange: Exchange, target: str) -> None:
        self.client = await exchange.connect(self.name, target=target, on_message=self._received)

    async def send(
        self, side: Side, size: int, symbol: Instrument, cents: int | None, **terms: Unpack[Terms]
    ) -> Order:
        """With no price, a market order."""
        terms["id"] = next(self._ids)
        terms.setdefault("capacity", self._capacity)
        self._open.add(terms["id"])
        return await self.client.order(side, size, symbol, None if cents is None else dollars(cents), **terms)

    def is_open(self, order: Order) -> bool:
        return order.id in self._open

    async def pull(self, *orders: Order) -> None:
        """Cancel whichever of them are still open."""
        for order in filter(self.is_open, orders):
            await order.cancel()
            self._open.discard(order.id)

    def _received(self, message: Message) -> None:
        if message.type == "8" and message.get("LeavesQty") == "0" and message.get(442) != "2":
            self._open.discard(message.get("ClOrdID") or "")


class MarketMaker(Trader):
    """Quotes `edge` cents each side of the fair price, and is told of auctions."""

    def __init__(self, name: str, edge: int, noticed: asyncio.Event) -> None:
        super().__init__(name, "M")
        self.edge = edge
        self.notices: deque[Message] = deque(maxlen=_NOTICES_KEPT)
        self._noticed = noticed
        self._has_bulk_port = False
        self._orders: dict[str, list[Order]] = {}

    async def log_on(self, exchange: Exchange, target: str) -> None:
        await super().log_on(exchange, target)
        ports = await exchange.http("GET", f"/ports/{self.name}")
        self._has_bulk_port = ports[0]["role"] == "bulk"

    async def quote(self, listed: Iterable[Series], random: Random) -> None:
        """In bulk, or as plain orders on an exchange that gives this maker no bulk port."""
        sized = [(series, 5 * random.randint(8, 24)) for series in listed]
        if self._has_bulk_port:
            await self.client.mass_quote(
                {
                    series.symbol: (
                        (size, dollars(series.fair - self.edge)),
                        (size, dollars(series.fair + self.edge)),
                    )
                    for series, size in sized
                }
            )
            return
        for series, size in sized:
            await self.pull(*self._orders.get(series.symbol, ()))
            self._orders[series.symbol] = [
                await self.send("buy", size, series.symbol, series.fair - self.edge),
                await self.send("sell", size, series.symbol, series.fair + self.edge),
            ]

    def _received(self, message: Message) -> None:
        super()._received(message)
        if message.type == "R":
            self.notices.append(message)
            self._noticed.set()
