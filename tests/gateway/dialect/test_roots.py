"""Roots of one underlying are one class."""

import pytest

from lasalle.gateway.settings import SettingsError, parse
from lasalle.testing import accepted, cancelled, filled, option, rejected
from tests.gateway.dialect.talk import ask

MONTHLY, WEEKLY, OTHER = (option(root, "2030-01-18", "call", 100) for root in ("IDX", "IDXW", "ABC"))
SERIES = f"OSI Symbol,Underlying\n{MONTHLY},IDX\n{WEEKLY},IDX\n{OTHER},ABC\n"
PORTS = """
[[port]]
comp_id = "MM"
role = "bulk"
[[port]]
comp_id = "A"
cancel_on_disconnect = "none"
"""
ANY_ROOT = '[[class]]\nsymbol = "*"\n'
BY_KEY = '[[class]]\nsymbol = "IDX"\nticks = "standard"\nroots = ["idxw"]\n' + ANY_ROOT


def limit(name="IDX"):
    return f'[[risk]]\nefid = "A"\nclass = "{name}"\nmeasure = "volume"\nlimit = 10\n'


@pytest.fixture(params=["roots", "file", "template's file"])
def classes(request, tmp_path):
    (tmp_path / "series.csv").write_text(SERIES)
    file = f"series_file = '{tmp_path / 'series.csv'}'\n"
    named = '[[class]]\nsymbol = "IDX"\nticks = "standard"\n'
    return {"roots": BY_KEY, "file": named + file + ANY_ROOT, "template's file": named + ANY_ROOT + file}[
        request.param
    ]


async def trade(exchange, firm, size, symbol, side="sell"):
    other = await exchange.connect(f"B{size}{symbol}")
    order = await firm.order(side, size, symbol, "1.00")
    await other.order("buy" if side == "sell" else "sell", size, symbol, "1.00")
    await order.expect(filled(size, "1.00"))


@pytest.mark.parametrize(("side", "name"), [("buy", "IDX"), ("sell", "*"), ("sell", "IDXW")])
async def test_risk_counts_locks_out_and_resets_by_class(start_exchange, classes, side, name):
    exchange = await start_exchange(classes + PORTS + limit(name))
    firm = await exchange.connect("A")
    resting, elsewhere = await firm.buy(1, MONTHLY, "0.50"), await firm.buy(1, OTHER, "0.50")
    await trade(exchange, firm, 9, WEEKLY, side)
    await resting.expect()
    await trade(exchange, firm, 1, MONTHLY, side)
    await resting.expect(cancelled())
    await elsewhere.expect()
    await (await firm.buy(1, WEEKLY, "0.50")).expect(rejected(text="A in IDX is locked out"))
    await (await firm.buy(1, WEEKLY, "0.50", risk_reset="S")).expect(accepted())
    await (await firm.buy(1, MONTHLY, "0.50")).expect(accepted())


@pytest.mark.parametrize("name", ["IDX", "IDXW"])
async def test_settings_phases_cancels_and_strategies_go_by_class(start_exchange, classes, name):
    exchange = await start_exchange(classes + PORTS)
    firm, maker = await exchange.connect("A"), await exchange.connect("MM")
    await (await firm.buy(1, WEEKLY, "0.51")).expect(rejected(text="off tick"))

    await maker.mass_quote(dict.fromkeys((MONTHLY, WEEKLY, OTHER), ((1, "0.10"), None)))
    assert (await ask(maker, "Z", f"117=Z|298=3|295=1|55=[N/A]|311={name}"))[-1][7696] == "2"
    assert await exchange.bids(OTHER) == [(1, "0.10")]

    spread = await firm.buy(1, {MONTHLY: 1, WEEKLY: -1}, "0.05", routing="BL")
    await (await firm.buy(1, {WEEKLY: 1, OTHER: -1}, "0.05")).expect(rejected(text="do not share a class"))
    weekly, elsewhere = await firm.buy(1, WEEKLY, "0.50"), await firm.buy(1, OTHER, "0.50")
    await firm.mass_cancel("FML", root=name)
    await spread.expect(cancelled())
    await weekly.expect(cancelled())
    await elsewhere.expect()
    await (await firm.buy(1, MONTHLY, "0.50")).expect(rejected(text="locked out"))
    await exchange.reset_risk("A", root=name)
    await (await firm.buy(1, MONTHLY, "0.50")).expect(accepted())

    await exchange.phase(name, "closed")
    for symbol in (MONTHLY, WEEKLY):
        await (await firm.buy(1, symbol, "0.50")).expect(rejected(text="closed"))
    await (await firm.buy(1, OTHER, "0.50")).expect(accepted())


async def test_what_was_stored_by_root_is_carried_into_the_class(start_exchange):
    exchange = await start_exchange(ANY_ROOT + PORTS + limit("*"), journal=True)
    firm, locked = await exchange.connect("A"), await exchange.connect("LOCKED")
    await trade(exchange, firm, 4, MONTHLY)
    await trade(exchange, firm, 5, WEEKLY)
    await locked.mass_cancel("FML", root="IDXW")
    for _ in range(2):
        await exchange.restart(BY_KEY + PORTS + limit("*"))
    await (await locked.buy(1, MONTHLY, "0.50")).expect(rejected(text="locked out"))
    await trade(exchange, firm, 1, MONTHLY)
    await (await firm.buy(1, WEEKLY, "0.50")).expect(rejected(text="volume of 10"))


def test_a_root_with_a_table_of_its_own_keeps_its_settings(tmp_path):
    (tmp_path / "s.csv").write_text(SERIES)
    table = '[[class]]\nsymbol = "{}"\nticks = "{}"\nseries_file = "s.csv"\n'
    market = parse(table.format("IDX", "standard") + table.format("IDXW", "penny"), folder=tmp_path)
    settings = market.engine_settings()
    assert [(each.symbol, each.ticks) for each in settings.classes] == [
        ("IDX", "standard"),
        ("IDXW", "penny"),
    ]
    assert settings.class_symbol("IDXW") == "IDX"


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (BY_KEY + '[[class]]\nsymbol = "B"\nroots = ["IDXW"]', "IDXW belongs to the class IDX already"),
        (ANY_ROOT + 'roots = ["A"]', "a template has no roots"),
        ('[[class]]\nsymbol = "A"\nroots = ["TOOLONG"]', "1 to 6 letters"),
        ('[[class]]\nsymbol = "A"\nprofile = "byx"\nroots = ["B"]', "this is for options"),
        (ANY_ROOT + 'series_file = "s.csv"', "s.csv:5: Underlying: root IDXW is on IDX above, not ABC"),
    ],
)
def test_a_root_has_one_class(tmp_path, text, problem):
    (tmp_path / "s.csv").write_text(SERIES + "IDXW300118P00100000,ABC\n")
    with pytest.raises(SettingsError, match=problem):
        parse(text, folder=tmp_path).engine_settings()
