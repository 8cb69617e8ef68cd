"""A series that its width holds up opens after a wait, with no auction."""

import pytest

from lasalle.testing import cancelled, filled
from tests.engine.options import call

EQUITY, INDEX, PLAIN = call("EQ"), call("IX"), call("XYZ")
CONFIG = """
port = [
    { comp_id = "*", cancel_on_disconnect = "none" },
    { comp_id = "MM1", role = "bulk", capacity = "M" },
    { comp_id = "MARKET", cancel_on_forced_opening = "market", cancel_on_disconnect = "none" },
    { comp_id = "ALL", cancel_on_forced_opening = "all", cancel_on_disconnect = "none" },
]
class = [
    { symbol = "EQ", forced_opening = true, sum = false },
    { symbol = "IX", forced_opening = { conditions = "index", after_s = 10 } },
    { symbol = "XYZ" },
]
"""
pytestmark = pytest.mark.exchange(CONFIG, journal=True)


async def phase(exchange, symbol):
    return (await exchange.http("GET", f"/markets/{symbol}"))["phase"]


async def hold_up(mirror, maker, symbol):
    await mirror.phase(symbol, "queuing")
    await mirror.away(symbol, "0.50", "1.50")
    order = await maker.sell(5, symbol, "1.00")
    await mirror.phase(symbol, "open")
    return order


async def test_after_the_wait_orders_enter_by_time_even_across_a_restart(mirror, maker, taker):
    await hold_up(mirror, maker, EQUITY)
    await hold_up(mirror, maker, PLAIN)
    first, better = await taker.buy(3, EQUITY, "1.04"), await taker.buy(3, EQUITY, "1.08")
    await mirror.advance(100)
    await mirror.restart()
    await mirror.advance(79, us=999_999)
    await first.expect()
    await mirror.advance(us=1)
    await first.expect(filled(3, "1.00", TradeLiquidityIndicator="R"))
    await better.expect(filled(2, "1.00"))
    assert await phase(mirror, PLAIN) == "queuing"


async def test_the_wait_starts_again_after_queuing_or_a_halt(mirror, maker):
    await hold_up(mirror, maker, EQUITY)
    for interruption in ("queuing", "halted"):
        await mirror.advance(179)
        await mirror.phase(EQUITY, interruption)
        await mirror.phase(EQUITY, "open")
    await mirror.advance(179)
    assert await phase(mirror, EQUITY) == "queuing"
    await mirror.advance(1)
    assert await phase(mirror, EQUITY) == "open"


async def test_an_equity_class_needs_an_uncrossed_composite_and_an_away_offer(exchange, maker, quoter):
    await exchange.phase(EQUITY, "queuing")
    await quoter.quote(EQUITY, bid=(1, "0.50"), ask=(1, "1.50"))
    await maker.buy(1, EQUITY, "1.00", routing="B")
    await exchange.phase(EQUITY, "open")
    await exchange.advance(180)
    for bid, ask, expected in [
        ("0.50", None, "queuing"),
        ("1.60", "1.70", "queuing"),
        (None, "2.00", "open"),
    ]:
        await exchange.away(EQUITY, bid, ask)
        assert await phase(exchange, EQUITY) == expected


async def test_an_index_class_waits_while_orders_that_are_not_market_makers_cross(mirror, maker, taker):
    await hold_up(mirror, maker, INDEX)
    crossing = await taker.buy(1, INDEX, "1.01")
    market_maker = await taker.buy(1, INDEX, "1.05", capacity="M")
    await mirror.advance(10)
    assert await phase(mirror, INDEX) == "queuing"
    await crossing.cancel()
    await market_maker.expect(filled(1, "1.00"))


async def test_a_port_may_cancel_its_market_orders_or_all(mirror, maker, taker):
    await hold_up(mirror, maker, EQUITY)
    some, every = await mirror.connect("MARKET"), await mirror.connect("ALL")
    kept = [await taker.buy(1, EQUITY), await some.buy(1, EQUITY, "1.00")]
    gone = [
        await some.buy(1, EQUITY),
        await every.buy(1, EQUITY, "1.00"),
        await every.buy(1, EQUITY, "1.45", stop="1.40"),
        await every.buy(1, EQUITY, "1.00", tif="close"),
        await taker.buy(1, EQUITY, tif="open"),
    ]
    await mirror.restart()
    await mirror.advance(180)
    for order in kept:
        await order.expect(filled(1, "1.00"))
    for order in gone:
        await order.expect(cancelled(reason="N", text="forced open"))
