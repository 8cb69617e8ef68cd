"""An incoming order meets the book, best price first, never trading through the away market."""

from typing import Final

from lasalle.engine.book.allocation import Share, allocate, total
from lasalle.engine.book.prevention import first_conflict, prevent, survives_whole
from lasalle.engine.core.level import Level
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import fill, refill, trade
from lasalle.engine.core.pipeline import Barrier, Matcher, Reach, pipeline_of
from lasalle.engine.events import CONTINUOUS, Execution, Liquidity
from lasalle.engine.orders import Order
from lasalle.engine.terms.prices import is_price, less_aggressive, no_price
from lasalle.engine.terms.reasons import Reason

TRADE_THROUGH: Final = Reason("T", "the order is not routable and another exchange shows {$away}")
SHORT_OF_MINIMUM: Final = Reason("N", "only {available} of the required {minimum} could trade")


class BookMatcher(Matcher):
    def execute(self, order: Order, market: Market, reach: Reach) -> bool:
        return execute(order, market, reach)


def execute(order: Order, market: Market, reach: Reach) -> bool:
    """Trade here and, if the order routes, away. False if a rule took the order for an auction."""
    if not reach.takes:
        return True
    if order.minimum and not meets_minimum(order, market, reach, levels_within(order, market, reach)):
        return True
    contra = market.side(-order.side)
    while True:
        _sweep(order, market, reach)
        away = contra.away
        if not order.leaves or order.iso or not is_price(away) or not reach.covers(away):
            return True
        if reach.leaves_home:
            for rule in pipeline_of(market).exposing:
                if rule.expose(order, market, reach):
                    return False
        if not (order.routes and reach.leaves_home):
            if order.is_immediate or not is_price(reach.rest):
                reach.explain(TRADE_THROUGH.of(away))
            return True
        route(order, market, CONTINUOUS)
        if not order.leaves:
            return True


def meets_minimum(order: Order, market: Market, reach: Reach, levels: list[Level]) -> bool:
    """If only its own firm's orders could meet it, prevention applies, unless it is about to go anyway."""
    while order.leaves:
        size = available(order, market, reach, levels)
        if size >= order.minimum:
            return True
        if order.is_immediate:
            reach.explain(SHORT_OF_MINIMUM.of(size, order.minimum))
            break
        own = _own_order_needed(order, market, reach, levels) if order.prevention else None
        if own is None:
            break
        prevent(order, own, market)
    return False


def _own_order_needed(order: Order, market: Market, reach: Reach, levels: list[Level]) -> Order | None:
    shares: list[Share] = []
    for level in levels:
        left = order.leaves - total(shares)
        if left:
            shares += allocate(level, left, market, reach.barrier_at(order, market, level.price), None)
    return first_conflict(order, shares)[1] if total(shares) >= order.minimum else None


def levels_within(order: Order, market: Market, reach: Reach) -> list[Level]:
    return market.side(-order.side).down_to(furthest_here(order, market, reach))


def route(order: Order, market: Market, execution: Execution) -> None:
    """Fill against the away quote, using up its size."""
    contra = market.side(-order.side)
    price = contra.away
    size = min(order.leaves, contra.away_size)
    fill(order, market, size, price, Liquidity.ROUTED, None, execution)
    contra.away_size -= size
    if not contra.away_size:
        contra.away = no_price(contra.side)
    market.venue.touch_fact(market)
    market.record_sale(price)


def furthest_here(order: Order, market: Market, reach: Reach) -> int:
    """The furthest price at which the order can trade on our book as the away market stands."""
    if order.iso:
        return reach.trade
    return less_aggressive(order.side, reach.trade, market.side(-order.side).away)


def _sweep(order: Order, market: Market, reach: Reach) -> None:
    side = order.side
    contra = market.side(-side)
    if not contra.levels:
        return
    furthest = furthest_here(order, market, reach)
    level: Level | None = contra.levels[-1]
    entitles: Order | None = order
    while level is not None and order.leaves and side * level.price <= side * furthest:
        displayed = level.first is not None
        take_level(order, market, level, reach.barrier_at(order, market, level.price), entitles, CONTINUOUS)
        if displayed:
            entitles = None  # an entitlement is for quoting at the best price
        level = contra.after(level.price)


def take_level(
    order: Order,
    market: Market,
    level: Level,
    barrier: Barrier | None,
    entitles: Order | None,
    execution: Execution,
) -> None:
    traded: list[Share] = []
    while order.leaves:
        shares = allocate(level, order.leaves, market, barrier, entitles)
        clear, own = first_conflict(order, shares)
        for index in range(clear):
            share = shares[index]
            trade(order, share.order, market, level.price, share.size, execution)
            if share.order.max_floor:
                traded.append(share)
        if own is None:
            break
        prevent(order, own, market)
    for share in traded:
        refill(share.order, market)


class _Skipping(Barrier):
    """A barrier, and the orders that match prevention would cancel."""

    def __init__(self, barrier: Barrier | None) -> None:
        self.barrier = barrier
        self.skipped: set[int] = set()

    def bars(self, resting: Order) -> bool:
        return resting.id in self.skipped or (self.barrier is not None and self.barrier.bars(resting))


def available(order: Order, market: Market, reach: Reach, levels: list[Level]) -> int:
    """How much of the order would trade at these levels. Nothing changes."""
    left = order.leaves
    entitles: Order | None = order
    for level in levels:
        size, goes_on = _available_at(
            order, market, left, level, reach.barrier_at(order, market, level.price), entitles
        )
        left -= size
        if not left or not goes_on:
            break
        if level.first is not None:
            entitles = None
    return order.leaves - left


def _available_at(
    order: Order, market: Market, left: int, level: Level, barrier: Barrier | None, entitles: Order | None
) -> tuple[int, bool]:
    """How much of `left` would trade at a level, and whether the order would outlive it whole."""
    skipping = _Skipping(barrier)
    while True:
        shares = allocate(level, left, market, skipping, entitles)
        clear, own = first_conflict(order, shares)
        size = total(shares[:clear])
        if own is None or not survives_whole(order, left - size, own):
            return size, own is None
        skipping.skipped.add(own.id)
