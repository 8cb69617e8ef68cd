"""A qualified contingent cross trades whole at once within the NBBO and clear of customers, or never."""

from tests.referee.floor import require
from tests.referee.prices import PENNY
from tests.referee.rules.rule import Rule

RULE = "QCC"
_CONTRACTS = {"standard": 1, "mini": 10, "micro": 100}


class Qcc(Rule):
    def __init__(self, floor):
        super().__init__(floor)
        self._is_due = False  # whether the latest one has to trade

    def must_refuse(self, order):
        if not order.is_qualified:
            return None
        market, rules = order.market, order.market.rules
        size = order.size * min([abs(ratio) for _, ratio in market.legs], default=1)
        is_large = rules.qcc and size >= rules.qcc["min_size"] * _CONTRACTS[rules.contract]
        return None if is_large and market.ticks.down(order.limit) == order.limit else RULE

    def accepted(self, order):
        if order.is_qualified:
            require(not order.verdict, order.verdict, "a cross that must be refused is accepted", order)
            self._is_due = _is_clear(order.market, order.limit) and _has_leg_prices(order.market, order.limit)

    def trading(self, trade):
        order = trade.order
        if order.is_qualified:
            require(self._is_due, RULE, "a cross trades outside the NBBO or at a customer's price", order)
            is_whole = trade.contra.cross is order.cross and trade.size == trade.contra.size
            require(is_whole and trade.price == order.limit, RULE, "a cross does not trade as sent", order)
            for leg, _, _, price in trade.legs:
                require(
                    _suits_leg(leg, price), RULE, "a leg is outside its NBBO or at a customer's price", leg
                )

    def grounds(self, event):
        if event.order.is_qualified and not self._is_due:
            yield RULE

    def at_rest(self, market):
        for order in market.open_orders():
            require(not order.is_qualified, RULE, "a cross rests", order)


def _is_clear(market, price):
    for side in (1, -1):
        if side * price < max(side * market.national(side), side * market.best(side)):
            return False
    return not _is_customers(market, price)


def _is_customers(market, price):
    """Displayed or not."""
    orders = market.book(1) + market.book(-1)
    return any(each.is_customer and price in (each.price, each.display) for each in orders)


def _suits_leg(leg, price):
    return price > 0 and leg.national(1) <= price <= leg.national(-1) and not _is_customers(leg, price)


def _has_leg_prices(market, net):
    if not market.legs:
        return True
    (near, near_ratio), (far, far_ratio) = market.legs
    for price in range(max(far.national(1), PENNY), min(far.national(-1), 100_000) + 1, PENNY):
        other, odd = divmod(net - far_ratio * price, near_ratio)
        if not odd and _suits_leg(near, other) and _suits_leg(far, price):
            return True
    return False
