"""Recovery, snapshots, resend look-up and retention."""

import random
import sqlite3
import time
from contextlib import closing

from lasalle.engine.events import OrderEvent, Step
from lasalle.engine.orders import Status
from lasalle.gateway.journal.journal import SEGMENT_BATCHES, SEGMENT_BYTES

BULK = b"x" * (SEGMENT_BYTES // 4)


def open_orders(orders):
    return {order.id: order.leaves for order in orders if order.status == Status.OPEN}


def query(folder, statement):
    with closing(sqlite3.connect(folder / "journal.db", isolation_level=None)) as db:
        return db.execute(statement).fetchall()


def test_a_new_journal_is_empty(open_desk):
    state = open_desk().state
    assert (state.counters, state.orders, state.facts, state.ports) == (None, [], {}, [])


def test_the_latest_committed_write_wins(open_desk):
    desk = open_desk()
    order = desk.enter("kept")
    desk.set_fact("gone", [1])
    desk.set_fact("phase", [1, "open"])
    desk.journal.identify(1, ["A", 1])
    desk.commit()
    order.leaves = 40
    desk.step(OrderEvent(Step.REDUCED, order, None))
    desk.set_fact("gone", None)
    desk.set_fact("phase", [2, "halted"])
    desk.journal.identify(1, ["A", 0])
    desk.journal.sent(1, 2, 5, 9, [])
    desk.commit()
    desk.enter("never committed")

    state = open_desk().state
    assert [(order.cl_ord_id, order.leaves) for order in state.orders] == [("kept", 40)]
    assert (state.facts, state.counters.order_id) == ({"phase": [2, "halted"]}, 1)
    [port] = state.ports
    assert (port.number, port.identity, port.epoch, port.next_in, port.next_out) == (1, ["A", 0], 2, 5, 9)


def test_time_alone_is_stored_and_an_idle_commit_is_not(open_desk, tmp_path):
    desk = open_desk()
    desk.counters.now = 77
    desk.commit()
    desk.commit()
    assert open_desk().state.counters.now == 77
    assert desk.journal.store.last_batch() == 1


def test_only_the_last_finished_orders_come_back(open_desk):
    desk = open_desk()
    orders = [desk.enter(f"c{n}") for n in range(6)]
    for order in reversed(orders[1:]):
        desk.cancel(order)
        desk.commit()
    assert {order.cl_ord_id for order in open_desk().state.orders} == {"c0", "c1", "c2", "c3"}


def test_a_reset_voids_orders_and_facts_but_not_ports_or_counters(open_desk):
    desk = open_desk()
    desk.enter("before")
    desk.set_fact("before", [1])
    desk.journal.identify(1, ["A"])
    desk.journal.sent(1, 0, 2, 2, [b"one"])
    desk.commit()
    desk.clear()
    desk.enter("after")
    desk.commit()
    desk = open_desk()
    assert ([(order.id, order.cl_ord_id) for order in desk.state.orders], desk.facts) == ([(2, "after")], {})
    assert [(port.identity, port.next_out) for port in desk.state.ports] == [(["A"], 2)]
    assert desk.journal.stored(1, 0, 1, 1) == [b"one"]


def test_a_crash_at_any_point_of_a_snapshot_under_trading_loses_nothing(open_desk, tmp_path):
    draw = random.Random(1)
    desk = open_desk(snapshot_every=1, retention_mb=1)
    desk.journal.identify(1, ["A"])
    for turn in range(500):
        if len(desk.orders) > 150:
            desk.cancel(draw.choice(list(desk.orders.values())))
        desk.enter(f"c{turn}", echo=b"e" * 5000)  # so that a snapshot takes several slices
        desk.set_fact(f"f{draw.randrange(5)}", draw.choice([None, [turn]]))
        if turn == 100:
            desk.clear()
        desk.commit()
        desk.journal.tidy(desk)
        if draw.random() < 0.03:
            expected = (open_orders(desk.orders.values()), desk.facts, [["A"]])
            desk = open_desk(snapshot_every=1, retention_mb=1)
            state = desk.state
            assert (open_orders(state.orders), state.facts, [p.identity for p in state.ports]) == expected
    assert desk.journal.store.first_batch() > 100
    assert query(tmp_path, "SELECT max(last_batch - first_batch) > 1 FROM snapshot") == [(1,)]


def test_resends_are_found_across_segments_restarts_and_sequence_resets(open_desk):
    draw = random.Random(2)
    desk = open_desk()
    sent, positions = {}, dict.fromkeys((1, 2, 3), (0, 1))
    for turn in range(2 * SEGMENT_BATCHES):
        port = draw.choices([1, 2, 3], [100, 10, 0.5])[0]
        epoch, seq = positions[port]
        if draw.random() < 0.003:
            epoch, seq = epoch + 1, 1
        seq += 50 * (draw.random() < 0.01)  # an injected skip
        frames = {(port, epoch, seq + n): b"%d/%d" % (turn, n) for n in range(draw.randrange(3))}
        sent |= frames
        positions[port] = (epoch, seq + len(frames))
        desk.journal.identify(port, [])
        desk.journal.sent(port, epoch, 1, seq + len(frames), list(frames.values()))
        desk.commit()
        if turn in (100, 300, 301, 1800):
            desk = open_desk()
    for port, epoch in {key[:2] for key in sent} | {(4, 0)}:
        start = draw.randrange(1, 200)
        for first, last in ((1, 10**6), (start, start + 40)):
            expected = [
                f for (p, e, seq), f in sent.items() if (p, e) == (port, epoch) and first <= seq <= last
            ]
            assert desk.journal.stored(port, epoch, first, last) == expected


def send_bulk(desk, count):
    for seq in range(1, count + 1):
        desk.journal.sent(1, 0, 1, seq + 1, [BULK])
        desk.commit(tidy=True)


def test_retention_bounds_the_file_and_keeps_a_resting_order(open_desk, tmp_path):
    desk = open_desk(retention_mb=4)
    desk.enter("resting")
    desk.cancel(desk.enter("finished"))
    send_bulk(desk, 120)
    desk = open_desk(retention_mb=4)
    assert (tmp_path / "journal.db").stat().st_size < 7 << 20
    assert [order.cl_ord_id for order in desk.state.orders] == ["resting"]
    assert desk.journal.stored(1, 0, 1, 50) == []
    assert desk.journal.stored(1, 0, 111, 120) == [BULK] * 10
    [resting] = desk.history.look_up("resting")
    assert (resting.status, resting.history, resting.complete) == ("open", [], False)
    assert desk.history.look_up("finished") == []


def test_retention_bounds_a_journal_in_memory(open_desk):
    desk = open_desk(None, retention_mb=2)
    send_bulk(desk, 40)
    assert 4 <= len(desk.journal.stored(1, 0, 1, 40)) <= 12


def test_retention_by_age(open_desk, monkeypatch):
    desk = open_desk(retention_days=2)
    send_bulk(desk, 8)
    now = time.time()
    for days, kept in ((1.9, 8), (2.1, 0)):
        monkeypatch.setattr(time, "time", lambda days=days: now + days * 86_400)
        desk.journal.has_chores = True
        desk.commit(tidy=True)
        assert len(desk.journal.stored(1, 0, 1, 8)) == kept
