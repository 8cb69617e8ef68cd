"""Match trade prevention (BYX Rule 11.9(f), Cboe Rule 5.6(c)). The newer order's modifier decides."""

from typing import Final

from lasalle.engine.book.allocation import Share
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel, resize
from lasalle.engine.events import OrderEvent, Step
from lasalle.engine.orders import Order
from lasalle.engine.terms.reasons import Reason, Why

CANCEL_NEWEST: Final = "N"
CANCEL_OLDEST: Final = "O"
CANCEL_BOTH: Final = "B"
CANCEL_SMALLEST: Final = "S"
DECREMENT: Final = "D"
DECREMENT_LEAVES: Final = "d"

_EFID_LEVEL: Final = "M"

PREVENTED: Final = Reason("V", "modifier {modifier} prevented a match of {size} at {$price} with {other}")


def prevents(incoming: Order, resting: Order) -> bool:
    one = incoming.prevention
    other = resting.prevention
    if not one or not other or one[1] != other[1]:
        return False
    if len(one) > 2 and len(other) > 2 and one[2] != other[2]:
        return False
    return identifier(incoming) == identifier(resting)


def identifier(order: Order) -> str:
    """The Unique Identifier of an order that has a modifier."""
    return order.efid if order.prevention[1] == _EFID_LEVEL else order.firm


def first_conflict(incoming: Order, shares: list[Share]) -> tuple[int, Order | None]:
    """How many shares can trade before prevention applies, and the order that it applies to."""
    if incoming.prevention:
        clear = 0
        for index, share in enumerate(shares):
            if not share.with_previous:
                clear = index
            if prevents(incoming, share.order):
                return clear, share.order
    return len(shares), None


def survives_whole(incoming: Order, leaves: int, resting: Order) -> bool:
    """Whether an incoming order with `leaves` left would go on untouched."""
    is_newer = incoming.age > resting.age
    modifier = (incoming if is_newer else resting).prevention[0]
    if modifier == CANCEL_SMALLEST:
        return resting.leaves < leaves
    return modifier == (CANCEL_OLDEST if is_newer else CANCEL_NEWEST)


def prevent(incoming: Order, resting: Order, market: Market, reason: Reason = PREVENTED) -> None:
    """Cancel or shrink one order or both. `reason` takes the same numbers as PREVENTED."""
    newer, older = (incoming, resting) if incoming.age > resting.age else (resting, incoming)
    modifier = newer.prevention[0]
    size = min(incoming.leaves, resting.leaves)
    decrements = _decrements(newer)
    by_size = decrements or modifier == CANCEL_SMALLEST
    for order, other, spared_by in ((older, newer, CANCEL_NEWEST), (newer, older, CANCEL_OLDEST)):
        why = reason.of(modifier, size, resting.price * order.orientation, _name(other, order))
        if by_size and order.leaves > size:
            if decrements and _decrements(order):
                _decrement(order, market, size, modifier, why)
            elif decrements:
                # A larger older order that did not agree to be decremented is cancelled too.
                cancel(order, market, why)
        elif modifier != spared_by:
            cancel(order, market, why)


def _name(order: Order, reader: Order) -> str:
    return f"own order {order.cl_ord_id}" if order.firm == reader.firm else "an order of the same EFID"


def _decrements(order: Order) -> bool:
    return order.prevention[0] in (DECREMENT, DECREMENT_LEAVES)


def _decrement(order: Order, market: Market, size: int, modifier: str, why: Why) -> None:
    resize(
        order, market, order.quantity - size if modifier == DECREMENT else order.quantity, order.leaves - size
    )
    market.report(OrderEvent(Step.REDUCED, order, why))
