"""What a change to a leg costs with 10,000 complex orders resting, in the engine alone.

Each strategy has one resting order. The cost should follow how many strategies use the leg that changed,
and not how many there are.
"""

from statistics import median
from time import process_time

from lasalle.engine.commands import Enter, UpdateQuotes
from lasalle.engine.events import Fill
from lasalle.engine.exchange import Exchange
from lasalle.engine.orders import Order
from lasalle.engine.settings import ClassSettings, ComplexSettings, ExchangeSettings
from lasalle.engine.terms.instruments import Leg, osi_symbol
from lasalle.engine.terms.prices import BUY, DOLLAR, PENNY, SELL

USERS = (0, 10, 100, 1000)


def series(strike):
    return osi_symbol("XYZ", 20300118, False, strike * DOLLAR)


class Floor:
    """Spreads that bid 0.90, on legs that make them 1.10 offered. The leg at strike n + 1 has n of them."""

    def __init__(self, orders):
        self.engine = Exchange(ExchangeSettings([ClassSettings("XYZ", complex_orders=ComplexSettings())]), 1)
        self.engine.start(1)
        near = [users + 1 for users in USERS for _ in range(users)]
        near += range(20_000, 20_000 + orders - len(near))
        for strike in {*near, 1}:
            self.quote(strike, SELL, 210 * PENNY)
        for far, strike in enumerate(near, start=2_000):
            self.quote(far, BUY, DOLLAR)
            order = Order("P", "P", str(far), "", BUY, 1, 90 * PENNY, "F")
            order.legs = [Leg(series(strike), BUY, 1), Leg(series(far), SELL, 1)]
            self.engine.handle(Enter(order), 1)

    def quote(self, strike, side, price):
        quote = Order("MM", "MM", "Q", series(strike), side, 5_000, price, "M")
        quote.is_quote = quote.from_bulk_port = True
        events = self.engine.handle(UpdateQuotes("MM", "Q", [quote]), 1)
        self.engine.take_changes()
        return events

    def move(self, users, count):
        """Seconds of processor time for each change to the leg's best offer."""
        started = process_time()
        for turn in range(count):
            self.quote(users + 1, SELL, (209 + turn % 2) * PENNY)
        return (process_time() - started) / count

    def check(self):
        """An offer low enough fills exactly the orders that use the leg."""
        for users in USERS:
            events = self.quote(users + 1, SELL, 190 * PENNY)
            assert sum(isinstance(event, Fill) and event.legs is not None for event in events) == users


def run(quick):
    floors = {orders: Floor(orders) for orders in (sum(USERS), 2_000 if quick else 10_000)}
    rows = []
    for users in USERS:
        count = (20 if quick else 2_000) // max(users // 10, 1) + 2
        times = [[floor.move(users, count) for floor in floors.values()] for _ in range(1 if quick else 5)]
        few, many = (median(column) for column in zip(*times, strict=True))
        sizes = " and ".join(f"{orders:,}" for orders in floors)
        label = f"A new best offer in a leg of {users:,} strategies, with {sizes} orders resting"
        rows.append((label, f"{few * 1e6:,.1f} and {many * 1e6:,.1f} us"))
    for floor in floors.values():
        floor.check()
    return rows
