"""Match trade prevention around periodic auctions (BYX Rule 11.25(e), (e)(1) and (e)(2)).

It applies as orders arrive and as an auction starts, never in the auction's own execution. Between
two orders in the continuous book it is the book's business, and is not repeated here.
"""

from typing import Final

from lasalle.engine.auctions.periodic.continuous import trade_up_to
from lasalle.engine.auctions.periodic.priority import (
    Claim,
    auction_claims,
    auction_limit,
    executable,
    in_priority,
)
from lasalle.engine.book.prevention import identifier, prevent, prevents
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel, note
from lasalle.engine.order_types.pegs import pegged_limit
from lasalle.engine.orders import Order, Routing, in_time_order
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


def own_auction_orders(order: Order, market: Market, marked: Marked) -> list[Claim]:
    """Those of `marked` that the order matches. Their limits decide: the collar may move before the end."""
    return auction_claims(marked.against(order), market, -order.side, auction_limit(order, market))


def before_start(order: Order, market: Market, own: list[Claim], with_continuous: bool) -> None:
    """(e): an auction would start. The newer order's modifier decides, whatever the others' priority."""
    if with_continuous:
        own = _own_in_both_books(order, market, [claim.order for claim in own])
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
    own = own_auction_orders(order, market, marked)
    if not order.periodic:
        if own:
            note(order, market, POSTS_ANYWAY.of(own[0].limit))
    elif own:
        cancel(order, market, OWN_IN_AUCTION.of(own[0].limit))
    else:
        continuous = _own_in_both_books(order, market, [])
        if continuous:
            note(order, market, JOINS_ANYWAY.of(continuous[0].limit))


def despite_minimum(order: Order, market: Market, marked: Marked) -> None:
    """(e)(2), in the continuous book, where an unmet minimum would let the two pass each other by."""
    if order.routing == Routing.POST_ONLY:
        return
    for claim in _own_with_a_minimum(order, market, marked):
        if order.leaves and claim.order.leaves:
            trade_up_to(order, market, claim.limit)
        if order.leaves and claim.order.leaves:
            prevent(order, claim.order, market, DESPITE_MINIMUM)


def _own_with_a_minimum(order: Order, market: Market, marked: Marked) -> list[Claim]:
    """Own orders that it could trade with, if an eligible order's minimum were met. Best price first."""
    side = order.side
    limit = _continuous_limit(order, market)
    if order.periodic:
        levels = market.side(-side).down_to(limit) if order.minimum else []
        own = [each for level in levels for each in level.all_orders() if not each.periodic]
        return [Claim(each, each.leaves, each.price) for each in own if prevents(order, each)]
    # Smaller orders may have pushed such an order behind its limit, but that is the minimum's doing too.
    eligible = in_time_order([each for each in marked.against(order) if each.minimum and each.on_book])
    claims = [Claim(each, each.leaves, _continuous_limit(each, market)) for each in eligible]
    return sorted(executable(claims, limit), key=lambda claim: side * claim.limit)


def _continuous_limit(order: Order, market: Market) -> int:
    limit = pegged_limit(order, market, False)
    return limit if order.iso else less_aggressive(order.side, limit, market.away(-order.side))


def _own_in_both_books(order: Order, market: Market, auction_orders: list[Order]) -> list[Claim]:
    claims = in_priority(market, auction_orders, -order.side, auction_limit(order, market))
    return [claim for claim in claims if prevents(order, claim.order)]
