"""The Solicitation Auction Mechanism, simple (Cboe Rule 5.39) and complex (5.40).

The agency order trades whole or not at all: with the solicited orders at the stop price, unless the
market can do better for all of it, or a Priority Customer stands in the way.
"""

from typing import Final

from lasalle.engine.auctions.allocator import Crowd
from lasalle.engine.auctions.citations import Cited
from lasalle.engine.auctions.paired import PairedAuction
from lasalle.engine.auctions.view import View
from lasalle.engine.book.allocation import Share, total
from lasalle.engine.commands import AutoMatch, Cross
from lasalle.engine.core.order_life import cancel
from lasalle.engine.settings import SamSettings
from lasalle.engine.terms.reasons import Why

FIRM: Final = "F"

TOO_SMALL: Final = Cited("Z", "{size} contracts is below the minimum of {minimum}", "(a)")
NOT_SOLICITED: Final = Cited(
    "Z", "the contra side must be solicited, not {efid}'s own firm account (capacity F)", "(a)"
)
BOTH_CUSTOMERS: Final = Cited("Z", "the two sides may not both be Priority Customers", "(a)")
SINGLE_PRICE: Final = Cited("Z", "a solicitation has no auto-match and no last priority", "(a)")
CUSTOMER_IN_THE_WAY: Final = Cited(
    "N", "a Priority Customer rests at {$price}, and only {available} of {size} could trade", "(e)"
)
OUTSIDE_THE_MARKET: Final = Cited(
    "N", "the stop {$stop} is now outside the market, and only {available} of {size} could trade", "(e)"
)


def check_sam(kind: int, cross: Cross, view: View, settings: SamSettings) -> Why | None:
    agency = cross.agency
    minimum = settings.min_size * view.market.settings.contracts_per_standard
    if view.contracts(agency.quantity) < minimum:
        return TOO_SMALL.under(kind).of(view.contracts(agency.quantity), minimum)
    if cross.auto_match != AutoMatch.OFF or cross.last_priority:
        return SINGLE_PRICE.under(kind).of()
    for contra in cross.contras:
        if contra.capacity == FIRM and contra.efid == agency.efid:
            return NOT_SOLICITED.under(kind).of(agency.efid)
        if contra.is_customer and agency.is_customer:
            return BOTH_CUSTOMERS.under(kind).of()
    return None


class Sam(PairedAuction):
    def allocate(self) -> None:
        size = self.order.leaves
        crowds = self.crowds()
        customers = [crowd.price for crowd in crowds if crowd.customers()]
        competing = crowds if customers else [crowd for crowd in crowds if crowd.price != self.price]
        plan = _plan(competing, size)
        available = sum([total(shares) for shares in plan])
        sign = self.order.orientation
        if available == size:
            for place, shares in enumerate(plan):
                self.trade(competing[place].price, shares)
        elif customers:
            self._cancel_pair(CUSTOMER_IN_THE_WAY.under(self.kind).of(customers[0] * sign, available, size))
        elif self._is_outside_the_market():
            self._cancel_pair(OUTSIDE_THE_MARKET.under(self.kind).of(self.price * sign, available, size))
        else:
            self.trade(self.price, self.for_contras(size, "the solicited order, at the stop price"))

    def _is_outside_the_market(self) -> bool:
        contra = self.market.side(-self.side).best_firm()
        bettered = contra is not None and self.side * contra.price < self.side * self.price
        return bettered or not self.view.can_trade_at(self.price)

    def _cancel_pair(self, why: Why) -> None:
        for order in [self.order, *self.contras]:
            cancel(order, self.market, why)


def _plan(crowds: list[Crowd], size: int) -> list[list[Share]]:
    plan: list[list[Share]] = []
    for crowd in crowds:
        plan.append(crowd.allot(size))
        size -= total(plan[-1])
    return plan
