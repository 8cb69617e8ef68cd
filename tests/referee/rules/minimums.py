"""An all-or-none or minimum-quantity order trades at least its minimum, and never through a displayed price.

It is ranked a tick under the best displayed offer, and follows that offer with no report.
"""

from tests.referee.floor import require
from tests.referee.orders import BOOK
from tests.referee.prices import NONE, exists, tighter
from tests.referee.protection import meets_protected_quote, waiting_price
from tests.referee.rules.rule import Rule


class Minimums(Rule):
    def __init__(self, floor):
        super().__init__(floor)
        self._orders = []
        self._owed = {}  # by order: what it must yet trade in this instant, having begun

    def accepted(self, order):
        if order.minimum and not order.peg and not order.is_immediate:
            self._orders.append(order)
            order.prices = {order.price}

    def leaving(self, order):
        if order in self._orders:
            self._orders.remove(order)

    def instant_begins(self, act):
        for order in self._orders:
            order.prices = {order.price}

    def nbbo_moved(self, market):
        for order in self._orders:
            if order.market is market and order.place is BOOK and market.phase == "open":
                order.prices |= {order.price, rank_of(order, order.furthest)}
                order.move_unseen(rank_of(order, order.reach))

    def trading(self, trade):
        for order in (trade.order, trade.contra):
            if order is not None and (order.minimum or order in self._owed):
                self._owed[order] = self._owed.get(order, order.minimum) - trade.size

    def at_rest(self, market):
        if self._owed:
            for order, size in self._owed.items():
                require(size <= 0, "minimum", "an order trades less than its minimum", order)
            self._owed = {}


def rank_of(order, reach):
    market, side = order.market, order.side
    if not exists(reach) and order.waits_until <= market.floor.now:
        return reach
    bounds = [reach]
    if order.periodic != "only":
        bounds += [
            side * NONE if order.iso else market.away[-side],
            market.ticks.behind(side, market.best(-side)),
        ]
    if market.legs:
        bounds.append(market.within_legs(side))
    if order.waits_until > market.floor.now and meets_protected_quote(order):
        bounds.append(waiting_price(order))
    return tighter(side, *bounds)
