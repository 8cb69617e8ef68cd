"""Splitting a net price into whole-penny leg prices that add up to it exactly.

With ratios above one this is a bounded knapsack. The search takes the largest ratio first, starts each
leg at its fair share of what is still to be made up, and works outward.
"""

from math import gcd
from typing import Final

# Real strategies need a handful of tries. The bound keeps a contrived one from holding up the exchange.
MAX_TRIES: Final = 5_000


class Span:
    """One term of the sum: `ratio` times a whole number from `low` to `high`, best near `fair`."""

    def __init__(self, ratio: int, low: int, high: int, fair: int) -> None:
        self.ratio = ratio
        self.low = low
        self.high = high
        self.fair = max(low, min(high, fair))
        self.barred: list[int] = []  # numbers in that range which it may not be


def split(spans: list[Span], net: int) -> list[int] | None:
    """A number for each span, or None if there are none."""
    if any(span.low > span.high for span in spans):
        return None
    places = [place for _, place in sorted([(-spans[index].ratio, index) for index in range(len(spans))])]
    search = _Search([spans[place] for place in places])
    if not search.solve(0, net):
        return None
    return [number for _, number in sorted(zip(places, search.chosen, strict=True))]


class _Search:
    def __init__(self, spans: list[Span]) -> None:
        self.spans = spans
        self.chosen = [0] * len(spans)
        self.tries = 0
        self.dead_ends: set[tuple[int, int]] = set()
        # What the spans from each place on can add up to.
        self.least = [0]
        self.most = [0]
        self.fair = [0]
        self.step = [0]
        for span in spans[::-1]:
            self.least.insert(0, self.least[0] + span.ratio * span.low)
            self.most.insert(0, self.most[0] + span.ratio * span.high)
            self.fair.insert(0, self.fair[0] + span.ratio * span.fair)
            self.step.insert(0, gcd(self.step[0], span.ratio if span.low < span.high else 0))

    def solve(self, place: int, net: int) -> bool:
        if not self.least[place] <= net <= self.most[place] or (place, net) in self.dead_ends:
            return False
        if place == len(self.spans):
            return True
        if self.step[place] and (net - self.least[place]) % self.step[place]:
            return False
        span = self.spans[place]
        low = max(span.low, -((self.most[place + 1] - net) // span.ratio))
        high = min(span.high, (net - self.least[place + 1]) // span.ratio)
        start = max(low, min(high, self._fair_share(place, net)))
        distance = 0
        while (start + distance <= high or start - distance >= low) and self.tries < MAX_TRIES:
            for number in [start + distance, start - distance] if distance else [start]:
                self.tries += 1
                allowed = low <= number <= high and number not in span.barred
                if allowed and self.solve(place + 1, net - span.ratio * number):
                    self.chosen[place] = number
                    return True
            distance += 1
        self.dead_ends.add((place, net))
        return False

    def _fair_share(self, place: int, net: int) -> int:
        """Each span gives way in proportion to the room that it has."""
        span = self.spans[place]
        gap = net - self.fair[place]
        if gap > 0:
            return span.fair + gap * (span.high - span.fair) // (self.most[place] - self.fair[place])
        if gap < 0:
            return span.fair - gap * (span.fair - span.low) // (self.least[place] - self.fair[place])
        return span.fair
