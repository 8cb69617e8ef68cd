"""The periodic auction price (BYX Rule 11.25(d)): most shares, least imbalance, nearest the reference.

At a price, each side is filled in priority, passing over an order whose minimum would not be met. The
volume is the most that both sides then fill exactly. Minimums can only lower it, so prices are tried
in the order of what they could trade at most, until none that is left could win.
"""

from bisect import bisect_right
from itertools import accumulate

from lasalle.engine.auctions.periodic.collar import Collar
from lasalle.engine.auctions.periodic.priority import Claim, auction_claims, executable, in_priority
from lasalle.engine.auctions.uncross import Curve, candidate_prices
from lasalle.engine.core.market import Market
from lasalle.engine.orders import Order
from lasalle.engine.terms.prices import BUY, SELL, UNBOUNDED, is_price


class Call:
    """Both sides' claims, each in priority, and what they would trade. `volume` is 0 if nothing."""

    def __init__(self, buys: list[Claim], sells: list[Claim], collar: Collar) -> None:
        self.buys = buys
        self.sells = sells
        self.price: int = UNBOUNDED
        self.volume = 0
        if buys and sells:
            self._find_price(collar)

    def _find_price(self, collar: Collar) -> None:
        has_minimums = any(claim.order.minimum for claim in self.buys + self.sells)
        best = (0, 0, 0, 0)
        for at_most in self._prospects(collar, has_minimums):
            if at_most >= best:
                break
            _, imbalance, distance, price = at_most
            volume = self._volume_at(price) if has_minimums else -at_most[0]
            if volume and (-volume, imbalance, distance, price) < best:
                best = (-volume, imbalance, distance, price)
                self.price = price
                self.volume = volume

    def _prospects(self, collar: Collar, has_minimums: bool) -> list[tuple[int, int, int, int]]:
        """(-volume at most, imbalance, distance, price) for each price worth trying, best first."""
        demand = _curve(BUY, self.buys)
        supply = _curve(SELL, self.sells)
        can_buy = _curve(BUY, _hopeful(self.buys, supply)) if has_minimums else demand
        can_sell = _curve(SELL, _hopeful(self.sells, demand)) if has_minimums else supply
        reference = collar.reference
        if not is_price(reference):
            reference = (max(demand.limits) + min(supply.limits)) // 2
        prices = candidate_prices(
            demand.limits + supply.limits, collar.ticks, collar.low, collar.high, reference
        )
        if collar.low <= collar.midpoint <= collar.high:
            prices.append(collar.midpoint)
        prospects: list[tuple[int, int, int, int]] = []
        for price in prices:
            volume = min(can_buy.at(price), can_sell.at(price))
            imbalance = abs(demand.at(price) - supply.at(price))
            prospects.append((-volume, imbalance, abs(price - reference), price))
        return sorted(prospects)

    def _volume_at(self, price: int) -> int:
        """A side that fills only x of a volume can fill no volume between the two, so none is missed."""
        buys = _Queue(executable(self.buys, price))
        sells = _Queue(executable(self.sells, price))
        volume: int = UNBOUNDED
        while True:
            filled = sells.fills(buys.fills(volume))
            if filled == volume:
                return volume
            volume = filled


def _curve(side: int, claims: list[Claim]) -> Curve:
    return Curve(side, [(claim.limit, claim.size) for claim in claims])


def _hopeful(claims: list[Claim], contra: Curve) -> list[Claim]:
    """Those whose minimum the whole of the other side could meet."""
    return [claim for claim in claims if claim.order.minimum <= contra.at(claim.limit)]


class _Queue:
    """One side's claims at one price."""

    def __init__(self, claims: list[Claim]) -> None:
        self._sizes = [claim.size for claim in claims]
        self._minimums = [claim.order.minimum for claim in claims]
        self._ahead = [0, *accumulate(self._sizes)]
        self._least_from = list(accumulate(reversed(self._minimums), min))[::-1]

    def fills(self, volume: int) -> int:
        """How much of `volume` `in_turn` would give out."""
        index = bisect_right(self._ahead, volume) - 1
        left = volume - self._ahead[index]
        while left and index < len(self._sizes) and left >= self._least_from[index]:
            if left >= self._minimums[index]:
                left -= min(left, self._sizes[index])
            index += 1
        return volume - left


def call_auction_orders(orders: list[Order], market: Market, collar: Collar) -> Call:
    """What starts an auction, and what is announced: the continuous book is left out."""
    return Call(
        auction_claims(orders, market, BUY, collar.low),
        auction_claims(orders, market, SELL, collar.high),
        collar,
    )


def call_both_books(market: Market, orders: list[Order], collar: Collar) -> Call:
    buys = in_priority(market, orders, BUY, collar.low)
    return Call(buys, in_priority(market, orders, SELL, collar.high), collar)
