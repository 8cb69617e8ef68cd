"""A simulated market's quotes, here and away. They pass the same checks as any others."""

from lasalle.engine.commands import Requote, SetAway
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import accept, cancel, reject
from lasalle.engine.core.working import enter_book
from lasalle.engine.desks.orders import admit
from lasalle.engine.desks.quotes import UPDATED
from lasalle.engine.desks.trading_day import TradingDay
from lasalle.engine.orders import MARKET_MAKER, Order, Routing
from lasalle.engine.terms.instruments import EQUITY
from lasalle.engine.terms.prices import BUY, SELL


def requote(command: Requote, day: TradingDay) -> None:
    """Every old quote goes, then the away market moves, then the new quotes enter. Nothing reacts between."""
    listings = day.listings
    resting = day.venue.directory.port(command.port).quotes
    for symbol in command.symbols:
        for efid in command.efids:
            bid = resting.get((efid, symbol, BUY))
            if bid is not None:
                cancel(bid, listings.markets[symbol], UPDATED, quiet=True)
            offer = resting.get((efid, symbol, SELL))
            if offer is not None:
                cancel(offer, listings.markets[symbol], UPDATED, quiet=True)
    for place, row in enumerate(command.rows):
        day.set_away(SetAway(command.symbols[place], row[0], row[2], row[1], row[2]))
    for place, row in enumerate(command.rows):
        market = listings.markets.get(command.symbols[place])
        if market is not None:
            for level in range(1, len(row) // 3):
                efid, size = command.efids[level - 1], row[3 * level + 2]
                _enter(command.port, efid, market, BUY, size, row[3 * level])
                _enter(command.port, efid, market, SELL, size, row[3 * level + 1])


def _enter(port: str, efid: str, market: Market, side: int, size: int, price: int) -> None:
    if not price:
        return
    capacity = "P" if market.instrument.kind == EQUITY else MARKET_MAKER
    quote = Order(port, efid, "sim", market.symbol, side, size, price, capacity)
    quote.is_quote = True
    quote.routing = Routing.BOOK_ONLY
    refusal = admit(quote, market)
    if refusal is None:
        accept(quote, market)
        enter_book(quote, market)
    else:
        reject(market.venue, quote, market, refusal)
