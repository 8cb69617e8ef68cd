"""Where an order goes in a class with periodic auctions (BYX Rule 11.25(b))."""

from typing import Final

from lasalle.engine.auctions.periodic import prevention
from lasalle.engine.auctions.periodic.auction import AUCTION
from lasalle.engine.auctions.periodic.book import AuctionBook
from lasalle.engine.auctions.periodic.continuous import AUCTION_ORDERS
from lasalle.engine.auctions.periodic.priority import BOOK
from lasalle.engine.auctions.periodic.terms import check_terms
from lasalle.engine.core.holds import Hold, find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import note
from lasalle.engine.core.pipeline import Cause, Reach, Rule
from lasalle.engine.orders import Order, Periodic, TimeInForce
from lasalle.engine.settings import PeriodicAuctionSettings
from lasalle.engine.terms.phase import PHASE_NAMES, Phase
from lasalle.engine.terms.reasons import Reason, Why

WAITS: Final = Reason("A", "waits for an auction, off the continuous book", "11.25(b)").of()
JOINED: Final = Reason("A", "joins the running auction", "11.25(b)").of()
NOT_OPEN: Final = Reason("H", "nothing trades while the market is {phase}")
RESTARTED: Final = Reason("H", "the auction ended with no trade: the exchange restarted").of()


class PeriodicAuctions(Rule):
    def __init__(self, settings: PeriodicAuctionSettings) -> None:
        self.settings = settings

    def admit(self, order: Order, market: Market) -> Why | None:
        return check_terms(order, market, self.settings) if order.periodic else None

    def divert(self, order: Order, market: Market, cause: int) -> bool:
        if order.periodic:
            return self._divert_auction_order(order, market, cause)
        if order.prevention and market.phase == Phase.OPEN:
            book = find_hold(market, BOOK, 0)
            if isinstance(book, AuctionBook):
                if find_hold(market, AUCTION, 0) is None:
                    prevention.despite_minimum(order, market, book.marked)
                elif cause == Cause.ENTRY:
                    prevention.during_auction(order, market, book.marked)
                return not order.leaves
        return False

    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        if order.periodic:
            reach.barrier = AUCTION_ORDERS
            reach.join(self._book(market))

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        if hold_name == BOOK:
            book = self._book(market)
            book.enter(order, False)
            if order.periodic == Periodic.AUCTION_ELIGIBLE and not order.on_book:
                book.set_aside(order)
        elif hold_name == AUCTION:
            note(order, market, RESTARTED)
        return hold_name in (BOOK, AUCTION)

    def _divert_auction_order(self, order: Order, market: Market, cause: int) -> bool:
        if order.time_in_force == TimeInForce.ON_OPEN:
            return False  # it is cancelled at the opening, before any periodic auction
        auction = find_hold(market, AUCTION, 0)
        is_open = market.phase == Phase.OPEN
        book = self._book(market)
        book.enter(order, cause == Cause.ENTRY and is_open and auction is None)
        if auction is not None:
            self._join(order, book, auction)
        elif order.periodic == Periodic.AUCTION_ONLY:
            note(order, market, WAITS)
        elif not is_open:
            book.set_aside(order)
            note(order, market, NOT_OPEN.of(PHASE_NAMES[market.phase]))
        else:
            book.stop_waiting(order)
            if order.prevention:
                prevention.despite_minimum(order, market, book.marked)
            return not order.leaves
        return True

    def _join(self, order: Order, book: AuctionBook, auction: Hold) -> None:
        if order.prevention:
            prevention.during_auction(order, book.market, book.marked)
        if order.leaves:
            if order.periodic == Periodic.AUCTION_ELIGIBLE:
                book.set_aside(order)
            auction.add(order)
            note(order, book.market, JOINED)

    def _book(self, market: Market) -> AuctionBook:
        book = find_hold(market, BOOK, 0)
        return book if isinstance(book, AuctionBook) else AuctionBook(market, self.settings.period_ns)
