"""The complex-order clauses of Cboe Rule 5.32(h): an order that would leg into a protected quote waits."""

from lasalle.engine.complex.legging import FirmOnly, bar_to_legging, best_levels, firm_size, net_price
from lasalle.engine.complex.strategy import Strategy
from lasalle.engine.core.holds import Process, find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Reach
from lasalle.engine.orders import Order
from lasalle.engine.rules.quote_protection import NAME, QuoteProtection, protected_quote
from lasalle.engine.terms.prices import BUY, SELL, UNBOUNDED, is_price


class ComplexQuoteProtection(QuoteProtection):
    def protected_price(self, order: Order, market: Market, reach: Reach) -> int:
        if not isinstance(market, Strategy) or bar_to_legging(order, market):
            return UNBOUNDED
        side = order.side
        protected = _first_protected(market, side, reach)
        period = find_hold(market, NAME, side)
        if period is not None and order.id in period.orders:
            # (3)(F)(ii): a waiting order follows the SBBO away, whoever now forms it. Hidden interest in
            # one leg can bring a quote in another within its reach sooner.
            synthetic = market.synthetic().best(-side)
            follows = (
                is_price(synthetic) and side * synthetic > side * order.price and reach.covers(synthetic)
            )
            if follows and not (is_price(protected) and side * protected < side * synthetic):
                return synthetic
        return protected

    def deadline(self, order: Order, market: Market, may_start: bool) -> int:
        """(2): with a timer running in every leg, as long as the longest of them has left."""
        if not isinstance(market, Strategy):
            return 0
        if may_start:
            ends = [max(_timer_end(series, BUY), _timer_end(series, SELL)) for series in market.series]
            return max(ends) if min(ends) else super().deadline(order, market, True)
        # (3)(A): it starts none of its own, but takes no quote that a leg's timer is protecting.
        return max(
            [_timer_end(market.series[at], order.side * leg.side) for at, leg in enumerate(market.legs)]
        )


def _timer_end(series: Market, side: int) -> int:
    period = find_hold(series, NAME, side)
    return period.deadline if isinstance(period, Process) else 0


def _first_protected(strategy: Strategy, side: int, reach: Reach) -> int:
    """The first net price within reach at which legging would meet a protected quote, or UNBOUNDED."""
    levels = best_levels(strategy, side)
    if levels is None:
        return UNBOUNDED
    firm = FirmOnly(None)
    legs = strategy.legs
    left = [firm_size(level, firm) for level in levels]
    while reach.covers(net_price(strategy, levels)):
        units = min([left[place] // leg.ratio for place, leg in enumerate(legs)])
        if not units and all(left):
            break
        for place, leg in enumerate(legs):
            if units and is_price(
                protected_quote(strategy.series[place], side * leg.side, levels[place].price)
            ):
                return net_price(strategy, levels)
        for place, leg in enumerate(legs):
            left[place] -= units * leg.ratio
            if not left[place]:
                level = strategy.series[place].side(-side * leg.side).after(levels[place].price)
                if level is None:
                    return UNBOUNDED
                levels[place] = level
                left[place] = firm_size(level, firm)
    return UNBOUNDED
