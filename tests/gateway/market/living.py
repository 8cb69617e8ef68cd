"""A market on SPY, and a second opinion on what its options are worth."""

import math
from datetime import UTC, datetime
from decimal import Decimal
from statistics import NormalDist

from lasalle.testing import option

START = datetime(2026, 1, 5, 15, tzinfo=UTC)  # the harness's: a Monday
FRIDAYS = ("2026-01-09", "2026-01-16")
STRIKES = (490, 495, 500, 505, 510)
CHAIN = {
    option("SPY", day, right, strike): (day, right, strike)
    for day in FRIDAYS
    for strike in STRIKES
    for right in ("call", "put")
}
CALL = option("SPY", FRIDAYS[0], "call", 500)  # worth 4.31
PUT = option("SPY", FRIDAYS[0], "put", 500)
FAR_CALL = option("SPY", FRIDAYS[0], "call", 505)  # worth 2.28

PORTS = [
    {"comp_id": "MM", "role": "bulk", "capacity": "M", "auction_notices": True},
    {"comp_id": "STAYS", "cancel_on_disconnect": "none"},
]


def living(tables=None, **market):
    return {"port": PORTS, "market": [{"symbol": "SPY", "price": "500.00", **market}], **(tables or {})}


def still(tables=None, **market):
    """The price moves only when it is told to, and no customer comes."""
    return living(tables, realized_volatility=0, orders_per_second=0, **market)


def worth(symbol, spot, now=START):
    if symbol == "SPY":
        return float(spot)
    day, right, strike = CHAIN[symbol]
    years = (datetime.fromisoformat(f"{day}T16:00-05:00") - now).total_seconds() / (365 * 86_400)
    spread, normal, sign = 0.2 * math.sqrt(years), NormalDist().cdf, 1 if right == "call" else -1
    upper = (math.log(float(spot) / strike) + spread**2 / 2) / spread
    return sign * (float(spot) * normal(sign * upper) - strike * normal(sign * (upper - spread)))


async def top(client, symbol):
    """The best bid and offer by FIX market data; None where there is none."""
    entries = (await client.subscribe(symbol, depth=1, tags={263: 0})).group(268)
    prices = {entry[269]: Decimal(entry[270]) for entry in entries}
    return prices.get("0"), prices.get("1")


async def assert_quoted(exchange, spot, symbols=("SPY", *CHAIN)):
    client, now = await exchange.connect("LOOKER"), await exchange.now()
    for symbol in symbols:
        fair, (bid, offer) = worth(symbol, spot, now), await top(client, symbol)
        assert bid is not None or fair < 0.011, symbol
        assert (
            float(bid or 0) - 1e-4 <= fair < offer <= (bid or 0) + Decimal(f"{max(0.06, fair / 75):.2f}")
        ), symbol
        away = (await exchange.http("GET", f"/markets/{symbol}"))["away"]
        assert Decimal(away["bid"] or 0) <= (bid or 0) < offer < Decimal(away["ask"]), symbol
    await client.disconnect()


async def tape(exchange):
    trades = await exchange.http("GET", "/trades?limit=1000")
    return [{key: trade[key] for key in ("time", "symbol", "price", "size")} for trade in trades]
