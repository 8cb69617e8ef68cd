"""Each call of the client says what it claims to, as the exchange understands it."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from lasalle.testing import (
    accepted,
    cancel_rejected,
    cancelled,
    filled,
    leg_filled,
    message,
    option,
    rejected,
    replaced,
)

CALL = option("XYZ", "2030-01-18", "call", 100)
FAR = option("XYZ", "2030-01-18", "call", 105)
SPREAD = {CALL: 1, FAR: -1}


def test_option_makes_osi_symbols():
    assert CALL == "XYZ300118C00100000"
    assert option("A", datetime(2031, 12, 5).date(), "put", "7.125") == "A311205P00007125"
    for right, strike in (("put", "7.1255"), ("put", "7.00001"), ("put", 0), ("C", 5)):
        with pytest.raises(ValueError, match="no OSI symbol"):
            option("A", "2031-12-05", right, strike)


@pytest.mark.parametrize("dialect", ["cboe", "standard"])
@pytest.mark.parametrize("fix", ["4.2", "4.4"])
async def test_an_orders_life(exchange, fix, dialect):
    maker = await exchange.connect("MAKER", fix=fix, dialect=dialect)
    taker = await exchange.connect("TAKER")
    offer = await maker.sell(10, CALL, Decimal("1.1"))
    await taker.buy(4, CALL, 1.1)
    await offer.expect(accepted("1.10"), filled(4, "1.10", LeavesQty=6))

    first_id = offer.id
    await offer.replace(price="1.20")
    await offer.expect(replaced(OrigClOrdID=first_id, ClOrdID=offer.id, OrderQty=10, LeavesQty=6))
    assert await exchange.asks(CALL) == [(6, "1.20")]
    assert (await offer.status())["CumQty"] == "4"

    await offer.cancel()
    await offer.cancel()
    await offer.expect(cancelled(CumQty=4), cancel_rejected())
    assert await offer.fills() == [(4, "1.10")]
    await maker.expect()
    assert len(await exchange.history(offer)) >= 4


async def test_a_refused_replace_leaves_the_order_as_it_was(exchange):
    firm = await exchange.connect("FIRM")
    order = await firm.buy(100, "ACME", "10.00")
    await order.replace(price="10.001")
    await order.replace(size=50)
    await order.expect(cancel_rejected(), replaced(OrderQty=50, Price="10.00"))


async def test_reports_follow_their_order_when_an_id_is_used_twice(exchange):
    firm, other = await exchange.connect("FIRM"), await exchange.connect("OTHER")
    first = await firm.buy(100, "ACME", "10.00", id="same")
    second = await firm.buy(100, "ACME", "10.00", id="same")
    await other.sell(100, "ACME", "10.00")
    await second.expect(rejected(reason="D"))
    await first.expect(filled(100))


@pytest.mark.parametrize(
    ("symbol", "price", "terms", "sent"),
    [
        (CALL, "1.00", {"tif": "gtc", "capacity": "C"}, {59: "1", 47: "C", 40: "2"}),
        (
            CALL,
            "1.00",
            {"expires": datetime(2026, 1, 9, 20, tzinfo=UTC)},
            {59: "6", 126: "20260109-20:00:00.000"},
        ),
        (CALL, None, {"stop": "2.00"}, {40: "3", 99: "2.00", 44: None}),
        (CALL, "2.10", {"stop": "2.00"}, {40: "4", 44: "2.10"}),
        (CALL, "1.00", {"display": 10, "routing": "P", "on_lock": "R"}, {111: "10", 9303: "P", 9479: "R"}),
        (CALL, "1.00", {"iso": True, "tif": "ioc", "opt_out": True}, {18: "f", 59: "3", 30001: "Y"}),
        (CALL, "1.00", {"all_or_none": True, "prevent": "NF"}, {18: "G", 7928: "NF"}),
        (
            CALL,
            "1.00",
            {"efid": "FIRM", "tags": {"Account": "A1", 7699: 3}},
            {115: "FIRM", 1: "A1", 7699: "3"},
        ),
        ("ACME", None, {"peg": "primary", "peg_offset": "-0.01"}, {40: "P", 18: "R", 211: "-0.01"}),
        ("ACME", "1.00", {"periodic": "only", "min_size": 50}, {9355: "1", 59: "R", 9479: "I", 110: "50"}),
        ("ACME", "1.00", {"periodic": "eligible"}, {9355: "2", 59: None, 9479: "I"}),
    ],
)
async def test_terms_become_tags_that_the_exchange_takes(exchange, symbol, price, terms, sent):
    await exchange.away(symbol, "1.00", "1.20")
    firm = await exchange.connect("FIRM")
    order = await firm.buy(100, symbol, price, **terms)
    assert accepted().matches((await order.reports())[0])
    seen = await exchange.wait_for("FIRM", message("D"))
    assert {tag: seen.get(tag) for tag in sent} == sent


async def test_a_slip_in_the_terms_is_named(exchange):
    firm = await exchange.connect("FIRM")
    with pytest.raises(TypeError, match='did you mean "capacity"'):
        await firm.buy(1, CALL, "1.00", capcity="C")
    with pytest.raises(ValueError, match='did you mean "ioc"'):
        await firm.buy(1, CALL, "1.00", tif="IOC")


async def test_only_send_may_draw_a_session_reject(exchange):
    firm = await exchange.connect("FIRM")
    with pytest.raises(AssertionError, match=r"RefTagID\(371\)=38"):
        await firm.buy(1, CALL, "1.00", tags={38: None})
    await firm.send("D", [(11, "x"), (55, "ACME"), (54, 1), (38, ""), (40, 1)])
    await firm.expect(message("3", RefTagID=38, SessionRejectReason=4))


async def test_quotes(exchange):
    maker, taker = await exchange.connect("MM1"), await exchange.connect("TAKER")
    near, far = await maker.mass_quote({CALL: ((10, "2.00"), (20, "2.10")), FAR: (None, (5, "1.10"))})
    await taker.sell(3, CALL, "2.00")
    await near.expect(accepted(), filled(3, "2.00", Side=1))
    await far.expect(accepted())

    good, bad = await maker.mass_quote({CALL: ((0, 0), None), FAR: ((5, "1.001"), None)})
    await bad.expect(rejected())
    await good.expect()
    assert (await exchange.bids(CALL), await exchange.asks(CALL)) == ([], [(20, "2.10")])

    await maker.cancel_quotes(FAR)
    assert (await exchange.asks(FAR), await exchange.asks(CALL)) == ([], [(20, "2.10")])
    await maker.cancel_quotes()
    assert await exchange.asks(CALL) == []


@pytest.mark.parametrize("fix", ["4.2", "4.4"])
async def test_complex_orders(exchange, fix):
    maker, firm = await exchange.connect("MM1"), await exchange.connect("FIRM", fix=fix)
    await maker.mass_quote({CALL: ((10, "2.00"), (10, "2.10")), FAR: ((10, "1.00"), (10, "1.10"))})
    order = await firm.buy(15, SPREAD, "1.00", routing="BL")
    await order.replace(price="1.10")
    await order.cancel()
    await order.expect(
        replaced(),
        filled(10, "1.10"),
        leg_filled(10, "2.10", Symbol=CALL),
        leg_filled(10, "1.00", Symbol=FAR),
        cancelled(CumQty=10),
    )


@pytest.mark.parametrize("symbol", [CALL, SPREAD])
async def test_a_cross_and_a_response(exchange, symbol):
    broker, responder = await exchange.connect("BROKER"), await exchange.connect("MM1")
    await exchange.away(CALL, "1.00", "1.60")
    await exchange.away(FAR, "0.20", "0.30")
    agency, first, second = await broker.cross(
        "sell", 100, symbol, "1.10", contras=[{"size": 60}, {"size": 40}]
    )
    response = await responder.respond(await responder.notice(), 50, "1.12")
    await exchange.advance(ms=100)
    await response.expect(filled(50, "1.12", Side=1))
    assert sum(size for size, _ in await agency.fills()) == 100
    assert sum(size for size, _ in await first.fills() + await second.fills()) == 50
    with pytest.raises(AssertionError, match="no auction notice"):
        await responder.notice()


async def test_mass_cancel_lockout_and_reset(exchange):
    firm = await exchange.connect("FIRM")
    await firm.buy(1, CALL, "1.00")
    await firm.mass_cancel("FBL", root="XYZ")
    await firm.buy(1, CALL, "1.00")
    await firm.expect(cancelled(), message("8", ExecType="M"), rejected(reason="s"))
    await firm.buy(1, CALL, "1.00", risk_reset="S")
    await firm.expect(accepted())


async def test_market_data(exchange):
    firm, feed = await exchange.connect("FIRM"), await exchange.connect("FEED")
    await firm.buy(100, "ACME", "10.00")
    await firm.sell(200, "ACME", "10.10")
    snapshot = await feed.subscribe("ACME")
    levels = [(entry[269], entry["MDEntryPx"], entry[271]) for entry in snapshot.group("NoMDEntries")]
    assert levels == [("0", "10.00", "100"), ("1", "10.10", "200")]
    await feed.read()
    await firm.buy(300, "ACME", "10.01")
    await feed.expect(message("X", MDEntryPx="10.01", MDEntrySize=300))


async def test_on_message_keeps_nothing(exchange):
    seen = []
    firm = await exchange.connect("FIRM", on_message=seen.append)
    order = await firm.buy(100, "ACME", "10.00")
    await order.cancel()
    assert [report["ExecType"] for report in seen] == ["0", "4"]
    assert await firm.read() == await order.reports() == []


@pytest.mark.exchange(clock="real", start=None)
async def test_within_waits_for_a_real_clock(exchange):
    firm = await exchange.connect("FIRM")
    soon = datetime.now(UTC) + timedelta(seconds=0.3)
    order = await firm.buy(1, CALL, "1.00", expires=soon)
    await order.expect(cancelled(reason="X"), within=20)
    assert await exchange.now() >= soon
