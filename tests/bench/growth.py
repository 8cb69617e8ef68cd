"""What ten times the orders cost. Linear is 10, and each should stay within 15.

The first few go through FIX to a new server. The rest are timed in the engine alone.
"""

import gc
import time
from itertools import count

from lasalle.engine.commands import Cross, Enter, MassCancel, RollDay, SetAway
from lasalle.engine.events import AuctionNotice, Fill, OrderEvent, Step
from lasalle.engine.exchange import Exchange
from lasalle.engine.orders import Order, OrderType, Peg, Routing, TimeInForce
from lasalle.engine.terms.instruments import osi_symbol
from lasalle.engine.terms.prices import BUY, DOLLAR, PENNY, SELL
from lasalle.gateway.settings import load
from tests.bench.rig.client import Client, expect
from tests.bench.rig.figures import at_most
from tests.bench.rig.flow import Script, equity, limit_order, series
from tests.bench.rig.servers import Lasalle

CALL = osi_symbol("XYZ", 20700115, False, 50 * DOLLAR)
NAMES = count()


def order(instrument, side, size, cents, more=b"59=0\x01"):
    msg_type, body = limit_order(b"%d" % next(NAMES), instrument, side, size, cents)
    return msg_type, body.replace(b"59=0\x01", more)


def depth_subscription(client, instrument, orders):
    client.ask((b"V", b"262=%d\x01263=1\x01264=0\x01265=1\x01146=1\x01%b" % (next(NAMES), instrument)))
    script = Script()
    for level in range(orders):
        script.add(order(instrument, 1, 1, 1 + level), 2, accepted=1)
    return script


def pro_rata_level(client, instrument, orders):
    script = Script()
    for _ in range(orders):
        script.add(order(instrument, 2, 10, 100), accepted=1)
    for _ in range(orders):
        script.add(order(instrument, 1, 1, 100), 3, accepted=1, fills=2, size=2, cents=200)
    return script


def all_or_none_level(client, instrument, orders):
    script = Script()
    for _ in range(orders):
        script.add(order(instrument, 2, 10, 100, b"18=G\x01"), accepted=1)
    for _ in range(orders):
        script.add(order(instrument, 1, 1, 100, b"59=3\x01"), 2, accepted=1, cancelled=1, explained=1)
    return script


THROUGH_FIX = {
    "A full-depth subscription while levels are built": (depth_subscription, 300, False),
    "One-lot orders into a pro-rata level": (pro_rata_level, 400, True),
    "One-lot IOCs against all-or-none orders": (all_or_none_level, 400, True),
}


class Floor:
    def __init__(self):
        self.engine = Exchange(load().engine_settings(), 1)
        self.engine.start(1)
        self.events = []

    def run(self, command):
        self.events += self.engine.handle(command, self.engine.now)
        self.engine.take_changes()

    def new(self, side, size, cents, symbol="ACME", efid="A", **terms):
        entered = Order("P", efid, str(next(NAMES)), symbol, side, size, cents * PENNY, "F")
        entered.routing = Routing.BOOK_ONLY
        for name, value in terms.items():
            setattr(entered, name, value)
        return entered

    def enter(self, *args, **terms):
        self.run(Enter(self.new(*args, **terms)))

    def away(self, bid, ask, symbol="ACME"):
        self.run(SetAway(symbol, bid * PENNY, 100, ask * PENNY, 100))

    def steps(self, step):
        return sum(isinstance(event, OrderEvent) and event.step == step for event in self.events)

    def auction(self):
        return next(event.auction_id for event in self.events if isinstance(event, AuctionNotice))

    def end_auction(self):
        self.events += self.engine.advance(self.engine.next_deadline())
        return sum(isinstance(event, Fill) for event in self.events) > 0


def pegs(floor, orders):
    floor.away(1000, 1010)
    for _ in range(orders):
        floor.enter(BUY, 100, 2000, peg=Peg.PRIMARY, hidden=True, order_type=OrderType.PEGGED)
    for move in range(1, 6):
        floor.away(1000 + move, 1010)
    return floor.steps(Step.REPRICED) == 6 * orders


def stops(floor, orders):
    for level in range(orders):
        floor.enter(BUY, 1, 1, CALL, stop_price=(100 + level) * PENNY, order_type=OrderType.STOP_LIMIT)
    for level in range(orders):
        floor.away(100 + level, 101 + level, CALL)
    return floor.engine.market(CALL).depth(BUY) == [(PENNY, orders)]


def adjusted(floor, orders):
    floor.away(1000, 1010)
    for _ in range(orders):
        floor.enter(BUY, 100, 1010)
    for move in range(orders):
        floor.enter(SELL, 100, 1011 + orders - move)
    return floor.steps(Step.REPRICED) == orders


def minimums(floor, orders):
    for _ in range(orders):
        floor.enter(BUY, 500, 900, hidden=True, min_quantity=500)
    for move in range(orders):
        floor.away(1000, 1010 + move % 2)
    return floor.steps(Step.ACCEPTED) == orders


def passed_by(floor, orders):
    floor.enter(SELL, orders + 1, 1000)
    for _ in range(orders):
        floor.enter(BUY, 50_000, 1000, all_or_none=True)
    for _ in range(orders):
        floor.enter(BUY, 1, 1000, time_in_force=TimeInForce.IOC)
    return floor.steps(Step.FILLED) == 2 * orders


def aim_responses(floor, orders):
    floor.run(Cross("X", False, floor.new(BUY, 50_000, 100, CALL), [floor.new(SELL, 50_000, 100, CALL)]))
    auction = floor.auction()
    for number in range(orders):
        floor.enter(SELL, 5, 99, CALL, f"R{number % 50}", auction_id=auction)
    return floor.end_auction()


def sum_responses(floor, orders):
    floor.run(SetAway(CALL, None, 0, DOLLAR, 1))
    floor.enter(BUY, 50_000, 105, CALL, exposed=True, routing=Routing.ROUTABLE)
    auction = floor.auction()
    for number in range(orders):
        floor.enter(SELL, 5, 102, CALL, f"R{number % 50}", auction_id=auction)
    return floor.end_auction()


def chain(floor, orders, **terms):
    for strike in range(1, orders + 1):
        floor.enter(BUY, 1, 100, osi_symbol("XYZ", 20700115, False, strike * DOLLAR), **terms)


def mass_cancel(floor, orders):
    chain(floor, orders)
    floor.run(MassCancel("P", "M", [], False))
    return floor.steps(Step.CANCELLED) == orders


def day_roll(floor, orders):
    chain(floor, orders, time_in_force=TimeInForce.GTC)
    floor.run(RollDay())
    return floor.steps(Step.CARRIED) == orders


IN_THE_ENGINE = {
    "Pegs, through five moves of the NBBO": pegs,
    "Stops, elected one at a time": stops,
    "Adjusted orders, and as many new offers": adjusted,
    "Minimum orders, and as many moves of the NBBO": minimums,
    "All-or-none bids that as many IOCs pass by": passed_by,
    "Responses to an AIM": aim_responses,
    "Responses to a SUM": sum_responses,
    "A chain of series, and a mass cancel": mass_cancel,
    "A chain of series, and a day roll": day_roll,
}


def engine_seconds(story, orders):
    floor = Floor()
    gc.disable()  # As in the server, which never makes a full collection while it trades.
    try:
        start = time.process_time()
        expect(story(floor, orders), f"{story.__name__} did not happen as told")
        return time.process_time() - start
    finally:
        gc.enable()


def run(quick):
    tries, scale = (1, 10) if quick else (5, 1)
    rows = []
    for label, (story, orders, is_option) in THROUGH_FIX.items():
        seconds = {orders // scale: [], 10 * orders // scale: []}
        with Lasalle() as server, Client(server.port) as client:
            for number, size in enumerate([*seconds] * tries):
                instrument = series("XYZ", number) if is_option else equity(f"S{number}")
                seconds[size].append(client.burst(story(client, instrument, size)))
        few, many = map(min, seconds.values())
        rows.append((label, at_most(many / few, 15, "{:.1f}")))
    for label, story in IN_THE_ENGINE.items():
        few, many = (min(engine_seconds(story, size // scale) for _ in range(tries)) for size in (400, 4_000))
        rows.append((label, at_most(many / few, 15, "{:.1f}")))
    return rows
