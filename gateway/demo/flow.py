"""The everyday market: prices drift, market makers follow them, a fund rests orders and others take."""

from collections import defaultdict
from itertools import cycle
from typing import Literal

from lasalle.gateway.demo.floor import Floor
from lasalle.gateway.demo.listings import Series, Stock, dollars
from lasalle.gateway.demo.traders import toward
from lasalle.gateway.testing import Message, Order
from lasalle.gateway.testing.requests import instrument_of
from lasalle.gateway.testing.terms import Side, Terms

AWAY_EDGE = 4  # the other exchanges quote a little wider than our market makers
RESTING_A_SIDE = 12


class Flow:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        listings = floor.listings
        self._turns = cycle((listings.xyz, listings.acme, listings.xyz, listings.bzx, listings.qpt))
        self._traded: list[Series | Stock] = [
            listings.xyz_call,
            listings.xyz_put,
            listings.bzx_call,
            listings.acme,
        ]
        self._popularity = [6, 1, 1, 3]
        self._resting: dict[tuple[str, Side], list[Order]] = defaultdict(list)

    async def open(self) -> None:
        for stock in (*self._floor.listings.quoted, self._floor.listings.acme):
            await self._requote(stock)
        for listing in self._traded:
            for distance in range(2, 11):
                await self._rest(listing, "buy", distance)
                await self._rest(listing, "sell", distance)

    async def step(self) -> None:
        floor, random = self._floor, self._floor.random
        stock = next(self._turns)
        stock.move(random)
        await self._requote(stock)
        for listing in random.choices(self._traded, self._popularity, k=2):
            await self._rest(listing, floor.any_side(), random.randint(2, 12))
        [listing] = random.choices(self._traded, self._popularity)
        side = floor.any_side()
        size = _lot(listing) * min(40, 1 + int(random.expovariate(1 / 6)))
        price = listing.fair + toward(side, AWAY_EDGE - 1)
        await floor.retail.send(side, size, listing.symbol, price, **_terms(listing, "ioc"))

    async def answer_auctions(self) -> None:
        """Anyone's auctions, so a visitor's cross meets competition too."""
        self._floor.noticed.clear()
        for maker in self._floor.makers:
            await maker.client.read()
            while maker.notices:
                notice = maker.notices.popleft()
                fair = self._fair_price(notice)
                if fair is not None:
                    side: Side = "buy" if notice["Side"] == "1" else "sell"
                    size = max(1, int(notice["OrderQty"]) // 3)
                    await maker.client.respond(notice, size, dollars(fair + toward(side, maker.edge - 2)))

    def _fair_price(self, notice: Message) -> int | None:
        """None for what the demo does not price."""
        fair = {
            series.symbol: series.fair for each in self._floor.listings.quoted.values() for series in each
        }
        named = instrument_of(notice)
        legs = {named: 1} if isinstance(named, str) else named
        return sum(fair[leg] * ratio for leg, ratio in legs.items()) if legs.keys() <= fair.keys() else None

    async def _requote(self, stock: Stock) -> None:
        floor = self._floor
        options = floor.listings.quoted.get(stock)
        listed: list[Series | Stock] = [*options] if options else [stock]
        for listing in listed:
            await floor.set_away(listing.symbol, listing.fair - AWAY_EDGE, listing.fair + AWAY_EDGE)
        if options:
            for maker in floor.makers:
                await maker.quote(options, floor.random)

    async def _rest(self, listing: Series | Stock, side: Side, distance: int) -> None:
        fund, resting = self._floor.fund, self._resting[listing.symbol, side]
        size = _lot(listing) * self._floor.random.randint(5, 15 + 6 * distance)
        price = listing.fair - toward(side, distance)
        resting.append(await fund.send(side, size, listing.symbol, price, **_terms(listing, "day")))
        resting[:] = filter(fund.is_open, resting)
        if len(resting) > RESTING_A_SIDE:
            await fund.pull(resting.pop(0))


def _lot(listing: Series | Stock) -> int:
    return 100 if isinstance(listing, Stock) else 1


def _terms(listing: Series | Stock, tif: Literal["day", "ioc"]) -> Terms:
    return {"tif": tif, "capacity": "A"} if isinstance(listing, Stock) else {"tif": tif}
