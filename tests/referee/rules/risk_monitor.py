"""Cboe 5.34(c)(4): every limit is counted again from the fills, and must trip when the exchange's does."""

from fractions import Fraction

from tests.referee import acts
from tests.referee.floor import require
from tests.referee.orders import DONE, DORMANT, DUE
from tests.referee.prices import tighter
from tests.referee.reports import CANCELLED
from tests.referee.rules.rule import Rule
from tests.referee.taking import takeable

EXCLUDABLE = ("AIM", "SAM", "SUM", "COA")  # (B)(i); the first two take in C-AIM and C-SAM
RESET_PAUSE = 100_000


class Counter:
    """One limit in one scope. A scope is ("class", EFID, class), ("efid", EFID) or ("group", name)."""

    def __init__(self, table, scope):
        self.scope = scope
        self.measure = table["measure"]
        self.limit = Fraction(str(table["limit"]))
        self.interval = 1000 * table["interval_ms"] if "interval_ms" in table else None
        self.counts_auctions = table.get("count_auctions", True)
        self.weights = table.get("contra_percent", {})
        self.entries = []
        self.has_tripped = False

    def add(self, now, amount):
        """True if this reaches the limit. Readings: intervals roll, and nothing is rounded."""
        self.entries = [
            each for each in self.entries if self.interval is None or now - each[0] < self.interval
        ]
        self.entries.append((now, amount))
        is_reached = not self.has_tripped and sum(amount for _, amount in self.entries) >= self.limit
        self.has_tripped |= is_reached
        return is_reached

    def amount(self, order, trade, executions):
        """Each execution is a size, a price and a contra capacity. (F): a complex order has its legs'."""
        if self.measure == "notional":  # (A)(ii). Readings: no multiplier.
            return Fraction(sum(size * price for size, price, _ in executions), 10_000)
        if self.measure == "percentage":  # (A)(iv). (F): a complex order counts once.
            filled = trade.size if order in (trade.order, trade.contra) else executions[0][0]
            outstanding = sum(
                each.entered_size
                for each in order.market.orders[order.side]
                if each.efid == order.efid
                and not (each.is_quote and each.place is DUE and not each.is_leftover)
            )
            return Fraction(100 * filled, outstanding)
        if self.measure == "trips" or (trade.auction in EXCLUDABLE and not self.counts_auctions):
            return 0
        weighted = sum(  # (A)(i) and (iii), and (B)(ii)
            (size if self.measure == "volume" else 1) * self.weights.get(capacity, 100)
            for size, _, capacity in executions
        )
        return Fraction(weighted, 100)

    def clear(self):
        self.entries, self.has_tripped = [], False


class RiskMonitor(Rule):
    def __init__(self, floor):
        super().__init__(floor)
        self._groups = {group["name"]: group["efids"] for group in floor.tables.get("efid_group", ())}
        self._counters = []
        for table in floor.tables.get("risk", ()):
            if "group" in table:
                scopes = [("group", table["group"])]
            elif "class" in table:
                classes = [each.symbol for each in floor.classes if table["class"] in ("*", each.symbol)]
                scopes = [("class", table["efid"], symbol) for symbol in classes]
            else:
                scopes = [("efid", table["efid"])]
            self._counters += [Counter(table, scope) for scope in scopes]
        self._tripped = {}  # by scope: the message or auction that is still trading, or None once it is over
        self._in_opening = set()  # the scopes that an opening auction has tripped in this instant
        self._self_imposed = set()  # scopes
        self._purged = []
        self._is_rolling = False
        self._stamp = 0
        self._resets = {}  # when each port last reset each scope

    def _scopes(self, efid, root):
        groups = [("group", name) for name, efids in self._groups.items() if efid in efids]
        return [("class", efid, root), ("efid", efid), *groups]

    def _scopes_of(self, order):
        return self._scopes(order.efid, order.market.rules.symbol)

    def _trips_of(self, order):
        return [scope for scope in self._scopes_of(order) if scope in self._tripped] if self._tripped else []

    # (A), (B) and (F): counting

    def trading(self, trade):
        if not self._counters:
            return
        if trade.makers:
            legs = list(zip(trade.legs, trade.makers, strict=True))
            self._count(
                trade.order, trade, [(size, price, maker.capacity) for (*_, size, price), maker in legs]
            )
            for (*_, size, price), maker in legs:
                self._count(maker, trade, [(size, price, trade.order.capacity)])
        else:
            executions = [leg[2:] for leg in trade.legs] or [(trade.size, trade.price)]
            for order, other in ((trade.order, trade.contra), (trade.contra, trade.order)):
                self._count(order, trade, [(size, price, other.capacity) for size, price in executions])

    def routing(self, fill):
        if self._counters:
            self._count(fill.order, fill, [(fill.size, fill.price, None)])

    def _count(self, order, trade, executions):
        cause = trade.auction_id or trade.order
        for scope in self._trips_of(order) if order.cross is None else ():
            # (D): only what was received before the trip still executes. A stop that it elects was not.
            is_too_late = self._tripped[scope] is None or (
                self._tripped[scope] != cause
                and trade.order.stop
                and trade.order.due_since > self._stamp
                and trade.order.is_entering
                and trade.order.due_since != getattr(self._tripped[scope], "due_since", 0)
            )
            # Readings: a trip takes effect once an opening's allocation has finished.
            is_too_late = is_too_late or (self._tripped[scope] != cause and scope in self._in_opening)
            require(not is_too_late, "5.34(c)(4)(C)", "an order trades after its limit has tripped", order)
        scopes = self._scopes_of(order)
        for counter in self._counters:
            amount = counter.scope in scopes and counter.amount(order, trade, executions)
            if amount and counter.add(self.floor.now, amount):
                self.floor.met.add((order, "risk trip"))
                if counter.scope not in self._tripped and trade.auction == "opening":
                    self._in_opening.add(counter.scope)
                self._trip(counter.scope, cause)
                # (A)(v). Readings: a trip counts in its own scope and each wider one.
                wider = (
                    [counter.scope] if counter.scope[0] == "group" else scopes[scopes.index(counter.scope) :]
                )
                for trips in self._counters:
                    if trips.measure == "trips" and trips.scope in wider and trips.add(self.floor.now, 1):
                        self._trip(trips.scope, cause)

    def _trip(self, scope, cause):
        self._tripped.setdefault(scope, cause)
        self._stamp = self.floor.began
        for market in self.floor.markets.values():
            self.floor.stir(market)
            for order in market.open_orders():
                order.is_locked_out |= scope in self._scopes_of(order)

    # (C) and (D): a trip

    def must_refuse(self, order):
        if order.reset:
            self._reset_by(order)
        if self._trips_of(order):
            self.floor.met.add((order, "risk trip"))
            return "5.34(c)(4)"
        return (
            "5.34(c)(6)" if self._self_imposed and self._self_imposed & set(self._scopes_of(order)) else None
        )

    def must_refuse_cut(self, order):
        if self._self_imposed & set(self._scopes_of(order)):
            return self.floor.breaks(
                order.market.rules.lockout_bars_modifies, order.port, "lockout_bars_modifies"
            )
        return None

    def grounds(self, event):
        order, mover = event.order, self.floor.mover
        if event.kind is not CANCELLED:
            return
        # A stop or on-close order that a purge kept enters as a new order would, so the lockout bars it.
        enters_late = (order.stop is not None or order.time_in_force == "close") and not order.has_entered
        is_barred = (
            enters_late and order.place is not DORMANT and self._self_imposed & set(self._scopes_of(order))
        )
        if order in self._purged or is_barred:
            yield "5.34(c)(6)"
        if order.is_locked_out and order.cross is None:
            self.floor.met.add((order, "risk trip"))
            yield "5.34(c)(4)"
            if event.claim[1].startswith("5.34(c)(4)"):
                for scope in self._trips_of(order):
                    taker, self._tripped[scope] = self._tripped[scope], None
                    self._require_finished(taker, order)
                require(mover is None or mover is order, "5.34(c)(4)(D)", "a trip interrupts an order", mover)

    def _require_finished(self, taker, order):
        """(D): the order that trips a limit first takes all that it can."""
        if taker is None or isinstance(taker, str) or taker.place is DONE or taker.market is not order.market:
            return
        is_owed = order in takeable(taker, tighter(taker.side, taker.reach, taker.price)) and not (
            taker.minimum or order.minimum
        )
        require(
            not is_owed, "5.34(c)(4)(D)", "an order is cancelled before it has traded in full", order, taker
        )

    def at_rest(self, market):
        for order in market.open_orders() if self._tripped or self._purged else ():
            is_spared = order.cross is not None  # The manual: a cross runs to its end.
            require(is_spared or not order.is_locked_out, "5.34(c)(4)(C)", "an order outlives a trip", order)
            require(
                is_spared or order not in self._purged, "5.34(c)(4)(G)", "an order outlives a purge", order
            )

    # (E) and (G): resets and the kill switch

    def instant_begins(self, act):
        self._purged, self._in_opening = [], set()
        self._begin_day()  # if no series could open
        self._is_rolling = type(act) is acts.Roll
        if self._tripped:
            self._tripped = dict.fromkeys(self._tripped)
        if type(act) is acts.Request:
            if 7700 in act.fields:
                self._purge(self.floor.ports[act.port], act.fields)
        elif type(act) is acts.ResetRisk:
            roots = [act.root] if act.root else [each.symbol for each in self.floor.classes]
            for scope in [("class", act.efid, root) for root in roots] + [("efid", act.efid)] * (
                not act.root
            ):
                self._reset(scope)
        elif type(act) is acts.Restart:
            self._resets = {}

    def opens(self, market):
        """(A): absolute limits are for a trading day."""
        self._begin_day()

    def _begin_day(self):
        if self._is_rolling:
            self._is_rolling, self._tripped = False, {}
            for counter in self._counters:
                counter.clear()

    def _reset_by(self, order):
        letters, order.reset = order.reset, None
        for scope in self._scopes_of(order):
            if {"class": "S", "efid": "F", "group": "G"}[scope[0]] in letters:
                last = self._resets.get((order.port, scope), -RESET_PAUSE)
                if self.floor.now - last >= RESET_PAUSE:
                    self._resets[order.port, scope] = self.floor.now
                    self._reset(scope)

    def _reset(self, scope):
        self._tripped.pop(scope, None)
        self._self_imposed.discard(scope)
        for counter in self._counters:
            # The manual: a class's count of trips survives until it has itself tripped.
            survives = counter.measure == "trips" and scope[0] == "class" and not counter.has_tripped
            if counter.scope == scope and not survives:
                counter.clear()

    def _purge(self, port, fields):
        if self.floor.news.refusal is not None:
            return  # It may be repeated only ten times a second.
        reach, _, lockout, kinds, overnight = fields[7700] + "AMNBC"[len(fields[7700]) :]
        own, root = port.get("efid", port["comp_id"]), fields.get(55)
        is_purge_port = port.get("role") == "purge"
        efids = [own, *port.get("extra_efids", ())] if is_purge_port else [own]
        efids = [fields[115]] if reach == "F" and fields.get(115) else efids
        goes_everywhere = is_purge_port or (reach == "F" and port["purges"])
        for market in self.floor.markets.values():
            self.floor.stir(market)
            if root in (None, market.rules.symbol) and kinds in ("B", "C" if market.legs else "S"):
                self._purged += [
                    order
                    for order in market.open_orders()
                    if goes_everywhere or order.port == port["comp_id"]
                    if order.efid in efids or not (reach == "F" or is_purge_port)
                    if overnight == "C" or not order.is_overnight
                ]
        elsewhere = [order for order in self._purged if order.port != port["comp_id"] and order.cross is None]
        if elsewhere and not is_purge_port:
            self.floor.breaks(False, port["comp_id"], "purges")
        if lockout == "L":
            self._self_imposed |= {("class", efid, root) if root else ("efid", efid) for efid in efids}
