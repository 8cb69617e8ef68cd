"""Continuous trading: price, then the class's allocation, and never through the away market.

21.17(d)(3)(C) and (E)(B), and 5.32(h)(3)(C) to (E) and (4)(A), all hand an order to this allocation.
"""

from tests.referee.floor import require
from tests.referee.orders import BOOK
from tests.referee.prices import text_of
from tests.referee.rules.rule import Rule
from tests.referee.taking import could_trade, takeable


class Matching(Rule):
    def __init__(self, floor):
        super().__init__(floor)
        self._level = None  # the taker and the price of the last trade
        self._shares = {}

    def routing(self, fill):
        order, side = fill.order, fill.order.side
        market = order.market
        require(order.routes or order.cross, "routing", "an order that does not route is routed", order)
        is_offered = fill.price == market.away[-side] and fill.size <= market.away_size[-side]
        require(is_offered, "routing", "a routed fill was not offered", order)
        require(side * fill.price <= side * order.limit, "limit", "a fill is beyond the limit", order)

    def trading(self, trade):
        taker, maker, price = trade.order, trade.contra, trade.price
        market, side = taker.market, taker.side
        require(market.phase == "open", "phases", "a trade while the market is not open", taker)
        for order in (taker, maker) if maker else (taker,):
            require(
                order.side * price <= order.side * order.limit, "limit", "a fill is beyond the limit", order
            )
        if trade.auction or maker is None:
            return
        require(side * price <= side * taker.takes_to, "post-only", "a post-only order takes", taker)
        require(
            maker.place is BOOK or maker.peg,
            "matching",
            "an order that is not on the book is traded with",
            maker,
        )
        require(
            price in (maker.prices or (maker.price,)),
            "matching",
            "a trade is not at the resting price",
            maker,
        )
        require(trade.size >= maker.minimum, "minimum", "a resting order trades less than its minimum", maker)
        if not (taker.iso or taker.cross):
            away = market.away[-side]
            require(side * price <= side * away, "away market", "a trade-through", taker, text_of(away))
        rivals = [each for each in takeable(taker, price) if each is not maker and not each.minimum]
        if rivals and not market.legs:
            self._require_priority(trade, rivals)

    def _require_priority(self, trade, rivals):
        taker, maker, price = trade.order, trade.contra, trade.price
        rules, side = taker.market.rules, taker.side
        for rival in rivals:
            if rival.prices and len(rival.prices) > 1:
                continue
            require(rival.price == price, "priority", "a better price is passed over", maker, rival)
            if rival.hidden or rival.display != price or not rival.shown or rival.display_size:
                continue
            require(not maker.hidden, "priority", "hidden interest trades ahead of displayed", maker, rival)
            is_older = rival.stamp < maker.earliest_stamp
            if rules.priority_customer and (rival.is_customer or maker.is_customer):
                is_ahead = rival.is_customer and (is_older or not maker.is_customer)
                require(not is_ahead, "priority", "a Priority Customer is passed over", maker, rival)
            elif rules.allocation == "price-time":
                require(not is_older, "21.17(d)(3)(C)", "an older order is passed over", maker, rival)
        if rules.allocation == "pro-rata" and not (rules.priority_customer and maker.is_customer):
            self._require_share(trade, [maker, *rivals], side)

    def _require_share(self, trade, level, side):
        """Each gets its share to within a contract."""
        taker, maker = trade.order, trade.contra
        if self._level != (taker, trade.price):
            self._level, self._shares = (taker, trade.price), {}
            shown = [each for each in level if not each.hidden]
            is_plain = not any(
                each.display_size or each.display != each.price or each.prevention for each in shown
            )
            if is_plain and not self.floor.due:
                total = sum(each.leaves for each in shown)
                self._shares = {each: each.leaves * min(taker.leaves / total, 1) for each in shown}
        if maker in self._shares:
            share = self._shares[maker]
            require(
                abs(trade.size - share) <= 1,
                "21.17(d)(3)(E)",
                "a fill is not its pro-rata share",
                maker,
                share,
            )

    def turn_ends(self, order):
        self._level = None
        # Judged now, since its own price may move the pegs that it should have met.
        if (
            order.place is BOOK
            and order.is_entering
            and order.due_since == self.floor.first_due
            and not order.minimum
        ):
            was_able = (
                not order.post_only and not order.market.legs and could_trade(order, order.price, False)
            )
            require(
                not was_able or self.floor.next_report(order),
                "matching",
                "orders that can trade rest",
                order,
            )

    def at_rest(self, market):
        """What can trade has traded, or has been prevented."""
        bids, offers = market.orders[1], market.orders[-1]
        if market.phase != "open" or market.legs or not bids or not offers:
            return
        if max(bid.limit for bid in bids) < min(offer.limit for offer in offers):
            return
        for order in bids + offers:
            if order.place is BOOK and not order.post_only:
                price = order.reach if order.minimum and order.locked_at is None else order.price
                require(
                    not could_trade(order, price, routes=False),
                    "matching",
                    "orders that can trade rest",
                    order,
                )
