"""A closing-only series: who may open a position there, and that two opening orders never trade."""

from tests.referee.floor import require
from tests.referee.orders import ARRIVING, BOOK, DUE
from tests.referee.rules.rule import Rule
from tests.referee.taking import could_trade

RULE = "closing only"


class ClosingOnly(Rule):
    @staticmethod
    def applies(rules, floor):
        return rules.closing_only

    def must_refuse(self, order):
        if order.cross is not None:
            return RULE if any(map(order.opens_with, order.cross.contras)) else None
        takes_only = order.time_in_force == "ioc" and not order.routes
        may_open = order.capacity == "M" and (order.post_only or takes_only)
        return RULE if order.opens_in and not order.market.legs and not may_open else None

    def trading(self, trade):
        for other in trade.makers or [trade.contra]:
            require(not trade.order.opens_with(other), RULE, "two opening orders trade", trade.order, other)

    def grounds(self, event):
        """The manual: the taker has what else is at that price, and is then cancelled."""
        order, side = event.order, event.order.side
        if event.claim[0] == "c" and order.place in (ARRIVING, BOOK) and not could_trade(order, order.reach):
            offers = [each for each in order.market.orders[-side] if each.place in (BOOK, DUE)]
            if any(order.opens_with(each) and side * each.price <= side * order.furthest for each in offers):
                yield RULE
