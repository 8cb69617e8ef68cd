"""How rules take part in an order's path. The book names none of them.

    admit -> divert -> bound -> (match, offering `expose` before going away) -> post -> rests

A class's pipeline calls a hook only on the rules that override it. Rules keep no state of their own:
what they remember lives in holds on each market, so all unlisted classes can share one pipeline.
"""

from typing import Final, cast

from lasalle.engine.core.changes import Values
from lasalle.engine.core.holds import Hold
from lasalle.engine.core.market import Market, Rules
from lasalle.engine.events import Fill
from lasalle.engine.orders import Order, Routing
from lasalle.engine.terms.reasons import Why


class Cause:
    """Why an order is being worked."""

    ENTRY: Final = 0  # it arrives: new, replaced with a loss of priority, or elected
    STEP: Final = 1  # the drill-through price moved
    REPRICE: Final = 2  # something that bounded it moved
    RELEASE: Final = 3  # its quote protection period ended
    RETURN: Final = 4  # its arrival goes on, after a SUM or COA
    OPENING: Final = 5  # it is left over from the opening


class Barrier:
    """Says which resting orders an incoming order must pass over."""

    def stands_at(self, price: int, furthest: int) -> bool:
        """Most stand only at the furthest price that the order reaches."""
        return price == furthest

    def bars(self, resting: Order) -> bool:
        return False


class Either(Barrier):
    def __init__(self, one: Barrier, other: Barrier) -> None:
        self.one = one
        self.other = other

    def bars(self, resting: Order) -> bool:
        return self.one.bars(resting) or self.other.bars(resting)


class Reach:
    """How far an order may go this time. It starts at the limit, and rules can only draw it in.

    This is the one place where a working price is set, so rules never fight over an order.
    """

    def __init__(self, order: Order, cause: int) -> None:
        self.side = order.side
        self.cause = cause
        self.trade = order.limit  # the furthest price it may trade at
        self.takes = order.routing != Routing.POST_ONLY
        self.rest = order.limit  # where the remainder is ranked
        self.slid = False  # displayed a tick behind `rest`
        self.why: Why | None = None  # what set `rest`
        self.stays = True  # False: the remainder is cancelled
        self.waits = False  # even an IOC rests
        self.is_held_short = False  # of where it would rest, by a market that it may not trade with
        self.parked = False  # neither trades nor rests, but stays in `holds`
        self.quiet = False  # a change of price is not reported
        self.is_stale = False  # the market changed as it was about to rest, so it must be worked again
        self.leaves_home = True  # may be routed or exposed
        self.barrier: Barrier | None = None
        self.holds: list[Hold] | None = None

    def covers(self, price: int) -> bool:
        return self.side * price <= self.side * self.trade

    def barrier_at(self, order: Order, market: Market, price: int) -> Barrier | None:
        """Its own, where that stands, with those that the order meets on every path."""
        barrier = self.barrier
        if barrier is not None and not barrier.stands_at(price, self.trade):
            barrier = None
        return pipeline_of(market).barrier(order, market, price, barrier)

    def stop_at(self, price: int, why: Why, stays: bool = True) -> None:
        """Neither trade nor rest beyond `price`."""
        if self.covers(price):
            self.trade = self.rest = price
            self.why = why
            self.stays = stays
            self.barrier = None

    def rest_at(self, price: int, why: Why) -> None:
        if self.side * price <= self.side * self.rest:
            self.rest = price
            self.why = why

    def cancel(self, why: Why) -> None:
        self.why = why
        self.stays = False

    def explain(self, why: Why) -> None:
        """Give a reason for the price, unless a rule that bounds it has given one."""
        if self.why is None:
            self.why = why

    def join(self, hold: Hold) -> None:
        self.holds = [hold] if self.holds is None else [*self.holds, hold]

    def leave(self, hold: Hold) -> None:
        self.holds = [other for other in self.holds or [] if other is not hold] or None


class Rule:
    def admit(self, order: Order, market: Market) -> Why | None:
        """Refuse an order as it is entered, replaced or triggered."""
        return None

    def admit_leftover(self, order: Order, market: Market) -> Why | None:
        """Refuse a market order that the opening has left. The whole opened book is in place."""
        return None

    def divert(self, order: Order, market: Market, cause: int) -> bool:
        """Take an order away from the book. Called in every phase."""
        return False

    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        """Draw in an order's reach before it matches."""

    def barrier(self, order: Order, market: Market, price: int) -> Barrier | None:
        """Whom it may not trade with at a price by any path: the book, legging, a cross or an auction."""
        return None

    def limit_in_auction(self, order: Order, market: Market, limit: int) -> int:
        """Draw in how far it goes in the opening, by auto-match, or against an exposed order."""
        return limit

    def expose(self, order: Order, market: Market, reach: Reach) -> bool:
        """Take an order that can trade no further here while a better price is shown away."""
        return False

    def post(self, order: Order, market: Market, reach: Reach) -> None:
        """Draw in the price at which the remainder is about to rest."""

    def rests(self, order: Order, market: Market, reach: Reach) -> None:
        """The price is settled, and the order is about to rest in `reach.holds`."""

    def filled(self, fill: Fill, market: Market) -> None:
        """An order has traded. To act on it, queue a reaction."""

    def away_moved(self, market: Market) -> None:
        """The away market has been set. To act on it, queue a reaction."""

    def resume(self, market: Market, kind: str, values: Values) -> None:
        """After a restart, before any order is adopted: a process that was running (`Process.fact`)."""

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        """After a restart, take back an order that one of this rule's holds had."""
        return False


class Matcher:
    """How an order meets the other side: one book, or a complex book and its legs."""

    def execute(self, order: Order, market: Market, reach: Reach) -> bool:
        """Trade an incoming order as far as its reach. False if a rule took it away meanwhile."""
        raise NotImplementedError


class Pipeline(Rules):
    def __init__(self, rules: list[Rule], matcher: Matcher) -> None:
        self.rules = rules
        self.matcher = matcher
        self.admitting = self._with("admit")
        self.diverting = self._with("divert")
        self.bounding = self._with("bound")
        self.barring = self._with("barrier")
        self.exposing = self._with("expose")
        self.posting = self._with("post")
        self.resting = self._with("rests")
        self.counting = self._with("filled")

    def admit(self, order: Order, market: Market) -> Why | None:
        for rule in self.admitting:
            why = rule.admit(order, market)
            if why is not None:
                return why
        return None

    def limit_in_auction(self, order: Order, market: Market, limit: int) -> int:
        for rule in self.rules:
            limit = rule.limit_in_auction(order, market, limit)
        return limit

    def barrier(
        self, order: Order, market: Market, price: int, also: Barrier | None = None
    ) -> Barrier | None:
        for rule in self.barring:
            barrier = rule.barrier(order, market, price)
            if barrier is not None:
                also = barrier if also is None else Either(also, barrier)
        return also

    def may_meet(self, order: Order, other: Order, market: Market, price: int) -> bool:
        barrier = self.barrier(order, market, price)
        return barrier is None or not barrier.bars(other)

    def allows_in_auction(self, order: Order, market: Market, price: int) -> bool:
        return self.limit_in_auction(order, market, price) == price

    def _with(self, hook: str) -> list[Rule]:
        return [rule for rule in self.rules if getattr(type(rule), hook) is not getattr(Rule, hook)]


def pipeline_of(market: Market) -> Pipeline:
    return cast(Pipeline, market.rules)
