"""When an order may be entered and how long it lasts, as docs/rules/options-market.md gives it."""

from tests.referee import acts
from tests.referee.floor import require
from tests.referee.orders import ARRIVING, AUCTION, DORMANT, DUE
from tests.referee.prices import NEVER, exists
from tests.referee.rules.rule import Rule
from tests.referee.taking import could_trade

DAY = 86_400_000_000


class TimeInForce(Rule):
    def __init__(self, floor):
        super().__init__(floor)
        self._expiring = []

    def must_refuse(self, order):
        phase = order.market.phase
        if phase == "closed" or (phase != "open" and (order.is_immediate or order.cross)):
            return "phases"
        return "phases" if phase == "open" and order.time_in_force == "open" else None

    def accepted(self, order):
        if order.expires != NEVER:
            self._expiring.append(order)

    def leaving(self, order):
        if order.expires != NEVER:
            self._expiring.remove(order)

    def deadline(self):
        return min(order.expires for order in self._expiring) if self._expiring else NEVER

    def instant_begins(self, act):
        for order in self._expiring:
            if order.expires <= self.floor.now:
                self.floor.stir(order.market)

    def interrupted(self, market):
        process = "day roll" if type(self.floor.act) is acts.Roll else "halt"
        if process == "day roll" or market.phase != "closed":
            self.floor.met.update((order, process) for order in market.open_orders())

    def grounds(self, event):
        order, market = event.order, event.order.market
        # A roll on request does not move the clock, but ends what would have expired within the day.
        if order.expires <= self.floor.now + DAY * (type(self.floor.act) is acts.Roll):
            yield "GTD"
        if market.phase == "closed" and not order.is_overnight:
            yield "the close"  # and 21.17(d)(3)(G)(i)
        if order.time_in_force == "open" and market.phase == "open":
            yield "on-open"
        if order.is_immediate and (market.phase != "open" or type(self.floor.act) is acts.Restart):
            yield "IOC"
        # 21.17(d)(2): what is not executed is cancelled. So is a market order with no price to rest at.
        cannot_rest = order.is_immediate or (order.is_market and not exists(order.room))
        has_had_turn = order.place is ARRIVING or (
            order.has_entered and market.phase == "open" and order.place is not DUE
        )
        if (
            (cannot_rest or order.time_in_force == "close")
            and has_had_turn
            and not could_trade(order, order.reach)
        ):
            yield "IOC"

    def at_rest(self, market):
        now, phase = self.floor.now, market.phase
        for order in market.open_orders():
            if order.expires <= now:
                require(False, "GTD", "an order outlives its time", order)
            if order.is_immediate and order.place is not AUCTION:
                require(order.waits_until > now, "21.17(d)(2)", "an IOC or FOK order rests", order)
            if phase == "closed" or (type(self.floor.act) is acts.Roll):
                require(order.is_overnight, "21.17(d)(3)(G)", "a Day order outlives the close", order)
            elif phase == "open" and order.time_in_force == "open":
                require(False, "on-open", "an order outlives the opening", order)
            if phase == "open" and order.is_market and order.place not in (DORMANT, AUCTION):
                is_priced = exists(order.price) or (order.is_immediate and order.minimum)
                require(is_priced, "21.17(d)(3)", "a market order rests with no price", order)
