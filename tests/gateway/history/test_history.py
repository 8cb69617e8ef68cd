from concurrent.futures import ThreadPoolExecutor

import pytest

from lasalle.engine.events import AuctionType, CancelRefused, Fill, LegFill, Liquidity, OrderEvent, Step
from lasalle.engine.orders import OrderType, Peg, TimeInForce
from lasalle.engine.terms.reasons import Reason
from lasalle.gateway.journal.journal import SEGMENT_BYTES

DRILLED = Reason("f", "moved to {$price} after {count} periods", "21.17(d)")


@pytest.fixture(params=["on disk", "in memory"])
def desk(request, open_desk):
    return open_desk() if request.param == "on disk" else open_desk(None)


def test_a_step_has_its_time_paragraph_nbbo_and_numbers(desk):
    order = desk.enter("c1")
    order.price = order.display_price = 9_000
    event = OrderEvent(Step.REPRICED, order, DRILLED.of(9_000, 2))
    event.time, event.bid, event.quiet = 1_800_000_000_000_123_999, 8_500, True
    desk.step(event)
    desk.commit()
    step = desk.history.order(order.id).history[1]
    assert (step.time, step.step, step.summary) == ("2027-01-15T08:00:00.000123Z", "repriced", "100 at 0.90")
    assert (step.paragraph, step.numbers) == ("21.17(d)", {"price": "0.90", "count": "2"})
    assert step.text == "f: moved to 0.90 after 2 periods [21.17(d)]"
    assert (step.bid, step.offer, step.reported) == ("0.85", None, False)


def test_a_reversed_strategy_is_told_as_its_sender_gave_it(desk):
    order = desk.enter("c1")
    order.orientation, order.filled, order.leaves, order.notional = -1, 3, 97, 20_000
    fill = Fill(order, 3, 6_666, Liquidity.AUCTION, None)
    fill.auction_type, fill.legs = AuctionType.COA, [LegFill("XYZ300118C00100000", -1, 6, 12_000, "B", "M")]
    desk.step(fill)
    desk.commit()
    found = desk.history.order(order.id)
    assert (found.side, found.limit, found.average_price) == ("sell", "-1.00", "-0.6666")
    assert found.history[1].summary == "sold 3 at -0.6666 in the COA auction; 97 left"
    assert [(leg.side, leg.size, leg.price) for leg in found.history[1].legs] == [("sell", 6, "1.20")]


@pytest.mark.parametrize(
    ("term", "codes"), [("order_type", OrderType), ("time_in_force", TimeInForce), ("peg", Peg)]
)
def test_every_code_has_words_of_its_own(desk, term, codes):
    told = set()
    names = [name for name in dir(codes) if name.isupper()]
    for name in names:
        order = desk.enter(name)
        setattr(order, term, getattr(codes, name))
        desk.commit()
        found = desk.history.order(order.id)
        told.add((found.order_type, found.time_in_force, *found.instructions))
    assert len(told) == len(names) > 1


def test_steps_are_gathered_from_every_segment_by_any_of_the_orders_names(desk):
    order = desk.enter("first")
    desk.enter("first-and-more", echo=bytes(SEGMENT_BYTES))
    desk.commit()
    order.cl_ord_id = "second"
    desk.step(OrderEvent(Step.REPLACED, order, None))
    desk.step(OrderEvent(Step.STATUS, order, None))
    desk.enter("other", echo=bytes(SEGMENT_BYTES))
    desk.commit()
    desk.journal.happened([CancelRefused("A", "late", "second", False, order, DRILLED.of(1, 1))])
    desk.cancel(order)
    desk.commit()
    for name in ("first", "second", "late", "000000000001", "1"):
        [found] = desk.history.look_up(name)
        assert [step.step for step in found.history] == [
            "accepted",
            "replaced",
            "cancel refused",
            "cancelled",
        ]
        assert (found.order_id, found.status, found.complete) == ("000000000001", "cancelled", True)


def test_a_name_that_fits_several_orders(desk):
    for cl_ord_id, port in (("x", "A"), ("1", "A"), ("1", "B"), ("000000000001", "B")):
        desk.enter(cl_ord_id, port)
    desk.commit()
    history = desk.history
    assert (history.find("1"), history.find("1", port="A")) == ([3, 2], [2])
    assert [found.port for found in history.look_up("1")] == ["B", "A"]
    assert [found.cl_ord_id for found in history.look_up("000000000001")] == ["x"]
    assert [found.order_id for found in history.look_up("000000000001", "B")] == ["000000000004"]


@pytest.mark.parametrize("name", ["", "ZZZZZZZZZZZZ", "0", "'; DROP TABLE batch; --", "\ud800", "A", "c"])
def test_an_unknown_name(desk, name):
    desk.enter("c1")
    desk.commit()
    assert desk.history.look_up(name) == []


def test_reading_from_another_thread_while_batches_are_written(desk):
    desk.enter("first")
    desk.commit()
    with ThreadPoolExecutor(2) as pool:
        answers = []
        for turn in range(100):
            desk.enter(f"c{turn}", echo=bytes(30_000))
            desk.commit(tidy=True)
            if turn % 5 == 0:
                answers.append((turn, pool.submit(desk.history.find, f"c{turn}")))
    assert [answer.result() for _, answer in answers] == [[turn + 2] for turn, _ in answers]
