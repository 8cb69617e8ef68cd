"""What a test that has only HTTP needs around it: a full reset, the clock, and faults set beforehand."""

import asyncio
import time

import pytest

from lasalle.gateway.admin import connections
from lasalle.gateway.history.replay import Replay
from lasalle.gateway.ports import faults
from lasalle.testing import ExchangeError, accepted, rejected
from tests.gateway.admin.conftest import client_of
from tests.gateway.serving.conftest import lab
from tests.gateway.serving.sockets import brief, order, until

__all__ = ["lab"]

CALL = "BZX300118C00040000"
START = "2026-01-05T15:00:00Z"
# A market order steps by a cent every millisecond, and has a long way to go.
DRILLING = {
    "class": [{"symbol": "BZX", "profile": "bzx", "drill_through": {"buffer": "0.01", "period_ms": 1}}]
}


async def call(lab, path, body=None, method="POST"):
    async with client_of(lab.server.http_port) as http:
        return await http.request(method, path, json=body)


def replays_the_same(server):
    return all(batch.recorded == batch.replayed for batch in Replay(server.journal.store))


async def start_drilling(lab):
    await call(lab, "/orders", {"symbol": CALL, "side": "sell", "quantity": 1, "price": "1.00"})
    await call(lab, "/orders", {"symbol": CALL, "side": "buy", "quantity": 2})
    assert lab.server.exchange.processes()


@pytest.mark.parametrize(
    ("step", "now"),
    [
        ({"s": 2}, "15:00:02.000000"),
        ({"s": 0.1 + 0.2}, "15:00:00.300000"),
        ({"ms": 1.5}, "15:00:00.001500"),
        ({"s": 1, "ms": 2, "us": 3}, "15:00:01.002003"),
        ({"us": 0}, "15:00:00.000000"),
        ({"to": "2026-01-05T16:00:00.000001-05:00"}, "21:00:00.000001"),
        ({"to": "2026-01-05 15:30"}, "15:30:00.000000"),
        ({"to": START}, "15:00:00.000000"),
    ],
)
async def test_each_way_to_advance_the_clock(exchange, step, now):
    assert (await exchange.http("POST", "/clock/advance", step))["now"] == f"2026-01-05T{now}Z"


async def test_a_long_advance_commits_as_it_goes_and_lets_others_in(lab, monkeypatch):
    server = await lab.serve({"class": [*DRILLING["class"], {"symbol": "ACME", "profile": "byx"}]})
    client = await lab.logged_on("A")
    await start_drilling(lab)
    began = server.clock.now()
    with monkeypatch.context() as patch:
        patch.setattr(connections, "REQUEST_TIMEOUT_S", 0.5)  # It outlasts the time allowed to a client.
        advancing = asyncio.create_task(call(lab, "/clock/advance", {"s": 3600}))
        await until(lambda: server.clock.now() > began)
    await asyncio.sleep(0.5)
    assert brief(await client.ask("D", order("meanwhile")), 150) == ["150=0"]
    assert not advancing.done()
    assert replays_the_same(server)

    await call(lab, "/reset")
    stopped_at = server.clock.now()
    assert (await advancing).status_code == 409
    assert server.clock.now() == stopped_at < began + 3600 * 10**9


async def test_advances_in_turns_reach_the_same_price_and_add_up(lab):
    """Posted at 1.01, and then a cent for each of 1,200 milliseconds."""
    server = await lab.serve(DRILLING)
    await start_drilling(lab)
    await asyncio.gather(*(call(lab, "/clock/advance", {"ms": 600}) for _ in range(2)))
    assert (await call(lab, f"/books/{CALL}", method="GET")).json()["bids"] == [{"price": "13.01", "size": 1}]
    assert replays_the_same(server)


async def test_a_real_clock_catches_up_in_turns_after_the_machine_has_slept(lab):
    server = await lab.serve(DRILLING, clock="real")
    client = await lab.logged_on("A")
    await start_drilling(lab)
    server.clock.offset += 3600 * 10**9
    assert await client.drain() == []
    assert server.exchange.now < time.time_ns() + 1800 * 10**9
    await call(lab, "/reset")
    await call(lab, "/day/roll")
    assert server.exchange.now > time.time_ns() + 1800 * 10**9


@pytest.mark.parametrize("restarts", [False, True])
async def test_a_reset_of_sessions_lets_a_new_client_begin_at_one(lab, tmp_path, restarts):
    server = await lab.serve(data_dir=tmp_path)
    here, gone = await lab.logged_on("HERE"), await lab.logged_on("GONE")
    for client in (here, gone):
        await client.ask("D", order("old"))
    await lab.drop(gone, "GONE")
    assert (await call(lab, "/reset", {"sessions": True})).is_success
    assert await here.receive() is None
    if restarts:
        await server.crash()
        server = await lab.serve(data_dir=tmp_path)
    for name in ("HERE", "GONE"):
        client = lab.client(name)
        assert brief([await client.log_on(server.fix_port)], 35, 34) == ["35=A|34=1"]
        assert brief(await client.ask("D", order("new")), 34, 150) == ["34=2|150=0"]
        assert brief(await client.ask("2", "7=2|16=2|"), 34, 11) == ["34=2|11=new"]
    assert replays_the_same(server)


async def test_a_reset_of_the_clock_outlasts_a_restart_and_reuses_no_id(start_exchange):
    exchange = await start_exchange(journal=True)
    trader = await exchange.connect("T")
    await exchange.advance(s=3 * 86_400)
    await exchange.roll_day()
    [old] = await (await trader.buy(5, CALL, "1.00")).expect(accepted())
    clock = await exchange.http("POST", "/reset", {"clock": True})
    assert (clock["now"], clock["trading_day"]) == ("2026-01-05T15:00:00.000000Z", "2026-01-05")
    await exchange.advance(s=1)
    await exchange.restart()
    [new] = await (await trader.buy(5, CALL, "1.00")).expect(accepted())
    assert (new[60], new[37] > old[37], new[17] > old[17]) == ("20260105-15:00:01.000", True, True)
    assert replays_the_same(exchange._embedded._server)
    assert (await exchange.http("POST", "/reset", {"clock": True})) == clock


async def test_the_harness_resets_everything_and_its_clients_can_come_back(exchange):
    trader = await exchange.connect("T")
    await trader.buy(5, CALL, "1.00")
    await exchange.advance(s=1)
    await exchange.reset(sessions=True, clock=True)
    assert not trader.connected
    await trader.reconnect()
    [report] = await (await trader.buy(5, CALL, "1.00")).expect(accepted())
    assert (int(report[34]) <= 3, report[60]) == (True, "20260105-15:00:00.000")


async def test_faults_wait_for_a_first_logon_and_then_apply_once(exchange):
    await exchange.fault("T", reject_next=1)
    await exchange.fault("T", skip_sequence=2)
    other = await exchange.connect("TT")
    trader = await exchange.connect("T", sub_id="1", fix="4.4")
    await (await other.buy(5, CALL, "1.00")).expect(accepted())
    [refusal] = await (await trader.buy(5, CALL, "1.00")).expect(rejected())
    assert refusal[34] == "4"
    await (await trader.buy(5, CALL, "1.00")).expect(accepted())
    await (await (await exchange.connect("T")).buy(5, CALL, "1.00")).expect(accepted())


@pytest.mark.parametrize("undo", ["fault", "reset"])
async def test_waiting_faults_can_be_cleared(exchange, undo):
    await exchange.fault("T", reject_next=1)
    await (exchange.fault("T") if undo == "fault" else exchange.reset())
    await (await (await exchange.connect("T")).buy(5, CALL, "1.00")).expect(accepted())


@pytest.mark.parametrize(
    ("fault", "heard"),
    [
        ({"skip_sequence": 5}, ["35=A|34=6", "35=0|34=7"]),
        ({"logout": True}, ["35=A|34=1", "35=5|34=2"]),
        ({"disconnect": True}, ["35=A|34=1", ""]),
    ],
)
async def test_a_first_logon_meets_its_fault_again_after_a_reset_of_sessions(lab, fault, heard):
    server = await lab.serve()
    for _ in range(2):
        assert (await call(lab, "/ports/A/faults", fault)).json() == []
        client = lab.client("A")
        logon = await client.log_on(server.fix_port)
        client.send("1", "112=next|")
        assert brief([logon, await client.receive() or {}], 35, 34) == heard
        await call(lab, "/reset", {"sessions": True})
    assert replays_the_same(server)


async def test_a_delay_set_beforehand_holds_back_the_logon(lab):
    await lab.serve()
    await call(lab, "/ports/A/faults", {"delay_ms": 50})
    began = time.monotonic()
    await lab.logged_on("A")
    assert time.monotonic() - began >= 0.049


@pytest.mark.exchange('[exchange]\naccept_unlisted = false\n[[port]]\ncomp_id = "MM1"')
async def test_faults_wait_only_for_those_who_could_log_on_and_only_so_many(exchange, monkeypatch):
    monkeypatch.setattr(faults, "MAX_WAITING", 2)
    with pytest.raises(ExchangeError, match="accept_unlisted is false"):
        await exchange.fault("MM2", reject_next=1)
    for name in ("MM1", "MM1:A", "MM1"):
        await exchange.fault(name, reject_next=1)
    with pytest.raises(ExchangeError, match="waiting for 2 clients already"):
        await exchange.fault("MM1@4.4", reject_next=1)


async def test_the_openapi_document_suits_a_generator(exchange):
    document = await exchange.http("GET", "/openapi.json")
    names = [route["operationId"] for routes in document["paths"].values() for route in routes.values()]
    assert len(set(names)) == len(names)
    assert {"get_book", "get_orders", "enter_order", "advance_clock", "reset", "reset_risk"} < set(names)
    assert document["components"]["securitySchemes"] == {"bearer": {"type": "http", "scheme": "bearer"}}
    assert {"bearer": []} in document["security"]
    schemas = document["components"]["schemas"]
    assert len({schema["title"] for schema in schemas.values()}) == len(schemas)
    assert schemas["Ticket"]["properties"]["quantity"]["maximum"] == 999_999
