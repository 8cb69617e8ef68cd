"""The options exchange that the market's and the protections' tests trade on."""

import pytest

from lasalle.testing import option

CONFIG = """
port = [
    { comp_id = "*", cancel_on_disconnect = "none" },
    { comp_id = "CUSTOMER", cancel_on_disconnect = "none", capacity = "C" },
    { comp_id = "AGGRESSOR", cancel_on_disconnect = "none", capacity = "M", timestamp_precision = "ns" },
    { comp_id = "RIVAL", cancel_on_disconnect = "none", capacity = "M" },
    { comp_id = "MM1", cancel_on_disconnect = "none", capacity = "M", role = "bulk" },
    { comp_id = "MM2", cancel_on_disconnect = "none", capacity = "M", role = "bulk" },
    { comp_id = "MM3", cancel_on_disconnect = "none", capacity = "M", role = "bulk" },
    { comp_id = "MM4", cancel_on_disconnect = "none", capacity = "M", role = "bulk" },
]
class = [
    { symbol = "BZX", profile = "bzx" },
    { symbol = "XYZ", profile = "c1" },
    { symbol = "DPM", profile = "c1", entitlement = { efid = "MM1" } },
    { symbol = "QPT", profile = "c1", sum = false, quote_protection = { timer_us = 1000 } },
    { symbol = "FAST", profile = "c1", quote_protection = { timer_us = 500 } },
    { symbol = "NICKEL", profile = "bzx", ticks = "standard", quote_protection = true },
    { symbol = "PENNY", profile = "bzx", ticks = "penny" },
    { symbol = "ADJ", profile = "bzx", adjusted = true },
    { symbol = "OWN", profile = "bzx", no_bid.max_offer = "0.20", fat_finger.buffer = "0.30", \
market_width = { percent = 50, min = "0.10", max = "1.00" }, \
drill_through = { buffer = "0.05", period_ms = 200 } },
    { symbol = "OFF", profile = "bzx", no_bid = false, fat_finger = false, market_width = false, \
put_check = false, drill_through = false, opening = false },
]
"""

on_the_options_exchange = pytest.mark.exchange(CONFIG)
with_a_journal = pytest.mark.exchange(journal=True)


def call(root, strike=100):
    return option(root, "2030-01-18", "call", strike)


def put(root, strike):
    return option(root, "2030-01-18", "put", strike)


BZX = call("BZX")  # price-time
XYZ = call("XYZ")  # pro-rata, Priority Customers first
QPT = call("QPT")  # the same, with a quote protection timer of 1,000 us
