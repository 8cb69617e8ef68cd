"""The Automated Improvement Mechanism, simple (Cboe Rule 5.37) and complex (5.38).

The agency order takes the best prices first. The initiator trades at the stop price or, with auto-match,
beside the others at each price. At the final price it has a guaranteed share, and takes what is left.
"""

from typing import Final

from lasalle.engine.auctions.allocator import Crowd, Grant, Standing
from lasalle.engine.auctions.auction import auctions_in
from lasalle.engine.auctions.citations import Cited
from lasalle.engine.auctions.paired import PairedAuction
from lasalle.engine.auctions.view import View
from lasalle.engine.book.allocation import total
from lasalle.engine.commands import AutoMatch, Cross
from lasalle.engine.core.pipeline import pipeline_of
from lasalle.engine.settings import AimSettings
from lasalle.engine.terms.reasons import Why

SMALL_ORDER: Final = 50  # standard contracts

BOTH_MODES: Final = Cited("Z", "last priority is for a single price, and cannot go with auto-match", "(a)")
ONE_AT_A_TIME: Final = Cited(
    "Z", "an order under {size} contracts cannot start an auction while another is running", "(c)"
)


def small_size(view: View) -> int:
    return SMALL_ORDER * view.market.settings.contracts_per_standard


def check_aim(kind: int, cross: Cross, view: View, settings: AimSettings) -> Why | None:
    if cross.last_priority and cross.auto_match != AutoMatch.OFF:
        return BOTH_MODES.under(kind).of()
    is_small = view.contracts(cross.agency.quantity) < small_size(view)
    overlaps = any(auction.kind == kind for auction in auctions_in(view.market))
    if is_small and overlaps and not settings.small_auctions_overlap:
        return ONE_AT_A_TIME.under(kind).of(small_size(view))
    return None


class Aim(PairedAuction):
    def __init__(self, kind: int, cross: Cross, view: View, stop: int, settings: AimSettings) -> None:
        super().__init__(kind, cross, view, stop, settings.period_ns)
        self.cross = cross
        self.percents = settings.percents

    def allocate(self) -> None:
        order = self.order
        for crowd in self.crowds():
            if not order.leaves:
                return
            shares = crowd.allot(order.leaves)
            others = total(shares)
            matches = self._matches_at(crowd.price)
            if crowd.price == self.price or (matches and 2 * others >= order.leaves):
                self._allocate_final(crowd)
            else:
                matched = self.for_contras(others if matches else 0, "the initiator, by auto-match")
                self.trade(crowd.price, matched + shares)

    def _matches_at(self, price: int) -> bool:
        if not pipeline_of(self.market).allows_in_auction(self.contras[0], self.market, price):
            return False
        if self.cross.auto_match == AutoMatch.TO_LIMIT:
            return self.side * price >= self.side * self.cross.auto_match_limit * self.order.orientation
        return self.cross.auto_match != AutoMatch.OFF

    def _allocate_final(self, crowd: Crowd) -> None:
        balance = self.order.leaves
        after_customers = max(balance - total(crowd.customers()), 0)
        rivals = crowd.rivals()
        guaranteed = 0
        standing = "the initiator, for the balance"
        if rivals and after_customers and not self.cross.last_priority:
            percent = self.percents[min(rivals, len(self.percents)) - 1]
            guaranteed = max(after_customers * percent // 100, 1)
            standing = f"the initiator, for {percent}% of {after_customers} and any balance"
        shares = crowd.allot(balance - guaranteed)
        initiator = self.for_contras(balance - total(shares), standing)
        first = len([s for s in shares if isinstance(s, Grant) and s.standing == Standing.CUSTOMER])
        place = first if guaranteed else len(shares)
        self.trade(crowd.price, shares[:place] + initiator + shares[place:])
