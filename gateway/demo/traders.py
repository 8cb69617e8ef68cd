"""The demo's FIX clients. They keep only their open orders, so they can run for weeks."""

from itertools import count
from typing import Unpack

from lasalle.gateway.demo.listings import dollars
from lasalle.gateway.testing import Client, Exchange, Message, Order
from lasalle.gateway.testing.terms import Instrument, Side, Terms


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
