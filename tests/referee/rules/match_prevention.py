"""Match trade prevention, BYX 11.9(f), as the manual gives it. What 11.25(e) adds is in periodic_auction."""

from tests.referee.floor import require
from tests.referee.orders import ARRIVING, DORMANT
from tests.referee.prices import further
from tests.referee.reports import CANCELLED, REDUCED
from tests.referee.rules.pegs import price_of
from tests.referee.rules.rule import Rule


def outcome(newer, older):
    """What each order has left. The newer one's modifier decides."""
    modifier, smaller = newer.prevention[0], min(newer.leaves, older.leaves)
    if modifier == "N":
        return {newer: 0}
    if modifier == "O":
        return {older: 0}
    if modifier == "S":
        return {order: 0 for order in (newer, older) if order.leaves == smaller}
    if modifier == "B" or (older.leaves > newer.leaves and older.prevention[0] not in "Dd"):
        return {newer: 0, older: 0}
    return {order: order.leaves - smaller for order in (newer, older)}


class MatchPrevention(Rule):
    def __init__(self, floor):
        super().__init__(floor)
        self._owed = {}  # the other half of a prevention whose first report has come

    def trading(self, trade):
        """An auction's execution prevents nothing, and a cross's modifier guards only against responses."""
        if trade.auction or trade.order.cross:
            return
        for other in trade.makers or [trade.contra]:
            require(
                not trade.order.is_own(other), "11.9(f)", "one firm's marked orders trade", trade.order, other
            )

    def grounds(self, event):
        order = event.order
        if not order.prevention or event.claim[0] != "V":
            return
        left = int(event.message["151"])
        if order in self._owed:
            if self._owed.pop(order) == left:
                yield "11.9(f)"
            return
        explanations = []
        for other in self._could_meet(order):
            # Readings: the newer is the one that the client entered or replaced later.
            due = outcome(*sorted((order, other), key=lambda each: -each.age))
            if due.pop(order, None) == left and all(self._follows(event, each, due[each]) for each in due):
                explanations.append(due)
        if explanations:
            self._owed |= max(explanations, key=len)
            yield "11.9(f)"

    def _could_meet(self, order):
        for other in sorted(order.market.orders[-order.side], key=lambda each: each is not self.floor.mover):
            if order.is_own(other) and _would_match(order, other):
                yield other

    def _follows(self, first, order, left):
        event = next((each for each in self.floor.upcoming if each is not first), None)
        is_about_it = event is not None and event.order is order and event.kind in (CANCELLED, REDUCED)
        return is_about_it and int(event.message["151"]) == left


def _would_match(order, other):
    """Whether they would trade, or start an auction, but for prevention and any minimum."""
    market = order.market
    if market.phase != "open" or DORMANT in (order.place, other.place):
        return False
    # 11.25(e)(1)(A) and (C): while an auction is in progress, the modifiers are bypassed.
    if market.auction_ends and (order.periodic or other.periodic):
        return False
    if ARRIVING in (order.place, other.place) and "market" in (order.peg, other.peg):
        return order.side * order.limit >= order.side * other.limit  # The one that arrives may price the peg.
    return order.side * _best_of(order) >= order.side * _best_of(other)


def _best_of(order):
    return further(order.side, order.pegged, price_of(order), *order.prices) if order.peg else order.furthest
