"""Resting all-or-none and minimum-quantity orders.

Smaller orders pass such an order by. So that it then never trades ahead of them or through them, it
is ranked a tick behind the best displayed contra price, and tries again whenever the market changes.
"""

from typing import Final

from lasalle.engine.core.holds import Hold, find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Cause, Reach, Rule
from lasalle.engine.core.reactions import Stage
from lasalle.engine.core.working import rework
from lasalle.engine.orders import Order, in_time_order
from lasalle.engine.terms.instruments import STRATEGY
from lasalle.engine.terms.prices import is_price
from lasalle.engine.terms.reasons import Reason

NAME: Final = "minimum"

BEHIND_CONTRA: Final = Reason("L", "too little is shown at {$contra} to meet the minimum of {minimum}")


class Minimums(Rule):
    def post(self, order: Order, market: Market, reach: Reach) -> None:
        if not order.minimum:
            return
        contra = market.best(-order.side)
        if is_price(contra):
            why = BEHIND_CONTRA.of(contra * order.orientation, order.minimum)
            reach.rest_at(market.ticks.behind(order.side, contra), why)
        if reach.cause != Cause.STEP and not reach.holds:
            reach.quiet = True
        reach.join(_waiting(market))

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        if hold_name == NAME:
            _waiting(market).add(order)
        return hold_name == NAME


def _waiting(market: Market) -> Hold:
    return find_hold(market, NAME, 0) or WaitingForSize(NAME, market, 0, Stage.PRICES)


class WaitingForSize(Hold):
    def react(self) -> None:
        for order in in_time_order([order for order in self.orders.values() if self._may_move(order)]):
            if order.is_ranked:
                rework([order], self.market, Cause.REPRICE)

    def _may_move(self, order: Order) -> bool:
        """One that rests at its limit with nothing within reach costs no work and no journal entry."""
        if order.price != order.limit or self.market.instrument.kind == STRATEGY:
            return True
        contra = self.market.side(-order.side).levels
        return len(contra) > 0 and order.side * contra[-1].price <= order.side * order.limit
