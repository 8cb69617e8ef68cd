"""Integration tests with the awaited harness: pytest examples/test_trading.py"""

import pytest

from lasalle.testing import cancelled, filled, message, option, repriced

from .asyncio_client import Session

pytest_plugins = ["lasalle.testing"]  # In a project of your own, this line belongs in conftest.py.
pytestmark = pytest.mark.asyncio

CALL = option("XYZ", "2030-06-21", "call", 100)


@pytest.mark.exchange({"class": [{"symbol": "XYZ", "profile": "bzx", "drill_through": {"buffer": "0.05"}}]})
async def test_a_buy_drills_through_one_buffer_a_second(exchange):
    maker, taker = await exchange.connect("MAKER"), await exchange.connect("TAKER")
    await maker.sell(10, CALL, "1.00")
    await maker.sell(10, CALL, "1.10")

    order = await taker.buy(30, CALL, "1.40")
    await order.expect(filled(10, "1.00"), repriced("1.05", rule="21.17(d)"))
    await exchange.advance(s=1)
    await order.expect(filled(10, "1.10"), repriced("1.10"))
    await order.cancel()
    await order.expect(cancelled(CumQty=20))


async def test_a_client_of_your_own(exchange):
    """The client under test is the one in asyncio_client.py; the harness plays the rest of the market."""
    maker = await exchange.connect("MAKER")
    offer = await maker.sell(10, CALL, "1.05")

    mine = await Session.log_on("MINE", exchange.fix_port)
    await mine.order(side="1", size=4, price="1.10")

    await exchange.wait_for("MINE", message("D", OrderQty=4, Price="1.10"))
    await offer.expect(filled(4, "1.05", LeavesQty=6))
    await mine.log_out()
