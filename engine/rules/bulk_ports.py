"""On C1, interest from a bulk port may not take a market maker's resting interest (Cboe Rule 5.32(c))."""

from typing import Final

from lasalle.engine.book.matching import furthest_here
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Reach, Rule
from lasalle.engine.orders import MARKET_MAKER, Order
from lasalle.engine.rules.quote_protection import MARKET_MAKERS
from lasalle.engine.terms.reasons import Reason

MAY_NOT_TAKE: Final = Reason("W", "a bulk port may not take a market maker's interest at {$price}", "5.32(c)")


class BulkPorts(Rule):
    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        if not order.from_bulk_port or order.capacity != MARKET_MAKER or not reach.takes:
            return
        side = order.side
        contra = market.side(-side)
        furthest = furthest_here(order, market, reach)
        level = contra.levels[-1] if contra.levels else None
        while level is not None and side * level.price <= side * furthest:
            barred = any(
                MARKET_MAKERS.bars(resting) and not resting.minimum for resting in level.all_orders()
            )
            if barred and market.can_trade_at(level.price):
                reach.stop_at(level.price, MAY_NOT_TAKE.of(level.price * order.orientation), stays=False)
                reach.barrier = MARKET_MAKERS
                reach.leaves_home = False
                return
            level = contra.after(level.price)
