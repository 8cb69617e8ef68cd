"""Cancelling a user's open interest, for a trip or the kill switch.

Orders, quotes, complex orders, stops and auction responses are all orders here. The parties to a running
AIM or SAM are spared: the customer is owed its stop price, and nothing of them outlasts the auction.
"""

from lasalle.engine.core.holds import is_locked
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel
from lasalle.engine.orders import Order, in_time_order
from lasalle.engine.terms.reasons import Why


def pull(orders: list[Order], markets: dict[str, Market], why: Why, quiet: bool = False) -> int:
    """Returns how many were cancelled."""
    count = 0
    for order in in_time_order(orders):
        market = markets[order.symbol]
        if order.leaves and not is_locked(order, market):
            cancel(order, market, why, quiet)
            count += 1
    return count
