"""Entering, cancelling and replacing orders, with Cboe's priority and quantity rules."""

from typing import Final

from lasalle.engine.commands import UNCHANGED, AskStatus, Cancel, Disconnect, Enter, Replace
from lasalle.engine.core.holds import is_locked
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import accept, cancel, finish, full_display, lift, reject, resize
from lasalle.engine.core.pipeline import pipeline_of
from lasalle.engine.core.venue import Venue
from lasalle.engine.core.working import enter_book
from lasalle.engine.desks import validation
from lasalle.engine.desks.former_names import FormerNames
from lasalle.engine.desks.strategies import Strategies
from lasalle.engine.events import CancelRefused, OrderEvent, Step
from lasalle.engine.order_types.stops import stop_moved
from lasalle.engine.orders import Order, OrderType, Status
from lasalle.engine.risk.monitor import RiskMonitor
from lasalle.engine.rules.closing_only import check_openers
from lasalle.engine.rules.strict_terms import check_strict_terms
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import UNBOUNDED, is_price
from lasalle.engine.terms.reasons import Reason, Why

DUPLICATE: Final = Reason("D", "ClOrdID {cl_ord_id} belongs to an open order")
UNKNOWN_ORDER: Final = Reason("O", "this port has no such order").of()
RENAMED: Final = Reason("O", "the order has been replaced, and its ClOrdID is now {cl_ord_id}")
TOO_LATE: Final = Reason("J", "too late: the order is {state}")
IN_AUCTION: Final = Reason("P", "the order is committed to a running auction").of()
NOT_CHANGEABLE: Final = Reason("Z", "a replace cannot {change}")
REQUESTED: Final = Reason("U", "user requested").of()
REPLACE_FAILED: Final = Reason("U", "the replace was refused, and asked to cancel the order if so").of()
DISCONNECTED: Final = Reason("A", "cancelled on disconnect").of()

_STATES: Final = ("open", "filled", "cancelled", "rejected")


class OrderDesk:
    def __init__(self, venue: Venue, strategies: Strategies, risk: RiskMonitor) -> None:
        self.venue = venue
        self.strategies = strategies
        self.risk = risk
        self.former_names = FormerNames(venue)
        self._markets = strategies.listings.markets

    def enter(self, command: Enter) -> None:
        order = command.order
        directory = self.venue.directory
        if command.resent and self._ever_named(order.port, order.cl_ord_id):
            return
        why = command.refusal
        if why is None and directory.open_named(order.port, order.cl_ord_id):
            why = DUPLICATE.of(order.cl_ord_id)
        market = why or self.strategies.market_for(order)
        if isinstance(market, Why):
            reject(self.venue, order, None, market)
            return
        if command.reset is not None:
            command.reset.root = market.instrument.root
            self.risk.reset(command.reset)
        order.opens = command.opens_position
        why = admit(order, market)
        if why is None:
            accept(order, market)
            enter_book(order, market)
        else:
            reject(self.venue, order, market, why)

    def cancel(self, command: Cancel) -> None:
        order = self._target(command, False)
        if order is not None:
            order.cancel_id = command.cl_ord_id
            _answer(
                cancel(order, self._markets[order.symbol], command.cause or REQUESTED),
                command,
                order.cl_ord_id,
            )

    def replace(self, command: Replace) -> None:
        if command.resent and self._ever_named(command.port, command.cl_ord_id):
            return
        order = self._target(command, True)
        if order is None:
            return
        market = self._markets[order.symbol]
        terms = _Terms(order)
        why = self._unchangeable(order, command)
        if why is None:
            _amend(order, command)
            keeps_priority = _keeps_priority(order, terms)
            namesake = self.venue.directory.open_named(command.port, command.cl_ord_id)
            if namesake is not None and not (namesake is order and keeps_priority):
                why = DUPLICATE.of(command.cl_ord_id)
            else:
                why = _admit_amended(order, market, terms, keeps_priority)
                why = why or self.risk.admit_change(order, market)
            if why is None:
                self._apply(order, market, command, terms, keeps_priority)
                return
            terms.put_back(order)
        self._refuse(command, True, order, why)

    def status(self, command: AskStatus) -> None:
        named = self.venue.directory.find(command.port, command.cl_ord_id, command.order_id)
        order = named or self.former_names.find(command.port, command.cl_ord_id)
        if order is None:
            self.venue.refuse(UNKNOWN_ORDER)
        else:
            event = OrderEvent(Step.STATUS, order, None)
            if named is None:
                event.orig_cl_ord_id = command.cl_ord_id
            self.venue.announce(event)

    def disconnect(self, command: Disconnect) -> None:
        for order in self.venue.directory.port(command.port).open_orders():
            market = self._markets[order.symbol]
            spared = market.phase == Phase.CLOSED or (command.keeps_overnight and order.is_overnight)
            if order.leaves and not spared and not is_locked(order, market):
                cancel(order, market, DISCONNECTED)

    def _ever_named(self, port: str, cl_ord_id: str) -> Order | None:
        return self.venue.directory.named(port, cl_ord_id) or self.former_names.find(port, cl_ord_id)

    def _target(self, command: Cancel, is_replace: bool) -> Order | None:
        """The order that a cancel or replace may act on, or None once it has been refused."""
        order = self.venue.directory.find(command.port, command.orig_cl_ord_id, command.order_id)
        why = command.refusal
        if order is None:
            # The answer gives the order's true status: a client must not take it for gone.
            order = self.former_names.find(command.port, command.orig_cl_ord_id)
            why = (why or UNKNOWN_ORDER) if order is None else RENAMED.of(order.cl_ord_id)
        elif not order.leaves:
            if command.resent:
                return None
            why = TOO_LATE.of(_STATES[order.status])
        elif is_locked(order, self._markets[order.symbol]):
            why = IN_AUCTION
        if why is None:
            return order
        self._refuse(command, is_replace, order, why)
        return None

    def _refuse(self, command: Cancel, is_replace: bool, order: Order | None, why: Why) -> None:
        self.venue.announce(
            CancelRefused(command.port, command.cl_ord_id, command.orig_cl_ord_id, is_replace, order, why)
        )
        cancels = isinstance(command, Replace) and command.cancel_if_refused and why.reason is not RENAMED
        if cancels and order is not None and order.leaves:
            market = self._markets[order.symbol]
            if not is_locked(order, market):
                cancel(order, market, REPLACE_FAILED)

    def _unchangeable(self, order: Order, command: Replace) -> Why | None:
        if command.limit is not None and order.order_type == OrderType.MARKET:
            return NOT_CHANGEABLE.of("give a market order a limit")
        if command.max_floor > 0 and order.hidden:
            return NOT_CHANGEABLE.of("display a hidden order")
        if command.opens_position and not order.opens:
            order.opens = True  # as it would be
            why = _check_opening(order, self._markets[order.symbol])
            order.opens = False
            return why
        return None

    def _apply(
        self, order: Order, market: Market, command: Replace, before: "_Terms", keeps_priority: bool
    ) -> None:
        venue = self.venue
        known_as = order.cl_ord_id
        self.former_names.add(order, known_as)
        venue.directory.rename(order, command.cl_ord_id)
        order.opens = order.opens or command.opens_position
        if command.echo is not None:
            order.echo = command.echo.encode("latin-1")
        # The change in OrderQty is applied to what is still open.
        resize(order, market, order.quantity, max(order.leaves + order.quantity - before.quantity, 0))
        venue.directory.reenter(order, order.quantity)
        order.age = venue.next_stamp()
        if not order.leaves:
            order.status = Status.FILLED if order.filled >= order.quantity else Status.CANCELLED
        elif keeps_priority:
            # A larger MaxFloor shows from the next refill: new displayed size must not jump the queue.
            most = full_display(order) + order.display_range
            if order.is_ranked and (order.shown > most or not order.max_floor):
                market.side(order.side).show(order, full_display(order))
            if order.is_stop and not order.triggered:
                stop_moved(order, market)
        else:
            lift(order, market)
            order.stamp = order.age
            order.shown = 0
            order.price = order.display_price = order.limit
        event = OrderEvent(Step.REPLACED, order, None)
        _answer(event, command, known_as)
        market.report(event)
        if not order.leaves:
            finish(order, market)
        elif not keeps_priority:
            enter_book(order, market)


def admit(order: Order, market: Market) -> Why | None:
    """Every check on a new order or quote."""
    as_sent = (order.time_in_force, order.max_floor)
    validation.normalise(order, market)
    why = validation.check_terms(order, market) or validation.check_room(order, market)
    if why is None and (order.opens or order.legs):
        why = _check_opening(order, market)
    why = why or check_strict_terms(order, market) or pipeline_of(market).admit(order, market)
    if why is not None:  # Its rejection repeats what was sent.
        order.time_in_force, order.max_floor = as_sent
    return why


def _check_opening(order: Order, market: Market) -> Why | None:
    if market.strategy_legs():
        return check_openers([order], market)
    return validation.check_opening_position(order, market)


def _answer(event: OrderEvent, command: Cancel, orig_cl_ord_id: str) -> None:
    event.cl_ord_id = command.cl_ord_id
    event.orig_cl_ord_id = orig_cl_ord_id


class _Terms:
    """What a replace can change, as it was before."""

    def __init__(self, order: Order) -> None:
        self.quantity = order.quantity
        self.limit = order.limit
        self.order_type = order.order_type
        self.max_floor = order.max_floor
        self.stop_price = order.stop_price
        self.min_quantity = order.min_quantity

    def put_back(self, order: Order) -> None:
        order.quantity = self.quantity
        order.limit = self.limit
        order.order_type = self.order_type
        order.max_floor = self.max_floor
        order.stop_price = self.stop_price
        order.min_quantity = self.min_quantity


def _amend(order: Order, command: Replace) -> None:
    if command.quantity != UNCHANGED:
        order.quantity = command.quantity
    order.min_quantity = min(order.min_quantity, order.quantity)
    limit = command.limit
    if command.keeps_limit and is_price(order.limit):
        limit = order.limit * order.orientation
    order.limit = order.side * UNBOUNDED if limit is None else limit * order.orientation
    if order.is_stop:
        order.order_type = OrderType.STOP if limit is None else OrderType.STOP_LIMIT
        if command.stop_price != UNCHANGED and not order.triggered:
            order.stop_price = command.stop_price
    elif limit is None and not order.peg:
        order.order_type = OrderType.MARKET
    if command.max_floor != UNCHANGED:
        order.max_floor = command.max_floor


def _keeps_priority(order: Order, before: _Terms) -> bool:
    """Only a size cut, a new MaxFloor or a new stop price keeps it. Changing nothing does not."""
    if order.limit != before.limit or order.quantity > before.quantity:
        return False
    return (
        order.quantity < before.quantity
        or order.max_floor != before.max_floor
        or order.stop_price != before.stop_price
    )


def _admit_amended(order: Order, market: Market, before: _Terms, keeps_priority: bool) -> Why | None:
    if order.quantity >= 0 and order.leaves + order.quantity - before.quantity <= 0:
        return None
    if keeps_priority:
        return validation.check_numbers(order, market)
    return validation.check_terms(order, market) or pipeline_of(market).admit(order, market)
