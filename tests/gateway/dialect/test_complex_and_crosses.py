"""Strategies, package and leg reports, crosses, auction notices and responses."""

import pytest

from lasalle.engine.commands import AutoMatch, Sweep
from lasalle.engine.terms.prices import BUY, SELL
from lasalle.gateway.fix.standard import FIX44
from tests.gateway.dialect.floor import CALL, HIGHER_CALL, MS, PARTS, SPREAD, Floor, cross, each, fields

NO_COA = "167=MLEG|40=2|9303=BL"


@pytest.fixture
def floor():
    floor = Floor()
    floor.away(CALL, 10_000, 11_000)
    floor.away(HIGHER_CALL, 4_000, 5_000)
    return floor


def test_a_strategy_is_defined_and_then_traded_by_its_id(floor):
    trader = floor.connect("A")
    [definition] = trader.send("c", f"11=R|167=MLEG|{SPREAD}")
    assert fields(definition, 35, 11, 320, 323, 167) == "35=d|11=R|320=R|323=1|167=MLEG"
    assert each(definition.group(555), 600, 612, 624) == [
        "600=XYZ|612=100.00|624=1",
        "600=XYZ|612=105.00|624=2",
    ]
    symbol = definition.text(55)
    [ack] = trader.send("AB", f"11=A|55={symbol}|54=2|38=1|44=.65|{NO_COA}|555=2|654=x|654=y")
    assert fields(ack, 150, 55, 54, 442) == f"150=0|55={symbol}|54=2|442=3"
    assert each(ack.group(555), 654) == ["654=x", "654=y"]


def test_a_bad_definition_and_an_unknown_strategy_are_refused(floor):
    trader = floor.connect("A")
    assert each(trader.send("c", f"320=R|321=1|555=1|600={CALL}|624=1"), 35, 323) == ["35=d|323=5"]
    assert each(trader.send("c", "320=R|321=1"), 35, 323) == ["35=d|323=5"]
    assert each(trader.send("AB", f"11=A|55=ZZZZZZ|38=1|44=1|{NO_COA}"), 150, 103) == ["150=8|103=1"]


def test_the_package_report_comes_first_and_then_one_for_each_leg(floor):
    ratio = SPREAD.replace("623=1|624=2", "623=2|624=2")
    maker = floor.connect("M")
    maker.sell("S", 3, "1.10", "|47=M|9303=B", f"55={CALL}")
    maker.buy("B", 6, ".40", "|47=M|9303=B", f"55={HIGHER_CALL}")
    _, package, *legs = floor.connect("A").send("AB", f"11=A|38=5|44=.30|{NO_COA}|{ratio}")
    assert fields(package, 150, 442, 32, 31, 151, 6) == "150=1|442=3|32=3|31=0.30|151=2|6=0.30"
    assert each(legs, 11, 442, 654, 55, 54, 77, 38, 32, 31, 14, 151, 6) == [
        f"11=A|442=2|654=a|55={CALL}|54=1|77=O|38=5|32=3|31=1.10|14=3|151=2|6=0",
        f"11=A|442=2|654=b|55={HIGHER_CALL}|54=2|77=C|38=10|32=6|31=0.40|14=6|151=4|6=0",
    ]
    assert [each(leg.group(382), 337) for leg in legs] == [["337=M"]] * 2
    assert {report.text(527) for report in [package, *legs]} == {package.text(17)}
    assert len({report.text(17) for report in [package, *legs]}) == 3


def test_an_order_sent_the_other_way_round_is_reported_as_it_was_sent(floor):
    flipped = f"555=2|654=p|600={HIGHER_CALL}|624=1|654=q|600={CALL}|624=2"
    floor.connect("A").send("AB", f"11=A|38=1|44=.60|{NO_COA}|{SPREAD}")
    _, package, *legs = floor.connect("B").send("AB", f"11=B|38=1|44=-.60|{NO_COA}|{flipped}")
    assert fields(package, 54, 44, 31, 6) == "54=1|44=-0.60|31=-0.60|6=-0.60"
    assert sorted(each(legs, 654, 55, 54)) == [f"654=p|55={HIGHER_CALL}|54=1", f"654=q|55={CALL}|54=2"]


def test_a_cross_carries_its_parties_and_auction_terms(floor):
    sides = "552=2|54=1|78=2|11=C1|80=4|9946=G|11=C2|80=6|47=M|54=2|7928=NF|78=1|47=C|80=10|11=AG"
    terms = "9040=2|9044=1.07|18=s|30003=1.01"
    command = floor.connect("A").command("s", f"548=X|549=3|550=2|{PARTS}|44=1.05|{sides}|38=10|40=2|{terms}")
    assert command.refusal is None
    assert [
        (
            order.cl_ord_id,
            order.side,
            order.quantity,
            order.limit,
            order.capacity,
            order.efid,
            order.prevention,
        )
        for order in [command.agency, *command.contras]
    ] == [
        ("AG", SELL, 10, 10_500, "C", "A", "NF"),
        ("C1", BUY, 4, 10_500, "F", "G", ""),
        ("C2", BUY, 6, 10_500, "M", "A", ""),
    ]
    assert (command.cross_id, command.solicited, command.agency_limit) == ("X", True, 10_100)
    assert (command.auto_match, command.auto_match_limit) == (AutoMatch.TO_LIMIT, 10_700)
    assert command.sweep == Sweep.SWEEP_AND_AIM


def test_a_stock_fix_44_cross_has_its_orders_on_the_sides(floor):
    sides = "552=2|54=1|11=AG|453=1|448=P|78=1|79=ACC|80=10|38=10|58=x|54=2|11=CO|38=10|58=y"
    command = floor.connect("A", style=(FIX44, False)).command("s", f"548=X|549=1|550=0|{sides}|{PARTS}|44=1")
    assert command.refusal is None
    assert [(order.cl_ord_id, order.quantity) for order in [command.agency, *command.contras]] == [
        ("AG", 10),
        ("CO", 10),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (cross(kind=4), "CrossType(549)"),
        (cross("|9040=2"), "AutoMatchPrice(9044)"),
        (cross("|18=fs"), "ExecInst(18)"),
        (cross().replace("80=10|11=CO", "80=9|11=CO"), "each side must total 10"),
        (cross().replace("54=2", "54=1"), "one buying side and one selling side"),
        (cross().replace("54=1|", "54=1|7928=BF|"), "an agency order takes N or O"),
    ],
)
def test_a_refused_cross_rejects_every_party(floor, text, cause):
    reports = floor.connect("A").send("s", text)
    assert each(reports, 150, 11, 548) == ["150=8|11=AG|548=X1", "150=8|11=CO|548=X1"]
    assert all(cause in report.text(58) for report in reports)


@pytest.mark.parametrize(
    ("msg_type", "instrument", "stop", "better", "response"),
    [("s", PARTS, "1.05", "1.04", "D"), ("As", SPREAD, "0.60", "0.59", "AB")],
)
def test_an_auction_from_notice_to_fills(floor, msg_type, instrument, stop, better, response):
    maker, bystander, broker = floor.connect("MM"), floor.connect("X"), floor.connect("A")
    acks = broker.send(msg_type, cross(instrument=instrument, price=stop))
    [notice] = maker.read()
    auction_id = notice.text(131)
    [entry] = notice.group(146)
    assert each(acks, 150, 11, 9370) == [f"150=0|11=AG|9370={auction_id}", f"150=0|11=CO|9370={auction_id}"]
    assert fields(notice, 35, 47, 9370, 30002) == f"35=R|47=C|9370={auction_id}|30002=B"
    assert fields(entry, 54, 38, 126) == "54=1|38=10|126=20260105-15:00:00.100"
    assert each(entry.group(555), 654, 564) == (["654=1", "654=2"] if response == "AB" else [])
    assert bystander.read() == []

    [ack] = maker.send(response, f"11=R|{instrument}|54=2|38=10|40=2|44={better}|47=M|9370={auction_id}")
    assert fields(ack, 150, 9370) == f"150=0|9370={auction_id}"
    floor.advance(100 * MS)
    assert fields(maker.read()[0], 150, 31, 9370, 9730, 30002) == (
        f"150=2|31={better}|9370={auction_id}|9730=Cb|30002=B"
    )


def test_notices_end_with_the_connection(floor):
    maker = floor.connect("MM")
    floor.router.logged_off(maker.port)
    assert each(floor.connect("A").send("s", cross()), 150) == ["150=0", "150=0"]
    assert maker.read() == []


def test_a_periodic_auction_is_announced_to_subscribers_and_marked_on_its_fills(floor):
    watcher, trader = floor.connect("W"), floor.connect("A")
    floor.away("ACME", 100_000, 101_000)
    watcher.send("V", "262=M|263=1|146=1|55=ACME")
    trader.buy("B", 100, "10.05", "|9355=1|59=R|9479=I", "55=ACME")
    trader.sell("S", 100, "10.05", "|9355=1|59=R|9479=I", "55=ACME")
    floor.advance(100 * MS)
    news = [message for message in watcher.read() if message.msg_type == "f"]
    tags = (326, 330, 331, 332, 333, 31, 30002)
    assert fields(news[0], *tags) == "326=5|330=100|331=100|332=10.05|333=10.05|30002=P"
    assert fields(news[-1], *tags) == "326=5|330=100|331=100|31=10.05|30002=P"
    assert [(fill.text(17)[0], fill.text(9730)) for fill in trader.read()] == [("P", "CP")] * 2
