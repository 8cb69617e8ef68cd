"""BZX Options takes a limit in any whole penny, and displays it on the class's tick.

An order that slides works at its limit. Any other trades up to its limit on arrival, and then ranks on the
tick too.
"""

from typing import Final

from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Reach, Rule
from lasalle.engine.order_types.price_adjust import slides
from lasalle.engine.orders import Order
from lasalle.engine.terms.reasons import Reason

SHOWN_ON_TICK: Final = Reason("L", "ranked at {$limit}, between ticks, and shown at {$price}")
RANKED_ON_TICK: Final = Reason("L", "{$limit} is between ticks: ranked and shown at {$price}")


class BetweenTicks(Rule):
    def post(self, order: Order, market: Market, reach: Reach) -> None:
        price = market.ticks.passive(order.side, reach.rest)
        if price == reach.rest or order.hidden or reach.slid:
            return
        if slides(order, market):
            reach.slid = True
            reach.explain(SHOWN_ON_TICK.of(reach.rest, price))
        else:
            reach.rest_at(price, RANKED_ON_TICK.of(reach.rest, price))
