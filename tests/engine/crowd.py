"""The exchange, and the cast, that the tests of complex orders and auctions trade with."""

from decimal import Decimal

import pytest

from tests.engine.options import call
from tests.engine.sides import Mirror

CONFIG = """
port = [
    { comp_id = "*", cancel_on_disconnect = "none", max_order_size = 999999 },
    { comp_id = "CUSTOMER", cancel_on_disconnect = "none", capacity = "C" },
    { comp_id = "AGGRESSOR", cancel_on_disconnect = "none", capacity = "M" },
    { comp_id = "RIVAL", cancel_on_disconnect = "none", capacity = "M" },
    { comp_id = "MM1", cancel_on_disconnect = "none", capacity = "M", role = "bulk" },
    { comp_id = "A", cancel_on_disconnect = "none", auction_notices = true },
    { comp_id = "FICKLE", cancel_on_disconnect = "all" },
]
class = [
    { symbol = "XYZ", profile = "c1" },
    { symbol = "COB", profile = "c1", coa = false },
    { symbol = "QPT", profile = "c1", coa = false, quote_protection = { timer_us = 1000 } },
    { symbol = "MINI", profile = "c1", contract = "mini" },
    { symbol = "MICRO", profile = "c1", contract = "micro" },
    { symbol = "NICKEL", profile = "c1", ticks = "standard" },
    { symbol = "TIME", profile = "c1", allocation = "price-time" },
    { symbol = "OWN", profile = "c1", aim = { period_ms = 250, tick = "0.05", percents = [30, 20], \
shows_price = true, small_auctions_overlap = true }, sam.min_size = 600, complex_orders.tick = "0.05" },
    { symbol = "PRIOR", profile = "c1", aim.priority_orders = true },
    { symbol = "BZX", profile = "bzx" },
    { symbol = "PLAIN", profile = "bzx", complex_orders = false },
]
"""

on_the_auction_exchange = pytest.mark.exchange(CONFIG)


class Spread:
    """A call spread whose legs are quoted 2.00 x 2.10 and 1.00 x 1.10, which makes it 0.90 x 1.10.

    Legs are mirrored about 2.00. One is bought and one sold, so net prices are mirrored about zero.
    """

    def __init__(self, mirror, root):
        self.near, self.far = call(root, 100), call(root, 105)
        self.legs = {self.near: 1, self.far: -1}
        self.series = mirror.around("2.00")
        self.net = Mirror(mirror.real, mirror.side, pivot="0")

    async def trader(self, client_or_id):
        """A client whose prices are net prices."""
        if isinstance(client_or_id, str):
            return await self.net.connect(client_or_id)
        return self.net.client(client_or_id.real)

    async def quote(self, quoter, size=10):
        near = await quoter.quote(self.near, bid=(size, "2.00"), ask=(size, "2.10"))
        far = await quoter.quote(self.far, bid=(size, "1.00"), ask=(size, "1.10"))
        return near, far

    async def leg_trades(self, order):
        return [(size, self.series.price(price)) for size, price in await leg_trades(order)]


async def leg_trades(order):
    return [(int(report[32]), report[31]) for report in await order.reports() if report.get(442) == "2"]


async def volume(order):
    return sum(size for size, _ in await order.fills())


def cents(price):
    return int(Decimal(price) * 100)
