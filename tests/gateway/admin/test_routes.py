"""What each route does with a good request."""

import asyncio
import re
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

import lasalle
from lasalle.gateway.build import COMPILED
from lasalle.testing import accepted, cancelled, filled, rejected

CALL = "BZX300118C00040000"
PUT = "BZX300118P00005000"
XYZ = "XYZ300118C00100000"


async def test_health(exchange):
    assert await exchange.http("GET", "/health") == {"compiled": COMPILED, "version": lasalle.__version__}


async def test_a_book_shows_displayed_size_best_first(exchange):
    trader = await exchange.connect("T")
    await trader.buy(100, "ACME", "9.98")
    await trader.buy(500, "ACME", "9.99", display=200)
    await trader.buy(300, "ACME", "9.99")
    await trader.buy(700, "ACME", "10.00", hidden=True)
    await trader.sell(100, "ACME", "10.05")
    best, second = {"price": "9.99", "size": 500}, {"price": "9.98", "size": 100}
    asks = [{"price": "10.05", "size": 100}]
    assert await exchange.http("GET", "/books/ACME") == {"bids": [best, second], "asks": asks}
    assert await exchange.http("GET", "/books/ACME?levels=1") == {"bids": [best], "asks": asks}


@pytest.mark.parametrize("symbol", [CALL, "BZX   300118C00040000", "BRK/B"])
async def test_looking_at_an_unused_symbol_lists_nothing(exchange, symbol):
    assert await exchange.http("GET", f"/books/{symbol}") == {"bids": [], "asks": []}
    assert (await exchange.http("GET", f"/markets/{symbol}"))["symbol"] == symbol.replace(" ", "")
    assert await exchange.http("GET", "/markets") == []


async def test_the_nbbo_joins_the_away_market_and_the_book(exchange):
    await (await exchange.connect("T")).buy(5, CALL, "1.02")
    quote = {"bid": "1.00", "bid_size": 10, "ask": "1.10", "ask_size": 20}
    market = await exchange.http("PUT", f"/away/{CALL}", quote)
    assert market == {
        "symbol": CALL,
        "kind": "option",
        "root": "BZX",
        "phase": "open",
        "last": None,
        "nbbo": {"bid": "1.02", "ask": "1.10"},
        "away": quote,
        "legs": [],
    }
    assert await exchange.http("GET", "/markets") == [market]


@pytest.mark.parametrize("no_bid", [{}, {"bid": None, "bid_size": 5}, {"bid": "1.00", "bid_size": 0}])
async def test_an_away_side_can_be_withdrawn(exchange, no_bid):
    await exchange.away(CALL, "1.00", "1.10")
    market = await exchange.http("PUT", f"/away/{CALL}", {"ask": 1.15, **no_bid})
    assert market["away"] == {"bid": None, "bid_size": 0, "ask": "1.15", "ask_size": 100}


async def test_a_phase_is_set_for_a_series_or_its_class(exchange):
    async def phases():
        return [(await exchange.http("GET", f"/markets/{symbol}"))["phase"] for symbol in (CALL, PUT, XYZ)]

    await exchange.http("PUT", f"/phase/{CALL}", {"phase": "Halted"})
    assert await phases() == ["halted", "open", "open"]
    await exchange.http("PUT", "/phase/BZX", {"phase": "closed"})
    assert await phases() == ["closed", "closed", "open"]


async def test_a_timer_is_listed_until_the_clock_reaches_its_last_instant(exchange):
    maker, taker = await exchange.connect("MAKER"), await exchange.connect("TAKER")
    await maker.buy(10, CALL, "0.90")
    await maker.sell(10, CALL, "1.00")
    await maker.sell(10, CALL, "1.20")
    order = await taker.buy(20, CALL)
    clock = await exchange.http("POST", "/clock/advance", {"us": 999_999})
    assert (clock["now"], clock["manual"]) == ("2026-01-05T15:00:00.999999Z", True)
    [timer] = (await exchange.http("GET", "/auctions"))["running"]
    assert (timer["symbol"], timer["side"], timer["price"], timer["size"]) == (CALL, "buy", "1.10", 10)
    assert (timer["ends"], timer["remaining_us"]) == ("2026-01-05T15:00:01.000000Z", 1)

    await exchange.http("POST", "/clock/advance", {"us": 1})
    assert await order.fills() == [(10, "1.00"), (10, "1.20")]
    assert (await exchange.http("GET", "/auctions"))["running"] == []


async def test_an_auction_that_has_ended_is_listed(exchange):
    trader = await exchange.connect("T")
    await exchange.away(XYZ, "1.00", "1.10")
    await exchange.phase(XYZ, "queuing")
    await trader.buy(7, XYZ, "1.05")
    await trader.sell(7, XYZ, "1.05")
    await exchange.phase(XYZ, "open")
    [ended] = (await exchange.http("GET", "/auctions"))["ended"]
    assert (ended["auction"], ended["size"], ended["price"]) == ("opening", 7, "1.05")


async def test_a_strategy_is_a_market_too(exchange, http):
    higher = "XYZ300118C00105000"
    await exchange.away(XYZ, "2.00", "2.10")
    await exchange.away(higher, "1.00", "1.10")
    [agency, _] = await (await exchange.connect("T")).cross("buy", 5, {XYZ: 1, higher: -1}, "1.00")
    [auction] = (await exchange.http("GET", "/auctions"))["running"]
    assert (auction["name"], auction["size"], auction["remaining_us"]) == ("C-AIM", 5, 100_000)
    await exchange.advance(ms=100)
    assert [leg["symbol"] for step in await exchange.history(agency) for leg in step["legs"]] == [XYZ, higher]

    symbol = auction["symbol"]
    market = await exchange.http("GET", f"/markets/{symbol}")
    assert (market["kind"], market["nbbo"]) == ("strategy", {"bid": "0.90", "ask": "1.10"})
    assert [(leg["side"], leg["symbol"]) for leg in market["legs"]] == [("buy", XYZ), ("sell", higher)]
    await exchange.http("POST", "/orders", {"symbol": symbol, "side": "buy", "quantity": 3, "price": "0.95"})
    assert await exchange.bids(symbol) == [(3, "0.95")]
    assert (await http.put(f"/away/{symbol}", json={"bid": "1.00"})).status_code == 422


async def test_the_day_roll_cancels_day_orders_and_reset_empties_everything(exchange):
    trader = await exchange.connect("T")
    day = await trader.buy(10, CALL, "0.99")
    await trader.buy(20, CALL, "0.98", tif="gtc")
    assert (await exchange.http("POST", "/day/roll"))["trading_day"] == "2026-01-06"
    await day.expect(accepted(), cancelled())
    await trader.sell(5, CALL, "0.98")
    assert await exchange.bids(CALL) == [(15, "0.98")]

    await exchange.http("POST", "/reset")
    assert await exchange.bids(CALL) == []
    assert await exchange.http("GET", "/trades") == []


async def test_trades_come_newest_first(exchange):
    trader = await exchange.connect("T")
    for size, symbol, price in ((1, "ACME", "10.00"), (2, CALL, "1.00"), (3, "ACME", "10.01")):
        await trader.buy(size, symbol, price)
        await trader.sell(size, symbol, price)

    async def tape(query):
        return [(t["size"], t["price"], t["side"]) for t in await exchange.http("GET", f"/trades?{query}")]

    assert await tape("limit=2") == [(3, "10.01", "sell"), (2, "1.00", "sell")]
    assert await tape("symbol=ACME") == [(3, "10.01", "sell"), (1, "10.00", "sell")]


@pytest.mark.parametrize("journal", [False, True])
async def test_an_order_says_which_paragraph_refused_it(start_exchange, journal):
    exchange = await start_exchange(journal=journal)
    order = await (await exchange.connect("T")).buy(5, PUT, "5.00", id="a/b?c#d")
    await order.expect(rejected())
    found = await exchange.http("GET", f"/orders/{order.order_id}")
    [step] = found["history"]
    assert (found["status"], step["time"]) == ("rejected", "2026-01-05T15:00:00.000000Z")
    assert step["paragraph"].startswith("21.17(c)")
    assert set(step["numbers"].values()) == {"5.00"}
    assert await exchange.http("GET", "/orders/a%2Fb%3Fc%23d") == found
    [ruling] = await exchange.http("GET", "/rulings")
    assert (ruling["order_id"], ruling["text"]) == (order.order_id, step["text"])


async def test_a_cl_ord_id_may_name_several_orders(exchange):
    for name in ("ONE", "TWO"):
        await (await exchange.connect(name)).buy(5, CALL, "1.00", id="same")
    assert [order["port"] for order in await exchange.http("GET", "/orders?name=same")] == ["TWO", "ONE"]
    assert [order["port"] for order in await exchange.http("GET", "/orders?name=same&port=ONE")] == ["ONE"]
    assert await exchange.http("GET", "/orders?name=other") == []


async def test_the_ticket_trades_with_fix_clients_and_outlives_a_crash(start_exchange):
    exchange = await start_exchange(journal=True)
    offer = await (await exchange.connect("T")).sell(4, CALL, "1.00")
    ticket = {"symbol": CALL, "side": "buy", "quantity": 10, "price": "1.00"}
    order = await exchange.http("POST", "/orders", ticket)
    assert (order["status"], order["filled"], order["capacity"]) == ("open", 4, "F")
    await offer.expect(accepted(), filled(4, "1.00"))

    await exchange.restart()
    assert await exchange.bids(CALL) == [(6, "1.00")]
    assert (await exchange.http("DELETE", f"/orders/{order['order_id']}"))["status"] == "cancelled"
    assert await exchange.bids(CALL) == []


async def test_a_rejected_namesake_does_not_hide_the_open_order(exchange):
    ticket = {"symbol": CALL, "side": "buy", "quantity": 1, "price": "1.00", "cl_ord_id": "mine"}
    first, second = [await exchange.http("POST", "/orders", ticket) for _ in range(2)]
    assert second["status"] == "rejected"
    assert (await exchange.http("DELETE", "/orders/mine"))["order_id"] == first["order_id"]
    assert await exchange.bids(CALL) == []


@pytest.mark.exchange(journal=True)
async def test_a_history_says_when_a_reset_took_the_order(exchange):
    ticket = {"symbol": CALL, "side": "buy", "quantity": 1, "price": "1.00"}
    await exchange.http("POST", "/orders", ticket | {"cl_ord_id": "before"})
    await exchange.advance(s=1)
    await exchange.reset()
    await exchange.http("POST", "/orders", ticket | {"cl_ord_id": "after"})
    await exchange.advance(s=1)
    await exchange.restart(crash=False)  # which writes a snapshot
    before, after = [await exchange.http("GET", f"/orders/{name}") for name in ("before", "after")]
    assert (before["status"], before["leaves"], after["status"]) == ("cancelled", 0, "open")
    last = before["history"][-1]
    assert (last["summary"], last["time"]) == ("the exchange was reset", "2026-01-05T15:00:01.000000Z")


@pytest.mark.parametrize(("port", "found"), [("T:1@4.4", 1), ("T", 1), ("T:2", 0), ("TT", 0)])
async def test_orders_are_found_by_port_or_by_comp_id(exchange, port, found):
    await (await exchange.connect("T", sub_id="1", fix="4.4")).buy(5, CALL, "1.00", id="A")
    assert len(await exchange.http("GET", f"/orders?name=A&port={port}")) == found


@pytest.mark.parametrize("price", ["0", "-1.00", "1.001"])
async def test_a_ticket_that_the_market_rejects_has_a_history(exchange, price):
    ticket = {"symbol": CALL, "side": "sell", "quantity": 1, "price": price}
    order = await exchange.http("POST", "/orders", ticket)
    assert order["status"] == "rejected"
    assert "price" in order["history"][0]["text"]


async def test_ports_show_who_is_connected_and_what_they_said(exchange):
    trader = await exchange.connect("T", sub_id="1", fix="4.4")
    await trader.buy(5, CALL, "1.00", id="first")
    [port] = await exchange.http("GET", "/ports")
    assert (port["name"], port["connected"], port["begin_string"]) == ("T:1@4.4", True, "FIX.4.4")
    assert await exchange.http("GET", "/ports/T") == [port]

    log = await exchange.http("GET", "/ports/T/messages?heartbeats=false")
    assert [(m["direction"], m["type"]) for m in log] == [
        ("out", "8"),
        ("in", "D"),
        ("out", "A"),
        ("in", "A"),
    ]
    assert [message["name"] for message in log[:2]] == ["ExecutionReport", "NewOrderSingle"]
    assert {"tag": 54, "name": "Side", "value": "1", "meaning": "BUY"} in log[1]["fields"]


async def test_faults_are_shown_until_cleared(exchange):
    trader = await exchange.connect("T")
    [port] = await exchange.http("POST", "/ports/T/faults", {"reject_next": 2, "duplicate": 3})
    assert port["faults"] == {"delay_ms": 0, "duplicate": 3, "reject_next": 2}
    await (await trader.buy(5, CALL, "1.00")).expect(rejected())
    await exchange.http("DELETE", "/ports/T/faults")
    await (await trader.buy(5, CALL, "1.00")).expect(accepted())


@pytest.mark.parametrize("faults", [["disconnect"], ["logout"], ["logout", "disconnect"]])
async def test_a_port_can_be_cut_off(exchange, faults):
    trader = await exchange.connect("T")
    await exchange.http("POST", "/ports/T/faults", dict.fromkeys(faults, True))
    async with asyncio.timeout(30):
        while trader.connected:
            await trader.read(within=0.01)
    [port] = await exchange.http("GET", "/ports")
    assert (port["connected"], port["peer"]) == (False, None)


async def test_metrics_count_what_happened(exchange):
    trader = await exchange.connect("T")
    await trader.buy(5, CALL, "1.00")
    await trader.sell(3, CALL, "1.00")
    await trader.buy(5, PUT, "5.00")
    families = text_string_to_metric_families(await exchange.http("GET", "/metrics"))
    read = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
    assert all(name.startswith("lasalle_") for name, *_ in read)
    assert (read["lasalle_trades_total",], read["lasalle_volume_total",]) == (1, 3)
    assert [read["lasalle_order_steps_total", step] for step in ("accepted", "filled", "rejected")] == [
        2,
        2,
        1,
    ]
    assert [count for key, count in read.items() if key[0] == "lasalle_rulings_total"] == [1]
    assert read["lasalle_ports_connected",] == 1


async def test_the_manual_has_every_route_and_metric(exchange):
    manual = (Path(__file__).parents[3] / "docs" / "http.md").read_text()
    paths = (await exchange.http("GET", "/openapi.json"))["paths"]
    routes = {f"{method.upper()} {path}" for path, methods in paths.items() for method in methods}
    assert set(re.findall(r"^\| `([A-Z]+ /[^`]+)`", manual, re.M)) == routes
    metrics = re.findall(r"^# TYPE lasalle_(?!process_)(\w+)", await exchange.http("GET", "/metrics"), re.M)
    assert [name for name in metrics if f"`{name}" not in manual] == []
