"""Cboe 5.34(b), for strategies of two calls of one expiry, the lower strike first.

`paid` is what an order pays: a debit is positive, whichever its side.
"""

from tests.referee.floor import require
from tests.referee.prices import NONE, PENNY, price_of
from tests.referee.rulebook import share
from tests.referee.rules.rule import Rule
from tests.referee.taking import could_trade

RULE = "5.34(b)"
_VALUE_BUFFER = {"percent": 1, "min": "0.03", "max": "0.50"}


class ComplexPrices(Rule):
    @staticmethod
    def applies(rules, floor):
        return rules.complex_orders

    def __init__(self, floor):
        super().__init__(floor)
        self._credited = set()  # the market orders that have traded at a credit

    def must_refuse(self, order):
        parties = [order, *order.cross.contras] if order.cross else [order]
        broken = [check for party in parties if party.market.legs for check in _broken_by(party)]
        return next((check for check in broken if getattr(order.market.rules, check)), None)

    def _most(self, order):
        """That a market order may pay."""
        rules, most = order.market.rules, [NONE]
        if order.market.legs and order.is_market:
            if rules.debit_credit_check and _kind(order) < 0:
                most.append(_buffer(rules))
            if rules.debit_credit_check and order in self._credited:
                most.append(0)
            if rules.max_value_check and _kind(order) > 0:
                most.append(_value(order.market))
        return min(most)

    def trading(self, trade):
        for order in filter(None, (trade.order, trade.contra)):
            paid = order.side * trade.price
            require(paid <= self._most(order), RULE, "a market order pays too much", order)
            if paid < 0:
                self._credited.add(order)

    def grounds(self, event):
        order, most = event.order, self._most(event.order)
        is_stopped = most < NONE and order.side * order.room > most
        if is_stopped and not could_trade(order, order.side * min(most, order.side * order.reach)):
            yield RULE


def _kind(order):
    """1 for a debit, -1 for a credit, 0 if its parts disagree."""
    low, high = (order.side * ratio for _, ratio in order.market.legs)
    # Each contract of the higher call pairs with one of the lower. Any left over must be on the lower's side.
    return (1 if low > 0 else -1) if low * high > 0 or abs(low) >= abs(high) else 0


def _is_vertical(market):
    return [ratio for _, ratio in market.legs] == [1, -1]


def _value(market):
    """With its buffer."""
    low, high = (int(leg.symbol[-8:]) * 10 for leg, _ in market.legs)
    return high - low + int(share(_VALUE_BUFFER, high - low)) if _is_vertical(market) else NONE


def _buffer(rules):
    return price_of(rules.price_check_buffers.get("debit_credit", 0))


def _broken_by(order):
    if order.is_market:
        return []
    market, rules, paid, kind = order.market, order.market.rules, order.side * order.limit, _kind(order)
    ratios = [order.side * ratio for _, ratio in market.legs]
    is_zero_bid = _is_vertical(market) and kind > 0 and paid == 0 and not order.is_immediate
    checks = {
        "buy_strategy_check": min(ratios) > 0 and paid < PENNY * sum(ratios),
        "debit_credit_check": kind * paid < -_buffer(rules),
        "zero_bid_check": is_zero_bid,
        "max_value_check": kind * paid > _value(market),
    }
    return [check for check, is_broken in checks.items() if is_broken]
