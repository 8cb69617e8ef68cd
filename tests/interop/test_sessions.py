"""QuickFIX initiators trade and recover. In the standard dialect they validate with the stock dictionary."""

import asyncio
import signal

import pytest

from lasalle.gateway.fix.standard import VERSIONS
from lasalle.gateway.testing import quickfix_link
from lasalle.testing import (
    Exchange,
    accepted,
    cancel_rejected,
    cancelled,
    filled,
    rejected,
    replaced,
    repriced,
)
from tests.gateway.cli.process import LASALLE, environment, serving

CONFIG = """
[[port]]
comp_id = "*"
cancel_on_disconnect = "none"
"""
SERIES = {167: "OPT", 200: "203001", 205: "18", 201: 1, 202: 100}

pytestmark = pytest.mark.exchange(CONFIG)


@pytest.fixture(params=[f"{v.name} {dialect}" for v in VERSIONS.values() for dialect in ("cboe", "standard")])
def logon(request):
    return dict(zip(("fix", "dialect"), request.param.split(), strict=True))


async def no_rejects(exchange):
    """Neither end sent a Reject or a BusinessMessageReject, by the exchange's own log."""
    for port in await exchange.http("GET", "/ports"):
        log = await exchange.http("GET", f"/ports/{port['name']}/messages?limit=200")
        assert log
        assert not [entry for entry in log if entry["type"] in ("3", "j")]


@pytest.mark.parametrize(("symbol", "tags"), [("ACME", {}), ("XYZ", SERIES)], ids=["equity", "option"])
async def test_trade_replace_and_cancel(exchange, logon, symbol, tags):
    seller, buyer = (
        await exchange.connect("SELLER", **logon),
        await exchange.connect("BUYER", sub_id="01", **logon),
    )
    offer = await seller.sell(300, symbol, "1.05", tags=tags)
    bid = await buyer.buy(100, symbol, "1.00", tags=tags)
    await bid.replace(price="1.06", tags=tags)
    await bid.expect(accepted(), replaced(), filled(100, "1.05", ClOrdID=bid.id))
    assert (await offer.status())["LeavesQty"] == "200"
    await offer.cancel(tags=tags)
    await offer.cancel(tags=tags)
    await offer.expect(filled(100, "1.05"), cancelled(CumQty=100), cancel_rejected())
    await (await buyer.buy(100, symbol, "1.001", tags=tags)).expect(rejected())
    await no_rejects(exchange)


async def test_a_restatement(exchange, logon):
    firm = await exchange.connect("FIRM", **logon)
    await firm.sell(10, "XYZ", "1.00", tags=SERIES)
    order = await firm.buy(20, "XYZ", "1.40", tags=SERIES)
    await order.expect(filled(10, "1.00"), repriced("1.10"))
    await no_rejects(exchange)


async def test_reconnect_and_recover(exchange, logon):
    seller, buyer = await exchange.connect("SELLER", **logon), await exchange.connect("BUYER", **logon)
    offer = await seller.sell(300, "ACME", "10.00")
    await seller.disconnect()
    await buyer.buy(100, "ACME", "10.00")
    await seller.reconnect()
    await offer.expect(filled(100, "10.00", PossDupFlag=True))

    await exchange.fault("SELLER", skip_sequence=3, duplicate=1)
    await offer.cancel()
    await offer.expect(cancelled(CumQty=100))
    await no_rejects(exchange)


@pytest.mark.parametrize("fix", ["4.4", "5.0"])
async def test_recovery_by_next_expected_needs_no_resend_request(exchange, monkeypatch, fix):
    monkeypatch.setitem(quickfix_link._SETTINGS, "SendNextExpectedMsgSeqNum", "Y")
    seller = await exchange.connect("SELLER", fix=fix, dialect="standard")
    offer = await seller.sell(300, "ACME", "10.00")
    await seller.disconnect()
    await (await exchange.connect("BUYER")).buy(100, "ACME", "10.00")
    await seller.reconnect()
    await offer.expect(filled(100, "10.00", PossDupFlag=True))
    log = await exchange.http("GET", "/ports/SELLER/messages")
    logons = [entry for entry in log if entry["type"] == "A"]
    assert [789 in {field["tag"] for field in entry["fields"]} for entry in logons] == [True] * 4
    assert not [entry for entry in log if entry["direction"] == "out" and entry["type"] == "2"]
    await no_rejects(exchange)


async def test_carry_on_across_kill_9(through_quickfix, logon, tmp_path):
    (tmp_path / "exchange.toml").write_text(CONFIG)
    command = [*LASALLE, "serve", "--config", tmp_path / "exchange.toml", "--data-dir", tmp_path / "data"]
    with serving(command) as first:
        ports = {"LASALLE_FIX_PORT": str(first.fix_port), "LASALLE_HTTP_PORT": str(first.http_port)}
        async with through_quickfix(Exchange("127.0.0.1", first.fix_port, first.http_port)) as exchange:
            seller, buyer = (
                await exchange.connect("SELLER", **logon),
                await exchange.connect("BUYER", **logon),
            )
            offer = await seller.sell(300, "ACME", "10.00")
            await seller.disconnect()
            await (await buyer.buy(100, "ACME", "10.00")).expect(filled(100, "10.00"))
            first.process.send_signal(signal.SIGKILL)
            assert first.process.wait() == -signal.SIGKILL

            with serving(command, env=environment(**ports)):
                await asyncio.gather(seller.reconnect(), buyer.reconnect())
                await offer.expect(filled(100, "10.00", PossDupFlag=True))
                await buyer.expect()
                await buyer.buy(200, "ACME", "10.00")
                await offer.expect(filled(200, "10.00", CumQty=300))
                exec_ids = [report["ExecID"] for report in await offer.reports()]
                assert len(set(exec_ids)) == len(exec_ids) == 3
                await no_rejects(exchange)
                await asyncio.gather(seller.disconnect(), buyer.disconnect())


async def test_a_message_that_quickfix_rejects_fails_the_test(start_exchange, through_quickfix):
    """The exchange is told to send Cboe's tags to a client that has only the stock dictionary."""
    exchange = through_quickfix(await start_exchange({"port": [{"comp_id": "FIRM", "dialect": "cboe"}]}))
    firm = await exchange.connect("FIRM", dialect="standard")
    await firm.sell(100, "ACME", "10.00")
    await exchange.away("ACME", ask="9.00")
    with pytest.raises(AssertionError, match="FIRM found a message from the exchange invalid"):
        await firm.buy(100, "ACME", "9.00")
