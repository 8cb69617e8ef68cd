"""The demo, stepped against a manual clock: a minute of its time takes a few seconds."""

import asyncio

import pytest
from prometheus_client.parser import text_string_to_metric_families

from lasalle.gateway.demo import session
from lasalle.gateway.demo.scenes import SCENES
from lasalle.gateway.demo.session import STEP_MS, STEPS_BETWEEN_SCENES, CannotJoin, Session, trade
from lasalle.testing import Exchange

ROUND = len(SCENES) * STEPS_BETWEEN_SCENES
PARAGRAPHS = [
    *(f"21.17({letter})" for letter in "abcde"),
    "5.32(h)",
    "5.34(c)(4)",
    "5.37(b)",
    "5.38(b)",
    "11.25(e)(1)",
]
AUCTIONS = {"AIM", "C-AIM", "SAM", "C-SAM", "SUM", "COA", "opening", "periodic"}


async def play(exchange, demo, steps):
    for _ in range(steps):
        await demo.step()
        await exchange.advance(ms=STEP_MS)


async def counts(exchange, metric):
    families = text_string_to_metric_families(await exchange.http("GET", "/metrics"))
    samples = (sample for family in families for sample in family.samples)
    return {"".join(s.labels.values()): s.value for s in samples if s.name == f"lasalle_{metric}_total"}


async def trades_beyond(exchange, count):
    async with asyncio.timeout(60):
        while (await counts(exchange, "trades"))[""] <= count:
            await asyncio.sleep(0.02)


async def test_every_rule_fires_and_every_auction_trades_within_a_minute(exchange):
    assert ROUND * STEP_MS <= 60_000
    await play(exchange, await Session.open(exchange, 0, set()), ROUND)

    cited = await counts(exchange, "rulings")
    assert [rule for rule in PARAGRAPHS if not any(each.startswith(rule) for each in cited)] == []
    ended = (await exchange.http("GET", "/auctions"))["ended"]
    assert {auction["auction"] for auction in ended if auction["size"]} == AUCTIONS
    assert await counts(exchange, "risk_trips") == {"": 1}
    assert (await exchange.http("GET", "/risk"))["lockouts"] == []
    assert await counts(exchange, "session_rejects") == {"": 0}


async def test_a_seed_decides_every_trade(start_exchange):
    tapes = []
    for seed in (7, 7, 8):
        exchange = await start_exchange(seed=seed)
        await play(exchange, await Session.open(exchange, seed, set()), 12)
        tapes.append(await exchange.http("GET", "/trades"))
    assert tapes[0] == tapes[1] != tapes[2]


async def test_a_visitor_finds_a_market_and_may_upset_it(exchange):
    demo = await Session.open(exchange, 0, set())
    visitor = await exchange.connect("VISITOR")
    for upset in (exchange.reset, exchange.roll_day):
        await upset()
        await play(exchange, demo, 5)
        order = await visitor.buy(1, "XYZ300118C00100000", "3.20", tif="ioc")
        assert [size for size, _ in await order.fills()] == [1]


@pytest.mark.exchange("""
    [[class]]
    symbol = "*"
    profile = "bzx"
    [[class]]
    symbol = "*"
    profile = "byx"
""")
async def test_it_needs_no_port_of_its_own(exchange):
    await play(exchange, await Session.open(exchange, 0, set()), 8)
    assert len(await exchange.bids("QPT300118C00050000")) == 8


@pytest.mark.exchange('[[class]]\nsymbol = "ACME"\nprofile = "byx"')
async def test_an_exchange_without_its_classes_is_named_as_the_cause(exchange):
    with pytest.raises(CannotJoin, match="no options class is configured for XYZ"):
        await trade(lambda: Exchange(exchange.host, exchange.fix_port, exchange.http_port), 0, "CBOE")


@pytest.mark.exchange(clock="real", start=None, journal=True)
async def test_the_traders_come_back_after_the_exchange_restarts(exchange, monkeypatch):
    monkeypatch.setattr(session, "REJOIN_S", 0.02)
    address = exchange.host, exchange.fix_port, exchange.http_port
    trading = asyncio.create_task(trade(lambda: Exchange(*address), 0, "CBOE"))
    try:
        await trades_beyond(exchange, 0)
        await exchange.restart()
        await trades_beyond(exchange, 0)  # The count began again with the process.
    finally:
        trading.cancel()
        await asyncio.wait([trading])
    assert trading.cancelled()
