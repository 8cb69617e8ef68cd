"""Plays a script: sends each request, and follows each of the venue's messages.

An order is compared at each answer, before each request for it, and when it ends.
"""

from collections import Counter
from collections.abc import Callable, Iterator

from lasalle.engine.settings import MICROSECOND
from lasalle.gateway.playback.fix_log import Logged
from lasalle.gateway.playback.requests import PEGGED, body_of_request, stories_in
from lasalle.gateway.playback.script import CHANGES, NEW_ORDERS, Script, Session
from lasalle.gateway.playback.sessions import Sessions
from lasalle.gateway.playback.stage import Cue, Refused, Stage
from lasalle.gateway.playback.stories import OPEN, Mismatch, Stories, Story
from lasalle.gateway.playback.summary import Summary
from lasalle.gateway.playback.supplier import Supplier, excuse_queue
from lasalle.gateway.playback.verdicts import Verdicts

_IN_THE_WAY = "it could not be moved out of the way of the fill that followed its replace"
_STRANGER = "it was entered before the log begins, or in a gap"


class FixPlayer:
    def __init__(self, script: Script, summary: Summary, is_quoted: Callable[[str], bool]) -> None:
        self._script, self._summary = script, summary
        self._stories = Stories()
        self._verdicts = Verdicts(script, self._stories, summary, is_quoted)
        self._quotes: dict[tuple[Session, str, int], Story] = {}
        self._gaps: Counter[Session] = Counter()
        self._time = 0

    def begin(self, stage: Stage) -> None:
        self._stage = stage
        self._sessions = Sessions(self._script, self._stories, stage)
        self._house = self._sessions.house
        self._supplier = Supplier(self._script, self._stories, self._sessions, self._verdicts, self._summary)

    def cues(self) -> Iterator[Cue]:
        for message in self._script:
            if self._script.is_request(message):
                yield message.time, self._request, message
            else:  # A moment early, so that the other side can be there before a timer fires.
                yield message.time - MICROSECOND, self._answer, message

    def end(self) -> None:
        self._sessions.move_to(self._time)
        for story in self._stories.unfinished():
            if story.terms.get(59) in ("3", "4") or story.terms.get(40) == "1":
                story.excuse = story.excuse or "the log does not show how it ended"
            self._verdicts.compare(story)
            self._house.withdraw(story)

    # Requests.

    def _request(self, request: Logged) -> None:
        self._sessions.listen()
        session, answer = request.session, request.answer
        self._verdicts.broken.discard(session)
        is_change = request.type in CHANGES and not request.get(7700)
        changed = self._changed_by(request) if is_change else None
        entered = list(stories_in(request))
        pairs = self._sessions.with_our_ids(request, changed)
        displaced = [self._enrol(story) for story in entered]
        stories = [changed] if changed else entered
        is_aside: bool | None = None
        if answer is not None and not answer.refuses:
            for story in stories:
                if fills := list(self._supplier.fills_on_arrival(story, request)):
                    is_aside = self._supplier.step_aside(story, request, fills)
                    self._supplier.supply_on_arrival(story, request, fills if is_aside is not False else [])

        seat = self._sessions.seat(request)
        self._sessions.filled = {}
        try:
            self._stage.send(seat, request.type, body_of_request(pairs))
        except Refused as refusal:
            self._summary.cannot_read(request.file, request.line, str(refusal))
            return
        self._summary.sent += 1
        replies = self._sessions.listen(request)
        refused = next((reply for reply in replies if reply.refuses and _is_about(reply, request)), None)
        if refused is not None:
            self._summary.refusals.add(file=request.file, line=request.line, text=refused.get(58))
        for story, before in zip(entered, displaced, strict=True):
            if refused is not None and story.kind != "quote":
                story.ours.status, story.ours.text = "rejected", refused.get(58)
                if before is not None and not before.is_finished:  # It was a duplicate.
                    self._stories.name(before, story.name)
        if changed is not None and refused is not None and is_aside and changed.limit is not None:
            self._house.withdraw(changed)
            self._supplier.move(changed, request, changed.limit)
        if changed is not None and refused is None and request.type != "F":
            changed.excuse = changed.excuse or (_IN_THE_WAY if is_aside is False else "")
            changed.limit = None if request.get(40) == "1" else request.price(44) or changed.limit
        if answer is not None:
            self._verdicts.compare_answers(request, answer, refused, stories)
            for story in stories if request.type in NEW_ORDERS and answer.refuses else ():
                self._conclude(story)
            if request.type == "c" and replies and answer.get(55):
                self._sessions.note_strategy(answer.get(55), replies[0].get(55))
        for story in stories:
            story.unanswered = "" if answer else request.get(11) or request.get(117)
            if story.unanswered and story.ours.status != OPEN and story.last is None:
                self._stories.finish(story)
            if (
                self._house.is_waiting(story) and len(self._sessions.filled) > 1
            ):  # It met another of the log's first.
                excuse_queue({each for each in self._sessions.filled if each.symbol == story.symbol})
            if not (self._house.is_waiting(story) and self._sessions.auction_of(story)):
                self._house.withdraw(story)

    def _changed_by(self, request: Logged) -> Story:
        session = request.session
        story = self._stories.find(session, request.get(41) or f"\x01{request.get(37)}")
        story = story or self._stranger(request, request.get(41) or request.get(37))
        if not story.is_finished:
            self._verdicts.compare(story)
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
        if story.excuse is PEGGED and self._verdicts.is_quoted(story.symbol):
            story.excuse = ""
        story.gaps = self._gaps[story.session]
        if story.kind == "quote":
            place = (story.session, story.symbol, story.side)
            if (former := self._quotes.get(place)) is not None and not former.is_finished:
                story.displaced = former.limit if former.ours.status == OPEN else None
                self._verdicts.compare(former)
                self._stories.finish(former)
            self._quotes[place] = story
        before = self._stories.find(story.session, story.name)
        self._stories.name(story, story.name)
        return before

    # The venue's messages.

    def _answer(self, report: Logged) -> None:
        self._sessions.listen()
        self._sessions.filled = {}
        self._time = max(self._time, report.time)
        session, request, step = report.session, report.request, report.step
        if report.type in ("A", "5"):
            self._verdicts.broken.add(session)
        self._gaps[session] += report.after_gap
        if not step or (request is not None and report.refuses) or report.get(7696):
            return
        story = self._story_of(report)
        if story.last is None and story.kind != "stranger":
            self._summary.compared += 1
        after_gap, story.gaps = story.gaps != self._gaps[session], self._gaps[session]
        before, story.last = story.last, report
        self._verdicts.note_excuse(story, report)
        if step not in ("leg", "amended") and (misnaming := story.misnaming(report)):
            if not (story.gaps or story.is_finished):  # Otherwise it may be of a namesake that the log lacks.
                story.excuse = ""
                story.met.clear()
            self._verdicts.differ(story, misnaming)
        if step == "amended":
            story.excuse = "its fill was busted or corrected, which is not played"
            self._verdicts.differ(story, Mismatch("size", "a fill amended", str(story.ours)))
        if step in ("leg", "amended"):
            return
        if report.get(442) == "3" and story.kind != "stranger" and report.get(55) != story.terms.get(55):
            self._sessions.note_strategy(report.get(55), story.symbol)
        if step == "restated" and before is not None and before.time < report.time:
            self._verdicts.differ(story, story.restatement_mismatch() if story.logged.restated else None)
        if after_gap:
            self._supplier.supply_lost_fills(story, report)
        story.logged.follow(report)
        if step == "fill":
            self._supplier.supply(story, report)
        elif step != "restated":
            self._sessions.move_to(report.time)
        if step == "restated" and report.is_ours:
            self._verdicts.note_ruling(
                story, report.get(58), is_first=before is None or before.step != "restated"
            )
        elif step != "restated":
            self._verdicts.differ(story, story.contradiction(report))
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

    def _conclude(self, story: Story) -> None:
        if story.ours.status == OPEN and not story.is_judged:
            self._sessions.await_auction(story)
        self._verdicts.compare(story)
        self._house.withdraw(story)
        if story.ours.status == OPEN and story.ours.order_id:  # Left here, it would disturb later orders.
            self._stage.force_cancel(story.ours.order_id)
            self._sessions.listen()
        self._stories.finish(story)


def _is_about(reply: Logged, request: Logged) -> bool:
    return reply.type != "8" or (11, reply.get(11)) in request.pairs
