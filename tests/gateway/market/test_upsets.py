"""Seeded clients and an operator do whatever they like. After each second the market must be sound."""

from decimal import Decimal
from random import Random

import pytest
from typer.testing import CliRunner

from lasalle.gateway.cli import application
from tests.gateway.market.living import living

SEEDS = range(2)
ROUNDS = 15
TERMS = [{}, {}, {"tif": "gtc"}, {"routing": "B"}, {"routing": "P"}, {"display": 2}, {"all_or_none": True}]
EQUITY_TERMS = [{}, {"hidden": True}, {"on_lock": "S"}, {"on_lock": "m"}, {"periodic": "only"}]


async def fair_values(exchange):
    fair = await exchange.fair_values("SPY") | {"SPY": await exchange.underlying("SPY")}
    return {symbol: Decimal(value) for symbol, value in fair.items()}


async def upset(exchange, client, maker, random):
    fair = await fair_values(exchange)
    one, other = random.sample(sorted(fair.keys() - {"SPY"}), 2)
    side, size = random.choice(["buy", "sell"]), random.choice([1, 30, 500])

    def near(value):
        return round(value + Decimal(random.choice([-300, -20, -2, 0, 1, 2, 20])) / 100, 2)

    def price(symbol):
        return max(near(fair[symbol]), Decimal("0.01"))

    match random.randrange(16):
        case 0 | 1 | 2 | 3:
            await client.order(side, size, one, price(one), **random.choice(TERMS))
        case 4 | 5:
            await client.order(side, 100 + size, "SPY", price("SPY"), **random.choice(EQUITY_TERMS))
        case 6 | 7:
            ratio = random.choice([-2, -1, 1])
            await client.order(side, size, {one: 1, other: ratio}, near(fair[one] + ratio * fair[other]))
        case 8:
            await client.order(side, size, one)
        case 9:
            await client.cross(side, size, one, price(one))
        case 10 | 11:
            await maker.quote(one, bid=(size, price(one)), ask=(size, round(fair[one], 2) + 1))
        case 12 | 13:
            await exchange.underlying("SPY", 500 + random.choice([-60, -3, 1, 2, 40]))
        case 14:
            await exchange.phase("SPY", "halted")
            await exchange.underlying("SPY", 500 + random.choice([-10, 10]))
            await maker.cancel_quotes()  # A stale quote would bar the opening, by 5.31(e)(1).
            await exchange.phase("SPY", "open")
        case _:
            await random.choice([exchange.roll_day, exchange.restart, exchange.reset])()


async def assert_sound(exchange):
    fair = await fair_values(exchange)
    markets = {each["symbol"]: each for each in await exchange.http("GET", "/markets")}
    offered = set()
    for order in await exchange.http("GET", "/orders?open=true"):
        symbol, sign = order["symbol"], 1 if order["side"] == "buy" else -1
        if order["port"] == "«market»" and sign < 0:
            offered.add(symbol)
        if symbol in fair:
            assert sign * (Decimal(order["price"]) - fair[symbol]) <= 0, order
    assert offered >= fair.keys()
    for symbol, market in markets.items():
        if market["legs"]:
            value = sum(
                fair[leg["symbol"]] * leg["ratio"] * (1 if leg["side"] == "buy" else -1)
                for leg in market["legs"]
            )
            assert all(Decimal(bid) <= value for _, bid in await exchange.bids(symbol)), market
            assert all(Decimal(ask) >= value for _, ask in await exchange.asks(symbol)), market
        assert market["phase"] == "open", market


@pytest.mark.parametrize("seed", SEEDS)
async def test_it_stays_sound_and_replays(start_exchange, seed):
    random = Random(seed)
    settings = living(realized_volatility=0, options={"expiries": 1, "strikes": 3}, orders_per_second=8)
    exchange = await start_exchange(settings, seed=seed, journal=True)
    client, maker = await exchange.connect("STAYS"), await exchange.connect("MM")
    for _ in range(ROUNDS):
        for _ in range(4):
            await upset(exchange, client, maker, random)
            await exchange.advance(ms=random.choice([0, 3, 60]))
        await exchange.advance(1)
        await assert_sound(exchange)
    replay = CliRunner().invoke(application(), ["replay", exchange._embedded.folder.name])
    assert replay.exit_code == 0, replay.output
