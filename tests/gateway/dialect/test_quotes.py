"""MassQuote(i) and QuoteCancel(Z)."""

import pytest

from lasalle.engine.orders import Routing
from lasalle.engine.terms.prices import BUY, SELL
from lasalle.gateway.fix.standard import FIX44
from tests.gateway.dialect.floor import CALL, HIGHER_CALL, PARTS, Floor, each, fields

TWO_SIDED = "132=1|134=10|133=1.10|135=20"


def mass_quote(*entries):
    return f"117=Q|296=1|302=S|311=XYZ|304={len(entries)}|295={len(entries)}|" + "|".join(entries)


def book(floor, symbol=CALL):
    market = floor.exchange.preview(symbol)
    return market.depth(BUY), market.depth(SELL)


@pytest.fixture
def floor():
    return Floor()


@pytest.fixture
def maker(floor):
    maker = floor.connect("MM")
    acks = maker.send("i", mass_quote(f"299=E1|{PARTS}|{TWO_SIDED}", f"299=E2|55={HIGHER_CALL}|132=.5|134=1"))
    assert each(acks, 35, 117, 297, 58, 296) == ["35=b|117=Q|297=0"]
    return maker


def test_quotes_are_book_only_market_maker_interest_and_take_their_root_from_the_set(maker):
    entry = PARTS.removeprefix("55=XYZ|")
    bid, offer = maker.command("i", mass_quote(f"299=E|{entry}|{TWO_SIDED}")).quotes
    assert (bid.symbol, bid.side, bid.limit, bid.quantity) == (CALL, BUY, 10_000, 10)
    assert (offer.side, offer.capacity, offer.routing, offer.is_quote) == (SELL, "M", Routing.BOOK_ONLY, True)


def test_a_fill_carries_the_entrys_id(floor, maker):
    floor.connect("A").buy("A", 5, "1.10")
    assert each(maker.read(), 11, 150, 54, 32, 151) == ["11=E1|150=1|54=2|32=5|151=15"]


@pytest.mark.parametrize("zero", ["132=0", "134=0", "132=1|134=0"])
def test_an_absent_side_is_unchanged_and_zero_deletes(floor, maker, zero):
    assert each(maker.send("i", mass_quote(f"299=E|{PARTS}|{zero}")), 297) == ["297=0"]
    assert book(floor) == ([], [(11_000, 20)])


@pytest.mark.parametrize(
    ("bid", "letter"),
    [("132=1.001|134=1", "Z"), ("132=1.00001|134=1", "Z"), ("132=1|134=25001", "M"), ("132=1", "Z")],
)
def test_a_refused_side_is_named_and_pulled_while_the_rest_apply(floor, maker, bid, letter):
    [ack] = maker.send("i", mass_quote(f"299=E|{PARTS}|{bid}|133=1.20|135=5"))
    [quote_set] = ack.group(296)
    [entry] = quote_set.group(295)
    assert (ack.text(297), quote_set.text(302), entry.text(299)) == ("0", "S", "E")
    assert entry.text(22058) == ack.text(58)
    assert ack.text(58)[0] == letter
    assert book(floor) == ([], [(12_000, 5)])


def test_a_message_whose_every_entry_is_refused_is_rejected(maker):
    [ack] = maker.send(
        "i", mass_quote(f"299=E|55=XYZ|167=OPT|{TWO_SIDED}", "299=F|55=XYZ200117C00100000|132=1|134=1")
    )
    assert ack.text(297) == "5"
    assert each(ack.group(296)[0].group(295), 299, 368) == ["299=E|368=1", "299=F|368=1"]


def test_quotes_need_a_bulk_port(floor):
    [ack] = floor.connect("A").send("i", mass_quote(f"299=E|{PARTS}|{TWO_SIDED}"))
    assert fields(ack, 117, 297, 58) == '117=Q|297=5|58=A: quotes need a port with role = "bulk"'


@pytest.mark.parametrize(
    ("scope", "answer"),
    [
        (f"298=1|295=1|{PARTS}", "297=1|7696=2"),
        (f"298=1|295=1|55={HIGHER_CALL}", "297=1|7696=1"),
        ("298=1|295=1|55=XYZ", "297=1|7696=3"),
        ("298=3|295=1|55=[N/A]|311=XYZ", "297=3|7696=3"),
        ("298=3|295=1|55=ABC", "297=3|7696=0"),
        ("298=4", "297=4|7696=3"),
        ("298=1|295=0", "297=5"),
    ],
)
def test_quote_cancel(maker, scope, answer):
    assert each(maker.send("Z", f"117=Z|{scope}"), 297, 7696) == [answer]


def test_fix_44_names_the_class_in_nounderlyings(floor):
    maker = floor.connect("MM", style=(FIX44, False))
    assert maker.command("Z", "117=Z|298=3|295=1|55=[N/A]|711=2|311=XYZ|311=ABC").roots == ["XYZ", "ABC"]
