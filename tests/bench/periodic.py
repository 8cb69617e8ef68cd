"""Ending a periodic auction, at two sizes: the engine's processor time, with no FIX and no journal.

The orders are on both sides of 400 sub-dollar prices, so that about half of them trade.
"""

import gc
import math
import random
from time import process_time

from lasalle.engine.events import AuctionSummary, Fill
from lasalle.engine.orders import Periodic
from lasalle.engine.terms.prices import BUY, SELL
from tests.bench.rig.figures import at_most
from tests.engine.auctions.periodic.floor import Floor

KINDS = [Periodic.AUCTION_ONLY, Periodic.AUCTION_ELIGIBLE]


def run(quick):
    small, large, rounds = (100, 1_000, 1) if quick else (1_000, 10_000, 5)
    allowed = 2 * (large * math.log(large)) / (small * math.log(small))
    rows = []
    for label, share in (("no minimums", 0), ("a tenth with minimums", 0.1)):
        times = [
            min(seconds_to_end(count, share, seed) for seed in range(rounds)) for count in (small, large)
        ]
        for count, seconds in zip((small, large), times, strict=True):
            rows.append((f"{count:,} orders, {label}", f"{seconds * 1e3:,.1f} ms"))
        rows.append(
            (f"Ratio, {label} (target: twice n log n)", at_most(times[1] / times[0], allowed, "{:.1f}"))
        )
    pairs = [[seconds_of_plain_flow(large, on) for on in (True, False)] for _ in range(rounds)]
    with_rule, without = map(min, zip(*pairs, strict=True))
    return [*rows, ("Ordinary orders, time with the rule on to off", at_most(with_rule / without, 1.05))]


def seconds_of_plain_flow(count, periodic_auctions):
    dice, floor = random.Random(0), Floor(periodic_auctions)
    terms = [(dice.choice([BUY, SELL]), 100, dice.randint(4_990, 5_010)) for _ in range(count)]
    gc.collect()
    began = process_time()
    for side, size, limit in terms:
        floor.enter(side, size, limit)
    seconds = process_time() - began
    assert sum(order.filled for order in floor.orders) > 50 * count
    return seconds


def seconds_to_end(count, share_with_minimum, seed):
    dice, floor = random.Random(seed), Floor()
    floor.away(4_800, 5_200)
    for index in range(count):
        size = dice.randint(100, 2_000)
        minimum = dice.randint(1, size) if dice.random() < share_with_minimum else 0
        terms = {"periodic": dice.choice(KINDS), "min_quantity": minimum}
        floor.enter((BUY, SELL)[index % 2], size, dice.randint(4_800, 5_200), **terms)
    floor.advance(99)
    gc.collect()
    began = process_time()
    events = floor.advance(1)
    seconds = process_time() - began

    (summary,) = [event for event in events if isinstance(event, AuctionSummary)]
    fills = [event for event in events if isinstance(event, Fill)]
    for side in (BUY, SELL):
        assert sum(fill.last_size for fill in fills if fill.side == side) == summary.size > 100 * count
    assert all(f.last_price == summary.price and f.side * (f.limit - f.last_price) >= 0 for f in fills)
    assert all(order.filled >= order.min_quantity for order in floor.orders if order.filled)
    return seconds
