"""The steps of an order's life. Each changes the order, keeps the book true, and reports it."""

from typing import Final

from lasalle.engine.core.holds import Hold, hold_only_in
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import pipeline_of
from lasalle.engine.core.venue import Venue
from lasalle.engine.events import Execution, Fill, LegFill, OrderEvent, Step
from lasalle.engine.orders import Order, Status, TimeInForce
from lasalle.engine.terms.instruments import EQUITY
from lasalle.engine.terms.reasons import Reason, Why

ROUND_LOT: Final = 100

EXPIRED: Final = Reason("X", "the order reached its expiry time").of()
REFILLED: Final = Reason("r", "display refilled to {size} from reserve, with a new timestamp")


def accept(order: Order, market: Market) -> None:
    venue = market.venue
    order.id = venue.next_order_id()
    order.stamp = order.age = venue.next_stamp()
    order.leaves = order.entered_size = order.quantity
    order.price = order.display_price = order.limit
    venue.directory.add(order)
    watch_expiry(order, market)
    market.report(OrderEvent(Step.ACCEPTED, order, None), order.is_quote)


def reject(venue: Venue, order: Order, market: Market | None, why: Why) -> OrderEvent:
    order.id = venue.next_order_id()
    order.leaves = 0
    order.status = Status.REJECTED
    order.price = order.display_price = order.limit
    venue.directory.add_finished(order)
    event = OrderEvent(Step.REJECTED, order, why)
    if market is None:
        venue.report(event, order.is_quote)
    else:
        market.report(event, order.is_quote)
    return event


def watch_expiry(order: Order, market: Market) -> None:
    if order.time_in_force == TimeInForce.GTD:
        venue = market.venue
        venue.expiries[order.id] = venue.timers.at(
            max(order.expires_at, venue.now), _Expiry(order, market).fire
        )


class _Expiry:
    def __init__(self, order: Order, market: Market) -> None:
        self.order = order
        self.market = market

    def fire(self) -> None:
        cancel(self.order, self.market, EXPIRED)


def note(order: Order, market: Market, why: Why) -> None:
    market.report(OrderEvent(Step.NOTED, order, why), True)


def lift(order: Order, market: Market) -> None:
    """Take an order off the book, to be worked again at once."""
    market.side(order.side).remove(order)


def park(order: Order, market: Market, holds: list[Hold], why: Why) -> None:
    """Keep an order off the book, in `holds`."""
    lift(order, market)
    is_news = order.on_book or any(order.id not in hold.orders for hold in holds)
    order.on_book = False
    hold_only_in(order, market, holds)
    if is_news:
        note(order, market, why)


def cancel(order: Order, market: Market, why: Why, quiet: bool = False) -> OrderEvent:
    order.leaves = 0
    order.status = Status.CANCELLED
    event = OrderEvent(Step.CANCELLED, order, why)
    market.report(event, quiet)
    finish(order, market)
    return event


def resize(order: Order, market: Market, quantity: int, leaves: int) -> None:
    """Change an order's size where it stands. The caller reports it."""
    order.quantity = quantity
    order.leaves = leaves
    market.side(order.side).show(order, min(order.shown, leaves))


def fill(
    order: Order,
    market: Market,
    size: int,
    price: int,
    liquidity: int,
    contra: Order | None,
    execution: Execution,
    legs: list[LegFill] | None = None,
) -> Fill:
    venue = market.venue
    order.leaves -= size
    order.filled += size
    order.notional += size * price
    if not order.leaves:
        order.status = Status.FILLED
    event = Fill(order, size, price, liquidity, execution.why)
    event.auction_type = execution.auction_type
    event.auction_id = execution.auction_id
    event.execution = execution
    event.fee_codes = market.settings.fee_codes
    if contra is not None:
        event.contra_efid = contra.efid
        event.contra_capacity = contra.capacity
    market.report(event)
    if legs is not None:
        event.legs = legs
        event.strategy_legs = market.strategy_legs()
        for leg in legs:
            leg.exec_id = venue.next_exec_id()
    if order.leaves:
        market.side(order.side).show(order, max(order.shown - size, 0))
    else:
        finish(order, market)
    for rule in pipeline_of(market).counting:
        rule.filled(event, market)
    return event


def trade(
    incoming: Order, resting: Order, market: Market, price: int, size: int, execution: Execution
) -> None:
    legs = market.leg_fills(incoming, resting, price, size, execution)
    taker = fill(
        incoming,
        market,
        size,
        price,
        execution.removed,
        resting,
        execution,
        None if legs is None else legs[0],
    )
    maker = fill(
        resting, market, size, price, execution.added, incoming, execution, None if legs is None else legs[1]
    )
    market.print_trade(taker, maker, incoming.side, price, execution)


def full_display(order: Order) -> int:
    if order.hidden:
        return 0
    return order.max_floor if 0 < order.max_floor < order.leaves else order.leaves


def refill(order: Order, market: Market) -> None:
    """Top up a reserve order's display, once the order that hit it has finished at that price."""
    if not order.max_floor or not order.is_ranked:
        return
    full = _drawn_display(order, market) if order.display_range else full_display(order)
    low = ROUND_LOT if market.instrument.kind == EQUITY else 1
    if order.shown < min(low, full):
        book = market.side(order.side)
        book.remove(order)
        order.shown = full
        order.stamp = market.venue.next_stamp()
        book.insert(order)
        note(order, market, REFILLED.of(full))


def _drawn_display(order: Order, market: Market) -> int:
    """DisplayRange: a whole number of lots either side of MaxFloor, but never under one lot."""
    lot = ROUND_LOT if market.instrument.kind == EQUITY else market.settings.display_lot
    above = order.display_range // lot
    below = min(above, max(order.max_floor // lot - 1, 0))
    lots = market.venue.draw(f"{order.id}/{order.filled}") % (below + above + 1) - below
    return min(order.max_floor + lots * lot, order.leaves)


def finish(order: Order, market: Market) -> None:
    """Unlink an order that has nothing left open."""
    venue = market.venue
    lift(order, market)
    order.on_book = False
    order.shown = 0
    if order.time_in_force == TimeInForce.GTD:
        venue.timers.cancel(venue.expiries.pop(order.id))
    venue.directory.finish(order)
    if order.held_by:
        hold_only_in(order, market, None)
