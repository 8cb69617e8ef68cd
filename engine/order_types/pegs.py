"""Primary, market and midpoint pegs (BYX Rule 11.9(c)). They follow the NBBO quietly.

Only a primary peg can be displayed. It then follows the others' best price, or it would hold itself up.
"""

from typing import Final

from lasalle.engine.core.holds import Hold, find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Cause, Reach, Rule
from lasalle.engine.core.reactions import Stage
from lasalle.engine.core.working import rework
from lasalle.engine.orders import Order, Peg
from lasalle.engine.terms.prices import BUY, MAX_PRICE, SELL, UNBOUNDED, is_price, less_aggressive, no_price
from lasalle.engine.terms.reasons import Reason, Why

NAME: Final = "peg"

PEGGED: Final = Reason("A", "pegged at {$price} with the NBBO at {$bid} x {$offer}")
NO_PEG_PRICE: Final = Reason("N", "there is no price to peg to with the NBBO at {$bid} x {$offer}")
MIDPOINT_OFFSET: Final = Reason("Z", "a midpoint peg takes no offset").of()
WILD_OFFSET: Final = Reason("Z", "a peg offset is at most {$highest} either way")


class Pegs(Rule):
    def admit(self, order: Order, market: Market) -> Why | None:
        if not order.peg_offset:
            return None
        if order.peg >= Peg.MIDPOINT:
            return MIDPOINT_OFFSET
        return WILD_OFFSET.of(MAX_PRICE) if abs(order.peg_offset) > MAX_PRICE else None

    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        if not order.peg:
            return
        bid = market.national(BUY)
        offer = market.national(SELL)
        price = peg_price(order, market)
        reach.quiet = True
        if is_price(price):
            reach.stop_at(price, PEGGED.of(price, bid, offer))
        elif order.is_immediate:
            reach.stop_at(-order.side * UNBOUNDED, NO_PEG_PRICE.of(bid, offer))
        else:
            reach.parked = True
            reach.why = NO_PEG_PRICE.of(bid, offer)
        reach.join(_pegged_orders(market))

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        if hold_name == NAME:
            _pegged_orders(market).add(order)
        return hold_name == NAME


def pegged_limit(order: Order, market: Market, even_if_locked: bool) -> int:
    """The furthest price that an order's peg, if it has one, and its limit allow now."""
    if not order.peg:
        return order.limit
    price = peg_price(order, market, even_if_locked)
    return less_aggressive(order.side, order.limit, price) if is_price(price) else no_price(order.side)


def peg_price(order: Order, market: Market, even_if_locked: bool = False) -> int:
    """Where the NBBO puts a peg, before its limit; UNBOUNDED if nowhere."""
    side = order.side
    if order.peg >= Peg.MIDPOINT:
        bid = market.national(BUY)
        offer = market.national(SELL)
        usable = bid < offer or (bid == offer and (even_if_locked or order.peg == Peg.MIDPOINT))
        if not (usable and is_price(bid) and is_price(offer)):
            return UNBOUNDED
        return side * (side * (bid + offer) // 2)
    followed = side if order.peg == Peg.PRIMARY else -side
    anchor = market.national(followed) if order.hidden else _without_pegs(market, followed)
    if not is_price(anchor):
        return UNBOUNDED
    price = market.ticks.passive(side, anchor + order.peg_offset)
    return price if 0 < price <= MAX_PRICE else UNBOUNDED


def _without_pegs(market: Market, side: int) -> int:
    book = market.side(side)
    for level in reversed(book.levels):
        shown = [side * order.display_price for order in level.orders() if not order.peg]
        if shown:
            return side * max(max(shown), side * book.away)
    return book.away


def _pegged_orders(market: Market) -> Hold:
    return find_hold(market, NAME, 0) or PeggedOrders(market)


class PeggedOrders(Hold):
    def __init__(self, market: Market) -> None:
        super().__init__(NAME, market, 0, Stage.PEGS)
        self._displays = False  # whether any has been displayed
        self._seen: list[
            int
        ] = []  # not the NBBO of the moment: recovery makes this with the book half rebuilt

    def add(self, order: Order) -> None:
        super().add(order)
        self._displays = self._displays or not order.hidden
        if self._seen != self._followed():  # Pegged in mid-command: the NBBO may yet go back to the one seen.
            self._seen = []

    def react(self) -> None:
        followed = self._followed()
        if followed != self._seen:
            self._seen = followed
            orders = self.members()
            if self._displays:  # They are part of the NBBO that the hidden ones follow.
                orders.sort(key=lambda order: order.hidden)
            rework(orders, self.market, Cause.REPRICE)

    def _followed(self) -> list[int]:
        market = self.market
        prices = [market.national(BUY), market.national(SELL)]
        return (
            [*prices, _without_pegs(market, BUY), _without_pegs(market, SELL)] if self._displays else prices
        )
