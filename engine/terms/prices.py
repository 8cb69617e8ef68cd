"""Prices and sides.

A price is a whole number of ten-thousandths of a dollar. A side is a sign, so `side * price` grows
as an order becomes more aggressive, and buys and sells share one code path.

The missing prices are the infinities: a market order's limit is `side * UNBOUNDED`, and an empty
side of a market stands at `-side * UNBOUNDED`. Both then compare correctly with no special case.
"""

from typing import Final

BUY: Final = 1
SELL: Final = -1

DOLLAR: Final = 10_000
PENNY: Final = 100
MAX_PRICE: Final = 9_999_999_900
UNBOUNDED: Final = 1_000_000_000_000_000_000


def is_price(price: int) -> bool:
    return -UNBOUNDED < price < UNBOUNDED


def no_price(side: int) -> int:
    """Where a side of a market stands when nobody is on it."""
    return -side * UNBOUNDED


def more_aggressive(side: int, one: int, other: int) -> int:
    return one if side * one >= side * other else other


def less_aggressive(side: int, one: int, other: int) -> int:
    return one if side * one <= side * other else other


def side_name(side: int) -> str:
    return "buy" if side == BUY else "sell"


def format_price(price: int) -> str:
    """Two decimals, or as many of the four as the price needs."""
    if not is_price(price):
        return "none"
    dollars, fraction = divmod(abs(price), DOLLAR)
    decimals = str(DOLLAR + fraction)[1:].rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{dollars}.{decimals}"
