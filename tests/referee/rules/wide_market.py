"""Cboe 5.34(a)(5), as the manual gives it: in a wide market an order starts at a benchmark, and steps on.

`order.eased` is how far it has come. Drill-through's own price still holds beside it.
"""

from tests.referee.floor import require
from tests.referee.markets import contra
from tests.referee.orders import BOOK, DONE
from tests.referee.prices import NEVER, NONE, exists, further, text_of, tighter
from tests.referee.reports import REPRICED
from tests.referee.rulebook import amount
from tests.referee.rules.rule import Rule

RULE = "5.34(a)(5)"


class Process:
    def __init__(self, price, step, deadline):
        self.price = price
        self.step = step
        self.deadline = deadline
        self.members = []


class WideMarket(Rule):
    @staticmethod
    def applies(rules, floor):
        return rules.wide_market

    def __init__(self, floor):
        super().__init__(floor)
        self._processes = {}  # by market and side

    def arrives(self, order):
        market, side = order.market, order.side
        if (
            market.legs
            or not order.is_entering
            or order.is_leftover
            or order.auctioned_in
            or _is_exempt(order)
        ):
            return
        # One that enters with no report may have met any NBBO of this instant. Its report says which.
        met = market.seen if order.stop is not None else order.markets_met[-1:]
        prices = {self._start(order, nbbo) for nbbo in met}
        told = [each.price for each in self.floor.upcoming if each.order is order and each.kind is REPRICED]
        order.eased = told[0] if told and told[0] in prices else further(side, *prices)
        if side * order.eased > side * order.limit:
            order.eased = side * NONE

    def _start(self, order, nbbo):
        market, side = order.market, order.side
        bid, offer = max(nbbo[0], 0), nbbo[1]
        if not exists(contra(nbbo, side)) or side * order.limit < side * contra(nbbo, side):
            return side * NONE
        benchmark = _benchmark(market, side, bid, offer) if exists(offer) else side * NONE
        if process := self._processes.get((market, side)):
            return tighter(side, process.price, benchmark)
        return benchmark if offer - bid > amount(market.rules.wide_market["width"], bid) else side * NONE

    def repricing(self, event):
        """It may be following an elected stop that has come to rest with no report."""
        order = event.order
        process = self._processes.get((order.market, order.side))
        stops = [each for each in self.floor.due if each.market is order.market and each.side == order.side]
        is_further = (
            process and order in process.members and order.side * event.price > order.side * order.eased
        )
        if is_further and any(
            order.market.ticks.within(each.side, each.limit) == event.price for each in stops
        ):
            self._move(order.market, order.side, 0, event.price)

    def turn_ends(self, order):
        market, side = order.market, order.side
        if order.place is DONE or not exists(order.eased):
            return
        self._require_within(order, order.price if order.place is BOOK else order.eased, "displayed")
        process = self._processes.get((market, side))
        if order.place is not BOOK and process and order in process.members:
            return  # It keeps its place while it is exposed.
        if order.place is not BOOK or order.price != order.eased or order.display != order.price:
            self._release(order)  # Something else holds it now.
        elif not process or order not in process.members:
            if not process:
                step = amount(market.rules.drill_through["buffer"], order.eased)
                process = self._processes[market, side] = Process(order.eased, step, self._next(market))
            process.price = order.eased
            process.members.append(order)
            self.floor.met.add((order, "wide market"))

    def _release(self, order):
        key = order.market, order.side
        order.eased = order.side * NONE
        if process := self._processes.get(key):
            process.members = [each for each in process.members if each is not order]
            if not process.members and (order is not self.floor.replaced or order.place is not DONE):
                del self._processes[key]

    def leaving(self, order):
        self._release(order)

    def interrupted(self, market):
        for order in market.open_orders():
            self._release(order)

    def _next(self, market):
        return self.floor.now + 1000 * market.rules.wide_market["period_ms"]

    def deadline(self):
        return min((process.deadline for process in self._processes.values()), default=NEVER)

    def instant_begins(self, act):
        for (market, side), process in list(self._processes.items()):
            if process.deadline == self.floor.now:
                self._move(market, side, side * process.step, -side * NONE)

    def nbbo_moved(self, market):
        for side in (1, -1):
            process, bid = self._processes.get((market, side)), market.seen[-1][side < 0]
            if process and exists(bid) and side * market.ticks.within(side, bid) > side * process.price:
                self._move(market, side, 0, market.ticks.within(side, bid))

    def _move(self, market, side, step, least):
        def after(price):
            return further(side, least, market.ticks.within(-side, max(price + step, market.ticks.small)))

        process = self._processes[market, side]
        process.price, process.deadline = after(process.price), self._next(market)
        self.floor.stir(market)
        for order in list(process.members):
            order.eased, order.posted_in = after(order.eased), self.floor.began
            is_silent = order.price != order.eased and not self.floor.next_report(order)
            if side * order.eased > side * order.limit or (is_silent and not order.minimum):
                self._release(order)

    def trading(self, trade):
        self._require_within(trade.order, trade.price, "filled")

    def routing(self, fill):
        self._require_within(fill.order, fill.price, "filled")

    def _require_within(self, order, price, what):
        is_within = order.side * price <= order.side * order.eased
        require(is_within, RULE, f"an order is {what} beyond its price", order, text_of(order.eased))

    def at_rest(self, market):
        for key in [key for key, process in self._processes.items() if not process.members]:
            del self._processes[key]


def _is_exempt(order):
    is_makers = order.capacity == "M" and not order.is_overnight
    is_on_close = order.time_in_force == "close"
    return order.is_immediate or order.iso or order.is_quote or order.post_only or is_makers or is_on_close


def _benchmark(market, side, bid, offer):
    rules, own = market.rules, bid if side > 0 else offer
    buffer = amount(rules.wide_market.get("buffer", rules.drill_through["buffer"]), bid)
    prices = [own + side * buffer, (bid + offer) // 2]
    if market.last_price is not None and side * market.last_price >= side * own:
        prices.append(market.last_price)
    return max(market.ticks.within(side, tighter(side, *prices)), market.ticks.small)
