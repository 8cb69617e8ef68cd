"""A client meets the simulated market. The call is worth 4.31, the far call 2.28, and SPY 500."""

import pytest

from lasalle.testing import blocking, cancelled, filled
from tests.gateway.market.living import CALL, CHAIN, FAR_CALL, PUT, assert_quoted, living, still, top, worth

SPREAD = {CALL: 1, FAR_CALL: -1}  # worth 2.03 and a fraction
SIDES = pytest.mark.parametrize(("side", "sign"), [("buy", 1), ("sell", -1)])


def past(symbol, sign, cents=0):
    """The first penny on the wrong side of fair value for a buyer (1) or a seller (-1), and some more."""
    legs = symbol if isinstance(symbol, dict) else {symbol: 1}
    fair = sum(worth(leg, 500) * ratio for leg, ratio in legs.items())
    return f"{(int(fair * 100) + (sign > 0) + sign * cents) / 100:.2f}"


@pytest.mark.exchange(still())
@SIDES
@pytest.mark.parametrize(
    ("symbol", "terms"),
    [
        (CALL, {}),
        (CALL, {"display": 1}),
        (CALL, {"all_or_none": True}),
        (SPREAD, {"routing": "BL"}),
        ({CALL: -1, FAR_CALL: 1}, {"routing": "BL"}),
    ],
)
async def test_an_order_is_taken_only_on_the_wrong_side_of_fair_value(exchange, side, sign, symbol, terms):
    if symbol == {CALL: -1, FAR_CALL: 1}:
        sound, stale = (f"-{past(SPREAD, -sign, cents)}" for cents in (-1, 0))
    else:
        sound, stale = (past(symbol, sign, cents) for cents in (-1, 0))
    client = await exchange.connect("FIRM")
    stays = await client.order(side, 500, symbol, sound, **terms)
    goes = await client.order(side, 500, symbol, stale, **terms)
    assert await goes.fills() == []
    await exchange.advance(ms=250)
    fills = await goes.fills()
    assert (sum(size for size, _ in fills), {price for _, price in fills}) == (500, {stale})
    await exchange.advance(2)
    assert await stays.fills() == []


@pytest.mark.exchange(still())
@SIDES
@pytest.mark.parametrize(
    "terms",
    [{}, {"hidden": True}, {"hidden": True, "min_size": 300}, {"periodic": "only"}, {"periodic": "eligible"}],
)
async def test_a_jump_leaves_no_equity_order_behind(exchange, side, sign, terms):
    order = await (await exchange.connect("FIRM")).order(side, 20_000, "SPY", str(500 - sign), **terms)
    await exchange.advance(1)
    assert await order.fills() == []
    await exchange.underlying("SPY", str(500 - 30 * sign))
    await exchange.advance(1)
    assert sum(size for size, _ in await order.fills()) == 20_000
    await assert_quoted(exchange, 500 - 30 * sign, ["SPY"])
    assert all(each["cl_ord_id"] == "sim" for each in await exchange.http("GET", "/orders?open=true"))


@pytest.mark.parametrize("spot", ["600", "400"])
@pytest.mark.parametrize("rules", [{}, {"profile": "bzx"}, {"quote_protection": True}])
async def test_stale_quotes_are_hit_at_their_own_prices(start_exchange, spot, rules):
    exchange = await start_exchange(still({"class": [{"symbol": "SPY", **rules}]}))
    maker = await exchange.connect("MM")
    call, put = await maker.mass_quote(dict.fromkeys((CALL, PUT), ((10, "4.00"), (10, "4.60"))))
    await exchange.underlying("SPY", spot)
    rose, fell = (call, put) if spot == "600" else (put, call)
    await rose.expect(filled(10, "4.60"))
    await fell.expect(filled(10, "4.00"))
    await maker.disconnect()
    await assert_quoted(exchange, spot)


@pytest.mark.exchange(still({"risk": [{"efid": "MM", "class": "SPY", "measure": "volume", "limit": 25}]}))
async def test_a_risk_limit_trips_and_saves_the_other_quotes(exchange):
    maker = await exchange.connect("MM")
    calls = [symbol for symbol in CHAIN if CHAIN[symbol][1] == "call"]
    quotes = await maker.mass_quote({each: (None, (10, f"{worth(each, 500) + 0.5:.2f}")) for each in calls})
    await exchange.underlying("SPY", "520")
    hit = [quote for quote in quotes if await quote.fills()]
    assert len(hit) == 3
    for quote in quotes:
        if quote not in hit:
            await quote.expect(cancelled(rule="5.34(c)(4)"))
    await assert_quoted(exchange, 520)


@pytest.mark.exchange(still())
async def test_a_series_outside_the_chain_is_left_alone(exchange):
    order = await (await exchange.connect("FIRM")).sell(1, "SPY300118C00100000", "1.00")
    await exchange.advance(2)
    await order.expect()


@pytest.mark.exchange(living(realized_volatility=0, options=False, price="0.50"))
async def test_customers_trade_with_whoever_shows_the_best_price(exchange):
    client = await exchange.connect("FIRM")
    orders = [await client.buy(20_000, "SPY", "0.4999"), await client.sell(20_000, "SPY", "0.5001")]
    await exchange.advance(10)
    assert [{price for _, price in await order.fills()} for order in orders] == [{"0.4999"}, {"0.5001"}]


@pytest.mark.exchange(still())
@SIDES
@pytest.mark.parametrize("symbol", [CALL, SPREAD])
@pytest.mark.parametrize("auction", ["aim", "sam"])
async def test_a_cross_is_improved_on(exchange, side, sign, symbol, auction):
    broker = await exchange.connect("BROKER")
    agency, contra = await broker.cross(side, 500, symbol, past(symbol, sign, 1), auction=auction)
    await exchange.advance(ms=100)
    assert (await agency.fills(), await contra.fills()) == ([(500, past(symbol, sign))], [])


@pytest.mark.exchange(still())
@SIDES
async def test_a_complex_order_auction_is_answered(exchange, side, sign):
    client = await exchange.connect("FIRM")
    order = await client.order(side, 500, SPREAD, past(SPREAD, sign, 2), tif="ioc", routing="BS")
    await exchange.advance(ms=100)
    assert await order.fills() == [(500, past(SPREAD, sign))]


@pytest.mark.exchange(still())
@SIDES
async def test_a_step_up_auction_is_answered(exchange, side, sign):
    client, price = await exchange.connect("FIRM"), past(CALL, sign, 1)
    await exchange.away(CALL, **{"ask" if sign > 0 else "bid": price})
    order = await client.order(side, 5, CALL, price, routing="RS")
    await order.expect()
    await exchange.advance(ms=5)
    assert [size for size, _ in await order.fills()] == [5]
    [ended] = (await exchange.http("GET", "/auctions"))["ended"]
    assert (ended["auction"], ended["size"]) == ("SUM", 5)


@pytest.mark.exchange(still(price="500.005"))
@SIDES
async def test_it_joins_a_periodic_auction_and_then_leaves(exchange, side, sign):
    client, other = await exchange.connect("FIRM"), "sell" if side == "buy" else "buy"
    bid, offer = await top(client, "SPY")
    large = await client.order(side, 600, "SPY", "500.01" if sign > 0 else "500.00", periodic="only")
    await client.order(other, 300, "SPY", "500.01" if sign > 0 else "500.00", periodic="only")
    await exchange.advance(ms=100)
    assert sum(size for size, _ in await large.fills()) == 600
    await exchange.advance(ms=150)
    assert all(each["cl_ord_id"] == "sim" for each in await exchange.http("GET", "/orders?open=true"))
    assert await top(client, "SPY") == (bid, offer)


def test_the_blocking_harness_moves_it_too():
    with blocking.Exchange.start(still()) as exchange:
        offer = exchange.connect("FIRM").sell(5, CALL, "4.50")
        assert exchange.underlying("SPY", "501") == "501.00"
        offer.expect(filled(5, "4.50"))
        assert float(exchange.fair_values("SPY")[CALL]) == pytest.approx(worth(CALL, 501), abs=1e-4)
