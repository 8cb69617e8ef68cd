"""One run: open the files, merge their cues by time, and play them."""

import heapq
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from itertools import chain
from operator import itemgetter
from pathlib import Path

from lasalle.engine.settings import SECOND
from lasalle.gateway.playback import fix_log, lobster, quotes
from lasalle.gateway.playback.cells import Hints
from lasalle.gateway.playback.fix_player import FixPlayer
from lasalle.gateway.playback.lines import Lines
from lasalle.gateway.playback.script import Script
from lasalle.gateway.playback.stage import Cue, Stage
from lasalle.gateway.playback.summary import Summary
from lasalle.gateway.settings.errors import SettingsError

_CUES_A_REPORT = 500
_UNKNOWN = (
    "is not a FIX log (no 8=FIX), a LOBSTER message file (six numbers a row) "
    "or a CSV of quotes (no header with bid and ask)"
)


def play(
    paths: list[Path],
    open_stage: Callable[[int], Stage],
    summary: Summary,
    hints: Hints,
    speed: float | None = None,
    progress: Callable[[int, int], None] = lambda done, whole: None,
) -> None:
    """`open_stage` is given the files' first time. Raises `SettingsError` if the run cannot go on."""
    with ExitStack() as resources:
        files = [resources.enter_context(closing(Lines(path, summary.cannot_read))) for path in paths]
        logs = [lines for lines in files if fix_log.is_fix_log(lines)]
        markets = [_market_in(lines, hints, summary) for lines in files if lines not in logs]
        days = [each for each in markets if isinstance(each, lobster.LobsterFile)]
        for day in days:
            day.others = [each for each in days if each is not day]
        quoted = [each.symbols for each in markets if isinstance(each, quotes.QuoteFile)]
        script = Script([fix_log.messages(lines, summary) for lines in logs])
        fix = FixPlayer(script, summary, lambda symbol: any(symbol in symbols for symbols in quoted))

        # At one instant, the market moves before the client does.
        cues = heapq.merge(*(each.cues() for each in markets), fix.cues(), key=itemgetter(0))
        first = next(cues, None)
        if first is None:
            if not summary.unreadable:
                summary.notes["files held nothing to play"] += len(files)
            return
        if first[0] <= 0:
            raise SettingsError(
                f"{logs[0].name}: its first message has no SendingTime(52) to start the clock by"
            )
        stage = resources.enter_context(closing(open_stage(first[0])))
        for market in markets:
            market.stage = stage
        fix.begin(stage)
        size = sum(lines.size for lines in files)
        played: Iterator[Cue] = chain([first], cues)
        for count, (due, act, subject) in enumerate(_paced(played, first[0], speed) if speed else played):
            stage.move_to(due)
            act(subject)
            if speed or count % _CUES_A_REPORT == 0:
                progress(sum(lines.position for lines in files), size)
        fix.end()
        summary.trades, summary.volume = stage.totals()


def _market_in(lines: Lines, hints: Hints, summary: Summary) -> quotes.QuoteFile | lobster.LobsterFile:
    if header := quotes.find_header(lines):
        return quotes.QuoteFile(lines, header, hints, summary)
    if first_row := lobster.find_first_row(lines):
        return lobster.LobsterFile(lines, first_row, hints, summary)
    is_empty = not any(line.strip() for _, line in lines.head)
    raise SettingsError(f"{lines.name}: {'is empty' if is_empty else _UNKNOWN}")


def _paced(cues: Iterator[Cue], start: int, speed: float) -> Iterator[Cue]:
    began = time.monotonic()
    for cue in cues:
        while (wait := began + (cue[0] - start) / SECOND / speed - time.monotonic()) > 0:
            time.sleep(min(wait, 60))
        yield cue
