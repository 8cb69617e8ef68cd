"""A complex order takes its legs' best prices, in ratio, when it can. See docs/rules/complex-orders.md."""

from tests.referee.floor import require
from tests.referee.orders import BOOK
from tests.referee.rules.rule import Rule
from tests.referee.taking import could_leg


class Legging(Rule):
    @staticmethod
    def applies(rules, floor):
        return any(market.legs for market in floor.markets.values())

    def trading(self, trade):
        order = trade.order
        if trade.makers:
            require(order.may_leg, "5.33(g)", "an order legs that may not", order)
            for maker, (*_, price) in zip(trade.makers, trade.legs, strict=True):
                require(maker.place is BOOK and maker.price == price, "5.33(g)", "a leg is mispriced", maker)

    def grounds(self, event):
        """An order that would leg into its firm's own is cancelled."""
        order = event.order
        if order.market.legs and order.prevention and order.may_leg:
            tops = order.market.sides(-order.side)
            if any(order.is_own(each) for leg, side in tops for each in leg.book(side)):
                yield "11.9(f)"

    def at_rest(self, market):
        for order in market.open_orders() if market.legs and market.phase == "open" else ():
            if order.place is BOOK and order.waits_until <= self.floor.now:
                require(not could_leg(order, order.reach), "5.33(i)", "an order that can leg rests", order)
