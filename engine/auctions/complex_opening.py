"""The complex opening auction (Cboe Rule 5.33(c)), which a strategy holds once all its legs are open.

Only complex orders take part. The price is the one with the most volume within the synthetic NBBO or, of
several, their midpoint rounded up. What is left then legs or rests, in time order.
"""

from typing import Final

from lasalle.engine.auctions.opening import NOT_EXECUTED, Opening
from lasalle.engine.auctions.uncross import Curve
from lasalle.engine.complex.strategy import Strategy
from lasalle.engine.core.order_life import cancel, lift
from lasalle.engine.orders import TimeInForce
from lasalle.engine.terms.prices import BUY, SELL, UNBOUNDED, is_price
from lasalle.engine.terms.reasons import Reason, Why

# How many ticks each way the price may give to reach one for which leg prices exist.
_TICKS_TO_FIT: Final = 16

OPENED: Final = Reason("A", "the strategy's opening price", "5.33(c)").of()


class ComplexOpening(Opening):
    def __init__(self, strategy: Strategy) -> None:
        super().__init__(strategy)
        self.strategy = strategy

    def run(self) -> None:
        strategy = self.strategy
        self.cross(strategy.national(BUY), strategy.national(SELL))
        for order in self.queued:
            lift(order, strategy)
        for order in self.queued:
            if order.leaves:
                order.reference = strategy.national(-order.side)
                self.enter(order)
        for order in self.queued:
            if order.leaves and order.time_in_force == TimeInForce.ON_OPEN:
                cancel(order, strategy, NOT_EXECUTED.under(is_option=True).of())

    def why(self, price: int, low: int, high: int) -> Why:
        return OPENED

    def price(self, buys: Curve, sells: Curve, low: int, high: int) -> int:
        strategy = self.strategy
        ticks = strategy.ticks
        limits = [order.limit for order in self.callable if is_price(order.limit)]
        # Where the synthetic NBBO lacks a side, the furthest queued limit stands in for it.
        low = low if is_price(low) else min([UNBOUNDED, *limits])
        high = high if is_price(high) else max([-UNBOUNDED, *limits])
        synthetic = strategy.synthetic()
        low = ticks.aggressive(BUY, max(low, synthetic.edge(BUY)))
        high = ticks.aggressive(SELL, min(high, synthetic.edge(SELL)))
        # Volume changes only at limits, so the prices with the most are a range that ends at two of these.
        ends = [low, high, *[ticks.passive(each.side, at) for each in (buys, sells) for at in each.limits]]
        volumes = {price: min(buys.at(price), sells.at(price)) for price in ends if low <= price <= high}
        most = max([0, *volumes.values()])
        if not most:
            return UNBOUNDED
        tied = [price for price, volume in volumes.items() if volume == most]
        first, last = min(tied), max(tied)
        middle = ticks.aggressive(BUY, -(-(first + last) // 2))
        for distance in range(_TICKS_TO_FIT + 1):
            for price in (middle + distance * ticks.small, middle - distance * ticks.small):
                if first <= price <= last and strategy.can_trade_at(price):
                    return price
        return UNBOUNDED
