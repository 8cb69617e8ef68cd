"""Where users of other matchers have met surprises."""

import pytest

from lasalle.testing import Exchange, cancelled, filled, option, replaced, repriced
from tests.gateway.cli.process import LASALLE, environment, serving

CALL = option("BZX", "2030-01-18", "call", 100)


@pytest.fixture
async def maker(exchange):
    return await exchange.connect("MAKER")


@pytest.fixture
async def taker(exchange):
    return await exchange.connect("TAKER")


async def test_replace_that_crosses(maker, taker):
    await maker.sell(10, CALL, "1.05")
    bid = await taker.buy(10, CALL, "1.00")
    await bid.replace(price="1.06", id="NEW")
    await bid.expect(replaced(ClOrdID="NEW"), filled(10, "1.05", ClOrdID="NEW"))


@pytest.mark.parametrize("modifier", "NOBSDd")
async def test_fok_with_match_prevention(exchange, maker, taker, modifier):
    await maker.sell(5, CALL, "1.05")
    await taker.sell(5, CALL, "1.05", prevent=f"{modifier}F")
    order = await taker.buy(10, CALL, "1.05", tif="fok", prevent=f"{modifier}F")
    await order.expect(cancelled(CumQty=0))
    assert await exchange.asks(CALL) == [(10, "1.05")]


async def test_fok_past_the_drill_through_price(exchange, maker, taker):
    await maker.sell(5, CALL, "1.00")
    await maker.sell(5, CALL, "1.11")
    await (await taker.buy(10, CALL, "1.20", tif="fok")).expect(cancelled(CumQty=0))
    assert await exchange.asks(CALL) == [(5, "1.00"), (5, "1.11")]


async def test_parked_orders_an_unelected_stop(exchange, maker, taker):
    gone, moved = [await taker.buy(1, CALL, "1.20", stop="1.10") for _ in range(2)]
    await gone.cancel()
    await moved.replace(stop="1.15")
    await maker.sell(3, CALL, "1.10")
    await maker.buy(1, CALL, "1.10")
    await gone.expect(cancelled())
    await moved.expect(replaced(StopPx="1.15"))
    assert await exchange.asks(CALL) == [(2, "1.10")]


async def test_parked_orders_in_drill_through(exchange, maker, taker):
    await maker.sell(1, CALL, "1.00")
    await maker.sell(10, CALL, "1.25")
    gone, moved = await taker.buy(5, CALL, "1.40"), await taker.buy(5, CALL, "1.40")
    await gone.expect(filled(1, "1.00"), repriced("1.10"))
    await moved.expect(repriced("1.10"))
    await gone.cancel()
    await moved.replace(price="1.05")
    await exchange.advance(10)
    await gone.expect(cancelled())
    await moved.expect(replaced(Price="1.05"))
    assert (await exchange.bids(CALL), await exchange.asks(CALL)) == ([(5, "1.05")], [(10, "1.25")])


@pytest.mark.parametrize("symbol", [CALL, option("XYZ", "2030-01-18", "call", 100), "ACME"])
async def test_reserve_at_the_open(exchange, maker, taker, symbol):
    await exchange.away(symbol, "0.95", "1.05")
    await exchange.phase(symbol, "queuing")
    orders = (
        await taker.buy(100, symbol, "1.00", display=10),
        await maker.sell(80, symbol, "1.00", display=10),
    )
    await exchange.phase(symbol, "open")
    for order in orders:
        assert sum(size for size, _ in await order.fills()) == 80
    assert (await exchange.bids(symbol), await exchange.asks(symbol)) == ([(10, "1.00")], [])


async def test_restart(tmp_path):
    (tmp_path / "lasalle.toml").write_text('[[port]]\ncomp_id = "*"\ncancel_on_disconnect = "none"\n')
    command = [*LASALLE, "serve", "--config", tmp_path / "lasalle.toml", "--data-dir", tmp_path / "data"]
    with serving(command) as served:
        ports = environment(LASALLE_FIX_PORT=str(served.fix_port), LASALLE_HTTP_PORT=str(served.http_port))
        exchange = Exchange("127.0.0.1", served.fix_port, served.http_port)
        buyer, seller = await exchange.connect("BUYER"), await exchange.connect("SELLER")
        orders = first, second = [await buyer.buy(100, "ACME", "10.00") for _ in range(2)]
        await first.replace(150)  # It loses its place.
        served.process.kill()
    async with exchange:
        for left, size in ((250, 60), (190, 50)):
            with serving(command, env=ports) as served:
                assert await exchange.bids("ACME") == [(left, "10.00")]
                await seller.reconnect()
                orders.append(await seller.sell(size, "ACME", "10.00"))
                await buyer.reconnect()  # Its fills come by resend.
                reports = [report for order in orders for report in await order.reports()]
                served.process.kill()
    assert (await second.fills(), await first.fills()) == ([(60, "10.00"), (40, "10.00")], [(10, "10.00")])
    assert len({(report[17], report[54]) for report in reports}) == len(reports) == 11
    assert len({order.order_id for order in orders}) == 4
