"""Prices are whole hundredths of a cent. A missing bid is -NONE, and a missing offer is NONE."""

from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

NONE = 10**12  # also a market buy's limit, and a deadline's distance when there is none
NEVER = 10**18
PENNY = 100


@lru_cache(maxsize=4096)
def price_of(text):
    return int(Decimal(str(text)) * 10_000)


def text_of(price):
    return f"{price / 10_000:.4f}".removesuffix("00") if exists(price) else "none"


def time_of(text):
    """A FIX timestamp, in microseconds."""
    return _second_of(text[:17]) + int(text[18:].ljust(6, "0"))


@lru_cache(maxsize=256)
def _second_of(text):
    parts = (text[:4], text[4:6], text[6:8], text[9:11], text[12:14], text[15:])
    return int(datetime(*map(int, parts), tzinfo=UTC).timestamp()) * 1_000_000


def exists(price):
    return -NONE // 2 < price < NONE // 2


def tighter(side, *prices):
    """The lowest, for a buy."""
    return min(prices) if side > 0 else max(prices)


def further(side, *prices):
    """The highest, for a buy."""
    return max(prices) if side > 0 else min(prices)


class Ticks(NamedTuple):
    small: int
    large_from: int
    large: int

    def at(self, price):
        return self.small if price < self.large_from else self.large

    def down(self, price):
        return price - price % self.at(price)

    def up(self, price):
        return price + -price % self.at(price)

    def within(self, side, price):
        """Rounded down, for a buy."""
        return self.down(price) if side > 0 else self.up(price)

    def behind(self, side, price):
        """A tick under it, for a buy."""
        return self.within(side, price - side) if exists(price) else price

    def between(self, low, high):
        price = self.up(low)
        while price <= high:
            yield price
            price += self.at(price)
