"""DisplayRange(8020): each refill is a whole number of lots either side of MaxFloor, drawn from the seed."""

import pytest

from lasalle.testing import accepted, cancel_rejected
from tests.engine.options import call

CLASSES = [{"symbol": "XYZ"}, {"symbol": "LOT", "display_lot": 5}, {"symbol": "ACME", "profile": "byx"}]


async def refills(start_exchange, symbol, floor, spread, *, seed=0, count=30, restart_at=None):
    ports = [{"comp_id": "*", "cancel_on_disconnect": "none"}]
    config = {"port": ports, "class": CLASSES}
    exchange = await start_exchange(config, seed=seed, journal=restart_at is not None)
    firm = await exchange.connect("FIRM")
    await firm.sell(25_000, symbol, "1.00", display=floor, display_range=spread)
    sizes = [floor]
    assert await exchange.asks(symbol) == [(floor, "1.00")]
    for step in range(count):
        if step == restart_at:
            await exchange.restart()
        await firm.buy(sizes[-1], symbol, "1.00")
        sizes += [size for size, _ in await exchange.asks(symbol)]
    return sizes[1:]


@pytest.mark.parametrize(
    ("symbol", "floor", "spread", "sizes"),
    [
        (call("XYZ"), 10, 1, {9, 10, 11}),
        (call("XYZ"), 2, 2, {1, 2, 3, 4}),
        (call("LOT"), 20, 9, {15, 20, 25}),
        ("ACME", 300, 150, {200, 300, 400}),
    ],
)
async def test_refills_are_whole_lots_within_the_range(start_exchange, symbol, floor, spread, sizes):
    assert set(await refills(start_exchange, symbol, floor, spread)) == sizes


async def test_the_seed_decides_them_and_a_restart_changes_nothing(start_exchange):
    terms = (start_exchange, call("XYZ"), 50, 40)
    first = await refills(*terms, count=6)
    assert await refills(*terms, count=6, restart_at=3) == first
    assert await refills(*terms, count=6, seed=1) != first


async def test_it_is_echoed_and_a_replace_cannot_change_it(maker):
    order = await maker.sell(100, call("XYZ"), "1.00", display=10, display_range=5)
    await order.replace(display_range=6)
    await order.expect(accepted(DisplayRange=5), cancel_rejected(text="8020"))
