"""An order works at its limit, unless something in today's market holds it short.

The rules' own bounds are in their files. Here are the away market, post-only and minimum terms, and the
test that an order is no further short than all of them together explain.
"""

from tests.referee import acts
from tests.referee.floor import require
from tests.referee.markets import Market
from tests.referee.orders import ARRIVING, BOOK, DUE
from tests.referee.prices import NONE, PENNY, exists, text_of, tighter
from tests.referee.protection import waiting_price
from tests.referee.rules.rule import Rule
from tests.referee.taking import could_trade, may_meet


class WorkingPrice(Rule):
    def instant_begins(self, act):
        """An ISO's sender swept the away market as it was at entry. An aggressor's entry is not yet over."""
        if type(act) is acts.Away:
            for order in self.floor.markets[act.symbol].open_orders():
                order.iso = order.iso and (order.place is not BOOK or order.waits_until > self.floor.now)

            self._lift_overtaken(self.floor.markets[act.symbol])

    def _lift_overtaken(self, market):
        """What the away market moves through is worked again, if it is undisplayed there or reroutes."""
        overtaken = []
        for order in market.book(1) + market.book(-1) if market.phase == "open" else ():
            through = order.side * (order.price - market.away[-order.side])
            reroutes = order.routes and not order.minimum and not order.periodic and order.routing[0]
            must_move = order.hidden or order.display != order.price or reroutes == "X"
            is_aside = order.peg or (order.periodic and market.auction_ends)
            if ((through > 0 and must_move) or (through >= 0 and reroutes == "S")) and not is_aside:
                overtaken.append(order)
        self.floor.make_due(sorted(overtaken, key=lambda order: order.stamp), is_entering=False)

    def repricing(self, event):
        order, market, side = event.order, event.order.market, event.order.side
        if order.cross is not None or market.phase != "open" or event.goes_on:
            return
        require(
            side * event.price <= side * order.limit, "limit", "an order is priced beyond its limit", order
        )
        _note_lock(order, event.display)
        self._require_clear(order, event.price, event.display)

    def turn_ends(self, order):
        if (
            order.place is BOOK
            and order.is_entering
            and order.prices is None
            and order.market.phase == "open"
        ):
            self._require_clear(order, order.price, order.display)
            if order.display != order.limit:
                _note_lock(order, order.display)

    def _require_clear(self, order, price, display):
        side, away = order.side, order.market.away[-order.side]
        if not order.iso and not order.periodic:
            locks = side * price > side * away or (side * display >= side * away and not order.hidden)
            require(not locks, "5.32(b)", "an order is posted against another exchange", order, text_of(away))

    def grounds(self, event):
        """Cancel back; or there is no lower price to adjust to."""
        order, market, side = event.order, event.order.market, event.order.side
        if market.phase != "open" or order.place not in (ARRIVING, BOOK):
            return
        furthest, away = side * order.furthest, market.away[-side]
        here = tighter(side, side * NONE, *_offers(order))
        if order.post_only and furthest >= side * here:
            if not order.on_lock.startswith("adjust") or market.ticks.behind(side, here) <= 0:
                yield "post-only"
        elif could_trade(order, order.reach, routes=not order.cannot_take_market_makers):
            return
        if furthest >= side * away and exists(away):
            is_unwilling = order.on_lock == "cancel" or (
                order.on_lock.endswith("crossing") and furthest > side * away
            )
            if is_unwilling or market.ticks.behind(side, away) <= 0:
                yield "5.32(c)"
        if order.minimum and not market.legs and market.ticks.behind(side, market.best(-side)) <= 0:
            yield "minimum"
        # On C1, market makers' interest from a bulk port cannot take another's.
        if order.cannot_take_market_makers and any(
            each.capacity == "M" and each.place in (BOOK, DUE) and furthest >= side * each.price
            for each in market.orders[-side]
        ):
            yield "bulk ports"

    def at_rest(self, market):
        if market.phase != "open":
            return
        for order in market.open_orders():
            if order.verdict:
                require(False, order.verdict, "an order that must be refused goes on", order)
            if order.place is BOOK and order.price != order.limit and order.prices is None:
                if order.periodic and market.auction_ends:
                    continue  # It is off the continuous book for now.
                if order.posted_in == self.floor.began:
                    _note_lock(order, order.display)
                least = self._least(order)
                is_there = order.side * order.price >= order.side * least
                require(
                    is_there, order.bounded_by, "an order is held short of its price", order, text_of(least)
                )

    def _least(self, order):
        market, side, ticks = order.market, order.side, order.market.ticks
        away = market.away[-side]
        is_ranked_at_lock = order.hidden or order.on_lock.startswith("slide")
        holds = [order.reach, away if is_ranked_at_lock else ticks.behind(side, away)]
        if order.locked_at is not None and not order.on_lock.endswith("again"):
            holds.append(
                ticks.within(side, order.locked_at)
            )  # It is adjusted once, and returns only to the locking price.
        if not is_ranked_at_lock:
            holds.append(ticks.within(side, order.reach))
        if market.rules.post_only_meets_slid and any(
            o.post_only and o.price == away for o in market.book(-side)
        ):
            holds.append(away - side * PENNY)
        if order.post_only:
            holds += [ticks.behind(side, offer) for offer in _offers(order)]
        if market.legs:
            holds.append(market.within_legs(side))
            if exists(market.firm(-side)) and not market.has_room_for(market.firm(-side)):  # 5.33(f)(2)
                holds.append(ticks.behind(side, market.firm(-side)))
        if order.waits_until > self.floor.now:
            holds.append(waiting_price(order))
        return tighter(side, *holds)


def _note_lock(order, display):
    """An order is adjusted as it is posted. One that is displayed already stands its ground."""
    side = order.side
    block = tighter(
        side,
        side * NONE if order.iso else order.market.away[-side],
        side * NONE,
        *(_offers(order) if order.post_only else ()),
    )
    is_posted = (
        order.is_entering
        or order.auctioned_in
        or exists(order.room)
        or order.posted_in == order.market.floor.began
    )
    is_adjusted = side * order.furthest >= side * block and display == order.market.ticks.behind(side, block)
    if is_posted and is_adjusted and exists(block) and (order.locked_at is None or not order.is_entering):
        order.locked_at, order.was_adjusted = tighter(side, block, order.locked_at or block), True


def _offers(order):
    """The prices here that a post-only order must stay clear of."""
    market = order.market
    offers = [each.price for each in market.book(-order.side) if not each.minimum and may_meet(order, each)]
    away = market.away[order.side]
    if market.rules.post_only_meets_slid and order.furthest == away and not market.legs:
        level = [each for each in market.book(-order.side) if each.price == away]
        if all(each.display != away and not each.hidden for each in level):  # They are slid, and give way.
            offers = [price for price in offers if price != away]
    return [*offers, market.synthetic(-order.side, Market.firm)] if market.legs else offers
