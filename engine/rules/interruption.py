"""What a halt or the close does to an order that a drill-through or a quote timer was holding back."""

from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel
from lasalle.engine.core.working import requeue
from lasalle.engine.events import OrderEvent, Step
from lasalle.engine.orders import Order
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.reasons import Why


def stand_down(order: Order, market: Market, why: Why) -> None:
    """It follows its time in force: cancelled, or queued for the next opening on its own terms."""
    if market.phase == Phase.CLOSED and not order.is_overnight:
        cancel(order, market, why)
        return
    requeue(order, market, why)
    if order.leaves and not order.on_book and order.price != order.limit:
        # A market order queues unseen, so its sender is told that its working price has gone.
        order.price = order.display_price = order.limit
        market.report(OrderEvent(Step.REPRICED, order, why))
