"""What SUM and COA share: an ordinary order is shown to the market for a moment, then goes on its way.

Its sender may cancel or cut it meanwhile. Any other change ends the auction, and may start another.
"""

from lasalle.engine.auctions.allocator import Crowd, Terms, gather
from lasalle.engine.auctions.auction import Auction
from lasalle.engine.auctions.view import View
from lasalle.engine.book.prevention import first_conflict, prevent
from lasalle.engine.core.holds import holds_of
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import note
from lasalle.engine.core.pipeline import Cause, Reach
from lasalle.engine.core.working import reach_of, requeue, work
from lasalle.engine.orders import Order
from lasalle.engine.terms.prices import more_aggressive
from lasalle.engine.terms.reasons import Why


class Exposure(Auction):
    def __init__(
        self, kind: int, order: Order, view: View, price: int, period_ns: int, arrives: bool
    ) -> None:
        super().__init__(kind, order, view, price, period_ns)
        self._cause = Cause.RETURN if arrives else Cause.REPRICE

    def reach(self) -> Reach:
        """Its limit, and every rule that bounds an order, still apply."""
        return reach_of(self.order, self.market, self._cause)

    def best_price(self) -> int:
        return more_aggressive(self.side, self.view.best_for_order(), self.market.away(self.side))

    def terms(self) -> Terms:
        """The class's own algorithm."""
        settings = self.market.settings
        return Terms(self.order.quantity, settings.priority_customer, settings.pro_rata)

    def crowds(self, reach: Reach) -> list[Crowd]:
        """The book and the responses together."""
        crowds = gather(self.view, self.responses(), self.best_price(), reach.trade, self.terms())
        barrier = reach.barrier
        if barrier is not None and crowds and crowds[-1].price == reach.trade:
            crowds[-1].orders = [
                each for each in crowds[-1].orders if each.auction_id or not barrier.bars(each)
            ]
        return crowds

    def take(self, crowd: Crowd) -> None:
        order = self.order
        self.clear(crowd)
        while order.leaves:
            shares = crowd.allot(order.leaves)
            clear, own = first_conflict(order, shares)
            self.trade(crowd.price, shares[:clear])
            if own is None:
                return
            prevent(order, own, self.market)

    def release(self, why: Why, trading: bool) -> None:
        order = self.order
        order.stamp = self.market.venue.next_stamp()
        note(order, self.market, why)
        if trading:
            work(order, self.market, self._cause)
        else:
            requeue(order, self.market, why)


def stays_exposed(order: Order, market: Market, cause: int) -> bool:
    """Whether an auction keeps an order that something else would work again."""
    for hold in holds_of(order, market):
        if isinstance(hold, Exposure):
            if cause != Cause.ENTRY:
                return True
            hold.abandon()
    return False
