"""An options class with every protection and risk limits on, beside plain flow; and bulk quotes."""

import random
from statistics import median

from tests.bench.rig.client import Client
from tests.bench.rig.figures import at_least, rate
from tests.bench.rig.flow import EQUITIES, MID_CENTS, Flow, Script, series
from tests.bench.rig.servers import Lasalle

SERIES = [series("XYZ", number) for number in range(4)]
QUOTED = [series("XYZ", number) for number in range(4, 504)]
ENTRIES_A_MESSAGE = 20

_CLASSES = """
[[class]]
symbol = "*"
profile = "byx"

[[class]]
symbol = "XYZ"
profile = "c1"
quote_protection = true

[[port]]
comp_id = "BENCH"
role = "bulk"

[[efid_group]]
name = "DESK"
efids = ["OPTIONS", "BENCH"]
"""
# Four measures in three scopes, each over a second and over the day: every fill feeds 24 counters.
_LIMITS = [
    f'[[risk]]\n{scope}\nmeasure = "{measure}"\nlimit = 1_000_000_000_000\n{window}\n'
    for scope in ('efid = "OPTIONS"\nclass = "*"', 'efid = "OPTIONS"', 'group = "DESK"')
    for measure in ("volume", "notional", "count", "percentage")
    for window in ("interval_ms = 1000", "")
]
CONFIGURATION = "\n".join([_CLASSES, *_LIMITS])


def quoting(messages, seed=1):
    """MassQuotes that each move both sides of twenty series."""
    draw = random.Random(seed)
    script = Script()
    for number in range(messages):
        entries = []
        for entry, instrument in enumerate(draw.sample(QUOTED, ENTRIES_A_MESSAGE)):
            bid, offer = MID_CENTS - draw.randint(1, 20), MID_CENTS + draw.randint(1, 20)
            prices = (*divmod(bid, 100), *divmod(offer, 100), draw.randint(1, 50), draw.randint(1, 50))
            sides = b"132=%d.%02d\x01133=%d.%02d\x01134=%d\x01135=%d\x01" % prices
            entries.append(b"299=E%d\x01%b%b" % (entry, instrument, sides))
        heading = b"117=Q%d\x01296=1\x01302=S\x01311=XYZ\x01" % number
        counts = b"304=%d\x01295=%d\x01" % (len(entries), len(entries))
        script.add((b"i", heading + counts + b"".join(entries)), quoted=1)
    return script


def run(quick):
    rounds, burst, messages = (2, 10_000, 200) if quick else (7, 100_000, 2_500)
    plain_s, options_s, quotes_s = [], [], []
    with (
        Lasalle(CONFIGURATION) as server,
        Client(server.port, "PLAIN") as plain,
        Client(server.port, "OPTIONS") as options,
        Client(server.port, "BENCH") as maker,
    ):
        equities, calls = Flow(EQUITIES), Flow(SERIES)
        for seed in range(rounds):
            plain_s.append(plain.burst(equities.take(burst)))
            options_s.append(options.burst(calls.take(burst)))
            quotes_s.append(maker.burst(quoting(messages, seed), window=50))
    return [
        ("Plain requests", rate(burst, median(plain_s))),
        ("Options requests", rate(burst, median(options_s))),
        ("Options to plain", at_least(median(plain_s) / median(options_s), 0.7)),
        (
            "Quote updates, each one side of a series",
            rate(messages * ENTRIES_A_MESSAGE * 2, median(quotes_s)),
        ),
    ]
