"""Starting, steering, breaking and restarting an exchange."""

import socket
from datetime import UTC, datetime

import pytest

from lasalle.gateway.settings import SettingsError
from lasalle.testing import Exchange, ExchangeError, accepted, cancelled, filled, message, option, rejected

CALL = option("XYZ", "2030-01-18", "call", 100)

pytestmark = pytest.mark.exchange(
    """
    [[port]]
    comp_id = "STAYS"
    cancel_on_disconnect = "none"

    [[port]]
    comp_id = "SECRET"
    password = "hunter2"

    [[port]]
    comp_id = "FORGETS"
    reset_on_logon = true
    """,
    start="2027-03-01T15:00:00Z",
)


@pytest.mark.exchange(start="2028-03-01T15:00:00Z")
async def test_the_nearest_mark_wins_argument_by_argument(exchange):
    await exchange.advance(1.5, ms=2, us=3)
    assert await exchange.now() == datetime(2028, 3, 1, 15, 0, 1, 502_003, tzinfo=UTC)
    with pytest.raises(ConnectionError, match="SECRET could not log on"):
        await exchange.connect("SECRET")
    assert (await exchange.connect("SECRET", password="hunter2")).connected
    assert "hunter2" not in str(exchange._record)


async def test_a_configuration_from_a_dict_or_a_file(start_exchange, tmp_path):
    (tmp_path / "x.toml").write_text('exchange.comp_ids = ["MINE"]\n[[class]]\nsymbol = "ABC"')
    for config in (tmp_path / "x.toml", {"class": [{"symbol": "ABC"}]}):
        firm = await (await start_exchange(config)).connect("FIRM")
        await (await firm.buy(1, CALL, "1.00")).expect(rejected(reason="Y"))
    with pytest.raises(SettingsError, match='did you mean "symbol"'):
        await start_exchange({"class": [{"symbl": "ABC"}]})


async def test_phase_roll_and_reset(exchange):
    firm = await exchange.connect("FIRM")
    day, gtc = await firm.buy(1, CALL, "1.00"), await firm.buy(2, CALL, "0.90", tif="gtc")
    await exchange.roll_day()
    await day.expect(cancelled())
    assert await exchange.bids(CALL) == [(2, "0.90")]
    await exchange.phase("XYZ", "closed")
    await (await firm.buy(1, CALL, "1.00")).expect(rejected())
    await exchange.reset()
    await gtc.expect()
    assert await exchange.bids(CALL) == []


async def test_risk_limits_are_set_and_reset(exchange):
    maker, taker = await exchange.connect("MAKER"), await exchange.connect("TAKER")
    await exchange.set_risk({"efid": "MAKER", "class": "XYZ", "measure": "count", "limit": 1})
    offer = await maker.sell(10, CALL, "1.00")
    await taker.buy(1, CALL, "1.00")
    await offer.expect(filled(1), cancelled(reason="s"))
    await exchange.reset_risk("MAKER", root="XYZ")
    await (await maker.sell(10, CALL, "1.00")).expect(accepted())


async def test_a_refusal_gives_its_cause(exchange):
    with pytest.raises(ExchangeError, match="phase") as refusal:
        await exchange.phase("XYZ", "asleep")
    assert refusal.value.status == 422
    with pytest.raises(RuntimeError, match="journal=True"):
        await exchange.restart()


@pytest.mark.parametrize("logout", [True, False])
async def test_what_was_missed_is_recovered(exchange, logout):
    stays, leaves = await exchange.connect("STAYS"), await exchange.connect("LEAVES")
    kept, pulled = await stays.sell(100, "ACME", "10.00"), await leaves.buy(100, "ACME", "9.00")
    await stays.disconnect(logout=logout)
    await leaves.disconnect(logout=logout)
    assert await exchange.bids("ACME") == []
    with pytest.raises(ConnectionError, match="not connected"):
        await kept.cancel()
    await (await exchange.connect("TAKER")).buy(40, "ACME", "10.00")
    await stays.reconnect()
    await leaves.reconnect()
    await kept.expect(filled(40, PossDupFlag=True))
    await pulled.expect(cancelled())


async def test_a_port_that_restarts_its_numbers(exchange):
    firm = await exchange.connect("FORGETS")
    await firm.buy(100, "ACME", "9.00")
    await firm.reconnect()
    await (await firm.buy(100, "ACME", "9.00")).expect(accepted())


@pytest.mark.parametrize("fault", [{"skip_sequence": 5}, {"duplicate": 2}, {"delay_ms": 20}])
async def test_each_report_is_read_once_through_a_fault(exchange, fault):
    firm = await exchange.connect("FIRM")
    await exchange.fault("FIRM", **fault)
    await (await firm.buy(100, "ACME", "9.00")).cancel()
    await exchange.fault("FIRM")
    await firm.expect(accepted(), cancelled())


async def test_faults_that_a_client_sees(exchange):
    firm = await exchange.connect("FIRM")
    await exchange.fault("FIRM", reject_next=1)
    await (await firm.buy(100, "ACME", "9.00")).expect(rejected())
    await exchange.fault("FIRM", disconnect=True)
    await firm.expect()
    assert not firm.connected


@pytest.mark.exchange(journal=True)
@pytest.mark.parametrize("crash", [True, False])
async def test_restart(exchange, crash):
    stays, leaves = await exchange.connect("STAYS"), await exchange.connect("LEAVES")
    kept, pulled = await stays.sell(100, "ACME", "10.00"), await leaves.buy(100, "ACME", "9.00")
    await exchange.advance(s=5)
    before = await exchange.now()
    for _ in range(2):
        await exchange.restart(crash=crash)
    assert await exchange.now() == before
    await pulled.expect(cancelled())
    await leaves.buy(40, "ACME", "10.00")
    await kept.expect(filled(40, "10.00"))


async def test_joining_leaves_the_exchange_running(exchange):
    async with Exchange(exchange.host, exchange.fix_port, exchange.http_port) as joined:
        await (await joined.connect("STAYS")).buy(100, "ACME", "9.00")
    assert await exchange.bids("ACME") == [(100, "9.00")]


async def test_it_answers_a_client_that_blocks(exchange):
    with socket.create_connection((exchange.host, exchange.http_port), timeout=20) as connection:
        connection.sendall(b"GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert connection.recv(1000).startswith(b"HTTP/1.1 200")


async def test_wait_for_shows_what_came_instead(exchange):
    with pytest.raises(AssertionError, match="Its messages: none"):
        await exchange.wait_for("FIRM", message("A"), within=0)
    await exchange.connect("FIRM")
    with pytest.raises(AssertionError, match=r"Logon\(A\)"):
        await exchange.wait_for("FIRM", message("D"), within=0.01)
