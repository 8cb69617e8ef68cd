"""Fields that ordinary clients fill in and that change nothing; and requests for many orders at once."""

from datetime import timedelta

import pytest

from lasalle.testing import ExchangeError
from tests.gateway.dialect.talk import CALL, HIGHER_CALL, PARTS, ask, each, one, said

BUY = "54=1|38=10|40=2|44=1"
LEGS = f"555=2|600={CALL}|623=1|624=1|566=0|602=1|603=8|600={HIGHER_CALL}|623=1|624=2|566=0"
ON_A_STOCK = """
    231=1 231=0 152=0 192=0 516=0 218=0 236=0 640=0 228=1 468=0 201=0 59=0|432=20300101
    59=1|126=20300101-00:00:00 99=2 168=20200101-00:00:00 22=8|48=12345 65=CD 167=REIT 167=MF
"""
HARMLESS = [
    *[(f"55=IBM|{terms}", "IBM") for terms in ON_A_STOCK.split()],
    *[(f"{PARTS}|{terms}", CALL) for terms in ("231=100", "204=2", "47=C|204=8", "206=S", "65=CD")],
    (f"55={CALL}|22=8|48=XYZ", CALL),
    ("55=BRK.B|22=8|48=BRK B", "BRK.B"),
    ("55=AGNCN|167=PS", "AGNCN"),
    ("55=ACAHW|167=WAR|461=RWXXXX", "ACAHW"),
    ("55=IBM|65=WI", "IBM.WI"),
]


@pytest.fixture
async def firm(exchange):
    return await exchange.connect("FIRM", dialect="standard", fix="4.4")


async def test_an_order_is_taken_and_replaced_with_its_own_tags(exchange, firm):
    for terms, book in HARMLESS:
        assert said(await one(firm, "D", f"11=1|41=NONE|{BUY}|{terms}"), 150, 58) == "150=0", terms
        assert said(await one(firm, "G", f"11=2|41=1|54=1|38=5|44=1|{terms}"), 150, 58) == "150=5", terms
        assert await exchange.bids(book) == [(5, "1.00")], terms
        await ask(firm, "F", "11=3|41=2")


async def test_other_requests_take_them_too(exchange):
    maker = await exchange.connect("MM1", dialect="standard", fix="4.4")
    now = await exchange.now()
    settles = now + timedelta(days=3 if now.weekday() == 4 else 1)
    assert (await one(maker, "D", f"11=1|{BUY}|55=IBM|64={settles:%Y%m%d}"))[150] == "0"
    assert (await one(maker, "AB", f"11=2|{BUY}|{LEGS}|9303=BL"))[150] == "0"
    assert (await one(maker, "c", f"320=R|263=0|{LEGS}"))[323] == "1"
    assert (await one(maker, "V", "262=M|263=0|47=A|204=0|528=A|529=1|59=0|64=20300101|146=1|55=IBM|201=0"))[
        271
    ] == "10"
    far = "20400101-00:00:00"
    quote = f"117=Q|296=1|302=S|367={far}|295=1|299=E|{PARTS}|132=1|134=1|62={far}"
    assert (await one(maker, "i", quote))[297] == "0"
    sides = "552=2|54=1|11=AG|38=10|54=2|11=CO|38=10|47=C"
    crossed = await ask(maker, "s", f"548=X|549=1|47=C|{PARTS}|38=10|44=1.05|{sides}")
    assert [report[32] for report in crossed if 32 in report and report[150] == "F"] == ["10", "10"]


@pytest.mark.parametrize("source", "8J")
async def test_a_series_sent_by_parts_comes_back_so(firm, source):
    named = f"{PARTS}|22={source}|48={CALL}"
    answers = await ask(firm, "D", f"11=1|{BUY}|{named}") + await ask(firm, "G", f"11=2|41=1|38=5|{named}")
    answers += await ask(firm, "V", f"262=M|263=0|146=1|{named}")
    assert [said(answer, 55, 202) for answer in answers] == ["55=XYZ|202=100.00"] * 3


async def test_a_replace_ignores_what_cboe_does(firm):
    await ask(firm, "D", f"11=0|{BUY}|{PARTS}|77=O")
    for at, terms in enumerate(["77=C", "47=C", "528=I", "204=0", "99=2", "432=20300101"]):
        assert said(await one(firm, "G", f"11={at + 1}|41={at}|{BUY}|{terms}"), 150, 77) == "150=5|77=O"
    assert said(await one(firm, "H", "11=0"), 11, 41) == "11=6|41=0"
    await ask(firm, "D", f"11=A|{BUY}|55=BRK")  # As format 1 kept 55=BRK with 65=A.
    assert said(await one(firm, "G", f"11=B|41=A|{BUY}|55=BRK|65=A"), 150, 55, 65) == "150=5|55=BRK"


async def test_a_price_alone_does_not_make_a_stop_a_stop_limit(firm):
    await ask(firm, "D", f"11=1|{PARTS}|54=1|38=10|40=3|99=11")
    assert "OrdType(40) 4" in (await one(firm, "G", "11=2|41=1|44=12"))[58]
    assert said(await one(firm, "G", "11=2|41=1|40=4|44=12"), 150, 40) == "150=5|40=4"


async def test_a_stock_and_its_options(exchange, firm):
    for name, msg_type, terms in [("stock", "D", "55=XYZ"), ("call", "D", PARTS), ("spread", "AB", LEGS)]:
        await ask(firm, msg_type, f"11={name}|{BUY}|{terms}|9303=BL")
    listed = await exchange.http("GET", "/orders?open=true&symbol=XYZ")
    assert [order["cl_ord_id"] for order in listed] == ["stock", "call", "spread"]
    for path in ("/orders?open=true&sybmol=Q", "/orders?open=true&side=sell", "/trades?aftr=1"):
        with pytest.raises(ExchangeError, match="not a parameter"):
            await exchange.http("GET", path)
    assert each(await ask(firm, "AF", "584=S|585=1|55=XYZ"), 11) == ["8:11=stock"]
    assert each(await ask(firm, "q", "11=K|530=1|55=XYZ"), 11) == ["r:11=K", "8:11=stock"]
    assert sorted(each(await ask(firm, "F", "11=L|7700=A|55=XYZ|167=CS"), 11)) == ["8:11=call", "8:11=spread"]
