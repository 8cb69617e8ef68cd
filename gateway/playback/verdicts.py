"""Compares each order with the log.

Only its first difference is reported, since the rest follow from it. One that the files cannot settle,
because it turns on a market or a message that they do not show, is listed apart as unchecked.
"""

import re
from collections.abc import Callable

from lasalle.gateway.playback.fix_log import Logged
from lasalle.gateway.playback.script import NEW_ORDERS, Script, Session
from lasalle.gateway.playback.stories import Mismatch, Stories, Story, paragraph_in
from lasalle.gateway.playback.summary import Summary

_REQUEST_NAMES = {"F": "cancel", "G": "replace", "AC": "replace"}
_PUT_CHECK = "21.17(c)"
_FIRST_DRILL_THROUGH = ("21.17(d)(2)", "21.17(d)(3)")
# How our Text(58) tells of what the operator, the phase or another port did; and of a ruling on prices.
_OUTSIDE = re.compile(r"[HVX]: |A: (cancelled|rejected by an injected)|U: .*\[5\.34\(c\)\(6\)")
_ON_PRICES = re.compile(r"[LTW]: |[A-Z]: .*\[(21\.17|5\.3[12578]|5\.33\([fh]\)|11\.)")
_UNSEEN_MARKET = "the venue acted on a market that the files do not show"


class Verdicts:
    def __init__(
        self, script: Script, stories: Stories, summary: Summary, is_quoted: Callable[[str], bool]
    ) -> None:
        self._script, self._stories, self._summary = script, stories, summary
        self.is_quoted = is_quoted
        self.broken: set[Session] = set()  # those that have logged out or on since their last request

    def compare_answers(
        self, request: Logged, answer: Logged, refused: Logged | None, stories: list[Story]
    ) -> None:
        is_new = request.type in NEW_ORDERS
        if is_new and answer.refuses:
            for story in stories:
                story.logged.status, story.logged.text, story.last = "rejected", answer.get(58), answer
                self._summary.compared += 1
        if answer.refuses != (refused is not None):
            story = stories[0] if stories and request.type != "i" else Story(request.session, "", request)
            story.name = story.name or request.get(11) or request.get(117) or request.get(320)
            story.last = answer
            if refused is None:
                story.logged.text = answer.get(58)
                if answer.is_ours or answer.type != "8":
                    self.note_ruling(story, answer.get(58), is_first=False)
            else:
                story.ours.text = refused.get(58)
                if is_new and story.kind == "order" and not _turns_on_prices(refused.get(58)):
                    story.excuse = ""
            what = _REQUEST_NAMES.get(request.type, f"35={request.type}")
            words = ("accepted", "rejected") if is_new else (f"{what} accepted", f"{what} refused")
            self.differ(story, Mismatch("status", words[refused is None], words[refused is not None]))
            for other in stories if is_new else ():
                other.is_judged = True

    def compare(self, story: Story) -> None:
        if story.last is not None and not story.unanswered:
            self.differ(story, story.mismatch())
            story.cause = ""  # It has been told, or has made no difference.

    def differ(self, story: Story, mismatch: Mismatch | None) -> None:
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

    def note_excuse(self, story: Story, report: Logged) -> None:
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
        elif step == "cancelled" and report.request is None and session in self.broken:
            excuse = "the venue cancelled it when its session ended"
        elif report.is_ours and (step == "cancelled" or (step == "fill" and report.get(58))):
            self.note_ruling(story, report.get(58))
        elif step == "fill" and report.is_ours and _was_posted(report) and not self.is_quoted(story.symbol):
            price = report.price(31) or 0
            is_inside = story.limit is None or story.side * price < story.side * story.limit
            excuse = _UNSEEN_MARKET if is_inside and price not in story.ours.prices else ""
        story.excuse = story.excuse or excuse
        story.unanswered = ""

    def note_ruling(self, story: Story, text: str, is_first: bool = True) -> None:
        """Our own logs say why. A drill-through is first measured from a price that the fills do show."""
        is_shown = is_first and story.was_supplied and paragraph_in(text) in _FIRST_DRILL_THROUGH
        if _OUTSIDE.match(text):
            story.excuse = story.excuse or "the venue's operator, its phase or another port caused it"
        elif _turns_on_prices(text) and not (is_shown or self.is_quoted(story.symbol)):
            story.excuse = story.excuse or _UNSEEN_MARKET


def _was_posted(fill: Logged) -> bool:
    return fill.get(851) == "1" or fill.get(9730) == "A"


def _turns_on_prices(text: str) -> bool:
    return bool(_ON_PRICES.match(text)) and paragraph_in(text) != _PUT_CHECK
