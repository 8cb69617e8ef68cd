from contextlib import ExitStack

import pytest

from lasalle.engine.core.changes import Changes, Counters, Fact
from lasalle.engine.events import OrderEvent, Step
from lasalle.engine.orders import Order, Status
from lasalle.gateway.history.search import History
from lasalle.gateway.journal.folder import open_journal
from lasalle.gateway.settings.service import JournalSettings


class Desk:
    """Drives a journal as the sequencer does, with a dictionary in place of the engine."""

    def __init__(self, folder, **settings):
        self.journal, self.state = open_journal(folder, JournalSettings(**settings), finished_orders=3)
        self.history = History(self.journal.store)
        self.orders = {order.id: order for order in self.state.orders if order.status == Status.OPEN}
        self.facts = dict(self.state.facts)
        self.counters = self.state.counters or Counters(0)
        self._changes = Changes(self.counters, False, [], [])

    def enter(self, cl_ord_id, port="A", echo=b""):
        order = Order(port, port, cl_ord_id, "ACME", 1, 100, 10_000, "A")
        order.echo = echo
        self.counters.order_id += 1
        order.id = self.counters.order_id
        self.orders[order.id] = order
        self.step(OrderEvent(Step.ACCEPTED, order, None))
        return order

    def cancel(self, order, why=None):
        order.status, order.leaves = Status.CANCELLED, 0
        del self.orders[order.id]
        self.step(OrderEvent(Step.CANCELLED, order, why))

    def step(self, event):
        self._changes.orders.append(event.order)
        self.journal.happened([event])

    def set_fact(self, key, values):
        self._changes.facts.append(Fact(key, values))
        self.facts = {k: v for k, v in (self.facts | {key: values}).items() if v is not None}

    def clear(self):
        self.orders, self.facts = {}, {}
        self._changes = Changes(self.counters, True, [], [])

    def commit(self, tidy=False):
        self.journal.commit(self.take_changes())
        while tidy and self.journal.has_chores:
            self.journal.tidy(self)

    def take_changes(self):
        changes, self._changes = self._changes, Changes(self.counters, False, [], [])
        return changes

    def snapshot_orders(self):
        return list(self.orders.values())

    def snapshot_facts(self):
        return (Fact(key, self.facts.get(key)) for key in list(self.facts))


@pytest.fixture
def open_desk(tmp_path):
    """Each call closes the desk before it, so that it stands for a restart."""
    with ExitStack() as last:

        def reopen(folder=tmp_path, **settings):
            last.close()
            desk = Desk(folder, **settings)
            last.callback(desk.journal.close)
            return desk

        yield reopen
