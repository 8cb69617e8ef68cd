"""The terms that Cboe asks of a bulk port's orders, and of complex-only and all-or-none complex orders.

Each is a strict rule with a setting of its own. Those of bulk ports spare quotes and auction responses.
"""

from typing import Final

from lasalle.engine.core.calendar import Calendar
from lasalle.engine.core.market import Market
from lasalle.engine.orders import MARKET_MAKER, Order, Routing, TimeInForce
from lasalle.engine.terms.instruments import STRATEGY
from lasalle.engine.terms.reasons import Why, strict_reason

BULK_NOT_DAY: Final = strict_reason(
    "bulk_day_only", "A", "an order on a bulk port must be Day, or GTD and expire today"
).of()
BULK_SIMPLE_MAY_TAKE: Final = strict_reason(
    "bulk_simple_post_only", "A", "an order on a bulk port must be post only, unless it is a market maker's"
).of()
BULK_COMPLEX_MAY_TAKE: Final = strict_reason(
    "bulk_complex_post_only", "A", "a complex order on a bulk port must be post only"
).of()
COMPLEX_ONLY: Final = strict_reason(
    "complex_only_terms", "Z", "a complex-only order must be a market maker's, and Day or IOC"
).of()
ALL_OR_NONE: Final = strict_reason(
    "complex_all_or_none_terms", "Z", "a complex all-or-none order must be Day, and able to start a COA"
).of()


def check_strict_terms(order: Order, market: Market) -> Why | None:
    why: Why | None = None
    if order.from_bulk_port and not order.is_quote and not order.auction_id:
        why = _check_bulk(order, market)
    if why is None and market.instrument.kind == STRATEGY:
        why = _check_complex(order, market)
    return why


def _check_bulk(order: Order, market: Market) -> Why | None:
    settings = market.settings
    why = None if _ends_today(order, market) else _broke(settings.bulk_day_only, order, market, BULK_NOT_DAY)
    if why is not None or order.routing == Routing.POST_ONLY:
        return why
    if market.instrument.kind == STRATEGY:
        return _broke(settings.bulk_complex_post_only, order, market, BULK_COMPLEX_MAY_TAKE)
    if order.capacity != MARKET_MAKER:
        return _broke(settings.bulk_simple_post_only, order, market, BULK_SIMPLE_MAY_TAKE)
    return None


def _check_complex(order: Order, market: Market) -> Why | None:
    settings = market.settings
    is_day = order.time_in_force == TimeInForce.DAY
    why: Why | None = None
    if order.routing == Routing.COMPLEX_BOOK_ONLY and not (
        order.capacity == MARKET_MAKER and (is_day or order.time_in_force == TimeInForce.IOC)
    ):
        why = _broke(settings.complex_only_terms, order, market, COMPLEX_ONLY)
    starts_a_coa = order.exposed and settings.coa is not None
    if why is None and order.all_or_none and not order.auction_id and not (is_day and starts_a_coa):
        why = _broke(settings.complex_all_or_none_terms, order, market, ALL_OR_NONE)
    return why


def _ends_today(order: Order, market: Market) -> bool:
    if order.time_in_force != TimeInForce.GTD:
        return order.time_in_force == TimeInForce.DAY
    calendar = Calendar(market.venue.settings.schedule)
    return calendar.day_of(order.expires_at) == calendar.day_of(market.venue.now)


def _broke(setting: bool | None, order: Order, market: Market, why: Why) -> Why | None:
    return None if setting is None else market.venue.leniency.refusal(setting, order.port, why)
