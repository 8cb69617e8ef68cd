"""Who takes part in a periodic auction, and in what order they execute (BYX Rule 11.25(e))."""

from typing import Final

from lasalle.engine.book.allocation import Share
from lasalle.engine.core.holds import find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.order_types.pegs import pegged_limit
from lasalle.engine.orders import Order

BOOK: Final = "periodic_book"  # the hold that has a market's auction orders


class Claim(Share):
    """A size that will trade at `limit` or better. A reserve order makes two."""

    def __init__(self, order: Order, size: int, limit: int) -> None:
        super().__init__(order, size)
        self.limit = limit


def auction_limit(order: Order, market: Market) -> int:
    """An auction order's price now. A locked NBBO bars an `m` peg from continuous trading only."""
    return pegged_limit(order, market, True)


def auction_orders(market: Market) -> list[Order]:
    book = find_hold(market, BOOK, 0)
    return [] if book is None else list(book.orders.values())


def auction_claims(orders: list[Order], market: Market, side: int, price: int) -> list[Claim]:
    """Those of `orders` on one side that would trade at `price`: largest first, then oldest."""
    claims = [
        Claim(order, order.leaves, auction_limit(order, market)) for order in orders if order.side == side
    ]
    return sorted(executable(claims, price), key=_size_then_time)


def in_priority(market: Market, orders: list[Order], side: int, price: int) -> list[Claim]:
    """The continuous book and the auction orders `orders`, as far as `price`, in their three tiers."""
    displayed: list[Claim] = []
    hidden: list[Claim] = []
    for level in market.side(side).down_to(price):
        reserve: list[Claim] = []
        all_or_none: list[Claim] = []
        for order in level.all_orders():
            if order.shown:
                displayed.append(Claim(order, order.shown, level.price))
            if order.leaves > order.shown and not order.periodic:
                rank = all_or_none if order.all_or_none else hidden if order.hidden else reserve
                rank.append(Claim(order, order.leaves - order.shown, level.price))
        hidden += reserve + all_or_none
    return displayed + auction_claims(orders, market, side, price) + hidden


def executable(claims: list[Claim], price: int) -> list[Claim]:
    return [claim for claim in claims if claim.order.side * (claim.limit - price) >= 0]


def _size_then_time(claim: Claim) -> tuple[int, int]:
    return -claim.size, claim.order.stamp
