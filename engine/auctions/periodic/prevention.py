"""Match trade prevention around periodic auctions (BYX Rule 11.25(e), (e)(1) and (e)(2)).

It applies as orders arrive and as an auction starts, never in the auction's own execution. Between
two orders in the continuous book it is the book's business, and is not repeated here.
"""

from typing import Final

from lasalle.engine.auctions.periodic.collar import Collar
from lasalle.engine.auctions.periodic.continuous import trade_up_to
from lasalle.engine.auctions.periodic.priority import Claim, auction_claims, auction_limit, in_priority
from lasalle.engine.book.prevention import identifier, prevent, prevents
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel, note
from lasalle.engine.order_types.pegs import pegged_limit
from lasalle.engine.orders import Order, Routing
from lasalle.engine.terms.prices import less_aggressive
from lasalle.engine.terms.reasons import Reason

_PREVENTED: Final = "modifier {modifier} prevented a match of {size} at {$price} with {other}"

AT_START: Final = Reason("V", _PREVENTED + " as an auction would start", "11.25(e)")
DESPITE_MINIMUM: Final = Reason("V", _PREVENTED + ", whatever the minimum quantity", "11.25(e)(2)")
OWN_IN_AUCTION: Final = Reason(
    "V", "it matches an order at {$price} with the same identifier in the running auction", "11.25(e)(1)(B)"
)
JOINS_ANYWAY: Final = Reason(
    "V", "prevention is bypassed: it may trade with its own continuous order at {$price}", "11.25(e)(1)(A)"
)
POSTS_ANYWAY: Final = Reason(
    "V", "prevention is bypassed: it may trade with its own auction order at {$price}", "11.25(e)(1)(C)"
)


class Marked:
    """Auction orders that have a modifier, by side and Unique Identifier."""

    def __init__(self) -> None:
        self._orders: dict[tuple[int, str], dict[int, Order]] = {}

    def add(self, order: Order) -> None:
        self._orders.setdefault((order.side, identifier(order)), {})[order.id] = order

    def discard(self, order: Order) -> None:
        key = (order.side, identifier(order))
        orders = self._orders.get(key)
        if orders is not None and orders.pop(order.id, None) is not None and not orders:
            del self._orders[key]

    def against(self, order: Order) -> list[Order]:
        """The open ones that `order` must not trade with."""
        orders = self._orders.get((-order.side, identifier(order)), {})
        return [other for other in orders.values() if other.leaves and prevents(order, other)]


def own_auction_orders(order: Order, market: Market, marked: Marked, collar: Collar) -> list[Claim]:
    """Those of `marked` that the order would match in an auction, and must not."""
    return _matched(
        order,
        market,
        auction_claims(marked.against(order), market, -order.side, auction_limit(order, market)),
        collar,
    )


def before_start(
    order: Order, market: Market, own: list[Claim], collar: Collar, with_continuous: bool
) -> None:
    """(e): the order would start an auction. Its modifier decides, whatever the others' priority."""
    if with_continuous:
        own = _own_in_both_books(order, market, [claim.order for claim in own], collar)
    for claim in own:
        resting = claim.order
        if order.leaves and resting.leaves:
            if not resting.is_ranked:
                resting.price = claim.limit  # a waiting peg is priced only when it matters
                market.venue.touch(resting)
            has_minimum = (order.minimum > 0) or (resting.periodic > 0 and resting.minimum > 0)
            prevent(order, resting, market, DESPITE_MINIMUM if has_minimum else AT_START)


def during_auction(order: Order, market: Market, marked: Marked) -> None:
    """(e)(1): an order arrives while an auction is running."""
    collar = Collar(market)
    own = own_auction_orders(order, market, marked, collar)
    if not order.periodic:
        if own:
            note(order, market, POSTS_ANYWAY.of(own[0].limit))
    elif own:
        cancel(order, market, OWN_IN_AUCTION.of(own[0].limit))
    else:
        continuous = _own_in_both_books(order, market, [], collar)
        if continuous:
            note(order, market, JOINS_ANYWAY.of(continuous[0].limit))


def despite_minimum(order: Order, market: Market, marked: Marked) -> None:
    """(e)(2), in the continuous book, where an unmet minimum would let the two pass each other by."""
    if order.routing == Routing.POST_ONLY:
        return
    if order.periodic:
        if not order.minimum:
            return
    elif not any(other.minimum for other in marked.against(order)):
        return
    contra = market.side(-order.side)
    limit = pegged_limit(order, market, False)
    for level in contra.down_to(limit if order.iso else less_aggressive(order.side, limit, contra.away)):
        for resting in level.all_orders():
            covered = not resting.periodic if order.periodic else resting.periodic > 0 and resting.minimum > 0
            if covered and resting.leaves and prevents(order, resting):
                trade_up_to(order, market, level.price)
                if order.leaves and resting.leaves:
                    prevent(order, resting, market, DESPITE_MINIMUM)
                if not order.leaves:
                    return


def _own_in_both_books(
    order: Order, market: Market, auction_orders: list[Order], collar: Collar
) -> list[Claim]:
    claims = in_priority(market, auction_orders, -order.side, auction_limit(order, market))
    return _matched(order, market, [claim for claim in claims if prevents(order, claim.order)], collar)


def _matched(order: Order, market: Market, claims: list[Claim], collar: Collar) -> list[Claim]:
    """A crossed NBBO leaves no collar, but may clear before the end: then the limits alone decide."""
    limit = auction_limit(order, market)
    return [claim for claim in claims if collar.is_crossed or collar.joins(order.side, limit, claim.limit)]
