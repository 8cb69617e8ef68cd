"""An expectation must be able to fail, and say how."""

import pytest

from lasalle.testing import (
    Exchange,
    Message,
    accepted,
    cancelled,
    filled,
    leg_filled,
    message,
    rejected,
    repriced,
)

FILL = Message("8", [(150, "1"), (11, "010"), (32, "10"), (31, "1.10"), (151, "5")])
REFUSAL = Message("8", [(150, "8"), (58, "Z: put bid 50.00 is not below strike 50.00 [21.17(d)(3)(B)]")])
RESTATEMENT = Message("8", [(150, "D"), (44, "1.20")])


@pytest.mark.parametrize(
    ("report", "fits", "differs"),
    [
        (FILL, filled(10, "1.1"), filled(10, "1.11")),
        (FILL, filled(), leg_filled()),
        (FILL, filled(LeavesQty=5), filled(LeavesQty=6)),
        (FILL, filled(ClOrdID="010"), filled(ClOrdID=10)),
        (FILL, filled(Text=None), filled(LeavesQty=None)),
        (FILL, filled(10), filled(Account="A")),
        (FILL, message("8"), message("9")),
        (REFUSAL, rejected(), cancelled()),
        (REFUSAL, rejected(rule="21.17(d)"), rejected(rule="21.1")),
        (REFUSAL, rejected(rule="21.17(d)(3)(B)"), rejected(rule="21.17(d)(3)(B)(i)")),
        (REFUSAL, rejected(reason="Z"), rejected(reason="z")),
        (REFUSAL, rejected(text="strike 50.00"), rejected(text="strike 51")),
        (RESTATEMENT, repriced("1.20"), repriced("1.21")),
    ],
)
def test_patterns(report, fits, differs):
    assert fits.matches(report)
    assert not differs.matches(report)


def test_a_field_name_is_checked_when_the_pattern_is_made():
    with pytest.raises(ValueError, match='did you mean "LeavesQty"'):
        filled(LeaveQty=5)


def test_a_message_prints_with_names_and_without_secrets():
    assert repr(Message("A", [(34, "1"), (554, "hunter2"), (58, "a b\x1b"), (99999, "x")])) == (
        r"Logon(A) Password(554)=*** Text(58)='a b\x1b' 99999=x"
    )
    with pytest.raises(KeyError, match=r"no Text\(58\)"):
        FILL["Text"]


@pytest.mark.parametrize(
    ("expected", "account"),
    [
        ([], "1. expected: nothing more"),
        ([filled(100, "10.01")], "but LastPx(31) is 10.00, not 10.01"),
        ([filled(100), cancelled()], "2. expected: cancelled\n     received: nothing more"),
        ([filled(100), accepted()], "but it is accepted"),
    ],
)
async def test_the_account_of_a_failure(exchange, expected, account):
    firm = await exchange.connect("FIRM")
    order = await firm.buy(100, "ACME", "10.00")
    await firm.sell(100, "ACME", "10.00")
    with pytest.raises(AssertionError, match=r"order FIRM-1 \(buy 100 ACME at 10.00\)") as failure:
        await order.expect(*expected)
    assert account in str(failure.value)


async def test_an_expectation_that_is_not_awaited_fails():
    exchange = await Exchange.start()
    (await exchange.connect("FIRM")).expect(filled()).close()
    with pytest.raises(AssertionError, match="never awaited"):
        await exchange.close()


def test_a_failed_test_prints_the_whole_story(pytester):
    pytester.makeconftest('pytest_plugins = ["lasalle.testing"]')
    pytester.makepyfile("""
        import pytest

        @pytest.mark.asyncio
        async def test_it(exchange):
            await exchange.away("ACME", ask="10.00")
            order = await (await exchange.connect("FIRM")).buy(100, "ACME", "10.00")
            await order.expect()
    """)
    result = pytester.runpytest_subprocess(
        "--strict-markers", "-p", "no:hypothesispytest", "-p", "no:cacheprovider"
    )
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(
        [
            "*Lasalle: the latest messages*",
            "*PUT /away/ACME*",
            "FIRM -> NewOrderSingle(D)*",
            "FIRM <- *LastPx(31)=10.00*",
        ]
    )
