"""Has the house bring the other side of each logged fill, at the moment that makes the fill happen here."""

from collections.abc import Iterable, Iterator

from lasalle.engine.terms.instruments import OPTION, parse_symbol
from lasalle.engine.terms.prices import format_price
from lasalle.gateway.playback.fix_log import Logged
from lasalle.gateway.playback.house import out_of_reach
from lasalle.gateway.playback.requests import body_of_move, body_of_pull
from lasalle.gateway.playback.script import CHANGES, Script
from lasalle.gateway.playback.sessions import Sessions
from lasalle.gateway.playback.stage import HOUSE
from lasalle.gateway.playback.stories import OPEN, Stories, Story
from lasalle.gateway.playback.summary import Summary
from lasalle.gateway.playback.verdicts import Verdicts

_ASIDE = f"{HOUSE}-ASIDE"  # an order's ClOrdID between the two replaces that move it
_QUEUE = "its place in the queue turned on orders that the files do not show"


class Supplier:
    def __init__(
        self, script: Script, stories: Stories, sessions: Sessions, verdicts: Verdicts, summary: Summary
    ) -> None:
        self._script, self._stories, self._sessions = script, stories, sessions
        self._verdicts, self._summary, self._house = verdicts, summary, sessions.house

    def fills_on_arrival(self, story: Story, request: Logged) -> Iterator[tuple[int, int]]:
        """Sizes and prices that a resting order could not have had."""
        if story.kind not in ("order", "quote") or story.ours.status != OPEN or request.type == "F":
            return
        limit = _limit_after(story, request)
        is_immediate = request.get(59) in ("3", "4") or limit is None
        is_paired_at: dict[int, bool] = {}
        for report in self._script.coming(request, request.get(11) or story.name):
            price, is_paired = report.price(31) or 0, report.partner is not None
            if report.step == "fill" and is_paired_at.setdefault(price, is_paired) != is_paired:
                excuse_queue([story])
            if report.step == "restated" and report.price(44) != limit:
                break
            if (
                report.step != "fill"
                or report.partner
                or (story.kind == "quote" and report.side != story.side)
            ):
                continue
            if is_immediate or story.side * price < story.side * (limit or 0):
                yield report.size(32) or 0, price
            if report.get(39) == "2":
                break

    def step_aside(self, story: Story, request: Logged, fills: list[tuple[int, int]]) -> bool | None:
        """What is about to be replaced must not meet the other side first. None if it would not."""
        best = story.side * min(story.side * price for _, price in fills)
        resting = story.limit if request.type in CHANGES else story.displaced
        if resting is None or story.side * resting < story.side * best:
            return None
        if story.kind == "quote":
            return self._sessions.slip_in(request, body_of_pull(request, story))
        price = out_of_reach(best, story.side)
        # A replace may keep its ClOrdID only if it keeps its priority, which it could not from there.
        return price is not None and request.get(11) != story.ours.name and self.move(story, request, price)

    def move(self, story: Story, replace: Logged, price: int) -> bool:
        """A new price needs a new ClOrdID. A second replace gives back the one that the log knows."""
        names = (_ASIDE, story.ours.name)
        self._stories.name(story, _ASIDE)
        return all(
            self._sessions.slip_in(replace, body_of_move(replace, story, name, price)) for name in names
        )

    def supply_on_arrival(self, story: Story, request: Logged, fills: list[tuple[int, int]]) -> None:
        """The other side goes on the book first. What trades before the order is there is lost to it."""
        version = self._sessions.seat(request).version
        for size, price in fills:
            if _limit_after(story, request) is None and not story.others and self._needs_a_width(story):
                self._house.narrow(story, version, price)
            self._sessions.filled = {}
            if lost := self._house.meet(story, version, size, price):
                self._note_diversion(
                    story, lost, [each for each in self._sessions.filled if each.side == story.side]
                )
            story.was_supplied = True

    def supply(self, story: Story, fill: Logged) -> None:
        def is_short() -> bool:
            return story.ours.filled + story.diverted < story.logged.filled and story.ours.status == OPEN

        if fill.partner is not None:
            other = self._stories.find(fill.partner.session, fill.partner.get(11), fill.partner.side)
            story.met.extend([other] if other else [])
        if story.is_judged:
            return
        if is_short() and (fill.partner or story.kind == "auction" or self._house.is_waiting(story)):
            self._sessions.move_to(fill.time)
            self._sessions.await_auction(story)
        if is_short() and story.kind != "auction":
            orders, due = self._other_sides(story, fill)
            for size, price in orders:
                self._house.meet(story, self._sessions.version_of(story), size, price)
            prices = {price for _, price in orders}
            level = {story, *(each for each, price in self._sessions.filled.items() if price in prices)}
            if len(level) > 1 and any(each.ours.filled != due.get(each) for each in level):
                excuse_queue(level)
            takers = [each for each in self._sessions.filled if each.side == story.side and each not in due]
            for each, size in due.items() if takers else ():
                if each.ours.filled < size and not self._house.is_waiting(story):
                    self._note_diversion(each, size - each.ours.filled, takers)
            for each in self._sessions.filled:
                story.met.extend([each] if each is not story else [])
        self._sessions.move_to(fill.time)
        if is_short():
            self._sessions.await_auction(story)
        self._house.withdraw(story)
        if story.ours.filled < story.logged.filled:
            self._verdicts.differ(story, story.mismatch())

    def supply_lost_fills(self, story: Story, report: Logged) -> None:
        """CumQty(14) shows what traded in a gap, but not at what prices."""
        own = (report.size(32) or 0) if report.step == "fill" else 0
        lost = (report.size(14) or 0) - story.logged.filled - own
        if lost > 0 and story.kind == "order":
            self._summary.notes["fills were lost in gaps, and were made up from CumQty(14)"] += 1
            story.excuse = story.excuse or "some of its fills were lost in a gap"
            price = story.limit or report.price(31) or 0
            story.logged.fill(lost, price)
            if story.ours.status == OPEN:
                self._house.meet(story, self._sessions.version_of(story), lost, price)
                self._house.withdraw(story)

    def _other_sides(self, story: Story, fill: Logged) -> tuple[list[tuple[int, int]], dict[Story, int]]:
        """Sizes and prices for this fill and those at its instant; and what each order should have filled.

        One order meets all of those at a price, so that it is shared out as it was.
        """
        due: dict[Story, int] = {}
        ahead = {story: story.ours.filled + story.diverted - story.logged.filled + (fill.size(32) or 0)}
        orders: list[tuple[int, int]] = []
        sharing: set[Story] = set()
        for each in self._script.burst(fill):
            owner = story if each is fill else self._stories.find(each.session, each.get(11), each.side)
            if owner is None or owner.is_judged or (owner.symbol, owner.side) != (story.symbol, story.side):
                continue
            size, price = each.size(32) or 0, each.price(31) or 0
            spare = ahead.get(owner, owner.ours.filled + owner.diverted - owner.logged.filled)
            ahead[owner] = max(spare - size, 0)
            if size <= spare or (each.partner and each is not fill):
                continue
            if orders and orders[-1][1] == price and owner not in sharing:
                orders[-1] = (orders[-1][0] + size - spare, price)
            else:
                orders.append((size - spare, price))
                sharing.clear()
            sharing.add(owner)
            due[owner] = due.get(owner, owner.ours.filled) + size - spare
        return orders, due

    def _note_diversion(self, story: Story, size: int, takers: list[Story]) -> None:
        """It is not supplied again: the order that was ahead would take that too."""
        story.diverted += size
        ahead = ", ".join(
            f"{each.name} at {format_price(self._sessions.filled[each])}" for each in takers[:3]
        )
        story.cause = f"the other side of its fill went to an order ahead of it{ahead and ': '}{ahead}"
        for each in takers:
            each.cause = f"it was ahead of {story.name}, and took the other side of that order's fill"

    def _needs_a_width(self, story: Story) -> bool:
        instrument = parse_symbol(story.symbol)
        return (
            instrument is not None
            and instrument.kind == OPTION
            and not self._verdicts.is_quoted(story.symbol)
        )


def excuse_queue(stories: Iterable[Story]) -> None:
    for story in stories:
        story.excuse = story.excuse or _QUEUE


def _limit_after(story: Story, request: Logged) -> int | None:
    terms = request if request.type in CHANGES else story.terms
    return None if terms.get(40) == "1" else terms.price(44) if terms.get(44) else story.limit
