"""11.25(e), (e)(1) and (e)(2): match trade prevention, for every modifier."""

import pytest

from lasalle.testing import cancelled, filled, replaced, restated
from tests.engine.auctions.periodic.stock import DISPLAYED, ELIGIBLE, HIDDEN, ONLY, SURVIVING, both_kinds

every_modifier = pytest.mark.parametrize("modifier", "NOBSDd")

# 11.9(f): what is left open of a resting 500 and an arriving 300, both with the modifier.
LEFT = {"N": (500, 0), "O": (0, 300), "B": (0, 0), "S": (500, 0), "D": (200, 0), "d": (200, 0)}


def marked(modifier, by="A"):
    return {"prevent": modifier + "F", "by": by}


async def left_open(*orders):
    """LeavesQty of orders that have not traded."""
    last = [(await order.reports())[-1] for order in orders]
    assert [report[14] for report in last] == ["0"] * len(orders)
    return tuple(int(report[151]) for report in last)


@every_modifier
@pytest.mark.parametrize(
    ("resting", "arriving"), [(ONLY, ELIGIBLE), (ELIGIBLE, ONLY)], ids=["only-eligible", "eligible-only"]
)
async def test_e_an_order_that_would_start_an_auction_is_prevented(stock, modifier, resting, arriving):
    buy = await stock.buy(500, "10.05", **resting, **marked(modifier))
    sell = await stock.sell(300, "10.05", **arriving, **marked(modifier))
    assert not await stock.is_in_auction()
    assert await left_open(buy, sell) == LEFT[modifier]


@every_modifier
@pytest.mark.parametrize(
    ("resting", "arriving"), [(ELIGIBLE, DISPLAYED), (HIDDEN, ELIGIBLE)], ids=["is-hit", "takes"]
)
async def test_e_an_order_that_would_execute_at_once_is_prevented(stock, modifier, resting, arriving):
    buy = await stock.buy(500, "10.05", **resting, **marked(modifier))
    sell = await stock.sell(300, "10.05", **arriving, **marked(modifier))
    assert await left_open(buy, sell) == LEFT[modifier]


@both_kinds
async def test_e_the_report_names_the_paragraph_and_the_match(stock, kind):
    await stock.buy(500, peg="midpoint", id="FIRST", **kind, **marked("O"))
    sell = await stock.sell(300, "10.02", **kind, **marked("N"))
    await sell.expect(cancelled(reason="V", rule="11.25(e)", text="300 at {10.05} with own order FIRST"))


async def test_e_what_survives_prevention_starts_an_auction_with_another_firm(stock):
    own = await stock.buy(200, "10.05", **ONLY, **marked("N"))
    await stock.buy(500, "10.05", by="C", **ONLY)
    sell = await stock.sell(300, "10.05", **ONLY, **marked("D"))
    await stock.end_auction()
    await own.expect(cancelled(rule="11.25(e)"))
    await sell.expect(restated(OrderQty=100), filled(100, "10.05"))


@every_modifier
async def test_e_an_order_that_would_start_an_auction_meets_its_own_continuous_order(stock, modifier):
    buy = await stock.buy(500, "10.05", **marked(modifier))
    await stock.buy(100, "10.05", by="C", **ONLY)
    sell = await stock.sell(300, "10.05", **ONLY, **marked(modifier))
    assert await left_open(buy, sell) == LEFT[modifier]


@pytest.mark.parametrize(("resting", "arriving"), [(ONLY, HIDDEN), (HIDDEN, ONLY)], ids=["only", "hidden"])
async def test_e_an_order_that_would_neither_execute_nor_start_an_auction_rests(stock, resting, arriving):
    buy = await stock.buy(500, "10.05", **resting, **marked("B"))
    sell = await stock.sell(300, "10.05", **arriving, **marked("B"))
    assert await left_open(buy, sell) == (500, 300)


@pytest.mark.parametrize(
    ("resting", "arriving", "prevented"),
    [
        ({}, {"prevent": "NF"}, False),
        ({"prevent": "NF"}, {}, False),
        ({"prevent": "NF"}, {"prevent": "NF", "by": "B"}, False),
        ({"prevent": "NF"}, {"prevent": "NM"}, False),
        ({"prevent": "NF1"}, {"prevent": "NF2"}, False),
        ({"prevent": "NF1"}, {"prevent": "NF"}, True),
        ({"prevent": "NM"}, {"prevent": "NM", "efid": "OTHR"}, False),
        ({"prevent": "NM"}, {"prevent": "NM"}, True),
    ],
)
async def test_e_both_orders_need_a_modifier_and_the_same_identifier(stock, resting, arriving, prevented):
    await stock.buy(100, "10.05", **ONLY, **resting)
    sell = await stock.sell(100, "10.05", **ONLY, **{"by": "A"} | arriving)
    await stock.end_auction()
    await sell.expect(cancelled(reason="V") if prevented else filled(100, "10.05"))


async def test_e_a_replace_arrives_anew(stock):
    buy = await stock.buy(100, "10.04", **ONLY, **marked("N"))
    sell = await stock.sell(100, "10.05", **ONLY, **marked("N"))
    await buy.replace(price="10.05")
    await buy.expect(replaced(), cancelled(rule="11.25(e)"))
    await sell.expect()


async def test_e_when_the_nbbo_brings_two_own_orders_together_the_newer_decides(stock):
    buy = await stock.buy(100, peg="midpoint", **ONLY, **marked("N"))
    sell = await stock.sell(100, "10.06", **ONLY, **marked("O"))
    await stock.away("10.02", "10.10")
    await buy.expect(cancelled(rule="11.25(e)"))
    await sell.expect()


async def four_orders(stock, modifier, kind):
    """Firm A's continuous Order 1 rests, Orders 2 and 3 start an auction, and A's Order 4 arrives."""
    first = await stock.buy(100, "10.05", **marked(modifier))
    await stock.buy(200, "10.05", by="B", **ONLY)
    await stock.sell(200, "10.05", by="C", **ONLY)
    fourth = await stock.sell(300, "10.05", **kind, **marked(modifier))
    assert await left_open(first, fourth) == (100, 300)
    return first, fourth


@every_modifier
@both_kinds
async def test_e_1_A_order_4_joins_the_auction_and_may_trade_with_order_1(stock, modifier, kind):
    first, fourth = await four_orders(stock, modifier, kind)
    await stock.end_auction()
    await first.expect(filled(100, "10.05"))
    await fourth.expect(filled(100, "10.05"), filled(200, "10.05"))
    assert "11.25(e)(1)(A)" in await stock.story(fourth)


async def test_e_1_A_order_1_can_still_trade_in_the_continuous_book(stock):
    first, fourth = await four_orders(stock, "B", ONLY)
    await stock.sell(100, "10.05", by="C")
    await first.expect(filled(100, "10.05"))
    await stock.end_auction()
    await fourth.expect(filled(200, "10.05"))


async def test_e_1_A_the_bypass_is_only_for_the_entry_of_order_4(stock):
    first, _ = await four_orders(stock, "N", ONLY)
    fifth = await stock.sell(100, "10.05", **marked("O"))
    await first.expect(cancelled(reason="V"))
    await fifth.expect()


async def test_e_1_A_prevention_applies_again_when_order_4_enters_the_continuous_book(stock):
    first = await stock.buy(100, "10.03", **HIDDEN, **marked("N"))
    await stock.buy(500, "10.05", by="B", **ONLY)
    await stock.sell(500, "10.05", by="C", **ONLY)
    fourth = await stock.sell(100, "10.03", **ELIGIBLE, **marked("N"))
    await fourth.expect()
    await stock.end_auction()  # the two 500s trade, at 10.05
    await fourth.expect(cancelled(reason="V"))
    await first.expect()


@every_modifier
@both_kinds
async def test_e_1_B_the_inbound_auction_order_is_cancelled_whatever_its_modifier(stock, modifier, kind):
    buy = await stock.buy(200, "10.05", **kind, **marked(modifier))
    await stock.sell(200, "10.05", **ONLY)
    inbound = await stock.sell(300, "10.05", **kind, **marked(modifier))
    await inbound.expect(cancelled(reason="V", rule="11.25(e)(1)(B)"))
    await stock.end_auction()
    await buy.expect(filled(200, "10.05"))


async def test_e_1_B_an_inbound_order_that_does_not_match_its_own_joins(stock):
    await stock.buy(200, "10.05", **ONLY, **marked("N"))
    await stock.sell(200, "10.05", **ONLY)
    await (await stock.sell(300, "10.06", **ONLY, **marked("N"))).expect()


async def test_e_1_B_two_orders_match_if_their_limits_cross_wherever_the_collar_is(stock):
    own = await stock.buy(300, "10.15", **ONLY, **marked("N"))
    await stock.sell(100, "10.05", **ONLY)
    await (await stock.sell(200, "10.11", **ONLY, **marked("N"))).expect(cancelled(rule="11.25(e)(1)(B)"))
    await (await stock.sell(200, "10.16", **ONLY, **marked("N"))).expect()
    await stock.away("10.05", "10.15")
    await stock.end_auction()
    assert [size for size, _ in await own.fills()] == [100]


async def test_an_auction_does_not_start_with_own_orders_that_cross_outside_the_collar(stock):
    older = await stock.buy(300, "10.15", **ONLY, **marked("N"))
    newer = await stock.sell(200, "10.11", **ONLY, **marked("N"))
    await newer.expect()
    await stock.sell(100, "10.05", **ONLY)
    await newer.expect(cancelled(rule="11.25(e)"))
    await stock.away("10.05", "10.15")
    await stock.end_auction()
    assert [size for size, _ in await older.fills()] == [100]


@pytest.mark.parametrize("tif", ["day", "ioc"])
@pytest.mark.parametrize(("modifier", "left"), [("N", 900), ("O", 0), ("D", 800)])
async def test_e_2_the_newer_order_decides_though_the_older_was_ranked_behind(stock, modifier, left, tif):
    older = await stock.buy(900, "10.06", min_size=600, **ELIGIBLE, **marked("D"))
    await stock.sell(100, "10.05")
    newer = await stock.sell(100, "10.06", tif=tif, **marked(modifier))
    assert await left_open(older, newer) == (left, 100 if (modifier, tif) == ("O", "day") else 0)


@pytest.mark.parametrize(("modifier", "left"), [("N", (100, 0)), ("O", (0, 100))])
async def test_a_peg_that_moves_is_still_the_older_order(stock, modifier, left):
    peg = await stock.buy(100, peg="midpoint", **marked("B"))
    offer = await stock.sell(100, "10.07", **HIDDEN, **marked(modifier))
    await stock.away("10.04", "10.10")
    assert await left_open(peg, offer) == left


async def test_a_replace_makes_an_order_the_newer_even_if_it_keeps_its_priority(stock):
    peg = await stock.buy(200, peg="midpoint", **marked("N"))
    offer = await stock.sell(100, "10.07", **HIDDEN, **marked("N"))
    await peg.replace(100)
    await stock.away("10.04", "10.10")
    assert await left_open(peg, offer) == (0, 100)


@pytest.mark.exchange(SURVIVING, journal=True)
async def test_a_restart_changes_no_age(stock):
    peg = await stock.buy(100, peg="midpoint", **marked("N"))
    offer = await stock.sell(100, "10.07", **HIDDEN, **marked("N"))
    await stock.away("10.02", "10.10")
    await stock.exchange.restart()
    await stock.away("10.04", "10.10")
    assert await left_open(peg, offer) == (100, 0)


@pytest.mark.parametrize("terms", [{"min_size": 500}, {"all_or_none": True}], ids=["minimum", "all-or-none"])
@pytest.mark.parametrize(("modifier", "left"), [("B", (0, 0)), ("N", (500, 0)), ("O", (0, 500))])
async def test_an_order_whose_minimum_only_its_own_firm_meets_is_prevented(stock, terms, modifier, left):
    bid = await stock.buy(500, "10.05", **marked(modifier))
    offer = await stock.sell(500, "10.05", **HIDDEN, **terms, **marked(modifier))
    assert await left_open(bid, offer) == left


async def test_an_order_whose_minimum_nobody_meets_is_not_prevented(stock):
    bid = await stock.buy(499, "10.05", **marked("B"))
    offer = await stock.sell(500, "10.05", min_size=500, **HIDDEN, **marked("B"))
    assert await left_open(bid, offer) == (499, 500)


async def three_orders(stock, modifier, kind):
    """Firm B's Order 1 and Firm C's Order 2 start an auction, and B's continuous Order 3 arrives."""
    first = await stock.buy(200, "10.05", **kind, **marked(modifier, "B"))
    await stock.sell(200, "10.05", by="C", **kind)
    third = await stock.sell(100, "10.05", **marked(modifier, "B"))
    assert await left_open(first, third) == (200, 100)
    return first, third


@every_modifier
@both_kinds
async def test_e_1_C_order_3_posts_and_may_trade_with_order_1(stock, modifier, kind):
    first, third = await three_orders(stock, modifier, kind)
    assert await stock.exchange.asks("ACME") == [(100, "10.05")]
    await stock.end_auction()
    await first.expect(filled(100, "10.05"), filled(100, "10.05"))
    await third.expect(filled(100, "10.05", text="first tier"))
    assert "11.25(e)(1)(C)" in await stock.story(third)


async def test_e_1_C_order_3_can_still_trade_in_the_continuous_book(stock):
    first, third = await three_orders(stock, "B", ELIGIBLE)
    await stock.buy(100, "10.05", by="A")
    await third.expect(filled(100, "10.05"))
    await stock.end_auction()
    await first.expect(filled(200, "10.05"))


async def test_e_1_C_order_3_without_priority_does_not_trade(stock):
    first = await stock.buy(200, "10.05", **ONLY, **marked("B", "B"))
    await stock.sell(200, "10.05", by="C", **ONLY)
    third = await stock.sell(100, "10.05", **HIDDEN, **marked("B", "B"))
    await stock.end_auction()
    await first.expect(filled(200, "10.05"))
    await third.expect()


async def test_e_1_C_the_bypass_is_only_for_the_entry_of_order_3(stock):
    _, third = await three_orders(stock, "N", ELIGIBLE)
    await stock.buy(100, "10.05", **marked("O", "B"))
    await third.expect(cancelled(reason="V"))


@every_modifier
@pytest.mark.parametrize(
    ("first", "second"), [(ONLY, ONLY), (ELIGIBLE, DISPLAYED)], ids=["would-start", "would-trade"]
)
async def test_e_2_a_resting_minimum_that_is_not_met_does_not_stop_prevention(stock, modifier, first, second):
    buy = await stock.buy(500, "10.05", min_size=400, **first, **marked(modifier))
    sell = await stock.sell(300, "10.05", **second, **marked(modifier))
    assert await left_open(buy, sell) == LEFT[modifier]
    assert any(
        "[11.25(e)(2)]" in str(report.get(58)) for report in await buy.reports() + await sell.reports()
    )


@pytest.mark.parametrize(
    ("modifier", "left"),
    {"N": (300, 0), "O": (0, 500), "B": (0, 0), "S": (0, 500), "D": (0, 200), "d": (0, 200)}.items(),
)
@pytest.mark.parametrize("resting", [ELIGIBLE, HIDDEN], ids=["would-start", "would-trade"])
async def test_e_2_nor_does_an_arriving_one(stock, modifier, left, resting):
    buy = await stock.buy(300, "10.05", **resting, **marked(modifier))
    sell = await stock.sell(500, "10.05", min_size=400, **ELIGIBLE, **marked(modifier))
    assert await left_open(buy, sell) == left


@pytest.mark.parametrize("minimum", [100, 500])
async def test_e_2_an_order_that_only_its_minimum_keeps_from_starting_an_auction(stock, minimum):
    own = await stock.sell(100, "10.05", **HIDDEN, **marked("N"))
    await stock.sell(100, "10.05", by="B", **ONLY)
    buy = await stock.buy(1000, "10.05", min_size=minimum, **ONLY, **marked("N"))
    assert await left_open(own, buy) == (100, 0)


async def test_an_equity_report_cites_the_equities_rulebook(stock):
    await (await stock.buy(100, "10.12", routing="B")).expect(restated(rule="11.9(g)"))


async def test_e_2_better_prices_trade_before_prevention_applies(stock):
    own = await stock.buy(500, "10.04", min_size=400, **ELIGIBLE, **marked("N"))
    await stock.buy(100, "10.05", by="C", **HIDDEN)
    filled_first = await stock.sell(60, "10.04", tif="ioc", **marked("B"))
    await filled_first.expect(filled(60, "10.05"))
    await own.expect()
    sell = await stock.sell(100, "10.04", tif="ioc", **marked("B"))
    await sell.expect(filled(40, "10.05"), cancelled(rule="11.25(e)(2)"))
    await own.expect(cancelled(rule="11.25(e)(2)"))
