"""FeeCode(9882) and CrossExclusionIndicator(6438)."""

import pytest

from lasalle.gateway.settings import SettingsError, parse
from tests.conduct.conftest import CALL, OTHER, SPREAD, both_sides


async def said(order, *tags):
    fills = [report for report in await order.reports() if (report.get(32) or "0") != "0"]
    return [" ".join((fill.get(tag) or "-") for tag in tags) for fill in fills]


@pytest.mark.parametrize(
    ("ticks", "codes"), [("penny", "CK MA FB FB BB BB BB BB"), ("standard", "CK MA FC FC BC BC BC BC")]
)
async def test_c1s_fee_codes_go_by_capacity(start_exchange, ticks, codes):
    exchange = await start_exchange({"class": [{"symbol": "XYZ", "ticks": ticks}]})
    maker, taker = await exchange.connect("MAKER"), await exchange.connect("TAKER")
    for capacity, code in zip("CMFLBNUJ", codes.split(), strict=True):
        resting = await maker.sell(1, CALL, "1.00", capacity=capacity)
        incoming = await taker.buy(1, CALL, "1.00", capacity=capacity)
        assert await said(resting, 9882, 6438) == await said(incoming, 9882, 6438) == [f"{code} -"]


@pytest.mark.exchange(
    {"class": [{"symbol": "XYZ", "fee_codes": {"C_added": "Z1", "M": "", "removed": "Z2"}}]}
)
async def test_a_class_has_its_own_fee_codes_on_each_leg_too(exchange):
    firm = await exchange.connect("FIRM")
    for symbol, reports in ((CALL, 1), (SPREAD, 3)):
        resting = await firm.sell(1, symbol, "1.00", capacity="C", routing="BL")
        incoming = await firm.buy(1, symbol, "1.00", capacity="M", routing="BL")
        assert (await said(resting, 9882), await said(incoming, 9882)) == (["Z1"] * reports, ["Z2"] * reports)


async def test_equities_and_routed_fills_have_codes(exchange):
    firm = await exchange.connect("FIRM")
    await exchange.away("ACME", "9.00", "10.00")
    resting = await firm.sell(1, "ACME", "10.00")
    assert await said(await firm.buy(2, "ACME", "10.00"), 9882) == ["BB", "X"]
    assert await said(resting, 9882) == ["B"]


@pytest.mark.parametrize("codes", ['{ maker = "A" }', '{ C = "ABC" }', '{ C = "A|" }'])
def test_a_fee_code_must_make_sense(codes):
    with pytest.raises(SettingsError, match="fee_codes"):
        parse(f'[[class]]\nsymbol = "XYZ"\nfee_codes = {codes}')


@both_sides
@pytest.mark.exchange({"port": [{"comp_id": "RESPONDER", "auction_notices": True}]})
async def test_an_agency_orders_fills_say_whom_they_were_against(exchange, side):
    names = ("BROKER", "RESPONDER", "EARLY", "CUT", "MOVED", "LATE")
    broker, responder, early, cut, moved, late = [await exchange.connect(name) for name in names]
    await exchange.away(CALL, "0.50", "1.50")
    await early.order(OTHER[side], 5, CALL, "1.00")
    to_cut = await cut.order(OTHER[side], 6, CALL, "1.00")
    to_move = await moved.order(OTHER[side], 5, CALL, "1.10" if side == "buy" else "0.90")
    agency, contra = await broker.cross(side, 100, CALL, "1.00")
    await to_cut.replace(5)
    await to_move.replace(price="1.00")
    newcomer = await late.order(OTHER[side], 5, CALL, "1.00")
    response = await responder.respond(await responder.notice(), 5, "1.00", capacity="M")
    await exchange.advance(ms=100)
    assert set(await said(agency, 337, 6438, 9882)) == {
        f"{name} {letter} CK" for name, letter in zip(names, "NYNNYY", strict=True)
    }
    assert await said(contra, 6438, 9882) == ["- YB"]
    assert await said(response, 6438, 9882) == ["- NB"]
    assert await said(newcomer, 6438, 9882) == ["- FB"]


@both_sides
async def test_two_customers_who_cross_both_have_a_customers_code(exchange, side):
    broker = await exchange.connect("BROKER")
    for order in await broker.cross(side, 10, CALL, "1.00", contras=[{"capacity": "C"}]):
        assert await said(order, 9882) == ["CK"]


async def test_the_standard_dialect_has_neither_tag(exchange):
    broker = await exchange.connect("BROKER", dialect="standard", fix="4.4")
    agency, _ = await broker.cross("buy", 100, CALL, "1.00")
    await exchange.advance(ms=100)
    assert await said(agency, 6438, 9882) == ["- -"]
