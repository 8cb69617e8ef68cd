"""The counters against a naive recount of the fills that clients were sent."""

import random
from collections import namedtuple
from fractions import Fraction
from itertools import product
from math import floor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lasalle.engine.risk.tally import Tally
from tests.engine.risk.floor import CALL, CONFIG, ELSEWHERE, PUT, connect, limit

ROOTS = {CALL: "XYZ", PUT: "XYZ", ELSEWHERE: "ABC"}
OWNERS = [{"efid": "MM", "class": "*"}, {"efid": "PEER", "class": "XYZ"}, {"efid": "MM"}, {"group": "DESK"}]
TYPICAL = {"volume": 40, "notional": 40, "count": 12, "percentage": 300, "trips": 3}

Scope = namedtuple("Scope", "efid group root")
Fill = namedtuple("Fill", "ms efid root size price entered contra")


def draw_limits(draw):
    limits = []
    for owner, measure, interval_ms in product(OWNERS, TYPICAL, (draw.choice([200, 500]), None)):
        size = draw.randint(TYPICAL[measure], 4 * TYPICAL[measure]) // (2 if interval_ms else 1)
        weights = {"C": draw.randint(0, 100), "M": "33.33"} if measure in ("volume", "count") else {}
        limits.append(limit(owner, measure, size, interval_ms=interval_ms, contra_percent=weights))
    return limits


def scopes_of(rule):
    roots = ["ABC", "XYZ"] if rule.get("class") == "*" else [rule.get("class")]
    return [Scope(rule.get("efid"), rule.get("group"), root) for root in roots]


def within(inner, outer):
    return (outer.group or inner.efid == outer.efid) and outer.root in (None, inner.root)


class Recount:
    """Keeps every fill and trip, and adds them up from the start each time it is asked."""

    def __init__(self, limits):
        self.counters = [(rule, scope) for rule in limits for scope in scopes_of(rule)]
        self.ms = 0
        self.log = []  # fills, and (ms, scope) for each trip
        self.starts = [0] * len(self.counters)
        self.tripped = set()

    def count(self, index):
        rule, scope = self.counters[index]
        total = Fraction(0)
        for item in self.log[self.starts[index] :]:
            if rule["interval_ms"] and self.ms - item[0] >= rule["interval_ms"]:
                continue
            if not isinstance(item, Fill):
                total += rule["measure"] == "trips" and bool(within(item[1], scope))
            elif within(item, scope):
                weight = Fraction(rule["contra_percent"].get(item.contra, 100)) / 100
                total += {
                    "volume": item.size * weight,
                    "notional": item.size * item.price,
                    "count": weight,
                    "percentage": Fraction(100 * item.size, item.entered),
                    "trips": 0,
                }[rule["measure"]]
        return total

    def trip(self):
        for counts_trips in (False, True):
            for index, (rule, scope) in enumerate(self.counters):
                due = (rule["measure"] == "trips") == counts_trips and index not in self.tripped
                if due and self.count(index) >= rule["limit"]:
                    self.tripped.add(index)
                    self.log += [] if counts_trips else [(self.ms, scope)]

    def locked(self):
        return {self.counters[index][1] for index in self.tripped}

    def reset(self, scope):
        for index, (rule, own) in enumerate(self.counters):
            everywhere = scope.efid and not scope.root and own.efid == scope.efid
            builds_up = own.root and rule["measure"] == "trips" and index not in self.tripped
            if everywhere or (own == scope and not builds_up):
                self.starts[index] = len(self.log)
                self.tripped.discard(index)

    def nonzero(self):
        counts = {
            (scope, rule["measure"], rule["interval_ms"]): Fraction(floor(self.count(index) * 10_000), 10_000)
            for index, (rule, scope) in enumerate(self.counters)
        }
        return {key: count for key, count in counts.items() if count}


def scope_of(row):
    return Scope(row["efid"], row["group"], row["class"])


@pytest.mark.exchange(CONFIG, journal=True)
@pytest.mark.parametrize("seed", [1, 2])
async def test_counts_and_trips_agree_with_a_recount(exchange, seed):
    draw = random.Random(seed)
    limits = draw_limits(draw)
    await exchange.set_risk(*limits)
    *makers, taker = await connect(exchange, "MM", "MM-2", "PEER", "TAKER")
    efids = dict(zip(makers, ["MM", "MM", "PEER"], strict=True))
    recount, ever_locked = Recount(limits), set()
    entered = {}  # the sizes of open orders, by EFID, series and side
    for step in range(70):
        symbol, capacity = draw.choice(list(ROOTS)), draw.choice("CFM")
        rests, takes, price = draw.choice([("buy", "sell", "0.97"), ("sell", "buy", "1.03")])
        for maker in draw.sample(makers, 2):
            await maker.order(rests, draw.randint(1, 14), symbol, price)
        await taker.order(takes, draw.randint(1, 15), symbol, price, tif="ioc", capacity=capacity)
        reports = [(report, efids[maker]) for maker in makers for report in await maker.read()]
        for report, efid in sorted(reports, key=lambda each: int(each[0][17][1:], 36)):
            outstanding = entered.setdefault((efid, report[55], report[54]), {})
            outstanding[report[37]] = int(report[38])
            if report[150] in ("1", "2"):
                terms = int(report[32]), Fraction(report[31]), sum(outstanding.values()), capacity
                recount.log.append(Fill(recount.ms, efid, ROOTS[symbol], *terms))
            if report[151] == "0":
                del outstanding[report[37]]
        recount.trip()
        wait_ms = draw.choice([0, 0, 50, 100, 150])
        await exchange.advance(ms=wait_ms)
        recount.ms += wait_ms
        if step % 30 == 29:
            await exchange.restart()

        state = await exchange.http("GET", "/risk")
        counts = {
            (scope_of(row), row["measure"], row["interval_ms"]): row["used"] for row in state["counters"]
        }
        assert {key: Fraction(count) for key, count in counts.items() if count != "0"} == recount.nonzero()
        assert set(map(scope_of, state["lockouts"])) == recount.locked()
        ever_locked |= recount.locked()
        for scope in sorted(recount.locked(), key=str):
            if draw.random() < 0.7:
                await exchange.reset_risk(scope.efid, root=scope.root, group=scope.group)
                recount.reset(scope)
    assert len(ever_locked) >= 4


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 10**12), st.integers(1, 12) | st.integers(1, 999_999)), max_size=12))
def test_a_tally_is_the_exact_sum(terms):
    tally, exact = Tally(), Fraction(0)
    for amount, per in terms + [(-amount, per) for amount, per in terms]:
        tally.add(amount, per)
        exact += Fraction(amount, per)
        whole = floor(exact)
        assert (tally.floor(), tally.reaches(whole), tally.reaches(whole + 1)) == (whole, True, False)


def test_a_tally_a_trillionth_short_has_not_reached():
    tally = Tally()
    tally.add(1, 999_999)
    tally.add(999_997, 999_998)  # short of 1 by 1/999,998 less 1/999,999
    assert not tally.reaches(1)
    tally.add(1, 999_998 * 999_999)
    assert tally.reaches(1)
