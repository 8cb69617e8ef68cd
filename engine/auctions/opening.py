"""The opening auction (Cboe Rule 5.31), which also re-opens a market after a halt.

The composite market (the away quote and our market makers' quotes) must be narrow enough. The opening
price is then the best inside a collar around its midpoint, and what is left enters the book in time
order. With no two-sided composite market there is no width to check, and the collar lies around the queued
limit prices or the last trade.
"""

from bisect import insort
from typing import Final

from lasalle.engine.auctions.uncross import Curve, best_prices, candidate_prices, nearest, pair_off
from lasalle.engine.book.allocation import Share, divide, total
from lasalle.engine.core.holds import find_hold, open_orders
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel, full_display, lift, trade
from lasalle.engine.core.pipeline import Barrier, Cause, pipeline_of
from lasalle.engine.core.working import QUEUE, work
from lasalle.engine.events import AuctionSummary, AuctionType, Execution
from lasalle.engine.orders import MARKET_MAKER, Order, TimeInForce
from lasalle.engine.settings import band_amount
from lasalle.engine.terms.prices import BUY, SELL, UNBOUNDED, is_price, more_aggressive
from lasalle.engine.terms.reasons import Reason, SharedReason, Why

CROSSED: Final = Reason("H", "the composite market {$bid} x {$offer} is crossed", "5.31(e)(1)")
TOO_WIDE: Final = Reason("H", "the composite market {$bid} x {$offer} is wider than {$width}", "5.31(e)(1)")
OPENED: Final = Reason("A", "opening price {$price}, in the collar {$low} to {$high}", "5.31(e)(2)")
NO_COLLAR: Final = SharedReason("A", "opening price {$price}, with no collar", "5.31(e)(2)", "")
NOT_EXECUTED: Final = SharedReason("N", "the on-open order did not trade in the opening", "5.31(f)", "")


def _passiveness(order: Order) -> int:
    return -order.side * order.limit


def _meets(order: Order, contras: list[Order], barrier: Barrier) -> bool:
    for contra in contras:
        if order.side * contra.limit > order.side * order.limit:
            break
        if barrier.bars(contra):
            return True
    return False


class Opening:
    def __init__(self, market: Market) -> None:
        self.market = market
        queue = find_hold(market, QUEUE, 0)
        self.queued = [
            order
            for order in open_orders(market)
            if order.on_book or (queue is not None and order.id in queue.orders)
        ]
        self.callable = [order for order in self.queued if not (order.minimum or order.peg or order.periodic)]
        self.bid = max(self._composite(BUY), 0)
        self.offer = self._composite(SELL)

    def obstacle(self) -> Why | None:
        """Why the market cannot open yet."""
        settings = self.market.settings.opening
        if settings is None or not self._has_composite():
            return None
        if self.bid > self.offer:
            return CROSSED.of(self.bid, self.offer)
        width = band_amount(settings.max_widths, self.bid)
        if self.offer - self.bid > width and self._needs_protection():
            return TOO_WIDE.of(self.bid, self.offer, width)
        return None

    def run(self) -> None:
        """The market has just become open."""
        low, high = self._collar()
        self.cross(low, high)
        for order in self.queued:
            if order.leaves and order.time_in_force == TimeInForce.ON_OPEN:
                cancel(order, self.market, NOT_EXECUTED.under(self.market.settings.is_option).of())
        for order in [order for order in self.queued if order.leaves]:
            # 21.17(d)(1): drill-through is measured from the far limit of the collar.
            order.reference = high if order.side == BUY else low
        self._judge_market_orders()
        for order in self.queued:
            lift(order, self.market)
        for order in self.queued:
            if order.leaves:
                if not is_price(high):
                    order.reference = self.market.national(-order.side)
                self.enter(order)

    def enter(self, order: Order) -> None:
        """Like an incoming order, a queued one trades in full before a trip that it causes."""
        order.iso = False
        work(order, self.market, Cause.OPENING)
        self.market.venue.reactions.settle_trips()

    def _judge_market_orders(self) -> None:
        """By the NBBO of the whole opened book, before what is left enters it an order at a time."""
        market = self.market
        for order in self.queued:
            if order.is_ranked and not order.shown:  # A reserve order may have traded all that it showed.
                market.side(order.side).show(order, full_display(order))
        for order in self.queued:
            self.judge(order)

    def judge(self, order: Order) -> None:
        """A market order that is left over faces the checks that it was spared while queuing."""
        for rule in pipeline_of(self.market).rules:
            why = rule.admit_leftover(order, self.market) if order.leaves and order.is_market else None
            if why is not None:
                cancel(order, self.market, why)

    def _composite(self, side: int) -> int:
        best = self.market.away(side)
        for order in self.callable:
            if order.side == side and order.is_quote:
                best = more_aggressive(side, best, order.limit)
        return best

    def _has_composite(self) -> bool:
        """A zero bid counts only under an offer that is within the width allowed."""
        settings = self.market.settings.opening
        if settings is None or not is_price(self.offer):
            return False
        return self.bid > 0 or self.offer <= band_amount(settings.max_widths, 0)

    def _needs_protection(self) -> bool:
        bid = self.bid
        offer = self.offer
        for order in self.callable:
            inside = order.side * (order.limit - (self.bid if order.side == BUY else self.offer)) > 0
            if inside and order.capacity != MARKET_MAKER:
                return True
            if order.side == BUY:
                bid = max(bid, order.limit)
            else:
                offer = min(offer, order.limit)
        return bid >= offer

    def _collar(self) -> tuple[int, int]:
        settings = self.market.settings.opening
        has_composite = self._has_composite()
        middle = (self.bid + self.offer) // 2 if has_composite else self._queued_middle()
        if settings is None or not is_price(middle):
            return -UNBOUNDED, UNBOUNDED
        half = band_amount(settings.collar_widths, self.bid if has_composite else middle) // 2
        return max(middle - half, 0), middle + half

    def _queued_middle(self) -> int:
        """Between the best bid and the best offer that cross no limit order; else the last trade."""
        bids, offers = [
            [order.limit for order in self.callable if order.side == side and is_price(order.limit)]
            for side in (BUY, SELL)
        ]
        best_bid = max([-UNBOUNDED, *bids])
        best_offer = min([UNBOUNDED, *offers])
        bid = max([-UNBOUNDED, *[price for price in bids if price < best_offer]])
        offer = min([UNBOUNDED, *[price for price in offers if price > best_bid]])
        uncrossed = [price for price in (bid, offer) if is_price(price)]
        if not uncrossed:
            return best_bid if best_bid == best_offer else self.market.last_price
        middle = sum(uncrossed) // len(uncrossed)
        # A stray order far from the crossed ones must not pull the collar away from them.
        return max(best_offer, min(best_bid, middle)) if best_bid >= best_offer else middle

    def _compatible(self) -> list[Order]:
        """Any two may be paired, so an order sits out if it crosses an earlier one that it may not meet."""
        market = self.market
        orders: list[Order] = []
        barred: dict[int, list[Order]] = {BUY: [], SELL: []}  # those with a barrier, best first
        for order in self.callable:
            barrier = pipeline_of(market).barrier(order, market, order.limit)
            if barrier is not None:
                if _meets(order, barred[-order.side], barrier):
                    continue
                insort(barred[order.side], order, key=_passiveness)
            orders.append(order)
        return orders

    def cross(self, low: int, high: int) -> None:
        market = self.market
        self.callable = self._compatible()
        limits = {o.id: pipeline_of(market).limit_in_auction(o, market, o.limit) for o in self.callable}
        buys = Curve(BUY, [(limits[o.id], o.leaves) for o in self.callable if o.side == BUY])
        sells = Curve(SELL, [(limits[o.id], o.leaves) for o in self.callable if o.side == SELL])
        price = self.price(buys, sells, low, high)
        if not is_price(price):
            return
        volume = min(buys.at(price), sells.at(price))
        auction_id = market.venue.next_order_id()
        execution = Execution(AuctionType.OPENING, auction_id, self.why(price, low, high))
        buyers, sellers = [self._allocate(side, limits, price, volume) for side in (BUY, SELL)]
        for buyer, seller, size in pair_off(buyers, sellers):
            trade(buyer, seller, market, price, size, execution)
        market.venue.announce(
            AuctionSummary(market.symbol, auction_id, AuctionType.OPENING, 0, price, volume)
        )
        market.venue.reactions.settle_trips()  # 5.34(c)(4)(D): the allocation has finished

    def why(self, price: int, low: int, high: int) -> Why:
        if is_price(high):
            return OPENED.of(price, low, high)
        return NO_COLLAR.under(self.market.settings.is_option).of(price)

    def price(self, buys: Curve, sells: Curve, low: int, high: int) -> int:
        market = self.market
        limits = buys.limits + sells.limits
        if self._has_composite():
            middle = (self.bid + self.offer) // 2
        else:
            away = [market.away(BUY), market.away(SELL)]
            known = limits or [price for price in [market.last_price, *away] if is_price(price)]
            known = [price for price in known if low <= price <= high] or [
                p for p in (low, high) if is_price(p)
            ]
            if not known:
                return UNBOUNDED
            # The price also stays among the limits that are in the collar, and within the away market.
            low = max(low, min(max(min(known), away[0]), away[1]))
            high = min(high, max(min(max(known), away[1]), away[0]))
            middle = sum(away) // 2 if is_price(away[0]) and is_price(away[1]) else market.last_price
        near = middle if is_price(middle) else low
        prices = best_prices(buys, sells, candidate_prices(limits, market.ticks, low, high, near))
        if not prices:
            return UNBOUNDED
        imbalances = [buys.at(price) - sells.at(price) for price in prices]
        if min(imbalances) > 0:
            return prices[-1]
        if max(imbalances) < 0:
            return prices[0]
        if is_price(middle):
            return nearest(prices, middle)
        return market.ticks.passive(BUY, (prices[0] + prices[-1]) // 2)

    def _allocate(self, side: int, limits: dict[int, int], price: int, volume: int) -> list[Share]:
        """Market orders, then better prices, then the opening price, each by the class's algorithm."""
        tiers: dict[int, list[Share]] = {}
        for order in self.callable:
            if order.side == side and side * limits[order.id] >= side * price:
                tiers.setdefault(-side * order.limit, []).append(Share(order, order.leaves))
        shares: list[Share] = []
        for tier in sorted(tiers):
            granted = divide(tiers[tier], volume, self.market.settings, None)
            volume -= total(granted)
            shares += granted
        return shares
