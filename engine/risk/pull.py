"""Cancelling a user's open interest, for a trip or the kill switch.

Orders, quotes, complex orders, stops and auction responses are all orders here. One that is committed to
a running auction cannot be taken from it; whatever the auction leaves of it is cancelled afterwards.
"""

from engine.lifecycle import cancel
from engine.orders import Order, in_time_order
from engine.reactions import Stage, Watcher
from engine.reasons import Why


def pull(orders: list[Order], why: Why, quiet: bool = False) -> int:
    """Returns how many were cancelled at once."""
    count = 0
    for order in in_time_order(orders):
        if order.is_locked:
            watchers = order.market.watchers
            if not any(isinstance(each, _AfterAuction) and each.order is order for each in watchers):
                watchers.append(_AfterAuction(order, why))
        elif order.leaves:
            cancel(order, why, quiet)
            count += 1
    return count


class _AfterAuction(Watcher):
    def __init__(self, order: Order, why: Why) -> None:
        super().__init__(Stage.RISK)
        self.order = order
        self.why = why

    def react(self) -> None:
        order = self.order
        if not order.is_locked:
            order.market.watchers.remove(self)
            if order.leaves:
                cancel(order, self.why)
