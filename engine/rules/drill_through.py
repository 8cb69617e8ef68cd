"""BZX Rule 21.17(d): an order walks through the book one buffer at a time.

Each series has at most one process a side. It starts when an order is left over at its drill-through
price, takes in every later order that reaches that price, and ends when its last order leaves.
"""

from typing import Final

from lasalle.engine.core.changes import Fact, Values, number
from lasalle.engine.core.holds import Process, find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel, note
from lasalle.engine.core.pipeline import Cause, Reach, Rule
from lasalle.engine.core.reactions import Stage
from lasalle.engine.core.working import rework
from lasalle.engine.orders import Order
from lasalle.engine.rules.interruption import stand_down
from lasalle.engine.settings import DrillThroughSettings, band_amount
from lasalle.engine.terms.instruments import STRATEGY
from lasalle.engine.terms.phase import PHASE_NAMES, Phase
from lasalle.engine.terms.prices import MAX_PRICE, PENNY, UNBOUNDED, is_price
from lasalle.engine.terms.reasons import Reason, Why

NAME: Final = "drill-through"

_PRICE: Final = "drill-through price {$price}"
_FROM_REFERENCE: Final = _PRICE + ", which is {$buffer} through {$reference}"
NOT_EXECUTED: Final = Reason("N", "not executed up to the " + _PRICE, "21.17(d)(2)")
RESTS: Final = Reason("Z", "rests at the " + _FROM_REFERENCE, "21.17(d)(3)")
STOPS_REST: Final = Reason("Z", "the elected stop rests at the " + _FROM_REFERENCE, "21.17(d)(4)")
OWN_ALLOWANCE: Final = Reason("N", "not executed up to its own " + _FROM_REFERENCE, "21.17(d)(1)")
STEPPED: Final = Reason(
    "Z", "a new iteration moves one buffer of {$buffer} to the " + _PRICE, "21.17(d)(3)(B)"
)
FOLLOWED: Final = Reason("Z", "the NBBO passed {$before} and is the new " + _PRICE, "21.17(d)(3)(B)")
REMAINS: Final = Reason("Z", "back at the " + _PRICE, "21.17(d)(3)(A)")
JOINED: Final = Reason("Z", "joins the iteration in progress at the " + _PRICE, "21.17(d)(3)(D)")
AT_LIMIT: Final = Reason("Z", "rests at its limit {$limit}, short of the " + _PRICE, "21.17(d)(3)(F)")
DAY_ENDED: Final = Reason("X", "the trading session ended at the " + _PRICE, "21.17(d)(3)(G)")
INTERRUPTED: Final = Reason("H", "the market is {phase}; queued from the " + _PRICE, "21.17(d)(3)(G)")


class DrillThrough(Rule):
    def __init__(self, settings: DrillThroughSettings) -> None:
        self.settings = settings

    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        side = order.side
        clear = -side * UNBOUNDED  # the reference of an order that the process is done with
        if order.is_quote or order.reference == clear:  # (3)(H)
            return
        sign = order.orientation
        running = find_hold(market, NAME, side) if order.drill_allowance < 0 else None
        if isinstance(running, Iterations):
            price = running.price
            if not reach.covers(price):
                if order.id in running.orders:
                    reach.explain(AT_LIMIT.of(order.limit * sign, price * sign))
                order.reference = clear
            elif order.is_immediate:
                reach.stop_at(price, NOT_EXECUTED.of(price * sign))
            else:
                reach.stop_at(price, running.why(order, reach.cause))
                reach.join(running)
        elif is_price(order.reference) and reach.covers(order.reference):
            self._bound_by_reference(order, market, reach)
        else:
            order.reference = clear

    def _bound_by_reference(self, order: Order, market: Market, reach: Reach) -> None:
        """(1): up to a buffer through the NBBO at entry, or through the opening collar."""
        reference = order.reference
        sign = order.orientation
        if order.drill_allowance >= 0:
            buffer = order.drill_allowance
        elif market.instrument.kind == STRATEGY:
            buffer = -(-self.settings.complex_buffer.of(reference) // PENNY) * PENNY
        else:
            buffer = band_amount(self.settings.buffers, reference)
        price = _beyond(market, order.side, reference, buffer)
        if not reach.covers(price):
            order.reference = -order.side * UNBOUNDED
        elif order.is_immediate:
            reach.stop_at(price, NOT_EXECUTED.of(price * sign))
        elif order.drill_allowance >= 0:
            if price != order.limit:
                reach.stop_at(price, OWN_ALLOWANCE.of(price * sign, buffer, reference * sign), stays=False)
        else:
            reason = STOPS_REST if order.is_stop else RESTS
            reach.stop_at(price, reason.of(price * sign, buffer, reference * sign))
            reach.join(Iterations(market, order.side, price, buffer, self.settings.period_ns))

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        running = find_hold(market, NAME, order.side) if hold_name == NAME else None
        if running is not None:
            running.add(order)
        return running is not None

    def resume(self, market: Market, kind: str, values: Values) -> None:
        if kind == NAME:
            process = Iterations(
                market, number(values, 0), number(values, 1), number(values, 2), self.settings.period_ns
            )
            process.begin()
            # An iteration that fell due while the exchange was down ends now; none is made up for.
            deadline = number(values, 3)
            process.iterate_until(max(deadline, market.venue.now) if deadline else 0)


def _beyond(market: Market, side: int, price: int, buffer: int) -> int:
    """One buffer on, widened to a tick, and within the prices that can trade."""
    moved = market.ticks.aggressive(side, price + side * buffer)
    return max(market.lowest, min(moved, market.ticks.passive(1, MAX_PRICE)))


class Iterations(Process):
    def __init__(self, market: Market, side: int, price: int, buffer: int, period_ns: int) -> None:
        super().__init__(NAME, market, side, Stage.PRICES)
        self.price = price
        self.buffer = buffer
        self.period_ns = period_ns
        self.followed_from: int = UNBOUNDED

    def why(self, order: Order, cause: int) -> Why:
        sign = order.orientation
        if cause != Cause.STEP:
            joins = cause == Cause.ENTRY or order.id not in self.orders
            return (JOINED if joins else REMAINS).of(self.price * sign)
        if is_price(self.followed_from):
            return FOLLOWED.of(self.followed_from * sign, self.price * sign)
        return STEPPED.of(self.buffer, self.price * sign)

    def begin(self) -> None:
        super().begin()
        self._start_iteration()
        self.market.venue.reactions.queue(self)  # In a crossed market the NBBO may be past it already.

    def expire(self) -> None:
        """(3)(B): one more buffer."""
        self.followed_from = UNBOUNDED
        self._move_to(_beyond(self.market, self.side, self.price, self.buffer))

    def react(self) -> None:
        """(3)(B): a better NBBO on the orders' own side becomes the price at once."""
        side = self.side
        national = self.market.national(side)
        if is_price(national):
            national = self.market.ticks.passive(side, national)
            if side * national > side * self.price:
                self.followed_from = self.price
                self._move_to(national)

    def interrupt(self) -> None:
        """(3)(G); a halt ends the process likewise, but keeps Day orders."""
        phase = self.market.phase
        orders = self.members()
        self.end()
        for order in orders:
            price = self.price * order.orientation
            if phase == Phase.CLOSED and not order.is_overnight:
                cancel(order, self.market, DAY_ENDED.of(price))
            else:
                stand_down(order, self.market, INTERRUPTED.of(PHASE_NAMES[phase], price))

    def end(self) -> None:
        if self.active:
            super().end()
            self.market.venue.record(self._key(), None)

    def iterate_until(self, deadline: int) -> None:
        self.run_until(deadline)
        fact = self.fact()
        self.market.venue.record(fact.key, fact.values)

    def fact(self) -> Fact:
        return Fact(self._key(), [self.side, self.price, self.buffer, self.deadline])

    def _key(self) -> str:
        return f"process/{NAME}/{self.side}/{self.market.symbol}"

    def _start_iteration(self) -> None:
        at_the_end = _beyond(self.market, self.side, self.price, self.buffer) == self.price
        self.iterate_until(0 if at_the_end else self.market.venue.now + self.period_ns)

    def _move_to(self, price: int) -> None:
        self.price = price
        self._start_iteration()
        orders = self.members()  # (3)(E): they meet resting orders in time priority
        for order in orders:
            order.iso = False  # its sender swept the market only as it was at entry
            note(order, self.market, self.why(order, Cause.STEP))
        rework(orders, self.market, Cause.STEP)
