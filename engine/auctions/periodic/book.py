"""A market's auction orders, and the start of an auction (BYX Rule 11.25(b), (c)).

Auction-only orders wait here, off the continuous book. Eligible orders are here and on the continuous
book too, except that an auction sets them aside until it is over.
"""

from typing import Final

from lasalle.engine.auctions.periodic import prevention
from lasalle.engine.auctions.periodic.auction import AUCTION, PeriodicAuction
from lasalle.engine.auctions.periodic.collar import Collar
from lasalle.engine.auctions.periodic.continuous import trade_up_to
from lasalle.engine.auctions.periodic.pricing import call_auction_orders, call_both_books
from lasalle.engine.auctions.periodic.priority import BOOK, auction_limit
from lasalle.engine.core.holds import Hold, find_hold, hold_only_in
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import lift
from lasalle.engine.core.pipeline import Cause
from lasalle.engine.core.reactions import Stage
from lasalle.engine.core.working import work
from lasalle.engine.order_types.pegs import pegged_limit
from lasalle.engine.orders import Order, Periodic, in_time_order
from lasalle.engine.terms.prices import BUY, SELL, no_price

_UNSEEN: Final = (0, 0)


class AuctionBook(Hold):
    def __init__(self, market: Market, period_ns: int) -> None:
        super().__init__(BOOK, market, 0, Stage.AUCTIONS)
        self._period_ns = period_ns
        self.marked = prevention.Marked()
        # No limit is more aggressive than these. They lag when an order leaves.
        self._bid = no_price(BUY)
        self._offer = no_price(SELL)
        self._pegs: set[int] = set()
        self._priced_at: tuple[int, int] = _UNSEEN  # the NBBO that they hold for, if there are pegs
        self._aside: dict[int, Order] = {}
        self._arrivals: set[int] = set()

    def enter(self, order: Order, arrives: bool) -> None:
        """Take a new order, or the new terms of one that is here."""
        self.add(order)
        self._widen(order.side, auction_limit(order, self.market))
        if order.prevention:
            self.marked.add(order)
        if order.peg:
            self._pegs.add(order.id)
            if self._priced_at != self._nbbo():
                self._priced_at = _UNSEEN
        if arrives:
            self._arrivals.add(order.id)
        self.market.venue.reactions.queue(self)

    def dropped(self, order: Order) -> None:
        if order.prevention:
            self.marked.discard(order)
        self._aside.pop(order.id, None)
        self._pegs.discard(order.id)
        self._arrivals.discard(order.id)
        super().dropped(order)

    def set_aside(self, order: Order) -> None:
        """Keep an eligible order out of continuous trading until the market is open with no auction."""
        lift(order, self.market)
        order.on_book = False
        hold_only_in(order, self.market, [self])
        self.market.venue.touch(order)
        self._aside[order.id] = order

    def stop_waiting(self, order: Order) -> None:
        """An eligible order is about to be worked in the continuous book."""
        self._aside.pop(order.id, None)

    def react(self) -> None:
        """A step that changes the market queues this again, so that pegs move before the next step."""
        if find_hold(self.market, AUCTION, 0) is not None:
            return
        # Orders that return trade with the continuous book first, as they would on arrival.
        for order in self._returning():
            if order.leaves:
                trade_up_to(order, self.market, pegged_limit(order, self.market, False))
        if self.queued:
            return
        if self._may_match():
            self._consider(Collar(self.market))
        self._arrivals.clear()
        if not self.queued:
            self._restore_eligible()

    def _may_match(self) -> bool:
        return self._bid >= self._offer or self._pegs_moved()

    def _consider(self, collar: Collar) -> None:
        contenders = self._contenders(collar)
        self._prevent(contenders, contenders, collar)
        if not contenders or self.queued or not self._would_trade(contenders, collar):
            return
        self._prevent(self.members(), [], collar)  # Those outside the collar may come into it before the end.
        if not self.queued:
            for order in self.members():
                if order.periodic == Periodic.AUCTION_ELIGIBLE:
                    self.set_aside(order)
            PeriodicAuction(self.market).start(contenders, self._period_ns)

    def _contenders(self, collar: Collar) -> list[Order]:
        """The orders that match another inside the collar, minimums aside, oldest first."""
        if not self._pegs_moved() and not collar.joins(BUY, self._bid, self._offer):
            return []
        limits = [(order, auction_limit(order, self.market)) for order in self.orders.values()]
        self._bid = no_price(BUY)
        self._offer = no_price(SELL)
        self._priced_at = self._nbbo()
        for order, limit in limits:
            self._widen(order.side, limit)
        contra = {BUY: self._offer, SELL: self._bid}
        return in_time_order([o for o, limit in limits if collar.joins(o.side, limit, contra[o.side])])

    def _prevent(self, orders: list[Order], contenders: list[Order], collar: Collar) -> None:
        """Of two that the market's move brought together, the newer counts as the one that arrives."""
        older = prevention.Marked()
        for order in sorted([order for order in orders if order.prevention], key=lambda order: order.age):
            if order.leaves:
                own = prevention.own_auction_orders(order, self.market, older)
                # (e)(2): its own minimum, met or not, makes no difference.
                arrives = order.id in self._arrivals and bool(contenders)
                starts = arrives and (bool(own) or order.minimum > 0 or self._would_trade(contenders, collar))
                prevention.before_start(order, self.market, own, starts)
                older.add(order)

    def _would_trade(self, contenders: list[Order], collar: Collar) -> bool:
        """Both books are called too, or one that spoils a minimum would have empty auctions run for ever."""
        orders = [order for order in contenders if order.leaves]
        if not call_auction_orders(orders, self.market, collar).volume:
            return False
        return call_both_books(self.market, list(self.orders.values()), collar).volume > 0

    def _restore_eligible(self) -> None:
        for order in self._returning():
            if order.leaves:
                order.on_book = True  # it never gave up its place, so it keeps its time priority
                work(order, self.market, Cause.RETURN)
                self.market.stir()  # It returns with no report, yet it may complete another order's minimum.

    def _returning(self) -> list[Order]:
        return in_time_order(list(self._aside.values())) if self._aside else []

    def _widen(self, side: int, limit: int) -> None:
        if side == BUY:
            self._bid = max(self._bid, limit)
        else:
            self._offer = min(self._offer, limit)

    def _pegs_moved(self) -> bool:
        return bool(self._pegs) and self._priced_at != self._nbbo()

    def _nbbo(self) -> tuple[int, int]:
        return self.market.national(BUY), self.market.national(SELL)
