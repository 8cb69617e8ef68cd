"""One periodic auction: its period and announcement (BYX Rule 11.25(c)), and its execution (11.25(e)).

It holds the auction orders that started or joined it only so that their histories can say how it
ended. Every order that is executable at the end takes part, whenever it came.
"""

from typing import Final

from lasalle.engine.auctions.periodic.collar import Collar
from lasalle.engine.auctions.periodic.pricing import Call, call_auction_orders, call_both_books
from lasalle.engine.auctions.periodic.priority import Claim, auction_orders, executable
from lasalle.engine.auctions.uncross import pair_off
from lasalle.engine.book.allocation import Share, in_turn
from lasalle.engine.core.holds import Process
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import fill, note, refill
from lasalle.engine.core.reactions import Stage
from lasalle.engine.core.timers import Timer
from lasalle.engine.events import AuctionSummary, AuctionType, AuctionUpdate, Execution, Liquidity
from lasalle.engine.orders import Order
from lasalle.engine.settings import MILLISECOND
from lasalle.engine.terms.phase import PHASE_NAMES
from lasalle.engine.terms.prices import UNBOUNDED
from lasalle.engine.terms.reasons import Reason, Why

AUCTION: Final = "periodic"

STARTED: Final = Reason("A", "a buy and a sell auction order match: an auction of {ms} ms starts", "11.25(c)")
EXECUTED: Final = Reason("A", "auction price {$price} in the collar {$low} to {$high}; {tier}", "11.25(e)")
LEFT_OVER: Final = Reason("A", "the auction traded {volume} at {$price}; {leaves} stay open", "11.25(e)")
NO_MATCH: Final = Reason("N", "the auction ended with no match in the collar {$low} to {$high}", "11.25(d)")
CROSSED: Final = Reason(
    "H", "the auction ended with no trade: the NBBO {$bid} x {$offer} is crossed", "11.25"
)
STOPPED: Final = Reason("H", "the auction ended with no trade: the market is {phase}", "11.25")

_TIERS: Final = (
    "first tier: displayed orders by price and time",
    "second tier: auction orders by size and time",
    "third tier: hidden continuous orders",
)


class PeriodicAuction(Process):
    def __init__(self, market: Market) -> None:
        super().__init__(AUCTION, market, 0, Stage.AUCTIONS)
        self.outlasts_orders = True  # the period is fixed
        self._paired = 0
        self._started_at = market.venue.now
        self._announced = False
        self._announcement: Timer | None = None

    def start(self, orders: list[Order], period_ns: int) -> None:
        venue = self.market.venue
        self.auction_id = venue.next_order_id()
        self.begin()
        self.run_until(venue.now + period_ns)
        period_ms = max(period_ns // MILLISECOND, 1)
        delay_ms = venue.draw(str(self.auction_id)) % period_ms
        self._announcement = venue.timers.at(venue.now + delay_ms * MILLISECOND, self._announce)
        why = STARTED.of(period_ms)
        for order in orders:
            self.add(order)
            note(order, self.market, why)

    def size(self) -> int:
        return self._paired

    def react(self) -> None:
        """Once announced, the auction is looked at again on the next of its whole milliseconds."""
        if self._announcement is None:
            venue = self.market.venue
            due = venue.now + MILLISECOND - (venue.now - self._started_at) % MILLISECOND
            if due < self.deadline:
                self._announcement = venue.timers.at(due, self._announce)

    def _announce(self) -> None:
        market = self.market
        self._announcement = None
        call = call_auction_orders(auction_orders(market), market, Collar(market))
        if not self._announced or call.price != self.price or call.volume != self._paired:
            self._announced = True
            self.price = call.price
            self._paired = call.volume
            market.venue.announce(
                AuctionUpdate(
                    market.symbol, self.auction_id, AuctionType.PERIODIC, 0, call.price, call.volume
                )
            )

    def expire(self) -> None:
        market = self.market
        collar = Collar(market)
        call = call_both_books(market, auction_orders(market), collar)
        if call.volume:
            self._execute(call, collar)
            for order in self.members():
                note(order, market, LEFT_OVER.of(call.volume, call.price, order.leaves))
            self._finish(call.price, call.volume)
        elif collar.is_crossed:
            self._abandon(CROSSED.of(collar.bid, collar.offer))
        else:
            self._abandon(NO_MATCH.of(collar.low, collar.high))

    def conclude(self) -> None:
        self.expire()

    def interrupt(self) -> None:
        self._abandon(STOPPED.of(PHASE_NAMES[self.market.phase]))

    def _execute(self, call: Call, collar: Collar) -> None:
        price = call.price
        tiers = [
            Execution(
                AuctionType.PERIODIC, self.auction_id, EXECUTED.of(price, collar.low, collar.high, tier)
            )
            for tier in _TIERS
        ]
        buyers = _allocate(call.buys, call)
        sellers = _allocate(call.sells, call)
        for buyer, seller, size in pair_off(buyers, sellers):
            bought = fill(buyer, self.market, size, price, Liquidity.AUCTION, seller, tiers[_tier(buyer)])
            sold = fill(seller, self.market, size, price, Liquidity.AUCTION, buyer, tiers[_tier(seller)])
            self.market.print_trade(bought, sold, buyer.side, price, tiers[0])
        for share in buyers + sellers:
            refill(share.order, self.market)

    def _abandon(self, why: Why) -> None:
        for order in self.members():
            note(order, self.market, why)
        self._finish(UNBOUNDED, 0)

    def _finish(self, price: int, volume: int) -> None:
        market = self.market
        if self._announcement is not None:
            market.venue.timers.cancel(self._announcement)
        self.end()
        market.venue.announce(
            AuctionSummary(market.symbol, self.auction_id, AuctionType.PERIODIC, 0, price, volume)
        )
        market.stir()


def _allocate(claims: list[Claim], call: Call) -> list[Share]:
    return in_turn([*executable(claims, call.price)], call.volume)


def _tier(order: Order) -> int:
    """A reserve order is in the first tier until its display is used up."""
    return 0 if order.shown else 1 if order.periodic else 2
