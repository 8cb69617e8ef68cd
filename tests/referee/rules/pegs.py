"""A peg works at its price, which follows the NBBO with no report. See docs/rules/periodic-auctions.md."""

from tests.referee.floor import require
from tests.referee.markets import contra
from tests.referee.orders import ARRIVING, ASIDE, BOOK
from tests.referee.prices import NONE, exists, further, tighter
from tests.referee.rules.minimums import rank_of
from tests.referee.rules.rule import Rule
from tests.referee.taking import may_meet


class Pegs(Rule):
    @staticmethod
    def applies(rules, floor):
        return rules.is_equity

    def __init__(self, floor):
        super().__init__(floor)
        self._pegs = []

    def accepted(self, order):
        if order.peg:
            self._pegs.append(order)
            order.prices = set()
            if order.market.phase == "open":
                self._move(order)

    def leaving(self, order):
        if order.peg:
            self._pegs.remove(order)

    def instant_begins(self, act):
        for peg in self._pegs:
            peg.prices = {peg.price}

    def nbbo_moved(self, market):
        for peg in sorted(self._pegs, key=lambda peg: peg.hidden):  # The displayed are part of the NBBO.
            if peg.market is market and market.phase == "open":
                self._move(peg)

    def _move(self, peg):
        market, side = peg.market, peg.side
        price = peg.pegged = price_of(peg)
        display, away = None, market.away[-side]
        peg.sits_out = peg.peg == "midpoint unless locked" and market.national(1) == market.national(-1)
        if peg.sits_out and not peg.periodic:
            price = peg.pegged = -side * NONE
        if exists(price) and peg.periodic != "only":
            stands = (
                peg.place is BOOK
                and peg.display == peg.price
                and side * away <= side * peg.price <= side * price
            )
            if peg.hidden or side * price < side * away:
                price = tighter(side, price, away)
            elif stands:
                price = peg.price
            else:
                display = market.ticks.behind(side, away)
                price = away if peg.on_lock == "slide" else display
            offers = [each.price for each in market.book(-side) if not each.minimum and may_meet(peg, each)]
            if peg.post_only and offers and side * peg.pegged >= side * tighter(side, *offers):
                price, display = tighter(side, price, market.ticks.behind(side, tighter(side, *offers))), None
            if peg.minimum:
                peg.prices.add(price)
                price = rank_of(peg, price)
        peg.move_unseen(price, display)
        if peg.place in (BOOK, ASIDE):
            peg.place = BOOK if exists(price) and peg.periodic != "only" and market.phase == "open" else ASIDE

    def trading(self, trade):
        for peg in (trade.order, trade.contra):
            if peg.peg and trade.auction != "opening":
                if peg is trade.contra and not trade.auction:
                    require(
                        trade.price in peg.prices,
                        "pegs",
                        "a peg trades away from its price",
                        peg,
                        trade.price,
                    )
                else:
                    is_within = any(
                        peg.side * trade.price <= peg.side * price
                        for price in (*peg.prices, peg.pegged, price_of(peg))
                        if exists(price)
                    )
                    require(is_within, "pegs", "a peg trades beyond its price", peg, trade.price)

    def grounds(self, event):
        peg = event.order
        if peg.peg and peg.place is ARRIVING and peg.is_immediate and not exists(peg.pegged):
            yield "pegs"


def price_of(peg):
    """With no price to peg to, it is as if it bid nothing. A displayed peg follows the best of the others."""
    market, side = peg.market, peg.side
    nbbo = bid, offer = market.nbbo()
    if peg.peg.startswith("midpoint"):
        price = (bid + offer + (side < 0)) // 2 if exists(bid) and exists(offer) and bid <= offer else NONE
    elif peg.hidden:
        price = market.ticks.within(
            side, contra(nbbo, side if peg.peg == "market" else -side) + peg.peg_offset
        )
    else:
        others = [each.display for each in market.book(side) if not (each.hidden or each.peg)]
        price = further(side, market.away[side], *others)
    return tighter(side, price, peg.limit) if exists(price) else -side * NONE
