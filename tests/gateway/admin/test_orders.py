"""The operator's hand on orders: seeding a book, listing what is open, and cancelling a client's."""

import pytest

from lasalle.testing import ExchangeError, accepted, cancelled, filled, rejected
from tests.gateway.admin.test_between_tests import replays_the_same

CALL = "BZX300118C00040000"
XYZ = "XYZ300118C00100000"


def ticket(side, quantity, price, symbol=CALL, **more):
    return {"symbol": symbol, "side": side, "quantity": quantity, "price": price, **more}


async def open_orders(exchange, query=""):
    return [each["cl_ord_id"] for each in await exchange.http("GET", f"/orders?open=true&{query}")]


@pytest.mark.exchange(journal=True)
async def test_a_list_is_entered_in_turn_and_each_gets_its_history(exchange):
    tickets = [ticket("buy", 5, "1.00"), ticket("sell", 7, "1.05"), ticket("sell", 1, "1.001")]
    seeded = await exchange.http("POST", "/orders", [*tickets, ticket("sell", 2, "1.00")])
    assert [(each["status"], each["filled"]) for each in seeded] == [
        ("open", 2),
        ("open", 0),
        ("rejected", 0),
        ("filled", 2),
    ]
    await exchange.restart()
    assert (await exchange.bids(CALL), await exchange.asks(CALL)) == ([(3, "1.00")], [(7, "1.05")])
    assert seeded == [await exchange.http("GET", f"/orders/{each['order_id']}") for each in seeded]
    assert await exchange.http("POST", "/orders", []) == []
    assert replays_the_same(exchange._embedded._server)


async def test_open_orders_by_port_and_symbol_include_those_off_the_book(exchange):
    one, two = await exchange.connect("ONE"), await exchange.connect("TWO", fix="4.4")
    await one.buy(5, CALL, "1.00", id="part")
    await two.sell(2, CALL, "1.00", id="done")
    await two.sell(100, "ACME", "10.00", id="stock")
    await one.buy(5, CALL, stop="2.00", id="stop")
    assert await open_orders(exchange) == ["part", "stock", "stop"]
    assert await open_orders(exchange, "port=TWO") == ["stock"]
    assert await open_orders(exchange, f"symbol={CALL}") == ["part", "stop"]
    assert await open_orders(exchange, "port=ONE&symbol=ACME") == []
    assert [await open_orders(exchange, f"name={name}") for name in ("part", "done")] == [["part"], []]
    [part] = await exchange.http("GET", "/orders?open=true&limit=1")
    assert (part["port"], part["leaves"], part["filled"], part["price"]) == ("ONE", 3, 2, "1.00")


async def test_a_long_list_of_open_orders_is_paged_and_never_cut_unasked(exchange):
    await exchange.http("POST", "/orders", [ticket("buy", 1, "1.00", cl_ord_id=f"n{n}") for n in range(1000)])
    page = await exchange.http("GET", "/orders?open=true")
    await exchange.http("POST", "/orders", ticket("buy", 1, "1.00", cl_ord_id="last"))
    with pytest.raises(ExchangeError, match="over 1000 orders are open"):
        await open_orders(exchange)
    assert await open_orders(exchange, f"limit=5&after={page[998]['order_id']}") == ["n999", "last"]


@pytest.mark.exchange(journal=True)
@pytest.mark.parametrize("side", ["buy", "sell"])
async def test_a_forced_cancel_is_reported_unasked_stored_and_explained(exchange, side):
    trader = await exchange.connect("T")
    theirs = await getattr(trader, side)(5, CALL, "1.00", id="theirs")
    await exchange.http("POST", "/orders", ticket("sell" if side == "buy" else "buy", 2, "1.00"))
    story = await exchange.http("DELETE", "/orders/theirs?force=true")
    *_, report = await theirs.expect(accepted(), filled(2, "1.00"), cancelled())
    assert [report.get(tag) for tag in (11, 41, 14, 151)] == ["theirs", None, "2", "0"]
    assert report[58] == story["history"][-1]["text"] == "A: cancelled by the exchange's operator"

    with pytest.raises(ExchangeError, match="too late"):
        await exchange.http("DELETE", f"/orders/{theirs.order_id}?force=true")
    await theirs.expect()
    await exchange.restart()
    assert await exchange.http("GET", "/orders/theirs") == story
    assert replays_the_same(exchange._embedded._server)


async def test_a_forced_cancel_never_guesses_between_namesakes(exchange):
    for name in ("ONE", "TWO"):
        await (await exchange.connect(name)).buy(5, CALL, "1.00", id="same")
    with pytest.raises(ExchangeError, match=r"several ports \(ONE, TWO\)"):
        await exchange.http("DELETE", "/orders/same?force=true")
    assert (await exchange.http("DELETE", "/orders/same?force=true&port=TWO"))["port"] == "TWO"
    assert (await exchange.http("DELETE", "/orders/same?force=true"))["port"] == "ONE"


async def test_an_order_committed_to_an_auction_cannot_be_forced_out(exchange):
    await exchange.away(XYZ, "1.00", "1.20")
    await (await exchange.connect("T")).cross("buy", 50, XYZ, "1.10")
    agency, _ = await exchange.http("GET", "/orders?open=true")
    with pytest.raises(ExchangeError, match="committed to a running auction"):
        await exchange.http("DELETE", f"/orders/{agency['order_id']}?force=true")


@pytest.mark.exchange(
    '[limits]\nunlisted_symbols = 2\n[[class]]\nsymbol = "*"\nprofile = "byx"\n'
    '[[class]]\nsymbol = "OWN"\nprofile = "byx"',
    journal=True,
)
async def test_the_limit_of_unlisted_symbols_is_exact(exchange):
    trader = await exchange.connect("T")
    for symbol, answer in (("AA", accepted), ("BB", accepted), ("CC", rejected), ("OWN", accepted)):
        await (await trader.buy(100, symbol, "10.00")).expect(answer())
    await exchange.restart()
    for symbol, answer in (("CC", rejected), ("BB", accepted)):
        await (await trader.buy(100, symbol, "10.00")).expect(answer())
