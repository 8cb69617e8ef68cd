"""A client's request, read into the orders that it is about."""

from copy import copy
from typing import NamedTuple

from tests.referee.floor import require
from tests.referee.orders import ARRIVING, ASIDE, AUCTION, BOOK, DORMANT, DUE, Order
from tests.referee.prices import NONE, price_of


class Request(NamedTuple):
    kind: str  # new, quotes, replace, cancel or other
    orders: list


class Cross:
    """The terms of an AIM, SAM or QCC pair, which its orders share."""

    def __init__(self, fields, agency, contras):
        self.agency = agency
        self.contras = contras
        self.auction = {"1": "AIM", "2": "QCC", "3": "SAM"}[str(fields[549])]
        self.stop = price_of(fields[44])
        self.limit = price_of(fields[30003]) if fields.get(30003) else agency.side * NONE
        self.sweep = {"f": "iso", "s": "sweep"}.get(fields.get(18))
        self.auto_match = str(fields.get(9040) or 0)
        self.matches_to = price_of(fields[9044]) if self.auto_match == "2" else -agency.side * NONE
        self.last_priority = str(fields.get(9849)) == "1"


def read(act, floor):
    port, fields = floor.ports[act.port], act.fields
    if act.msg_type in ("D", "AB"):
        return Request("new", [_order(floor, port, fields[11], fields, fields[38], fields.get(44), fields)])
    if act.msg_type in ("s", "As"):
        return Request("new", _cross(floor, port, fields))
    if act.msg_type == "i":
        return Request("quotes", _quotes(floor, port, fields))
    if 41 not in fields:
        return Request("other", [])
    order = floor.orders.get((fields[41], 1)) or floor.orders.get((fields[41], -1))
    if act.msg_type == "F":
        return Request("cancel", [order])
    return Request("replace", [order, order and _replacement(floor, order, fields)])


def _order(floor, port, name, side_fields, size, limit, fields, terms=None):
    side = 1 if str(side_fields[54]) == "1" else -1
    order = Order(name, port, _market(floor, fields), side, size, limit, fields if terms is None else terms)
    floor.orders[name, side] = order
    return order


def _market(floor, fields):
    if 555 not in fields:
        return floor.markets[fields[55]]
    legs = [(floor.markets[leg[600]], leg[623] * (1 if leg[624] == 1 else -1)) for leg in fields[555]]
    return next(market for market in floor.markets.values() if market.legs == legs)


def _cross(floor, port, fields):
    orders = [
        _order(floor, port, party[11], side, party[80], fields[44], fields, party | {9303: "B"})
        for side in fields[552]
        for party in side[78]
    ]
    cross = Cross(fields, orders[0], orders[1:])
    for order in orders:
        order.cross = cross
    return orders


def _quotes(floor, port, fields):
    terms = {47: "M", 9303: fields.get(9303) or "B", 9479: fields.get(9479), 59: fields.get(59)}
    quotes = [
        _order(floor, port, entry[299], {54: side}, entry[size], entry[price], entry, terms)
        for quote_set in fields[296]
        for entry in quote_set[295]
        for side, price, size in ((1, 132, 134), (2, 133, 135))
        if entry.get(price) is not None
    ]
    for quote in quotes:
        quote.is_quote = True
    return quotes


def _replacement(floor, order, fields):
    """The order as it would be. The change in OrderQty applies to what is open."""
    floor.orders[fields[11], order.side] = order
    changed = copy(order)
    changed.name = fields[11]
    changed.size, changed.leaves = fields[38], order.leaves + fields[38] - order.size
    changed.limit = order.side * NONE if fields.get(44) is None else price_of(fields[44])
    changed.price = changed.display = changed.limit
    changed.room = changed.least_room = order.side * NONE
    changed.locked_at = changed.reset = changed.auctioned_in = None
    changed.waits_until = 0
    changed.eased = order.side * NONE
    changed.has_entered = changed.is_leftover = False
    changed.rooms = frozenset()
    changed.entered_size = changed.size
    return changed


def exposed_by(notice, floor):
    """A notice names no order, so it is the likeliest of those that it describes."""
    orders = [
        order
        for order in notice.market.orders[notice.side]
        if order.leaves == notice.size
        and (order.auction_id == notice.auction_id if order.place is AUCTION else order.is_exposable)
    ]
    require(orders, "auctions", "an auction is announced for no order", notice.message)
    away = notice.market.away[-notice.side]
    places = (AUCTION, ARRIVING, BOOK, DUE, ASIDE, DORMANT)

    def likelihood(order):
        has_cause = order.side * order.furthest >= order.side * away > order.side * order.price
        return (
            order is not floor.mover,
            order.place is BOOK and not has_cause,
            places.index(order.place),
            order.stamp,
        )

    return min(orders, key=likelihood)
