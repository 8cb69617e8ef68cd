"""A tag that names an instrument or changes an order's meaning is honoured or refused by name."""

from datetime import timedelta

import pytest

from tests.gateway.dialect.talk import CALL, HIGHER_CALL, PARTS, ask, each, one, said

BUY = "11=1|54=1|38=10|40=2|44=1"
LEG = f"600={HIGHER_CALL}|623=1|624=2"
SIDES = "552=2|54=1|11=AG|38=10|47=C|54=2|11=CO|38=10|47=F"


@pytest.fixture
async def firm(exchange):
    return await exchange.connect("FIRM", dialect="standard", fix="4.4")


async def test_a_suffix_names_its_own_book_and_comes_back(exchange, firm):
    other = await exchange.connect("OTHER")
    assert said(await one(firm, "D", f"{BUY}|55=BRK|65=A"), 150, 55, 65) == "150=0|55=BRK|65=A"
    for name, instrument in enumerate(["55=BRK|65=B", "55=BRK"]):
        ack = await one(other, "D", f"11={name}|54=2|38=10|40=2|44=1|{instrument}")
        assert said(ack, 150, 55, 65) == f"150=0|{instrument}"
    sold = await ask(other, "D", "11=S|54=2|38=4|40=2|44=1|55=BRK.A")
    assert said(sold[-1], 32, 55, 65, 337) == "32=4|55=BRK.A"
    assert each(await firm.read(), 32, 55, 65) == ["8:32=4|55=BRK|65=A"]
    assert await exchange.bids("BRK.A") == [(6, "1.00")]
    book = await one(firm, "V", "262=M|263=0|146=1|55=BRK|65=A")
    assert said(book, 55, 65, 269, 271) == "55=BRK|65=A|269=0|271=6"
    assert "the symbol" in (await one(firm, "G", "11=2|41=1|55=BRK|65=B|44=2"))[58]
    assert each(await ask(other, "F", "11=K|7700=A|55=BRK|65=B"), 150, 65) == ["8:150=4|65=B"]


@pytest.mark.exchange(journal=True)
async def test_a_suffix_outlives_a_restart(exchange, firm):
    await ask(firm, "D", f"{BUY}|55=BRK|65=A")
    await exchange.restart()
    await firm.read()
    assert said(await one(firm, "H", "11=1"), 55, 65) == "55=BRK|65=A"


@pytest.mark.parametrize("side", "12")
@pytest.mark.parametrize(
    ("terms", "named"),
    [
        ("55=VX|167=FUT|200=203001", "SecurityType(167) FUT"),
        ("55=EUR|167=FOR", "SecurityType(167) FOR"),
        ("55=BAC|167=PS", "SymbolSfx(65)"),
        ("55=VX|461=FXXXXX", "CFICode(461)"),
        (f"{PARTS}|461=OCAFPS", "CFICode(461)"),
        (f"{PARTS}|461=OPXXXX", "CFICode(461)"),
        (f"{PARTS}|461=ESXXXX", "CFICode(461)"),
        ("55=GC|460=2", "Product(460)"),
        ("55=VX|200=203001", "MaturityMonthYear(200)"),
        ("55=VX|167=CS|541=20300118", "MaturityDate(541)"),
        ("55=ACME|167=CS|202=100", "StrikePrice(202)"),
        ("55=ACME|167=MLEG", "SecurityType(167)"),
        (f"55={CALL}|167=CS", "SecurityType(167)"),
        (f"55={CALL}|202=105", "StrikePrice(202)"),
        (f"55={CALL}|201=0", "PutOrCall(201)"),
        (f"55={CALL}|200=203002", "MaturityMonthYear(200)"),
        (f"{PARTS}|541=20300215", "MaturityDate(541)"),
        (f"{PARTS}|65=A", "SymbolSfx(65)"),
        (f"55={CALL}|65=A", "SymbolSfx(65)"),
        (f"{PARTS}|231=10", "ContractMultiplier(231)"),
        (f"{PARTS}|206=1", "OptAttribute(206)"),
        (f"55={CALL}|48={HIGHER_CALL}", "SecurityID(48)"),
        ("55=ACME|48=OTHER|22=8", "SecurityID(48)"),
        ("55=[N/A]|48=US0000000000|22=4", "SecurityID(48)"),
        ("55=ACME|15=EUR", "Currency(15)"),
        ("55=ACME|63=1", "SettlType(63)"),
        ("55=ACME|152=1000", "CashOrderQty(152)"),
        ("55=ACME|168=20300101-00:00:00", "EffectiveTime(168)"),
        ("55=ACME|388=0|389=0.05", "DiscretionOffset(389)"),
        ("55=ACME|386=1|336=AFTER", "TradingSessionID(336)"),
        ("55=ACME|18=M|211=1|836=2", "PegOffsetType(836)"),
        ("55=ACME|423=1", "PriceType(423)"),
        ("55=ACME|847=1", "TargetStrategy(847)"),
        ("55=ACME|211=0.01", "PegDifference(211)"),
        ("55=ACME|64=20300101", "SettlDate(64)"),
        ("55=ACME|228=0.5", "Factor(228)"),
        ("55=ACME|224=20300101", "CouponPaymentDate(224)"),
        ("55=ACME|201=1", "PutOrCall(201)"),
        ("55=BAC|461=EPXXXX", "CFICode(461)"),
        ("55=BAC|762=PFD", "SecuritySubType(762)"),
        ("55=BAC|167=WAR|65=CD", "SecurityType(167)"),
        ("55=BRK.A|65=B", "SymbolSfx(65)"),
        ("55=BRK|22=8|48=BRK B", "SecurityID(48)"),
        ("55=ACME|111=5|210=2", "MaxShow(210)"),
        (f"{PARTS}|6253=0.05", "DrillThruProtection(6253)"),
        (f"{PARTS}|47=F|204=0", "CustomerOrFirm(204)"),
        (f"{PARTS}|555=1|{LEG}", "NoLegs(555)"),
    ],
)
async def test_an_order_is_refused_with_the_name_of_the_tag(firm, side, terms, named):
    answer = await one(firm, "D", f"11=1|54={side}|38=10|40=2|44=1|{terms}")
    assert answer[150] == "8"
    assert named in answer[58]


@pytest.mark.parametrize(
    ("terms", "book", "shown"),
    [
        ("55=ACME|167=CS|461=ESVUFR|460=5|231=1|15=USD|63=0|207=XNYS|389=0.00|99=0|201=0|202=0", "ACME", 10),
        ("55=ACME|48=US0000000000|22=4|453=1|448=ME|447=D|452=3|386=1|336=1", "ACME", 10),
        ("55=[N/A]|48=ACME|22=8", "ACME", 10),
        ("55=BAC|65=PRL|167=PS", "BAC.PRL", 10),
        ("55=BRK.A|65=A", "BRK.A", 10),
        (f"55=XYZ|48={CALL}|22=8", CALL, 10),
        (f"55={CALL}|167=OPT|200=203001|205=18|541=20300118|201=1|202=100|231=100|461=OCASPS", CALL, 10),
        (f"55={CALL}|210=3", CALL, 3),
        ("55=ACME|210=0", "ACME", 0),
    ],
)
async def test_what_is_true_of_an_order_is_taken(exchange, firm, terms, book, shown):
    assert (await one(firm, "D", f"{BUY}|{terms}"))[150] == "0"
    assert await exchange.bids(book) == ([(shown, "1.00")] if shown else [])


@pytest.mark.parametrize(
    ("terms", "capacity"),
    [("204=0", "C"), ("204=1", "F"), ("528=I", "C"), ("528=P|529=5", "M"), ("47=I", "C")],
)
async def test_the_standards_ways_to_give_a_capacity(exchange, firm, terms, capacity):
    await ask(firm, "D", f"{BUY}|{PARTS}|{terms}")
    seller = await exchange.connect("SELLER")
    assert (await ask(seller, "D", f"11=1|54=2|38=10|40=2|44=1|{PARTS}"))[-1][7694] == capacity


@pytest.mark.parametrize(
    ("msg_type", "text", "named"),
    [
        *[
            (msg_type, f"{head}|555=2|{LEG}|600={CALL}|623=1|624=1|{term}{tail}", named)
            for msg_type, head, tail in [
                ("AB", BUY, ""),
                ("c", "320=R", ""),
                ("As", "548=X|549=1|38=10|44=1", f"|{SIDES}"),
            ]
            for term, named in [
                ("609=FUT", "LegSecurityType(609)"),
                ("609=CS", "LegSecurityType(609)"),
                ("601=A", "LegSymbolSfx(601)"),
                ("612=105", "LegStrikePrice(612)"),
                ("614=10", "LegContractMultiplier(614)"),
                ("566=1", "LegPrice(566)"),
                ("687=20", "LegQty(687)"),
                ("556=EUR", "LegCurrency(556)"),
                ("167=FUT", "SecurityType(167)"),
                ("200=203002", "MaturityMonthYear(200)"),
            ]
        ],
        ("s", f"548=X|549=1|55=VX|167=FUT|38=10|44=1|{SIDES}", "SecurityType(167)"),
        ("s", f"548=X|549=1|{PARTS}|38=10|44=1|59=1|{SIDES}", "TimeInForce(59)"),
        ("s", f"548=X|549=1|{PARTS}|38=10|44=1|111=1|{SIDES}", "MaxFloor(111)"),
        ("s", f"548=X|549=1|{PARTS}|38=10|44=1|9044=1|{SIDES}", "AutoMatchPrice(9044)"),
        ("i", "117=Q|296=1|302=S|295=1|299=E|55=VX|167=FUT|132=1|134=1", "SecurityType(167)"),
        ("i", f"117=Q|537=0|296=1|302=S|295=1|299=E|{PARTS}|132=1|134=1", "QuoteType(537)"),
        ("i", f"117=Q|9479=I|296=1|302=S|295=1|299=E|{PARTS}|132=1|134=1", "DisplayIndicator(9479)"),
        (
            "i",
            f"117=Q|296=1|302=S|295=1|299=E|{PARTS}|132=1|134=1|62=20200101-00:00:00",
            "ValidUntilTime(62)",
        ),
        ("Z", "117=Q|298=1|295=1|55=XYZ|167=OPT|200=203002", "MaturityMonthYear(200)"),
        ("Z", "117=Q|298=2|295=1|55=[N/A]|167=FUT", "SecurityType(167)"),
        ("F", "11=K|7700=A|55=XYZ|167=FUT", "SecurityType(167)"),
        ("q", "11=K|530=5|167=FUT", "SecurityType(167)"),
        ("q", "11=K|530=7|336=AFTER", "TradingSessionID(336)"),
        ("AF", "584=K|585=1|55=VX|167=FUT", "SecurityType(167)"),
        ("V", "262=M|263=0|146=1|55=VX|167=FUT|200=203001", "SecurityType(167)"),
        ("V", "262=M|263=0|146=1|55=ACME|15=EUR", "Currency(15)"),
        ("e", "324=S|263=0|55=VX|167=FUT", "SecurityType(167)"),
    ],
)
async def test_every_other_request_is_refused_likewise(exchange, msg_type, text, named):
    maker = await exchange.connect("MM1", dialect="standard", fix="4.4")
    answers = await ask(maker, msg_type, text)
    assert answers
    assert [named in answer[58] and answer.type != "3" for answer in answers] == [True] * len(answers)


async def test_pre_market_till_date_keeps_its_expiry(exchange, firm):
    expiry = await exchange.now() + timedelta(seconds=5)
    await ask(firm, "D", f"{BUY}|55=ACME|59=T|126={expiry:%Y%m%d-%H:%M:%S}")
    await exchange.advance(5)
    assert each(await firm.read(), 150) == ["8:150=4"]


@pytest.mark.parametrize(("fix", "named"), [("4.4", "55=BRK|65=A"), ("5.0SP2", "55=BRK.A")])
async def test_a_drop_copy_has_the_suffix_if_its_version_can(exchange, fix, named):
    drop = await exchange.connect("MM1DROP", dialect="standard", fix=fix)
    await ask(await exchange.connect("MM1"), "D", f"{BUY}|55=BRK|65=A")
    assert each(await drop.read(), 55, 65) == [f"8:{named}"]


async def test_a_quotes_default_sizes(exchange):
    maker = await exchange.connect("MM1")
    await ask(maker, "i", f"117=Q|293=7|294=8|296=1|302=S|295=1|299=E|{PARTS}|132=1|133=2|135=9")
    assert (await exchange.bids(CALL), await exchange.asks(CALL)) == ([(7, "1.00")], [(9, "2.00")])


@pytest.mark.parametrize(
    ("terms", "named"),
    [
        ("59=3", "TimeInForce(59)"),
        ("40=3|99=2", "OrdType(40)"),
        ("40=4|44=1|99=2", "OrdType(40)"),
        ("40=P", "OrdType(40)"),
        ("18=G", "ExecInst(18)"),
        ("18=6", "ExecInst(18)"),
        ("9303=P", "RoutingInst(9303)"),
        ("9479=I", "DisplayIndicator(9479)"),
        ("7928=OF", "PreventMatch(7928)"),
        ("389=0.05", "DiscretionOffset(389)"),
        ("55=ABC|167=OPT", "the symbol"),
        ("55=XYZ|167=OPT|200=203002", "the expiry"),
        (f"55={HIGHER_CALL}", "the strike"),
        (PARTS.replace("201=1", "201=0"), "the put or call"),
        ("55=XYZ|231=10", "ContractMultiplier(231)"),
        ("55=XYZ|167=CS", "the symbol"),
        ("54=2", "the side"),
    ],
)
async def test_a_replace_may_repeat_a_term_that_it_cannot_change(firm, terms, named):
    same = f"{PARTS}|59=1|47=C|77=O|9303=B|7928=NF"
    await ask(firm, "D", f"{BUY}|{same}")
    refusal = await one(firm, "G", f"11=2|41=1|38=5|{terms}")
    assert (refusal.type, named in refusal[58]) == ("9", True)
    assert said(await one(firm, "G", f"11=2|41=1|38=5|44=1|{same}"), 150, 38) == "150=5|38=5"


async def test_a_replace_changes_the_account_and_the_kind_of_sale(firm):
    await ask(firm, "D", "11=1|55=ACME|54=2|38=10|40=2|44=1|1=OLD")
    assert said(await one(firm, "G", "11=2|41=1|54=5|1=NEW"), 150, 54, 1) == "150=5|54=5|1=NEW"
    assert said(await one(firm, "G", "11=3|41=2|54=2"), 150, 54, 1) == "150=5|54=2|1=NEW"
