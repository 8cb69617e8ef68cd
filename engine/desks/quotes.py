"""Bulk quotes. A port has one quote for each EFID, series and side."""

from typing import Final

from lasalle.engine.commands import CancelQuotes, UpdateQuotes
from lasalle.engine.core.directory import QuoteKey, quote_key
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import accept, cancel, reject, resize
from lasalle.engine.core.working import enter_book
from lasalle.engine.desks.listings import Listings
from lasalle.engine.desks.orders import admit
from lasalle.engine.events import OrderEvent, QuotesAcknowledged, Step
from lasalle.engine.orders import Order, Routing
from lasalle.engine.risk.monitor import RiskMonitor
from lasalle.engine.terms.instruments import OPTION
from lasalle.engine.terms.reasons import Reason, Why

UPDATED: Final = Reason("U", "replaced or deleted by a quote update").of()
CANCELLED: Final = Reason("U", "quote cancelled").of()
NOT_A_SERIES: Final = Reason("Y", "{symbol} is not an option series, so it cannot be quoted")


class QuoteDesk:
    def __init__(self, listings: Listings, risk: RiskMonitor) -> None:
        self.risk = risk
        self.venue = listings.venue
        self.listings = listings

    def update(self, command: UpdateQuotes) -> None:
        """One transaction: every old quote is gone before any new one enters, and nothing reacts between."""
        answer = QuotesAcknowledged(command.port, command.quote_id)
        self.venue.announce(answer)
        markets = self.listings.markets
        latest: dict[QuoteKey, Order] = {}
        for quote in command.quotes:
            market = self.listings.get(quote.symbol)
            if isinstance(market, Market) and market.instrument.kind == OPTION:
                quote.symbol = market.symbol
                latest[quote_key(quote)] = quote
            else:
                why = market if isinstance(market, Why) else NOT_A_SERIES.of(quote.symbol)
                answer.refusals.append(reject(self.venue, quote, None, why))

        resting = self.venue.directory.port(command.port).quotes
        entering: list[Order] = []
        for key, quote in latest.items():
            old = resting.get(key)
            if old is not None and _is_size_cut(old, quote):
                market = markets[old.symbol]
                barred = self.risk.admit_change(old, market)
                if barred is None:
                    self._reduce(old, market, quote)
                else:
                    cancel(old, market, UPDATED, quiet=True)
                    answer.refusals.append(reject(self.venue, quote, market, barred))
                continue
            if old is not None:
                # 21.17(g): even if its successor is refused.
                cancel(old, markets[old.symbol], UPDATED, quiet=True)
            if quote.quantity and quote.limit:
                entering.append(quote)

        for quote in entering:
            if quote.routing != Routing.POST_ONLY:
                quote.routing = Routing.BOOK_ONLY
            market = markets[quote.symbol]
            refusal = admit(quote, market)
            if refusal is None:
                accept(quote, market)
                enter_book(quote, market)
            else:
                answer.refusals.append(reject(self.venue, quote, market, refusal))

    def cancel(self, command: CancelQuotes) -> None:
        answer = QuotesAcknowledged(command.port, command.quote_id)
        self.venue.announce(answer)
        everything = not command.symbols and not command.roots
        classes = {self.venue.settings.class_symbol(root) for root in command.roots}
        named = {self.listings.find(symbol) for symbol in command.symbols}
        for quote in list(self.venue.directory.port(command.port).quotes.values()):
            market = self.listings.markets[quote.symbol]
            if everything or market in named or market.instrument.class_symbol in classes:
                cancel(quote, market, CANCELLED, quiet=True)
                answer.cancelled += 1

    def _reduce(self, old: Order, market: Market, quote: Order) -> None:
        """Only a pure size cut keeps a quote's priority."""
        old.cl_ord_id = quote.cl_ord_id
        self.venue.directory.reenter(old, quote.quantity)
        old.age = self.venue.next_stamp()
        resize(old, market, old.filled + quote.quantity, quote.quantity)
        market.report(OrderEvent(Step.REPLACED, old, None), True)


def _is_size_cut(old: Order, quote: Order) -> bool:
    return old.limit == quote.limit and 0 < quote.quantity < old.leaves and not quote.is_immediate
