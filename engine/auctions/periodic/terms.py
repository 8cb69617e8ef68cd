"""What an auction-only or auction-eligible order must be (BYX Rule 11.25(b))."""

from typing import Final

from lasalle.engine.core.market import Market
from lasalle.engine.orders import Order, Peg, Periodic, Routing, TimeInForce
from lasalle.engine.settings import PeriodicAuctionSettings
from lasalle.engine.terms.prices import is_price
from lasalle.engine.terms.reasons import Reason, Why

INVALID: Final = Reason("Z", "{problem}", "11.25(b)")
TOO_SMALL: Final = Reason(
    "Z",
    "an auction order needs {least} shares, not {quantity}, unless the last sale was {$waived} or more",
    "11.25(b)",
)


def check_terms(order: Order, market: Market, settings: PeriodicAuctionSettings) -> Why | None:
    problem = _conflict(order)
    if problem:
        return INVALID.of(problem)
    waived = is_price(market.last_price) and market.last_price >= settings.min_size_waived_from
    if order.quantity < settings.min_size and not waived:
        return TOO_SMALL.of(settings.min_size, order.quantity, settings.min_size_waived_from)
    return None


def _conflict(order: Order) -> str:
    if order.is_market or order.is_stop:
        return "an auction order must be a limit or pegged order"
    if not order.hidden:
        return "an auction order must be marked hidden"
    if order.periodic == Periodic.AUCTION_ELIGIBLE:
        return "an auction-eligible order cannot be IOC or FOK" if order.is_immediate else ""
    if order.time_in_force != TimeInForce.REGULAR_HOURS:
        return "an auction-only order must have the time in force R, regular hours"
    if order.routing == Routing.POST_ONLY:
        return "an auction-only order cannot be post only"
    if order.peg not in (Peg.NONE, Peg.PRIMARY, Peg.MIDPOINT):
        return "an auction-only order can be pegged only to its own side (R) or the midpoint (M)"
    if order.side * order.peg_offset < 0:
        return "an auction-only order cannot have a passive peg offset"
    return ""
