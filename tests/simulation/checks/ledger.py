"""One client's orders, known only from what it sent and the reports that came back."""

from dataclasses import dataclass, replace

from tests.simulation.checks.violation import require
from tests.simulation.wire import price_of
from tests.simulation.world import Package

_FILLS = ("1", "2", "F")
_STOP_ADJUSTED = ("[5.37(b)(5)(B)]", "[5.38(b)(4)(B)]")


@dataclass
class Standing:
    cl_ord_id: str
    terms: object
    quantity: int
    leaves: int
    filled: int = 0
    notional: int = 0


class Ledger:
    def __init__(self, terms):
        self.open = {}  # by OrderID
        self.unanswered = set()
        self.exec_ids = set()
        self._terms = terms
        self._finished = set()
        self._accepted = set()
        self._legs_due = {}  # of the complex fill just reported: contracts by LegRefID
        self._cash_due = 0
        self._package = None

    def expect(self, msg_type, fields):
        if msg_type in ("s", "As"):
            self.unanswered.update(party[11] for side in fields[552] for party in side[78])
        elif msg_type != "H" and (name := fields.get(11) or fields.get(117)):
            self.unanswered.add(name)

    def read(self, report, pairs=()):
        self.unanswered.discard(report.get("11") or report.get("117"))
        if report.get("442") == "2":
            self._leg(report)
            return
        self._require_all_legs()
        if report["35"] != "8" or report["37"] == "NONE":
            return
        if report["17"] == "0":
            self._status(report)
            return
        self._number(report)
        require(report["37"] not in self._finished, "a report came after the final one", report)
        terms = self._terms.get((report["11"], 1 if report["54"] == "1" else -1))
        if terms is not None and terms.is_quote:  # Quotes are entered and cut with no report.
            if report["150"] in _FILLS:
                _require_within_limit(terms, report)
        elif report["150"] in ("0", "8"):
            self._enter(terms, report)
        else:
            require(report["37"] in self.open, "a report came before the acknowledgement", report)
            self._change(self.open[report["37"]], terms, report)

    def settle(self, open_here, silently_cancelled):
        """The client has read everything. `open_here` is what the exchange holds: leaves by OrderID."""
        self._require_all_legs()
        require(not self.unanswered, "a request was never answered", sorted(self.unanswered))
        for order_id in silently_cancelled & self.open.keys():
            self._finish(order_id)
        believed = {order_id: standing.leaves for order_id, standing in self.open.items()}
        difference = sorted(believed.items() ^ open_here.items())
        require(not difference, "the client and the exchange disagree on open orders", difference)

    def _number(self, report):
        require(report["17"] not in self.exec_ids, "an ExecID was used twice", report)
        self.exec_ids.add(report["17"])

    def _enter(self, terms, report):
        once = report["37"] not in self.open and report["11"] not in self._accepted
        require(once, "an order was acknowledged twice", report)
        self._accepted.add(report["11"])
        if report["150"] == "8":
            self._finished.add(report["37"])
        else:
            self.open[report["37"]] = Standing(report["11"], terms, int(report["38"]), int(report["38"]))

    def _change(self, standing, terms, report):
        kind, quantity, leaves = report["150"], int(report["38"]), int(report["151"])
        if kind in _FILLS:
            self._fill(standing, report)
        elif kind == "5":
            require(report["41"] == standing.cl_ord_id, "a replace names the wrong order", standing, report)
            standing.leaves = max(standing.leaves + quantity - standing.quantity, 0)
            standing.cl_ord_id, standing.terms, standing.quantity = report["11"], terms, quantity
        elif kind == "4":
            standing.leaves = 0
        elif standing.terms.matches_to is not None and report["58"].endswith(_STOP_ADJUSTED):
            standing.terms = replace(standing.terms, limit=price_of(report["44"]))
        elif report.get("378") == "5" and 0 < leaves < standing.leaves:  # match trade prevention
            standing.leaves, standing.quantity = leaves, quantity
        average = abs(standing.notional) // (standing.filled or 1) * (1 if standing.notional > 0 else -1)
        told = (quantity, leaves, int(report["14"]), price_of(report["6"]))
        due = (standing.quantity, standing.leaves, standing.filled, average)
        require(told == due, "a report's quantities do not follow from the last", standing, report)
        require((report["39"] in "24") == (leaves == 0), "OrdStatus contradicts LeavesQty", report)
        if not leaves:
            self._finish(report["37"])

    def _fill(self, standing, report):
        size, price = int(report["32"]), price_of(report["31"])
        require(0 < size <= standing.leaves, "a fill is larger than the order", standing, report)
        _require_within_limit(standing.terms, report)
        standing.leaves -= size
        standing.filled += size
        standing.notional += size * price
        product = standing.terms.product
        if isinstance(product, Package):
            side = standing.terms.side
            self._package = report
            self._legs_due = {leg.symbol: side * ratio * size for leg, ratio in product.legs}
            self._cash_due = side * size * price

    def _leg(self, report):
        self._number(report)
        package = self._package
        require(package and package["37"] == report["37"], "a leg was reported without its package", report)
        size, price = int(report["32"]) * (1 if report["54"] == "1" else -1), price_of(report["31"])
        require(price > 0, "a leg traded for nothing", report)
        self._legs_due[report["55"]] -= size
        self._cash_due -= size * price

    def _require_all_legs(self):
        if self._package is not None:
            require(not any(self._legs_due.values()), "legs traded out of ratio", self._package)
            require(not self._cash_due, "leg prices do not add up to the net price", self._package)
            self._package = None

    def _status(self, report):
        standing = self.open.get(report["37"])
        if standing is not None and report["39"] != "4":
            told = (int(report["151"]), int(report["14"]))
            require(told == (standing.leaves, standing.filled), "a status is stale", standing, report)

    def _finish(self, order_id):
        del self.open[order_id]
        self._finished.add(order_id)


def _require_within_limit(terms, report):
    limits = [terms.side * limit for limit in (terms.limit, terms.matches_to) if limit is not None]
    within = not limits or terms.side * price_of(report["31"]) <= max(limits)
    require(within, "a fill is beyond the order's limit", terms, report)
