"""Trades over HTTP: their IDs, their parties, and the cursor."""

import pytest

from lasalle.gateway.admin.tape import TRADES_KEPT
from lasalle.testing import ExchangeError, accepted, filled

CALL = "XYZ300118C00100000"
HIGHER = "XYZ300118C00110000"


async def trade(exchange, count=1, symbol="ACME"):
    """One offer, lifted a share at a time."""
    offer = {"symbol": symbol, "side": "sell", "quantity": count, "price": "1.00"}
    await exchange.http("POST", "/orders", [offer, *[{**offer, "side": "buy", "quantity": 1}] * count])


async def ids(exchange, query=""):
    return [each["id"] for each in await exchange.http("GET", f"/trades?{query}")]


def as_reported(report):
    return report[37], report[17]


def as_listed(party):
    return party["order_id"], party["exec_id"]


@pytest.mark.parametrize("resting", ["buy", "sell"])
async def test_each_side_is_named_as_its_own_report_named_it(exchange, resting):
    orders = {}
    for side in (resting, "sell" if resting == "buy" else "buy"):
        orders[side] = await getattr(await exchange.connect(side.upper()), side)(5, CALL, "1.00")
    [listed] = await exchange.http("GET", "/trades")
    for side, party in (("buy", listed["buyer"]), ("sell", listed["seller"])):
        _, report = await orders[side].expect(accepted(), filled(5, "1.00"))
        assert (as_listed(party), party["efid"]) == (as_reported(report), side.upper())


async def test_a_periodic_auctions_parties(exchange):
    await exchange.away("ACME", "10.00", "10.10")
    trader = await exchange.connect("T")
    sell, buy = [await enter(100, "ACME", "10.05", periodic="only") for enter in (trader.sell, trader.buy)]
    await exchange.advance(s=1)
    [listed] = await exchange.http("GET", "/trades")
    assert (listed["auction"], listed["side"]) == ("periodic", None)
    for order, party in ((buy, listed["buyer"]), (sell, listed["seller"])):
        assert as_listed(party) == as_reported((await order.reports())[-1])


async def test_a_complex_order_that_legs_in_is_named_by_each_legs_report(exchange):
    maker, taker = await exchange.connect("MAKER"), await exchange.connect("TAKER")
    for size in (2, 3):
        await maker.sell(size, CALL, "3.00")
    await maker.buy(5, HIGHER, "1.00")
    spread = await taker.sell(5, {HIGHER: 1, CALL: -1}, "-2.00")
    await exchange.advance(s=1)  # Its auction finds nothing better.
    legs = [report for report in await spread.reports() if report.get(442) == "2"]
    listed = {
        as_listed(each[role]): (each["size"], each["price"], role)
        for each in await exchange.http("GET", "/trades")
        for role in ("buyer", "seller")
        if each[role]["efid"] == "TAKER"
    }
    assert sorted(listed.values()) == [(2, "3.00", "buyer"), (3, "3.00", "buyer"), (5, "1.00", "seller")]
    assert {as_reported(leg): int(leg[32]) for leg in legs} == {key: each[0] for key, each in listed.items()}


async def test_a_cursor_pages_forward_without_skipping(exchange):
    await trade(exchange, 4)
    await trade(exchange, 1, CALL)
    assert await ids(exchange, "limit=2") == [5, 4]
    pages = [await ids(exchange, f"limit=2&after={after}") for after in (0, 2, 4, 5)]
    assert pages == [[2, 1], [4, 3], [5], []]
    assert await ids(exchange, f"after=1&limit=1&symbol={CALL}") == [5]
    with pytest.raises(ExchangeError, match="last trade's ID is 5"):
        await ids(exchange, "after=6")


@pytest.mark.exchange(journal=True)
@pytest.mark.parametrize("event", ["reset", "crash", "stop"])
async def test_ids_go_on_and_a_cursor_is_told_what_it_lost(exchange, event):
    await trade(exchange, 2)
    await (exchange.reset() if event == "reset" else exchange.restart(crash=event == "crash"))
    assert await ids(exchange, "after=2") == []
    await trade(exchange)
    assert await ids(exchange, "after=2") == await ids(exchange) == [3]
    for after in (1,) if event == "reset" else (0, 1):
        with pytest.raises(ExchangeError, match="go on with after=2") as refusal:
            await ids(exchange, f"after={after}")
        assert refusal.value.status == 410
    await exchange.reset()
    await trade(exchange)
    assert await ids(exchange, "after=0") == [4]


async def test_a_cursor_that_has_fallen_off_the_list_is_told_so(exchange):
    await exchange.reset()
    tape = exchange._embedded._server.tape
    assert tape.trades.maxlen == TRADES_KEPT
    tape.trades = type(tape.trades)(maxlen=3)
    await trade(exchange, 3)
    assert await ids(exchange, "after=0") == [3, 2, 1]
    await trade(exchange, 2)
    assert await ids(exchange, "after=2") == [5, 4, 3]
    for after in (0, 1):
        with pytest.raises(ExchangeError, match="up to 2 are no longer kept"):
            await ids(exchange, f"after={after}")
