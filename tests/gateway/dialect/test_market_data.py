"""Snapshots, increments, trades and trading status."""

import random

import pytest

from lasalle.engine.commands import Reset
from lasalle.engine.terms.prices import BUY, SELL
from lasalle.gateway.dialect.subscriptions import MAX_SUBSCRIPTIONS
from lasalle.gateway.fix.standard import FIX42, FIX44
from tests.gateway.dialect.floor import CALL, MS, PARTS, Floor, each, fields

ACME = "55=ACME"


def request(instrument=PARTS, action=1, depth=0, update=1, types="012", name="M"):
    entry_types = f"267={len(types)}" + "".join(f"|269={entry_type}" for entry_type in types)
    return f"262={name}|263={action}|264={depth}|265={update}|{entry_types}|146=1|{instrument}"


def entries(message):
    return each(message.group(268), 279, 269, 270, 271)


@pytest.fixture
def floor():
    return Floor()


def test_a_snapshot_shows_only_what_is_displayed_and_starts_nothing(floor):
    trader, watcher = floor.connect("A"), floor.connect("W")
    trader.buy("A", 500, "10", "|111=100", ACME)
    trader.buy("B", 200, "10", "", ACME)
    trader.buy("C", 200, "10.01", "|9479=I", ACME)
    trader.sell("D", 100, "10.05", "", ACME)
    [snapshot] = watcher.send("V", request(ACME, action=0))
    assert fields(snapshot, 35, 262, 55) == "35=W|262=M|55=ACME"
    assert entries(snapshot) == ["269=0|270=10.00|271=300", "269=1|270=10.05|271=100"]
    trader.buy("E", 100, "9", "", ACME)
    assert watcher.read() == []


def test_increments_and_trades_until_unsubscribed(floor):
    trader, watcher = floor.connect("A"), floor.connect("W")
    assert [entries(snapshot) for snapshot in watcher.send("V", request())] == [[]]
    trader.buy("A", 10, "1")
    trader.sell("B", 4, "1")
    trader.send("F", "11=C|41=A")
    assert [entries(update) for update in watcher.read()] == [
        ["279=0|269=0|270=1.00|271=10"],
        ["279=0|269=2|270=1.00|271=4", "279=1|269=0|270=1.00|271=6"],
        ["279=2|269=0|270=1.00"],
    ]
    assert watcher.send("V", "262=M|263=2") == []
    trader.buy("D", 10, "1")
    assert watcher.read() == []


def test_hidden_interest_sends_nothing(floor):
    watcher = floor.connect("W")
    watcher.send("V", request(ACME))
    floor.connect("A").buy("A", 200, "10", "|9479=I", ACME)
    assert watcher.read() == []


def test_a_full_refresh_subscriber_gets_snapshots_of_what_it_asked_for(floor):
    trader, watcher = floor.connect("A"), floor.connect("W")
    watcher.send("V", request(update=0, types="1"))
    trader.buy("A", 10, "1")
    trader.sell("B", 5, "1.10")
    assert [(update.msg_type, entries(update)) for update in watcher.read()] == [
        ("W", ["269=1|270=1.10|271=5"])
    ]


@pytest.mark.parametrize("depth", [0, 1, 3])
@pytest.mark.parametrize(("symbol", "middle"), [(CALL, 100), ("ACME", 1000)])
def test_a_client_that_applies_the_increments_holds_the_displayed_book(floor, symbol, middle, depth):
    trader, watcher = floor.connect("A"), floor.connect("W")
    watcher.send("V", request(f"55={symbol}", depth=depth))
    dice = random.Random(depth)
    held = {"0": {}, "1": {}}
    for step in range(120):
        price, size = (middle + dice.randint(-4, 4)) / 100, dice.randint(1, 5) * 100
        earlier = dice.randrange(step + 1)
        roll = dice.random()
        if roll < 0.6:
            terms = dice.choice(["", "", "|111=100", "|59=3", "|9303=P", "|9479=I"])
            dice.choice([trader.buy, trader.sell])(step, size, price, terms, f"55={symbol}")
        elif roll < 0.75:
            trader.send("G", f"11={step}|41={earlier}|38={size}|44={price}")
        elif roll < 0.9:
            trader.send("F", f"11={step}|41={earlier}")
        elif roll < 0.95:
            floor.away(symbol, (middle - dice.randint(1, 5)) * 100, (middle + dice.randint(1, 5)) * 100)
        else:
            floor.advance(1000 * MS)
        if step == 90:
            floor.run(Reset())
        for entry in [entry for update in watcher.read() for entry in update.group(268)]:
            if entry.text(269) in held:
                levels, level = held[entry.text(269)], entry.price(270)
                assert (level in levels) == (entry.text(279) != "0")
                levels[level] = entry.quantity(271)
                if entry.text(279) == "2":
                    del levels[level]
        market = floor.exchange.preview(symbol)
        assert held == {"0": dict(market.depth(BUY, depth)), "1": dict(market.depth(SELL, depth))}


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize(("version", "queuing"), [(FIX42, 4), (FIX44, 21)])
def test_trading_status(version, queuing, listed):
    floor = Floor(version=version)
    watcher = floor.connect("W")
    if listed:
        floor.connect("A").buy("A", 1, "1")
        floor.away(CALL, 10_000, 11_000)
    watcher.send("V", request())
    for phase, status in [("halted", 2), ("queuing", queuing), ("open", 17), ("closed", 18)]:
        floor.phase("XYZ", phase)
        statuses = [message for message in watcher.read() if message.text(326) not in ("", "5")]
        assert each(statuses, 35, 324, 55, 326) == [f"35=f|324=M|55=XYZ|326={status}"]
    assert each(watcher.send("V", request(name="N")), 35, 326) == ["35=W", "35=f|326=18"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (request(name="M"), "1"),
        (request("55=NONE|167=OPT", name="N"), "0"),
        (request("55=XYZ200117C00100000", name="N"), "0"),
        (request(depth=-1, name="N"), "5"),
        (request(name="N") + "|266=N", "7"),
        (request(types="7", name="N"), "8"),
        ("262=N|263=2", ""),
    ],
)
def test_refusals(floor, text, reason):
    watcher = floor.connect("W")
    watcher.send("V", request())
    [refusal] = watcher.send("V", text)
    assert (refusal.msg_type, refusal.text(281), refusal.has(58)) == ("Y", reason, True)


def test_subscriptions_are_bounded():
    watcher = Floor(f"[limits]\ngroup_entries = {MAX_SUBSCRIPTIONS}").connect("W")
    watcher.send("V", request())
    many = f"262=N|263=1|146={MAX_SUBSCRIPTIONS}" + f"|{ACME}" * MAX_SUBSCRIPTIONS
    assert each(watcher.send("V", many), 35, 281) == ["35=Y|281=2"]


def test_subscriptions_end_with_the_connection(floor):
    watcher = floor.connect("W")
    watcher.send("V", request())
    floor.router.logged_off(watcher.port)
    floor.connect("A").buy("A", 1, "1")
    assert watcher.read() == []
    assert each(watcher.send("V", request()), 35) == ["35=W"]
