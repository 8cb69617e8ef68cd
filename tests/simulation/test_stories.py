"""The referee on a few drawn stories, on stories that once went wrong, and on an exchange that cheats."""

import ast
import sys
from pathlib import Path

import pytest

from lasalle.gateway.testing.scenarios import reading, running
from tests import referee
from tests.simulation.stories import scenario
from tests.simulation.stories.setting import CALL, FAR_CALL, THEMES, Setting
from tests.simulation.stories.stage import Stage
from tests.simulation.stories.steps import Advance, Away, Cancel, Cross, Order, Phase, Quote, Roll
from tests.simulation.stories.telling import Fouled, retell, shrink, tell
from tests.simulation.wire import price_of


@pytest.mark.parametrize("theme", THEMES)
def test_drawn_stories_have_no_foul(theme):
    for seed in range(2):
        try:
            seen, _ = tell(seed, 250, theme)
        except Fouled as fouled:
            pytest.fail(scenario.write(*shrink(fouled)))
        assert seen["stories"] > 5


def test_the_referee_imports_only_itself_and_the_standard_library():
    imported = set()
    for path in Path(next(iter(referee.__path__))).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported |= (
                    {node.module} if isinstance(node, ast.ImportFrom) else {each.name for each in node.names}
                )
    foreign = {name for name in imported if not name.startswith("tests.referee")}
    assert foreign <= sys.stdlib_module_names - {"importlib"}


def options(profile, risk=(), **keys):
    symbols = {"CALL": "XYZ" + CALL}
    if keys.pop("spread", False):
        symbols |= {"FAR": "XYZ" + FAR_CALL, "SPREAD": {"CALL": 1, "FAR": -1}}
    return Setting({"symbol": "XYZ", "profile": profile, **keys}, symbols, risk)


def order(name, words, **terms):
    """`order("a", "FIRM buys 5 CALL at 1.00")`, which is book only."""
    by, verb, size, symbol, _, price = words.split()
    terms = {"routing": "B" if symbol == "ACME" else "BL"} | terms
    return Order(by, name, 1 if verb == "buys" else -1, int(size), symbol, level(1, price)[1], terms)


def level(size, price):
    return size, None if price == "market" else price_of(price)


def away(symbol, bid, ask):
    return Away(symbol, bid and level(100, bid), ask and level(100, ask))


TIMED = options("c1", quote_protection={"timer_us": 750})
EQUITY = Setting({"symbol": "ACME", "profile": "byx"}, {"ACME": "ACME"})
WIDE = away("ACME", "20.00", "20.10")

WHERE_RULES_MEET = {
    "an order that is not shown steps the drill-through price for nobody else": (
        options("bzx"),
        order("a", "MM1 buys 1 CALL at 2.00"),
        order("b", "MM1 buys 10 CALL at 0.05"),
        order("c", "MM1 sells 1 CALL at 2.10"),
        order("d", "FIRM sells 500 CALL at market", all_or_none=True),
        Advance(20_000_000),
        order("e", "RETAIL sells 11 CALL at market", tif="ioc"),
    ),
    "an opening's leftovers are judged by the whole book": (
        options("bzx"),
        order("a", "MM1 buys 1 CALL at 3.00"),
        order("b", "FIRM sells 5 CALL at market", tif="gtc"),
        order("c", "MM1 sells 5 CALL at 3.10", tif="gtc"),
        Roll(),
    ),
    "an opening with no composite market has a collar": (
        options("c1"),
        order("a", "FIRM buys 5 CALL at 1.95"),
        order("b", "FIRM sells 9 CALL at 2.00"),
        order("c", "FIRM sells 1 CALL at 90.00"),
        Phase("halted", "XYZ"),
        order("d", "RETAIL buys 10 CALL at market"),
        Phase("open", "XYZ"),
    ),
    "an aggressor is released whatever the away market did": (
        TIMED,
        Quote("MM1", "a", "CALL", level(10, "4.00"), level(10, "4.20")),
        order("b", "RIVAL buys 5 CALL at 4.22"),
        away("CALL", None, "4.19"),
        away("CALL", None, "4.30"),
        Advance(750),
    ),
    "working an order again starts no timer": (
        TIMED,
        Quote("MM1", "a", "CALL", None, level(12, "4.20")),
        order("b", "RIVAL buys 100 CALL at 4.20", all_or_none=True),
        Advance(8249),
        order("c", "RIVAL buys 5 CALL at 4.20"),
        Advance(1),
    ),
    "a stop price betters an all-or-none complex order": (
        options("c1", spread=True),
        Quote("MM1", "a", "CALL", level(10, "5.00"), level(10, "5.20")),
        Quote("MM1", "b", "FAR", level(10, "3.00"), level(10, "3.10")),
        order("c", "RETAIL buys 60 SPREAD at 2.10", all_or_none=True),
        Cross("FIRM", "d", 1, 60, "SPREAD", price_of("2.00")),
    ),
    "a percentage is of all that is outstanding": (
        options("c1", [{"efid": "FIRM", "measure": "percentage", "limit": 100}]),
        order("a", "FIRM sells 1 CALL at 1.00"),
        order("b", "FIRM sells 99 CALL at 1.01"),
        order("c", "RETAIL buys 1 CALL at 1.00"),
    ),
    "the newer order is the one entered later": (
        EQUITY,
        WIDE,
        order("a", "FIRM buys 900 ACME at 20.06", periodic="eligible", min_size=600, prevent="NM"),
        order("b", "MM1 sells 100 ACME at 20.05"),
        order("c", "FIRM sells 100 ACME at 20.06", prevent="NM"),
    ),
    "a minimum does not skip match prevention": (
        EQUITY,
        WIDE,
        order("a", "FIRM buys 500 ACME at 20.05", prevent="BM"),
        order("b", "FIRM sells 500 ACME at 20.05", hidden=True, min_size=500, prevent="BM"),
    ),
    "own auction orders match outside the collar": (
        EQUITY,
        WIDE,
        order("a", "FIRM buys 300 ACME at 20.15", periodic="only", prevent="NM"),
        order("b", "MM1 sells 100 ACME at 20.05", periodic="only"),
        order("c", "FIRM sells 200 ACME at 20.11", periodic="only", prevent="NM"),
        away("ACME", "20.05", "20.15"),
        Advance(100_000),
    ),
    "a post-only peg follows the NBBO": (
        EQUITY,
        WIDE,
        order("a", "MM1 sells 100 ACME at 20.05", hidden=True),
        order("b", "FIRM buys 100 ACME at market", peg="midpoint", routing="P"),
        Cancel("a"),
        away("ACME", "21.00", "21.10"),
        order("c", "MM1 sells 100 ACME at 21.05"),
    ),
    "a visible peg is shown": (
        EQUITY,
        WIDE,
        order("a", "FIRM buys 100 ACME at market", peg="primary", on_lock="v"),
    ),
}


@pytest.mark.parametrize("name", WHERE_RULES_MEET)
def test_where_rules_meet(name):
    setting, *story = WHERE_RULES_MEET[name]
    assert retell(setting, story) == (None, len(story))


@pytest.fixture
def a_buffer_too_wide(monkeypatch):
    """The referee is told of a smaller drill-through buffer than the exchange has."""
    begin = Stage.begin

    def misled(tables, instruments, now):
        classes = [table | {"drill_through": {"buffer": "0.01"}} for table in tables["class"]]
        return referee.Referee(tables | {"class": classes}, instruments, now)

    monkeypatch.setattr(Stage, "begin", lambda stage: begin(stage, misled))


@pytest.mark.usefixtures("a_buffer_too_wide")
async def test_a_foul_is_shrunk_to_a_scenario_that_plays(tmp_path):
    offer, buy = order("b", "MM1 sells 1 CALL at 1.00"), order("d", "FIRM buys 5 CALL at 1.20")
    noisy = [away("CALL", "0.50", None), offer, order("c", "RETAIL buys 1 CALL at 0.90"), Advance(5)]
    noisy.append(order("d", "FIRM buys 5 CALL at 1.20", tif="gtc"))
    setting = options("bzx", ticks="penny")
    setting, story = shrink(Fouled(retell(setting, noisy)[0], setting, noisy))
    assert (setting.extras(), story) == ([], [offer, buy])
    path = tmp_path / "foul.yaml"
    path.write_text(scenario.write(setting, story))
    assert path.read_text().startswith("# The referee says: 21.17(d)(1)")
    [played] = reading.read(path)
    assert (await running.run(played, running.Setting())).failure == ""


@pytest.mark.parametrize("theme", THEMES)
async def test_every_kind_of_step_plays_as_a_scenario(theme, tmp_path, monkeypatch):
    """Over real connections, the exchange sends each order the same reports."""
    monkeypatch.setattr("tests.simulation.stories.telling.STEPS_A_STORY", 40)
    _, stage = tell(1, 1, theme)
    path = tmp_path / "story.yaml"
    path.write_text(scenario.write(stage.setting, stage.story))
    [played] = reading.read(path)
    assert (await running.run(played, running.Setting())).failure == ""
