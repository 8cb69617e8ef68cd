"""The terms of Cboe 5.32(h), which other rules need too: what is protected, and who must wait for it."""

from tests.referee.prices import NONE


def is_protected(order):
    """A bulk quote, except an offer at the minimum increment."""
    return order.is_quote and order.is_barred and (order.side > 0 or order.price > order.market.ticks.small)


def would_start_timer(order):
    """Readings: only an arrival starts one, and only from a port that is not a bulk port."""
    is_timed = order.market.rules.quote_protection and order.capacity == "M" and order.cross is None
    return (
        is_timed and order.is_entering and not (order.from_bulk_port or order.has_routed or order.is_leftover)
    )


def may_opt_out(order):
    return order.opts_out and order.time_in_force == "ioc" and not order.iso


def is_held_by_timer(order, now):
    """Readings: (3)(A) holds back every incoming capacity M order, from any port."""
    if order.capacity != "M" or order.cross is not None or order.cannot_take_market_makers:
        return False
    if order.waits_until == now and not order.has_been_released:
        return False
    return order.waits_until > now or order.market.timer_for(order.side) > now or would_start_timer(order)


def meets_protected_quote(order):
    market, side = order.market, order.side
    if market.legs:
        is_quoted = order.may_leg and any(is_protected(each) for each in market.tops(-side))
        return is_quoted and order.reaches(market.synthetic(-side, type(market).firm))
    price = best_protected(market, -side)
    if side * price > side * order.takes_to:
        return False
    if side > 0 and not order.is_quote and price >= market.put_strike:
        return False
    is_waiting = order.waits_until > market.floor.now
    return order.reaches(price) and (order.iso or is_waiting or side * price <= side * market.away[-side])


def waiting_price(order):
    market, side = order.market, order.side
    return market.ticks.behind(
        side, market.synthetic(-side, type(market).firm) if market.legs else best_protected(market, -side)
    )


def best_protected(market, side):
    return side * max((side * each.price for each in market.book(side) if is_protected(each)), default=-NONE)
