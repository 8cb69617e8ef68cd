"""Busts and corrections: what each side hears in each version and dialect, and what is left of its order."""

import asyncio
import random

import pytest
from typer.testing import CliRunner

from lasalle.gateway.cli import application
from lasalle.testing import (
    Exchange,
    ExchangeError,
    busted,
    cancelled,
    corrected,
    filled,
    leg_busted,
    leg_corrected,
    leg_filled,
    option,
    replaced,
)

CALL = option("SPY", "2026-06-19", "call", 500)
HIGH = option("SPY", "2026-06-19", "call", 510)
SPREAD = {CALL: 1, HIGH: -1}
PORTS = {"port": [{"comp_id": "*", "trade_breaks": True, "cancel_on_disconnect": "none"}]}


@pytest.fixture
async def venue():
    async with await Exchange.start(PORTS) as exchange:
        yield exchange


async def pair(exchange, **speech):
    speech = {"fix": "4.4", "dialect": "standard"} | speech
    return await exchange.connect("BUYER", **speech), await exchange.connect("SELLER", **speech)


async def trade(exchange, **speech):
    """The buyer takes 4 at 1.00 of the seller's 10."""
    buyer, seller = await pair(exchange, **speech)
    offer = await seller.sell(10, CALL, "1.00")
    bid = await buyer.buy(4, CALL, "1.00")
    return bid, offer, *await bid.expect(filled(4, "1.00")), *await offer.expect(filled(4, "1.00"))


@pytest.mark.parametrize(
    ("fix", "correction", "bust"),
    [("4.2", {"ExecTransType": 2}, {"ExecTransType": 1})]
    + [(fix, {"ExecType": "G"}, {"ExecType": "H"}) for fix in ("4.3", "4.4", "5.0SP2")],
)
async def test_the_standard_reports(venue, fix, correction, bust):
    bid, offer, bought, sold = await trade(venue, fix=fix)
    await venue.correct(bought, price="0.97", quantity=3)
    standing = {"CumQty": 3, "AvgPx": "0.97", **correction}
    await bid.expect(corrected(3, "0.97", ExecRefID=bought[17], LeavesQty=0, OrdStatus=4, **standing))
    await offer.expect(corrected(3, "0.97", ExecRefID=sold[17], LeavesQty=6, OrdStatus=1, **standing))
    await venue.bust(1)
    standing = {"CumQty": 0, "AvgPx": 0, **bust}
    await bid.expect(busted(3, "0.97", ExecRefID=bought[17], LeavesQty=0, OrdStatus=4, **standing))
    await offer.expect(busted(3, "0.97", ExecRefID=sold[17], LeavesQty=6, OrdStatus=0, **standing))
    assert (await venue.bids(CALL), await venue.asks(CALL)) == ([], [(6, "1.00")])


@pytest.mark.parametrize("fix", ["4.2", "4.4"])
async def test_the_cboe_dialect_sends_ucc(venue, fix):
    bid, offer, bought, _ = await trade(venue, fix=fix, dialect="cboe")
    await venue.advance(1)
    await venue.correct(bid, price="0.97")
    [told] = await bid.expect(corrected(4, "0.97", ExecRefID=bought[17], OrigTime=bought[60], Side=1))
    assert (told.type, told[20], told[31], told[9620], told[6655]) == ("UCC", "2", "1.00", "0.97", "4")
    await venue.bust(offer)
    [told] = await bid.expect(busted(4, "0.97", CorrectedPrice=None, TradeLiquidityIndicator="R"))
    assert (told.type, told[20], told[37]) == ("UCC", "1", bid.order_id)
    await offer.expect(corrected(4, "0.97"), busted(4, "0.97", Side=2))


async def refused(call, status, words):
    with pytest.raises(ExchangeError, match=words) as refusal:
        await call
    assert refusal.value.status == status


async def test_a_cboe_port_that_did_not_ask_hears_nothing_but_its_drop_copies_do():
    copies = [{"comp_id": name, "role": "drop", "efid": "BUYER", "trade_breaks": True} for name in "AB"]
    async with await Exchange.start({"port": [{"comp_id": "*"}, *copies]}) as exchange:
        drops = await exchange.connect("A"), await exchange.connect("B", dialect="standard")
        bid, _, bought, _ = await trade(exchange, dialect="cboe")
        assert (await exchange.bust(bid))["not_told"] == ["BUYER@4.4", "SELLER@4.4"]
        await bid.expect()
        assert not (await exchange.history(bid))[-1]["reported"]
        for drop, msg_type in zip(drops, ("UCC", "8"), strict=True):
            _, told = await drop.expect(filled(4), busted(4, "1.00", ExecRefID=bought[17]))
            assert told.type == msg_type


async def test_an_open_order_goes_on_with_what_it_had_left(venue):
    _, offer, _, sold = await trade(venue)
    await offer.replace(price="1.10")
    taker = await venue.connect("TAKER")
    await taker.buy(2, CALL, "1.10")
    await venue.bust(sold)
    await offer.replace(price="1.20")  # The same OrderQty does not bring the 4 back.
    left = {"OrderQty": 10, "LeavesQty": 4, "CumQty": 2, "AvgPx": "1.10"}
    await offer.expect(replaced(), filled(2, "1.10", CumQty=6), busted(4, "1.00", **left), replaced(**left))
    assert (await offer.status())["CumQty"] == "2"
    await taker.buy(9, CALL, "1.20", tif="ioc")
    await offer.expect(filled(4, "1.20", LeavesQty=0, CumQty=6, AvgPx="1.1666"))


async def test_a_size_can_be_put_back_and_no_more(venue):
    bid, *_ = await trade(venue)
    await venue.correct(1, quantity=1)
    await refused(venue.correct(1, quantity=5), 422, "from 1 to the 4 that first traded")
    await venue.correct(1, quantity=4)
    await bid.expect(corrected(1, "1.00", OrdStatus=4), corrected(4, "1.00", OrdStatus=2, CumQty=4))


async def test_what_is_refused_changes_nothing(venue):
    bid, *_ = await trade(venue)
    for terms, words in [
        ({}, "give price, quantity or both"),
        ({"price": "1.00", "quantity": 4}, "already 4 at 1.00"),
        ({"price": "0"}, "positive"),
        ({"price": "-1"}, "positive"),
        ({"price": "1.001"}, "whole cents"),
        ({"price": "cheap"}, "price: expected a price"),
        ({"quantity": 0}, "from 1 to"),
        ({"quantity": -1}, "quantity"),
        ({"quantity": 1.5}, "quantity"),
        ({"legs": {CALL: "1.10"}}, "not between two complex orders"),
    ]:
        await refused(venue.correct(1, **terms), 422, words)
    for absent in (0, 2, 10**30):
        await refused(venue.bust(absent), 404, "the last trade's ID is 1")
    first, second = sorted(
        await asyncio.gather(venue.bust(1), venue.bust(1), return_exceptions=True), key=str
    )
    assert ("has been busted" in str(first), second["status"]) == (True, "busted")
    await refused(venue.correct(1, price="1.01"), 422, "has been busted")
    await bid.expect(busted(4, "1.00"))


async def test_the_last_sale_and_risk_counters_stand(venue):
    await venue.set_risk({"efid": "BUYER", "class": "SPY", "measure": "volume", "limit": 6})
    await trade(venue)
    before = [await venue.http("GET", path) for path in ("/risk", f"/markets/{CALL}")]
    await venue.bust(1)
    assert [await venue.http("GET", path) for path in ("/risk", f"/markets/{CALL}")] == before


async def test_an_order_in_an_auction_must_wait():
    classes = [{"symbol": "SPY", "profile": "c1"}]
    async with await Exchange.start(PORTS | {"class": classes}) as exchange:
        await exchange.away(CALL, "0.90", "1.10")
        buyer, seller = await pair(exchange)
        await seller.sell(4, CALL, "1.05")
        bid = await buyer.buy(10, CALL, "1.10", capacity="C")  # The rest is exposed by SUM.
        await refused(exchange.bust(1), 422, "being auctioned")
        await exchange.advance(1)
        await refused(exchange.bust(bid), 404, "routed")
        await exchange.bust(1)
        await bid.expect(filled(4, "1.05"), filled(6, "1.10"), busted(4, "1.05", CumQty=6, AvgPx="1.10"))


async def spreads(exchange, **speech):
    """Two complex orders trade 5 at 1.00. The second is written the other way round."""
    await exchange.away(CALL, "3.00", "3.00")
    await exchange.away(HIGH, "2.00", "2.00")
    one, other = await pair(exchange, **speech)
    first = await one.buy(5, SPREAD, "1.00", routing="BL")
    second = await other.buy(5, {HIGH: 1, CALL: -1}, "-1.00", routing="BL")
    await first.expect(filled(5, "1.00"), leg_filled(5, "3.00"), leg_filled(5, "2.00"))
    await second.expect(filled(5, "-1.00"))
    return first, second


async def test_a_trade_between_complex_orders(venue):
    first, second = await spreads(venue)
    fill_ids = [report[17] for report in (await first.reports())[1:]]
    await venue.correct(1, price="1.02")  # The dearer leg takes it.
    await first.expect(corrected(5, "1.02", AvgPx="1.02"), leg_corrected(5, "3.02", ExecRefID=fill_ids[1]))
    await refused(venue.correct(1, price="1.02", legs={HIGH: "1.90"}), 422, "1.12, not 1.02")
    await refused(venue.correct(1, legs={"SPY": "1.90"}), 422, "not a leg")
    await refused(venue.correct(1, price="1.025"), 422, "give the legs' prices")
    await venue.correct(1, quantity=3, legs={HIGH: "1.90"})
    await first.expect(corrected(3, "1.12"), leg_corrected(3, "3.02", CumQty=3), leg_corrected(3, "1.90"))
    await venue.bust(1)
    told = await first.expect(busted(3, "1.12"), leg_busted(3, "3.02", CumQty=0), leg_busted(3, "1.90"))
    assert [report[19] for report in told] == fill_ids
    await second.expect(corrected(5, "-1.02"), corrected(3, "-1.12", AvgPx="-1.12"), busted(3, "-1.12"))


async def test_the_cboe_dialect_busts_each_leg_and_not_the_package(venue):
    first, second = await spreads(venue, dialect="cboe")
    _, _, near, far = await first.reports()
    await venue.bust(first)
    await first.expect(
        busted(5, "3.00", ExecRefID=near[17], Side=1), busted(5, "2.00", ExecRefID=far[17], Side=2)
    )
    await second.expect(busted(5, "2.00", Side=1), busted(5, "3.00", Side=2))


async def test_a_legged_order_is_busted_whole_and_corrected_leg_by_leg(venue):
    buyer, seller = await pair(venue)
    small, large = await seller.sell(1, CALL, "3.00"), await seller.sell(2, CALL, "3.00")
    far = await seller.buy(3, HIGH, "2.00")
    order = await buyer.buy(3, SPREAD, "1.00", routing="BL")
    legs = [leg_filled(1, "3.00"), leg_filled(2, "3.00"), leg_filled(3, "2.00")]
    _, first, _, last = await order.expect(filled(3, "1.00"), *legs)
    with pytest.raises(ValueError, match="that leg's fill"):
        await venue.correct(order, price="1.01")
    await refused(venue.correct(last, quantity=2), 422, "ratio")
    await refused(venue.correct(first, price="3.01"), 422, "four decimals")
    await venue.correct(last, price="2.05")
    await order.expect(corrected(3, "0.95"), leg_corrected(3, "2.05", ExecRefID=last[17]))

    assert (await venue.bust(large))["trades"] == [1, 2, 3]
    legs = [leg_busted(1, "3.00", CumQty=2), leg_busted(2, "3.00", CumQty=0), leg_busted(3, "2.05", CumQty=0)]
    await order.expect(busted(3, "0.95", CumQty=0), *legs)
    await small.expect(filled(1), busted(1, "3.00"))
    await far.expect(filled(3), corrected(3, "2.05"), busted(3, "2.05"))
    await refused(venue.bust(3), 422, "has been busted")
    assert [each["status"] for each in await venue.trades()] == ["busted"] * 3


async def lasalle(exchange, *words):
    arguments = [*words, str(exchange._embedded.options.data_dir)]
    done = await asyncio.to_thread(CliRunner().invoke, application(), arguments)
    assert done.exit_code == 0, (done.output, done.exception)
    return done.output


async def test_a_forgotten_order_is_amended_across_restarts_resent_replayed_and_explained():
    async with await Exchange.start(PORTS | {"limits": {"finished_orders": 1}}, journal=True) as exchange:
        buyer, seller = await pair(exchange)
        offer = await seller.sell(10, CALL, "1.00")
        bid = await buyer.buy(4, CALL, "1.00")
        await buyer.buy(1, CALL, "1.00")
        await buyer.buy(1, CALL, "1.00")
        await exchange.restart(crash=False)
        await exchange.correct(1, price="0.90")
        await exchange.restart()
        assert (await exchange.http("GET", "/trades/1"))["status"] == "corrected"
        await buyer.disconnect()
        await exchange.bust(bid)
        await exchange.restart()
        await buyer.reconnect()
        await bid.expect(
            filled(4, "1.00"), corrected(4, "0.90"), busted(4, "0.90", PossDupFlag="Y", CumQty=0)
        )
        assert [(await offer.status())[tag] for tag in ("CumQty", "LeavesQty", "AvgPx")] == ["2", "4", "1.00"]
        await refused(exchange.bust(1), 422, "has been busted")

        story = await lasalle(exchange, "explain", bid.order_id, "--data-dir")
        for words in ("cancelled: 0 filled", "4 at 1.00, is now 4 at 0.90", "4 at 0.90, is void"):
            assert words in story
        await exchange.reset()
        await exchange.restart()
        await refused(exchange.bust(2), 410, "before the exchange was reset")
        await lasalle(exchange, "replay")


async def test_the_journal_counts_off_the_same_trades_as_were_made():
    """Auctions, routed fills, legging and plain trades, many to a batch."""
    market = {"symbol": "SPY", "price": "500.00", "options": {"expiries": 1, "strikes": 1}}
    config = PORTS | {"class": [{"symbol": "SPY", "profile": "c1"}], "market": [market | {"symbol": "QQQ"}]}
    config["class"] += [{"symbol": "*", "profile": "bzx"}, {"symbol": "*", "profile": "byx"}]
    draw = random.Random(1)
    async with await Exchange.start(config) as exchange:
        await exchange.away(CALL, "2.90", "3.10")
        await exchange.away(HIGH, "1.90", "2.10")
        clients = await pair(exchange)
        for turn in range(60):
            symbol, middle = draw.choice([(CALL, 300), (HIGH, 200), (SPREAD, 100)])
            price = f"{(middle + draw.choice([-10, 0, 0, 10])) / 100:.2f}"
            await draw.choice(clients).order(draw.choice(["buy", "sell"]), draw.randint(1, 9), symbol, price)
            if turn % 10 == 9:
                await exchange.advance(1)
        made = await exchange.trades()
        assert {each["auction"] for each in made} > {None}
        assert any(each["buyer"]["port"] != "«market»" and len(each["symbol"]) == 6 for each in made)
        assert [await exchange.http("GET", f"/trades/{each['id']}") for each in made] == made


async def test_the_operator_cancels_a_clients_order(venue):
    _, offer, *_ = await trade(venue)
    await venue.cancel(offer)
    await offer.expect(cancelled(CumQty=4, OrigClOrdID=None, text="operator"))
    await refused(venue.cancel(offer.id), 422, "no longer open")


async def test_a_trade_can_be_changed_for_as_long_as_the_journal_keeps_it():
    async with await Exchange.start(PORTS | {"journal": {"retention_mb": 2}}) as exchange:
        bid, *_ = await trade(exchange)
        talker = await exchange.connect("TALKER")

        async def fill_a_segment():
            for _ in range(20):
                await talker.send("0", {112: "x" * 60_000})

        await exchange.correct(1, price="0.99")
        await fill_a_segment()
        await exchange.correct(1, quantity=2)
        await bid.expect(corrected(4, "0.99"), corrected(2, "0.99", AvgPx="0.99"))
        for _ in range(4):
            await fill_a_segment()
        await refused(exchange.bust(1), 410, "older than all that the journal keeps")
