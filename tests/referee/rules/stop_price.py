"""Cboe 5.37(b) and 5.38(b): the price at which an initiator may stop an agency order.

SAM and C-SAM borrow these paragraphs, and the cross of two Priority Customers has its own; both follow the
manual. All prices in `_Limits` are multiplied by the agency order's side, so that it reads as a buy.
"""

from tests.referee.floor import require
from tests.referee.orders import AUCTION
from tests.referee.prices import NONE, PENNY, exists, price_of, text_of
from tests.referee.reports import REPRICED
from tests.referee.rules.rule import Rule

SMALL = {"standard": 50, "mini": 500, "micro": 5000}


class _Limits:
    """The most and the least that each paragraph allows."""

    def __init__(self, agency):
        cross, market = agency.cross, agency.market
        self.agency, self.cross, self.market, self.side = agency, cross, market, agency.side
        self.increment = price_of(getattr(market.rules, cross.auction.lower())["tick"])
        self.most, self.least = {}, {}
        self.needs_increment = False  # whether a paragraph demands one of this order
        self.offer = self._complex() if market.legs else self._simple()

    def _simple(self):
        market, side, cross = self.market, self.side, self.cross
        bid, offer = side * market.national(side), side * market.national(-side)
        is_small = cross.auction == "AIM" and self.agency.size < SMALL[market.rules.contract]
        if is_small and offer - bid == PENNY:  # Readings: a locked NBBO falls under (B).
            self.most["5.37(b)(1)(A)"] = min(offer - self.increment, side * cross.limit)
            self.needs_increment = True
        else:
            # (b)(4): a sweep may stop at a price inferior to the NBBO, but is still subject to (b)(1)(A).
            self.most["5.37(b)(1)(B)"] = min(NONE if cross.sweep else offer, side * cross.limit)

        # Readings: (b)(2) and (b)(3) count every resting order, displayed or not, where it is ranked.
        bids = market.book(side)
        self._better("5.37(b)(2)", [each for each in bids if not each.all_or_none])
        best = max((side * each.price for each in bids if not each.all_or_none), default=-NONE)
        if all_or_none := [
            side * each.price for each in bids if each.all_or_none and side * each.price >= best
        ]:
            self.least["5.37(b)(3)"] = max(all_or_none) + self.increment
            self.needs_increment = True
        if cross.sweep != "iso":  # The manual: the initiator may not sell through the away bid.
            self.least["5.37(b)"] = side * market.away[side]
        offer_here, is_customers = _best_firm(market, -side)
        if cross.auction == "SAM" and is_customers:
            self.most["5.39"] = side * offer_here - self.increment
        return offer

    def _complex(self):
        market, side = self.market, self.side
        bid, offer = (side * market.synthetic(each, _here_or_away) for each in (side, -side))
        # Readings: "the BBO" of a component is the side that forms the SBB or the SBO.
        customer_bids, customer_offers = (market.legs_have_customer(each) for each in (side, -side))
        self.least["5.38(b)(1)"] = bid + self.increment * customer_bids
        self._better("5.38(b)(2)", market.book(side))
        self.most["5.38(b)(3)"] = offer - self.increment * customer_offers
        self.most["5.38(b)"] = side * self.cross.limit
        self.needs_increment |= (customer_bids and exists(bid)) or customer_offers
        if self.cross.auction == "SAM":
            offer_here, is_customers = _best_firm(market, -side)
            self.most["5.40"] = side * offer_here - self.increment * is_customers
        return offer

    def _better(self, paragraph, bids):
        """An increment better than the best bid, unless only the agency order is a Priority Customer's."""
        if bids:
            best = max(self.side * each.price for each in bids)
            is_customers = any(each.is_customer and self.side * each.price == best for each in bids)
            may_match = self.agency.is_customer and not is_customers
            self.least[paragraph] = best + (0 if may_match else self.increment)
            self.needs_increment |= not may_match

    def stop(self):
        """5.37(b)(5)(B) and 5.38(b)(4)(B): auto-match moves a stop that is worse than the NBO or SBO."""
        stop = self.side * self.cross.stop
        if self.cross.auto_match in "12" and stop > self.offer:
            stop = min(self.offer - self.increment * self.needs_increment, self.side * self.cross.limit)
        return stop

    def broken(self):
        stop = self.stop()
        too_high = [paragraph for paragraph, most in self.most.items() if stop > most]
        return too_high + [paragraph for paragraph, least in self.least.items() if stop < least]


def _is_crossed(market):
    bid, offer = (market.synthetic(side, _here_or_away) for side in (1, -1)) if market.legs else market.nbbo()
    return bid > offer


def _best_firm(market, side):
    """The best price of the orders that have no minimum, and whether a Priority Customer is there."""
    orders = [each for each in market.book(side) if not each.minimum]
    best = side * max((side * each.price for each in orders), default=-NONE)
    return best, any(each.is_customer and each.price == best for each in orders)


def _here_or_away(leg, side):
    return leg.best(side) if exists(leg.best(side)) else leg.away[side]


class StopPrice(Rule):
    @staticmethod
    def applies(rules, floor):
        return rules.aim or rules.sam

    def must_refuse(self, order):
        return next(iter(self._broken(order)), None) if order.cross and not order.is_qualified else None

    def _broken(self, order):
        cross = order.cross
        are_customers = order.is_customer and all(each.is_customer for each in cross.contras)
        if are_customers and cross.sweep == "sweep":
            return ["5.37(b)(4)(B)"]
        if are_customers and cross.auction == "AIM":
            return [] if _customers_may_cross(order) else ["5.37(f)", "5.37(b)", "5.38(b)"]
        return self._ineligible(order, are_customers) + _Limits(order).broken()

    def may_refuse(self, order):
        if order.cross is None or order.is_qualified:
            return
        yield from self._broken(order)
        market, stop = order.market, order.side * _Limits(order).stop()
        if market.legs and not market.has_room_for(stop):
            yield "5.33(f)(2)"
        if stop >= market.put_strike:
            yield "21.17(c)"

    def _ineligible(self, order, are_customers):
        """5.37(a) and (c), and 5.39(a), as the manual gives them."""
        cross, market = order.cross, order.market
        size = order.size * min([abs(ratio) for _, ratio in market.legs], default=1)
        if cross.auction == "SAM":
            is_solicited = all(each.capacity != "F" for each in cross.contras)
            if (
                are_customers
                or not is_solicited
                or size < market.rules.sam["min_size"] * SMALL[market.rules.contract] // 50
            ):
                return ["5.39(a)"]
        elif size < SMALL[market.rules.contract] and not market.rules.aim["small_auctions_overlap"]:
            running = [each.kind for each in self.floor.auctions.values() if each.market is market]
            if "AIM" in running:
                return ["5.37(c)"]
        return ["5.37(a)"] if _is_crossed(market) and not cross.sweep else []

    def accepted(self, order):
        cross = order.cross
        if cross is None or order is not cross.agency or order.is_qualified:
            return
        require(not order.verdict, order.verdict, "a cross that must be refused is accepted", order)
        if not (order.is_customer and all(each.is_customer for each in cross.contras)):
            cross.stop = order.side * _Limits(order).stop()
        moves = [each for each in self.floor.upcoming if each.kind is REPRICED and each.order.cross is cross]
        told = {each.price for each in moves} or {order.limit}
        paragraph = "5.38(b)(4)(B)" if order.market.legs else "5.37(b)(5)(B)"
        require(
            told == {cross.stop}, paragraph, "the stop is not where it should be", order, text_of(cross.stop)
        )
        for party in (order, *cross.contras):
            party.limit = cross.stop
        for party in cross.contras if cross.auto_match != "0" else ():
            party.limit = party.side * max(party.side * cross.stop, party.side * cross.matches_to)
        cross.others = {}  # by price: what everyone but the initiator has traded
        cross.matched = {}

    def exposing(self, notice):
        """(b)(4)(B): Sweep and AIM takes everything better than the stop, here and away, as it starts."""
        agency, market = notice.order, notice.market
        if agency.cross and agency.cross.sweep == "sweep":
            offers = [
                each.price
                for each in market.book(-agency.side)
                if not (each.minimum or agency.opens_with(each))
            ]
            left = [
                each
                for each in [*offers, market.away[-agency.side]]
                if agency.side * (agency.limit - each) > 0
            ]
            require(not left, "5.37(b)(4)(B)", "a sweep leaves a price that is better than the stop", agency)

    def trading(self, trade):
        agency, cross = trade.order, trade.order.cross
        if cross is None or agency is not cross.agency or agency.is_qualified:
            return
        if not trade.auction:
            is_swept = cross.sweep == "sweep" and trade.price != cross.stop
            require(is_swept, "5.37(b)(4)(B)", "an agency order takes what it should not sweep", agency)
            return
        sizes = cross.matched if trade.contra.cross is cross else cross.others
        sizes[trade.price] = sizes.get(trade.price, 0) + trade.size
        if trade.contra.cross is cross and cross.last_priority:
            waiting = [
                each
                for each in agency.market.orders[-agency.side]
                if each.auction_id == agency.auction_id and not each.cross and not each.filled
                if each.reaches(trade.price) and not (self._trades_later(each) or agency.opens_with(each))
            ]
            require(not waiting, "5.37(b)(5)(A)", "an initiator with last priority trades ahead", *waiting)

    def _trades_later(self, order):
        return any(event.contra is order for event in self.floor.upcoming)

    def leaving(self, order):
        """(b)(5)(B): auto-match takes as much as all the others, at each price better than the final one."""
        cross = order.cross
        if cross is None or order is not cross.agency or order.leaves or cross.auto_match == "0":
            return
        final = max((order.side * price for price in cross.others | cross.matched), default=0)
        for price, size in cross.others.items():
            pays_strike = order.side < 0 and price >= order.market.put_strike
            if order.side * price < final and cross.contras[0].reaches(price) and not pays_strike:
                is_matched = cross.matched.get(price) == size
                require(is_matched, "5.37(b)(5)(B)", "the initiator does not match", order, text_of(price))

    def grounds(self, event):
        cross = event.order.cross
        if cross is not None and cross.sweep == "sweep" and not cross.agency.leaves:
            yield "5.37(b)(4)(B)"

    def routing(self, fill):
        cross = fill.order.cross
        if cross is not None:
            is_swept = cross.sweep == "sweep" and fill.price != cross.stop and fill.order.place is AUCTION
            require(is_swept, "5.37(b)(4)(B)", "an agency order takes what it should not sweep", fill.order)


def _customers_may_cross(agency):
    """5.37(f) and 5.38(f): inside the market, and not at the price of a resting Priority Customer."""
    market, price = agency.market, agency.cross.stop
    if price != market.ticks.down(price) or (_is_crossed(market) and not agency.cross.sweep):
        return False
    for side in (1, -1):
        best, is_customers = _best_firm(market, side)
        if any(each.is_customer and each.price == price for each in market.book(side)):
            return False
        bounds = [best + side * is_customers]
        if market.legs:
            bounds.append(market.synthetic(side, _here_or_away) + side * market.legs_have_customer(side))
        elif agency.cross.sweep != "iso":
            bounds.append(market.away[side])
        if any(side * price < side * bound for bound in bounds):
            return False
    return agency.side * price <= agency.side * agency.cross.limit
