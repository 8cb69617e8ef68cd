"""A strategy opens once all its legs have: its queued orders enter the complex book in time order."""

from lasalle.engine.auctions.opening import NOT_EXECUTED
from lasalle.engine.core.holds import open_orders
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel, lift
from lasalle.engine.core.pipeline import Cause
from lasalle.engine.core.working import work
from lasalle.engine.orders import TimeInForce


def open_strategy(strategy: Market) -> None:
    queued = open_orders(strategy)
    for order in queued:
        lift(order, strategy)
    for order in queued:
        order.reference = strategy.national(-order.side)
        work(order, strategy, Cause.OPENING)
    for order in queued:
        if order.leaves and order.time_in_force == TimeInForce.ON_OPEN:
            cancel(order, strategy, NOT_EXECUTED.under(is_option=True).of())
