"""A closing-only series: who may open a position there, and that two opening orders never trade."""

from tests.referee.floor import require
from tests.referee.orders import ARRIVING, BOOK, DUE
from tests.referee.prices import tighter
from tests.referee.rules.rule import Rule
from tests.referee.taking import could_trade

RULE = "closing only"


class ClosingOnly(Rule):
    @staticmethod
    def applies(rules, floor):
        return rules.closing_only

    def must_refuse(self, order):
        if order.cross is not None and any(map(order.opens_with, order.cross.contras)):
            return RULE
        if order.cross is not None or order.market.legs:
            parties = [order.cross.agency, *order.cross.contras] if order.cross else [order]
            if order.age or not any(each.opens_in and each.capacity != "M" for each in parties):
                return None
            return self.floor.breaks(
                order.market.rules.closing_only_terms, order.port, "closing_only_terms", False
            )
        takes_only = order.time_in_force == "ioc" and not order.routes
        may_open = order.capacity == "M" and (order.post_only or takes_only)
        return RULE if order.opens_in and not may_open else None

    def trading(self, trade):
        for other in trade.makers or [trade.contra]:
            require(not trade.order.opens_with(other), RULE, "two opening orders trade", trade.order, other)

    def grounds(self, event):
        """The manual: the taker has what else is at that price, and is then cancelled."""
        order, side = event.order, event.order.side
        if event.claim[0] == "c" and order.place in (ARRIVING, BOOK):
            offers = [each for each in order.market.orders[-side] if each.place in (BOOK, DUE)]
            prices = [each.price for each in offers if order.opens_with(each)]
            for price in (price for price in prices if side * price <= side * order.furthest):
                if not could_trade(order, tighter(side, price, order.reach)):
                    yield RULE
