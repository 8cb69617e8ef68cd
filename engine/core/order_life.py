"""The steps of an order's life. Each changes the order, keeps the book true, and reports it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from lasalle.engine.core.book_side import show
from lasalle.engine.core.holds import Hold, hold_only_in
from lasalle.engine.events import Fill, LegFill, Liquidity, OrderEvent, Step
from lasalle.engine.orders import Order, Status, TimeInForce
from lasalle.engine.terms.instruments import EQUITY
from lasalle.engine.terms.reasons import Reason, Why

if TYPE_CHECKING:
    from lasalle.engine.core.market import Market
    from lasalle.engine.core.venue import Venue

ROUND_LOT: Final = 100

EXPIRED: Final = Reason("X", "the order reached its expiry time").of()
REFILLED: Final = Reason("r", "display refilled to {size} from reserve, with a new timestamp")


def accept(order: Order, market: Market) -> None:
    venue = market.venue
    order.market = market
    order.id = venue.next_order_id()
    order.stamp = venue.next_stamp()
    order.leaves = order.entered_size = order.quantity
    order.price = order.display_price = order.limit
    venue.directory.add(order)
    watch_expiry(order)
    venue.report(OrderEvent(Step.ACCEPTED, order, None), market, order.is_quote)


def reject(venue: Venue, order: Order, market: Market | None, why: Why) -> OrderEvent:
    order.id = venue.next_order_id()
    order.leaves = 0
    order.status = Status.REJECTED
    order.price = order.display_price = order.limit
    venue.directory.add_finished(order)
    event = OrderEvent(Step.REJECTED, order, why)
    venue.report(event, market, order.is_quote)
    return event


def watch_expiry(order: Order) -> None:
    if order.time_in_force == TimeInForce.GTD:
        venue = order.market.venue
        order.expiry = venue.timers.at(max(order.expires_at, venue.now), _Expiry(order).fire)


class _Expiry:
    def __init__(self, order: Order) -> None:
        self.order = order

    def fire(self) -> None:
        cancel(self.order, EXPIRED)


def note(order: Order, why: Why) -> None:
    order.market.venue.report(OrderEvent(Step.NOTED, order, why), order.market, True)


def lift(order: Order) -> None:
    """Take an order off the book, to be worked again at once."""
    order.market.side(order.side).remove(order)


def park(order: Order, holds: list[Hold], why: Why) -> None:
    """Keep an order off the book, in `holds`."""
    lift(order)
    is_news = order.on_book or any(order.id not in hold.orders for hold in holds)
    order.on_book = False
    hold_only_in(order, holds)
    if is_news:
        note(order, why)


def cancel(order: Order, why: Why, quiet: bool = False) -> OrderEvent:
    order.leaves = 0
    order.status = Status.CANCELLED
    event = OrderEvent(Step.CANCELLED, order, why)
    order.market.venue.report(event, order.market, quiet)
    finish(order)
    return event


def resize(order: Order, quantity: int, leaves: int) -> None:
    """Change an order's size where it stands. The caller reports it."""
    order.quantity = quantity
    order.leaves = leaves
    if order.shown > leaves:
        show(order, leaves)


class Execution:
    """What both reports of a trade say about how it came about."""

    def __init__(self, auction_type: int = 0, auction_id: int = 0, why: Why | None = None) -> None:
        self.auction_type = auction_type
        self.auction_id = auction_id
        self.why = why
        self.removed = Liquidity.AUCTION if auction_type else Liquidity.REMOVED
        self.added = Liquidity.AUCTION if auction_type else Liquidity.ADDED


CONTINUOUS: Final = Execution()


def fill(
    order: Order,
    size: int,
    price: int,
    liquidity: int,
    contra: Order | None,
    execution: Execution,
    legs: list[LegFill] | None = None,
) -> None:
    market = order.market
    venue = market.venue
    order.leaves -= size
    order.filled += size
    order.notional += size * price
    if not order.leaves:
        order.status = Status.FILLED
    event = Fill(order, size, price, liquidity, execution.why)
    event.auction_type = execution.auction_type
    event.auction_id = execution.auction_id
    if contra is not None:
        event.contra_efid = contra.efid
        event.contra_capacity = contra.capacity
    venue.report(event, market)
    if legs is not None:
        event.legs = legs
        for leg in legs:
            leg.exec_id = venue.next_exec_id()
    if order.leaves:
        show(order, max(order.shown - size, 0))
    else:
        finish(order)
    for rule in market.pipeline.counting:
        rule.filled(event, market)


def full_display(order: Order) -> int:
    if order.hidden:
        return 0
    return order.max_floor if 0 < order.max_floor < order.leaves else order.leaves


def refill(order: Order) -> None:
    """Top up a reserve order's display, once the order that hit it has finished at that price."""
    if not order.max_floor or order.level is None:
        return
    full = full_display(order)
    low = ROUND_LOT if order.market.instrument.kind == EQUITY else 1
    if order.shown < min(low, full):
        book = order.market.side(order.side)
        book.remove(order)
        order.shown = full
        order.stamp = order.market.venue.next_stamp()
        book.insert(order)
        note(order, REFILLED.of(full))


def finish(order: Order) -> None:
    """Unlink an order that has nothing left open."""
    venue = order.market.venue
    lift(order)
    order.on_book = False
    order.shown = 0
    if order.expiry is not None:
        venue.timers.cancel(order.expiry)
        order.expiry = None
    venue.directory.finish(order)
    if order.holds is not None:
        hold_only_in(order, None)
