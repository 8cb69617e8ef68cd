"""A million resting orders over 100,000 series: the rate, the memory, the stalls and the restart."""

import random
import time
from statistics import median

from tests.bench.rig.bystander import bystander
from tests.bench.rig.client import Client, expect
from tests.bench.rig.figures import at_least, at_most, rate
from tests.bench.rig.flow import BUY, LEVELS, MID_CENTS, SELL, Flow, Script, cancel, limit_order, series
from tests.bench.rig.servers import Lasalle

ORDERS_A_SERIES = 10
CONFIGURATION = """
[[class]]
symbol = "*"
profile = "c1"

[[class]]
symbol = "*"
profile = "byx"

[[port]]
comp_id = "HOLDER"
cancel_on_disconnect = "none"
"""


def instrument(number):
    root, within = divmod(number, 1000)
    return series(f"R{root}", within)


class Book:
    """An exchange with ten orders resting in each series, each at a price of its own, and flow that ranges
    at random over all the series, inside those prices."""

    def __init__(self, server, holder, trader, count):
        self.server, self.holder, self.trader, self.count = server, holder, trader, count
        self.instruments = [instrument(number) for number in range(count)]
        self.flow = Flow(self.instruments, depth=1_000 / count)

    def fill(self):
        for first in range(0, self.count, 5_000):
            script = Script()
            for number in range(first, min(first + 5_000, self.count)):
                for place in range(ORDERS_A_SERIES):
                    side = (BUY, SELL)[place % 2]
                    cents = MID_CENTS + (LEVELS + 1 + place) * (-1 if side == BUY else 1)
                    name = b"%d.%d" % (number, place)
                    script.add(limit_order(name, self.instruments[number], side, 10, cents), accepted=1)
            self.holder.burst(script)

    def trade(self, requests):
        return self.trader.burst(self.flow.take(requests))

    def trade_through_a_snapshot(self, requests):
        _, filled_at = self.server.snapshots()
        for _ in range(200):
            self.trade(requests)
            if self.server.snapshots()[0] > filled_at:
                return
        expect(False, "no snapshot was written")


def run(quick):
    count, rounds, burst = (2_000, 2, 10_000) if quick else (100_000, 7, 100_000)
    orders = count * ORDERS_A_SERIES
    with (
        Lasalle(CONFIGURATION) as server,
        Client(server.port, "HOLDER") as holder,
        Client(server.port) as trader,
        Lasalle(CONFIGURATION) as small_server,
        Client(small_server.port, "HOLDER") as small_holder,
        Client(small_server.port) as small_trader,
    ):
        large = Book(server, holder, trader, count)
        small = Book(small_server, small_holder, small_trader, count // 10)
        empty = server.resident_bytes()
        with bystander(server.port) as while_filling:
            large.fill()
        size = (server.resident_bytes() - empty) / orders
        small.fill()
        with bystander(server.port) as during_snapshot:
            large.trade_through_a_snapshot(burst)
        seconds = [(small.trade(burst), large.trade(burst)) for _ in range(rounds)]
        small_s, large_s = map(median, zip(*seconds, strict=True))
        restart_s = _restart(large)
    return [
        (f"Requests, {orders // 10:,} orders over {count // 10:,} series", rate(burst, small_s)),
        (f"Requests, {orders:,} orders over {count:,} series", rate(burst, large_s)),
        ("Large to small", at_least(small_s / large_s, 0.7)),
        ("Memory an order, with its share of series and price levels", at_most(size, 1000, "{:,.0f} bytes")),
        ("Longest wait of another client while the book fills", *while_filling),
        ("Longest wait of another client through a snapshot", *during_snapshot),
        ("Restart after kill -9", at_most(restart_s, 30, "{:.1f} s")),
    ]


def _restart(book):
    """The seconds until a client can log on. Then a sample of the orders must still be there to cancel."""
    book.server.kill()
    start = time.perf_counter()
    book.server.start()
    with Client(book.server.port, "HOLDER") as holder:
        seconds = time.perf_counter() - start
        script = Script()
        for number in random.Random(1).sample(range(book.count), 1_000):
            script.add(cancel(b"X%d" % number, b"%d.0" % number, book.instruments[number], BUY), cancelled=1)
        holder.burst(script)
    return seconds
