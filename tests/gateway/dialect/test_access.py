"""Roles, EFIDs, resets, the rate cap, drop copies and the kill switch."""

import pytest

from lasalle.engine.commands import Enter
from lasalle.engine.orders import Order
from lasalle.engine.terms.prices import BUY
from lasalle.gateway.fix.standard import FIX44
from tests.gateway.dialect.floor import CALL, MS, PARTS, Floor, cross, each, fields

PORTS = """
[[port]]
comp_id = "ONE"
efid = "FIRM"
extra_efids = ["DESK"]
capacity = "C"
match_prevention = "NF"
risk_reset = ["class", "efid"]

[[port]]
comp_id = "TWO"
efid = "FIRM"

[[port]]
comp_id = "COPY"
role = "drop"
efid = "FIRM"

[[port]]
comp_id = "FEED"
role = "feed"

[[port]]
comp_id = "SLOW"
max_messages_per_second = 2
max_order_size = 50
"""
ORDER = f"11=A|{PARTS}|54=1|38=1|40=2|44=1"


@pytest.fixture
def floor():
    return Floor(PORTS)


def test_an_order_takes_its_ports_defaults(floor):
    one = floor.connect("ONE")
    order = one.command("D", ORDER).order
    assert (order.efid, order.firm, order.capacity, order.prevention) == ("FIRM", "FIRM", "C", "NF")
    assert one.command("D", "11=A|55=ACME|54=1|38=1|40=1").order.capacity == "A"
    assert one.command("D", "115=DESK|" + ORDER).order.efid == "DESK"


@pytest.mark.parametrize("efid", ["FIRM", "DESK"])
def test_nobody_else_trades_under_a_listed_ports_efid_and_its_drop_copy_hears_nothing(floor, efid):
    copy, stranger = floor.connect("COPY"), floor.connect("X")
    refusal = f"150=8|58=A: this port may not trade under EFID {efid}"
    assert each(stranger.send("D", f"115={efid}|{ORDER}"), 150, 58) == [refusal]
    assert each(stranger.send("s", cross(f"|9946={efid}")), 150, 58) == [refusal, refusal]
    assert each(stranger.send("F", f"115={efid}|7700=F"), 35) == ["35=9"]
    assert each(floor.connect("MM").send("i", f"115={efid}|117=Q|296=0"), 297) == ["297=5"]
    assert copy.read() == []


@pytest.mark.parametrize(("welcome", "exec_type"), [("true", "0"), ("false", "8")])
def test_an_unowned_efid_is_open_only_where_unlisted_clients_are(welcome, exec_type):
    trader = Floor(f"[exchange]\naccept_unlisted = {welcome}\n{PORTS}").connect("TWO")
    assert each(trader.send("D", "115=FREE|" + ORDER), 150) == [f"150={exec_type}"]


def test_an_unlisted_client_cannot_purge_or_reset_another(floor):
    victim, stranger = floor.connect("V"), floor.connect("X")
    victim.send("D", ORDER)
    refusal = "58=A: this port may not reset, purge or lock out EFID V"
    assert each(stranger.send("F", "115=V|7700=FSL|7695=K"), 35, 58) == [f"35=9|{refusal}"]
    assert each(stranger.send("D", f"115=V|{ORDER}|7692=S"), 150, 58) == [f"150=8|{refusal}"]
    assert victim.read() == []


@pytest.mark.parametrize(
    ("port", "letters", "allowed"),
    [
        ("TWO", "S", True),
        ("TWO", "TEC", True),
        ("TWO", "SF", False),
        ("ONE", "SF", True),
        ("ONE", "G", False),
    ],
)
def test_resets_need_the_ports_permission(floor, port, letters, allowed):
    command = floor.connect(port).command("D", f"{ORDER}|7692={letters}")
    if allowed:
        assert (command.refusal, command.reset.efid, command.reset.letters) == (None, "FIRM", letters)
    else:
        assert (command.reset, command.refusal.text()[:18]) == (None, "A: RiskReset(7692)")


@pytest.mark.parametrize("port", ["COPY", "FEED"])
def test_drop_and_feed_ports_cannot_trade_or_purge(floor, port):
    trader = floor.connect(port)
    [report] = trader.send("D", ORDER)
    assert fields(report, 150, 58) == f"150=8|58=A: a {trader.port.role} port takes no orders"
    assert each(trader.send("F", "7700=F"), 35) == ["35=9"]


def test_over_the_rate_cap_orders_are_refused_replaces_cancel_and_cancels_work(floor):
    trader = floor.connect("SLOW")
    trader.buy("A", 1, "1")
    trader.buy("B", 1, "1")
    assert each(trader.buy("C", 1, "1"), 150, 58) == ["150=8|58=K: more than 2 messages in one second"]
    assert each(trader.send("G", "11=D|41=A|38=2|44=1"), 150, 41) == ["150=4|41=A"]
    assert each(trader.send("F", "11=E|41=B"), 150, 41) == ["150=4|41=B"]
    floor.advance(1000 * MS - 1)
    assert each(trader.buy("F", 1, "1"), 150) == ["150=8"]
    floor.advance(1)
    assert each(trader.buy("G", 1, "1"), 150) == ["150=0"]


def test_a_replace_cannot_pass_the_size_cap(floor):
    trader = floor.connect("SLOW")
    trader.buy("A", 50, "1")
    [refusal] = trader.send("G", "11=B|41=A|38=51|44=1")
    assert fields(refusal, 35, 58) == "35=9|58=M: size 51 is above this port's maximum of 50"


def test_a_drop_port_copies_its_efids_reports_in_its_own_style(floor):
    copy = floor.connect("COPY", style=(FIX44, False))
    one, two, other = floor.connect("ONE"), floor.connect("TWO"), floor.connect("X")
    one.buy("A", 5, "1")
    two.buy("B", 1, ".5")
    other.sell("S", 5, "1")
    two.send("H", "11=B")
    floor.run(Enter(Order("(http)", "FIRM", "T", CALL, BUY, 1, 100, "F")))
    copies = copy.read()
    assert each(copies, 11, 150) == ["11=A|150=0", "11=B|150=0", "11=A|150=F", "11=T|150=0"]
    assert [copies[2].text(17)] == [report.text(17) for report in one.read()]


def test_a_mass_cancel_covers_one_port_and_a_purge_all_of_the_efids(floor):
    one, two = floor.connect("ONE"), floor.connect("TWO")
    one.buy("A", 1, "1")
    two.buy("B", 1, "1")
    assert each(one.send("F", "7700=A"), 150, 11) == ["150=4|11=A"]
    assert two.read() == []
    assert each(one.send("F", "7700=FBL|7695=K"), 150, 7695, 7696, 7697) == ["150=M|7695=K|7696=1|7697=Y"]
    assert each(two.read(), 150, 11) == ["150=4|11=B"]
    assert each(two.buy("C", 1, "1"), 150) == ["150=8"]
    assert each(two.buy("D", 1, "1", "|7692=E"), 150) == ["150=0"]


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("7700=A", {"purge": False, "efids": [], "reports_each": True, "reports_summary": False}),
        ("7700=FS|7695=K|55=XYZ", {"purge": True, "efids": ["X"], "reports_each": False, "root": "XYZ"}),
        ("7700=AMNS", {"simple": True, "complex": False, "keeps_overnight": False}),
        ("7700=AMNCP", {"simple": False, "complex": True, "keeps_overnight": True}),
        ("7700=F|7698=2|7699=3|7699=4", {"custom_groups": [3, 4]}),
        ("7700=F|7699=3|55=[N/A]", {"custom_groups": [3], "root": ""}),
    ],
)
def test_mass_cancel_letters(floor, text, terms):
    command = floor.connect("X").command("F", text)
    assert {name: getattr(command, name) for name in terms} == terms


@pytest.mark.parametrize(
    "text",
    [
        "7700=Q|7695=K",
        "7700=ASL|7695=K",
        "7700=AS",
        "7700=AS|7695=K ",
        "7700=F|55=XYZ|7699=1",
        "7700=F|7698=11" + "|7699=1" * 11,
        f"7700=A|55={CALL}",
    ],
)
def test_a_senseless_mass_cancel_is_refused_and_cancels_nothing(floor, text):
    trader = floor.connect("X")
    trader.buy("A", 1, "1")
    [refusal] = trader.send("F", text)
    assert (refusal.msg_type, refusal.text(58)[:3], refusal.has(7695)) == ("9", "Z: ", "7695" in text)
