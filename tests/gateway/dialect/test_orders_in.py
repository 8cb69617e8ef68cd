"""New orders, cancels and replaces become the commands that their tags describe."""

import pytest

from lasalle.engine.commands import Cancel, Replace
from lasalle.engine.orders import OnLock, OrderType, Peg, Periodic, Routing, TimeInForce
from lasalle.engine.terms.prices import BUY, SELL, UNBOUNDED
from lasalle.gateway.fix.errors import Invalid, Unsupported
from lasalle.gateway.fix.standard import FIX42, FIX44
from tests.gateway.dialect.floor import CALL, HIGHER_CALL, PARTS, SPREAD, START, Floor, each, fields

OPTION = f"11=A|{PARTS}|54=1|38=10|40=2|44=1.05"
EQUITY = "11=A|55=ACME|54=1|38=100|40=2|44=10"
PEGGED = "11=A|55=ACME|54=1|38=100|40=P"
COMPLEX = f"11=A|167=MLEG|38=10|40=2|44=-.05|{SPREAD}"


@pytest.fixture
def trader():
    return Floor().connect("A")


@pytest.mark.parametrize(
    "instrument",
    [
        PARTS,
        "55=XYZ|167=OPT|200=20300118|201=1|202=100.000",
        "55=XYZ|167=OPT|541=20300118|461=OCXXXX|202=100",
        "55=XYZ|200=203001|205=018|201=1|202=100",
        f"55={CALL}",
        f"55={CALL}|167=OPT|200=203001|205=18|201=1|202=100",
        "55=XYZ   300118C00100000",
    ],
)
def test_every_way_of_naming_a_series_gives_one_symbol(trader, instrument):
    assert trader.command("D", f"11=A|{instrument}|54=1|38=1|40=1").order.symbol == CALL


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        (OPTION, {"side": BUY, "quantity": 10, "limit": 10_500, "capacity": "F", "efid": "A"}),
        (OPTION, {"routing": Routing.ROUTABLE, "exposed": True, "time_in_force": TimeInForce.DAY}),
        (EQUITY, {"symbol": "ACME", "capacity": "A", "exposed": False, "echo": b""}),
        (f"11=A|{PARTS}|54=2|38=1|40=1", {"order_type": OrderType.MARKET, "limit": -UNBOUNDED}),
        (f"11=A|{PARTS}|54=1|38=1|40=3|99=2", {"order_type": OrderType.STOP, "stop_price": 20_000}),
        (f"11=A|{PARTS}|54=1|38=1|40=4|99=2|44=3", {"order_type": OrderType.STOP_LIMIT, "limit": 30_000}),
        (OPTION + "|59=6|126=20260105-15:00:01", {"expires_at": START + 10**9}),
        (OPTION + "|59=6|432=20260105", {"expires_at": START + 9 * 3600 * 10**9 - 1}),
        (OPTION + "|59=2", {"time_in_force": TimeInForce.ON_OPEN}),
        (OPTION + "|59=4", {"time_in_force": TimeInForce.FOK}),
        (OPTION + "|59=7", {"time_in_force": TimeInForce.ON_CLOSE}),
        (OPTION + "|18=f G", {"iso": True, "all_or_none": True}),
        (OPTION + "|18=Gf", {"iso": True, "all_or_none": True}),
        (OPTION + "|18=6", {"routing": Routing.POST_ONLY, "exposed": False}),
        (OPTION + "|9303=B", {"routing": Routing.BOOK_ONLY, "exposed": False}),
        (OPTION + "|9303=BS", {"routing": Routing.BOOK_ONLY, "exposed": True}),
        (OPTION + "|9303=RL", {"routing": Routing.ROUTABLE, "exposed": False}),
        (OPTION + "|9303=X", {"routing": Routing.REROUTE_ON_CROSS, "exposed": True}),
        (OPTION + "|9479=R|110=2|111=3", {"on_lock": OnLock.CANCEL_BACK, "min_quantity": 2, "max_floor": 3}),
        (
            OPTION + "|7928=dM1|7699=7|1462=MM",
            {"prevention": "dM1", "custom_group": 7, "preferred_efid": "MM"},
        ),
        (OPTION + "|9370=00000000001Z", {"auction_id": 71, "exposed": False}),
        (OPTION + "|30001=Y|47=C", {"opts_out_of_timer": True, "capacity": "C"}),
        (EQUITY.replace("54=1", "54=5") + "|114=N", {"side": SELL}),
        (EQUITY + "|59=R|9355=1|9479=I", {"periodic": Periodic.AUCTION_ONLY, "hidden": True}),
        (EQUITY + "|59=R|9355=2", {"periodic": 2, "time_in_force": TimeInForce.REGULAR_HOURS}),
        (PEGGED + "|18=M", {"peg": Peg.MIDPOINT, "order_type": OrderType.PEGGED, "limit": UNBOUNDED}),
        (PEGGED + "|18=R|211=-.01|44=9", {"peg_offset": -100, "limit": 90_000, "hidden": True}),
        (PEGGED + "|18=R|9479=v", {"peg": Peg.PRIMARY, "hidden": False}),
    ],
)
def test_an_order_has_the_terms_that_it_was_sent_with(trader, text, terms):
    command = trader.command("D", text)
    assert command.refusal is None
    assert {name: getattr(command.order, name) for name in terms} == terms


@pytest.mark.parametrize(
    ("terms", "routing", "exposed"),
    [
        ("", Routing.BOOK_ONLY, True),
        ("|59=3", Routing.BOOK_ONLY, False),
        ("|59=3|9303=BS", Routing.BOOK_ONLY, True),
        ("|9303=BL", Routing.BOOK_ONLY, False),
        ("|9303=D", Routing.COMPLEX_BOOK_ONLY, True),
        ("|9303=P", Routing.POST_ONLY, False),
    ],
)
def test_a_complex_order_starts_a_coa_unless_it_is_ioc_or_says_not_to(trader, terms, routing, exposed):
    order = trader.command("AB", COMPLEX + terms).order
    assert (order.routing, order.exposed, order.side, order.limit) == (routing, exposed, BUY, -500)


def test_legs_may_be_spelled_out_and_may_open_with_any_tag(trader):
    legs = f"555=2|600=XYZ|608=OC|611=20300118|612=100|624=1|654=a|600={HIGHER_CALL}|623=2|624=2|564=C"
    order = trader.command("AB", f"11=A|38=1|40=2|44=0|{legs}").order
    assert [(leg.symbol, leg.side, leg.ratio, leg.reference, leg.open_close) for leg in order.legs] == [
        (CALL, BUY, 1, "a", ""),
        (HIGHER_CALL, SELL, 2, "", "C"),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (OPTION.replace("11=A", "11=" + "A" * 21), "Z: ClOrdID(11)"),
        *[
            (OPTION.replace("11=A", f"11={name}"), "Z: ClOrdID(11)")
            for name in ("~A", "A B", "A¦B", "é", "A@")
        ],
        (OPTION.replace("40=2", "40=1"), "Z: a market or stop order takes no Price(44)"),
        (OPTION.replace("|44=1.05", ""), "Z: a limit order needs Price(44)"),
        (OPTION.replace("40=2", "40=4"), "Z: a stop order needs a StopPx(99)"),
        (OPTION.replace("1.05", "1.05001"), "Z: price 1.05001 in tag 44 is off tick"),
        (OPTION.replace("1.05", "9" * 30), "M: 999"),
        (OPTION.replace("38=10", "38=1.5"), "Z: quantity 1.5"),
        (OPTION.replace("38=10", "38=-1"), "Z: tag 38 cannot be -1"),
        (OPTION.replace("38=10", "38=25001"), "M: size 25001 is above this port's maximum of 25000"),
        (OPTION.replace("|202=100", ""), "Y: option XYZ needs"),
        (OPTION.replace("|205=18", ""), "Y: option XYZ needs"),
        (OPTION.replace("205=18", "205=32"), "Y: no series has"),
        (OPTION.replace("202=100", "202=100.0001"), "Y: no series has"),
        (OPTION.replace("54=1", "54=5"), "Z: only an equity can be sold short"),
        (OPTION + "|47=A", "C: Capacity(47) A is not one for options"),
        (EQUITY + "|47=C", "C: Capacity(47) C is not one for equities"),
        (OPTION + "|59=6", "Z: a GTD order needs"),
        (OPTION + "|9303=D", "Z: RoutingInst(9303)"),
        (OPTION + "|7928=NZ", "Z: PreventMatch(7928)"),
        (OPTION + "|18=W", "Z: ExecInst(18)"),
        (OPTION + "|9370=1_0", "Z: no auction has"),
        (EQUITY.replace("54=1", "54=5") + "|114=Y", "Z: the exchange does not locate"),
        (PEGGED, "Z: a pegged order needs"),
    ],
)
def test_a_refused_order_is_rejected_with_its_cause(trader, text, cause):
    [report] = trader.send("D", text)
    assert fields(report, 150, 39, 151) == "150=8|39=8|151=0"
    assert report.text(58).startswith(cause)


def test_the_longest_clordid_and_the_largest_order_pass(trader):
    assert each(trader.buy("A~" + "9" * 18, 25_000, "1"), 150) == ["150=0"]


@pytest.mark.parametrize("version", [FIX42, FIX44])
def test_stock_and_user_defined_tags_that_have_no_use_here_are_passed_over(version):
    trader = Floor(version=version).connect("A")
    extras = (
        "|21=1|15=USD|100=XCBO|58=hello|354=3|355=a\x01b|453=2|448=X|447=D|452=1|802=1|523=Y|803=2|448=Z|452=3"
        "|78=2|79=P|80=4|79=Q|80=6|386=1|336=DAY|528=A|204=0|8000=x|20001=y"
    )
    assert each(trader.send("D", OPTION + extras), 150, 38) == ["150=0|38=10"]


@pytest.mark.parametrize(
    ("msg_type", "text", "reason", "tag"),
    [
        ("D", OPTION + "|150=0", 2, 150),
        ("D", OPTION + "|4999=0", 0, 4999),
        ("D", OPTION.replace("|38=10", ""), 1, 38),
        ("D", OPTION.replace("40=2", "40=7"), 5, 40),
        ("F", "11=C", 1, 41),
        ("F", "41=A", 1, 11),
        ("c", SPREAD, 1, 11),
    ],
)
def test_a_malformed_request_is_for_the_session_to_reject(trader, msg_type, text, reason, tag):
    with pytest.raises(Invalid) as fault:
        trader.send(msg_type, text)
    assert (fault.value.reason, fault.value.tag) == (reason, tag)


def test_a_type_that_only_the_exchange_sends_is_unsupported(trader):
    with pytest.raises(Unsupported):
        trader.send("R", "131=1")


def test_a_replace_carries_only_what_can_change(trader):
    command = trader.command("G", "11=B|41=A|38=5|44=1.10|111=2|9619=Y|55=XYZ|167=OPT|59=3")
    assert (type(command), command.orig_cl_ord_id, command.quantity, command.limit) == (
        Replace,
        "A",
        5,
        11_000,
    )
    assert (command.max_floor, command.cancel_if_refused) == (2, True)
    assert trader.command("G", "11=B|41=A|38=5|40=1").limit is None


@pytest.mark.parametrize("instrument", ["", "|55=XYZ", "|55=XYZ|167=OPT", f"|55={CALL}", f"|{PARTS}"])
def test_a_replace_may_name_as_little_of_its_series_as_it_likes(trader, instrument):
    trader.buy("A", 10, "1")
    assert each(trader.send("G", f"11=B|41=A|38=5|44=1{instrument}"), 35, 150) == ["35=8|150=5"]


@pytest.mark.parametrize("other", ["55=ACME", f"55={HIGHER_CALL}", "54=2"])
def test_a_replace_cannot_change_the_instrument_or_side(trader, other):
    trader.buy("A", 10, "1")
    assert each(trader.send("G", f"11=B|41=A|38=5|44=1|{other}"), 35, 434) == ["35=9|434=2"]


def test_a_cancel_may_name_its_order_by_orderid(trader):
    [ack] = trader.buy("A", 10, "1")
    assert type(trader.command("F", f"11=C|37={ack.text(37)}")) is Cancel
    assert each(trader.send("F", f"11=C|37={ack.text(37)}"), 150, 11, 41) == ["150=4|11=C|41=A"]


def test_a_possible_resend_is_dropped_in_the_cboe_dialect(trader):
    assert trader.send("D", "97=Y|" + OPTION) == []


def test_a_possible_resend_is_entered_once_in_the_standard_dialect():
    trader = Floor(cboe=False).connect("A")
    assert each(trader.send("D", "97=Y|" + OPTION), 150) == ["150=0"]
    assert trader.send("D", "97=Y|" + OPTION) == []
