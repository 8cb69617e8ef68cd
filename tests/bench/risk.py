"""What the Risk Monitor costs a trade, in the engine alone: no FIX, and changes taken but not written.

Each EFID has five limits, and its group one more. The cost should not depend on how many EFIDs there
are or how full their windows are, and memory should stop growing once the windows are full.
"""

import gc
import tracemalloc
from statistics import median
from time import process_time

from lasalle.engine.commands import Enter
from lasalle.engine.exchange import Exchange
from lasalle.engine.orders import Order
from lasalle.engine.risk.measures import ONE
from lasalle.engine.settings import MILLISECOND, ClassSettings, ExchangeSettings, Limits, RiskLimit
from lasalle.engine.terms.prices import BUY, DOLLAR, SELL

CALL = "XYZ300118C00100000"
NEVER = 10**12
GROUP_SIZE = 10


def settings(efids, interval_ms):
    interval = interval_ms * MILLISECOND
    groups = {f"G{at}": efids[at : at + GROUP_SIZE] for at in range(0, len(efids), GROUP_SIZE)}
    limits = [RiskLimit("volume", NEVER, group=group) for group in groups]
    for efid in efids:
        limits += [
            RiskLimit("volume", NEVER, efid, root="*", interval_ns=interval, contra_bp={"C": 2000}),
            RiskLimit("percentage", NEVER, efid, root="XYZ", interval_ns=interval),
            RiskLimit("count", NEVER, efid, interval_ns=interval),
            RiskLimit("notional", NEVER, efid),
            RiskLimit("trips", 5, efid),
        ]
    classes = [ClassSettings("XYZ")]
    return ExchangeSettings(
        classes, groups, limits if interval_ms else [], limits=Limits(finished_orders=100)
    )


class Floor:
    """The EFIDs take turns to be traded with, one trade a millisecond. An interval of 0 sets no limits."""

    def __init__(self, efids, interval_ms):
        self.efids = [f"E{number}" for number in range(efids)]
        self.interval_ms = interval_ms
        self.engine = Exchange(settings(self.efids, interval_ms), 0)
        self.trades = self.contracts = 0
        self.trade(max(interval_ms, efids))

    def trade(self, count):
        """Seconds of processor time a trade."""
        engine, started = self.engine, process_time()
        for turn in range(self.trades, self.trades + count):
            efid, size, now = self.efids[turn % len(self.efids)], 1 + turn % 97, turn * MILLISECOND
            engine.handle(Enter(Order("P", efid, "S", CALL, SELL, size, DOLLAR, "M")), now)
            engine.handle(Enter(Order("T", "T", "B", CALL, BUY, size, DOLLAR, "C")), now)
            engine.take_changes()
            self.contracts += size
        self.trades += count
        return (process_time() - started) / count

    def check(self):
        totals = {}
        for meter in self.engine.risk.program.meters.values():
            key = "group" if meter.limit.group else meter.limit.measure
            counts = [counter.reading(self.engine.now) for counter in meter.counters.values()]
            totals[key] = totals.get(key, 0) + sum(counts)
        recent = sum(1 + turn % 97 for turn in range(self.trades - self.interval_ms, self.trades))
        assert totals == {
            "group": self.contracts * ONE,
            "volume": recent * ONE // 5,
            "percentage": self.interval_ms * 100 * ONE,
            "count": self.interval_ms * ONE,
            "notional": self.contracts * ONE,
            "trips": 0,
        }


def memory(trades):
    """Bytes held after that many trades, and after as many again. Each window holds one fill."""
    tracemalloc.start()
    floor, held = Floor(1000, 1000), []
    for _ in range(2):
        floor.trade(trades)
        gc.collect()
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    floor.check()
    return held


def run(quick):
    rounds, burst, window, trades = (2, 500, 2, 2_000) if quick else (7, 4_000, 100, 40_000)
    floors = {
        "no limits": Floor(1000, 0),
        "10 EFIDs, 1 fill in each window": Floor(10, 10),
        "1,000 EFIDs, 1 fill in each window": Floor(1000, 1000),
        f"1,000 EFIDs, {window} fills in each window": Floor(1000, 1000 * window),
        f"10 EFIDs, {100 * window:,} fills in each window": Floor(10, 1000 * window),
    }
    gc.disable()  # its pauses follow the size of the heap, which here is five exchanges
    try:
        seconds = [[floor.trade(burst) for floor in floors.values()] for _ in range(rounds)]
    finally:
        gc.enable()
    for floor in list(floors.values())[1:]:
        floor.check()
    medians = [median(column) for column in zip(*seconds, strict=True)]
    rows = [
        (f"Two orders and a trade, {name}", f"{each * 1e6:.1f} us")
        for name, each in zip(floors, medians, strict=True)
    ]
    early, late = memory(trades)
    return [
        *rows,
        (
            f"Memory with 1,000 EFIDs, after {trades:,} trades and twice that",
            f"{early / 1e6:.1f} MB, {late / 1e6:.1f} MB",
        ),
    ]
