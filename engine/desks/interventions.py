"""What the exchange's own staff may do to a client's orders. It is Lasalle's own, and cites no rule."""

from typing import Final

from lasalle.engine.commands import ForceCancel
from lasalle.engine.core.holds import is_locked
from lasalle.engine.core.order_life import cancel
from lasalle.engine.desks.listings import Listings
from lasalle.engine.desks.orders import IN_AUCTION
from lasalle.engine.terms.reasons import Reason

FORCED: Final = Reason("A", "cancelled by the exchange's operator").of()
NOT_OPEN: Final = Reason("J", "too late: the order is no longer open").of()


def force_cancel(command: ForceCancel, listings: Listings) -> None:
    """A refusal is the operator's to hear: the order's owner asked for nothing."""
    venue = listings.venue
    order = venue.directory.by_id.get(command.order_id)
    if order is None:
        venue.refuse(NOT_OPEN)
        return
    market = listings.markets[order.symbol]
    if is_locked(order, market):
        venue.refuse(IN_AUCTION)
    else:
        cancel(order, market, FORCED)
