"""On BZX Options a post-only order may join the away price at which slid orders are ranked unseen.

They give way: they work a penny behind it for as long as a post-only order rests there and the away price
stays.
"""

from typing import Final

from lasalle.engine.core.holds import Hold, find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import lift
from lasalle.engine.core.pipeline import Cause, Reach, Rule
from lasalle.engine.core.reactions import Stage
from lasalle.engine.core.working import rework
from lasalle.engine.orders import Order, Routing
from lasalle.engine.terms.prices import PENNY
from lasalle.engine.terms.reasons import Reason

NAME: Final = "gives way"

GIVES_WAY: Final = Reason("L", "ranked at {$price}, behind a post-only order at its locking price {$contra}")


class PostOnlyMeetsSlid(Rule):
    """Runs before price adjust, which then finds nothing in the post-only order's way."""

    def post(self, order: Order, market: Market, reach: Reach) -> None:
        side = order.side
        if order.routing != Routing.POST_ONLY or order.hidden or reach.rest != market.away(side):
            return
        level = market.side(-side).best_firm()
        if level is None or level.price != reach.rest or level.shown or level.hidden is not None:
            return
        hold = _giving_way(market, -side)
        for slid in level.orders():
            lift(slid, market)
            hold.add(slid)
        market.venue.reactions.queue(hold)

    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        side = order.side
        if NAME not in order.held_by or reach.cause in (Cause.ENTRY, Cause.OPENING):
            return
        away = market.away(-side)
        if _is_joined(market, -side) and reach.covers(away):
            price = away - side * PENNY
            reach.stop_at(price, GIVES_WAY.of(price, away))
            reach.slid = not market.ticks.allows(price)
            reach.is_held_short = True
            reach.join(_giving_way(market, side))

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        if hold_name == NAME:
            _giving_way(market, order.side).add(order)
        return hold_name == NAME


def _is_joined(market: Market, side: int) -> bool:
    """Whether a post-only order is displayed at the away price, and nothing here is better."""
    level = market.side(side).best_firm()
    if level is None or level.price != market.away(side):
        return False
    return any(order.routing == Routing.POST_ONLY for order in level.orders())


def _giving_way(market: Market, side: int) -> Hold:
    return find_hold(market, NAME, side) or GivingWay(NAME, market, side, Stage.PRICES)


class GivingWay(Hold):
    def react(self) -> None:
        market = self.market
        side = self.side
        stays = _is_joined(market, -side)
        price = market.away(-side) - side * PENNY
        moving = [each for each in self.members() if not (stays and each.is_ranked and each.price == price)]
        rework(moving, market, Cause.REPRICE)
