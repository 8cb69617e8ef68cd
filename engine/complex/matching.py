"""An incoming complex order meets the complex book and the legs' books, best net price first.

At one net price: Priority Customers in the legs, then the complex book, then the rest of the legs. With
`legs_first`: the legs, then the complex book.
"""

from typing import Final, cast

from lasalle.engine.book.matching import meets_minimum, take_level
from lasalle.engine.complex.legging import bar_to_legging, leg_ahead_of, leg_ahead_of_book
from lasalle.engine.complex.strategy import Strategy
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Matcher, Reach
from lasalle.engine.events import CONTINUOUS
from lasalle.engine.orders import Order
from lasalle.engine.terms.prices import UNBOUNDED
from lasalle.engine.terms.reasons import Reason

CANNOT_LEG: Final = Reason("N", "the complex book has no more for it, and it cannot leg ({cause})", "5.33(g)")


class ComplexMatcher(Matcher):
    def execute(self, order: Order, market: Market, reach: Reach) -> bool:
        _execute(order, cast(Strategy, market), reach)
        return True


def _execute(order: Order, strategy: Strategy, reach: Reach) -> None:
    if not reach.takes:
        return
    levels = strategy.side(-order.side).down_to(reach.trade)
    if order.minimum:
        priced = [level for level in levels if strategy.can_trade_at(level.price)]
        if not meets_minimum(order, strategy, reach, priced):
            return
    bar = bar_to_legging(order, strategy)
    for level in levels:
        if not bar:
            leg_ahead_of_book(order, strategy, level.price, reach, CONTINUOUS)
        if not order.leaves:
            return
        if strategy.can_trade_at(level.price):
            take_level(
                order,
                strategy,
                level,
                reach.barrier_at(order, strategy, level.price),
                None,
                CONTINUOUS,
            )
    if not bar:
        leg_ahead_of(order, strategy, order.side * UNBOUNDED, reach, CONTINUOUS)
    elif order.is_immediate:
        reach.explain(CANNOT_LEG.of(bar))
