"""The standard dialect takes what the standard allows. The cboe dialect and `strict` keep Cboe's limits."""

import pytest

from tests.gateway.dialect.talk import CALL, HIGHER_CALL, PARTS, ask, each, one, said

BUY = f"{PARTS}|54=1|38=10|40=2|44=1"
SPREAD = f"555=2|600={CALL}|623=1|624=1|600={HIGHER_CALL}|623=1|624=2"
GENERATED = ["3f2b8c1e-7a4d-4e9b-b1c5-0d6e2f8a9c47", "1" * 21, "AB 0007/01022020", "~" + "x" * 63]
REQUESTS = {
    "q": "11=K|530=7",
    "AF": "584=K|585=7",
    "x": "320=K|559=4",
    "g": "335=K|263=0",
    "e": "324=K|55=A|263=0",
}
SPARING = {"comp_id": "FIRM", "required_tags": False}  # These messages give no more tags than they must.


@pytest.fixture
async def firm(exchange):
    return await exchange.connect("FIRM", dialect="standard", fix="4.4")


@pytest.fixture
async def busy(firm):
    """With a call bid, a higher call offered, a spread and a stock."""
    await ask(firm, "D", f"11=call|{BUY}|1=ACC")
    await ask(firm, "D", f"11=higher|55={HIGHER_CALL}|54=2|38=1|40=2|44=5")
    await ask(firm, "AB", f"11=spread|54=1|38=1|40=2|44=-5|9303=BL|{SPREAD}")
    await ask(firm, "D", "11=stock|55=ACME|54=1|38=100|40=2|44=1")
    return firm


@pytest.fixture(params=["cboe", "strict"])
async def limited(request, start_exchange):
    exchange = await start_exchange({"strict": request.param == "strict", "port": [SPARING]})
    return await exchange.connect(
        "FIRM", dialect="cboe" if request.param == "cboe" else "standard", fix="4.4"
    )


@pytest.mark.parametrize("name", GENERATED)
async def test_generated_cl_ord_ids(firm, name):
    assert said(await one(firm, "D", f"11={name}|{BUY}"), 150, 11) == f"150=0|11={name}"
    assert (await one(firm, "G", f"11={name[:-1]}G|41={name}|38=5"))[150] == "5"
    assert (await one(firm, "F", f"11={name[:-1]}F|41={name[:-1]}G"))[150] == "4"


@pytest.mark.parametrize("name", ["x" * 65, "tab\there"])
async def test_an_id_is_at_most_64_printable_characters(firm, name):
    assert "1 to 64 printable" in (await one(firm, "D", f"11={name}|{BUY}"))[58]


async def test_cboes_limits(limited):
    for name in GENERATED:
        assert "1 to 20 printable" in (await one(limited, "D", f"11={name}|{BUY}"))[58]
    await ask(limited, "D", f"11=1|{BUY}")
    assert said(await one(limited, "G", "11=2|41=1|44=2"), 373, 371) == "373=1|371=38"
    assert "needs Price(44)" in (await one(limited, "G", "11=2|41=1|38=5"))[58]
    for msg_type, text in REQUESTS.items():
        assert (await one(limited, msg_type, text)).type == "j"
    for terms in ("40=5", "40=1|44=0", "40=2|44=1|47=I"):
        assert (await one(limited, "D", f"11=3|55=ACME|54=1|38=1|{terms}"))[150] == "8"


@pytest.mark.exchange('[[port]]\ncomp_id = "FIRM"\nlong_ids = true')
async def test_one_limit_can_be_lifted_alone(exchange):
    firm = await exchange.connect("FIRM")
    assert (await one(firm, "D", f"11={GENERATED[0]}|{BUY}"))[150] == "0"
    assert (await one(firm, "g", REQUESTS["g"])).type == "j"


@pytest.mark.parametrize("side", "12")
async def test_a_replace_with_only_what_changed(firm, side):
    await ask(firm, "D", f"11=1|{PARTS}|54={side}|38=10|40=2|44=1|111=2|59=1")
    terms = (150, 38, 40, 44, 111, 59)
    assert said(await one(firm, "G", "11=2|41=1|44=1.05"), *terms) == "150=5|38=10|40=2|44=1.05|111=2|59=1"
    assert said(await one(firm, "G", "11=3|41=2|38=7"), *terms) == "150=5|38=7|40=2|44=1.05|111=2|59=1"
    await ask(firm, "D", f"11=s|55={HIGHER_CALL}|54={side}|38=1|40=3|99=2")
    assert said(await one(firm, "G", "11=t|41=s|99=3"), 150, 40, 44, 99) == "150=5|40=3|99=3.00"
    assert "needs Price(44)" in (await one(firm, "G", "11=u|41=t|40=4"))[58]


async def test_a_multileg_replace(busy):
    assert said(await one(busy, "AC", f"11=2|41=spread|38=2|{SPREAD}"), 150, 38, 44) == "150=5|38=2|44=-5.00"
    assert (await one(busy, "AC", f"11=3|41=2|38=3|{SPREAD[:-1]}1")).type == "9"


async def test_fix_4_2_says_on_close_in_the_order_type_and_fills_in_a_zero_price(exchange):
    firm = await exchange.connect("FIRM", dialect="standard")
    assert said(await one(firm, "D", "11=1|55=ACME|54=1|38=100|40=B|44=1"), 150, 40) == "150=0|40=B"
    assert said(await one(firm, "D", "11=2|55=ACME|54=2|38=100|40=5|44=0"), 150, 40, 44) == "150=0|40=5"
    assert await exchange.bids("ACME") == []
    await exchange.phase("ACME", "closed")
    assert each(await firm.read(), 150, 32) == ["8:150=2|32=100"] * 2


SCOPES = [
    ("7", ["call", "higher", "spread", "stock"]),
    ("7|54=2", ["higher"]),
    (f"1|{PARTS}", ["call"]),
    ("1|55=ACME", ["stock"]),
    ("7|55=NA", ["call", "higher", "spread", "stock"]),
    ("7|453=1|448=FIRM|447=D|452=1", ["call", "higher", "spread", "stock"]),
    ("1|55=XYZ|167=OPT", ["call", "higher", "spread"]),
    ("2|311=XYZ", ["call", "higher", "spread"]),
    ("2|311=XYZ|202=105", ["higher"]),
    ("5|167=CS", ["stock"]),
    ("5|167=MLEG", ["spread"]),
    ("4|461=OCXXXX", ["call", "higher"]),
    ("4|461=OPXXXX", []),
]


@pytest.mark.parametrize(("scope", "names"), SCOPES)
async def test_mass_status_and_mass_cancel(exchange, busy, scope, names):
    other = await exchange.connect("OTHER")
    await ask(other, "D", f"11=theirs|{BUY}")
    *earlier, last = statuses = await ask(busy, "AF", f"584=S|585={scope}")
    assert [status[11] for status in statuses if status[37] != "NONE"] == names
    assert each(earlier, 150, 584, 912) == ["8:150=I|584=S|912=N"] * len(earlier)
    assert said(last, 150, 584, 911, 912) == f"150=I|584=S|911={len(names)}|912=Y"

    report, *cancels = await ask(busy, "q", f"11=K|530={scope}")
    assert each([report], 11, 531, 533) == [f"r:11=K|531={scope[0]}|533={len(names)}"]
    assert sorted(each(cancels, 150, 11)) == [f"8:150=4|11={name}" for name in names]
    assert await other.read() == []


@pytest.mark.parametrize(
    "scope",
    [
        "1",
        "2",
        "3|460=5",
        "1|55=[N/A]",
        "2|311=xyz",
        "1|55=XYZ",
        "7|55=ACMEE",
        "7|1=ACC",
        "7|453=1|448=OTHER|452=1",
    ],
)
async def test_a_mass_cancel_that_names_nothing_is_refused(busy, scope):
    assert each(await ask(busy, "q", f"11=K|530={scope}"), 531) == ["r:531=0"]


async def test_mass_status_of_one_account(busy):
    assert each(await ask(busy, "AF", "584=S|585=7|1=ACC"), 11) == ["8:11=call"]


async def test_security_list(firm):
    for strike in range(1, 151):
        await firm.buy(1, f"XYZ300118C{strike:05d}000", "0.05")
    await firm.read()
    parts = await ask(firm, "x", "320=L|559=4")
    assert each(parts, 560, 393, 146, 893) == [
        "y:560=0|393=151|146=100|893=N",
        "y:560=0|393=151|146=51|893=Y",
    ]
    assert said(await one(firm, "x", "320=L|559=1|167=CS"), 146, 55) == "146=1|55=ACME"
    assert (
        said(await one(firm, "x", "320=L|559=0|55=XYZ|202=7"), 146, 541, 202) == "146=1|541=20300118|202=7.00"
    )
    assert said(await one(firm, "x", "320=L|559=0|55=NONE"), 560, 146) == "560=2"
    assert (await one(firm, "x", "320=L|559=2|460=5"))[560] == "1"


async def test_session_status(exchange, firm):
    assert each(await ask(firm, "g", "335=S|263=1"), 335, 340) == ["h:335=S|340=2"]
    await exchange.phase("XYZ", "halted")
    await exchange.phase("*", "queuing")
    assert each(await firm.read(), 335, 340, 325) == ["h:335=S|340=4|325=Y"]
    await ask(firm, "g", "335=S|263=2")
    await exchange.phase("*", "closed")
    assert each(await ask(firm, "g", "335=T|263=0"), 335, 340) == ["h:335=T|340=3"]
    assert (await one(firm, "g", "335=T|263=0|336=NIGHT"))[340] == "6"


async def test_security_status(exchange, firm):
    assert each(await ask(firm, "e", f"324=S|263=1|{PARTS}"), 324, 326) == ["f:324=S|326=17"]
    await (await exchange.connect("OTHER")).buy(1, CALL, "1.00")
    await exchange.phase("XYZ", "halted")
    assert each(await firm.read(), 324, 326) == ["f:324=S|326=2"]
    await ask(firm, "e", f"324=S|263=2|{PARTS}")
    await exchange.phase("XYZ", "open")
    assert each(await ask(firm, "e", "324=T|263=0|55=?"), 324, 326) == ["f:324=T|326=20"]


async def test_market_data_for_a_whole_class(exchange, firm):
    other = await exchange.connect("OTHER")
    assert each(await ask(firm, "V", "262=E|263=0|146=1|55=XYZ|167=OPT"), 55, 268) == ["W:55=XYZ|268=0"]
    await other.buy(3, CALL, "1.00")
    assert each(await ask(firm, "V", "262=M|263=1|146=1|55=XYZ|167=OPT"), 202, 271) == ["W:202=100.00|271=3"]
    for symbol in ("QPT300118C00100000", "XYZ", HIGHER_CALL):
        await other.sell(4, symbol, "2.00")
    assert each(await firm.read(), 202, 271) == ["W:202=105.00", "X:202=105.00|271=4"]
    await ask(firm, "V", "262=M|263=2")
    await other.sell(4, "XYZ300118C00110000", "2.00")
    assert await firm.read() == []


@pytest.mark.parametrize(
    ("side", "entry", "worse", "better"), [("buy", 0, "0.95", "1.05"), ("sell", 1, "1.05", "0.95")]
)
async def test_market_data_for_the_nbbo(exchange, firm, side, entry, worse, better):
    async def away(price):
        await exchange.away("ACME", **{"bid" if side == "buy" else "ask": price}, bid_size=700, ask_size=700)
        return [said(each, 279, 269, 270, 271) for update in await firm.read() for each in update.group(268)]

    await (await exchange.connect("OTHER")).order(side, 100, "ACME", "1.00")
    assert said(await one(firm, "V", "262=M|263=1|546=2|146=1|55=ACME"), 270, 271) == "270=1.00|271=100"
    assert await away(worse) == []
    assert await away("1.00") == [f"279=1|269={entry}|270=1.00|271=800"]
    assert await away(better) == [f"279=2|269={entry}|270=1.00", f"279=0|269={entry}|270={better}|271=700"]


@pytest.mark.parametrize("crash", [True, False])
@pytest.mark.exchange('[[port]]\ncomp_id = "FIRM"\ncancel_on_disconnect = "none"', journal=True)
async def test_any_name_that_an_order_has_had(exchange, firm, crash):
    order_id = (await one(firm, "D", f"11=first|{BUY}"))[37]
    await ask(firm, "G", "11=middle|41=first|38=9")
    await ask(firm, "G", "11=last|41=middle|38=8")
    for _ in range(2):
        for name in ("first", "middle", "last"):
            assert said(await one(firm, "H", f"11={name}"), 37, 39, 38) == f"37={order_id}|39=0|38=8"
        refusal = await one(firm, "G", "11=new|41=middle|38=1|9619=Y")
        assert each([refusal], 37, 39) == [f"9:37={order_id}|39=0"]
        assert await ask(firm, "D", f"97=Y|11=first|{BUY}") == []
        await exchange.restart(crash=crash)
    await ask(firm, "F", "11=cancel|41=last")
    await exchange.restart(crash=crash)
    for name in ("first", "last", "cancel"):
        assert said(await one(firm, "H", f"11={name}"), 37, 39) == f"37={order_id}|39=4"
    stranger = await exchange.connect("OTHER")
    assert (await one(stranger, "H", "11=middle"))[37] == "NONE"


@pytest.mark.parametrize(
    "terms",
    [
        "38=10.5|40=2|44=5.00|59=1",
        "38=10|40=2|44=5.00001|59=3",
        "38=99999|40=4|44=5.00|99=4.00|59=1|111=2",
        "38=10|40=3|99=4.00001|59=6|126=20300101-00:00:00.000",
        "38=-1|40=1|59=4",
    ],
)
async def test_a_reject_repeats_what_was_sent(firm, terms):
    reject = await one(firm, "D", f"11=1|{PARTS}|54=2|{terms}")
    assert said(reject, 150, 54, 541, 202) == "150=8|54=2|541=20300118|202=100.00"
    assert said(reject, 38, 40, 44, 99, 59, 126, 111) == terms


@pytest.mark.parametrize("terms", ["59=1", "59=5", "59=0|111=2"])
async def test_a_reject_repeats_terms_that_would_have_acted_as_others(firm, terms):
    reject = await one(firm, "D", f"11=1|55=ACME|54=1|38=10|40=2|44=5.001|9479=I|{terms}")
    assert said(reject, 150, 44, 59, 111) == f"150=8|44=5.001|{terms}"


async def test_a_crosss_reject_repeats_each_partys_terms(firm):
    sides = "552=2|54=1|11=AG|38=1.5|54=2|11=CO|38=10"
    rejects = await ask(firm, "s", f"548=X|549=1|{PARTS}|40=2|44=1|{sides}")
    assert each(rejects, 150, 40, 44) == ["8:150=8|40=2|44=1.00"] * 2
    assert each(rejects, 38) == ["8:38=1.5", "8:38=10"]


@pytest.mark.parametrize("strict", [True, False])
@pytest.mark.parametrize("wrong", ["55=ABC|54=1", "55=XYZ|54=2", f"55={HIGHER_CALL}", "55=XYZ|201=0"])
async def test_a_cancel_that_contradicts_its_order(start_exchange, strict, wrong):
    firm = await (await start_exchange({"strict": strict, "port": [SPARING]})).connect("FIRM")
    await ask(firm, "D", f"11=1|{BUY}")
    answer = await one(firm, "F", f"11=2|41=1|{wrong}")
    assert each([answer], 39) == ["9:39=0" if strict else "8:39=4"]
    if strict:
        assert "strict" in answer[58]
        assert (await one(firm, "F", "11=3|41=1|55=XYZ|167=OPT|54=1"))[150] == "4"
