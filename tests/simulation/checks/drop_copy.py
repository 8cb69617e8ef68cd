"""A drop port gets each of its EFID's reports once, in order, whoever was disconnected meanwhile."""

from tests.simulation.checks.violation import require


class DropCopy:
    def __init__(self, efid):
        self.efid = efid
        self.due = []
        self._copied = []

    def note(self, event):
        if event.exec_id and event.order.efid == self.efid:
            self.due.append((event.order.id, event.exec_id))

    def read(self, report, pairs):
        if report.get("442") != "2":
            self._copied.append((int(report["37"], 36), int(report["17"][1:], 36)))

    def settle(self):
        require(self._copied == self.due, "the drop copy differs", set(self._copied) ^ set(self.due))
        self._copied.clear()
        self.due.clear()
