"""The checks that every order passes, whatever its class's rules."""

from typing import Final

from lasalle.engine.core.market import Market
from lasalle.engine.orders import MARKET_MAKER, Order, OrderType, Periodic, Routing, TimeInForce
from lasalle.engine.terms.instruments import EQUITY, OPTION, STRATEGY
from lasalle.engine.terms.phase import PHASE_NAMES, Phase
from lasalle.engine.terms.prices import BUY, MAX_PRICE, PENNY, is_price
from lasalle.engine.terms.reasons import Reason, Why

CLOSED: Final = Reason("H", "the market in {symbol} is closed")
NOT_TRADING: Final = Reason("H", "an immediate order cannot wait while the market is {phase}")
ALREADY_OPEN: Final = Reason("J", "too late for an on-open order: the market is open").of()
BAD_SIZE: Final = Reason("Z", "quantity {quantity} is not positive")
TOO_LARGE: Final = Reason("M", "quantity {quantity} is above the limit of {limit}")
OUT_OF_RANGE: Final = Reason("Z", "{name} {$price} is not between {$lowest} and {$highest}")
OFF_TICK: Final = Reason("Z", "{name} {$price} is off tick: the increment there is {$tick}")
PAST_EXPIRY: Final = Reason("X", "the order's expiry time is missing or has passed").of()
INVALID: Final = Reason("Z", "{problem}")
CLOSING_ONLY: Final = Reason("c", "{symbol} takes closing orders only")
TOO_MANY_OPEN: Final = Reason("o", "the {owner} has reached its limit of {limit} open orders")


def normalise(order: Order, market: Market) -> None:
    """Settle what the order's terms imply."""
    order.symbol = market.symbol
    if order.all_or_none:
        order.hidden = True
    if order.hidden:
        order.max_floor = 0
    elif not order.is_immediate:
        order.min_quantity = 0  # a displayed order is firm for any size
    if order.time_in_force == TimeInForce.GTC and market.instrument.kind == EQUITY:
        order.time_in_force = TimeInForce.DAY  # as on Cboe's equities exchanges


def check_terms(order: Order, market: Market) -> Why | None:
    if market.phase != Phase.OPEN:
        if market.phase == Phase.CLOSED:
            return CLOSED.of(market.symbol)
        if order.is_immediate:
            return NOT_TRADING.of(PHASE_NAMES[market.phase])
    elif order.time_in_force == TimeInForce.ON_OPEN:
        return ALREADY_OPEN
    if order.time_in_force == TimeInForce.GTD and order.expires_at <= market.venue.now:
        return PAST_EXPIRY
    problem = _conflict(order, market)
    return INVALID.of(problem) if problem else check_numbers(order, market)


def check_numbers(order: Order, market: Market) -> Why | None:
    why = check_size(order, market)
    if why is None and is_price(order.limit):
        # A response is on its auction's grid, which may be finer than the class's.
        on_tick = not (
            order.auction_id or (market.settings.between_ticks and _is_between_ticks(order, market))
        )
        why = check_price(market, "price", order.limit * order.orientation, on_tick)
    if why is None and order.is_stop:
        why = check_price(market, "stop price", order.stop_price)
    return why


def _is_between_ticks(order: Order, market: Market) -> bool:
    """A whole penny that has a tick to be displayed on."""
    highest = market.ticks.passive(BUY, MAX_PRICE)
    return (
        market.instrument.kind == OPTION
        and order.limit % PENNY == 0
        and market.lowest <= order.limit <= highest
    )


def check_size(order: Order, market: Market) -> Why | None:
    if order.quantity <= 0:
        return BAD_SIZE.of(order.quantity)
    largest = market.venue.settings.limits.order_size
    return TOO_LARGE.of(order.quantity, largest) if order.quantity > largest else None


def check_price(market: Market, name: str, price: int, on_tick: bool = True) -> Why | None:
    if price > MAX_PRICE or price < min(market.lowest, 1):
        return OUT_OF_RANGE.of(name, price, market.lowest, MAX_PRICE)
    if on_tick and not market.ticks.allows(price):
        return OFF_TICK.of(name, price, market.ticks.at(price))
    return None


def check_room(order: Order, market: Market) -> Why | None:
    directory = market.venue.directory
    limits = market.venue.settings.limits
    if directory.open >= limits.open_orders:
        return TOO_MANY_OPEN.of("exchange", limits.open_orders)
    if directory.open >= limits.open_orders_per_port <= directory.port(order.port).open:
        return TOO_MANY_OPEN.of("port", limits.open_orders_per_port)
    return None


def check_opening_position(order: Order, market: Market) -> Why | None:
    """Only a market maker may open in a closing-only series: post only, or IOC and book only."""
    takes_only = order.time_in_force == TimeInForce.IOC and not order.routes
    if market.closing_only and not (
        order.capacity == MARKET_MAKER and (takes_only or order.routing == Routing.POST_ONLY)
    ):
        return CLOSING_ONLY.of(market.symbol)
    return None


def _conflict(order: Order, market: Market) -> str:
    kind = market.instrument.kind
    time_in_force = order.time_in_force
    if order.order_type != OrderType.LIMIT:
        if order.is_stop and not (
            order.is_overnight or time_in_force in (TimeInForce.DAY, TimeInForce.REGULAR_HOURS)
        ):
            return "a stop order must be Day, GTC or GTD"
        if order.is_market and (order.iso or order.routing == Routing.POST_ONLY):
            return "an ISO or post-only order needs a limit price"
        if order.order_type == OrderType.PEGGED and not order.peg:
            return "a pegged order must say what it is pegged to"
        if order.is_stop and (order.peg or kind == STRATEGY):
            return "a stop order cannot be pegged or complex"
    if order.peg and kind != EQUITY:
        return "only equities can be pegged"
    if order.routing == Routing.POST_ONLY and order.is_immediate:
        return "a post-only order cannot be IOC or FOK"
    if order.min_quantity > order.quantity:
        return "the minimum quantity is above the order's quantity"
    if order.periodic != Periodic.NO and market.settings.periodic_auction is None:
        return "this class has no periodic auctions"
    if order.auction_id and kind != STRATEGY and not market.settings.has_simple_auctions:
        return "this class has no auctions that take responses to a simple order"
    if kind == STRATEGY and time_in_force in (TimeInForce.FOK, TimeInForce.ON_CLOSE):
        return "a complex order cannot be FOK or on-close"
    if order.routing == Routing.COMPLEX_BOOK_ONLY and (kind != STRATEGY or order.is_overnight):
        return "only a Day or IOC complex order can be complex book only"
    return ""
