"""Write a rule's story once, for a buy, and run it again in a mirror as a sell.

    async def test_a_buy_takes_the_offer(mirror):
        maker, taker = await mirror.connect("MAKER"), await mirror.connect("TAKER")
        await maker.sell(10, CALL, "1.05")
        order = await taker.buy(30, CALL, "1.40")
        await order.expect(filled(10, "1.05"), repriced("1.15", text="0.10 through {1.05}"))
        assert await mirror.bids(CALL) == [(20, "1.15")]

The `mirror` fixture is the `exchange` fixture, twice. The second time buys are sells, bids are asks,
and each price is reflected about a pivot: 1.00 unless `mirror.around("10.00")` says otherwise. So the
story above also sells 30 at 0.60 into a bid of 0.95. In `text=`, only a price in braces is reflected.
Whatever is not named here passes through as it is; `mirror.price` reflects a price by hand.
"""

import re
from dataclasses import replace
from decimal import Decimal

import pytest

_OTHER_SIDE = {"buy": "sell", "sell": "buy"}
_PRICE_TAGS = {6, 31, 44, 99, 9690, 9691}

both_sides = pytest.mark.parametrize("side", ["buy", "sell"])


class _View:
    def __init__(self, real, mirror):
        self.real = real
        self._mirror = mirror

    def __getattr__(self, name):
        return getattr(self.real, name)


class Mirror(_View):
    """An exchange as a buyer sees it. `side` is what the story's buyer really does."""

    def __init__(self, exchange, side, pivot="1.00"):
        super().__init__(exchange, self)
        self.side = side
        self.flipped = side == "sell"
        self.pivot = Decimal(pivot)

    def around(self, pivot):
        self.pivot = Decimal(pivot)
        return self

    def price(self, price):
        if price is None or not self.flipped:
            return price
        whole, fraction = f"{2 * self.pivot - Decimal(str(price)):.4f}".split(".")
        return f"{whole}.{fraction.rstrip('0'):0<2}"

    def level(self, level):
        return level and (level[0], self.price(level[1]))

    def pair(self, bid, ask):
        return (ask, bid) if self.flipped else (bid, ask)

    def real_side(self, side):
        return _OTHER_SIDE[side] if self.flipped else side

    def text(self, text):
        return re.sub(r"\{(-?[\d.]+)\}", lambda found: self.price(found[1]), text)

    def terms(self, terms):
        return terms | {"stop": self.price(terms["stop"])} if "stop" in terms else terms

    def pattern(self, pattern):
        fields = {
            tag: self.price(value) if tag in _PRICE_TAGS else value for tag, value in pattern._fields.items()
        }
        words = {key: self.text(value) for key, value in pattern._words.items()}
        return replace(pattern, _fields=fields, _words=words)

    def client(self, client):
        return MirroredClient(client, self)

    async def connect(self, comp_id, **options):
        return self.client(await self.real.connect(comp_id, **options))

    async def away(self, symbol, bid=None, ask=None, *, bid_size=100, ask_size=100):
        bid_size, ask_size = self.pair(bid_size, ask_size)
        prices = self.pair(self.price(bid), self.price(ask))
        await self.real.away(symbol, *prices, bid_size=bid_size, ask_size=ask_size)

    async def bids(self, symbol):
        depth = self.real.asks if self.flipped else self.real.bids
        return [self.level(level) for level in await depth(symbol)]

    async def asks(self, symbol):
        depth = self.real.bids if self.flipped else self.real.asks
        return [self.level(level) for level in await depth(symbol)]


class _Expecting(_View):
    def expect(self, *patterns, **options):
        __tracebackhide__ = True
        return self.real.expect(*map(self._mirror.pattern, patterns), **options)


class MirroredClient(_Expecting):
    async def buy(self, size, symbol, price=None, **terms):
        return await self.order("buy", size, symbol, price, **terms)

    async def sell(self, size, symbol, price=None, **terms):
        return await self.order("sell", size, symbol, price, **terms)

    async def order(self, side, size, symbol, price=None, **terms):
        mirror = self._mirror
        side, price = mirror.real_side(side), mirror.price(price)
        return MirroredOrder(await self.real.order(side, size, symbol, price, **mirror.terms(terms)), mirror)

    async def quote(self, symbol, bid=None, ask=None, **options):
        return (await self.mass_quote({symbol: (bid, ask)}, **options))[0]

    async def mass_quote(self, quotes, **options):
        mirror = self._mirror
        quotes = {symbol: mirror.pair(*map(mirror.level, sides)) for symbol, sides in quotes.items()}
        return [MirroredOrder(quote, mirror) for quote in await self.real.mass_quote(quotes, **options)]

    async def cross(self, side, size, symbol, stop, **terms):
        mirror = self._mirror
        for word in ("limit", "auto_match"):
            if terms.get(word) not in (None, True, False, "unadjusted"):
                terms[word] = mirror.price(terms[word])
        orders = await self.real.cross(mirror.real_side(side), size, symbol, mirror.price(stop), **terms)
        return [MirroredOrder(order, mirror) for order in orders]

    async def respond(self, notice, size, price, **terms):
        mirror = self._mirror
        return MirroredOrder(await self.real.respond(notice, size, mirror.price(price), **terms), mirror)


class MirroredOrder(_Expecting):
    async def fills(self):
        return [self._mirror.level(fill) for fill in await self.real.fills()]

    async def replace(self, size=None, price=None, **terms):
        price = price if price == "market" else self._mirror.price(price)
        await self.real.replace(size, price, **self._mirror.terms(terms))
