"""The Step-Up Mechanism (Cboe Rule 5.35): before an order goes to a better price away, anyone may match it.

Whatever matches the NBBO trades at once. Worse responses are held to the end, when the balance takes the
best of them, the book and the away market.
"""

from typing import Final

from lasalle.engine.auctions.auction import auctions_in
from lasalle.engine.auctions.citations import Cited
from lasalle.engine.auctions.exposure import Exposure, stays_exposed
from lasalle.engine.auctions.view import View
from lasalle.engine.book.matching import route
from lasalle.engine.book.prevention import prevent, prevents
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import trade
from lasalle.engine.core.pipeline import Cause, Reach, Rule, pipeline_of
from lasalle.engine.events import CONTINUOUS, AuctionType
from lasalle.engine.orders import Order, Routing
from lasalle.engine.settings import SumSettings
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import UNBOUNDED

FADED: Final = Cited("N", "the SUM ended early, as the NBBO left {$price}", "")


class StepUp(Rule):
    def __init__(self, settings: SumSettings) -> None:
        self.period_ns = settings.period_ns

    def expose(self, order: Order, market: Market, reach: Reach) -> bool:
        if not order.exposed or order.minimum or reach.cause not in (Cause.ENTRY, Cause.STEP, Cause.OPENING):
            return False
        view = View(market, order.side, market.ticks)
        away = market.away(-order.side)
        auction = StepUpAuction(
            AuctionType.SUM, order, view, away, self.period_ns, reach.cause == Cause.ENTRY
        )
        # An order keeps its place in a drill-through, but does not start one until it rests.
        auction.start(True, [hold for hold in reach.holds or [] if order.id in hold.orders])
        return True

    def divert(self, order: Order, market: Market, cause: int) -> bool:
        if not market.watchers:
            return False
        if stays_exposed(order, market, cause):
            return True
        enters = cause == Cause.ENTRY or cause == Cause.OPENING
        if enters and market.phase == Phase.OPEN and order.routing != Routing.POST_ONLY:
            for auction in auctions_in(market):
                if isinstance(auction, StepUpAuction) and auction.side != order.side and order.leaves:
                    auction.meet(order)
        return not order.leaves


class StepUpAuction(Exposure):
    _nearest: int = UNBOUNDED  # the best response's price, times the order's side

    def add(self, order: Order) -> None:
        super().add(order)
        if order.side != self.side:
            self._nearest = min(self._nearest, self.side * order.price)

    def meet(self, incoming: Order) -> None:
        """An unrelated order trades with the exposed one at the NBBO."""
        order = self.order
        side = self.side
        price = self.market.national(-side)
        size = min(incoming.leaves, order.leaves)
        lowest = max(side * incoming.limit, side * self.best_price())
        if not self.has_order() or size < incoming.minimum or not lowest <= side * price <= side * self.price:
            return
        rules = pipeline_of(self.market)
        if not rules.allows_in_auction(incoming, self.market, price):
            return
        if not rules.may_meet(incoming, order, self.market, price):
            return
        if prevents(incoming, order):
            prevent(incoming, order, self.market)
        else:
            trade(
                incoming, order, self.market, price, size, self.execution("an unrelated order, at the NBBO")
            )

    def react(self) -> None:
        side = self.side
        if self.has_order() and side * self.market.away(-side) > side * self.price:
            self.finish(FADED.under(self.kind).of(self.price))
            return
        levels = self.market.side(-side).levels
        nearest = min(self._nearest, side * levels[-1].price) if levels else self._nearest
        if self.has_order() and nearest <= side * self.market.away(-side):
            self._take_best(False)
        super().react()

    def allocate(self) -> None:
        self._take_best(True)

    def _take_best(self, may_route: bool) -> None:
        order = self.order
        market = self.market
        side = self.side
        reach = self.reach()
        for crowd in self.crowds(reach):
            if order.leaves and side * market.away(-side) < side * crowd.price:
                if not (may_route and order.routes and reach.leaves_home):
                    return
                route(order, market, CONTINUOUS)
            self.take(crowd)
