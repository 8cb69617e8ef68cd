"""What the timer and the price protections promise, checked on seeded flow that mixes them all."""

from collections import Counter
from itertools import pairwise
from random import Random

import pytest

from lasalle.engine.commands import Cancel, Enter, Replace, SetAway, SetPhase, UpdateQuotes
from lasalle.engine.core.holds import find_hold, open_orders
from lasalle.engine.events import Fill, Liquidity, OrderEvent
from lasalle.engine.exchange import Exchange
from lasalle.engine.orders import OnLock, Order, OrderType, Routing, TimeInForce
from lasalle.engine.settings import MICROSECOND, SECOND
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import BUY, DOLLAR, PENNY, SELL, UNBOUNDED, is_price
from lasalle.gateway.settings import parse
from tests.engine.options import call, put

START = 1_767_625_200 * SECOND
MIDDLE = 200 * DOLLAR  # so far above zero that no market sell walks down to it
BUFFER = 3 * PENNY
STRIKE = MIDDLE + 10 * PENNY
CALL, PUT = call("QPT"), put("QPT", "200.10")
SETTINGS = parse("""
    [[class]]
    symbol = "QPT"
    sum = false
    no_bid = false
    market_width = false
    quote_protection = { timer_us = 1000 }
    drill_through = { buffer = "0.03", period_ms = 3 }
""").engine_settings()


class Flow:
    """With `sign` -1, the same flow in a mirror."""

    def __init__(self, seed, series, sign=1, halts=False):
        self.random = Random(seed)
        self.series = series
        self.sign = sign
        self.halts = halts
        self.now = START
        self.entered = []
        self.exchange = Exchange(SETTINGS, START)
        self.exchange.start(START)
        self.exchange.handle(SetPhase(series, Phase.OPEN), START)
        self.market = self.exchange.market(series)

    def wait(self):
        self.now += self.random.choice([0, 0, 100, 400, 1_000]) * MICROSECOND
        return self.exchange.advance(self.now)

    def command(self, name):
        random = self.random
        draw = random.random()
        side = self.sign * random.choice([BUY, SELL])
        open_orders = [order for order in self.entered if order.leaves and order.id]
        if draw < 0.3:
            port = random.choice(["MM1", "MM2"])
            size, price = random.choice([0, 5, 20]), self._price(side, -6, 1)
            quote = Order(port, port, name, self.series, side, size, price, "M")
            quote.is_quote = quote.from_bulk_port = True
            return UpdateQuotes(port, name, [quote])
        if draw < 0.37:
            prices = {s: random.choice([None, self._price(s, -12, -1)]) for s in (side, -side)}
            return SetAway(self.series, prices[BUY], 5, prices[SELL], 5)
        if self.market.phase == Phase.HALTED and draw < 0.6:
            return SetPhase(self.series, Phase.OPEN)
        if self.halts and draw < 0.39:
            return SetPhase(self.series, Phase.HALTED)
        if open_orders and (draw < 0.55 or len(open_orders) > 12):
            order = random.choice(open_orders)
            if order.is_market or random.random() < 0.7:
                return Cancel("FIRM", name, order.cl_ord_id)
            return Replace("FIRM", name, order.cl_ord_id, order.quantity, self._price(order.side, -5, 12))
        return Enter(self._order(name, side))

    def _price(self, side, least, most):
        return MIDDLE + side * self.random.randint(least, most) * PENNY

    def _order(self, name, side):
        random = self.random
        limit = side * UNBOUNDED if random.random() < 0.1 else self._price(side, -10, 12)
        size, capacity = random.randint(1, 30), random.choice("MMFC")
        order = Order("FIRM", "FIRM", name, self.series, side, size, limit, capacity)
        order.time_in_force = random.choice([TimeInForce.DAY] * 4 + [TimeInForce.IOC, TimeInForce.FOK])
        order.routing = random.choice([Routing.ROUTABLE, Routing.BOOK_ONLY])
        order.on_lock = random.choice([OnLock.ADJUST, OnLock.ADJUST_REPEATEDLY, OnLock.CANCEL_BACK])
        order.opts_out_of_timer = random.random() < 0.3
        order.all_or_none = random.random() < 0.05
        if random.random() < 0.1:
            order.order_type = OrderType.STOP if order.is_market else OrderType.STOP_LIMIT
            order.stop_price = self._price(side, -2, 4)
        self.entered.append(order)
        return order


def trades(events):
    """Each continuous trade on our book, as the taker's fill and the maker's."""
    fills = [event for event in events if isinstance(event, Fill)]
    return [(taker, maker) for taker, maker in pairwise(fills) if taker.liquidity == Liquidity.REMOVED]


def takes_a_protected_quote(taker, maker):
    return maker.order.is_quote and taker.order.capacity == "M" and not taker.order.is_quote


@pytest.mark.parametrize("seed", range(3))
def test_the_promises_hold(seed):
    flow = Flow(seed, PUT, halts=True)
    market = flow.market
    routed = set()
    seen = Counter()
    for number in range(1_000):
        timed = flow.wait()
        seen["released"] += sum(takes_a_protected_quote(*trade) for trade in trades(timed))
        command = flow.command(str(number))
        crossed = market.national(BUY) > market.national(SELL)  # (d)(3)(B) may then follow the NBB at once
        furthest = {}
        for side in (BUY, SELL):
            drill = find_hold(market, "drill-through", side)
            furthest[side] = drill.price if drill else market.national(-side) + side * BUFFER
        timing = {side for side in (BUY, SELL) if find_hold(market, "quote protection", side)}
        at_once = flow.exchange.handle(command, flow.now)

        fills = [event for event in timed + at_once if isinstance(event, Fill)]
        routed |= {fill.order.id for fill in fills if fill.liquidity == Liquidity.ROUTED}
        for taker, maker in trades(at_once):
            if takes_a_protected_quote(taker, maker) and taker.order.id not in routed:
                arrives = isinstance(command, Enter) and taker.order is command.order
                assert not arrives, "5.32(h)(2)"
                assert taker.side not in timing, "5.32(h)(3)(A)"
        for fill in fills:
            assert fill.side * fill.last_price <= fill.side * fill.limit
            if fill.side == BUY and not fill.order.is_quote:
                assert fill.last_price < STRIKE, "21.17(c)"
        if isinstance(command, Enter) and not command.order.is_stop and not crossed:
            for taker, _ in trades(at_once):
                if taker.order is command.order:
                    seen["bounded"] += taker.last_price == furthest[taker.side]
                    assert taker.side * taker.last_price <= taker.side * furthest[taker.side], "21.17(d)(1)"
        if market.phase == Phase.OPEN:
            assert market.best(BUY) < market.best(SELL)
            for order in open_orders(market):
                if order.on_book and order.price != order.limit:
                    assert order.held_by or order.locking_price, "nothing will ever return it to its limit"
                assert not order.is_immediate or "quote protection" in order.held_by
    assert seen["released"]
    assert seen["bounded"]


@pytest.mark.parametrize("seed", range(2))
def test_selling_is_the_mirror_image_of_buying(seed):
    def story(sign):
        flow = Flow(seed, CALL, sign)
        for number in range(1_000):
            for event in flow.wait() + flow.exchange.handle(flow.command(str(number)), flow.now):
                if isinstance(event, OrderEvent):
                    price = event.last_price if isinstance(event, Fill) else event.price
                    offset = price - MIDDLE if is_price(price) else price
                    yield event.time, event.order.id, event.step, event.leaves, sign * offset

    assert list(story(1)) == list(story(-1))
