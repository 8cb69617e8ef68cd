"""Those who send orders: a firm that knows fair value, and customers who do not."""

import math
from typing import Final

from lasalle.engine.auctions.auction import auctions_in
from lasalle.engine.auctions.periodic.auction import AUCTION
from lasalle.engine.auctions.periodic.priority import auction_limit, auction_orders
from lasalle.engine.commands import Enter, ForceCancel
from lasalle.engine.core.holds import find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.orders import PRIORITY_CUSTOMER, Order, Periodic, Routing, TimeInForce
from lasalle.engine.terms.instruments import EQUITY
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import BUY, SELL, is_price
from lasalle.gateway.market.maker import FEWEST_LOTS, PORT, Draw, Run
from lasalle.gateway.market.values import Listing, net_value

FIRM: Final = "SIMF"
CUSTOMER: Final = "SIMC"

LEVELS_A_BEAT: Final = 1_000  # on one side of one book
_EQUITY_SHARE: Final = 0.3  # of customers' orders
_MEAN_LOTS: Final = 4.0


def take_stale(listings: list[Listing], by_symbol: dict[str, Listing], run: Run) -> None:
    """Trade with every order that bids more than fair value, or offers for less."""
    strategies: dict[str, Market] = {}
    for listing in listings:
        market = listing.market
        if market.phase == Phase.OPEN:
            _take(market, BUY, listing.fair, run)
            _take(market, SELL, listing.fair, run)
        if market.strategies is not None:
            for strategy in market.strategies:
                strategies[strategy.symbol] = strategy
        if market.settings.periodic_auction is not None:
            _call_auction(listing, run)
    for symbol in sorted(strategies):
        strategy = strategies[symbol]
        if strategy.phase == Phase.OPEN and (strategy.bids.levels or strategy.offers.levels):
            fair = net_value(strategy, by_symbol)
            if fair is not None:
                _take(strategy, BUY, fair, run)
                _take(strategy, SELL, fair, run)


def _take(market: Market, side: int, fair: int, run: Run) -> None:
    """A level at a time, at its own price, so that no price protection has cause to step in.

    The book is read afresh each time: a fill may have tripped its owner's risk limit.
    """
    book = market.side(side)
    level = book.levels[-1] if book.levels else None
    count = 0
    while level is not None and side * (level.price - fair) > 0 and count < LEVELS_A_BEAT:
        size = sum([order.leaves for order in level.all_orders()])
        run(Enter(_immediate(_order(market, FIRM, -side, size, level.price))))
        level = book.after(level.price)
        count += 1


def send_customer(listings: list[Listing], spot: int, draw: Draw, run: Run) -> Listing:
    """One small order at the best price, whoever shows it. Series near the money are the busiest."""
    listing = listings[0]
    if listing.is_option or draw() >= _EQUITY_SHARE:
        one = listings[int(draw() * len(listings))]
        other = listings[int(draw() * len(listings))]
        is_nearer = abs(one.market.instrument.strike - spot) < abs(other.market.instrument.strike - spot)
        listing = one if is_nearer else other
    side = BUY if draw() < 0.5 else SELL
    lots = min(1 + int(-_MEAN_LOTS * math.log(1 - draw())), FEWEST_LOTS - 1)
    market = listing.market
    price = market.national(-side)
    if market.phase == Phase.OPEN and is_price(price):
        order = _order(market, CUSTOMER, side, lots * listing.lot, price)
        order.capacity = PRIORITY_CUSTOMER if listing.is_option else "A"
        run(Enter(_immediate(order)))
    return listing


def respond(market: Market, auction_id: int, fair: int, run: Run) -> None:
    """To an options auction, if it still runs: for all of it, at the first price that beats fair value."""
    for auction in auctions_in(market):
        if auction.auction_id == auction_id:
            side = -auction.side
            price = auction.view.ticks.behind(side, fair)
            if price >= min(market.lowest, 1):
                response = _order(market, FIRM, side, auction.order.leaves, price)
                response.auction_id = auction_id
                run(Enter(response))


def join_periodic(listing: Listing, paired: int, run: Run) -> None:
    """Bid and offer in a running periodic auction, once."""
    market = listing.market
    if find_hold(market, AUCTION, 0) is not None:
        joined = [order.side for order in auction_orders(market) if order.port == PORT]
        for side in (BUY, SELL):
            if side not in joined:
                _send_to_auction(listing, side, paired, market.ticks.behind(side, listing.fair), run)


def leave_periodic(listing: Listing, run: Run) -> None:
    for order in auction_orders(listing.market):
        if order.port == PORT:
            run(ForceCancel(order.id))


def _call_auction(listing: Listing, run: Run) -> None:
    """A stale auction-only order is off the continuous book: only an auction can reach it."""
    market = listing.market
    is_running = find_hold(market, AUCTION, 0) is not None
    unmet = 0  # the size of stale bids, less that of stale offers
    for order in auction_orders(market):
        is_stale = order.side * (auction_limit(order, market) - listing.fair) > 0
        if order.port == PORT and (is_stale or not is_running):
            run(ForceCancel(order.id))
        elif is_stale and not is_running:
            unmet += order.side * order.leaves
    if unmet and market.phase == Phase.OPEN:
        side = SELL if unmet > 0 else BUY
        _send_to_auction(listing, side, abs(unmet), market.ticks.passive(side, listing.fair), run)


def _send_to_auction(listing: Listing, side: int, size: int, price: int, run: Run) -> None:
    settings = listing.market.settings.periodic_auction
    if settings is not None and price > 0:
        order = _order(listing.market, FIRM, side, max(size, settings.min_size), price)
        order.periodic = Periodic.AUCTION_ONLY
        order.time_in_force = TimeInForce.REGULAR_HOURS
        order.hidden = True
        run(Enter(order))


def _order(market: Market, efid: str, side: int, size: int, price: int) -> Order:
    venue = market.venue
    size = min(size, venue.settings.limits.order_size)
    capacity = "P" if market.instrument.kind == EQUITY else "F"
    order = Order(PORT, efid, f"sim-{venue.order_id + 1}", market.symbol, side, size, price, capacity)
    order.routing = Routing.BOOK_ONLY
    return order


def _immediate(order: Order) -> Order:
    order.time_in_force = TimeInForce.IOC
    return order
