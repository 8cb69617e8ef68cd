"""A stop is elected by a later trade at its price or above, or by the NBB there. Nothing reports it."""

from tests.referee.floor import require
from tests.referee.orders import AUCTION, DORMANT, DUE
from tests.referee.rules.rule import Rule


class Stops(Rule):
    def __init__(self, floor):
        super().__init__(floor)
        self._dormant = []

    def accepted(self, order):
        if order.place is DORMANT and order.stop is not None:
            self._dormant.append(order)
            self.nbbo_moved(order.market)

    def leaving(self, order):
        if order in self._dormant:
            self._dormant.remove(order)

    def trading(self, trade):
        if self._dormant:
            prints = [(market, price) for market, _, _, price in trade.legs if trade.makers]
            for market, price in prints or [(trade.order.market, trade.price)]:
                self._elect(market, price, price)

    def routing(self, fill):
        self._elect(fill.order.market, fill.price, fill.price)

    def nbbo_moved(self, market):
        """In options. An NBB that other orders go on to move within the instant elects nothing."""
        if self._dormant and market.phase == "open" and not market.legs and not market.rules.is_equity:
            upcoming = self.floor.upcoming
            order = upcoming[0].order if upcoming else None
            is_settled = order is None or order.market is not market or order.place in (DORMANT, AUCTION)
            # A stop's first report may be of the order that match prevention cancels for it.
            is_settled = is_settled or (upcoming[0].claim[0] == "V" and any(map(order.is_own, self._dormant)))
            if is_settled or (order.place is DUE and order.stop is not None) or market.is_closing:
                self._elect(market, *market.seen[-1])

    def _elect(self, market, for_buys, for_sells):
        floor = self.floor
        elected = [
            stop
            for stop in self._dormant
            if stop.market is market
            and stop.side * (for_buys if stop.side > 0 else for_sells) >= stop.side * stop.stop
        ]
        if elected:
            self._dormant = [stop for stop in self._dormant if stop not in elected]
            floor.make_due(elected)
            for stop in elected:
                stop.markets_met, stop.elected_at, stop.is_elected = [], len(market.seen) - 1, True

    def arrives(self, order):
        """21.17(d)(4): stops that one trade or NBBO elects share the NBBO of the first one's election."""
        if order.stop is None or order.is_leftover or order.has_entered or order is self.floor.replaced:
            return
        together = [
            each
            for each in self.floor.due
            if each.place is DUE and (each.due_since, each.side) == (order.due_since, order.side)
        ]
        for stop in [order, *together]:
            stop.markets_met = stop.markets_met or order.market.seen[order.elected_at :]
        if self.floor.next_report(order):
            for stop in together:
                is_passed = stop.stamp < order.stamp and stop.is_market and not stop.is_locked_out
                require(not is_passed, "21.17(d)(4)", "stops enter out of their order of entry", order, stop)
