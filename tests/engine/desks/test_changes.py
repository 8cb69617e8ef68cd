"""Cancel, replace and status: what keeps an order's place, and what a new quantity means."""

import pytest

from lasalle.testing import cancel_rejected, cancelled, filled, message, replaced
from tests.engine.books import CALL, CLASSES, STOCK, plain_books, traders

pytestmark = plain_books


async def test_a_cancel_names_both_ids_and_a_second_is_too_late(mirror):
    firm = await mirror.connect("FIRM")
    order = await firm.buy(10, CALL, "1.00", id="A")
    await order.cancel(tags={11: "B"})
    await order.cancel()
    await order.replace(20)
    await firm.expect(
        cancelled(ClOrdID="B", OrigClOrdID="A", LeavesQty=0, OrdStatus=4, reason="U"),
        cancel_rejected(CxlRejReason=0, CxlRejResponseTo=1, OrdStatus=4, OrderID=order.order_id),
        cancel_rejected(CxlRejReason=0, CxlRejResponseTo=2),
    )
    assert await mirror.bids(CALL) == []


async def test_another_ports_order_is_unknown_by_either_name(exchange):
    owner, stranger = await traders(exchange)
    order = await owner.buy(10, CALL, "1.00")
    for name in ({41: order.id}, {37: order.order_id}):
        await stranger.send("F", {11: "X", **name})
        await stranger.send("G", {11: "X", **name, 38: 1, 44: "1.00"})
        await stranger.expect(*[cancel_rejected(CxlRejReason=1, OrderID="NONE", reason="O")] * 2)
    await stranger.send("H", {37: order.order_id})
    await stranger.expect(message("8", OrdStatus=8, OrdRejReason=5))
    await owner.send("F", {11: "X", 37: order.order_id})
    await owner.expect(cancelled(OrigClOrdID=order.id))


@pytest.mark.parametrize(
    ("changes", "keeps"),
    [
        ([{"size": 9}], True),
        ([{"display": 5}], True),
        ([{"size": 9, "display": 5}], True),
        ([{"size": 11}], False),
        ([{"size": 11, "display": 5}], False),
        ([{}], False),
        ([{"price": "0.99"}, {"price": "1.00"}], False),
    ],
    ids=str,
)
async def test_only_a_size_cut_or_a_new_display_keeps_priority(mirror, changes, keeps):
    maker, taker = await traders(mirror)
    first, second = await maker.buy(10, CALL, "1.00"), await maker.buy(10, CALL, "1.00")
    for change in changes:
        before = first.id
        await first.replace(**change)
        await first.expect(replaced(OrigClOrdID=before, OrderID=first.order_id))
    await taker.sell(1, CALL, "1.00")
    await maker.expect(filled(1, ClOrdID=(first if keeps else second).id))


@pytest.mark.parametrize(("size", "leaves"), [(15, 11), (5, 1), (4, 0), (3, 0)])
async def test_the_change_in_quantity_is_applied_to_what_is_open(mirror, size, leaves):
    maker, taker = await traders(mirror)
    order = await maker.buy(10, CALL, "1.00")
    await taker.sell(4, CALL, "1.00")
    await order.replace(size)
    await order.expect(filled(4), replaced(OrderQty=size, CumQty=4, LeavesQty=leaves))
    assert await mirror.bids(CALL) == [(leaves, "1.00")] * bool(leaves)


async def test_a_limit_order_may_become_a_market_order(mirror):
    maker, taker = await traders(mirror)
    await maker.sell(10, CALL, "1.05")
    order = await taker.buy(10, CALL, "1.00")
    await order.replace(price="market")
    await order.expect(replaced(OrdType=1, Price=None), filled(10, "1.05"))


@pytest.mark.parametrize(
    "change", [{"price": "1.001"}, {"tags": {54: 2}}, {"tags": {55: STOCK}}, {"id": "SECOND"}], ids=str
)
async def test_a_refused_replace_leaves_the_order_its_terms_and_its_place(exchange, change):
    maker, taker = await traders(exchange)
    first = await maker.buy(10, CALL, "1.00", id="FIRST")
    await maker.buy(10, CALL, "1.00", id="SECOND")
    await first.replace(20, **change)
    await taker.sell(1, CALL, "1.00")
    await maker.expect(
        cancel_rejected(CxlRejResponseTo=2, OrdStatus=0), filled(1, "1.00", ClOrdID="FIRST", LeavesQty=9)
    )


async def test_a_refused_replace_cancels_the_order_if_it_asks_to(mirror):
    order = await (await mirror.connect("FIRM")).buy(10, CALL, "1.00")
    await order.replace(price="1.001", tags={9619: "Y"})
    await order.expect(cancel_rejected(), cancelled(ClOrdID=order.id, OrigClOrdID=None))


async def test_only_a_replace_that_keeps_priority_may_keep_its_clordid(exchange):
    firm = await exchange.connect("FIRM")
    order = await firm.buy(10, CALL, "1.00", id="A")
    await order.replace(9, id="A")
    await order.replace(12, id="A")
    await firm.expect(replaced(LeavesQty=9), cancel_rejected(reason="D"))


@pytest.mark.parametrize(("fix", "mark"), [("4.2", (20, "3")), ("4.4", (150, "I"))])
async def test_status_tells_where_an_order_stands_open_or_finished(exchange, fix, mark):
    maker, taker = await exchange.connect("MAKER", fix=fix), await exchange.connect("TAKER")
    order = await maker.buy(10, CALL, "1.00")
    for standing in (["0", "0", "10"], ["1", "5", "5"], ["2", "10", "0"]):
        status = await order.status()
        assert [status[name] for name in ("OrdStatus", "CumQty", "LeavesQty")] == standing
        assert (mark in status.pairs, status["ExecID"]) == (True, "0")
        await taker.sell(5, CALL, "1.00")


@pytest.mark.exchange(CLASSES + "[limits]\nfinished_orders = 2", journal=True)
async def test_after_a_restart_the_first_order_to_finish_is_still_the_first_forgotten(exchange):
    firm = await exchange.connect("FIRM")
    older, newer = await firm.buy(1, CALL, "1.00"), await firm.buy(1, CALL, "1.00")
    await newer.cancel()
    await older.cancel()
    await exchange.restart()
    await (await firm.buy(1, CALL, "1.00")).cancel()
    assert (await older.status())["OrdStatus"] == "4"
    assert (await newer.status())["Text"].startswith("O: ")
