"""Resting all-or-none and minimum-quantity orders.

Smaller orders pass such an order by. So that it then never trades ahead of them or through them, it
is ranked a tick behind the best displayed contra price, and tries again whenever the market changes.
"""

from typing import Final

from lasalle.engine.core.book_side import BookSide
from lasalle.engine.core.holds import Hold, find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Cause, Reach, Rule
from lasalle.engine.core.reactions import Stage
from lasalle.engine.core.working import rework
from lasalle.engine.orders import Order, in_time_order
from lasalle.engine.terms.instruments import STRATEGY
from lasalle.engine.terms.prices import BUY, SELL, UNBOUNDED, is_price, more_aggressive, no_price
from lasalle.engine.terms.reasons import Reason

NAME: Final = "minimum"

BEHIND_CONTRA: Final = Reason("L", "too little is shown at {$contra} to meet the minimum of {minimum}")


class Minimums(Rule):
    def post(self, order: Order, market: Market, reach: Reach) -> None:
        if not order.minimum:
            return
        contra = market.best(-order.side)
        if is_price(contra):
            why = BEHIND_CONTRA.of(contra * order.orientation, order.minimum)
            reach.rest_at(market.ticks.behind(order.side, contra), why)
        if reach.cause != Cause.STEP and not reach.holds:
            reach.quiet = True
        reach.join(_waiting(market))

    def rests(self, order: Order, market: Market, reach: Reach) -> None:
        for hold in reach.holds or []:
            if isinstance(hold, WaitingForSize):
                hold.note(order, reach.rest)

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        if hold_name == NAME:
            waiting = _waiting(market)
            waiting.add(order)
            waiting.note(order, order.price)
        return hold_name == NAME


def _waiting(market: Market) -> "WaitingForSize":
    waiting = find_hold(market, NAME, 0)
    return waiting if isinstance(waiting, WaitingForSize) else WaitingForSize(market)


class _Waiting:
    """Enough about one side's orders to tell that none can move, without reading them."""

    def __init__(self, side: int) -> None:
        self.displaced: dict[int, Order] = {}  # those that do not rest at their limits
        self.least: int = UNBOUNDED  # minimum; this and `furthest` lag when an order leaves
        self.furthest = no_price(side)  # limit
        self.contra_changes = -1
        self.hidden_cuts = 0
        self.contra_prices = (0, 0)


class WaitingForSize(Hold):
    def __init__(self, market: Market) -> None:
        super().__init__(NAME, market, 0, Stage.PRICES)
        self._buys = _Waiting(BUY)
        self._sells = _Waiting(SELL)

    def note(self, order: Order, price: int) -> None:
        waiting = self._buys if order.side == BUY else self._sells
        waiting.least = min(waiting.least, order.minimum)
        waiting.furthest = more_aggressive(order.side, waiting.furthest, order.limit)
        if waiting.contra_prices != self._contra_prices(order.side):  # They may yet go back to those seen.
            waiting.contra_prices = (0, 0)
        if price == order.limit:
            waiting.displaced.pop(order.id, None)
        else:
            waiting.displaced[order.id] = order

    def dropped(self, order: Order) -> None:
        (self._buys if order.side == BUY else self._sells).displaced.pop(order.id, None)
        super().dropped(order)

    def react(self) -> None:
        if self.market.instrument.kind == STRATEGY:  # Its legs move it too.
            orders = self.members()
        else:
            orders = in_time_order(self._may_move(BUY, self._buys) + self._may_move(SELL, self._sells))
        for order in orders:
            if order.is_ranked:
                rework([order], self.market, Cause.REPRICE)

    def _may_move(self, side: int, waiting: _Waiting) -> list[Order]:
        """One that rests at its limit with nothing within reach costs no work and no journal entry."""
        book = self.market.side(side)
        contra = self.market.side(-side)
        if waiting.hidden_cuts != book.hidden_cuts:  # A minimum shrinks with its order.
            waiting.hidden_cuts = book.hidden_cuts
            waiting.least = waiting.contra_changes = 0
        prices = self._contra_prices(side)
        has_moved = prices != waiting.contra_prices
        has_changed = contra.changes != waiting.contra_changes
        waiting.contra_prices = prices
        waiting.contra_changes = contra.changes
        if not (has_moved or (has_changed and _offers(contra, waiting.furthest, waiting.least))):
            return []
        found = dict(waiting.displaced)
        for level in book.down_to(contra.levels[-1].price) if contra.levels else []:
            if level.hidden is not None:
                found.update({order.id: order for order in level.hidden.orders() if order.id in self.orders})
        return list(found.values())

    def _contra_prices(self, side: int) -> tuple[int, int]:
        return self.market.best(-side), self.market.away(-side)


def _offers(contra: BookSide, furthest: int, size: int) -> bool:
    """Whether that much rests on the other side, as far as `furthest`."""
    for level in reversed(contra.levels):
        if contra.side * level.price < contra.side * furthest:
            break
        size -= level.shown + level.slid
        if size > 0:
            size -= sum([order.leaves - order.shown for order in level.all_orders()])
        if size <= 0:
            return True
    return False
