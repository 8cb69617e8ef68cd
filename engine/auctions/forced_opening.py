"""The forced opening (Cboe Rule 5.31(e)(4)): a series that has waited too long opens with no auction.

The wait runs from when the series is first held up. After it the series opens as soon as its class's
conditions hold, and the queued orders enter the book in time order.
"""

from typing import Final

from lasalle.engine.auctions.opening import Opening
from lasalle.engine.core.changes import Values, number
from lasalle.engine.core.holds import Process, find_hold, open_orders
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel, lift, note
from lasalle.engine.core.pipeline import Rule
from lasalle.engine.core.reactions import Stage
from lasalle.engine.orders import MARKET_MAKER, OnForcedOpening, TimeInForce
from lasalle.engine.terms.prices import BUY, SELL, UNBOUNDED, is_price
from lasalle.engine.terms.reasons import Reason

NAME: Final = "forced opening"
_RULE: Final = "5.31(e)(4)"

FORCED: Final = Reason("A", "the series was forced open, with no auction", _RULE).of()
NO_AUCTION: Final = Reason(
    "N", "the series was forced open, with no auction for an on-open order", _RULE
).of()
AS_ASKED: Final = Reason("N", "the series was forced open, and the port asks to cancel then", _RULE).of()


class ForcedOpening(Rule):
    """The phases drive it. It is in the pipeline so that its wait outlives a restart."""

    def resume(self, market: Market, kind: str, values: Values) -> None:
        if kind == NAME:
            deadline = number(values, 0)
            Wait(market).start(max(deadline, market.venue.now) if deadline else 0)


class Wait(Process):
    """It has no deadline once it is over."""

    def __init__(self, market: Market) -> None:
        super().__init__(NAME, market, 0, Stage.NEVER)
        self.outlasts_orders = True

    def start(self, deadline: int) -> None:
        self.begin()
        self.run_until(deadline)

    def values(self) -> Values:
        return [self.deadline]

    def expire(self) -> None:
        self.run_until(0)
        self.market.stir()


def start_wait(market: Market) -> None:
    settings = market.settings.forced_opening
    if settings is not None and not market.strategy_legs() and find_hold(market, NAME, 0) is None:
        Wait(market).start(market.venue.now + settings.after_ns)


def end_wait(market: Market) -> None:
    wait = find_hold(market, NAME, 0)
    if wait is not None:
        wait.end()


def is_forced(opening: Opening) -> bool:
    market = opening.market
    settings = market.settings.forced_opening
    wait = find_hold(market, NAME, 0)
    if settings is None or not isinstance(wait, Wait) or wait.deadline or opening.bid > opening.offer:
        return False
    if not settings.is_index:
        return is_price(market.away(SELL))
    others = [order for order in opening.callable if order.capacity != MARKET_MAKER]
    bid = max([-UNBOUNDED, *[order.limit for order in others if order.side == BUY]])
    offer = min([UNBOUNDED, *[order.limit for order in others if order.side == SELL]])
    return bid <= offer


def force_open(opening: Opening) -> None:
    """The market has just become open. Each order meets only what has entered before it."""
    market = opening.market
    for order in opening.queued:
        asked = order.on_forced_opening
        if order.time_in_force == TimeInForce.ON_OPEN:
            cancel(order, market, NO_AUCTION)
        elif asked == OnForcedOpening.CANCEL or (asked == OnForcedOpening.CANCEL_MARKET and order.is_market):
            cancel(order, market, AS_ASKED)
        else:
            note(order, market, FORCED)
    for order in open_orders(market):  # Stops and on-close orders wait outside the queue.
        if order.on_forced_opening == OnForcedOpening.CANCEL:
            cancel(order, market, AS_ASKED)
    for order in opening.queued:
        lift(order, market)
    for order in opening.queued:
        order.reference = market.national(-order.side)
        opening.judge(order)
        if order.leaves:
            opening.enter(order)
