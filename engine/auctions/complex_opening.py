"""A strategy opens once all its legs have: its queued orders enter the complex book in time order."""

from engine.auctions.opening import NOT_EXECUTED
from engine.core.market import Market
from engine.core.order_life import cancel, lift
from engine.core.pipeline import Cause
from engine.core.working import work
from engine.orders import TimeInForce


def open_strategy(strategy: Market) -> None:
    queued = strategy.orders()
    for order in queued:
        lift(order)
    for order in queued:
        order.reference = strategy.national(-order.side)
        order.locking_price = 0
        work(order, Cause.RETURN)  # not as an entry, which could start a COA
    for order in queued:
        if order.leaves and order.time_in_force == TimeInForce.ON_OPEN:
            cancel(order, NOT_EXECUTED.under(is_option=True).of())
