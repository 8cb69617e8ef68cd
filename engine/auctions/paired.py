"""What AIM and SAM share: an agency order, stopped by contra orders that came with it."""

from lasalle.engine.auctions.allocator import Crowd, Grant, Terms, gather
from lasalle.engine.auctions.auction import Auction
from lasalle.engine.auctions.view import View
from lasalle.engine.book.allocation import Share, pro_rata
from lasalle.engine.commands import Cross, Sweep
from lasalle.engine.core.market import Market
from lasalle.engine.events import Counterparty, Execution
from lasalle.engine.orders import Order
from lasalle.engine.terms.instruments import STRATEGY
from lasalle.engine.terms.prices import less_aggressive, more_aggressive, no_price


class PairedAuction(Auction):
    def __init__(self, kind: int, cross: Cross, view: View, stop: int, period_ns: int) -> None:
        super().__init__(kind, cross.agency, view, stop, period_ns)
        self.contras = cross.contras
        self._began = view.market.venue.stamp
        self.terms = Terms(cross.agency.quantity)
        # No execution is better than the order's own side of the Initial NBBO.
        self._initial = no_price(view.side) if cross.sweep == Sweep.AIM_ISO else view.quoted(view.side)

    def note_priority_orders(self) -> None:
        """Whoever shows size at the other side of the Initial NBBO."""
        market = self.market
        level = market.side(-self.side).level(market.national(-self.side))
        if level is not None and market.instrument.kind != STRATEGY:
            priority = self.terms.priority
            for order in level.orders():
                if not order.is_customer:
                    priority[order.efid] = priority.get(order.efid, 0) + order.shown

    def describe(self, execution: Execution, contra: Order) -> None:
        execution.agency = self.order
        execution.tells_agency = self.market.settings.cross_exclusion
        # A size cut renews only an order's age; a refill or a re-price, only its stamp.
        since = contra.stamp if contra.triggered else min(contra.stamp, contra.age)
        if contra in self.contras:
            execution.counterparty = Counterparty.INITIATOR
        else:
            execution.counterparty = Counterparty.RESTING if since <= self._began else Counterparty.NEWCOMER

    def locks(self, order: Order) -> bool:
        return order is self.order or order in self.contras

    def is_ended_by(self, order: Order, market: Market, price: int, display_price: int) -> bool:
        if market is not self.market:
            return not order.hidden and self.view.is_squeezed_by(
                order, market, display_price, self.price, True
            )
        through = self.side * (price - self.price)
        return order.side == self.side and (through > 0 or (through == 0 and order.is_customer))

    def crowds(self) -> list[Crowd]:
        """The competing interest, best first. The last is at the stop price, even if it is empty."""
        side = self.side
        view = self.view
        best = less_aggressive(side, more_aggressive(side, view.best_for_order(), self._initial), self.price)
        gathered = gather(view, self.responses(), best, self.price, self.terms)
        crowds = [crowd for crowd in gathered if view.can_trade_at(crowd.price)]
        for crowd in crowds:
            self.clear(crowd)
        if not (crowds and crowds[-1].price == self.price) and view.can_trade_at(self.price):
            crowds.append(Crowd(self.price, [], self.terms))
        return crowds

    def for_contras(self, size: int, standing: str) -> list[Share]:
        """Several contra parties share in proportion to what each has left."""
        claims = [Share(contra, contra.leaves) for contra in self.contras]
        return [Grant(share.order, share.size, standing) for share in pro_rata(claims, size)]
