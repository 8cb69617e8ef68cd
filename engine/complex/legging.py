"""Legging (Cboe Rule 5.33(g)): a complex order trades with the best of each leg's book, all legs or none."""

from typing import Final

from lasalle.engine.book.allocation import Share, allocate, total
from lasalle.engine.book.prevention import first_conflict
from lasalle.engine.complex.strategy import Strategy, leg_fill
from lasalle.engine.core.level import Level
from lasalle.engine.core.order_life import cancel, fill, refill
from lasalle.engine.core.pipeline import Barrier, Reach
from lasalle.engine.events import Execution
from lasalle.engine.orders import MARKET_MAKER, Order, Routing
from lasalle.engine.terms.reasons import Reason

OWN_LEG: Final = Reason("V", "legging at {$price} would meet the firm's own order in {symbol}", "5.33(g)")


def bar_to_legging(order: Order, strategy: Strategy) -> str:
    """What kind of order it is that may never leg, or "" if it may."""
    settings = strategy.settings
    legs = strategy.legs
    if settings.complex_orders is None or len(legs) > settings.complex_orders.max_legging_legs:
        return "it has too many legs"
    if order.minimum:
        return "it has a minimum"
    if order.routing == Routing.POST_ONLY or order.routing == Routing.COMPLEX_BOOK_ONLY:
        return "it asked not to"
    if order.from_bulk_port and order.capacity == MARKET_MAKER and not settings.bulk_takes_market_makers:
        return "it is a market maker's, from a bulk port"
    if any(leg.side != legs[0].side for leg in legs):
        return ""
    # Legs all on one side would pile up a market maker's risk before its limits could act.
    if len(legs) > 2:
        return "it has three or more legs, all on one side"
    one, other = [series.instrument.is_put for series in strategy.series]
    if one == other and not (order.is_customer and order.exposed):
        return "it has two calls or two puts on one side"
    return ""


def best_levels(strategy: Strategy, side: int) -> list[Level] | None:
    """What an order on `side` would meet in each leg, or None if some leg has nothing for it."""
    levels: list[Level] = []
    for place, leg in enumerate(strategy.legs):
        level = strategy.series[place].side(-side * leg.side).best_firm()
        if level is None:
            return None
        levels.append(level)
    return levels


def net_price(strategy: Strategy, levels: list[Level]) -> int:
    return sum([leg.side * leg.ratio * levels[place].price for place, leg in enumerate(strategy.legs)])


def firm_size(level: Level, barrier: Barrier) -> int:
    return sum([resting.leaves for resting in level.all_orders() if not barrier.bars(resting)])


class FirmOnly(Barrier):
    """An order with a minimum cannot be counted on for a leg."""

    def __init__(self, also: Barrier | None) -> None:
        self.also = also

    def bars(self, resting: Order) -> bool:
        return resting.minimum > 0 or (self.also is not None and self.also.bars(resting))


def leg_ahead_of(order: Order, strategy: Strategy, price: int, reach: Reach, execution: Execution) -> None:
    """Leg at net prices better than `price` and, at `price` itself, until no Priority Customer is left."""
    side = order.side
    if bar_to_legging(order, strategy):
        return
    while order.leaves:
        levels = best_levels(strategy, side)
        if levels is None or (not strategy.conforms and _trades_through(strategy, side, levels)):
            return
        net = net_price(strategy, levels)
        if side * net > side * price or not reach.covers(net):
            return
        barrier = FirmOnly(reach.barrier_at(order, strategy, net))
        units = order.leaves if net != price else min(order.leaves, _units_for_customers(strategy, levels))
        for place, leg in enumerate(strategy.legs):
            units = min(units, firm_size(levels[place], barrier) // leg.ratio)
        if not units:
            return
        _leg(order, strategy, levels, units, barrier, execution)


def leg_ahead_of_book(
    order: Order, strategy: Strategy, price: int, reach: Reach, execution: Execution
) -> None:
    """Leg as far as the legs rank ahead of the complex orders at `price`."""
    settings = strategy.settings.complex_orders
    legs_first = settings is not None and settings.legs_first
    leg_ahead_of(order, strategy, price + order.side if legs_first else price, reach, execution)


def _trades_through(strategy: Strategy, side: int, levels: list[Level]) -> bool:
    for place, leg in enumerate(strategy.legs):
        taking = side * leg.side
        if taking * levels[place].price > taking * strategy.series[place].away(-taking):
            return True
    return False


def _units_for_customers(strategy: Strategy, levels: list[Level]) -> int:
    units = 0
    for place, leg in enumerate(strategy.legs):
        size = sum([resting.shown for resting in levels[place].orders() if resting.is_customer])
        units = max(units, -(-size // leg.ratio))
    return units


def _leg(
    order: Order, strategy: Strategy, levels: list[Level], units: int, barrier: Barrier, execution: Execution
) -> None:
    """Every leg is planned before any trades."""
    plans: list[list[Share]] = []
    for place, leg in enumerate(strategy.legs):
        shares = allocate(levels[place], units * leg.ratio, strategy.series[place], barrier, order)
        clear, own = first_conflict(order, shares)
        if own is not None:
            fewer = total(shares[:clear]) // leg.ratio
            if fewer:
                _leg(order, strategy, levels, fewer, barrier, execution)
            else:
                cancel(
                    order, strategy, OWN_LEG.of(net_price(strategy, levels) * order.orientation, leg.symbol)
                )
            return
        plans.append(shares)

    net = net_price(strategy, levels)
    trades = [
        leg_fill(order, leg, share.size, levels[place].price, share.order)
        for place, leg in enumerate(strategy.legs)
        for share in plans[place]
    ]
    legs = strategy.as_sent(order, trades)
    package = fill(order, strategy, units, net, execution.removed, None, execution, legs)
    strategy.record_sale(net)
    parts = iter(trades)
    for place, leg in enumerate(strategy.legs):
        price = levels[place].price
        series = strategy.series[place]
        for share in plans[place]:
            maker = fill(share.order, series, share.size, price, execution.added, order, execution)
            series.print_trade(package, maker, order.side * leg.side, price, execution).leg = next(parts)
        for share in plans[place]:
            refill(share.order, series)
