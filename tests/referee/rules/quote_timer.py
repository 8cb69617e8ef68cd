"""Cboe 5.32(h): a market maker's order waits before it may take a bulk quote."""

from tests.referee import acts
from tests.referee.floor import require
from tests.referee.orders import ARRIVING, ASIDE, BOOK
from tests.referee.prices import NEVER, NONE, exists, text_of, tighter
from tests.referee.protection import (
    best_protected,
    is_held_by_timer,
    is_protected,
    may_opt_out,
    meets_protected_quote,
    waiting_price,
    would_start_timer,
)
from tests.referee.rules.rule import Rule
from tests.referee.taking import could_trade


class QuoteTimer(Rule):
    @staticmethod
    def applies(rules, floor):
        return rules.quote_protection

    def __init__(self, floor):
        super().__init__(floor)
        self._released = []  # the aggressors whose period ends in this instant, oldest first

    def deadline(self):
        now = self.floor.now
        ends = [end for market in self.floor.markets.values() for end in market.timer.values() if end > now]
        return min(ends, default=NEVER)

    def instant_begins(self, act):
        floor = self.floor
        self._released = []
        for market in floor.markets.values():
            if type(act) is acts.Wait and floor.now in market.timer.values():
                floor.stir(market)
                self._released += [each for each in market.open_orders() if each.waits_until == floor.now]
                for order in self._released:
                    order.posted_in = floor.began

    def interrupted(self, market):
        """If the market closes or halts, the timer concludes without execution."""
        market.timer = {1: 0, -1: 0}
        for order in market.open_orders():
            order.waits_until = 0

    def trading(self, trade):
        order, now = trade.order, self.floor.now
        if order.market.timer[1] > now or order.market.timer[-1] > now:
            self.floor.met.update((each, "quote timer") for each in (order, trade.contra) if each)
        if (
            (trade.auction and not order.auctioned_in)
            or trade.auction == "opening"
            or order.cross
            or order.has_routed
            or order.capacity != "M"
        ):
            return  # Paired and routed orders are excluded. (3)(C): so are other capacities.
        for maker in trade.makers or [trade.contra]:
            if is_protected(maker):
                is_released = order.waits_until == now and not order.has_been_released  # (4)(A)
                is_timed = order.waits_until > now or (
                    maker.market.timer[-maker.side] > now and not is_released
                )
                require(
                    not is_timed, "5.32(h)(3)(A)", "a protected quote trades inside the period", order, maker
                )
                require(
                    not would_start_timer(order), "5.32(h)(2)", "an aggressor does not wait", order, maker
                )
        if (
            trade.contra
            and not order.market.legs
            and trade.contra.is_barred
            and not trade.auction
            and is_held_by_timer(order, now)
        ):
            # (1). Readings: at the protected quote's price, only other capacities trade at once.
            is_better = order.side * trade.price < order.side * best_protected(order.market, -order.side)
            require(is_better, "5.32(h)(1)", "capacity M trades at the protected price", order, trade.contra)
        if order in self._released and not order.market.legs:
            for older in self._released:
                if (
                    older.side == order.side
                    and older.market is order.market
                    and older.stamp < order.earliest_stamp
                ):
                    is_passed = (
                        older.place is BOOK and not older.minimum and could_trade(older, trade.price, False)
                    )
                    is_passed = is_passed and older.reaches(trade.price)
                    require(
                        not is_passed, "5.32(h)(4)(A)", "aggressors trade out of time priority", order, older
                    )

    def repricing(self, event):
        order = event.order
        if order.place is ARRIVING and not event.goes_on:
            self._hold(order)

    def turn_ends(self, order):
        if order.place in (BOOK, ASIDE):
            self._hold(order)
        order.has_been_released = order.waits_until == self.floor.now

    def _hold(self, order):
        """(2): it starts as the aggressor enters. Readings: later ones join it, and never extend it."""
        floor, market = self.floor, order.market
        if order.waits_until > floor.now or market.phase != "open" or not is_held_by_timer(order, floor.now):
            return
        if not meets_protected_quote(order):
            return
        require(not may_opt_out(order), "5.32(h)(2)", "an IOC order that opted out waits", order)
        if market.timer[order.side] <= floor.now and not would_start_timer(order):
            market.timer[order.side] = market.timer_for(order.side)
        elif market.timer[order.side] <= floor.now:
            market.timer[order.side] = floor.now + market.rules.quote_protection["timer_us"]
            # (2): with a timer in every leg, a complex order waits for the longest remainder.
            ends = [max(leg.timer.values()) for leg, _ in market.legs]
            if ends and min(ends) > floor.now:
                market.timer[order.side] = max(ends)
        order.waits_until = market.timer[order.side]
        order.has_been_released = False
        floor.met.add((order, "quote timer"))

    def grounds(self, event):
        order = event.order
        if (
            may_opt_out(order)
            and is_held_by_timer(order, self.floor.now)
            and not could_trade(order, order.reach)
        ):
            yield "5.32(h)(2)"

    def at_rest(self, market):
        """(3)(A) and (F): an aggressor shows a tick under the best protected quote, or at its limit."""
        now = self.floor.now
        for order in self._released:
            order.has_been_released = True
        for order in market.open_orders() if market.timer[1] > now or market.timer[-1] > now else ():
            side = order.side
            if (
                order.place is BOOK
                and not order.waits_until
                and order.limit != order.price == waiting_price(order)
                and order.price != market.ticks.behind(side, market.away[-side])
            ):
                self._hold(order)  # Worked again, it may stay where it is and so join with no report.
            if order.waits_until > now and order.place is BOOK and (not market.legs or market.tops(-side)):
                offer = market.synthetic(-side) if market.legs else best_protected(market, -side)
                most = tighter(side, market.ticks.behind(side, offer) if exists(offer) else side * NONE)
                is_behind = side * order.display <= side * most
                require(
                    is_behind,
                    "5.32(h)(3)(A)",
                    "an aggressor is not a tick from the quote",
                    order,
                    text_of(most),
                )
