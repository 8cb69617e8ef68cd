"""Everyone in the demo, and what they share."""

from datetime import date
from random import Random
from typing import Any, Self

from lasalle.gateway.demo.listings import Listings, dollars
from lasalle.gateway.demo.traders import Trader
from lasalle.gateway.testing import Exchange
from lasalle.gateway.testing.terms import Side

_SIDES: tuple[Side, Side] = ("buy", "sell")


class Floor:
    def __init__(self, exchange: Exchange, today: date, seed: int) -> None:
        self.exchange = exchange
        self.listings = Listings(today)
        self.random = Random(seed)
        self.fund = Trader("FUND", "F")  # rests orders
        self.retail = Trader("RETAIL", "C")
        self.broker = Trader("DESK", "F")  # brings crosses and spreads
        self.prop = Trader("PROP", "M")  # a market maker on an ordinary port
        self.risky = Trader("RISKY", "F")

    @classmethod
    async def open(cls, exchange: Exchange, seed: int, target: str) -> Self:
        clock = await exchange.http("GET", "/clock")
        floor = cls(exchange, date.fromisoformat(clock["trading_day"]), seed)
        for trader in (floor.fund, floor.retail, floor.broker, floor.prop, floor.risky):
            await trader.log_on(exchange, target)
        return floor

    def any_side(self) -> Side:
        return self.random.choice(_SIDES)

    async def market(self, symbol: str) -> Any:
        return await self.exchange.http("GET", f"/markets/{symbol}")

    async def nbbo(self, symbol: str) -> dict[Side, int]:
        """What a buyer would pay, and what a seller would get. A penny stands in for a missing price."""
        nbbo = (await self.market(symbol))["nbbo"]
        ask, bid = (round(float(nbbo[side] or "0.01") * 100) for side in ("ask", "bid"))
        return {"buy": ask, "sell": bid}

    async def set_away(self, symbol: str, bid: int | None, ask: int | None) -> None:
        await self.exchange.away(symbol, *(None if cents is None else dollars(cents) for cents in (bid, ask)))
