"""All that the referee knows at one instant. The rules read it, and call fouls through it."""

from collections import Counter, deque

from tests.referee.markets import Market, Strategy
from tests.referee.orders import DORMANT, DUE
from tests.referee.reports import CANCELLED
from tests.referee.rulebook import Rulebook, port_settings


class Foul(AssertionError):
    def __init__(self, paragraph, what, *evidence):
        super().__init__(f"{paragraph}: {what}" + (f": {', '.join(map(str, evidence))}" if evidence else ""))
        self.paragraph = paragraph
        self.kind = (paragraph, what)


def require(holds, paragraph, what, *evidence):
    if not holds:
        raise Foul(paragraph, what, *evidence)


class Floor:
    def __init__(self, tables, instruments, now):
        """`instruments` are by MDReqID: a symbol, or a strategy's ratios by symbol."""
        self.tables = tables
        self.now = now
        strict = tables.get("strict", False)
        self.ports = {port["comp_id"]: port_settings(port, strict) for port in tables["port"]}
        self.classes = [Rulebook(table, strict) for table in tables["class"]]
        self.markets = {}
        for name, instrument in instruments.items():
            if isinstance(instrument, str):
                self.markets[name] = Market(self, instrument, self._class_of(instrument))
            else:
                self.markets[name] = Strategy([(self.markets[leg], n) for leg, n in instrument.items()])
        self.orders = {}  # by ClOrdID and side
        self.auctions = {}  # the options auctions that are running, by ID

        self.act = None  # what began this instant
        self.news = None
        self.upcoming = deque()  # the events of this instant that have yet to be judged
        self.mover = None  # the order whose turn it is
        self.replaced = None  # the order that this instant's request has replaced
        self.first_due = 0  # the `due_since` of the order that the request itself enters
        self.due = []  # orders that enter the book in this instant, perhaps with no report
        self.stirred = {}  # the markets in which this instant has changed something
        self.met = set()  # (order, process): the process has had to deal with the order
        # By port and setting: what strict would have refused lies between these.
        self.surely_waived, self.perhaps_waived = Counter(), Counter()
        self._stamp = self.began = 0  # `began` is the stamp at the start of this instant

    def stamp(self):
        self._stamp += 1
        return self._stamp

    def stir(self, market):
        self.stirred[market] = None
        for strategy in market.strategies:
            self.stirred[strategy] = None

    def breaks(self, enforced, port, setting, is_sure=True):
        """A request has broken a strict rule. Returns the setting if it must be refused."""
        if enforced:
            return setting
        self.surely_waived[port, setting] += is_sure
        self.perhaps_waived[port, setting] += 1
        return None

    def make_due(self, orders, is_entering=True):
        """They enter together, in this order."""
        stamp = self.stamp()
        for order in orders:
            order.iso &= order.place is not DORMANT  # Its sender swept the market as it was at entry.
            order.place, order.due_since, order.is_entering = DUE, stamp, is_entering
            self.stir(order.market)
            self.due.append(order)

    def next_report(self, order):
        """The next event of this instant in which the order acts, if there is one."""
        for event in self.upcoming:
            is_notice = event.order is None and order.is_exposable  # A notice names no order.
            if is_notice and (event.market, event.side, event.size) == (
                order.market,
                order.side,
                order.leaves,
            ):
                return event
            if event.order is order:
                # A risk trip, a purge or the close takes an order wherever it is.
                return None if event.kind is CANCELLED and event.claim[0] in "sf+UX" else event
        return None

    def _class_of(self, symbol):
        return next(rules for rules in self.classes if symbol in rules.roots or symbol[:-15] in rules.roots)
