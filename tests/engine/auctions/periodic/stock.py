"""One equity and the firms that trade it, over FIX."""

import pytest

ACME = "ACME"
ONLY = {"periodic": "only"}
ELIGIBLE = {"periodic": "eligible"}
HIDDEN = {"hidden": True}
DISPLAYED = {}

# An exchange on which the orders of firms A and B outlive a restart.
SURVIVING = {
    "class": [{"symbol": ACME, "profile": "byx"}],
    "port": [{"comp_id": name, "cancel_on_disconnect": "none"} for name in "AB"],
}

both_kinds = pytest.mark.parametrize("kind", [ONLY, ELIGIBLE], ids=["only", "eligible"])


class Stock:
    def __init__(self, exchange):
        self.exchange = exchange
        self._clients = {}

    async def firm(self, name):
        if name not in self._clients:
            self._clients[name] = await self.exchange.connect(name)
        return self._clients[name]

    async def buy(self, size, price=None, *, by="A", **terms):
        return await (await self.firm(by)).buy(size, ACME, price, **terms)

    async def sell(self, size, price=None, *, by="B", **terms):
        return await (await self.firm(by)).sell(size, ACME, price, **terms)

    async def away(self, bid=None, ask=None):
        await self.exchange.away(ACME, bid, ask)

    async def start_auction(self, size=100):
        """A's buy and B's sell, at the midpoint."""
        return await self.buy(size, "10.05", **ONLY), await self.sell(size, "10.05", **ONLY)

    async def end_auction(self):
        await self.exchange.advance(ms=100)

    async def is_in_auction(self):
        running = (await self.exchange.http("GET", "/auctions"))["running"]
        return [process["name"] for process in running] == ["periodic"]

    async def story(self, order):
        """All that the order's history says, as one text."""
        return str(await self.exchange.history(order.order_id))
