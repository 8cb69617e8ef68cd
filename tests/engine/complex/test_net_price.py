from itertools import product
from random import Random

from lasalle.engine.complex.net_price import Span, split


def sums(spans):
    ranges = [range(span.low, span.high + 1) for span in spans]
    return {sum(span.ratio * n for span, n in zip(spans, each, strict=True)) for each in product(*ranges)}


def test_a_split_is_found_exactly_when_brute_force_finds_one():
    random = Random(1)
    for _ in range(150):
        lows = [random.randint(-30, 30) for _ in range(random.randint(2, 4))]
        spans = [Span(random.randint(1, 9), low, low + random.randint(0, 4), low + 1) for low in lows]
        possible = sums(spans)
        for net in range(min(possible) - 1, max(possible) + 2):
            numbers = split(spans, net)
            assert (numbers is not None) == (net in possible)
            if numbers:
                assert sum(span.ratio * n for span, n in zip(spans, numbers, strict=True)) == net
                assert all(span.low <= n <= span.high for span, n in zip(spans, numbers, strict=True))


def test_sixteen_wide_legs_with_awkward_ratios_are_split():
    random = Random(2)
    for _ in range(50):
        spans = [Span(random.randint(1, 20), 1, random.choice([2, 50, 10**8]), 1) for _ in range(16)]
        net = sum(span.ratio * random.randint(1, min(span.high, 500)) for span in spans)
        numbers = split(spans, net)
        assert sum(span.ratio * n for span, n in zip(spans, numbers, strict=True)) == net


def test_legs_give_way_in_proportion_to_their_room():
    assert split([Span(1, 200, 210, 205), Span(1, -130, -100, -115)], 98) == [207, -109]
