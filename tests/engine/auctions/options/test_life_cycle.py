"""What all six auctions share: notices, responses, and a last report for every order however they end."""

from dataclasses import dataclass

import pytest

from lasalle.testing import accepted, cancel_rejected, cancelled, filled, rejected, replaced
from tests.engine.crowd import on_the_auction_exchange, volume
from tests.engine.options import XYZ, call

pytestmark = on_the_auction_exchange

SPREAD = {XYZ: 1, call("XYZ", 105): -1}
KINDS = {"AIM": XYZ, "C-AIM": SPREAD, "SAM": XYZ, "C-SAM": SPREAD, "SUM": XYZ, "COA": SPREAD}
every_auction = pytest.mark.parametrize("kind", KINDS)
paired_auctions = pytest.mark.parametrize("kind", ["AIM", "C-AIM", "SAM", "C-SAM"])


@dataclass
class Running:
    orders: list
    notice: object
    responder: object
    initiator: object

    async def respond(self, size=500, price="1.04", **terms):
        return await self.responder.respond(self.notice, size, price, **terms)


async def start(exchange, kind, by="BROKER", **terms):
    """An auction to buy 500 at 1.05. A SUM exposes its order at 1.03, so a response at 1.04 is held."""
    initiator, responder = await exchange.connect(by), await exchange.connect("A")
    if kind == "SUM":
        await exchange.away(XYZ, "1.00", "1.03", ask_size=1)
    if kind in ("SUM", "COA"):
        orders = [await initiator.buy(500, KINDS[kind], "1.05", **terms)]
    else:
        orders = await initiator.cross("buy", 500, KINDS[kind], "1.05", auction=kind[-3:].lower(), **terms)
    return Running(orders, await responder.notice(), responder, initiator)


@every_auction
async def test_the_notice_and_each_fill_name_the_auction(exchange, kind):
    auction = await start(exchange, kind)
    notice = auction.notice
    assert (notice["Side"], notice["OrderQty"], notice["QuoteReqID"]) == ("1", "500", notice["AuctionId"])
    assert notice["ExpireTime"].startswith(
        "20260105-15:00:00.010" if kind == "SUM" else "20260105-15:00:00.100"
    )
    response = await auction.respond()
    assert await exchange.asks(XYZ) == []
    await exchange.advance(ms=100)
    fill = (await response.reports())[1]
    assert (fill["AuctionId"], fill["AuctionType"]) == (notice["AuctionId"], notice["AuctionType"])
    assert fill["Text"].startswith(f"A: {kind} allocation")


@every_auction
async def test_late_wrong_side_and_unknown_responses_are_refused(exchange, kind):
    auction = await start(exchange, kind)
    responder, auction_id = auction.responder, auction.notice["AuctionId"]
    wrong_side = await responder.buy(5, KINDS[kind], "1.04", auction=auction_id)
    await wrong_side.expect(rejected(text="is for an order to buy"))
    await (await auction.respond(auction="ZZZZ")).expect(rejected(text="no auction has the ID 00000000ZZZZ"))
    elsewhere = await responder.sell(5, call("XYZ", 110), "1.04", auction=auction_id)
    await elsewhere.expect(rejected(text=f"auction {auction_id} is in"))
    await (await responder.sell(5, call("BZX"), "1.04", auction=auction_id)).expect(
        rejected(text="no auctions")
    )
    await exchange.advance(ms=100)
    await (await auction.respond()).expect(rejected(reason="J", text="too late"))


@pytest.mark.parametrize(
    "terms", [{"tif": "ioc"}, {"tif": "fok"}, {"tif": "gtc"}, {"all_or_none": True}, {"stop": "1.00"}]
)
async def test_a_response_is_a_plain_day_limit_order(exchange, terms):
    auction = await start(exchange, "AIM")
    await (await auction.respond(**terms)).expect(rejected(rule="5.37(c)"))


@every_auction
async def test_a_response_can_be_changed_and_cancelled(exchange, kind):
    auction = await start(exchange, kind)
    changed, gone = await auction.respond(price="1.09"), await auction.respond()
    await changed.replace(price="1.04")
    await gone.cancel()
    await exchange.advance(ms=100)
    assert await volume(changed) >= 499
    await gone.expect(cancelled(reason="U"))


@paired_auctions
async def test_the_initiator_can_neither_withdraw_nor_respond(exchange, kind):
    auction = await start(exchange, kind)
    for order in auction.orders:
        await order.cancel()
        await order.replace(size=400)
        await order.expect(cancel_rejected(), cancel_rejected())
    await (await auction.initiator.respond(auction.notice, 5, "1.04")).expect(
        rejected(text="may not respond")
    )


async def test_match_prevention_cancels_the_response_and_the_auction_goes_on(exchange):
    auction = await start(exchange, "COA", prevent="OF")
    own = await auction.initiator.respond(auction.notice, 5, "1.04", prevent="NF")
    await own.expect(cancelled(reason="V"))
    await auction.respond()
    await exchange.advance(ms=100)
    await auction.orders[0].expect(filled(500, "1.04"))


async def ended_without_execution(auction, response, kind):
    await response.expect(cancelled(reason="H"))
    if kind in ("SUM", "COA"):
        assert [price for _, price in await auction.orders[0].fills() if price != "1.03"] == []
        await auction.orders[0].cancel()
    for order in auction.orders:
        assert (await order.reports())[-1]["OrdStatus"] == "4"


@every_auction
async def test_a_halt_ends_it_without_execution(exchange, kind):
    auction = await start(exchange, kind)
    response = await auction.respond()
    await exchange.phase("XYZ", "halted")
    await exchange.advance(ms=100)
    await ended_without_execution(auction, response, kind)


@every_auction
@pytest.mark.exchange(journal=True)
async def test_a_crash_ends_it_as_a_halt_does(exchange, kind):
    auction = await start(exchange, kind)
    response = await auction.respond()
    await exchange.restart()
    await exchange.advance(ms=100)
    await ended_without_execution(auction, response, kind)


@every_auction
async def test_the_close_ends_it_with_execution(exchange, kind):
    auction = await start(exchange, kind)
    await auction.respond()
    await exchange.phase("XYZ", "closed")
    assert await volume(auction.orders[0]) == 500


@paired_auctions
async def test_a_cross_outlives_its_senders_disconnect(exchange, kind):
    auction = await start(exchange, kind, by="FICKLE")
    await auction.initiator.disconnect(logout=False)
    await exchange.advance(ms=100)
    await auction.initiator.reconnect()
    for order in auction.orders:
        await order.expect(filled(500, "1.05"))


@pytest.mark.parametrize("kind", ["SUM", "COA"])
async def test_an_exposed_order_is_cancelled_on_disconnect_and_its_responses_are_told(exchange, kind):
    auction = await start(exchange, kind, by="FICKLE")
    response = await auction.respond()
    await auction.initiator.reconnect()
    await auction.orders[0].expect(cancelled(text="disconnect"))
    await response.expect(cancelled(text="its order was filled, cancelled or changed"))


async def test_a_cross_with_a_clordid_in_use_is_refused_whole(exchange):
    broker = await exchange.connect("BROKER")
    resting = await broker.buy(1, XYZ, "0.50", id="TAKEN")
    await resting.expect(accepted())
    agency, _ = await broker.cross("buy", 50, XYZ, "1.05", contras=[{"id": "TAKEN"}])
    await agency.expect(rejected(reason="D"))
    await resting.replace(size=2)
    assert replaced().matches((await broker.read())[-1])
