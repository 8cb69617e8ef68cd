"""Price adjust, display-price sliding and cancel back (Cboe Rule 5.32(b), (c); BYX Rule 11.9(c), (g)).

A displayed order never posts at a price that locks the away market, nor a post-only order at one that
locks our own. A hidden order may lock the away market but not cross it.
"""

from typing import Final

from lasalle.engine.core.holds import Hold, find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import lift
from lasalle.engine.core.pipeline import Cause, Reach, Rule
from lasalle.engine.core.reactions import Stage, Watcher
from lasalle.engine.core.working import rework, work
from lasalle.engine.order_types.minimums import WaitingForSize
from lasalle.engine.orders import OnLock, Order, Routing, in_time_order
from lasalle.engine.terms.prices import BUY, SELL, is_price, less_aggressive, no_price
from lasalle.engine.terms.reasons import SharedReason

NAME: Final = "adjust"

ADJUSTED: Final = SharedReason(
    "L", "adjusted to {$price} so as not to lock or cross {$contra}", "5.32(b)", "11.9(g)"
)
SLID: Final = SharedReason(
    "L", "ranked at {$contra} and shown at {$price} so as not to lock it", "5.32(b)", "11.9(g)"
)
HIDDEN: Final = SharedReason(
    "L", "ranked at {$contra} so as not to cross another exchange", "5.32(b)", "11.9(g)"
)
UNADJUSTED: Final = SharedReason(
    "L", "the market widened; moved to the original locking price {$price}", "5.32(b)", "11.9(g)"
)
WOULD_LOCK: Final = SharedReason(
    "L", "{$price} would lock or cross {$contra} on another exchange", "5.32(c)", "11.9(c)"
)
WOULD_TAKE: Final = SharedReason(
    "W", "a post-only order at {$price} would trade at {$contra}", "5.32(c)", "11.9(c)"
)


class PriceAdjust(Rule):
    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        if not order.locking_price:
            return
        if reach.cause != Cause.REPRICE and reach.cause != Cause.RETURN:
            order.locking_price = 0
        else:
            price = market.ticks.passive(order.side, order.locking_price)
            reach.stop_at(price, UNADJUSTED.under(market.settings.is_option).of(price * order.orientation))

    def post(self, order: Order, market: Market, reach: Reach) -> None:
        side = order.side
        contra = _locking_price(order, market)
        if side * reach.rest < side * contra:
            return
        ours = _ours(order, market)
        takes = side * reach.rest >= side * ours
        crosses = reach.rest != contra
        if order.hidden and not takes and not crosses:
            return
        if reach.cause == Cause.REPRICE and not takes and _stands_its_ground(order, reach.rest, contra):
            if reach.rest != order.price:
                why = ADJUSTED.under(market.settings.is_option).of(order.price, contra)
                reach.rest_at(order.price, why)
                _hold_short(market, reach)
            return

        on_lock = order.on_lock or market.settings.on_lock
        sliding = slides(order, market)
        behind = market.ticks.behind(side, contra)
        sign = order.orientation
        is_option = market.settings.is_option
        if (
            on_lock == OnLock.CANCEL_BACK
            or (sliding and takes)
            or (
                on_lock == OnLock.SLIDE_UNLESS_CROSSING
                and crosses
                and reach.cause in (Cause.ENTRY, Cause.OPENING)
            )
            or behind < market.lowest
        ):
            reason = WOULD_TAKE if takes else WOULD_LOCK
            reach.cancel(reason.under(is_option).of(reach.rest * sign, (ours if takes else contra) * sign))
            return
        if order.hidden and ours != contra:
            reach.rest_at(contra, HIDDEN.under(is_option).of(contra))
        else:
            if sliding and market.ticks.allows(contra):
                reach.rest_at(contra, SLID.under(is_option).of(contra, behind))
                reach.slid = True
            else:
                reach.rest_at(behind, ADJUSTED.under(is_option).of(behind * sign, contra * sign))
            # For a peg, or an order that another rule is moving, the locking price would go stale.
            repeats = on_lock == OnLock.ADJUST_REPEATEDLY or on_lock == OnLock.SLIDE_REPEATEDLY
            if not (repeats or order.peg or reach.cause == Cause.REPRICE):
                order.locking_price = order.locking_price or contra
        _hold_short(market, reach)

    def away_moved(self, market: Market) -> None:
        _forget_sweeps(market)
        overtaken: list[Order] = []
        for side in (BUY, SELL):
            away = market.away(-side)
            if is_price(away):
                for level in market.side(side).down_to(away):
                    overtaken += [order for order in level.all_orders() if _must_move(order, away)]
        if overtaken:
            for order in overtaken:
                order.iso = False  # its sender swept the market as it was then
                lift(order, market)
            market.venue.reactions.queue(Overtaken(market, in_time_order(overtaken)))

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        if hold_name == NAME:
            _adjusted_orders(market, order.side).add(order)
        return hold_name == NAME


def slides(order: Order, market: Market) -> bool:
    return OnLock.SLIDE <= (order.on_lock or market.settings.on_lock) <= OnLock.SLIDE_UNLESS_CROSSING


def _forget_sweeps(market: Market) -> None:
    """An ISO's sender swept the away market as it was then. One that may yet move up must heed it now."""
    for hold in market.watchers:
        if isinstance(hold, AdjustedOrders | WaitingForSize) and hold.may_have_iso:
            hold.may_have_iso = False
            for order in hold.orders.values():
                if order.iso:
                    order.iso = False
                    market.venue.touch(order)


def _stands_its_ground(order: Order, rest: int, away: int) -> bool:
    """It was displayed before the away market locked or crossed it, and is not moving back."""
    side = order.side
    is_shown = order.on_book and not order.hidden and order.display_price == order.price
    return is_shown and side * away <= side * order.price <= side * rest


def _hold_short(market: Market, reach: Reach) -> None:
    reach.is_held_short = True
    reach.join(_adjusted_orders(market, reach.side))


def _ours(order: Order, market: Market) -> int:
    """The price on our own book that a post-only order must stay clear of."""
    if order.routing == Routing.POST_ONLY:
        return market.best_tradable(-order.side)
    return no_price(-order.side)


def _locking_price(order: Order, market: Market) -> int:
    ours = _ours(order, market)
    return ours if order.iso else less_aggressive(order.side, ours, market.away(-order.side))


def _must_move(order: Order, away: int) -> bool:
    """A displayed price stands its ground when another exchange locks or crosses it, unless it reroutes."""
    if order.routes and order.routing == Routing.REROUTE_ON_LOCK:
        return True
    undisplayed = order.hidden or order.display_price != order.price
    return order.price != away and (
        undisplayed or (order.routes and order.routing == Routing.REROUTE_ON_CROSS)
    )


def _adjusted_orders(market: Market, side: int) -> Hold:
    return find_hold(market, NAME, side) or AdjustedOrders(market, side)


class AdjustedOrders(Hold):
    def __init__(self, market: Market, side: int) -> None:
        super().__init__(NAME, market, side, Stage.PRICES)
        self._seen: tuple[int, int] | None = None
        self._posts_only = False  # whether any has: our own book holds back no other

    def add(self, order: Order) -> None:
        super().add(order)
        self._posts_only = self._posts_only or order.routing == Routing.POST_ONLY
        if self._seen != self._contra():
            self._seen = None

    def react(self) -> None:
        contra = self._contra()
        if contra != self._seen:
            self._seen = contra
            freed = [order for order in self.orders.values() if self._has_room(order)]
            rework(in_time_order(freed), self.market, Cause.REPRICE)

    def _contra(self) -> tuple[int, int]:
        return self.market.away(-self.side), self.market.best_tradable(-self.side) if self._posts_only else 0

    def _has_room(self, order: Order) -> bool:
        if not order.is_ranked:
            return False
        side = self.side
        contra = _locking_price(order, self.market)
        furthest = contra if order.hidden or not is_price(contra) else self.market.ticks.behind(side, contra)
        return side * furthest > side * order.display_price


class Overtaken(Watcher):
    """Orders lifted when the away market moved through them, waiting for pegs to move first."""

    def __init__(self, market: Market, orders: list[Order]) -> None:
        super().__init__(Stage.PRICES)
        self.market = market
        self.orders = orders

    def react(self) -> None:
        for order in self.orders:
            if order.leaves and order.on_book and not order.is_ranked:
                work(order, self.market, Cause.REPRICE)
