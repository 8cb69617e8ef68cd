"""Complex orders at rest (Cboe Rule 5.33(h), (i)): where they are ranked, and how they follow their legs.

An order that cannot leg rests no further than the SBBO, or a tick short of it if a Priority Customer is
there. A series has one watcher for all its strategies, so a change to a leg costs time in proportion to
the strategies that use that leg, and nothing if the top of its market stayed as it was.
"""

from typing import Final

from lasalle.engine.complex.legging import bar_to_legging
from lasalle.engine.complex.strategy import Strategy
from lasalle.engine.core.holds import Hold, find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import note
from lasalle.engine.core.pipeline import Cause, Reach, Rule
from lasalle.engine.core.reactions import Stage, Watcher
from lasalle.engine.core.working import rework
from lasalle.engine.orders import OnLock, Order
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import BUY, MAX_PRICE, PENNY, SELL, is_price, more_aggressive
from lasalle.engine.terms.reasons import Reason, Why

NAME: Final = "synthetic"

LEG_TOO_LARGE: Final = Reason("M", "a leg of {size} contracts is above the limit of {limit}")
AT_THE_LEGS: Final = Reason(
    "L", "it cannot leg ({cause}), and the legs' markets allow no net price beyond {$price}", "5.33(h)(1)"
)
UNPRICEABLE: Final = Reason(
    "L", "it cannot trade with the complex order at {$contra}: no leg prices add up to that", "5.33(f)(2)"
)


class WithinTheLegs(Rule):
    def admit(self, order: Order, market: Market) -> Why | None:
        size = order.quantity * max([leg.ratio for leg in market.strategy_legs()])
        largest = market.venue.settings.limits.order_size
        return LEG_TOO_LARGE.of(size, largest) if size > largest else None

    def post(self, order: Order, market: Market, reach: Reach) -> None:
        if not isinstance(market, Strategy):
            return
        side = order.side
        furthest = market.ticks.passive(side, market.synthetic().edge(-side))
        contra = None if order.minimum else market.side(-side).best_firm()
        if contra is not None and side * contra.price <= side * furthest:
            furthest = market.ticks.behind(side, contra.price)
            why = UNPRICEABLE.of(contra.price * order.orientation)
        else:
            cause = bar_to_legging(order, market) or "the legs have too little that it may take"
            why = AT_THE_LEGS.of(cause, furthest * order.orientation)
            if reach.rest == furthest == order.limit and not order.on_book:
                note(order, market, why)  # it looks marketable, so its history says why it rests
        if side * reach.rest <= side * furthest:
            return
        if order.on_lock == OnLock.CANCEL_BACK:
            reach.cancel(why)
        else:
            reach.rest_at(furthest, why)
            reach.is_held_short = True
            reach.join(_held_back(market))

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        if hold_name == NAME:
            _held_back(market).add(order)
        return hold_name == NAME


def _held_back(market: Market) -> Hold:
    return find_hold(market, NAME, 0) or Hold(NAME, market, 0, Stage.NEVER)


class Recheck(Watcher):
    """Works again the orders of one strategy that its legs have reached, or were holding back."""

    def __init__(self, strategy: Strategy) -> None:
        super().__init__(Stage.COMPLEX)
        self.strategy = strategy
        self._seen = (-1, 0, 0)

    def is_awake(self) -> bool:
        return self.strategy.phase == Phase.OPEN

    def react(self) -> None:
        strategy = self.strategy
        state = (strategy.leg_moves, self._best_firm(BUY), self._best_firm(SELL))
        if state == self._seen:
            return
        self._seen = state
        for side in (BUY, SELL):
            for order in self._affected(side):
                if order.is_ranked:
                    rework([order], strategy, Cause.REPRICE)

    def _best_firm(self, side: int) -> int:
        level = self.strategy.side(side).best_firm()
        return MAX_PRICE + 1 if level is None else level.price

    def _affected(self, side: int) -> list[Order]:
        """In price and time priority."""
        book = self.strategy.side(side)
        if not book.levels:
            return []
        last = self._near_the_legs(side)
        held = find_hold(self.strategy, NAME, 0)
        for order in [] if held is None else list(held.orders.values()):
            if order.side == side and side * order.price < side * last:
                last = order.price
        if side * book.levels[-1].price < side * last:
            return []
        return [order for level in book.down_to(last) for order in level.all_orders()]

    def _near_the_legs(self, side: int) -> int:
        """A net price short of which no order can leg, nor be beyond what the legs allow."""
        strategy = self.strategy
        net = 0
        for place, leg in enumerate(strategy.legs):
            series = strategy.series[place]
            met = -side * leg.side
            price = more_aggressive(met, series.national(met), series.best_tradable(met))
            if not is_price(price):
                price = PENNY if met == BUY else MAX_PRICE
            net += leg.side * leg.ratio * (price + met * PENNY)
        return net


class LegWatcher(Watcher):
    def __init__(self, series: Market) -> None:
        super().__init__(Stage.COMPLEX)
        self.series = series
        self._seen: list[int] = []

    def react(self) -> None:
        top = self._top(BUY) + self._top(SELL)
        if top == self._seen:
            return
        self._seen = top
        for strategy in self.series.strategies or []:
            if isinstance(strategy, Strategy):
                strategy.leg_moves += 1
                strategy.stir()

    def _top(self, side: int) -> list[int]:
        series = self.series
        top = [series.away(side), series.best(side), int(series.has_customer(side))]
        level = series.side(side).best_firm()
        if level is None:
            return top
        hidden = 0 if level.hidden is None else sum([order.leaves for order in level.hidden.orders()])
        return [*top, level.price, level.shown + level.slid + hidden, level.quotes]
