"""Auction responses: hidden orders that name one auction, and trade in it or not at all."""

from typing import Final

from lasalle.engine.auctions.auction import ID_WIDTH, Auction, auctions_in
from lasalle.engine.auctions.citations import Cited
from lasalle.engine.book.prevention import prevents
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel, park
from lasalle.engine.core.pipeline import Rule
from lasalle.engine.orders import Order, OrderType, TimeInForce
from lasalle.engine.terms.instruments import base36
from lasalle.engine.terms.prices import side_name
from lasalle.engine.terms.reasons import Reason, Why

UNKNOWN: Final = Reason("Z", "no auction has the ID {id}")
TOO_LATE: Final = Reason("J", "too late: auction {id} is not running")
ELSEWHERE: Final = Reason("Y", "auction {id} is in {symbol}")
WRONG_SIDE: Final = Cited("Z", "the {auction} is for an order to {side}: respond on the other side", "(c)")
NOT_PLAIN: Final = Cited("Z", "a response is a Day limit order, with no minimum or reserve", "(c)")
OFF_TICK: Final = Cited("Z", "price {$price} is off the auction's increment of {$tick}", "(c)")
OWN_AUCTION: Final = Cited("Z", "{efid} started this {auction}, so it may not respond", "(c)")
PREVENTED: Final = Cited("V", "the response would have met the firm's own auctioned order", "(c)")
RESPONDS: Final = Cited("A", "responds to {auction} {id}", "(c)")


class Responses(Rule):
    def admit(self, order: Order, market: Market) -> Why | None:
        if not order.auction_id:
            return None
        auction = _answered(order, market)
        if auction is None:
            return _not_found(order, market)
        kind = auction.kind
        if order.side == auction.side:
            return WRONG_SIDE.under(kind).of(auction.name, side_name(auction.side * order.orientation))
        for_the_day = order.time_in_force in (TimeInForce.DAY, TimeInForce.REGULAR_HOURS)
        is_firm = not (order.all_or_none or order.min_quantity or order.max_floor)
        if order.order_type != OrderType.LIMIT or not for_the_day or not is_firm:
            return NOT_PLAIN.under(kind).of()
        ticks = auction.view.ticks
        if not ticks.allows(order.limit):
            return OFF_TICK.under(kind).of(order.limit * order.orientation, ticks.at(order.limit))
        if auction.contras and order.efid == auction.order.efid and not prevents(order, auction.order):
            return OWN_AUCTION.under(kind).of(order.efid, auction.name)
        return None

    def divert(self, order: Order, market: Market, cause: int) -> bool:
        auction = _answered(order, market) if order.auction_id else None
        if auction is None:
            return False
        if prevents(order, auction.order):
            cancel(order, market, PREVENTED.under(auction.kind).of())
        else:
            name = base36(auction.auction_id, ID_WIDTH)
            park(order, market, [auction], RESPONDS.under(auction.kind).of(auction.name, name))
        return True


def _answered(order: Order, market: Market) -> Auction | None:
    for auction in auctions_in(market):
        if auction.auction_id == order.auction_id:
            return auction
    return None


def _not_found(order: Order, market: Market) -> Why:
    venue = market.venue
    name = base36(order.auction_id, ID_WIDTH)
    for process in venue.processes:
        if isinstance(process, Auction) and process.auction_id == order.auction_id:
            return ELSEWHERE.of(name, process.market.symbol)
    # Auctions and orders draw their IDs from one sequence.
    never_was = order.auction_id > venue.order_id or venue.directory.numbered(order.auction_id)
    return (UNKNOWN if never_was else TOO_LATE).of(name)
