"""The faults that put a client's session layer to the test."""

import pytest

from lasalle.testing import ExchangeError, accepted, message

CALL = "XYZ300118C00100000"


async def next_in(exchange):
    return (await exchange.http("GET", "/ports/T"))[0]["next_in"]


async def test_a_forgotten_heartbeat_is_asked_for_again(exchange):
    trader = await exchange.connect("T")
    await exchange.http("POST", "/ports/T/faults", {"test_request": "are-you-there"})
    answer = await exchange.wait_for("T", message("0", TestReqID="are-you-there"), sent_by="client")
    await exchange.fault("T", forget_heartbeat=True)
    trader._conversation.link.send(("0", []))
    await exchange.wait_for("T", message("2", BeginSeqNo=answer[34]), sent_by="exchange")


async def test_nothing_but_a_heartbeat_is_forgotten(exchange):
    trader = await exchange.connect("T")
    await trader.buy(5, CALL, "1.00")
    before = await next_in(exchange)
    await exchange.fault("T", forget_heartbeat=True)
    assert await next_in(exchange) == before


async def test_logons_are_refused_until_the_fault_is_cleared(exchange):
    trader = await exchange.connect("T")
    await exchange.fault("T", refuse_logons=True)
    with pytest.raises(ConnectionError):
        await trader.reconnect()
    assert "injected fault" in (await exchange.http("GET", "/logons"))[0]["reason"]
    await exchange.fault("T")
    await trader.reconnect()
    await (await trader.buy(5, CALL, "1.00")).expect(accepted())


async def test_a_test_request_cannot_carry_other_fields(exchange):
    await exchange.connect("T")
    with pytest.raises(ExchangeError, match="test_request"):
        await exchange.http("POST", "/ports/T/faults", {"test_request": "a\x0158=b"})
