"""What an order could take now. A rule that says it must trade asks here whether it could."""

from tests.referee.orders import BOOK
from tests.referee.prices import NONE, exists, tighter
from tests.referee.protection import best_protected, is_held_by_timer, meets_protected_quote


def may_meet(order, other):
    """11.25(b): auction orders never meet in the continuous book, and leave it while an auction runs."""
    if not (order.periodic or other.periodic):
        return True
    kinds = {order.periodic, other.periodic}
    return kinds == {"eligible", None} and not (order.market.auction_ends or order.sits_out or other.sits_out)


def takeable(order, price):
    """The resting orders that it may take, at this price or better."""
    market, side = order.market, order.side
    offers = [
        each for each in market.orders[-side] if each.place is BOOK and side * each.price <= side * price
    ]
    if not offers:
        return offers
    bar = NONE  # At this price it takes other capacities only, and beyond it nothing.
    if order.cannot_take_market_makers:
        bar = min((side * each.price for each in offers if each.is_barred and not each.minimum), default=NONE)
    if order.opens_in:  # The manual: it goes no further than a displayed opening order.
        bar = min([bar, *(side * o.price + 1 for o in offers if order.opens_with(o) and not o.minimum)])
        offers = [each for each in offers if not order.opens_with(each)]
    if is_held_by_timer(order, market.floor.now) and not order.has_routed:
        # 5.32(h)(3)(D): once it waits, it trades only at its adjusted price.
        bar = min(bar, side * best_protected(market, -side) - (order.waits_until > market.floor.now))
    return [
        each
        for each in offers
        if side * each.price < bar or (side * each.price == bar and not each.is_barred)
        if may_meet(order, each) and not (market.is_returning and (order.periodic or each.periodic))
    ]


def could_trade(order, price, routes=True):
    """Whether it could certainly trade, or be prevented from trading, at this price or better."""
    market, side = order.market, order.side
    away = market.away[-side]
    if side > 0 and not order.is_quote:
        price = min(price, market.put_strike - 1)
    if (
        routes
        and order.routes
        and not (order.iso or order.minimum)
        and exists(away)
        and side * away <= side * price
    ):
        return True
    if market.legs:
        return could_leg(order, price)
    price = tighter(side, price, order.takes_to)
    offers = takeable(order, price if order.iso and order.is_entering else tighter(side, price, away))
    if not order.minimum:
        return any(each.minimum <= order.leaves and stands_clear(each) for each in offers)
    if order.is_immediate and any(map(order.is_own, offers)):
        return False  # Only what trades before match prevention counts toward its minimum.
    if len(offers) == 1 and offers[0].minimum:
        return (
            offers[0].minimum <= order.leaves
            and order.minimum <= offers[0].leaves
            and stands_clear(offers[0])
        )
    return sum(each.leaves for each in offers if not each.minimum) >= order.minimum


def stands_clear(order):
    """An order with a minimum never trades through a displayed price."""
    return not order.minimum or order.side * order.price < order.side * order.market.best(-order.side)


def could_leg(order, price):
    market, side = order.market, order.side
    if order.opens_in:
        price = tighter(side, price, *(each.price for each in market.book(-side) if order.opens_with(each)))
    if not order.may_leg or side * market.synthetic(-side, type(market).firm) > side * price:
        return False
    if is_held_by_timer(order, market.floor.now) and meets_protected_quote(order):
        return False
    tops = market.tops(-side)
    return bool(tops) and not any(order.is_own(each) or order.opens_with(each) for each in tops)
