"""Execution reports and cancel rejects, in each version and dialect."""

import re

import pytest

from lasalle.gateway.fix.standard import FIX42, FIX44
from tests.gateway.dialect.floor import CALL, PARTS, STYLES, Floor, each, fields

ACME = "55=ACME"


def body(message):
    pairs = message.pairs()
    start = [tag for tag, _ in pairs].index(52) + 1
    return "|".join(f"{tag}={value}" for tag, value in pairs[start:-1])


def test_an_ack_and_a_fill_in_full():
    floor = Floor()
    floor.connect("S").sell("S", 3, "68.15", "|47=M")
    ack, fill = floor.connect("B").buy("B", 7, "68.2", "|1=ACC|77=O|439=123|59=0")
    terms = (
        "37=000000000002|11=B|1=ACC|77=O|439=123|55=XYZ|167=OPT|200=203001|205=18|201=1|202=100.00|"
        "54=1|38=7|40=2|44=68.20|59=0"
    )
    when = "60=20260105-15:00:00.000"
    assert body(ack) == f"17=S000000002|20=0|150=0|39=0|{terms}|32=0|31=0|151=7|14=0|6=0.00|{when}"
    assert body(fill) == (
        f"17=000000003|20=0|150=1|39=1|{terms}|32=3|31=68.15|151=4|14=3|6=68.15|{when}|"
        "9730=R|9882=FB|382=1|375=LOCAL|337=S|7694=M"
    )


@pytest.mark.parametrize(
    ("version", "expected"),
    [
        (FIX42, ["20=0|150=0|39=0", "20=0|150=1|39=1", "20=0|150=2|39=2"]),
        (FIX44, ["150=0|39=0", "150=F|39=1|851=2", "150=F|39=2|851=2"]),
    ],
)
def test_fills_follow_the_version_and_the_average_is_cut(version, expected):
    floor = Floor(version=version)
    seller = floor.connect("S")
    seller.sell("S1", 3, "68.15")
    seller.sell("S2", 4, "68.20")
    reports = floor.connect("B").buy("B", 7, "68.20")
    assert each(reports, 20, 150, 39, 851) == expected
    assert reports[-1].text(6) == "68.1785"  # 68.178571...
    assert each(seller.read(), 9730) == ["9730=A", "9730=A"]


@pytest.mark.parametrize(
    ("style", "sent", "reported"),
    [
        ((FIX42, False), PARTS, "55=XYZ|167=OPT|200=203001|205=18|201=1|202=100.00"),
        ((FIX44, False), PARTS, "55=XYZ|167=OPT|200=203001|541=20300118|201=1|202=100.00"),
        ((FIX44, True), PARTS, "55=XYZ|167=OPT|200=203001|205=18|541=20300118|201=1|202=100.00"),
        ((FIX42, True), f"55={CALL}", f"55={CALL}|167=OPT"),
        ((FIX42, True), "55=XYZ   300118C00100000", "55=XYZ   300118C00100000|167=OPT"),
        ((FIX42, True), ACME, ACME),
    ],
)
def test_a_report_names_the_instrument_as_the_order_did(style, sent, reported):
    [ack] = Floor().connect("A", style=style).buy("A", 1, "1", instrument=sent)
    assert fields(ack, 55, 167, 200, 205, 541, 201, 202) == reported


def test_on_behalf_of_comes_back_as_deliver_to():
    trader = Floor().connect("A")
    [ack] = trader.send("D", f"115=EF|116=SUB|11=A|{PARTS}|54=1|38=1|40=2|44=1")
    [refusal] = trader.send("G", "11=B|41=A|38=1|44=1.00001")
    assert each([ack, refusal], 35, 128, 129) == ["35=8|128=EF|129=SUB", "35=9|128=EF|129=SUB"]


@pytest.mark.parametrize("side", "256")
def test_a_short_sale_is_reported_as_one(side):
    floor = Floor()
    floor.connect("B").buy("B", 100, "10", instrument=ACME)
    reports = floor.connect("S").send("D", f"11=S|{ACME}|54={side}|38=100|40=2|44=10")
    assert each(reports, 150, 54, 337, 7694) == [f"150=0|54={side}", f"150=2|54={side}"]


@pytest.mark.parametrize(("version", "status"), [(FIX42, "5"), (FIX44, "0")])
def test_replace_then_cancel(version, status):
    trader = Floor(version=version).connect("A")
    trader.buy("A", 10, "1")
    assert each(trader.send("G", "11=B|41=A|38=6|44=1.01"), 150, 39, 11, 41, 38, 44, 151) == [
        f"150=5|39={status}|11=B|41=A|38=6|44=1.01|151=6"
    ]
    assert each(trader.send("F", "11=C|41=B"), 150, 39, 11, 41, 151) == ["150=4|39=4|11=C|41=B|151=0"]


def test_a_cancel_that_nobody_asked_for_has_no_origclordid():
    _, cancel = Floor().connect("A").buy("A", 10, "1", "|59=3")
    assert fields(cancel, 150, 11, 41) == "150=4|11=A"
    assert re.match(r"N: \w", cancel.text(58))


def test_cancel_rejects_tell_unknown_from_too_late():
    floor = Floor()
    trader = floor.connect("A")
    [ack] = trader.buy("A", 1, "1", "|1=ACC")
    floor.connect("B").sell("B", 1, "1")
    trader.read()
    tags = (35, 37, 11, 41, 39, 1, 434, 102)
    assert each(trader.send("F", "11=C|41=NO"), *tags) == ["35=9|37=NONE|11=C|41=NO|39=8|434=1|102=1"]
    assert each(trader.send("G", "11=C|41=A|38=2|44=1"), *tags) == [
        f"35=9|37={ack.text(37)}|11=C|41=A|39=2|1=ACC|434=2|102=0"
    ]


def test_a_duplicate_clordid_and_an_unknown_symbol_have_their_codes():
    trader = Floor().connect("A")
    trader.buy("A", 1, "1")
    assert each(trader.buy("A", 1, "1"), 150, 103) == ["150=8|103=6"]
    assert each(trader.buy("B", 1, "1", instrument="55=<b> x"), 150, 103, 55) == ["150=8|103=1|55=<b> x"]


@pytest.mark.parametrize(
    ("version", "known", "unknown"),
    [
        (FIX42, "17=0|20=3|150=0|39=0|151=10", "17=0|20=3|150=8|39=8|151=0|103=5"),
        (FIX44, "17=0|150=I|39=0|151=10|790=Q", "17=0|150=I|39=8|151=0|103=5|790=Q"),
    ],
)
def test_status(version, known, unknown):
    trader = Floor(version=version).connect("A")
    trader.buy("A", 10, "1")
    tags = (17, 20, 150, 39, 151, 103, 790)
    assert each(trader.send("H", "11=A|790=Q"), *tags) == [known]
    assert each(trader.send("H", "11=NO|790=Q"), *tags) == [unknown]


@pytest.mark.parametrize(("version", "cboe"), STYLES)
def test_a_re_price_carries_the_new_working_price(version, cboe):
    floor = Floor(version=version, cboe=cboe)
    trader = floor.connect("A")
    floor.away(CALL, 10_000, 11_000)
    trader.buy("A", 10, "1.10", "|9303=B|9479=P")
    floor.away(CALL, 10_000, 12_000)
    [report] = trader.read()
    expected = "150=D|44=1.10|378=6|9690=1.10|9691=1.10" if cboe else "150=D|44=1.10|378=3"
    assert fields(report, 150, 44, 378, 9690, 9691) == expected


def test_a_decrement_is_a_restatement():
    trader = Floor().connect("A")
    trader.buy("A", 500, "10", "|7928=DF", ACME)
    reports = trader.sell("B", 300, "10", "|7928=DF", ACME)
    assert sorted(each(reports[1:], 11, 150, 151, 378)) == ["11=A|150=D|151=200|378=5", "11=B|150=4|151=0"]


def test_a_routed_fill_says_so():
    floor = Floor()
    floor.away(CALL, 10_000, 11_000)
    fill = floor.connect("A").buy("A", 10, "1.10")[-1]
    assert (fill.text(17)[0], fill.text(9730), fill.group(382)[0].text(375)) == ("R", "X", "AWAY")


def test_transact_time_has_the_ports_precision():
    floor = Floor('[[port]]\ncomp_id = "A"\ntimestamp_precision = "us"')
    floor.advance(1_234_567)
    assert each(floor.connect("A").buy("A", 1, "1"), 60) == ["60=20260105-15:00:00.001234"]


def test_the_stored_echo_keeps_its_format():
    """Journals hold these bytes, so every later release must read them."""
    trader = Floor().connect("A")
    text = f"115=EF|116=SUB|11=A|55={CALL}|54=1|38=1|40=2|44=1|1=ACC|77=O|439=F|440=G"
    assert trader.command("D", text).order.echo == b"128=EF|129=SUB|1=ACC|77=O|439=F|440=G|0=1|".replace(
        b"|", b"\x01"
    )
