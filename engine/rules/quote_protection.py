"""Cboe Rule 5.32(h), as filed and later withdrawn: market makers wait before taking each other's quotes.

A capacity M order from an ordinary port that would take a market maker's bulk quote is displayed a
tick short of it until the timer ends. There is one timer per series and side; later aggressors join
it and never extend it. Only an arrival starts one, but a running timer holds back all capacity M interest:
from any port, and resting orders that are worked again.
"""

from typing import Final

from lasalle.engine.book.matching import available, furthest_here, levels_within
from lasalle.engine.core.changes import Values, number
from lasalle.engine.core.holds import Process, find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import note
from lasalle.engine.core.pipeline import Barrier, Cause, Reach, Rule
from lasalle.engine.core.reactions import Stage
from lasalle.engine.core.working import rework
from lasalle.engine.orders import MARKET_MAKER, Order, TimeInForce
from lasalle.engine.rules.interruption import stand_down
from lasalle.engine.settings import MICROSECOND, QuoteProtectionSettings
from lasalle.engine.terms.instruments import OPTION
from lasalle.engine.terms.phase import PHASE_NAMES
from lasalle.engine.terms.prices import BUY, UNBOUNDED, format_price, is_price
from lasalle.engine.terms.reasons import Reason

NAME: Final = "quote protection"

_WAITS: Final = "waits at {$price}, a tick from the protected quote at {$quote}, for {us} us"
OPTED_OUT: Final = Reason("N", "opted out of waiting for the protected quote at {$quote}", "5.32(h)(2)")
WAITS: Final = Reason("Z", _WAITS, "5.32(h)(3)(A)")
WAITS_WHOLE: Final = Reason("Z", "needs the protected quote at {$quote}, and waits {us} us", "5.32(h)(3)(A)")
FOLLOWS: Final = Reason("Z", _WAITS, "5.32(h)(3)(F)")
UNADJUSTED: Final = Reason("Z", "no protected quote is left within {terms}", "5.32(h)(3)(F)")
CONCLUDED: Final = Reason("Z", "the quote protection period ended; back at {terms}", "5.32(h)(4)(A)")
NOT_EXECUTED: Final = Reason("N", "not executed when the quote protection period ended", "5.32(h)(4)(B)").of()
INTERRUPTED: Final = Reason("H", "the market is {phase}; the timer ended without execution", "5.32(h)")


class MarketMakers(Barrier):
    def bars(self, resting: Order) -> bool:
        # (3)(E): an incoming order or quote does execute against a waiting aggressor.
        return resting.capacity == MARKET_MAKER and NAME not in resting.held_by


MARKET_MAKERS: Final = MarketMakers()


class QuoteProtection(Rule):
    def __init__(self, settings: QuoteProtectionSettings) -> None:
        self.timer_ns = settings.timer_ns

    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        if order.capacity != MARKET_MAKER or not reach.takes:
            return
        if order.from_bulk_port and not market.settings.bulk_takes_market_makers:
            return  # 5.32(c) has barred it for good
        if reach.cause == Cause.RELEASE:  # (4)
            reach.explain(NOT_EXECUTED if order.is_immediate else CONCLUDED.of(_terms(order)))
            return
        hold = find_hold(market, NAME, order.side)
        running = hold if isinstance(hold, ProtectionPeriod) else None
        may_start = reach.cause in (Cause.ENTRY, Cause.RETURN) and not order.from_bulk_port
        ends_at = self.deadline(order, market, may_start) if running is None else running.deadline
        quote = self.protected_price(order, market, reach) if ends_at else UNBOUNDED
        if is_price(quote):
            self._hold_back(
                order, market, reach, quote, running or ProtectionPeriod(market, order.side, ends_at)
            )
        elif running is not None and order.id in running.orders and reach.cause != Cause.ENTRY:  # (3)(F)
            reach.explain(UNADJUSTED.of(_terms(order)))
            reach.waits = True
            reach.join(running)

    def protected_price(self, order: Order, market: Market, reach: Reach) -> int:
        """The best protected quote that the order is marketable against, or UNBOUNDED."""
        if market.instrument.kind != OPTION:
            return UNBOUNDED
        # Once it waits, a move of the away market does not let it go.
        waits = NAME in order.held_by and reach.cause != Cause.ENTRY
        return protected_quote(
            market, order.side, reach.trade if waits else furthest_here(order, market, reach)
        )

    def deadline(self, order: Order, market: Market, may_start: bool) -> int:
        """When a timer for this order would end; 0 if it gets none."""
        return market.venue.now + self.timer_ns if may_start else 0

    def resume(self, market: Market, kind: str, values: Values) -> None:
        if kind == NAME:
            ProtectionPeriod(market, number(values, 0), max(number(values, 1), market.venue.now)).begin()

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        """An IOC or FOK does not outlive a restart."""
        period = find_hold(market, NAME, order.side) if hold_name == NAME and not order.is_immediate else None
        if period is not None:
            period.add(order)
        return period is not None

    def _hold_back(
        self, order: Order, market: Market, reach: Reach, quote: int, period: "ProtectionPeriod"
    ) -> None:
        sign = order.orientation
        reach.leaves_home = False
        reach.stop_at(quote, OPTED_OUT.of(quote * sign), stays=False)
        reach.barrier = MARKET_MAKERS  # (1), and (3)(D) for a later aggressor
        if order.time_in_force == TimeInForce.IOC and order.opts_out_of_timer and not order.iso:  # (2)
            return
        remaining_us = (period.ends_at - market.venue.now) // MICROSECOND
        price = market.ticks.behind(order.side, quote)
        follows = order.id in period.orders and reach.cause != Cause.ENTRY
        why = (FOLLOWS if follows else WAITS).of(price * sign, quote * sign, remaining_us)
        if follows:
            reach.stop_at(price, why)  # once it waits, it reaches no further than it is displayed
        reach.rest_at(price, why)
        reach.stays = reach.waits = True
        reach.join(period)
        if order.minimum and order.is_immediate and _needs_the_quote(order, market, reach):
            reach.parked = True
            reach.why = WAITS_WHOLE.of(quote * sign, remaining_us)
            reach.holds = [period]


def _needs_the_quote(order: Order, market: Market, reach: Reach) -> bool:
    return available(order, market, reach, levels_within(order, market, reach)) < order.minimum


def _terms(order: Order) -> str:
    if order.is_market:
        return "the reach of a market order"
    return f"its limit {format_price(order.limit * order.orientation)}"


def protected_quote(market: Market, side: int, furthest: int) -> int:
    """The best market maker's quote that an order on `side` meets by `furthest`, or UNBOUNDED."""
    contra = market.side(-side)
    level = contra.levels[-1] if contra.levels else None
    while level is not None and side * level.price <= side * furthest:
        is_exempt = side == BUY and level.price == market.lowest
        # (3)(E): a quote that is itself waiting as an aggressor is there to be taken.
        if (
            level.quotes
            and not is_exempt
            and any(o.is_quote and MARKET_MAKERS.bars(o) for o in level.orders())
        ):
            return level.price
        level = contra.after(level.price)
    return UNBOUNDED


class ProtectionPeriod(Process):
    def __init__(self, market: Market, side: int, ends_at: int) -> None:
        super().__init__(NAME, market, side, Stage.PRICES)
        self.outlasts_orders = True  # the timer runs to its end, even with nobody waiting
        self.ends_at = ends_at

    def begin(self) -> None:
        super().begin()
        self.run_until(self.ends_at)

    def values(self) -> Values:
        return [self.side, self.ends_at]

    def react(self) -> None:
        """(3)(F): aggressors follow the protected quotes."""
        rework([order for order in self.members() if order.is_ranked], self.market, Cause.REPRICE)

    def expire(self) -> None:
        """(4): in time priority, at their own prices, against everything."""
        orders = self.members()
        self.end()
        for order in orders:
            note(order, self.market, CONCLUDED.of(_terms(order)))
        rework(orders, self.market, Cause.RELEASE)

    def interrupt(self) -> None:
        orders = self.members()
        self.end()
        for order in orders:
            stand_down(order, self.market, INTERRUPTED.of(PHASE_NAMES[self.market.phase]))
