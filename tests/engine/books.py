"""A price-time option and an equity with no rule on, so that only the book decides."""

import pytest

from lasalle.testing import option

CALL = option("XYZ", "2030-01-18", "call", 100)
STOCK = "ACME"

CLASSES = """
[[class]]
symbol = "XYZ"
profile = "bzx"
no_bid = false
market_width = false
fat_finger = false
drill_through = false

[[class]]
symbol = "ACME"
profile = "byx"
"""

plain_books = pytest.mark.exchange(CLASSES)


async def traders(exchange):
    return await exchange.connect("MAKER"), await exchange.connect("TAKER")
