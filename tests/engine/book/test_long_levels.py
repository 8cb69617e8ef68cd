"""A long level is allocated from its index, and a plain reading of the whole queue must agree."""

import random

import pytest

from lasalle.engine.book.allocation import allocate
from lasalle.engine.commands import Cancel, Enter, Replace, UpdateQuotes
from lasalle.engine.core.pipeline import Barrier
from lasalle.engine.exchange import Exchange
from lasalle.engine.orders import Order
from lasalle.engine.settings import ClassSettings, EntitlementSettings, ExchangeSettings
from lasalle.engine.terms.prices import BUY, DOLLAR, SELL
from lasalle.testing import filled
from tests.engine.options import XYZ, on_the_options_exchange

CLASSES = {
    "pro-rata": {"pro_rata": True},
    "customers": {"pro_rata": True, "priority_customer": True},
    "entitled": {"pro_rata": True, "priority_customer": True, "entitlement": EntitlementSettings("MM0")},
    "entitled by time": {"priority_customer": True, "entitlement": EntitlementSettings("MM0")},
}


def some_command(draw, name):
    size = draw.choice((1, 1, 2, 5, 5, 9, 40, 700))
    kind = draw.random()
    if kind < 0.1:
        efid = f"MM{draw.randrange(3)}"
        quote = Order(efid, efid, name, XYZ, SELL, size, DOLLAR, "M")
        quote.is_quote = quote.from_bulk_port = True
        return UpdateQuotes(efid, name, [quote])
    earlier = str(draw.randrange(int(name) + 1))
    if kind < 0.2:
        return Cancel("P", name, earlier)
    if kind < 0.3:
        return Replace("P", name, earlier, size, DOLLAR)
    if kind < 0.4:
        return Enter(Order("P", "T", name, XYZ, BUY, draw.randint(1, 12), DOLLAR, "F"))
    order = Order("P", f"F{draw.randrange(4)}", name, XYZ, SELL, size, DOLLAR, draw.choice("FFFFFFFFFC"))
    order.max_floor = draw.choice((0, 0, 0, 2))
    return Enter(order)


@pytest.mark.parametrize("terms", CLASSES.values(), ids=CLASSES)
def test_the_index_gives_what_the_whole_queue_gives(terms):
    draw = random.Random(1)
    exchange = Exchange(ExchangeSettings([ClassSettings("XYZ", **terms)]), 1)
    exchange.start(1)
    compared = 0
    for name in range(400):
        exchange.handle(some_command(draw, str(name)), 1)
        market = exchange.market(XYZ)
        level = market and market.offers.level(DOLLAR)
        if level is not None and level.index is not None:
            size = draw.choice((1, 2, 3, 7, 20, 100, 50_000))
            incoming = Order("P", "T", "in", XYZ, BUY, size, DOLLAR, "F")
            incoming.preferred_efid = draw.choice(("", "MM1"))
            plans = [allocate(level, size, market, barrier, incoming) for barrier in (None, Barrier())]
            indexed, read = (
                [(each.order.id, each.size, each.with_previous) for each in plan] for plan in plans
            )
            assert indexed == read
            compared += 1
    assert compared > 200


@on_the_options_exchange
async def test_one_lots_go_to_the_largest_and_then_the_oldest_of_a_long_level(mirror, maker, taker):
    resting = [await maker.sell(7 if place in (20, 35) else 5, XYZ, "1.00") for place in range(40)]
    for place in (20, 35, 20, 35, 0, 1):
        await taker.buy(1, XYZ, "1.00")
        await resting[place].expect(filled(1, "1.00"))
