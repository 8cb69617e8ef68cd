"""What a strategy's legs alone say of its value to a buyer (Cboe Rule 5.34(b)(1))."""

from typing import Final

from lasalle.engine.terms.instruments import Instrument, Leg

DEBIT: Final = 1
CREDIT: Final = -1
UNKNOWN: Final = 0


class _Holding:
    """A leg: `size` is its ratio, negative if it is sold."""

    def __init__(self, leg: Leg, series: Instrument) -> None:
        self.size = leg.side * leg.ratio
        self.is_put = series.is_put
        self.expiry = series.expiry
        self.strike = series.strike


class Shape:
    """`kind` is a sign, so a seller's is the opposite. `most` is its greatest value, or 0 if it has none."""

    def __init__(self, legs: list[Leg], series: list[Instrument]) -> None:
        held = sorted([_Holding(leg, series[at]) for at, leg in enumerate(legs)], key=_rank)
        self.name = ""
        self.most = 0
        self.kind: int = UNKNOWN
        if _is_vertical(held):
            self.name = "vertical"
            self.most = held[1].strike - held[0].strike
        elif _is_box(held):
            self.name = "box"
            self.most = held[1].strike - held[0].strike
        elif _is_butterfly(held):
            self.name = "butterfly"
            low, middle, high = held
            lean = 2 * middle.strike - low.strike - high.strike
            self.most = 0 if lean else middle.strike - low.strike
            if lean <= 0 if middle.is_put else lean >= 0:
                self.kind = low.size
        self.kind = self.kind or _kind_of_parts(held)


def _rank(holding: _Holding) -> tuple[bool, int, int]:
    return holding.is_put, holding.expiry, holding.strike


def _differ_only_in_strike(held: list[_Holding]) -> bool:
    kinds = {(each.is_put, each.expiry) for each in held}
    return len(kinds) == 1 and len({each.strike for each in held}) == len(held)


def _is_vertical(held: list[_Holding]) -> bool:
    return [each.size for each in held] in ([1, -1], [-1, 1]) and _differ_only_in_strike(held)


def _is_butterfly(held: list[_Holding]) -> bool:
    return [each.size for each in held] in ([1, -2, 1], [-1, 2, -1]) and _differ_only_in_strike(held)


def _is_box(held: list[_Holding]) -> bool:
    calls = [each for each in held if not each.is_put]
    puts = [each for each in held if each.is_put]
    offset = [(each.expiry, each.strike, -each.size) for each in puts]
    return _is_vertical(calls) and [(each.expiry, each.strike, each.size) for each in calls] == offset


def _kind_of_parts(held: list[_Holding]) -> int:
    """Pair off opposite legs within an expiry, then within a strike. It uses up the holdings."""
    kinds: set[int] = set()
    for by_expiry in (True, False):
        for at, low in enumerate(held):
            for high in held[at + 1 :]:
                same_expiry = low.expiry == high.expiry
                pairs = same_expiry == by_expiry and (low.strike == high.strike) != by_expiry
                if pairs and low.is_put == high.is_put and low.size * high.size < 0:
                    # The dearer is the lower call, the higher put, or the later expiry.
                    dearer = low if same_expiry and not low.is_put else high
                    kinds.add(DEBIT if dearer.size > 0 else CREDIT)
                    size = min(abs(low.size), abs(high.size)) * (1 if low.size > 0 else -1)
                    low.size -= size
                    high.size += size
    kinds.update([DEBIT if each.size > 0 else CREDIT for each in held if each.size])
    return kinds.pop() if len(kinds) == 1 else UNKNOWN
