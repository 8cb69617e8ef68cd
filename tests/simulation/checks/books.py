"""What must be true of a market whenever the exchange is at rest."""

from itertools import pairwise

from lasalle.engine.core.holds import Hold, Process, holds_of, is_locked, open_orders
from lasalle.engine.orders import Status, TimeInForce
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import is_price
from tests.simulation.checks.violation import require


def check_market(market):
    """Returns the orders on its book."""
    bids, offers = _check_side(market.bids), _check_side(market.offers)
    if market.phase == Phase.OPEN:
        _check_uncrossed(bids, offers)
        for order in bids + offers:
            if order.hidden or order.display_price != order.price:
                within = order.side * order.price <= order.side * market.away(-order.side)
                require(within or order.iso, "undisplayed interest crosses another exchange", order)
    held = []
    for watcher in market.watchers:
        if isinstance(watcher, Hold):
            held += _check_hold(watcher)
    for order in bids + offers + held:
        _check_order(order, market)
    return bids + offers


def check_directory(exchange):
    """Every open order is in its market, and none belongs to an EFID that a risk trip has locked out."""
    directory = exchange.venue.directory
    known = {order.id: order for order in directory.open_orders()}
    placed = {order.id: order for market in exchange.markets() for order in open_orders(market)}
    require(known == placed, "an open order is in no book and no hold", known.items() ^ placed.items())
    counted = sum(port.open for port in directory.ports.values())
    require(len(known) == directory.open == counted, "a cached total is wrong", "open orders")
    for order in known.values():
        market = exchange.market(order.symbol)
        lockout = exchange.risk.lockouts.barring(order, market.instrument.root)
        is_pulled = lockout is not None and not lockout.self_imposed and not is_locked(order, market)
        require(not is_pulled, "an order outlived a risk trip", order)


def _check_side(book):
    resting = []
    prices = [book.side * level.price for level in book.levels]
    require(all(worse < better for worse, better in pairwise(prices)), "a book is out of order", prices)
    for level in reversed(book.levels):
        shown, orders = level.orders(), level.all_orders()
        require(orders, "a book keeps an empty level", level.price)
        require(
            all(one.stamp < next_.stamp for one, next_ in pairwise(shown)), "a book is out of order", shown
        )
        totals = [0, 0, 0, 0]
        for order in shown:
            require(0 < order.shown <= order.leaves, "a displayed size is wrong", order, order.shown)
            totals[order.display_price != level.price] += order.shown
            totals[2] += order.capacity == "C"
            totals[3] += order.is_quote
        cached = [level.shown, level.slid, level.customers, level.quotes]
        require(cached == totals, "a cached total is wrong", shown, cached, totals)
        for order in orders:
            in_place = order.is_ranked and order.price == level.price and order.on_book
            require(in_place and is_price(order.price), "an order is ranked at another price", order)
            require(
                order.side * order.price <= order.side * order.limit, "an order rests past its limit", order
            )
        resting += orders
    return resting


def _check_uncrossed(bids, offers):
    """An order's minimum lets it be passed over. 11.25(b): two auction-eligible orders never meet here."""
    for bid in bids:
        if not offers or bid.price < offers[0].price:
            return
        for offer in offers:
            if bid.price < offer.price:
                break
            excused = bid.minimum or offer.minimum or (bid.periodic and offer.periodic)
            require(excused, "an open book is locked or crossed", bid, offer)


def _check_hold(hold):
    market = hold.market
    for order in hold.orders.values():
        require(
            hold.name in order.held_by.split(","),
            "a hold has an order that does not know it",
            hold.name,
            order,
        )
    if isinstance(hold, Process):
        is_due = market.phase == (Phase.QUEUING if hold.name == "forced opening" else Phase.OPEN)
        require(is_due, "a timer runs in a market that is not open", hold.name)
        require(not 0 < hold.deadline < market.venue.now, "a timer is overdue", hold.name)
    return list(hold.orders.values())


def _check_order(order, market):
    require(order.leaves > 0 and order.status == Status.OPEN, "a finished order is still held", order)
    require(order.on_book == order.is_ranked, "an order is ranked at another price", order)
    if order.is_immediate or order.auction_id:
        is_timed = any(isinstance(hold, Process) and hold.deadline for hold in holds_of(order, market))
        require(is_timed, "an order outlived its time in force", order, order.held_by)
    expired = (
        (market.phase == Phase.CLOSED and not order.is_overnight)
        or (market.phase == Phase.OPEN and order.time_in_force == TimeInForce.ON_OPEN)
        or (order.time_in_force == TimeInForce.GTD and order.expires_at < market.venue.now)
    )
    require(not expired, "an order outlived its time in force", order, order.held_by)
