"""Busts and corrections: what each side hears in each version and dialect, and what is left of its order."""

import pytest

from lasalle.testing import (
    Exchange,
    busted,
    corrected,
    filled,
    option,
)

CALL = option("SPY", "2026-06-19", "call", 500)
HIGH = option("SPY", "2026-06-19", "call", 510)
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
