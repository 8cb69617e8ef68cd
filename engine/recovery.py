"""Rebuilding the exchange from stored orders and facts.

Books come back exactly as they were stored; no rule runs on the past. Only then does the present begin:
auctions that were running end as in a halt, and an order whose rule is no longer
configured is worked again without it.
"""

from typing import Final

from lasalle.engine.core.changes import Values
from lasalle.engine.core.holds import running_processes
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel, lift, note, watch_expiry
from lasalle.engine.core.pipeline import Cause, pipeline_of
from lasalle.engine.core.working import QUEUE, queue_of, work
from lasalle.engine.desks.listings import Listings
from lasalle.engine.desks.phases import resume_waiting
from lasalle.engine.desks.strategies import Strategies
from lasalle.engine.events import OrderEvent, Step
from lasalle.engine.orders import Order, Periodic, Status, in_time_order
from lasalle.engine.terms.instruments import parse_symbol
from lasalle.engine.terms.reasons import Reason

INTERRUPTED: Final = Reason(
    "H", "the exchange restarted; what the order waited for ended without execution"
).of()
DELISTED: Final = Reason("Y", "{symbol} is no longer configured")


def recover(strategies: Strategies, orders: list[Order], facts: dict[str, Values]) -> None:
    listings = strategies.listings
    _restore_markets(strategies, facts)
    stranded: list[tuple[Order, Market]] = []
    for order in orders:  # as stored, so that the first to be forgotten is the first that finished
        if not order.leaves:
            listings.venue.directory.add_finished(order)
    for order in in_time_order([order for order in orders if order.leaves]):
        market = listings.markets.get(order.symbol)
        if market is None:
            _delist(listings, order)
        elif not _restore_order(order, market):
            stranded.append((order, market))

    _strand(stranded)
    for process in running_processes(listings.venue):
        if not (process.orders or process.outlasts_orders):
            process.end()
    for market in listings.markets.values():
        resume_waiting(market)


def _restore_markets(strategies: Strategies, facts: dict[str, Values]) -> None:
    listings = strategies.listings
    keys = sorted(facts)
    for key in keys:
        symbol = key.removeprefix("market/")
        instrument = parse_symbol(symbol) if symbol != key and f"strategy/{symbol}" not in facts else None
        market = None if instrument is None else listings.build(instrument)
        if isinstance(market, Market):
            market.restore(facts[key])
            listings.admit(market)
    strategies.restore(facts)
    for key in keys:
        if key.startswith("process/"):
            _, kind, _, symbol = key.split("/", 3)
            listings.venue.record(key, None)  # unless its rule resumes it
            found = listings.markets.get(symbol)
            if found is not None:
                for rule in pipeline_of(found).rules:
                    rule.resume(found, kind, facts[key])


def _restore_order(order: Order, market: Market) -> bool:
    """False if something that held the order did not outlive the restart."""
    market.venue.directory.add(order)
    watch_expiry(order, market)
    if order.on_book:
        market.side(order.side).insert(order)
    if not order.held_by:
        return order.on_book
    names = order.held_by.split(",")
    order.held_by = ""
    return all([_adopt(order, market, name) for name in names])  # noqa: C419 - every hold must be tried


def _strand(stranded: list[tuple[Order, Market]]) -> None:
    """They move together: none meets another at its old price."""
    for order, market in stranded:
        if order.is_immediate or order.auction_id or order.periodic == Periodic.AUCTION_ONLY:
            cancel(order, market, INTERRUPTED)
        else:
            note(order, market, INTERRUPTED)
    for order, market in stranded:
        lift(order, market)
    for order, market in stranded:
        if order.leaves:
            work(order, market, Cause.REPRICE if order.on_book else Cause.RETURN)


def _adopt(order: Order, market: Market, name: str) -> bool:
    if name == QUEUE:
        queue_of(market).add(order)
        return True
    return any(rule.adopt(order, market, name) for rule in pipeline_of(market).rules)


def _delist(listings: Listings, order: Order) -> None:
    order.leaves = order.shown = 0
    order.status = Status.CANCELLED
    order.on_book = False
    listings.venue.directory.add_finished(order)
    listings.venue.report(OrderEvent(Step.CANCELLED, order, DELISTED.of(order.symbol)))
