"""5.34(c)(4)(C) and (D): what a trip does, and when."""

import pytest

from lasalle.testing import accepted, cancelled, filled, rejected
from tests.engine.risk.floor import (
    CALL,
    CLASS,
    CONFIG,
    EFID,
    ELSEWHERE,
    LETTERS,
    PUT,
    SCOPES,
    connect,
    is_locked_out,
    limit,
    may_enter,
    trade,
    used,
)

pytestmark = pytest.mark.exchange(CONFIG)


@pytest.mark.parametrize(("scope", "reach"), [("class", 1), ("efid", 2), ("group", 3)])
async def test_C_a_trip_cancels_and_refuses_in_its_scope_only(exchange, scope, reach):
    await exchange.set_risk(limit(SCOPES[scope], "count", 1))
    maker, other_port, peer, rival = await connect(exchange, "MM", "MM-2", "PEER", "RIVAL")
    outwards = [(other_port, PUT), (other_port, ELSEWHERE), (peer, PUT), (rival, PUT)]
    orders = [await client.buy(1, symbol, "0.50") for client, symbol in outwards]
    await trade(maker, rival, 1)
    for order, (client, symbol) in zip(orders[:reach], outwards, strict=False):
        await order.expect(cancelled(reason=LETTERS[scope]))
        await is_locked_out(client, LETTERS[scope], symbol)
    for order, (client, symbol) in zip(orders[reach:], outwards[reach:], strict=True):
        await order.expect()
        await may_enter(client, symbol)


async def test_C_quotes_stops_and_queued_orders_go_too(mirror):
    await mirror.set_risk(limit(EFID, "count", 1))
    maker, quoter, taker = await connect(mirror, "MM", "MM-BULK", "TAKER")
    await mirror.phase("ABC", "queuing")
    quote = await quoter.quote(PUT, bid=(5, "0.90"), ask=(5, "1.10"))
    orders = [
        await maker.buy(1, PUT, "0.80", tif="gtc"),
        await maker.buy(1, PUT, "1.30", stop="1.20"),
        await maker.buy(1, PUT, "0.80", tif="close"),
        await maker.buy(1, ELSEWHERE, tif="open"),
    ]
    await trade(maker, taker, 1)
    await quote.expect(cancelled(reason="f"), cancelled(reason="f"))
    for order in orders:
        await order.expect(cancelled(reason="f"))
    await quoter.quote(PUT, bid=(5, "0.90"))
    assert any(" locked out " in str(answer) for answer in await quoter.read())
    assert await mirror.bids(PUT) == []


async def test_C_a_port_that_trades_under_two_efids_loses_only_the_one(exchange):
    await exchange.set_risk(limit({"efid": "RIVAL"}, "count", 1))
    rival, taker = await connect(exchange, "RIVAL", "TAKER")
    offer = await rival.sell(2, CALL, "1.00")
    other = await rival.sell(2, PUT, "1.00", efid="RIVAL-2")
    await taker.buy(1, CALL, "1.00")
    await offer.expect(filled(1), cancelled())
    await other.expect()


async def test_C_time_alone_lifts_no_lockout(exchange):
    await exchange.set_risk(limit(CLASS, "count", 1, interval_ms=100))
    maker, taker = await connect(exchange, "MM", "TAKER")
    await trade(maker, taker, 1)
    await exchange.advance(3600)
    assert await used(exchange) == {"count": "0"}
    order = await maker.buy(1, CALL, "0.50")
    text = "s: MM in XYZ is locked out until reset: count of 1 reached the limit of 1 in 100 ms"
    await order.expect(rejected(Text=f"{text} [5.34(c)(4)(A)(iii)]"))


async def test_D_the_incoming_order_trades_on_past_the_limit(mirror):
    await mirror.set_risk(limit(CLASS, "volume", 100))
    maker, taker = await connect(mirror, "MM", "TAKER")
    await trade(maker, taker, 90)
    await maker.sell(50, CALL, "1.00")
    behind = await maker.sell(50, CALL, "1.01")
    order = await taker.buy(70, CALL, "1.01")
    await order.expect(filled(50, "1.00"), filled(20, "1.01"))
    await behind.expect(filled(20), cancelled(text="volume of 160 reached the limit of 100"))
    await (await taker.buy(1, CALL, "1.01", tif="ioc")).expect(cancelled(CumQty=0))


async def test_D_the_users_own_order_finishes_trading_and_its_rest_is_cancelled(mirror):
    await mirror.set_risk(limit(CLASS, "count", 1))
    maker, rival = await connect(mirror, "MM", "RIVAL")
    await rival.sell(5, CALL, "1.00")
    await rival.sell(5, CALL, "1.01")
    order = await maker.buy(20, CALL, "1.01")
    await order.expect(accepted(), filled(5, "1.00"), filled(5, "1.01"), cancelled(reason="s"))


async def test_D_a_mass_quote_is_one_message(exchange):
    await exchange.set_risk(limit(CLASS, "count", 1))
    quoter, rival = await connect(exchange, "MM-BULK", "RIVAL")
    await rival.sell(1, CALL, "1.00")
    await rival.sell(1, PUT, "1.00")
    quotes = await quoter.mass_quote({CALL: ((5, "1.00"), None), PUT: ((5, "1.00"), None)})
    for quote in quotes:
        assert await quote.fills() == [(1, "1.00")]
    assert await exchange.bids(CALL) == await exchange.bids(PUT) == []


async def test_D_a_stop_that_the_tripping_trade_elects_comes_too_late(mirror):
    await mirror.set_risk(limit(CLASS, "volume", 10))
    maker, taker, rival = await connect(mirror, "MM", "TAKER", "RIVAL")
    offer = await maker.sell(30, CALL, "1.00")
    await rival.buy(5, CALL, "1.00", stop="1.00")
    await taker.buy(10, CALL, "1.00")
    await offer.expect(filled(10), cancelled(reason="s"))
    assert await mirror.bids(CALL) == [(5, "1.00")]


@pytest.mark.exchange('class = [{ symbol = "ACME", profile = "byx" }]')
async def test_an_equity_is_a_class_of_its_own(exchange):
    await exchange.set_risk({"efid": "MAKER", "class": "ACME", "measure": "volume", "limit": 5})
    maker, taker = await exchange.connect("MAKER"), await exchange.connect("TAKER")
    offer = await maker.sell(20, "ACME", "10.00")
    await taker.buy(5, "ACME", "10.00")
    await offer.expect(filled(5, "10.00"), cancelled(reason="s"))
