"""Each order's story twice over: as the log tells it, and as our reports do.

Venues cut one life into different reports, so it is where they leave the order that is compared, not their
number or their order.
"""

import re
from collections import Counter, deque
from typing import NamedTuple

from lasalle.engine.terms.prices import format_price
from lasalle.gateway.playback.fix_log import Logged
from lasalle.gateway.playback.script import Session

OPEN = "open"
_STATUSES = {"2": "filled", "3": "cancelled", "4": "cancelled", "C": "cancelled", "8": "rejected"}
_FINISHED_KEPT = 1_000  # for the cancel that comes too late
_NAMES_KEPT = 16
_PRICES_SHOWN = 8
_SIDES = {1: "buy", -1: "sell"}
_ROUTED = "R"  # begins our ExecID(17), in every version and dialect


class Mismatch(NamedTuple):
    field: str  # status, size, price, side or symbol
    logged: str
    ours: str


def paragraph_in(text: str) -> str:
    found = re.search(r"\[(\d+\.\d+\S*)\]$", text)
    return found[1] if found else ""


class Standing:
    def __init__(self) -> None:
        self.status = OPEN
        self.filled = 0
        self.fills: Counter[int] = Counter()  # size by price
        self.routed: Counter[int] = Counter()  # of those, at the away market
        self.restated: list[int] = []  # prices, since they were last compared
        self.sizes: set[int | None] = set()  # all that it has had since it was entered or replaced
        self.prices: set[int | None] = set()
        self.text = ""
        self.order_id = ""
        self.name = self.size = ""  # its latest ClOrdID(11) and OrderQty(38)
        self.side = 0

    def fill(self, size: int, price: int) -> None:
        self.filled += size
        self.fills[price] += size

    def follow(self, report: Logged) -> None:
        step, status = report.step, report.get(39) or report.get(150)
        if step == "fill":
            self.fill(report.size(32) or 0, report.price(31) or 0)
            if report.get(17).startswith(_ROUTED):
                self.routed[report.price(31) or 0] += report.size(32) or 0
        elif step == "replaced":
            self.sizes.clear()
            self.prices.clear()
        elif step == "restated" and (price := report.price(44)) is not None and price not in self.prices:
            self.restated.append(price)
        self.sizes |= {report.size(38), _whole_size(report)} - {None}
        self.prices |= {report.price(44)} - {None}
        if status not in ("0", "1", *_STATUSES) and step in ("fill", "replaced") and report.size(151) == 0:
            status = "2"  # OrdStatus(39) puts a pending request first.
        self.status = _STATUSES.get(status, OPEN)
        self.order_id = report.get(37) or self.order_id
        self.name, self.size, self.side = report.get(11), report.get(38) or self.size, report.side
        if paragraph_in(report.get(58)) or not paragraph_in(self.text):
            self.text = report.get(58) or self.text

    def __str__(self) -> str:
        traded = _listed(self.fills)
        if not traded:
            return self.status
        return f"filled {traded}" if self.status == "filled" else f"{self.status}, having filled {traded}"


class Story:
    """`terms` is the order as sent: its request, or its part of a cross or a mass quote."""

    def __init__(self, session: Session, name: str, terms: Logged, kind: str = "order") -> None:
        self.session, self.name, self.terms = session, name, terms
        self.kind = kind  # order, quote, auction (a party to one) or stranger (its request is not in the log)
        self.side = terms.side
        self.symbol = terms.instrument
        self.limit = terms.price(44) if terms.get(40) != "1" else None
        self.logged, self.ours = Standing(), Standing()
        self.last: Logged | None = None  # its latest logged report
        self.gaps = 0  # its session's count at that report
        self.unanswered = ""  # a request that we have answered and the log has not
        self.excuse = ""  # why the files cannot settle a difference
        self.was_supplied = False  # on arrival
        self.diverted = 0  # what the house supplied for it and another order took
        self.cause = ""  # of fills here that are not the log's
        self.displaced: int | None = None  # the price of the quote that it replaces
        self.others: list[str] = []  # the house's orders that wait for it
        self.met: deque[Story] = deque(
            maxlen=_NAMES_KEPT
        )  # the log's orders that it traded with, either time
        self.is_judged = self.is_finished = False
        self.keys: deque[tuple[Session, str, int]] = deque()

    def misnaming(self, report: Logged) -> Mismatch | None:
        """A logged report's side or symbol that is not its order's."""
        if self.kind in ("quote", "stranger") or not self.ours.side:
            return None
        sides = {self.ours.side} if self.terms.type in ("s", "As") else {self.ours.side, self.side}
        if report.get(54) and report.side not in sides:
            return Mismatch("side", _SIDES[report.side], _SIDES[self.ours.side])
        if self.terms.type in ("AB", "As") or report.get(442) == "3":  # Each venue has its own strategy IDs.
            return None
        has_day = report.get(541) or report.get(205) or len(report.get(200)) == 8
        is_whole = not report.get(202) or (has_day and (report.get(201) or report.get(461)))
        named = report.instrument if is_whole else report.get(55)
        root = re.sub(r"\d{6}[CP]\d{8}$", "", self.symbol)
        if {report.get(55), self.terms.get(55)} & {"", "[N/A]"}:
            return None
        if _letters(named) not in map(_letters, (self.symbol, self.terms.get(55), root)):
            return Mismatch("symbol", named, self.symbol)
        return None

    def causes(self) -> list[str]:
        """Why our fills are not the log's, as far as playback knows."""
        if self.ours.fills == self.logged.fills:
            return []
        routed = self.ours.routed and f"routed {_listed(self.ours.routed)} to the away market"
        return [cause for cause in (self.cause, routed) if cause]

    def contradiction(self, report: Logged) -> Mismatch | None:
        """Sizes and prices in a logged report that none of ours has had."""
        logged, ours = self.logged, self.ours
        if self.kind == "quote" or not ours.sizes:
            return None
        if report.size(14) not in (None, logged.filled, ours.filled):
            return Mismatch("size", f"CumQty {report.size(14)}", f"CumQty {ours.filled}")
        if logged.status not in (OPEN, "filled"):
            return None
        if report.size(38) not in (None, *ours.sizes):
            return Mismatch(
                "size", f"OrderQty {report.size(38)}", f"OrderQty {max(filter(None, ours.sizes))}"
            )
        if _whole_size(report) not in (None, *ours.sizes):
            leaves = max(filter(None, ours.sizes), default=0) - logged.filled
            return Mismatch("size", f"LeavesQty {report.size(151)}", f"LeavesQty {leaves}")
        price = report.price(44)
        if price and self.limit is not None and report.step != "restated" and price not in ours.prices:
            return Mismatch("price", f"Price {format_price(price)}", f"Price {format_price(self.limit)}")
        return None

    def mismatch(self) -> Mismatch | None:
        """For when both should have come to the same point."""
        logged, ours = self.logged, self.ours
        if logged.status != ours.status:
            return Mismatch("status", str(logged), str(ours))
        if logged.filled != ours.filled or logged.fills != ours.fills:
            return Mismatch("size" if logged.filled != ours.filled else "price", str(logged), str(ours))
        return self.restatement_mismatch()

    def restatement_mismatch(self) -> Mismatch | None:
        logged, ours = self.logged.restated, self.ours.restated
        if logged != ours:
            return Mismatch("price", _restatements(logged), _restatements(ours))
        logged.clear()
        ours.clear()
        return None


class Stories:
    """The open orders and the latest to finish, by every name that they have lately had."""

    def __init__(self) -> None:
        self._named: dict[tuple[Session, str, int], Story] = {}
        self._finished: deque[Story] = deque()

    def find(self, session: Session, name: str, side: int = 0) -> Story | None:
        """A quote's two sides share a name."""
        return self._named.get((session, name, side)) or self._named.get((session, name, 0))

    def name(self, story: Story, name: str) -> None:
        key = (story.session, name, story.side if story.kind == "quote" else 0)
        if self._named.get(key) is not story:
            self._named[key] = story
            story.keys.append(key)
        if len(story.keys) > _NAMES_KEPT:  # The first two are its ClOrdID and OrderID.
            self._unname(story, story.keys[2])
            del story.keys[2]

    def finish(self, story: Story) -> None:
        if not story.is_finished:
            story.is_finished = True
            self._finished.append(story)
        if len(self._finished) > _FINISHED_KEPT:
            oldest = self._finished.popleft()
            oldest.met.clear()
            for key in oldest.keys:
                self._unname(oldest, key)

    def unfinished(self) -> list[Story]:
        return [story for story in dict.fromkeys(self._named.values()) if not story.is_finished]

    def _unname(self, story: Story, key: tuple[Session, str, int]) -> None:
        if self._named.get(key) is story:
            del self._named[key]


def _listed(sizes: Counter[int]) -> str:
    fills = [f"{size} at {format_price(price)}" for price, size in sorted(sizes.items())]
    return ", ".join(fills[:_PRICES_SHOWN]) + (", ..." if len(fills) > _PRICES_SHOWN else "")


def _letters(symbol: str) -> str:
    """Venues write BRK.B, BRK/B and BRK B."""
    return re.sub(r"\W", "", symbol).upper()


def _whole_size(report: Logged) -> int | None:
    filled, leaves = report.size(14), report.size(151)
    return None if filled is None or leaves is None or report.get(39) in ("4", "8") else filled + leaves


def _restatements(prices: list[int]) -> str:
    return f"repriced to {', '.join(map(format_price, prices[:_PRICES_SHOWN]))}" if prices else "not repriced"
