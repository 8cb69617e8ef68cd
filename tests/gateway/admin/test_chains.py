"""`GET /chains`: which expiry and which strikes it gives."""

import pytest

from lasalle.testing import ExchangeError, option

NEAR, FAR = "2030-01-18", "2030-02-15"


async def strikes(exchange, query):
    chain = await exchange.http("GET", f"/chains/{query}")
    return chain["expiry"], [row["strike"] for row in chain["strikes"]], chain["left_out"]


async def test_it_centres_on_the_series_named_or_else_on_the_money(exchange):
    for strike in (30, 10, 20, 50, 40):
        await exchange.away(option("ABC", NEAR, "call", strike), "1.00", "1.10")
    far_put = option("ABC", FAR, "put", 25)
    await exchange.away(far_put, "2.00", "2.10")
    await exchange.away("ABC", "49.00", "49.50")
    await exchange.away(option("OTHER", "2029-01-19", "call", 45), "1.00", "1.10")

    assert await strikes(exchange, "ABC?limit=3") == (NEAR, ["30.00", "40.00", "50.00"], 2)
    assert await strikes(exchange, f"{option('ABC', NEAR, 'put', 10)}?limit=2") == (
        NEAR,
        ["10.00", "20.00"],
        3,
    )
    assert (
        await strikes(exchange, far_put)
        == await strikes(exchange, f"ABC?expiry={FAR}")
        == (FAR, ["25.00"], 0)
    )
    chain = await exchange.http("GET", f"/chains/{far_put}")
    assert (chain["symbol"], chain["underlying"], chain["expiries"]) == ("ABC", "49.25", [NEAR, FAR])
    assert (chain["strikes"][0]["call"], chain["strikes"][0]["put"]["nbbo"]["bid"]) == (None, "2.00")

    assert await strikes(exchange, "UNUSED") == (None, [], 0)
    with pytest.raises(ExchangeError) as refusal:
        await strikes(exchange, "not a symbol")
    assert refusal.value.status == 404
