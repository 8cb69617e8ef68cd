"""What the rules and an order's own instructions promise, whatever else was going on."""

from collections import Counter
from itertools import pairwise

from lasalle.engine.events import (
    AuctionNotice,
    AuctionType,
    Fill,
    Liquidity,
    OrderEvent,
    PhaseChanged,
    Step,
    Trade,
)
from lasalle.engine.orders import Routing
from lasalle.engine.terms.phase import Phase
from tests.simulation.checks.violation import require, require_of

_ROUTABLE = (Routing.ROUTABLE, Routing.REROUTE_ON_CROSS, Routing.REROUTE_ON_LOCK)
_AIM_ENDED = ("5.37(d)", "5.38(d)")


class Promises:
    def __init__(self, terms, market_of):
        self._market_of = market_of
        self._terms = terms
        self._exposed = set()  # by auction and side: these orders take liquidity, and so pass nobody
        self._stamp = 0  # An order with a time priority up to this one has not moved since the last look.

    def read(self, events, stamp):
        """All that has happened since the last call; `stamp` is the newest time priority now."""
        steps = [event for event in events if isinstance(event, OrderEvent)]
        fills = [step for step in steps if isinstance(step, Fill)]
        # Readings: "an opening's leftovers enter in time order", so a later customer is not yet there.
        opened = {event.symbol for event in events if isinstance(event, PhaseChanged)}
        self._exposed |= {
            (event.auction_id, event.side)
            for event in events
            if isinstance(event, AuctionNotice) and event.auction_type in (AuctionType.SUM, AuctionType.COA)
        }
        moved = {step.order.id for step in steps if not isinstance(step, Fill)}
        for fill in fills:
            _check_instructions(fill, self._market_of(fill.order.symbol))
            takes = (fill.auction_id, fill.order.side) in self._exposed
            if not takes and (fill.order.symbol not in opened or fill.auction_type == AuctionType.OPENING):
                self._check_customers(fill, moved)
        _check_minimums(fills)
        for trade in (event for event in events if isinstance(event, Trade)):
            _check_closing_only(trade, self._market_of(trade.symbol))
        for first, second in pairwise(steps):
            _check_prevention(first, second)
        for step in steps:
            self._check_guarantee(step)
        for order in {step.order.id: step.order for step in steps if step.order.on_book}.values():
            self._check_posting(order)
        self._stamp = stamp

    def _check_customers(self, fill, moved):
        """An auction fills at one price, but ranks by each order's own."""
        order, market = fill.order, self._market_of(fill.order.symbol)
        chosen = (
            fill.liquidity in (Liquidity.ADDED, Liquidity.AUCTION) and fill.auction_type != AuctionType.QCC
        )
        if chosen and market.settings.priority_customer and not order.is_customer:
            own = fill.limit if fill.auction_type == AuctionType.OPENING else fill.price
            rank = own if fill.auction_type and not order.auction_id else fill.last_price
            levels = market.side(order.side).down_to(rank * order.orientation)
            if fill.legs is not None:  # 5.33(f)(2): a net price that no leg prices make is passed over.
                levels = [level for level in levels if level.price == fill.last_price * order.orientation]
            for waiting in (each for level in levels for each in level.orders()):
                passed = waiting.is_customer and waiting.stamp <= self._stamp and waiting.id not in moved
                passed = passed and not (waiting.opens and market.closing_series())  # It may be barred.
                require_of(fill, not passed, "a Priority Customer was traded ahead of", waiting)

    def _check_guarantee(self, step):
        if step.step == Step.CANCELLED and step.why.reason.paragraph in _AIM_ENDED:
            halted = step.why.reason.letter == "H"
            is_agency = self._terms[step.cl_ord_id, step.side].is_agency
            require_of(step, halted or not is_agency, "an AIM ended with its agency order unfilled")

    def _check_posting(self, order):
        """A refilled reserve order has a new priority at its old price."""
        is_new = order.stamp > self._stamp and not (order.hidden or order.iso or order.max_floor)
        market = self._market_of(order.symbol)
        if is_new and market.phase == Phase.OPEN:
            clear = order.side * order.display_price < order.side * market.away(-order.side)
            require(clear, "an order was displayed locking another exchange", order)


def _check_instructions(fill, market):
    order, instrument = fill.order, market.instrument
    if fill.liquidity == Liquidity.ROUTED:
        swept = fill.why is not None
        require_of(fill, swept or order.routing in _ROUTABLE, "an order that does not route was routed")
    elif fill.liquidity == Liquidity.REMOVED:
        # BZX's post-only order takes when that gains it more than the rebate for resting.
        gain = fill.side * (fill.limit - fill.last_price)
        is_worth_it = market.settings.post_only_takes and gain > market.settings.post_only_rebate
        require_of(
            fill, order.routing != Routing.POST_ONLY or is_worth_it, "a post-only order took liquidity"
        )
    if instrument.is_put and fill.side > 0 and not order.is_quote:
        require_of(fill, fill.last_price < instrument.strike, "a put was bought for its strike")


def _check_closing_only(trade, market):
    """These tickets say whether they open on the order, never on a leg."""
    is_closing = any(series.closing_only for series in getattr(market, "series", [market]))
    both_open = trade.buyer.order.opens and trade.seller.order.opens
    require_of(
        trade.buyer, not (is_closing and both_open), "two opening orders traded in a closing-only series"
    )


def _check_minimums(fills):
    sizes = Counter()
    for fill in fills:
        sizes[fill.order.id] += fill.last_size
    for fill in {fill.order.id: fill for fill in fills}.values():
        enough = not fill.leaves or sizes[fill.order.id] >= fill.order.min_quantity
        require_of(fill, enough, "an order traded less than its minimum")


def _check_prevention(first, second):
    """The two reports of a continuous trade are neighbours."""
    if not (isinstance(first, Fill) and isinstance(second, Fill)):
        return
    one, other = first.order, second.order
    continuous = (first.liquidity, second.auction_type) == (Liquidity.REMOVED, AuctionType.NONE)
    swept = first.why is not None  # Cboe's tag 7928: on a cross, it guards against responses only.
    if continuous and not swept and one.prevention and one.prevention[1:] == other.prevention[1:]:
        same = one.efid == other.efid if one.prevention[1] == "M" else one.firm == other.firm
        require_of(first, not same, "match trade prevention let a trade through")
