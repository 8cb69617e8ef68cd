"""How late a 500 us quote protection timer ends on the real clock. One that ends early fails the run.

A fill's TransactTime(60) is the timer's deadline, and its SendingTime(52) is the wall clock when the
exchange woke for it. The client reads the same clock when the fill arrives, journalled and sent.
"""

import calendar
import re
import time

from tests.bench.rig.client import Client, expect
from tests.bench.rig.figures import at_most, micros, percentile
from tests.bench.rig.flow import BUY, limit_order, series
from tests.bench.rig.servers import Lasalle

TIMER_NS = 500_000
CONFIGURATION = """
class = [{ symbol = "QPT", quote_protection = { timer_us = 500 } }]
port = [
    { comp_id = "MAKER", role = "bulk" },
    { comp_id = "AGGRESSOR", capacity = "M", timestamp_precision = "ns" },
]
"""
CALL = series("QPT", 0)


def instants(answers, tag):
    found = re.findall(rb"\x01%d=([^.\x01]+)\.(\d{9})\x01" % tag, answers)
    return [
        calendar.timegm(time.strptime(second.decode(), "%Y%m%d-%H:%M:%S")) * 10**9 + int(fraction)
        for second, fraction in found
    ]


def run(quick):
    count = 100 if quick else 5_000
    woke, arrived = [], []
    with (
        Lasalle(CONFIGURATION) as server,
        Client(server.port, "MAKER") as maker,
        Client(server.port, "AGGRESSOR") as aggressor,
    ):
        quote = b"117=Q\x01296=1\x01302=1\x01311=QPT\x01304=1\x01295=1\x01299=Q\x01%b133=1.10\x01135=%d\x01"
        expect(b"\x01297=0\x01" in maker.ask((b"i", quote % (CALL, count))), "the quote was refused")
        for number in range(count):
            answers = aggressor.ask(limit_order(b"%d" % number, CALL, BUY, 1, 110), answers=3)
            now = time.time_ns()
            waited_then_filled = re.search(rb"\x019690=1\.09\x01.*\x0132=1\x0131=1\.10\x01", answers)
            expect(waited_then_filled, f"the order did not wait and then fill: {answers!r}")
            entered, _, deadline = instants(answers, 60)
            expect(deadline - entered == TIMER_NS, f"the timer was set for {deadline - entered} ns")
            woke.append(instants(answers, 52)[-1] - deadline)
            arrived.append(now - deadline)
            maker.read_until(maker.heard + 1)
    expect(min(woke) >= 0, f"a timer ended {-min(woke)} ns early")
    return [
        ("500 us timers run, none early", f"{count:,}"),
        ("timer ends late, median", at_most(percentile(woke, 50) / 1e3, 100, "{:,.0f} us")),
        ("timer ends late, p99", micros(percentile(woke, 99))),
        ("deadline to the client's fill, median", micros(percentile(arrived, 50))),
        ("deadline to the client's fill, p99", micros(percentile(arrived, 99))),
    ]
