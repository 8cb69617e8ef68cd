"""Plays a script: sends each request, has the house supply each logged fill, and compares.

An order is compared at each answer, before each request for it, and when it ends. Only its first difference
is reported, since the rest follow from it. One that the files cannot settle, because it turns on a market or
a message that they do not show, is listed apart as unchecked.
"""

import re
from collections import Counter, OrderedDict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from lasalle.engine.settings import MICROSECOND
from lasalle.engine.terms.instruments import OPTION, parse_symbol
from lasalle.engine.terms.prices import format_price
from lasalle.gateway.fix.standard import FIX50SP2, VERSIONS
from lasalle.gateway.playback.fix_log import Logged, read_frame
from lasalle.gateway.playback.house import House, out_of_reach
from lasalle.gateway.playback.requests import PEGGED, body_of_move, body_of_pull, body_of_request, stories_in
from lasalle.gateway.playback.script import CHANGES, NEW_ORDERS, Script, Session
from lasalle.gateway.playback.stage import HOUSE, Auction, Cue, Pairs, Refused, Seat, Stage
from lasalle.gateway.playback.stories import OPEN, Mismatch, Stories, Story, paragraph_in
from lasalle.gateway.playback.summary import Summary

_IDS_KEPT = 100_000
_REQUEST_NAMES = {"F": "cancel", "G": "replace", "AC": "replace"}
_ASIDE = f"{HOUSE}-ASIDE"  # an order's ClOrdID between the two replaces that move it
_PUT_CHECK = "21.17(c)"
_FIRST_DRILL_THROUGH = ("21.17(d)(2)", "21.17(d)(3)")
# How our Text(58) tells of what the operator, the phase or another port did; and of a ruling on prices.
_OUTSIDE = re.compile(r"[HVX]: |A: (cancelled|rejected by an injected)|U: .*\[5\.34\(c\)\(6\)")
_ON_PRICES = re.compile(r"[LTW]: |[A-Z]: .*\[(21\.17|5\.3[12578]|5\.33\([fh]\)|11\.)")

_QUEUE = "its place in the queue turned on orders that the files do not show"
_IN_THE_WAY = "it could not be moved out of the way of the fill that followed its replace"
_STRANGER = "it was entered before the log begins, or in a gap"
_UNSEEN_MARKET = "the venue acted on a market that the files do not show"


class FixPlayer:
    def __init__(self, script: Script, summary: Summary, is_quoted: Callable[[str], bool]) -> None:
        self._script, self._summary, self._is_quoted = script, summary, is_quoted
        self._stories = Stories()
        self._seats: dict[Session, Seat] = {}
        self._sessions: dict[Seat, Session] = {}
        self._quotes: dict[tuple[Session, str, int], Story] = {}
        self._strategies: OrderedDict[str, str] = OrderedDict()  # the venue's IDs to ours
        self._gaps: Counter[Session] = Counter()
        self._broken: set[Session] = set()  # those that have logged out or on since their last request
        self._filled: dict[Story, int] = {}  # here, in the step at hand, and at what price last
        self._time = 0

    def begin(self, stage: Stage) -> None:
        self._stage = stage
        self._house = House(stage, self._listen)

    def cues(self) -> Iterator[Cue]:
        for message in self._script:
            if self._script.is_request(message):
                yield message.time, self._request, message
            else:  # A moment early, so that the other side can be there before a timer fires.
                yield message.time - MICROSECOND, self._answer, message

    def end(self) -> None:
        self._move_to(self._time)
        for story in self._stories.unfinished():
            if story.terms.get(59) in ("3", "4") or story.terms.get(40) == "1":
                story.excuse = story.excuse or "the log does not show how it ended"
            self._compare(story)
            self._house.withdraw(story)

    # Requests.

    def _request(self, request: Logged) -> None:
        self._listen()
        session, answer = request.session, request.answer
        self._broken.discard(session)
        is_change = request.type in CHANGES and not request.get(7700)
        changed = self._changed_by(request) if is_change else None
        entered = list(stories_in(request))
        pairs = self._with_our_ids(request, changed)
        displaced = [self._enrol(story) for story in entered]
        stories = [changed] if changed else entered
        is_aside: bool | None = None
        if answer is not None and not _refuses(answer):
            for story in stories:
                if fills := list(self._fills_on_arrival(story, request)):
                    is_aside = self._step_aside(story, request, fills)
                    self._supply_on_arrival(story, request, fills if is_aside is not False else [])

        seat = self._seat(request)
        self._filled = {}
        try:
            self._stage.send(seat, request.type, body_of_request(pairs))
        except Refused as refusal:
            self._summary.cannot_read(request.file, request.line, str(refusal))
            return
        self._summary.sent += 1
        replies = self._listen(request)
        refused = next((reply for reply in replies if _refuses(reply) and _is_about(reply, request)), None)
        if refused is not None:
            self._summary.refusals.add(file=request.file, line=request.line, text=refused.get(58))
        for story, before in zip(entered, displaced, strict=True):
            if refused is not None and story.kind != "quote":
                story.ours.status, story.ours.text = "rejected", refused.get(58)
                if before is not None and not before.is_finished:  # It was a duplicate.
                    self._stories.name(before, story.name)
        if changed is not None and refused is not None and is_aside and changed.limit is not None:
            self._house.withdraw(changed)
            self._move(changed, request, changed.limit)
        if changed is not None and refused is None and request.type != "F":
            changed.excuse = changed.excuse or (_IN_THE_WAY if is_aside is False else "")
            changed.limit = None if request.get(40) == "1" else request.price(44) or changed.limit
        if answer is not None:
            self._compare_answers(request, answer, refused, stories)
            if request.type == "c" and replies and answer.get(55):
                self._note_strategy(answer.get(55), replies[0].get(55))
        for story in stories:
            story.unanswered = "" if answer else request.get(11) or request.get(117)
            if story.unanswered and story.ours.status != OPEN and story.last is None:
                self._stories.finish(story)
            if self._house.is_waiting(story) and len(self._filled) > 1:  # It met another of the log's first.
                self._excuse_queue({each for each in self._filled if each.symbol == story.symbol})
            if not (self._house.is_waiting(story) and self._auction_of(story)):
                self._house.withdraw(story)

    def _changed_by(self, request: Logged) -> Story:
        session = request.session
        story = self._stories.find(session, request.get(41) or f"\x01{request.get(37)}")
        story = story or self._stranger(request, request.get(41) or request.get(37))
        if not story.is_finished:
            self._compare(story)
        namesake = self._stories.find(session, request.get(11))
        if namesake is None or namesake.is_finished:
            self._stories.name(story, request.get(11))
        return story

    def _stranger(self, message: Logged, name: str) -> Story:
        story = Story(message.session, name, message, "stranger")
        story.excuse, story.ours.status = _STRANGER, "unknown"
        self._stories.name(story, name)
        self._stories.finish(story)
        return story

    def _enrol(self, story: Story) -> Story | None:
        """Returns the order that had its name."""
        if story.excuse is PEGGED and self._is_quoted(story.symbol):
            story.excuse = ""
        story.gaps = self._gaps[story.session]
        if story.kind == "quote":
            place = (story.session, story.symbol, story.side)
            if (former := self._quotes.get(place)) is not None and not former.is_finished:
                story.displaced = former.limit if former.ours.status == OPEN else None
                self._compare(former)
                self._stories.finish(former)
            self._quotes[place] = story
        before = self._stories.find(story.session, story.name)
        self._stories.name(story, story.name)
        return before

    def _with_our_ids(self, request: Logged, changed: Story | None) -> Pairs:
        """Orders, strategies and auctions have other IDs here than they had there."""
        ours = {}
        if request.get(37):
            story = changed or self._stories.find(request.session, f"\x01{request.get(37)}")
            ours[37] = (story and story.ours.order_id) or "NONE"
        if request.type in ("AB", "AC", "As", "F", "G", "H") and request.get(55) in self._strategies:
            ours[55] = self._strategies[request.get(55)]
        if request.get(9370):
            running = self._stage.auctions()
            symbol = ours.get(55, request.instrument)
            here = [each for each in running if each.symbol == symbol] or running
            ours[9370] = (
                min(here, key=lambda each: each.id != request.get(9370)).id if here else request.get(9370)
            )
        request.pairs = [(tag, ours.get(tag, value)) for tag, value in request.pairs]
        return request.pairs

    def _note_strategy(self, theirs: str, ours: str) -> None:
        self._strategies[theirs] = ours
        if len(self._strategies) > _IDS_KEPT:
            self._strategies.popitem(last=False)

    def _seat(self, request: Logged) -> Seat:
        session = request.session
        if session not in self._seats:
            begin_string, comp_id, sub_id, venue = session
            logon = self._script.logons.get(session, request)
            chosen = request.get(1128) or logon.get(1137)
            versions = (each.id for each in VERSIONS.values() if chosen and each.appl_ver_id == chosen)
            version = begin_string if begin_string in VERSIONS else next(versions, FIX50SP2)
            # Only at Cboe does TargetSubID(57) ask for its dialect.
            target_sub = logon.get(57) if venue in self._stage.comp_ids else ""
            seat = Seat(version, comp_id + "-LOG" * (comp_id == HOUSE), sub_id, target_sub)
            if any(seat[:3] == other[:3] for other in self._sessions):  # One client, and a second venue.
                seat = seat._replace(sub_id=f"{sub_id}{venue}")
            self._seats[session], self._sessions[seat] = seat, session
        return self._seats[session]

    def _listen(self, request: Logged | None = None) -> list[Logged]:
        """Follow our reports. Returns those to the sender of `request`."""
        heard = []
        filled: dict[Story, int] = {}
        for seat, frame in self._stage.replies():
            reply = read_frame(frame)
            if seat.comp_id == HOUSE:
                self._house.hear(reply)
                continue
            session = self._sessions[seat]
            if request is not None and session == request.session:
                heard.append(reply)
            if reply.step in ("", "status", "leg"):
                continue
            story = self._stories.find(session, reply.get(11), reply.side)
            if story is None or story.kind == "stranger":
                continue
            if story.kind != "quote" and story.ours.order_id not in ("", reply.get(37)):
                story = self._stories.find(session, reply.get(41)) or story
            story.ours.follow(reply)
            if reply.step == "fill":
                filled[story] = reply.price(31) or 0
            if reply.get(442) == "3":
                story.symbol = reply.get(55)
            if story.ours.status != OPEN and story.last is None and story.unanswered:
                self._stories.finish(story)
        for story in filled:
            story.met.extend(islice((each for each in filled if each is not story), story.met.maxlen))
        self._filled |= filled
        return heard

    # The venue's messages.

    def _answer(self, report: Logged) -> None:
        self._listen()
        self._filled = {}
        self._time = max(self._time, report.time)
        session, request, step = report.session, report.request, report.step
        if report.type in ("A", "5"):
            self._broken.add(session)
        self._gaps[session] += report.after_gap
        if not step or (request is not None and _refuses(report)) or report.get(7696):
            return
        story = self._story_of(report)
        if story.last is None and story.kind != "stranger":
            self._summary.compared += 1
        after_gap, story.gaps = story.gaps != self._gaps[session], self._gaps[session]
        before, story.last = story.last, report
        self._note_excuse(story, report)
        if step not in ("leg", "amended") and (misnaming := story.misnaming(report)):
            if not (story.gaps or story.is_finished):  # Otherwise it may be of a namesake that the log lacks.
                story.excuse = ""
                story.met.clear()
            self._differ(story, misnaming)
        if step == "amended":
            story.excuse = "its fill was busted or corrected, which is not played"
            self._differ(story, Mismatch("size", "a fill amended", str(story.ours)))
        if step in ("leg", "amended"):
            return
        if report.get(442) == "3" and story.kind != "stranger" and report.get(55) != story.terms.get(55):
            self._note_strategy(report.get(55), story.symbol)
        if step == "restated" and before is not None and before.time < report.time:
            self._differ(story, story.restatement_mismatch() if story.logged.restated else None)
        if after_gap:
            self._supply_lost_fills(story, report)
        story.logged.follow(report)
        if step == "fill":
            self._supply(story, report)
        elif step != "restated":
            self._move_to(report.time)
        if step == "restated" and report.is_ours:
            self._note_ruling(story, report.get(58), is_first=before is None or before.step != "restated")
        elif step != "restated":
            self._differ(story, story.contradiction(report))
        if story.logged.status != OPEN or story.kind == "stranger":
            self._conclude(story)

    def _story_of(self, report: Logged) -> Story:
        session, find = report.session, self._stories.find
        numbered = find(session, f"\x01{report.get(37)}")
        story = find(session, report.get(11), report.side) or find(session, report.get(41)) or numbered
        if story is None:
            story = self._stranger(report, report.get(11) or report.get(37))
        elif (
            numbered is not None
            and story.kind != "quote"
            and story.logged.order_id not in ("", report.get(37))
        ):
            story = numbered
        if report.get(37) not in ("", "NONE", "0") and story.kind != "quote":
            self._stories.name(story, f"\x01{report.get(37)}")
        return story

    def _note_excuse(self, story: Story, report: Logged) -> None:
        step, session = report.step, report.session
        excuse = ""
        if story.unanswered and story.kind != "quote" and story.gaps == 0 and story.logged.order_id:
            excuse = f"the log has no answer to {story.unanswered}"
        elif step == "leg" and not story.logged.filled and report.get(11) and not report.is_ours:
            coming = self._script.coming(report, report.get(11))
            if not any(each.step == "fill" for each in coming):
                excuse = "the venue reports only its legs"
        elif (
            step in ("cancelled", "replaced")
            and report.get(41)
            and not self._stories.find(session, report.get(11))
        ):
            excuse = f"the request {report.get(11)} is not in the log"
            self._stories.name(story, report.get(11))
        elif step == "expired" and story.terms.get(59) not in ("3", "4"):
            excuse = "it expired at the venue's close"
        elif step == "cancelled" and report.request is None and session in self._broken:
            excuse = "the venue cancelled it when its session ended"
        elif report.is_ours and (step == "cancelled" or (step == "fill" and report.get(58))):
            self._note_ruling(story, report.get(58))
        elif step == "fill" and report.is_ours and _was_posted(report) and not self._is_quoted(story.symbol):
            price = report.price(31) or 0
            is_inside = story.limit is None or story.side * price < story.side * story.limit
            excuse = _UNSEEN_MARKET if is_inside and price not in story.ours.prices else ""
        story.excuse = story.excuse or excuse
        story.unanswered = ""

    def _note_ruling(self, story: Story, text: str, is_first: bool = True) -> None:
        """Our own logs say why. A drill-through is first measured from a price that the fills do show."""
        is_shown = is_first and story.was_supplied and paragraph_in(text) in _FIRST_DRILL_THROUGH
        if _OUTSIDE.match(text):
            story.excuse = story.excuse or "the venue's operator, its phase or another port caused it"
        elif _turns_on_prices(text) and not (is_shown or self._is_quoted(story.symbol)):
            story.excuse = story.excuse or _UNSEEN_MARKET

    def _move_to(self, time: int) -> None:
        self._stage.move_to(time)
        self._listen()

    # The other side.

    def _fills_on_arrival(self, story: Story, request: Logged) -> Iterator[tuple[int, int]]:
        """Sizes and prices that a resting order could not have had."""
        if story.kind not in ("order", "quote") or story.ours.status != OPEN or request.type == "F":
            return
        limit = _limit_after(story, request)
        is_immediate = request.get(59) in ("3", "4") or limit is None
        is_paired_at: dict[int, bool] = {}
        for report in self._script.coming(request, request.get(11) or story.name):
            price, is_paired = report.price(31) or 0, report.partner is not None
            if report.step == "fill" and is_paired_at.setdefault(price, is_paired) != is_paired:
                self._excuse_queue([story])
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

    def _step_aside(self, story: Story, request: Logged, fills: list[tuple[int, int]]) -> bool | None:
        """What is about to be replaced must not meet the other side first. None if it would not."""
        best = story.side * min(story.side * price for _, price in fills)
        resting = story.limit if request.type in CHANGES else story.displaced
        if resting is None or story.side * resting < story.side * best:
            return None
        if story.kind == "quote":
            return self._slip_in(request, body_of_pull(request, story))
        price = out_of_reach(best, story.side)
        # A replace may keep its ClOrdID only if it keeps its priority, which it could not from there.
        return price is not None and request.get(11) != story.ours.name and self._move(story, request, price)

    def _move(self, story: Story, replace: Logged, price: int) -> bool:
        """A new price needs a new ClOrdID. A second replace gives back the one that the log knows."""
        names = (_ASIDE, story.ours.name)
        self._stories.name(story, _ASIDE)
        return all(self._slip_in(replace, body_of_move(replace, story, name, price)) for name in names)

    def _slip_in(self, request: Logged, body: bytes) -> bool:
        """A message of playback's own on the request's session. Returns whether it was taken."""
        try:
            self._stage.send(self._seat(request), request.type, body)
        except Refused:
            return False
        return not any(map(_refuses, self._listen(request)))

    def _supply_on_arrival(self, story: Story, request: Logged, fills: list[tuple[int, int]]) -> None:
        """The other side goes on the book first. What trades before the order is there is lost to it."""
        version = self._seat(request).version
        for size, price in fills:
            if _limit_after(story, request) is None and not story.others and self._needs_a_width(story):
                self._house.narrow(story, version, price)
            self._filled = {}
            if lost := self._house.meet(story, version, size, price):
                self._note_diversion(story, lost, [each for each in self._filled if each.side == story.side])
            story.was_supplied = True

    def _note_diversion(self, story: Story, size: int, takers: list[Story]) -> None:
        """It is not supplied again: the order that was ahead would take that too."""
        story.diverted += size
        ahead = ", ".join(f"{each.name} at {format_price(self._filled[each])}" for each in takers[:3])
        story.cause = f"the other side of its fill went to an order ahead of it{ahead and ': '}{ahead}"
        for each in takers:
            each.cause = f"it was ahead of {story.name}, and took the other side of that order's fill"

    def _needs_a_width(self, story: Story) -> bool:
        instrument = parse_symbol(story.symbol)
        return instrument is not None and instrument.kind == OPTION and not self._is_quoted(story.symbol)

    def _supply(self, story: Story, fill: Logged) -> None:
        def is_short() -> bool:
            return story.ours.filled + story.diverted < story.logged.filled and story.ours.status == OPEN

        if fill.partner is not None:
            other = self._stories.find(fill.partner.session, fill.partner.get(11), fill.partner.side)
            story.met.extend([other] if other else [])
        if story.is_judged:
            return
        if is_short() and (fill.partner or story.kind == "auction" or self._house.is_waiting(story)):
            self._move_to(fill.time)
            self._await_auction(story)
        if is_short() and story.kind != "auction":
            orders, due = self._other_sides(story, fill)
            for size, price in orders:
                self._house.meet(story, self._seats[story.session].version, size, price)
            prices = {price for _, price in orders}
            level = {story, *(each for each, price in self._filled.items() if price in prices)}
            if len(level) > 1 and any(each.ours.filled != due.get(each) for each in level):
                self._excuse_queue(level)
            takers = [each for each in self._filled if each.side == story.side and each not in due]
            for each, size in due.items() if takers else ():
                if each.ours.filled < size and not self._house.is_waiting(story):
                    self._note_diversion(each, size - each.ours.filled, takers)
            for each in self._filled:
                story.met.extend([each] if each is not story else [])
        self._move_to(fill.time)
        if is_short():
            self._await_auction(story)
        self._house.withdraw(story)
        if story.ours.filled < story.logged.filled:
            self._differ(story, story.mismatch())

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

    def _excuse_queue(self, stories: Iterable[Story]) -> None:
        for story in stories:
            story.excuse = story.excuse or _QUEUE

    def _supply_lost_fills(self, story: Story, report: Logged) -> None:
        """CumQty(14) shows what traded in a gap, but not at what prices."""
        own = (report.size(32) or 0) if report.step == "fill" else 0
        lost = (report.size(14) or 0) - story.logged.filled - own
        if lost > 0 and story.kind == "order":
            self._summary.notes["fills were lost in gaps, and were made up from CumQty(14)"] += 1
            story.excuse = story.excuse or "some of its fills were lost in a gap"
            price = story.limit or report.price(31) or 0
            story.logged.fill(lost, price)
            if story.ours.status == OPEN:
                self._house.meet(story, self._seats[story.session].version, lost, price)
                self._house.withdraw(story)

    def _auction_of(self, story: Story) -> Auction | None:
        return next((each for each in self._stage.auctions() if each.symbol == story.symbol), None)

    def _await_auction(self, story: Story) -> None:
        if (auction := self._auction_of(story)) is not None:
            self._stage.await_end(auction)
            self._listen()

    # Comparing.

    def _compare_answers(
        self, request: Logged, answer: Logged, refused: Logged | None, stories: list[Story]
    ) -> None:
        is_new = request.type in NEW_ORDERS
        if is_new and _refuses(answer):
            for story in stories:
                story.logged.status, story.logged.text, story.last = "rejected", answer.get(58), answer
                self._summary.compared += 1
        if _refuses(answer) != (refused is not None):
            story = stories[0] if stories and request.type != "i" else Story(request.session, "", request)
            story.name = story.name or request.get(11) or request.get(117) or request.get(320)
            story.last = answer
            if refused is None:
                story.logged.text = answer.get(58)
                if answer.is_ours or answer.type != "8":
                    self._note_ruling(story, answer.get(58), is_first=False)
            else:
                story.ours.text = refused.get(58)
                if is_new and story.kind == "order" and not _turns_on_prices(refused.get(58)):
                    story.excuse = ""
            what = _REQUEST_NAMES.get(request.type, f"35={request.type}")
            words = ("accepted", "rejected") if is_new else (f"{what} accepted", f"{what} refused")
            self._differ(story, Mismatch("status", words[refused is None], words[refused is not None]))
            for other in stories if is_new else ():
                other.is_judged = True
        for story in stories if is_new and _refuses(answer) else ():
            self._conclude(story)

    def _compare(self, story: Story) -> None:
        if story.last is not None and not story.unanswered:
            self._differ(story, story.mismatch())
            story.cause = ""  # It has been told, or has made no difference.

    def _conclude(self, story: Story) -> None:
        if story.ours.status == OPEN and not story.is_judged:
            self._await_auction(story)
        self._compare(story)
        self._house.withdraw(story)
        if story.ours.status == OPEN and story.ours.order_id:  # Left here, it would disturb later orders.
            self._stage.force_cancel(story.ours.order_id)
            self._listen()
        self._stories.finish(story)

    def _differ(self, story: Story, mismatch: Mismatch | None) -> None:
        if mismatch is None or story.is_judged:
            return
        story.is_judged = True
        if not story.excuse and (other := next((each for each in story.met if each.excuse), None)):
            story.excuse = f"it traded with {other.name}, which is unchecked"
        place, ours, logged = story.last or story.terms, story.ours.text, story.logged.text
        entry: dict[str, str | int] = {
            "file": place.file,
            "line": place.line,
            "port": story.session[1],
            "order": story.name,
            "symbol": story.symbol,
            **mismatch._asdict(),
            "paragraph": paragraph_in(ours) or paragraph_in(logged),
            "text": "; ".join(filter(None, (*story.causes(), ours))),
            "logged_text": logged,
        }
        if story.excuse:
            self._summary.unchecked.add(**entry, because=story.excuse)
        else:
            self._summary.differences.add(**entry)


def _refuses(answer: Logged) -> bool:
    marks = {"b": answer.get(297) == "5", "r": answer.get(531) == "0", "d": answer.get(323) in ("5", "6")}
    return answer.type in ("9", "3", "j", "Y") or answer.step == "rejected" or marks.get(answer.type, False)


def _limit_after(story: Story, request: Logged) -> int | None:
    terms = request if request.type in CHANGES else story.terms
    return None if terms.get(40) == "1" else terms.price(44) if terms.get(44) else story.limit


def _is_about(reply: Logged, request: Logged) -> bool:
    return reply.type != "8" or (11, reply.get(11)) in request.pairs


def _was_posted(fill: Logged) -> bool:
    return fill.get(851) == "1" or fill.get(9730) == "A"


def _turns_on_prices(text: str) -> bool:
    return bool(_ON_PRICES.match(text)) and paragraph_in(text) != _PUT_CHECK
