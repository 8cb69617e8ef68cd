"""Ways in which a test could pass without checking anything. Each must fail."""

import asyncio

import pytest

from lasalle.gateway.testing import watch
from lasalle.testing import Exchange, ExchangeError, filled, message, option, rejected
from tests.gateway.testing.test_blocking import QUIET

CALL = option("XYZ", "2030-01-18", "call", 100)


async def test_a_message_ends_one_wait(exchange):
    firm = await exchange.connect("FIRM")
    first, second = await firm.buy(1, "ACME", "1.00"), await firm.buy(2, "ACME", "1.00")
    assert (await exchange.wait_for("FIRM", message("D", OrderQty=2)))[11] == second.id
    assert (await exchange.wait_for("FIRM", message("D")))[11] == first.id
    with pytest.raises(AssertionError, match="ended an earlier wait"):
        await exchange.wait_for("FIRM", message("D"), within=0)


async def test_the_answer_to_a_logon_does_not_pass_for_a_reconnect(exchange):
    firm = await exchange.connect("FIRM")
    assert (await exchange.wait_for("FIRM", message("A")))[49] == "FIRM"
    with pytest.raises(AssertionError):
        await exchange.wait_for("FIRM", message("A"), within=0, sent_by="client")
    await firm.disconnect()
    with pytest.raises(AssertionError):
        await exchange.wait_for("FIRM", message("A"), within=0)
    await firm.reconnect()
    assert [(await exchange.wait_for("FIRM", message("A")))[49] for _ in range(2)] == ["FIRM", "CBOE"]


@pytest.mark.parametrize("journal", [False, True])
async def test_a_wait_looks_far_back_but_not_past_a_reset(start_exchange, journal):
    exchange = await start_exchange(journal=journal)
    firm = await exchange.connect("FIRM")
    for size in range(1, 102):
        await firm.buy(size, "ACME", "1.00")
    async with Exchange(exchange.host, exchange.fix_port, exchange.http_port) as joined:
        assert (await joined.wait_for("FIRM", message("D")))["OrderQty"] == "1"
        await exchange.reset()
        with pytest.raises(AssertionError, match="had no"):
            await joined.wait_for("FIRM", message("D"), within=0)


async def test_a_wait_says_when_it_cannot_see_everything(start_exchange, monkeypatch):
    exchange = await start_exchange({"journal": {"retention_mb": 1}})
    firm = await exchange.connect("FIRM")
    monkeypatch.setattr(watch, "MAX_MESSAGES", 1)
    with pytest.raises(AssertionError, match="more than the 1 messages"):
        await exchange.wait_for("FIRM", message("A"))
    await exchange.connect("OTHER")
    for _ in range(100):
        await firm.send("0", {112: "x" * 50_000})
    with pytest.raises(ExchangeError, match="retention has dropped"):
        await exchange.wait_for("OTHER", message("A"))


async def test_silence_proves_nothing_while_a_client_is_away(start_exchange):
    exchange = await start_exchange({"port": [{"comp_id": "FIRM", "cancel_on_disconnect": "none"}]})
    firm = await exchange.connect("FIRM")
    hit, untouched = await firm.buy(1, "ACME", "1.00"), await firm.buy(1, "ACME", "0.50")
    await firm.disconnect()
    await firm.expect()
    await (await exchange.connect("TAKER")).sell(1, "ACME", "1.00")
    await untouched.expect()
    for look in (hit.expect, hit.fills, firm.expect):
        with pytest.raises(AssertionError, match=r"FIRM is not connected .* reconnect it to read: .*LastPx"):
            await look()


async def test_an_order_is_followed_under_the_id_that_its_tags_give(exchange):
    order = await (await exchange.connect("FIRM")).buy(1, "ACME", "1.001", tags={"ClOrdID": "mine"})
    await order.expect(rejected(ClOrdID="mine"))


@pytest.mark.parametrize(
    ("make", "problem"),
    [
        (lambda: filled(10, "1.00", LastPx="2.00"), r"LastPx\(31\) is given twice"),
        (lambda: filled(LastShares=2, **{"32": 1}), "given twice"),
    ],
)
def test_a_pattern_that_would_check_less_than_it_says(make, problem):
    with pytest.raises(ValueError, match=problem):
        make()


def test_a_pattern_may_say_one_thing_twice():
    assert filled(10, "1.00", LastPx=1) == filled(10, "1.00")


async def test_the_exchange_knows_a_strategy_by_its_id(exchange):
    legs = {CALL: 1, option("XYZ", "2030-01-18", "call", 105): -1}
    order = await (await exchange.connect("FIRM")).buy(1, legs, "1.00", routing="BL")
    with pytest.raises(TypeError, match="by its ID"):
        await exchange.bids(legs)
    assert await exchange.bids((await order.reports())[0][55]) == [(1, "1.00")]


async def test_words_that_would_be_dropped(exchange):
    with pytest.raises(ValueError, match='did you mean "cboe"'):
        await exchange.connect("FIRM", dialect="cobe")
    firm = await exchange.connect("FIRM")
    with pytest.raises(TypeError, match='did you mean "capacity"'):
        await firm.cross("buy", 5, CALL, "1.00", contras=[{"capacty": "M"}])
    with pytest.raises(TypeError, match="takes patterns"):
        await exchange.wait_for("FIRM", filled)


async def test_on_message(exchange):
    with pytest.raises(TypeError, match="plain function"):
        await exchange.connect("FIRM", on_message=asyncio.sleep)
    order = await (await exchange.connect("QUIET", on_message=repr)).buy(1, "ACME", "1.00")
    with pytest.raises(RuntimeError, match="keeps none"):
        await order.fills()
    firm = await exchange.connect("FIRM", on_message=lambda report: report["LegSymbol"])
    with pytest.raises(AssertionError, match="on_message raised KeyError"):
        await firm.buy(1, "ACME", "1.00")


async def test_an_internal_error_fails_whoever_started_or_joined_the_exchange():
    exchange = await Exchange.start()
    joined = Exchange(exchange.host, exchange.fix_port, exchange.http_port)
    await joined.reset()
    exchange._embedded._server._sequencer._note_failure(ZeroDivisionError())
    with pytest.raises(RuntimeError, match="internal error"):
        await joined.close()
    with pytest.raises(RuntimeError, match="the exchange failed"):
        await exchange.close()


def test_under_pytest(pytester):
    pytester.makeconftest('pytest_plugins = ["lasalle.testing"]')
    pytester.makeini("[pytest]\nasyncio_mode = auto")
    pytester.makepyfile(
        test_it="""
        import asyncio
        import pytest
        from lasalle.testing import Exchange, filled, message

        def test_plain(exchange):
            exchange.phase("XYZ", "halted")

        def test_plain_chain(exchange):
            exchange.connect("FIRM").buy(1, "ACME")

        def test_start(start_exchange):
            start_exchange()

        def test_class():
            Exchange.start()

        async def test_truthy(exchange):
            assert (await exchange.connect("FIRM")).buy(1, "ACME")

        async def test_failed_task(exchange):
            task = asyncio.create_task((await exchange.connect("FIRM")).expect(filled()))
            await asyncio.wait([task])

        async def test_running_task(exchange):
            asyncio.create_task(exchange.wait_for("NOBODY", message("A")))
            await exchange.now()

        @pytest.mark.exchange(seed=1)
        async def test_ignored_mark(start_exchange):
            await start_exchange()

        @pytest.mark.exchnage(seed=1)
        async def test_misspelt_mark(exchange):
            pass

        @pytest.mark.exchange("", config="")
        async def test_two_configurations(exchange):
            pass

        async def test_sound(exchange):
            firm = await exchange.connect("FIRM")
            await asyncio.gather(firm.expect(), exchange.now())
            with pytest.raises(AssertionError):
                await asyncio.create_task(firm.expect(filled()))
            waiting = asyncio.create_task(exchange.wait_for("NOBODY", message("A")))
            await exchange.now()
            waiting.cancel()
        """
    )
    result = pytester.runpytest_subprocess("-rfE", *QUIET)
    result.assert_outcomes(failed=7, errors=3, passed=2)
    for lines in (
        ["*_ test_plain _*", "*test_it.py:6: phase(...) was never awaited*", "*lasalle.testing.blocking*"],
        ["*_ test_plain_chain _*", "*connect(...) was never awaited*"],
        ["*expect(...) was never awaited, and its task failed: FIRM did not get*"],
        ["*wait_for(...) was never awaited*"],
        ["*sets up only the exchange fixture*"],
        ['*"exchnage" would be ignored*'],
        ["*takes one configuration*"],
    ):
        result.stdout.fnmatch_lines(lines)
    assert "test_sound" not in result.stdout.str()
