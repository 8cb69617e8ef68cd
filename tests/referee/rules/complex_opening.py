"""A strategy opens at the one price that trades the most within its synthetic NBBO."""

from tests.referee.floor import require
from tests.referee.prices import exists, text_of
from tests.referee.reports import TRADED
from tests.referee.rules.opening import called, volume
from tests.referee.rules.rule import Rule

RULE = "5.33(c)"


class ComplexOpening(Rule):
    @staticmethod
    def applies(rules, floor):
        return rules.complex_orders

    def opens(self, market):
        if not market.legs:
            return
        floor = self.floor
        trades = [
            each
            for each in floor.upcoming
            if each.kind is TRADED and each.auction == "opening" and each.order.market is market
        ]
        low, high = (
            market.synthetic(side, lambda leg, each: leg.whole_book(floor.due)[each < 0]) for side in (1, -1)
        )
        for trade in trades:
            require(trade.price == trades[0].price, RULE, "an opening has two prices", market)
            require(low <= trade.price <= high, RULE, "an opening is outside the synthetic NBBO", trade.order)

        # Where any price in the range can be split among the legs, the price and the volume are known.
        orders, rules = called(market), market.rules
        is_capped = (rules.debit_credit_check or rules.max_value_check) and any(o.is_market for o in orders)
        is_plain = abs(market.legs[1][1]) == 1 and not any(map(market.legs_have_customer, (1, -1)))
        is_quoted = all(
            leg.whole_book(floor.due)[0] <= leg.whole_book(floor.due)[1] for leg, _ in market.legs
        )
        if exists(low) and exists(high) and is_plain and is_quoted and not is_capped:
            volumes = {price: volume(orders, price) for price in market.ticks.between(low, high)}
            most = max(volumes.values())
            traded = sum(trade.size for trade in trades)
            require(traded == most, RULE, "an opening does not trade the most", traded, most)
            tied = [price for price, size in volumes.items() if size == most]
            middle = market.ticks.up((tied[0] + tied[-1]) // 2)
            require(not most or trades[0].price == middle, RULE, "the price is not midway", text_of(middle))
