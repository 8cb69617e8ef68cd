"""A book and its NBBO, as the reports and the away quote imply them."""

import re

from tests.referee.orders import BOOK
from tests.referee.prices import NONE, PENNY, Ticks, exists, price_of

_OSI = re.compile(r"(.+)\d{6}([CP])(\d{8})")


class Market:
    legs = ()

    def __init__(self, floor, symbol, rules):
        self.floor = floor
        self.symbol = symbol
        self.rules = rules
        self.ticks = rules.ticks
        series = _OSI.fullmatch(symbol)
        # 21.17(c) does not apply to adjusted options.
        is_checked = series and series[2] == "P" and rules.put_check and not rules.adjusted
        self.put_strike = int(series[3]) * 10 if is_checked else NONE
        self.phase = "open"
        self.orders = {1: [], -1: []}  # every open order, by side
        self.away = {1: -NONE, -1: NONE}
        self.away_size = {1: 0, -1: 0}
        self.last_price = None
        self.seen = [(-NONE, NONE)]  # each NBBO of this instant, oldest first
        self.strategies = []
        self.timer = {1: 0, -1: 0}  # when the quote protection period of each side's aggressors ends
        self.drills = {1: None, -1: None}
        self.is_returning = (
            False  # An auction or a halt has just ended, and eligible orders may not be back yet.
        )
        self.auction_ends = 0  # if a periodic auction is in progress
        self.is_closing = False  # The operator has closed it, and on-close orders have their turn.
        self.queues = False  # for the next day's opening, once it has closed
        self.opens = False  # The feed says that it opens in this instant.
        self.is_forced = False  # Its latest opening had no auction.
        self.collar = None  # if it has opened in this instant: the lowest and highest price allowed

    def set_away(self, side, price, size):
        self.away[side] = price if price and size else -side * NONE
        self.away_size[side] = size

    def open_orders(self):
        return self.orders[1] + self.orders[-1]

    def book(self, side):
        return [order for order in self.orders[side] if order.place is BOOK]

    def best(self, side, but=None):
        """The best price displayed here."""
        best = -NONE
        for order in self.orders[side]:
            if order.place is BOOK and not order.hidden and side * order.display > best and order is not but:
                best = side * order.display
        return side * best

    def firm(self, side):
        """The best price at which an order of any size could trade here, displayed or not."""
        return side * max((side * each.price for each in self.book(side) if not each.minimum), default=-NONE)

    def national(self, side):
        return side * max(side * self.best(side), side * self.away[side])

    def nbbo(self):
        return self.national(1), self.national(-1)

    def whole_book(self, due):
        """The NBBO with these orders on the book too."""
        shown = [each for each in due if each.market is self and each.is_leftover and not each.hidden]
        return tuple(
            side
            * max(
                [
                    side * self.national(side),
                    *(side * o.limit for o in shown if o.side == side and exists(o.limit)),
                ]
            )
            for side in (1, -1)
        )

    def timer_for(self, side):
        return self.timer[side]

    def has_customer(self, side):
        """Whether a Priority Customer is displayed at the best price."""
        best = self.best(side)
        return any(each.is_customer and not each.hidden and each.display == best for each in self.book(side))

    def displayed(self, side):
        sizes = {}
        for order in self.orders[side]:
            if order.place is BOOK and not order.hidden:
                sizes[order.display] = sizes.get(order.display, 0) + order.shown
        return sizes

    def reconcile(self, side, told):
        """A reserve order refills its display with no report, so the feed has the last word on how much."""
        for price, size in told.items():
            level = [each for each in self.book(side) if each.display == price and not each.hidden]
            reserves = [each for each in level if each.display_size]
            size -= sum(each.shown for each in level if not each.display_size)
            if len(reserves) <= size <= sum(each.most_shown for each in reserves):
                if len(reserves) == 1 and not reserves[0].shown and size < reserves[0].least_refill:
                    continue
                for each in reserves:
                    each.shown = 1
                size -= len(reserves)
                for each in reserves:
                    more = min(size, each.most_shown - 1)
                    each.shown, size = each.shown + more, size - more

    def __repr__(self):
        return self.symbol


class Strategy(Market):
    """Its `legs` are markets, each with a ratio that is negative if the strategy's buyer sells it."""

    def __init__(self, legs):
        rules = legs[0][0].rules
        super().__init__(legs[0][0].floor, "the strategy", rules)
        self.legs = legs
        tick = price_of(rules.complex_orders["tick"])
        self.ticks = Ticks(tick, 0, tick)
        for leg, _ in legs:
            leg.strategies.append(self)

    def sides(self, side):
        """Each leg, with the side of its book that forms this side of the synthetic market."""
        return [(leg, side if ratio > 0 else -side) for leg, ratio in self.legs]

    def synthetic(self, side, price_in=Market.best):
        """The SBB or the SBO."""
        prices = [price_in(leg, leg_side) for leg, leg_side in self.sides(side)]
        if not all(map(exists, prices)):
            return -side * NONE
        return sum(price * ratio for price, (_, ratio) in zip(prices, self.legs, strict=True))

    def national(self, side):
        return self.synthetic(side, Market.national)

    def timer_for(self, side):
        """Its own, or else the last of those that protect a quote from its legs."""
        own = self.timer[side]
        return own if own > self.floor.now else max(leg.timer[leg_side] for leg, leg_side in self.sides(side))

    def within_legs(self, side):
        """Where a buy that cannot leg may rest: the SBO, or a tick under it for a Priority Customer there."""
        offer = self.synthetic(-side, lambda leg, each: max(leg.best(each), PENNY))  # No leg trades at zero.
        return offer - side * self.ticks.small * self.legs_have_customer(-side)

    def has_room_for(self, price):
        """Whether leg prices strictly inside every leg's market add up to it, so that it can surely trade."""
        (near, near_ratio), (far, far_ratio) = self.legs
        inside = [
            range(max(leg.firm(1), leg.away[1], 0) + PENNY, min(leg.firm(-1), leg.away[-1], 100_000), PENNY)
            for leg in (near, far)
        ]
        return any(
            (price - near_ratio * each) % far_ratio == 0
            and (price - near_ratio * each) // far_ratio in inside[1]
            for each in inside[0]
        )

    def tops(self, side):
        """The orders at the best price in each leg, if there are enough of them for one unit."""
        tops = []
        for (leg, leg_side), (_, ratio) in zip(self.sides(side), self.legs, strict=True):
            price = leg.firm(leg_side)
            tops.append([each for each in leg.book(leg_side) if each.price == price and not each.minimum])
            if sum(each.leaves for each in tops[-1]) < abs(ratio):
                return []
        return [order for top in tops for order in top]

    def legs_have_customer(self, side):
        return any(leg.has_customer(leg_side) for leg, leg_side in self.sides(side))


def contra(nbbo, side):
    """The NBO, for a buy."""
    return nbbo[side > 0]
