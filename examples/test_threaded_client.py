"""Tests of a threaded client, with the blocking harness: pytest examples/test_threaded_client.py"""

import pytest

from lasalle.testing.blocking import filled, message

from .threaded_client import Trader

pytest_plugins = ["lasalle.testing.blocking"]  # In a project of your own, this line belongs in conftest.py.


@pytest.fixture
def trader(exchange):
    """The client under test. The harness plays the rest of the market."""
    with Trader(exchange.host, exchange.fix_port, "MINE") as trader:
        exchange.wait_for("MINE", message("A"))
        yield trader


def test_partial_fills_add_up_to_a_position(exchange, trader):
    trader.buy(300, "ACME", "10.00")
    exchange.wait_for("MINE", message("D", OrderQty=300, Price="10.00"))
    assert exchange.bids("ACME") == [(300, "10.00")]

    seller = exchange.connect("SELLER")
    seller.sell(100, "ACME", "10.00").expect(filled(100, "10.00"))
    seller.sell(50, "ACME", "9.99").expect(filled(50, "10.00"))

    assert [trader.next_report()[151] for _ in range(3)] == ["300", "200", "150"]  # LeavesQty
    assert trader.position == {"ACME": 150}


def test_a_rejected_order_leaves_no_position(exchange, trader):
    exchange.connect("SELLER").sell(100, "ACME", "10.00")
    exchange.fault("MINE", reject_next=1)
    trader.buy(100, "ACME", "10.00")

    assert trader.next_report()[150] == "8"  # ExecType: rejected
    assert trader.position == {}
