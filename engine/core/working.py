"""Working an order: through the pipeline, against the book, and to rest.

A new order and a re-priced one take the same path. Working an order again when nothing that bounds
it has moved changes nothing, not even its time priority, so a rule may do it whenever in doubt.
"""

from __future__ import annotations

from typing import Final

from lasalle.engine.core.holds import Hold, find_hold, hold_only_in
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel, full_display, lift, note, park
from lasalle.engine.core.pipeline import Cause, Reach, pipeline_of
from lasalle.engine.core.reactions import Stage
from lasalle.engine.events import OrderEvent, Step
from lasalle.engine.orders import Order, TimeInForce
from lasalle.engine.terms.phase import PHASE_NAMES, Phase
from lasalle.engine.terms.prices import is_price
from lasalle.engine.terms.reasons import Reason, Why

QUEUE: Final = "queue"

NO_LIQUIDITY: Final = Reason("N", "nothing more could trade at once").of()
AT_LIMIT: Final = Reason("L", "nothing holds the order back any more; it rests at its limit {$limit}")
POSTED: Final = Reason("A", "rests on the book at {$price}")
QUEUED: Final = Reason("H", "nothing trades while the market is {phase}")


def enter_book(order: Order, market: Market) -> None:
    order.reference = market.national(-order.side)
    work(order, market, Cause.ENTRY)


def trigger(order: Order, market: Market, reference: int, why: Why) -> None:
    """A stop or on-close order's time has come: it enters as a new order would."""
    order.triggered = True
    order.iso = False  # its sender swept the market only as it was at entry
    order.stamp = market.venue.next_stamp()
    order.reference = reference
    hold_only_in(order, market, None)
    note(order, market, why)
    refusal = pipeline_of(market).admit(order, market)
    if refusal is None:
        work(order, market, Cause.ENTRY)
    else:
        cancel(order, market, refusal)


def requeue(order: Order, market: Market, why: Why) -> None:
    """What bounded the order ended with trading: it waits for the opening at its limit."""
    lift(order, market)
    _queue(order, market, why)


def rework(orders: list[Order], market: Market, cause: int) -> None:
    """Move orders together: none meets another at its old price."""
    for order in orders:
        lift(order, market)
    for order in orders:
        if order.leaves:
            work(order, market, cause)


def work(order: Order, market: Market, cause: int) -> None:
    """The order is open and not on a level."""
    pipeline = pipeline_of(market)
    market.venue.touch(order)
    for rule in pipeline.diverting:
        if rule.divert(order, market, cause):
            return
    if market.phase != Phase.OPEN:
        _queue(order, market, QUEUED.of(PHASE_NAMES[market.phase]))
        return
    reach = reach_of(order, market, cause)
    if reach.parked:
        park(order, market, reach.holds or [], reach.why or NO_LIQUIDITY)
    elif pipeline.matcher.execute(order, market, reach) and order.leaves:
        _post(order, market, reach)


def reach_of(order: Order, market: Market, cause: int) -> Reach:
    market.venue.touch(order)  # A rule may note something on the order as it bounds it.
    reach = Reach(order, cause)
    for rule in pipeline_of(market).bounding:
        rule.bound(order, market, reach)
    return reach


def _post(order: Order, market: Market, reach: Reach) -> None:
    if (order.is_immediate and not reach.waits) or not is_price(reach.rest):
        reach.stays = False
    for rule in pipeline_of(market).posting:
        if reach.stays:
            rule.post(order, market, reach)
    if reach.is_stale:
        work(order, market, reach.cause)
    elif reach.stays:
        _rest(order, market, reach)
    else:
        cancel(order, market, reach.why or NO_LIQUIDITY)


def _rest(order: Order, market: Market, reach: Reach) -> None:
    venue = market.venue
    returns = not order.on_book and order.held_by != ""
    if reach.holds is not None:
        for rule in pipeline_of(market).resting:
            rule.rests(order, market, reach)
    if reach.holds is not None or order.held_by != "":
        hold_only_in(order, market, reach.holds)
    price = reach.rest
    display_price = market.ticks.behind(order.side, price) if reach.slid else price
    moved = price != order.price or display_price != order.display_price
    if price != order.price or returns:
        order.stamp = venue.next_stamp()
        order.shown = 0
    order.price = price
    order.display_price = display_price
    order.shown = order.shown or full_display(order)
    order.on_book = True
    if moved:
        why = reach.why or AT_LIMIT.of(price * order.orientation)
        market.report(OrderEvent(Step.REPRICED, order, why), reach.quiet)
    elif returns:
        note(order, market, POSTED.of(price * order.orientation))
    market.side(order.side).insert(order)


def _queue(order: Order, market: Market, why: Why) -> None:
    """While nothing trades, plain limit orders rest at their limits, even crossed; the rest wait unseen."""
    if order.is_immediate:
        cancel(order, market, why)
    elif order.is_market or order.peg or order.minimum or order.time_in_force == TimeInForce.ON_OPEN:
        park(order, market, [queue_of(market)], why)
    else:
        reach = Reach(order, Cause.REPRICE)
        reach.slid = not (order.hidden or market.ticks.allows(order.limit))  # only ticks are displayed
        reach.explain(why)
        _rest(order, market, reach)


def queue_of(market: Market) -> Hold:
    return find_hold(market, QUEUE, 0) or Hold(QUEUE, market, 0, Stage.NEVER)
