"""Cancelling a user's open interest, for a trip or the kill switch.

Orders, quotes, complex orders, stops and auction responses are all orders here. The parties to a running
AIM or SAM are spared: the customer is owed its stop price, and nothing of them outlasts the auction.
"""

from engine.lifecycle import cancel
from engine.orders import Order, in_time_order
from engine.reasons import Why


def pull(orders: list[Order], why: Why, quiet: bool = False) -> int:
    """Returns how many were open to be cancelled."""
    free = in_time_order([order for order in orders if not order.is_locked])
    for order in free:
        if order.leaves:  # a response goes with the order that it answered
            cancel(order, why, quiet)
    return len(free)
