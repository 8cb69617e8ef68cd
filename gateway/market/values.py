"""Fair values: Black-Scholes with no interest and no dividends."""

import math
from typing import Final

from lasalle.engine.core.market import Market
from lasalle.engine.terms.instruments import OPTION

_ROOT_TWO: Final = 1.4142135623730951
_SHARES_A_LOT: Final = 100


class Listing:
    """The equity or one series, and its fair value as an engine price, which may lie between ticks."""

    def __init__(self, market: Market, depth: int) -> None:
        self.market = market
        self.symbol = market.symbol
        self.depth = depth
        self.is_option = market.instrument.kind == OPTION
        self.lot = 1 if self.is_option else _SHARES_A_LOT
        self.fair = 0


def revalue(listings: list[Listing], spot: float, deviations: dict[int, float]) -> None:
    """`deviations` has, for each expiry, the volatility times the root of the years left."""
    for listing in listings:
        terms = listing.market.instrument
        value = spot
        if listing.is_option:
            strike = float(terms.strike)
            value = _call(spot, strike, deviations[terms.expiry])
            if terms.is_put:
                value += strike - spot
        listing.fair = int(value + 0.5)


def net_value(strategy: Market, listings: dict[str, Listing]) -> int | None:
    """None if one of its legs is outside the chain."""
    net = 0
    for leg in strategy.strategy_legs():
        listing = listings.get(leg.symbol)
        if listing is None:
            return None
        net += leg.side * leg.ratio * listing.fair
    return net


def _call(spot: float, strike: float, deviation: float) -> float:
    if deviation == 0:
        return max(spot - strike, 0.0)
    upper = math.log(spot / strike) / deviation + deviation / 2
    return spot * _normal(upper) - strike * _normal(upper - deviation)


def _normal(x: float) -> float:
    return math.erfc(-x / _ROOT_TWO) / 2
