"""The market maker, and the other exchanges, which stand a tick behind it.

A quote stays for as long as fair value is well inside it, since every change is journalled and published.
"""

from collections.abc import Callable
from typing import Final

from lasalle.engine.commands import Command, Requote
from lasalle.engine.core.directory import QuoteKey
from lasalle.engine.core.market import Market
from lasalle.engine.orders import Order
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import BUY, DOLLAR, MAX_PRICE, PENNY, SELL, is_price
from lasalle.gateway.market.values import Listing

# No FIX client can take this port's name, since a CompID is printable ASCII.
PORT: Final = "«market»"
MAKERS: Final = [f"SIM{level}" for level in range(10)]  # one EFID for each level of depth

FEWEST_LOTS: Final = 20  # a smaller quote is topped up
_LOTS: Final = 30
_MORE_LOTS: Final = 70

Run = Callable[[Command], None]
Draw = Callable[[], float]


def quote(listings: list[Listing], draw: Draw, run: Run, may_wait: bool = False) -> list[Listing]:
    """Renew the quotes that need it. With `may_wait`, some are only pulled, and their listings are returned.

    Those hold somebody's stale order, and the fat finger check would refuse a quote that went far through it.
    """
    held_back: list[Listing] = []
    symbols: list[str] = []
    rows: list[list[int]] = []
    quotes = listings[0].market.venue.directory.port(PORT).quotes if listings else {}
    for listing in listings:
        market = listing.market
        edge = _edge(listing)
        bid = _bid(listing, edge)
        offer = market.ticks.passive(SELL, min(listing.fair + edge, MAX_PRICE))
        if market.phase == Phase.CLOSED:
            if not (_is_away_behind(market, BUY, bid) and _is_away_behind(market, SELL, offer)):
                symbols.append(listing.symbol)
                rows.append(_row(listing, bid, offer, 0, draw))
        elif not (_stands(listing, BUY, bid, edge, quotes) and _stands(listing, SELL, offer, edge, quotes)):
            symbols.append(listing.symbol)
            if (
                may_wait
                and market.phase == Phase.OPEN
                and (_has_stale(listing, BUY) or _has_stale(listing, SELL))
            ):
                held_back.append(listing)
                rows.append(_row(listing, bid, offer, 0, draw))
            else:
                rows.append(_row(listing, bid, offer, listing.depth, draw))
    if symbols:
        run(Requote(PORT, MAKERS, symbols, rows))
    return held_back


def withdraw(symbols: list[str], run: Run) -> None:
    """Leave them with no quote, here or away. One that has not listed yet lists."""
    if symbols:
        run(Requote(PORT, MAKERS, symbols, [[0, 0, 0] for _ in symbols]))


def _edge(listing: Listing) -> int:
    """Half the width of the market."""
    fair = listing.fair
    if listing.is_option:
        return min(max(fair // 200, 2 * PENNY), DOLLAR)
    return max(min(fair // 200, PENNY), fair // 50_000, 1)


def _bid(listing: Listing, edge: int) -> int:
    """0 for what is not worth a tick."""
    ticks = listing.market.ticks
    return max(ticks.passive(BUY, listing.fair - edge), ticks.small) if listing.fair > ticks.small else 0


def _behind(market: Market, side: int, price: int) -> int:
    """A tick worse, where there is such a price."""
    worse = market.ticks.behind(side, price)
    return worse if price and 0 < worse <= MAX_PRICE else price


def _is_away_behind(market: Market, side: int, price: int) -> bool:
    away = market.away(side)
    return (away if is_price(away) else 0) == _behind(market, side, price)


def _stands(listing: Listing, side: int, wanted: int, edge: int, quotes: dict[QuoteKey, Order]) -> bool:
    market = listing.market
    resting = quotes.get((MAKERS[0], listing.symbol, side))
    if resting is None:
        return wanted == 0 and _is_away_behind(market, side, 0)
    if resting.leaves < FEWEST_LOTS * listing.lot or not _is_away_behind(market, side, resting.limit):
        return False
    margin = side * (listing.fair - resting.limit)
    return resting.limit == wanted or edge // 4 < margin <= 2 * edge + market.ticks.at(wanted)


def _has_stale(listing: Listing, side: int) -> bool:
    for level in reversed(listing.market.side(side).levels):
        if side * (level.price - listing.fair) <= 0:
            return False
        for order in level.all_orders():
            if order.port != PORT:
                return True
    return False


def _row(listing: Listing, bid: int, offer: int, depth: int, draw: Draw) -> list[int]:
    market = listing.market
    row = [_behind(market, BUY, bid), _behind(market, SELL, offer), _size(listing, draw)]
    for _ in range(depth):
        row += [bid, offer, _size(listing, draw)]
        bid = _behind(market, BUY, bid)
        offer = _behind(market, SELL, offer)
    return row


def _size(listing: Listing, draw: Draw) -> int:
    return (_LOTS + int(draw() * _MORE_LOTS)) * listing.lot
