"""Rule 5.34(b). Each order is also sent as the sale of the opposite legs, which is the same order."""

import pytest

from lasalle.testing import accepted, cancelled, filled, option, rejected, repriced

CHECKS = ("debit_credit_check", "buy_strategy_check", "zero_bid_check", "max_value_check")
CONFIG = """
strict = true
port = [{ comp_id = "*", auction_notices = true }]
class = [
    { symbol = "XYZ", fat_finger = false, drill_through = false },
    { symbol = "STEP" },
    { symbol = "OWN", price_check_buffers = { debit_credit = "0.10", max_value.max = "0.05" } },
]
"""
pytestmark = pytest.mark.exchange(CONFIG)


def legs(text, root="XYZ"):
    """`+1C100 -1c100`: a small letter is the later expiry."""
    found = {}
    for word in text.split():
        expiry = "2030-01-18" if word[2].isupper() else "2030-06-21"
        found[option(root, expiry, "call" if word[2] in "Cc" else "put", word[3:])] = int(word[:2])
    return found


@pytest.fixture(params=["buy", "sell"])
def pay(request, taker):
    async def send(strategy, price, size=1, routing="BL", **terms):
        if request.param == "sell":
            strategy = {series: -ratio for series, ratio in strategy.items()}
            price = price and f"{0 - float(price):.2f}"
        return await taker.order(request.param, size, strategy, price, routing=routing, **terms)

    return send


@pytest.mark.parametrize(
    ("strategy", "allowed", "refused", "check"),
    [
        ("+1C100 -1C110", "10.10", "10.11", "max_value"),
        ("-1C100 +1C110", "-10.10", "-10.11", "max_value"),
        ("-1P100 +1P101", "1.03", "1.04", "max_value"),
        ("+1C100 -1C200", "100.50", "100.51", "max_value"),
        ("+1C100 -2C105 +1C110", "5.05", "5.06", "max_value"),
        ("+1C100 -1C110 -1P100 +1P110", "10.10", "10.11", "max_value"),
        ("+1C100 -1C110", "0.01", "-0.01", "debit_credit"),
        ("-1C100 +1C110", "0.00", "0.01", "debit_credit"),
        ("+1P100 -1P110", "0.00", "0.01", "debit_credit"),
        ("-1C100 +1c100", "0.00", "-0.01", "debit_credit"),
        ("+2C100 -1C110", "0.00", "-0.01", "debit_credit"),
        ("-1C100 -1P100", "-0.02", "0.01", "debit_credit"),
        ("+1C100 -2C108 +1C110", "50.00", "-0.01", "debit_credit"),
        ("+1P100 -2P102 +1P110", "50.00", "-0.01", "debit_credit"),
        ("-1P100 +2P105 -1P110", "0.00", "0.01", "debit_credit"),
        ("+1C100 +2P100", "0.03", "0.02", "buy_strategy"),
        ("+1C100 -1C110", "0.01", "0.00", "zero_bid"),
        ("+1P100 -2P105 +1P110", "0.01", "0.00", "zero_bid"),
    ],
)
async def test_each_limit_is_refused_just_beyond_its_bound(pay, strategy, allowed, refused, check):
    await (await pay(legs(strategy), allowed)).expect(accepted())
    await (await pay(legs(strategy), refused)).expect(rejected(rule="5.34(b)", text=f"strict: {check}_check"))


@pytest.mark.parametrize(
    "strategy", ["+1C100 -2C110", "+1C100 -1P100", "+1C100 -1c110", "+1C100 -2C102 +1C110"]
)
async def test_a_strategy_whose_parts_disagree_is_not_checked(pay, strategy):
    for price in ("-50.00", "50.00"):
        await (await pay(legs(strategy), price)).expect(accepted())


async def test_an_ioc_may_bid_zero_and_the_buffers_are_settings(pay):
    await (await pay(legs("+1C100 -1C110"), "0.00", tif="ioc")).expect(cancelled())
    for price, outcome in [
        ("-0.10", accepted),
        ("-0.11", rejected),
        ("10.05", accepted),
        ("10.06", rejected),
    ]:
        await (await pay(legs("+1C100 -1C110", "OWN"), price)).expect(outcome())


async def offer(maker, strategy, sold_at, bought_at):
    """One unit at each price of the leg that the strategy buys."""
    bought, sold = sorted(strategy, key=strategy.get, reverse=True)
    await maker.buy(9, sold, sold_at)
    for price in bought_at:
        await maker.sell(1, bought, price)


@pytest.mark.parametrize("terms", [{}, {"tif": "ioc"}, {"routing": "BS"}], ids=["day", "ioc", "coa"])
@pytest.mark.parametrize(
    ("strategy", "prices", "cause"),
    [
        ("+1C100 -1C101", ["3.02", "3.03", "3.04"], "maximum value"),
        ("-1C100 +1C101", ["1.99", "2.00", "2.01"], "credit strategy"),
        ("+1C100 -1P100", ["1.99", "2.00", "2.01"], "traded at a credit"),
    ],
)
async def test_a_market_order_stops(exchange, maker, pay, strategy, prices, cause, terms):
    await offer(maker, legs(strategy), "2.00", prices)
    order = await pay(legs(strategy), None, 3, **terms)
    await exchange.advance(ms=100)
    await order.expect(filled(1), filled(1), cancelled(text=cause))


async def test_drill_through_does_not_carry_it_from_a_credit_to_a_debit(exchange, maker, taker):
    strategy = legs("+1C100 -1P100", "STEP")
    await offer(maker, strategy, "2.00", ["1.97", "2.01"])
    order = await taker.buy(2, strategy, routing="BL")
    await exchange.advance(1)
    await order.expect(filled(1, "-0.03"), repriced("-0.01"), cancelled(text="traded at a credit"))


@pytest.mark.parametrize("only", CHECKS)
async def test_each_check_stands_alone_and_the_others_count(start_exchange, only):
    exchange = await start_exchange({"class": [{"symbol": "XYZ", only: True}]})
    firm = await exchange.connect("FIRM")
    broken = [
        ("+1C100 -1C110", "-5.00"),
        ("+1C100 +1P100", "0.01"),
        ("+1C100 -1C110", "0"),
        ("+1C100 -1C110", "50"),
    ]
    for check, (strategy, price) in zip(CHECKS, broken, strict=True):
        await (await firm.buy(1, legs(strategy), price)).expect(rejected() if check == only else accepted())
    (port,) = await exchange.http("GET", "/ports")
    counted = {
        row["setting"]: row["count"] for row in port["strict_would_refuse"] if row["setting"] in CHECKS
    }
    assert counted == {check: 1 for check in CHECKS if check != only}
