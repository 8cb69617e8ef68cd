"""What `lasalle export` writes plays back with no differences."""

import asyncio
import os
import random

import pytest

from lasalle.testing import option
from tests.gateway.playback.playing import clean, lasalle, play

pytestmark = pytest.mark.exchange(journal=True)

CALL, HIGHER = (option("XYZ", "2030-01-18", "call", strike) for strike in (100, 105))
PRICE_TIME = option("BZX", "2030-01-18", "call", 100)


@pytest.fixture
def exported(exchange, tmp_path):
    def export(*ports):
        for port in ports:
            if not (tmp_path / port).exists():
                lasalle("export", exchange._embedded.options.data_dir, port, "--output", tmp_path / port)
        return [tmp_path / port for port in ports]

    return export


@pytest.mark.parametrize("seed", range(int(os.environ.get("LASALLE_TEST_SEEDS", 2))))
@pytest.mark.parametrize("symbol", ["IBM", PRICE_TIME, CALL])
async def test_seeded_flow_alone_and_together(exchange, exported, symbol, seed):
    dice = random.Random(seed)
    clients = [await exchange.connect("ONE"), await exchange.connect("TWO", fix="4.4", dialect="standard")]
    orders = []
    for _ in range(80):
        price, size, roll = f"{dice.randint(195, 205) / 100:.2f}", dice.randint(1, 30), dice.random()
        if roll < 0.65 or not orders:
            side, lasts = dice.choice(["buy", "sell"]), dice.choice(["day"] * 4 + ["ioc", "fok"])
            price = None if roll < 0.04 else price
            orders.append(await dice.choice(clients).order(side, size, symbol, price, tif=lasts))
        elif roll < 0.8:
            await dice.choice(orders[-10:]).cancel()
        elif roll < 0.95:
            await dice.choice(orders[-10:]).replace(size=size, price=price)
        else:
            await exchange.advance(ms=dice.randint(1, 1500))
    trades = await exchange.http("GET", "/trades?limit=1000")
    assert clean(*exported("ONE", "TWO"))[2:] == (len(trades), sum(trade["size"] for trade in trades))
    for port in ("ONE", "TWO"):
        assert play(*exported(port))["differences"] == []


async def test_a_drill_through_follows_the_exchanges_clock_and_our_configuration(
    exchange, exported, tmp_path
):
    buyer, seller = await exchange.connect("BUYER"), await exchange.connect("SELLER")
    for price in ("1.00", "1.15", "1.18"):
        await seller.sell(5, PRICE_TIME, price)
    order = await buyer.buy(20, PRICE_TIME, "1.45")
    await exchange.advance(2.5)
    assert await order.fills() == [(5, "1.00"), (5, "1.15"), (5, "1.18")]
    assert clean(*exported("BUYER")) == (1, 0, 3, 15)
    assert clean(*exported("SELLER", "BUYER")) == (4, 0, 3, 15)
    config = tmp_path / "narrow.toml"
    config.write_text('[[class]]\nsymbol = "BZX"\nprofile = "bzx"\ndrill_through.buffer = "0.02"\n')
    (difference,) = play(*exported("BUYER"), "--config", config)["differences"]
    assert difference["paragraph"].startswith("21.17(d)")


async def test_quotes_auctions_and_complex_orders(exchange, exported):
    maker, broker = await exchange.connect("MM1"), await exchange.connect("BROKER", fix="4.4")
    await maker.mass_quote({CALL: ((10, "2.00"), (10, "2.20")), HIGHER: ((10, "1.00"), (10, "1.20"))})
    await broker.buy(3, CALL, "2.25")
    await maker.quote(CALL, (20, "2.01"), (20, "2.19"))
    await broker.cross("buy", 10, CALL, "2.15")
    await maker.respond(await maker.notice(), 4, "2.10")
    await exchange.advance(1)
    await broker.buy(2, {CALL: 1, HIGHER: -1}, "1.25")
    await exchange.advance(1)
    await broker.buy(2, {CALL: 1, HIGHER: -1}, "1.00")
    await exchange.advance(1)
    await maker.sell(2, {CALL: 1, HIGHER: -1}, "1.00", tif="ioc")
    await broker.sell(5, HIGHER, "1.10")
    await broker.mass_cancel()
    await maker.cancel_quotes()
    trades = await exchange.http("GET", "/trades")
    assert clean(*exported("MM1", "BROKER"))[2:] == (len(trades), sum(trade["size"] for trade in trades))
    for port in ("MM1", "BROKER"):
        assert play(*exported(port))["differences"] == []


async def test_what_turned_on_an_unseen_market_is_unchecked(exchange, exported):
    client = await exchange.connect("CLIENT")
    await exchange.away(CALL, "1.00", "1.10")
    await exchange.away("IBM", "10.00", "10.10")
    await client.buy(1, CALL, "9.00", id="fat")
    await client.buy(1, CALL, "1.12", id="routed")
    await exchange.advance(1)
    await client.buy(100, "IBM", peg="midpoint", id="peg")
    await (await exchange.connect("OTHER")).sell(100, "IBM", "10.05")
    await client.buy(1, HIGHER, "0.50", id="left")
    await client.disconnect()
    result = await asyncio.to_thread(play, *exported("CLIENT"))
    assert result["differences"] == []
    assert [entry["order"] for entry in result["unchecked"]] == ["fat", "peg", "left"]


@pytest.mark.parametrize(
    ("was", "becomes", "field"),
    [
        ("|31=10.00|", "|31=10.01|", "size"),
        ("|32=40|", "|32=50|", "size"),
        ("|150=4|39=4|", "|150=8|39=8|", "status"),
    ],
)
async def test_an_altered_export_differs(exchange, exported, was, becomes, field):
    order = await (await exchange.connect("BUYER")).buy(100, "IBM", "10.00")
    await (await exchange.connect("SELLER")).sell(40, "IBM", "10.00")
    await order.cancel()
    (path,) = exported("BUYER")
    assert clean(path) == (2, 0, 1, 40)
    path.write_text(path.read_text().replace("\x01", "|").replace(was, becomes))
    (difference,) = play(path)["differences"]
    assert difference["field"] == field
