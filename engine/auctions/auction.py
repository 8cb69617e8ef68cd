"""The life of an options auction: notice, responses, an end, the allocation, and a last report for all.

It ends with executions at its timer, at the close, or just before an order rests that its price could not
stand beside. It ends without any at a halt. Each kind says only how it allocates, and what then becomes
of its order.
"""

from typing import Final

from lasalle.engine.auctions.allocator import Crowd, Grant
from lasalle.engine.auctions.citations import Cited
from lasalle.engine.auctions.view import View
from lasalle.engine.book.allocation import Share
from lasalle.engine.core.holds import Hold, Process
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel, park, refill, trade
from lasalle.engine.core.pipeline import Reach, Rule, pipeline_of
from lasalle.engine.core.reactions import Stage, Watcher
from lasalle.engine.events import AUCTION_NAMES, AuctionNotice, AuctionSummary, Execution
from lasalle.engine.orders import Order
from lasalle.engine.settings import MILLISECOND
from lasalle.engine.terms.instruments import base36
from lasalle.engine.terms.phase import PHASE_NAMES
from lasalle.engine.terms.prices import UNBOUNDED
from lasalle.engine.terms.reasons import Why

ID_WIDTH: Final = 12

STARTED: Final = Cited("A", "in {auction} {id} for {ms} ms", "(c)")
ALLOCATED: Final = Cited("A", "{auction} allocation: {standing}", "(e)")
TIMER_ENDED: Final = Cited("N", "the {auction} ended at its timer", "(d)")
CLOSE_ENDED: Final = Cited("N", "the {auction} ended at the close", "(d)")
ENDED_EARLY: Final = Cited("N", "the {auction} ended early, as an order came to rest at {$price}", "(d)")
ORDER_GONE: Final = Cited("N", "the {auction} ended, as its order was filled, cancelled or changed", "(d)")
HALT_ENDED: Final = Cited("H", "the market is {phase}; the {auction} ended without execution", "(d)")


class Auction(Process):
    def __init__(self, kind: int, order: Order, view: View, price: int, period_ns: int) -> None:
        super().__init__(AUCTION_NAMES[kind], view.market, view.side, Stage.AUCTIONS)
        self.kind = kind
        self.order = order
        self.view = view
        self.price = price
        self.period_ns = period_ns
        self.auction_id = view.market.venue.next_order_id()
        self.contras: list[Order] = []  # those that came with the order
        self.outlasts_orders = True  # it goes on until it has told everyone: see `react`
        self._filled_before = 0
        self._tripwire = Tripwire(self)

    # What each kind decides.

    def allocate(self) -> None:
        """Trade the order, now that the auction is over."""

    def release(self, why: Why, trading: bool) -> None:
        """The order has something left, and the auction has let go of it."""
        cancel(self.order, self.market, why)

    def is_ended_by(self, order: Order, market: Market, price: int, display_price: int) -> bool:
        """Whether the auction must end before this order rests."""
        return False

    def describe(self, execution: Execution, contra: Order) -> None:
        """Add to what the reports of a trade with `contra` say."""

    # What all share.

    def start(self, shows_price: bool, holds: list[Hold]) -> None:
        """`holds` are any others that the order stays in meanwhile."""
        order = self.order
        market = self.market
        self._filled_before = order.filled
        name = base36(self.auction_id, ID_WIDTH)
        why = STARTED.under(self.kind).of(self.name, name, self.period_ns // MILLISECOND)
        for party in [order, *self.contras]:
            park(party, market, [*holds, self], why)
            party.shown = 0
        for watched in self.view.watched():
            watched.watchers.append(self._tripwire)
        self.run_until(market.venue.now + self.period_ns)
        price = self.price if shows_price else UNBOUNDED
        notice = AuctionNotice(market.symbol, self.auction_id, self.kind, self.side, price, order.leaves)
        notice.ends_at = self.deadline
        notice.is_customer = order.is_customer
        notice.legs = market.strategy_legs() or None
        market.venue.announce(notice)

    def responses(self) -> list[Order]:
        return [each for each in self.members() if each is not self.order and each not in self.contras]

    def clear(self, crowd: Crowd) -> None:
        """Take out of a crowd those that the order may not trade with."""
        barrier = pipeline_of(self.market).barrier(self.order, self.market, crowd.price)
        if barrier is not None:
            crowd.orders = [each for each in crowd.orders if not barrier.bars(each)]

    def execution(self, standing: str) -> Execution:
        return Execution(self.kind, self.auction_id, ALLOCATED.under(self.kind).of(self.name, standing))

    def trade(self, price: int, shares: list[Share]) -> None:
        for share in shares:
            execution = self.execution(share.standing if isinstance(share, Grant) else "")
            self.describe(execution, share.order)
            trade(self.order, share.order, self.market, price, share.size, execution)
        for share in shares:
            refill(share.order, self.market)

    def has_order(self) -> bool:
        return self.order.id in self.orders

    def react(self) -> None:
        if not self.has_order():
            self.abandon()

    def expire(self) -> None:
        self.finish(TIMER_ENDED.under(self.kind).of(self.name))

    def conclude(self) -> None:
        self.finish(CLOSE_ENDED.under(self.kind).of(self.name))

    def interrupt(self) -> None:
        if self.active:
            self._wind_up(HALT_ENDED.under(self.kind).of(PHASE_NAMES[self.market.phase], self.name), False)

    def abandon(self) -> None:
        """Its order has gone, or is about to go, another way."""
        self.drop(self.order)
        self._wind_up(ORDER_GONE.under(self.kind).of(self.name), True)

    def finish(self, why: Why) -> None:
        if self.has_order():
            self.allocate()
        self._wind_up(why, True)

    def _wind_up(self, why: Why, trading: bool) -> None:
        market = self.market
        releases = self.has_order()
        others = [each for each in self.members() if each is not self.order]
        for watched in self.view.watched():
            watched.watchers.remove(self._tripwire)
        self.end()
        size = self.order.filled - self._filled_before
        price = market.last_price if size else UNBOUNDED
        market.venue.announce(
            AuctionSummary(market.symbol, self.auction_id, self.kind, self.side, price, size)
        )
        for each in others:
            cancel(each, market, why)
        if releases:
            self.release(why, trading)


class Tripwire(Watcher):
    """Marks a market in which an arriving order can end an auction: its own, and each leg's."""

    def __init__(self, auction: Auction) -> None:
        super().__init__(Stage.NEVER)
        self.auction = auction


def auctions_in(market: Market) -> list[Auction]:
    """Oldest first."""
    return [watcher for watcher in market.watchers if isinstance(watcher, Auction)]


class EarlyEnd(Rule):
    """Last in the pipeline, since it needs the price at which the order will really rest."""

    def post(self, order: Order, market: Market, reach: Reach) -> None:
        if not market.watchers or order.minimum:
            return
        shown_at = market.ticks.behind(order.side, reach.rest) if reach.slid else reach.rest
        for auction in [watcher.auction for watcher in market.watchers if isinstance(watcher, Tripwire)]:
            if auction.active and auction.is_ended_by(order, market, reach.rest, shown_at):
                auction.finish(ENDED_EARLY.under(auction.kind).of(auction.name, shown_at))
                if auction.order.leaves and auction.market is market:  # it has come to rest first
                    reach.is_stale = True
