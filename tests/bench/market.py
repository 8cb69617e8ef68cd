"""What a simulated market of 2,000 series costs in CPU time and in journal, on the real clock.

Left alone it renews only the quotes that fair value has walked out of. A jump each second makes it renew all.
"""

import os
import time
from pathlib import Path

import httpx

from tests.bench.rig.client import expect
from tests.bench.rig.figures import at_most
from tests.bench.rig.servers import Lasalle

SERIES = 2_000
CONFIGURATION = """
[[market]]
symbol = "SPY"
price = "500.00"
options = { expiries = 20, strikes = 50, strike_step = 1 }
"""


def cpu_seconds(process):
    """Of all its threads."""
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def readings(server, http):
    lines = dict(line.rsplit(" ", 1) for line in http.get("/metrics").text.splitlines())
    quotes = sum(float(count) for name, count in lines.items() if 'step="accepted"' in name) / 2
    return time.monotonic(), cpu_seconds(server.process), quotes, server.journal_bytes()


def measure(server, http, seconds, jumps):
    before = readings(server, http)
    for second in range(seconds):
        if jumps:
            http.put(
                "/underlying/SPY", json={"price": "505" if second % 2 == 0 else "495"}
            ).raise_for_status()
        time.sleep(max(before[0] + second + 1 - time.monotonic(), 0))
    took, *changes = (now - then for then, now in zip(before, readings(server, http), strict=True))
    return [change / took for change in changes]


def run(quick):
    seconds = 2 if quick else 60
    rows = []
    for label, jumps in (("left alone", False), ("a jump each second", True)):
        with (
            Lasalle(CONFIGURATION) as server,
            httpx.Client(base_url=f"http://127.0.0.1:{server.http_port}", trust_env=False) as http,
        ):
            expect(len(http.get("/underlying/SPY").json()["series"]) == SERIES, "the chain did not list")
            cpu, requoted, grown = measure(server, http, seconds, jumps)
            expect(
                quick or not jumps or requoted > 0.95 * SERIES, f"only {requoted:.0f} series a second moved"
            )
            expect(http.get("/rulings").json() == [], "the market ran into a protection")
        rows += [
            (f"{label}: series requoted", f"{requoted:,.0f} a second"),
            (f"{label}: share of a core", at_most(cpu, 0.2)),
            (f"{label}: journal", f"{grown * 3600 / 1e6:,.0f} MB an hour"),
        ]
    return rows
