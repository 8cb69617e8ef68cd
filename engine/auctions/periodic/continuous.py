"""An auction-eligible order in the continuous book (BYX Rule 11.25(b)).

It is a hidden order there, except that it passes over its own kind: those two start an auction.
"""

from typing import Final

from lasalle.engine.book.matching import execute
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Barrier, Cause, Reach
from lasalle.engine.orders import Order, Periodic


class _AuctionOrders(Barrier):
    def stands_at(self, price: int, furthest: int) -> bool:
        return True

    def bars(self, resting: Order) -> bool:
        return resting.periodic != Periodic.NO


AUCTION_ORDERS: Final = _AuctionOrders()


def trade_up_to(order: Order, market: Market, price: int) -> None:
    """Trade an order that is not on a level with our continuous book, no further than `price`."""
    reach = Reach(order, Cause.REPRICE)
    reach.trade = price
    reach.leaves_home = False
    if order.periodic:
        reach.barrier = AUCTION_ORDERS
    execute(order, market, reach)
