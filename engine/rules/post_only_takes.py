"""On BZX Options an arriving post-only order takes any price that gains it more than the rebate would."""

from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Cause, Reach, Rule
from lasalle.engine.orders import Order, Routing
from lasalle.engine.rules import quote_protection
from lasalle.engine.terms.prices import less_aggressive


class PostOnlyTakes(Rule):
    """Runs before the rules that bar a taker from certain orders, so that they bar this one too."""

    def __init__(self, rebate: int) -> None:
        self.rebate = rebate

    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        if order.routing != Routing.POST_ONLY:
            return
        # One that waits for a quote protection timer is still arriving.
        if reach.cause in (Cause.ENTRY, Cause.RELEASE) or quote_protection.NAME in order.held_by:
            side = order.side
            reach.takes = True
            reach.leaves_home = False
            reach.trade = less_aggressive(side, reach.trade, order.limit - side * (self.rebate + 1))
