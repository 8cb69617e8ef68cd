"""What a simulated market lists and quotes, and how it stands up to jumps, halts, the calendar and resets."""

from decimal import Decimal

import pytest

from lasalle.gateway.settings import SettingsError
from lasalle.testing import ExchangeError, filled, option
from tests.gateway.market.living import CALL, CHAIN, assert_quoted, living, still, tape, top

SCHEDULE = {
    "schedule": {"timezone": "America/New_York", "queuing": "09:29", "open": "09:30", "close": "16:00"}
}


async def listed(exchange):
    return {each["symbol"] for each in await exchange.http("GET", "/markets")}


async def rulings(exchange):
    return await exchange.http("GET", "/rulings")


@pytest.mark.exchange(living())
async def test_the_chain_is_quoted_from_the_start_and_follows_the_price(exchange):
    assert await listed(exchange) == {"SPY", *CHAIN}
    await assert_quoted(exchange, 500)
    await exchange.advance(120)
    spot = await exchange.underlying("SPY")
    assert 0 < abs(Decimal(spot) - 500) < 1  # Two minutes at 20% a year is 0.20, one standard deviation.
    await assert_quoted(exchange, spot)
    assert 200 < len(await tape(exchange)) < 280
    assert await rulings(exchange) == []


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("profile", ["c1", "bzx"])
async def test_no_jump_trips_a_protection_or_empties_a_book(start_exchange, profile, strict):
    exchange = await start_exchange(
        still({"strict": strict, "class": [{"symbol": "SPY", "profile": profile}]})
    )
    for spot in ("520.00", "250.00", "5000.00", "0.50", "500.00"):
        assert await exchange.underlying("SPY", spot) == spot
        await assert_quoted(exchange, spot)
    assert (await tape(exchange), await rulings(exchange)) == ([], [])


@pytest.mark.exchange(still())
async def test_a_subscriber_hears_a_jump_as_one_change(exchange):
    feed = await exchange.connect("FEED")
    await feed.subscribe(CALL, depth=1)
    await exchange.underlying("SPY", "520")
    [change] = await feed.read()
    new = {entry[269]: float(entry[270]) for entry in change.group(268) if entry[279] == "0"}
    assert 20 < new["0"] < 20.15 < new["1"] < 20.3


@pytest.mark.exchange(still())
async def test_a_side_that_is_swept_comes_back(exchange):
    client = await exchange.connect("FIRM")
    [(size, price)] = await exchange.asks(CALL)
    await (await client.buy(size, CALL, price, tif="ioc")).expect(filled(size, price))
    assert await exchange.asks(CALL) == []
    await exchange.advance(ms=250)
    await assert_quoted(exchange, 500, [CALL])


@pytest.mark.exchange(still({"class": [{"symbol": "SPY", "ticks": "standard"}]}))
async def test_quotes_keep_to_the_ticks_of_their_class(exchange):
    assert await top(await exchange.connect("FIRM"), CALL) == (Decimal("4.20"), Decimal("4.40"))


@pytest.mark.exchange(living())
async def test_a_halt_stops_the_trading_and_the_market_reopens_where_the_price_went(exchange):
    await exchange.phase("SPY", "halted")
    await exchange.underlying("SPY", "450")
    await exchange.advance(10)
    assert await tape(exchange) == []
    await exchange.phase("SPY", "open")
    assert {each["phase"] for each in await exchange.http("GET", "/markets")} == {"open"}
    await exchange.advance(5)
    await assert_quoted(exchange, await exchange.underlying("SPY"))
    assert await tape(exchange)


@pytest.mark.exchange(living(SCHEDULE), start="2026-01-09T20:59:58Z")
async def test_it_sleeps_through_a_weekend_and_replaces_what_expired(exchange):
    await exchange.advance(2)
    assert await exchange.asks("SPY") == []
    closing, traded = await exchange.underlying("SPY", "550.00"), await tape(exchange)
    await exchange.http("POST", "/clock/advance", {"to": "2026-01-12T14:28:59Z"})
    assert (await exchange.underlying("SPY"), await tape(exchange)) == (closing, traded)
    await exchange.advance(66)
    kept = [symbol for symbol in CHAIN if "260116" in symbol]
    new = [option("SPY", "2026-01-23", right, k) for k in range(540, 561, 5) for right in ("call", "put")]
    assert await listed(exchange) == {"SPY", *kept, *new}
    await assert_quoted(exchange, await exchange.underlying("SPY"), ["SPY", *kept])
    assert all([await exchange.bids(symbol) for symbol in new])
    assert len(await tape(exchange)) > len(traded)


@pytest.mark.parametrize("way", ["roll", "midnight"])
async def test_a_new_day_with_no_schedule_replaces_what_expired(start_exchange, way):
    exchange = await start_exchange(still(), start="2026-01-09T23:59:59Z")
    assert await exchange.asks(CALL)
    await (exchange.roll_day() if way == "roll" else exchange.advance(1))
    chain = await exchange.fair_values("SPY")
    assert {symbol[3:9] for symbol in chain} == {"260116", "260123"}
    quoted = {order["symbol"] for order in await exchange.http("GET", "/orders?open=true")}
    assert quoted == {"SPY", *chain}


@pytest.mark.parametrize("clock", [False, True])
async def test_a_reset_begins_the_same_market_again(start_exchange, clock):
    exchange = await start_exchange(living())
    await exchange.advance(ms=5_100)
    first = await tape(exchange)
    await exchange.underlying("SPY", "400")
    await exchange.reset(clock=clock)
    await assert_quoted(exchange, 500)
    await exchange.advance(ms=5_100)
    again = await tape(exchange)
    assert [each["size"] for each in again] == [each["size"] for each in first] != []
    assert (again == first) == clock


@pytest.mark.parametrize(
    ("market", "strikes"),
    [
        ({"price": "502.40", "options": {"strikes": 3}}, [495, 500, 505]),
        ({"price": "502.60", "options": {"strikes": 3}}, [500, 505, 510]),
        ({"price": "502", "options": {"strikes": 4}}, [495, 500, 505, 510]),
        ({"price": "1", "options": {"strikes": 5}}, [0.5, 0.75, 1, 1.25, 1.5]),
        ({"price": "3", "options": {"strikes": 5, "strike_step": 2}}, [2, 4, 6, 8, 10]),
        ({"options": {"strikes": ["480", 512.5], "expiries": ["2025-01-17", "2030-01-18"]}}, [480, 512.5]),
        ({"options": False}, []),
    ],
)
async def test_the_strikes(start_exchange, market, strikes):
    exchange = await start_exchange(still(**market))
    assert sorted({int(symbol[-8:]) / 1000 for symbol in await listed(exchange) - {"SPY"}}) == strikes


async def test_a_class_with_a_series_file_lists_from_it(start_exchange, tmp_path):
    on_file = [option("SPY", "2026-02-20", "call", strike) for strike in (400, 498, 503)]
    (tmp_path / "series.csv").write_text("\n".join(["OSI Symbol", *on_file]))
    classes = {"class": [{"symbol": "SPY", "series_file": tmp_path / "series.csv"}]}
    exchange = await start_exchange(still(classes, options={"strikes": 2}))
    assert list(await exchange.fair_values("SPY")) == on_file[1:]


@pytest.mark.parametrize(
    ("market", "cause"),
    [
        ({"volatility": 20}, r"market\[1\].volatility: .*write 20% as 0.2"),
        ({"price": 0}, r"market\[1\].price: .*between 0.01 and"),
        ({"symbol": "TOOLONG"}, "at most 6 characters"),
        ({"options": {"strikes": 0}}, r"options.strikes: must be at least 1"),
        ({"options": {"strikes": [5, -1]}}, r"options.strikes\[2\]: must be at least 0"),
        ({"options": {"strikes": 1000, "expiries": 11}}, "at most 20,000 series"),
        ({"options": {"strike": 5}}, "unknown key.*strikes"),
    ],
)
async def test_a_senseless_market_is_refused(start_exchange, market, cause):
    with pytest.raises(SettingsError, match=cause):
        await start_exchange(living(**market))


@pytest.mark.exchange(still())
@pytest.mark.parametrize(
    ("symbol", "price", "status"), [("QQQ", "1", 404), ("SPY", "0", 422), ("SPY", "x", 422)]
)
async def test_a_jump_that_cannot_be_changes_nothing(exchange, symbol, price, status):
    with pytest.raises(ExchangeError) as refusal:
        await exchange.http("PUT", f"/underlying/{symbol}", {"price": price})
    assert (refusal.value.status, await exchange.underlying("SPY")) == (status, "500.00")


@pytest.mark.exchange(journal=True)
async def test_a_market_is_started_and_ended_over_http(exchange):
    table = {"symbol": "BRK.B", "price": "400", "options": {"strikes": [400], "expiries": ["2026-01-09"]}}
    call = option("BRKB", "2026-01-09", "call", 400)
    assert call in (await exchange.http("POST", "/underlying", table))["series"]
    with pytest.raises(ExchangeError, match="has a market already"):
        await exchange.http("POST", "/underlying", table)
    await exchange.restart()
    await exchange.reset()
    assert await exchange.bids(call)
    await exchange.http("DELETE", "/underlying/BRK.B")
    await exchange.advance(5)
    await exchange.restart()
    assert await exchange.http("GET", "/orders?open=true") == await exchange.http("GET", "/underlying") == []
    assert (await exchange.http("GET", f"/markets/{call}"))["nbbo"] == {"bid": None, "ask": None}
