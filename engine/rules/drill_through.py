"""BZX Rule 21.17(d): an order walks through the book one buffer at a time.

Each series has at most one process a side. It starts when an order is left over at its drill-through
price, takes in every later order that reaches that price, and ends when its last order leaves. An order
that the away market or its post-only term holds short of the price waits outside the process.
"""

from typing import Final

from lasalle.engine.core.changes import Values, number
from lasalle.engine.core.holds import Hold, Process, find_hold, rejoin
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
from lasalle.engine.terms.prices import (
    MAX_PRICE,
    PENNY,
    UNBOUNDED,
    is_price,
    less_aggressive,
    more_aggressive,
)
from lasalle.engine.terms.reasons import Reason, Why

NAME: Final = "drill-through"
HELD_SHORT: Final = "held short"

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
JOINED_SHORT: Final = Reason(
    "Z", "joins the iteration in progress at its own " + _FROM_REFERENCE, "21.17(d)(3)(D)"
)
AT_LIMIT: Final = Reason("Z", "rests at its limit {$limit}, short of the " + _PRICE, "21.17(d)(3)(F)")
DAY_ENDED: Final = Reason("X", "the trading session ended at the " + _PRICE, "21.17(d)(3)(G)")
INTERRUPTED: Final = Reason("H", "the market is {phase}; queued from the " + _PRICE, "21.17(d)(3)(G)")


class DrillThrough(Rule):
    def __init__(self, settings: DrillThroughSettings) -> None:
        self.settings = settings

    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        side = order.side
        if order.is_quote or order.reference == _done(side):  # (3)(H)
            return
        running = find_hold(market, NAME, side) if order.drill_allowance < 0 else None
        if reach.cause != Cause.ENTRY and order.held_by:
            if isinstance(running, Iterations) and order.id in running.orders:
                _stop_in(running, order, reach, running.price_of(order), running.why(order, reach.cause))
                return
            if HELD_SHORT in order.held_by:
                _measure_afresh(order, market)
        if isinstance(running, Iterations):
            self._join(running, order, market, reach)
        elif is_price(order.reference) and reach.covers(order.reference):
            self._bound_by_reference(order, market, reach)
        else:
            order.reference = _done(side)

    def _bound_by_reference(self, order: Order, market: Market, reach: Reach) -> None:
        """(1): up to a buffer through the NBBO at entry, or through the opening collar."""
        reference = order.reference
        sign = order.orientation
        buffer = self._buffer(order, market)
        price = _earned(order, market, buffer)
        if not reach.covers(price):
            order.reference = _done(order.side)
        elif order.is_immediate:
            reach.stop_at(price, NOT_EXECUTED.of(price * sign))
        elif order.drill_allowance >= 0:
            if price != order.limit:
                reach.stop_at(price, OWN_ALLOWANCE.of(price * sign, buffer, reference * sign), stays=False)
        else:
            reason = STOPS_REST if order.is_stop else RESTS
            reach.stop_at(price, reason.of(price * sign, buffer, reference * sign))
            reach.join(Iterations(market, order.side, price, buffer, self.settings.period_ns))

    def _join(self, running: "Iterations", order: Order, market: Market, reach: Reach) -> None:
        """(3)(D), which never gives more room than (1) would."""
        sign = order.orientation
        price = self._joining_price(running, order, market)
        if price == running.price:
            why = JOINED.of(price * sign)
        else:
            why = JOINED_SHORT.of(price * sign, self._buffer(order, market), order.reference * sign)
        _stop_in(running, order, reach, price, why)

    def _joining_price(self, running: "Iterations", order: Order, market: Market) -> int:
        if not is_price(order.reference):
            return running.price
        own = _earned(order, market, self._buffer(order, market))
        return less_aggressive(order.side, running.price, own)

    def _buffer(self, order: Order, market: Market) -> int:
        if order.drill_allowance >= 0:
            return order.drill_allowance
        if market.instrument.kind == STRATEGY:
            return -(-self.settings.complex_buffer.of(order.reference) // PENNY) * PENNY
        return band_amount(self.settings.buffers, order.reference)

    def rests(self, order: Order, market: Market, reach: Reach) -> None:
        for hold in reach.holds or []:
            if not isinstance(hold, Iterations) or hold.name != NAME:
                continue
            if reach.is_held_short:
                reach.leave(hold)
                reach.join(_held_short(market))
            elif hold.active and (reach.cause == Cause.ENTRY or order.id not in hold.orders):
                hold.take_in(order, self._joining_price(hold, order, market))

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        if hold_name == HELD_SHORT:
            _held_short(market).add(order)
            return True
        return hold_name == NAME and rejoin(order, market, NAME)

    def resume(self, market: Market, kind: str, values: Values) -> None:
        if kind == NAME:
            process = Iterations(
                market, number(values, 0), number(values, 1), number(values, 2), self.settings.period_ns
            )
            process.resume(values)


def _done(side: int) -> int:
    """The reference of an order that the process is done with."""
    return -side * UNBOUNDED


def _measure_afresh(order: Order, market: Market) -> None:
    """An order that was held short has one buffer through the NBBO of the moment it comes free."""
    national = market.national(-order.side)
    if is_price(national) or not order.is_market:  # (3)(F): a market order has nowhere else to rest
        order.reference = national
    order.locking_price = 0


def _earned(order: Order, market: Market, buffer: int) -> int:
    """(1): one buffer through its reference.

    In a crossed market (3)(B) would at once move an order that has come free on to the NBB, where it may be
    held short again, and so on for ever. It starts there instead.
    """
    side = order.side
    price = _beyond(market, side, order.reference, buffer)
    if HELD_SHORT in order.held_by and order.on_book and is_price(market.national(side)):
        return more_aggressive(side, price, market.ticks.passive(side, market.national(side)))
    return price


def _stop_in(running: "Iterations", order: Order, reach: Reach, price: int, why: Why) -> None:
    sign = order.orientation
    if not reach.covers(price):  # (3)(F)
        if order.id in running.orders:
            reach.explain(AT_LIMIT.of(order.limit * sign, price * sign))
        order.reference = _done(order.side)
    elif order.is_immediate:  # (2)
        reach.stop_at(price, NOT_EXECUTED.of(price * sign))
    else:
        reach.stop_at(price, why)
        reach.join(running)


def _beyond(market: Market, side: int, price: int, buffer: int) -> int:
    """One buffer on, widened to a tick, and within the prices that can trade."""
    moved = market.ticks.aggressive(side, price + side * buffer)
    return max(market.lowest, min(moved, market.ticks.passive(1, MAX_PRICE)))


def _conclude(hold: Hold, prices: list[int]) -> None:
    """(3)(G); a halt ends the process likewise, but keeps Day orders."""
    market = hold.market
    orders = hold.members()
    hold.end()
    for order, price in zip(orders, prices, strict=True):
        if market.phase == Phase.CLOSED and not order.is_overnight:
            cancel(order, market, DAY_ENDED.of(price * order.orientation))
        else:
            stand_down(order, market, INTERRUPTED.of(PHASE_NAMES[market.phase], price * order.orientation))


def _held_short(market: Market) -> Hold:
    return find_hold(market, HELD_SHORT, 0) or HeldShort(HELD_SHORT, market, 0, Stage.NEVER)


class HeldShort(Hold):
    """Whatever holds them short works them again when it moves."""

    def interrupt(self) -> None:
        _conclude(self, [order.price for order in self.members()])


class Iterations(Process):
    """An order that is not displayed can run the price far past the NBBO. The next to join then draws the
    price back to its own, and those before it keep what they have earned, in `ahead`."""

    def __init__(self, market: Market, side: int, price: int, buffer: int, period_ns: int) -> None:
        super().__init__(NAME, market, side, Stage.PRICES)
        self.price = price
        self.ahead: dict[int, int] = {}  # by OrderID
        self.buffer = buffer
        self.period_ns = period_ns
        self.followed_from: int = UNBOUNDED

    def price_of(self, order: Order) -> int:
        return self.ahead.get(order.id, self.price)

    def why(self, order: Order, cause: int) -> Why:
        price = self.price_of(order) * order.orientation
        if cause != Cause.STEP or (is_price(self.followed_from) and order.id in self.ahead):
            return REMAINS.of(price)
        if is_price(self.followed_from):
            return FOLLOWED.of(self.followed_from * order.orientation, price)
        return STEPPED.of(self.buffer, price)

    def take_in(self, order: Order, price: int) -> None:
        if price == self.price and order.id not in self.ahead:
            return
        if price != self.price:
            for order_id in self.orders:
                self.ahead.setdefault(order_id, self.price)
            self.price = price
        self.ahead.pop(order.id, None)
        self.run_until(self.deadline or self._next_deadline())

    def dropped(self, order: Order) -> None:
        if self.ahead.pop(order.id, None) is not None and self.active:
            self.store()
        super().dropped(order)

    def begin(self) -> None:
        super().begin()
        self.run_until(self._next_deadline())
        self.market.venue.reactions.queue(self)  # In a crossed market the NBBO may be past it already.

    def expire(self) -> None:
        """(3)(B): one more buffer."""
        self.followed_from = UNBOUNDED
        self.ahead = {order_id: self._after(price) for order_id, price in self.ahead.items()}
        self._move_to(self._after(self.price))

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
        _conclude(self, [self.price_of(order) for order in self.members()])

    def values(self) -> Values:
        values: Values = [self.side, self.price, self.buffer, self.deadline]
        for order_id, price in self.ahead.items():
            values += [order_id, price]
        return values

    def resume(self, values: Values) -> None:
        for place in range(4, len(values), 2):
            self.ahead[number(values, place)] = number(values, place + 1)
        self.begin()
        # An iteration that fell due while the exchange was down ends now; none is made up for.
        deadline = number(values, 3)
        self.run_until(max(deadline, self.market.venue.now) if deadline else 0)

    def _after(self, price: int) -> int:
        return _beyond(self.market, self.side, price, self.buffer)

    def _next_deadline(self) -> int:
        """None once there is nowhere left to step."""
        return 0 if self._after(self.price) == self.price else self.market.venue.now + self.period_ns

    def _move_to(self, price: int) -> None:
        side = self.side
        self.price = price
        self.ahead = {order_id: own for order_id, own in self.ahead.items() if side * own > side * price}
        self.run_until(self._next_deadline())
        orders = self.members()  # (3)(E): they meet resting orders in time priority
        for order in orders:
            order.iso = False  # its sender swept the market only as it was at entry
            note(order, self.market, self.why(order, Cause.STEP))
        rework(orders, self.market, Cause.STEP)
