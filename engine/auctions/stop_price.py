"""The stop price of a cross: Cboe Rules 5.37(b) and 5.38(b), and their likes for SAM and C-SAM.

Each paragraph puts a ceiling or a floor on the stop. A refusal names the first that is broken, and the
prices that would have passed them all. The words are for a buy; the arithmetic is for either side.
"""

from collections.abc import Callable
from typing import Final

from lasalle.engine.auctions.aim import small_size
from lasalle.engine.auctions.citations import Cited
from lasalle.engine.auctions.view import StrategyView, View
from lasalle.engine.commands import AutoMatch, Cross, Sweep
from lasalle.engine.events import AuctionType
from lasalle.engine.orders import Order
from lasalle.engine.terms.prices import BUY, PENNY, SELL, UNBOUNDED, format_price, is_price, less_aggressive
from lasalle.engine.terms.reasons import Reason, Why

_WORDS: Final = "stop {$stop} must be {demand} {$reference}, {what}; {passing}"
SMALL_ORDER: Final = Reason("Z", _WORDS, "5.37(b)(1)(A)")
AT_THE_NBBO: Final = Reason("Z", _WORDS, "5.37(b)(1)(B)")
SAME_SIDE: Final = Reason("Z", _WORDS, "5.37(b)(2)")
ALL_OR_NONE: Final = Reason("Z", _WORDS, "5.37(b)(3)")
SAME_SIDE_CUSTOMER: Final = Reason("Z", _WORDS, "5.38(b)(1)(A)")
SAME_SIDE_LEGS: Final = Reason("Z", _WORDS, "5.38(b)(1)(B)")
SAME_SIDE_COMPLEX: Final = Reason("Z", _WORDS, "5.38(b)(2)")
OPPOSITE_CUSTOMER: Final = Reason("Z", _WORDS, "5.38(b)(3)(A)")
OPPOSITE_LEGS: Final = Reason("Z", _WORDS, "5.38(b)(3)(B)")
STOP_PRICE: Final = Cited("Z", _WORDS, "(b)")
TRADE_THROUGH: Final = Cited("T", _WORDS, "(e)")
CUSTOMER_CROSS: Final = Cited("Z", _WORDS, "(f)")

_ADJUSTED: Final = "auto-match moved the stop from {$sent}, which is worse than {$contra}, to {$stop}"
ADJUSTED: Final = Reason("Z", _ADJUSTED, "5.37(b)(5)(B)")
COMPLEX_ADJUSTED: Final = Reason("Z", _ADJUSTED, "5.38(b)(4)(B)")

_LIMIT: Final = "the agency order's limit"


class Bound:
    """The stop may go no further toward the side `toward` than `increment` short of `reference`."""

    def __init__(self, reason: Reason, toward: int, reference: int, increment: int, what: str) -> None:
        self.reason = reason
        self.toward = toward
        self.reference = reference
        self.increment = increment
        self.what = what
        self.price = reference + toward * increment

    def allows(self, stop: int) -> bool:
        return self.toward * stop >= self.toward * self.price


class StopPrice:
    """The bounds on one cross, as the market stands."""

    def __init__(self, kind: int, cross: Cross, view: View, between_customers: bool) -> None:
        self.kind = kind
        self.cross = cross
        self.view = view
        self.market = view.market
        self.side = view.side
        self.sign = cross.agency.orientation
        self.tick = view.ticks.small
        self.solicited = kind in (AuctionType.SAM, AuctionType.C_SAM)
        self.limit = self.side * UNBOUNDED if cross.agency_limit is None else cross.agency_limit * self.sign
        self.bounds: list[Bound] = []
        if between_customers:
            self._bound_customer_cross()
        elif isinstance(view, StrategyView):
            self._bound_complex(view)
        else:
            self._bound_simple()

    def adjusted(self, stop: int) -> int:
        """5.37(b)(5)(B), 5.38(b)(4)(B): with auto-match, a stop worse than the NBO or SBO moves to it."""
        side = self.side
        contra = self.view.quoted(-side)
        adjusts = self.cross.auto_match in (AutoMatch.ALL_PRICES, AutoMatch.TO_LIMIT)
        if not adjusts or side * stop <= side * contra:
            return stop
        if any(bound.increment for bound in self.bounds):
            contra -= side * self.tick
        return self.view.ticks.passive(side, less_aggressive(side, contra, self.limit))

    def why_adjusted(self, sent: int, stop: int) -> Why:
        reason = ADJUSTED if self.kind == AuctionType.AIM else COMPLEX_ADJUSTED
        return reason.of(sent * self.sign, self.view.quoted(-self.side) * self.sign, stop * self.sign)

    def refusal(self, stop: int) -> Why | None:
        for bound in self.bounds:
            if not bound.allows(stop):
                way = "above" if bound.toward * self.sign == BUY else "below"
                demand = (
                    f"at least {format_price(bound.increment)} {way}" if bound.increment else f"at or {way}"
                )
                reference = bound.reference * self.sign
                return bound.reason.of(stop * self.sign, demand, reference, bound.what, self._passing())
        return None

    def _bound_simple(self) -> None:
        """5.37(b)(1) to (4)."""
        market = self.market
        side = self.side
        sweep = self.cross.sweep
        contra = market.national(-side)
        national = self._named("the NBB", "the NBO", -side)
        is_penny_wide = market.national(SELL) - market.national(BUY) == PENNY
        if is_penny_wide and self.cross.agency.quantity < small_size(self.view) and not self.solicited:
            self._add(
                SMALL_ORDER, -side, contra, True, f"{national}, for a small order in a penny-wide market"
            )
            self._add(SMALL_ORDER, -side, self.limit, False, _LIMIT)
        else:
            if sweep == Sweep.NONE:  # (4)
                self._add(AT_THE_NBBO, -side, contra, False, national)
            self._add(AT_THE_NBBO, -side, self.limit, False, _LIMIT)
        self._bound_by_own_side(SAME_SIDE, lambda order: not order.all_or_none)
        for level in market.side(side).down_to(market.best(side)):  # (3)
            if any(order.all_or_none for order in level.all_orders()):
                self._add(ALL_OR_NONE, side, level.price, True, "where an all-or-none order rests")
        if self.solicited:
            self._bound_by_book(AT_THE_NBBO, -side, only_customers=True)
        if sweep != Sweep.AIM_ISO:
            self._add(
                TRADE_THROUGH.under(self.kind), side, market.away(side), False, "shown on another exchange"
            )

    def _bound_complex(self, view: StrategyView) -> None:
        """5.38(b)(1) to (3)."""
        side = self.side
        self._bound_by_legs(view, side, SAME_SIDE_CUSTOMER, SAME_SIDE_LEGS)
        self._bound_by_own_side(SAME_SIDE_COMPLEX, lambda order: True)
        self._bound_by_legs(view, -side, OPPOSITE_CUSTOMER, OPPOSITE_LEGS)
        self._add(STOP_PRICE.under(self.kind), -side, self.limit, False, _LIMIT)
        if self.solicited:
            self._bound_by_book(STOP_PRICE.under(self.kind), -side)

    def _bound_customer_cross(self) -> None:
        """5.37(f), 5.38(f): inside the market, and not at the price of a resting Priority Customer."""
        reason = CUSTOMER_CROSS.under(self.kind)
        view = self.view
        for side in (self.side, -self.side):
            self._bound_by_book(reason, side)
            self._bound_by_customers_minimum(reason, side)
            if isinstance(view, StrategyView):
                self._bound_by_legs(view, side, reason, reason)
            elif self.cross.sweep != Sweep.AIM_ISO:
                self._add(reason, side, self.market.away(side), False, "shown on another exchange")
        self._add(reason, -self.side, self.limit, False, _LIMIT)

    def _bound_by_customers_minimum(self, reason: Reason, side: int) -> None:
        """An order with a minimum may be traded through, so a Priority Customer's bars only its own price."""
        stop = self.cross.agency.limit
        for level in self.market.side(side).down_to(stop):
            if level.price == stop and any(each.is_customer and each.minimum for each in level.all_orders()):
                self._add(reason, side, stop, True, "where a Priority Customer's order with a minimum rests")

    def _bound_by_own_side(self, reason: Reason, counts: Callable[[Order], bool]) -> None:
        """Only a Priority Customer may match the best price, and only if no other is there."""
        side = self.side
        what = self._named("the best bid here", "the best offer here", side)
        for price, has_customer in self._best_ranked(side, counts):
            self._add(reason, side, price, has_customer or not self.cross.agency.is_customer, what)

    def _bound_by_book(self, reason: Reason, side: int, only_customers: bool = False) -> None:
        what = self._named("the best bid here", "the best offer here", side)
        for price, has_customer in self._best_ranked(side, lambda order: not order.minimum):
            if has_customer or not only_customers:
                self._add(reason, side, price, has_customer, _with_customer(what, has_customer))

    def _best_ranked(self, side: int, counts: Callable[[Order], bool]) -> list[tuple[int, bool]]:
        """The best price where an order is ranked, displayed or not, and any within an increment of it.

        Each comes with whether a Priority Customer is there.
        """
        found: list[tuple[int, bool]] = []
        for level in reversed(self.market.side(side).levels):
            if found and side * (found[0][0] - level.price) >= self.tick:
                break
            orders = [order for order in level.all_orders() if counts(order)]
            if orders:
                found.append((level.price, any(order.is_customer for order in orders)))
        return found

    def _bound_by_legs(self, view: StrategyView, side: int, with_customer: Reason, without: Reason) -> None:
        customer = view.synthetic().has_customer(side)
        what = _with_customer(self._named("the SBB", "the SBO", side), customer)
        self._add(with_customer if customer else without, side, view.quoted(side), customer, what)

    def _add(self, reason: Reason, toward: int, reference: int, improves: bool, what: str) -> None:
        if is_price(reference):
            if self.solicited and reason.letter != "T":
                reason = STOP_PRICE.under(self.kind)
            self.bounds.append(Bound(reason, toward, reference, self.tick if improves else 0, what))

    def _named(self, bid: str, offer: str, side: int) -> str:
        return bid if side * self.sign == BUY else offer

    def _passing(self) -> str:
        ticks = self.view.ticks
        floors = [ticks.aggressive(BUY, bound.price) for bound in self.bounds if bound.toward == BUY]
        ceilings = [ticks.passive(BUY, bound.price) for bound in self.bounds if bound.toward == SELL]
        low = max([-UNBOUNDED, *floors])
        high = min([UNBOUNDED, *ceilings])
        if max(low, self.market.lowest if self.market.lowest < 0 else self.tick) > high:
            return "no price would pass"
        if self.sign < 0:
            low, high = -high, -low
        if low == high:
            return f"only {format_price(low)} would pass"
        if not is_price(low):
            return f"{format_price(high)} or less would pass"
        if not is_price(high):
            return f"{format_price(low)} or more would pass"
        return f"{format_price(low)} to {format_price(high)} would pass"


def _with_customer(what: str, customer: bool) -> str:
    return f"{what}, where a Priority Customer rests" if customer else what
