"""BZX's prices between ticks, its post-only orders, and its order of legs, complex orders and responses.

What these allow is in `Order.takes_to` and in working_price. Here is what they demand.
"""

from tests.referee.floor import require
from tests.referee.orders import ARRIVING, AUCTION, BOOK
from tests.referee.prices import PENNY
from tests.referee.rules.rule import Rule
from tests.referee.taking import could_leg, could_trade


class BzxPricing(Rule):
    @staticmethod
    def applies(rules, floor):
        return not rules.is_equity

    def __init__(self, floor):
        super().__init__(floor)
        self._quoters = {}  # by auction: the EFIDs that were quoting a leg's contra NBBO at its start

    def must_refuse(self, order):
        market = order.market
        if market.legs or order.is_market or order.cross or order.auction_id:
            return None
        is_penny = (
            market.rules.between_ticks and order.limit % PENNY == 0 and order.limit >= market.ticks.small
        )
        return None if is_penny or market.ticks.down(order.limit) == order.limit else "ticks"

    def exposing(self, notice):
        if notice.auction == "COA" and notice.market.rules.coa.get("quoters_first"):
            self._quoters[notice.auction_id] = {
                each.efid
                for leg, side in notice.market.sides(-notice.side)
                for each in leg.book(side)
                if each.is_quote and each.display == leg.national(side)
            }

    def trading(self, trade):
        order, other, market = trade.order, trade.contra, trade.order.market
        quoters = self._quoters.get(trade.auction_id, ())
        is_quoters = other is not None and other.auction_id and other.efid in quoters
        if other and market.legs and market.rules.complex_orders.get("legs_first") and not is_quoters:
            is_first = trade.auction in (None, "COA") and could_leg(order, trade.price)
            require(not is_first, "BZX complex", "a complex order trades ahead of the legs", order)
        if quoters and not is_quoters and market.has_room_for(trade.price):
            responses = [
                each
                for each in market.orders[-order.side]
                if each.place is AUCTION and each.auction_id == trade.auction_id and each.efid in quoters
            ]
            served = self._served(trade)
            passed = [
                each
                for each in responses
                if each.limit == trade.price and each.efid not in served and not order.opens_with(each)
            ]
            require(not passed, "BZX COA", "a quoting responder is passed over", *passed)

    def _served(self, trade):
        orders = self.floor.orders.values()
        return {each.efid for each in orders if each.auction_id == trade.auction_id and each.filled}

    def turn_ends(self, order):
        if order.place is BOOK and order.post_only and order.is_entering and not order.market.legs:
            self._require_taken(order)

    def grounds(self, event):
        if event.order.post_only and event.order.place is ARRIVING and event.claim[0] == "W":
            self._require_taken(event.order)
        return ()

    def _require_taken(self, order):
        is_left = order.due_since == self.floor.first_due and could_trade(order, order.reach)
        require(not is_left, "post-only", "it leaves a price that gains it more than the rebate", order)

    def at_rest(self, market):
        for order in market.open_orders():
            if order.place is BOOK and not order.hidden:
                is_on_tick = market.ticks.down(order.display) == order.display
                require(is_on_tick, "ticks", "an order is displayed between ticks", order)
                may_rank = (
                    order.price == order.display
                    or order.on_lock.startswith("slide")
                    or market.phase != "open"
                )
                require(may_rank, "ticks", "an order that does not slide ranks between ticks", order)
