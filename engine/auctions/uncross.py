"""The price at which a call auction trades the most, with the least left over.

Volume and imbalance change only at orders' limits, so it is enough to try each limit, the ticks next
to it, the ends of the range and the ticks around the price preferred: n log n in all.
"""

from bisect import bisect_right

from lasalle.engine.book.allocation import Share
from lasalle.engine.orders import Order
from lasalle.engine.terms.prices import BUY, SELL, is_price
from lasalle.engine.terms.ticks import Ticks


class Curve:
    """How much one side would trade at any price, from its (limit, size) pairs."""

    def __init__(self, side: int, interest: list[tuple[int, int]]) -> None:
        self.side = side
        self.limits = [limit for limit, _ in interest if is_price(limit)]
        self._passiveness: list[int] = []
        self._running = [0]
        for key, size in sorted([(-side * limit, size) for limit, size in interest]):
            self._passiveness.append(key)
            self._running.append(self._running[-1] + size)

    def at(self, price: int) -> int:
        return self._running[bisect_right(self._passiveness, -self.side * price)]


def candidate_prices(limits: list[int], ticks: Ticks, low: int, high: int, near: int) -> list[int]:
    """The grid prices from `low` to `high` that are worth trying, in ascending order."""
    prices: set[int] = set()
    for price in {low, high, near, *limits}:
        for side in (BUY, SELL):
            prices.add(ticks.passive(side, price))
            prices.add(ticks.behind(side, price))
    return sorted([price for price in prices if low <= price <= high and price > 0])


def best_prices(buys: Curve, sells: Curve, prices: list[int]) -> list[int]:
    """Those of `prices` with the most volume and then the least imbalance; none if nothing trades."""
    best: list[int] = []
    most = 0
    least = 0
    for price in prices:
        bought = buys.at(price)
        sold = sells.at(price)
        volume = min(bought, sold)
        imbalance = abs(bought - sold)
        if volume > most or (volume == most and imbalance < least):
            best = []
            most = volume
            least = imbalance
        if volume and volume == most and imbalance == least:
            best.append(price)
    return best


def nearest(prices: list[int], target: int) -> int:
    """The lower of two that are equally near."""
    return min([(abs(price - target), price) for price in prices])[1]


def pair_off(buyers: list[Share], sellers: list[Share]) -> list[tuple[Order, Order, int]]:
    """The trades between two sides that total the same, each side in its own order."""
    trades: list[tuple[Order, Order, int]] = []
    waiting = sellers[::-1]
    for buyer in buyers:
        while buyer.size:
            seller = waiting[-1]
            size = min(buyer.size, seller.size)
            trades.append((buyer.order, seller.order, size))
            buyer.size -= size
            seller.size -= size
            if not seller.size:
                waiting.pop()
    return trades
