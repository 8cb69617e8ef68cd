"""What makes a list of legs a strategy, and when two lists are the same one (Cboe Rule 5.33(a))."""

from math import gcd
from typing import Final

from lasalle.engine.settings import ExchangeSettings
from lasalle.engine.terms.instruments import OPTION, Leg, parse_symbol
from lasalle.engine.terms.reasons import Reason, Why

MAX_LEGS: Final = 16
MAX_RATIO: Final = 999

LEG_COUNT: Final = Reason("Z", "a strategy has 2 to {most} legs, not {count}", "5.33(a)")
NOT_A_SERIES: Final = Reason("Y", "leg {symbol} is not an option series", "5.33(a)")
MIXED_CLASSES: Final = Reason("Y", "legs in {one} and {other} do not share a class", "5.33(a)")
REPEATED: Final = Reason("Z", "{symbol} is in more than one leg", "5.33(a)")
BAD_RATIO: Final = Reason("Z", "the ratio {ratio} of leg {symbol} is not from 1 to {most}", "5.33(a)")
NOT_REDUCED: Final = Reason(
    "Z", "the ratios are not in lowest terms: divide them by {factor} and multiply the quantity", "5.33(a)"
)


def check_legs(legs: list[Leg], settings: ExchangeSettings) -> Why | None:
    if not 2 <= len(legs) <= MAX_LEGS:
        return LEG_COUNT.of(MAX_LEGS, len(legs))
    root = ""
    factor = 0
    seen: set[str] = set()
    for leg in legs:
        series = parse_symbol(leg.symbol)
        if series is None or series.kind != OPTION:
            return NOT_A_SERIES.of(leg.symbol)
        root = root or series.root
        if settings.class_symbol(series.root) != settings.class_symbol(root):
            return MIXED_CLASSES.of(root, series.root)
        if series.symbol in seen:
            return REPEATED.of(series.symbol)
        if not 1 <= leg.ratio <= MAX_RATIO:
            return BAD_RATIO.of(leg.ratio, leg.symbol, MAX_RATIO)
        seen.add(series.symbol)
        factor = gcd(factor, leg.ratio)
    return NOT_REDUCED.of(factor) if factor > 1 else None


def lead_side(legs: list[Leg]) -> int:
    """The side of the leg that sorts first. It tells the two ways round of one strategy apart."""
    return min([(leg.symbol, leg.side) for leg in legs])[1]


def strategy_key(legs: list[Leg]) -> str:
    """The same however the legs are ordered or flipped."""
    lead = lead_side(legs)
    return " ".join(sorted([f"{leg.symbol}:{lead * leg.side * leg.ratio}" for leg in legs]))
