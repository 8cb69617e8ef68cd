"""A wrong setting is reported with its file, line, key, cause and what to write."""

import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lasalle.gateway.settings import Configuration, SettingsError, parse
from lasalle.gateway.settings.locations import DEFAULT_EXCHANGE
from lasalle.gateway.settings.problems import validate

CLASS = '[[class]]\nsymbol = "XYZ"\n'
PORT = '[[port]]\ncomp_id = "A"\n'
RISK = '[[risk]]\nefid = "A"\nlimit = 10\n'


def problems(text):
    with pytest.raises(SettingsError) as refused:
        parse(text, "x.toml")
    return refused.value.problems


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (CLASS + "quote_protection.timer_us = 5001", "3: class[1].quote_protection.timer_us", "1 to 5000"),
        (CLASS + "quote_protection = { timer_us = 0 }", "3: class[1].quote_protection.timer_us", "5.32(h)"),
        (CLASS + "drill_through = { period_ms = 3001 }", "3: class[1].drill_through.period_ms", "1 to 3000"),
        (CLASS + "drill_through = { period_ms = true }", "3: class[1].drill_through.period_ms", "a number"),
        (CLASS + "[class.drill_through]\nperiod = 1", "4: class[1].drill_through.period", '"period_ms"?'),
        (CLASS + 'drill_through.buffer = "0"', "3: class[1].drill_through.buffer", "above zero"),
        (CLASS + 'drill_through.buffer = "0.00001"', "3: class[1].drill_through.buffer", "4 decimal places"),
        (CLASS + "drill_through.buffer = { 5.00 = 0.1 }", "3: class[1].drill_through.buffer", "in quotes"),
        (CLASS + "drill_thru = true", "3: class[1].drill_thru", '"drill_through"?'),
        (CLASS + 'fat_finger = "on"', "3: class[1].fat_finger", "false, true or a { table }"),
        (CLASS + 'market_width = { min = "11" }', "3: class[1].market_width", "11.00 is above max 10.00"),
        (CLASS + 'no_bid.max_offer = "0,50"', "3: class[1].no_bid.max_offer", "no unit or comma"),
        (CLASS + 'no_bid.max_offer = "-1"', "3: class[1].no_bid.max_offer", "at least 0"),
        (CLASS + 'profile = "c2"', "3: class[1].profile", "byx, bzx, c1"),
        (CLASS + 'allocation = "prorata"', "3: class[1].allocation", '"pro-rata"?'),
        (CLASS + "periodic_auction = true", "3: class[1].periodic_auction", "byx"),
        (CLASS + 'profile = "byx"\naim = true', "4: class[1].aim", "for options"),
        (CLASS + "complex_orders = false\ncoa = true", "4: class[1].coa", "complex_orders = true"),
        (CLASS + "drill_through = false\nwide_market = true", "4: class[1].wide_market", "drill_through"),
        (CLASS + "opening = false\nforced_opening = true", "4: class[1].forced_opening", "opening = false"),
        (CLASS + 'series_file = "gone.csv"', "3: class[1].series_file", "no file gone.csv"),
        (CLASS + CLASS, "4: class[2].symbol", "class[1]"),
        ('[[class]]\nsymbol = "BRK.B"', "2: class[1].symbol", "byx"),
        ('[[class]]\nprofile = "c1"', "1: class[1].symbol", "required"),
        ('[class]\nsymbol = "XYZ"', "1: class", "[[double brackets]]"),
        ('[[ports_]]\ncomp_id = "A"', "1: ports_", '"port"?'),
        (PORT + PORT, "4: port[2].comp_id", "port[1]"),
        (PORT + 'match_prevention = "X"', "3: port[1].match_prevention", '"NF"'),
        (PORT + "max_order_size = 1000000", "3: port[1].max_order_size", "at most 999999"),
        ('[[port]]\ncomp_id = "A\\u0001"', "2: port[1].comp_id", "printable ASCII"),
        ("[exchange]\naccept_unlisted = false", "2: exchange.accept_unlisted", "[[port]]"),
        ("[exchange]\ncomp_ids = [1]", "2: exchange.comp_ids[1]", "in quotes"),
        (RISK + 'measure = "volume"\ncontra_percent.C = 101', "5: risk[1].contra_percent.C", "at most 100"),
        (RISK + 'measure = "volume"\ncontra_percent.Z = 1', "5: risk[1].contra_percent.Z", "C, F, M"),
        (
            RISK + 'measure = "notional"\ncontra_percent.C = 20',
            "5: risk[1].contra_percent",
            "volume and count",
        ),
        (RISK + 'measure = "trips"\ncount_auctions = false', "5: risk[1].count_auctions", "volume and count"),
        (RISK + 'measure = "count"\nclass = "X, Y"', "5: risk[1].class", "one symbol"),
        (RISK.replace("A", "a") + 'measure = "count"\n' + PORT, "2: risk[1].efid", 'mean "A"?'),
        (RISK.replace("A", "*") + 'measure = "count"', "2: risk[1].efid", "use a group"),
        (RISK + 'measure = "count"\ngroup = "G"', "1: risk[1]", "either efid or group"),
        (RISK + 'measure = "count"\nclass = "XZY"\n' + CLASS, "5: risk[1].class", '"XYZ"?'),
        ('[[risk]]\nefid = "A"\nmeasure = "volume"\nlimit = 1.5', "4: risk[1].limit", "steps of 1"),
        ('[[risk]]\nefid = "A"\nmeasure = "volume"\nlimit = 0', "4: risk[1].limit", "above 0"),
        (
            '[[risk]]\ngroup = "DSK"\nmeasure = "count"\nlimit = 1\n'
            '[[efid_group]]\nname = "DESK"\nefids = ["A"]',
            "2: risk[1].group",
            '"DESK"?',
        ),
        ('[schedule]\ntimezone = "America/NewYork"', "2: schedule.timezone", '"America/New_York"?'),
        ('[schedule]\nclose = "4:00"', "2: schedule.close", "not after the open"),
        ('[schedule]\nopen = "9.30"', "2: schedule.open", '"09:30"'),
        ("[exchange]\naccept_unlisted = True", "2: not valid TOML", "lower case"),
        ("[[class]]\nsymbol = XYZ\n", "2: not valid TOML", '"quotes"'),
        ("[[class]]\nsymbol = \u201cXYZ\u201d\n", "2: not valid TOML", "straight quotes"),
    ],
)
def test_refusal(text, place, words):
    (problem,) = problems(text)
    assert problem.startswith(f"x.toml:{place}: ")
    assert words in problem


def test_every_problem_is_reported_at_once():
    assert len(problems(PORT + 'role = "x"\n' + CLASS + 'ticks = "y"\naim = 3')) == 3


@pytest.mark.parametrize(
    "line", ["password = 987654", 'pasword = "987654"', 'password = "987654', 'password = "987654\\u0001"']
)
def test_a_password_is_never_shown(line):
    assert "987654" not in "".join(problems(PORT + line))


def places(value):
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(inner, dict | list):
            yield from places(inner)


SCALARS = st.booleans() | st.integers() | st.floats() | st.dates() | st.text(max_size=6)
VALUES = SCALARS | st.lists(SCALARS, max_size=2) | st.dictionaries(st.text(max_size=3), SCALARS, max_size=2)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.randoms(use_true_random=False), VALUES)
def test_any_value_anywhere_is_taken_or_refused_but_never_crashes(random, value):
    tables = tomllib.loads(DEFAULT_EXCHANGE.read_text())
    holder, key = random.choice(list(places(tables)))
    holder[key] = value
    try:
        outcome = validate(Configuration, tables, "x.toml").engine_settings()
    except SettingsError as refused:
        outcome = refused.problems
        assert all(problem.startswith("x.toml: ") for problem in outcome)
    assert outcome
