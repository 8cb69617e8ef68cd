"""The strict rules that the gateway applies."""

import pytest

from lasalle.testing import accepted, cancelled, rejected, replaced
from tests.conduct.conftest import CALL, HIGHER_CALL, SPREAD, ask, first, waived

NOW = "60=20260105-15:00:00"
OPTION = f"55={CALL}|167=OPT|54=1|38=1|40=2|44=1|47=F|77=O|{NOW}"
STOCK = f"55=ACME|54=1|38=1|40=2|44=1|47=A|{NOW}"
LEGS = f"555=2|654=1|600={CALL}|623=1|624=1|654=2|600={HIGHER_CALL}|623=1|624=2"
COMPLEX = f"167=MLEG|54=1|38=1|40=2|44=1|47=F|9303=BL|{NOW}|{LEGS}"


def without(text, tag):
    return "|".join(field for field in text.split("|") if not field.startswith(f"{tag}="))


async def test_orders_need_cboes_tags(trial):
    firm = await trial.start("port", "required_tags", True)
    cases = [("D", OPTION, (47, 60, 77, 167)), ("D", STOCK, (47, 60)), ("AB", COMPLEX, (47, 60, 167))]
    answers = []
    for number, (msg_type, text, tags) in enumerate(cases):
        assert (await ask(firm, msg_type, f"11={number}|{text}"))[150] == "0"
        for tag in tags:
            answers.append(await ask(firm, msg_type, f"11={number}-{tag}|{without(text, tag)}"))
            if trial.enforced:
                assert (answers[-1][373], answers[-1][371]) == ("1", str(tag))
    for capacity in "MN":
        text = without(OPTION, 77).replace("47=F", f"47={capacity}")
        assert (await ask(firm, "D", f"11={capacity}|{text}"))[150] == "0"
    await trial.broken(*answers)


async def test_other_requests_need_cboes_tags(trial):
    firm = await trial.start("port", "required_tags", True)
    one, two, three = [
        await firm.buy(5, CALL, "1.00", capacity="F", tags={77: "O", 167: "OPT"}) for _ in range(3)
    ]
    party = "47=F|77=O"
    sides = f"552=2|54=1|78=1|80=1|11=a|{party}|9946=FIRM|54=2|78=1|80=1|11=b|{party}"
    await trial.broken(
        await ask(firm, "F", f"11=x|41={one.id}"),
        await ask(firm, "F", f"11=y|37={two.order_id}|{NOW}"),
        await ask(firm, "G", f"11=z|41={three.id}|38=4|44=1"),
        await ask(firm, "F", "7700=AS|7695=m"),
        await ask(firm, "c", f"11=d|{NOW}|{LEGS}"),
        await ask(firm, "s", f"548=c|549=1|550=1|55={HIGHER_CALL}|38=1|44=1|{sides}"),
    )


@pytest.mark.exchange({"strict": True, "port": [{"comp_id": "RETAIL", "capacity": "C"}]})
async def test_the_harness_adds_required_tags_without_changing_an_order(exchange):
    retail, firm = await exchange.connect("RETAIL"), await exchange.connect("FIRM")
    await retail.buy(1, CALL, "1.00")
    assert (await (await firm.sell(1, CALL, "1.00")).reports())[-1][7694] == "C"
    await (await firm.buy(1, "ACME", "1.00")).expect(accepted())
    await (await firm.buy(1, SPREAD, "1.00", routing="BL")).expect(accepted())
    await (await firm.cross("buy", 1, HIGHER_CALL, "1.00"))[0].expect(accepted())
    with pytest.raises(AssertionError, match=r"OpenClose\(77\) is required"):
        await firm.buy(1, CALL, "1.00", tags={77: None})


async def test_an_id_has_20_characters(trial):
    firm = await trial.start("port", "long_ids", False, dialect="standard")
    await (await firm.buy(1, CALL, "1.00", id="x" * 20)).expect(accepted())
    await trial.broken(
        await first(await firm.buy(1, CALL, "1.00", id="x" * 21)),
        await first(await firm.buy(1, CALL, "1.00", id="a,b")),
        await ask(firm, "F", f"7700=AS|7695={'m' * 21}|{NOW}"),
    )


async def test_a_replace_gives_quantity_and_price(trial):
    firm = await trial.start("port", "partial_replace", False, dialect="standard")
    one, two = await firm.buy(5, CALL, "1.00"), await firm.buy(5, CALL, "1.00")
    await trial.broken(
        await ask(firm, "G", f"11=a|41={one.id}|38=4|{NOW}"),
        await ask(firm, "G", f"11=b|41={two.id}|44=0.9|{NOW}"),
    )


async def test_only_the_standard_has_these(trial):
    firm = await trial.start("port", "standard_requests", False, dialect="standard", fix="4.4")
    await trial.broken(
        await ask(firm, "g", "335=1|263=0"),
        await ask(firm, "q", f"11=q|530=7|{NOW}"),
        await ask(firm, "D", f"11=a|{STOCK.replace('47=A', '47=I')}"),
        await ask(firm, "D", f"11=b|{STOCK.replace('40=2', '40=B')}"),
        await ask(firm, "D", f"11=c|{STOCK.replace('40=2|44=1', '40=1|44=0')}"),
    )


async def test_a_cancel_agrees_with_its_order(trial):
    firm = await trial.start("port", "check_cancels", True)
    one, two, three = [await firm.buy(5, CALL, "1.00") for _ in range(3)]
    await three.cancel()
    await three.expect(accepted(), cancelled())
    await trial.broken(
        await ask(firm, "F", f"11=a|41={one.id}|54=2|{NOW}"),
        await ask(firm, "F", f"11=b|41={two.id}|55=ACME|{NOW}"),
    )


async def test_a_bulk_port_takes_no_crosses(trial):
    firm = await trial.start("port", "bulk_crosses", False, port={"role": "bulk"})
    await trial.broken(await first((await firm.cross("buy", 1, CALL, "1.00"))[0]))


async def test_an_order_port_gets_5000_messages_a_second(trial):
    firm = await trial.start("port", "max_messages_per_second", 5000)
    kept, changed = await firm.buy(5, CALL, "1.00"), await firm.buy(5, CALL, "1.00")
    firm._conversation.link.send(*[("H", [(11, "none")])] * 4997)
    await (await firm.buy(1, CALL, "1.00")).expect(accepted())
    over = await first(await firm.buy(1, CALL, "1.00"))
    await trial.broken(over)
    await changed.replace(4)
    await kept.cancel()
    await kept.expect(accepted(), cancelled())
    await changed.expect(accepted(), cancelled(text=trial.setting) if trial.enforced else replaced())
    assert (over.get(58) or "K").startswith("K")
    assert await trial.counted() == (0 if trial.enforced else 2)


async def test_strict_caps_no_other_role(start_exchange):
    exchange = await start_exchange({"strict": True, "port": [{"comp_id": "MM", "role": "bulk"}]})
    maker = await exchange.connect("MM")
    maker._conversation.link.send(*[("F", [(11, "c"), (41, "none"), (60, NOW[3:])])] * 5000)
    await (await maker.buy(1, CALL, "1.00", capacity="M")).expect(accepted())


@pytest.mark.exchange({"port": [{"comp_id": "FIRM", "max_messages_per_second": 1}]})
async def test_a_replace_past_a_ports_own_cap_names_the_cap(exchange):
    order = await (await exchange.connect("FIRM")).buy(2, CALL, "1.00")
    await order.replace(1)
    await order.expect(cancelled(reason="U", text="past 1 messages in one second"))


@pytest.mark.exchange({"port": [{"comp_id": "FIRM", "max_messages_per_second": 2}]})
async def test_the_rate_caps_window_is_fixed(exchange):
    """A rolling one would refuse the second order at 1.4 s; one on whole seconds would take more at 1.3 s."""
    firm = await exchange.connect("FIRM")

    async def after(us, *outcomes):
        await exchange.advance(us=us)
        for outcome in outcomes:
            await (await firm.buy(1, CALL, "1.00")).expect(outcome)

    over = rejected(text="K: more than 2 messages in one second")
    await after(400_000, accepted())
    await after(900_000, accepted(), over)
    await after(99_999, over)
    await after(1, accepted(), accepted(), over)
    await after(1_500_000, accepted(), accepted())
    await after(999_999, over)


@pytest.mark.parametrize(
    ("setting", "logon"),
    [
        ("fix42_only", {"fix": "4.4", "sub_id": "0001"}),
        ("require_sub_ids", {}),
        ("require_sub_ids", {"sub_id": "0001", "dialect": "standard"}),
    ],
)
async def test_cboes_session_rules(trial, setting, logon):
    try:
        await trial.start("port", setting, True, port={"dialect": "cboe"}, **logon)
    except ConnectionError:
        (attempt,) = await trial.exchange.http("GET", "/logons")
        assert trial.enforced
        assert f"(strict: {setting})" in attempt["reason"]
        firm = await trial.exchange.connect("FIRM", sub_id="0001")
        await (await firm.buy(1, CALL, "1.00")).expect(accepted())
    else:
        assert not trial.enforced
        assert await trial.counted() == 1


@pytest.mark.parametrize("strict", [True, False])
async def test_other_ports_have_no_session_rules(start_exchange, strict):
    exchange = await start_exchange({"strict": strict})
    firm = await exchange.connect("FIRM", fix="4.4", dialect="standard")
    await (await firm.buy(1, "ACME", "1.00", capacity="A")).expect(accepted())
    assert await waived(exchange, "FIRM") == {}


async def test_counts_are_by_port_and_cause_and_end_at_a_reset(exchange):
    one, two = await exchange.connect("ONE"), await exchange.connect("TWO")
    await one.buy(1, CALL, "1.00", capacity="M")
    await one.buy(1, CALL, "1.00", capacity="F")
    await two.buy(1, "ACME", "1.00", capacity="A")
    counts = {
        port["name"]: [(rule["count"], rule["latest"]) for rule in port["strict_would_refuse"]]
        for port in await exchange.http("GET", "/ports")
    }
    assert counts == {
        "ONE": [
            (2, "Z: SecurityType(167) is required (strict: required_tags)"),
            (1, "Z: OpenClose(77) is required (strict: required_tags)"),
        ],
        "TWO": [],
    }
    await exchange.reset()
    assert await waived(exchange, "ONE") == {}
