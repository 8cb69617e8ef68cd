"""Purge ports, and how far a mass cancel reaches."""

import pytest

from lasalle.gateway.settings import SettingsError, parse
from lasalle.testing import accepted, cancel_rejected, cancelled, rejected
from tests.conduct.conftest import CALL, HIGHER_CALL, ask, waived

NOW = "60=20260105-15:00:00"
PORTS = [
    {"comp_id": "A1", "efid": "A"},
    {"comp_id": "A2", "efid": "A", "extra_efids": ["B", "C"], "role": "bulk"},
    {"comp_id": "PURGE", "efid": "A", "extra_efids": ["B"], "role": "purge"},
]


@pytest.fixture(params=[False, True], ids=["lenient", "strict"])
async def firm(request, start_exchange):
    """Its order, bulk and purge ports. Each order's size is a bit, so the total says which are left."""
    exchange = await start_exchange({"strict": request.param, "port": PORTS})
    one, two, purge = [await exchange.connect(port["comp_id"]) for port in PORTS]
    await one.buy(1, CALL, "1.00")
    await two.quote(CALL, (2, "1.00"))
    await two.buy(4, CALL, "1.00", efid="B", capacity="M")
    await two.buy(8, CALL, "1.00", efid="C", capacity="M")
    for client in (one, two):
        await client.read()
    return exchange, one, two, purge


async def left(exchange):
    return (await exchange.bids(CALL))[0][0]


@pytest.mark.parametrize(
    ("fields", "size"), [("7700=AS", 8), ("7700=FS", 8), ("7700=FS|115=A", 12), ("7700=FI|115=B", 11)]
)
async def test_a_purge_reaches_its_efids_on_every_port(firm, fields, size):
    exchange, one, two, purge = firm
    summary = await ask(purge, "F", f"{fields}|7695=P1|{NOW}")
    assert [summary[tag] for tag in (150, 7695, 7696, 7697)] == ["M", "P1", str((15 - size).bit_count()), "N"]
    assert await left(exchange) == size
    await one.expect()
    await two.expect()
    assert await waived(exchange, "PURGE") == {}


async def test_a_purge_port_names_only_its_own_efids(firm):
    exchange, _, _, purge = firm
    refusal = await ask(purge, "F", f"7700=FS|115=C|7695=P1|{NOW}")
    assert [refusal[tag] for tag in (35, 39, 434, 7695)] == ["9", "8", "1", "P1"]
    assert await left(exchange) == 15


async def test_style_a_tells_each_port_its_own_count(firm):
    _, one, two, purge = firm
    await purge.send("F", {7700: "FAL", 7695: "P1", 60: NOW[3:]})
    for client, exec_type, count in ((purge, "M", 3), (one, "P", 1), (two, "P", 2)):
        (notice,) = await client.read()
        assert [notice[tag] for tag in (150, 7695, 7696, 7697)] == [exec_type, "P1", str(count), "Y"]
    await (await one.buy(1, CALL, "1.00")).expect(rejected(text="locked out"))
    await (await one.buy(1, CALL, "1.00", risk_reset="E")).expect(accepted())


async def test_style_m_reports_each_order_to_its_own_port(firm):
    _, one, two, purge = firm
    await purge.send("F", {7700: "A", 7695: "P1", 60: NOW[3:]})
    await purge.expect()
    await one.expect(cancelled(text="purge of A, B"))
    await two.expect(cancelled(), cancelled())


async def test_a_purge_port_takes_nothing_else(firm):
    exchange, _, _, purge = firm
    await (await purge.buy(1, HIGHER_CALL, "1.00")).expect(rejected(text="a purge port takes no orders"))
    await purge.send("F", {11: "c", 41: "x", 60: NOW[3:]})
    await purge.expect(cancel_rejected(text="a purge port takes no cancels"))
    assert "only purges" in (await ask(purge, "V", f"262=1|263=0|146=1|55={CALL}"))[58]
    assert "25017" in (await ask(purge, "F", f"7700=A|25017=1|{NOW}"))[58]
    assert await left(exchange) == 15


@pytest.mark.exchange({"port": PORTS})
async def test_the_standards_mass_cancel_purges_on_a_purge_port(exchange):
    order = await (await exchange.connect("A1")).buy(1, CALL, "1.00")
    purge = await exchange.connect("PURGE", fix="4.4", dialect="standard")
    assert (await ask(purge, "q", f"11=1|530=7|{NOW}"))[533] == "1"
    await order.expect(accepted(), cancelled())


def test_a_purge_port_lists_ten_efids():
    text = '[[port]]\ncomp_id = "P"\nrole = "purge"\nextra_efids = {}'
    parse(text.format(list("ABCDEFGHI")))
    with pytest.raises(SettingsError, match="at most 10 EFIDs"):
        parse(text.format(list("ABCDEFGHIJ")))


async def test_a_mass_cancel_reaches_only_its_own_port(trial):
    firm = await trial.start("port", "purges", False, port={"sub_id": None, "extra_efids": ["B"]})
    twin = await trial.exchange.connect("FIRM", sub_id="2")
    await firm.buy(1, CALL, "1.00")
    await firm.buy(2, CALL, "1.00", efid="B")
    await twin.buy(4, CALL, "1.00")
    await firm.mass_cancel("FML")
    assert await left(trial.exchange) == (6 if trial.enforced else 2)
    assert (await waived(trial.exchange, "FIRM")).get("purges") == (None if trial.enforced else 1)
    await (await twin.buy(1, CALL, "1.00")).expect(rejected(text="locked out"))


async def test_only_a_purge_port_takes_a_purges_styles(trial):
    firm = await trial.start("port", "purges", False)
    await firm.buy(1, CALL, "1.00")
    await trial.broken(
        *[await ask(firm, "F", f"7700={letters}|7695=1|{NOW}") for letters in ("FM", "FA", "AI")]
    )
