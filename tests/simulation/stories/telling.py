"""Tells stories until one ends in a foul, and then finds the fewest of its steps that still do."""

from collections import Counter
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.referee import Foul
from tests.simulation.dice import Dice
from tests.simulation.stories import meetings, setting
from tests.simulation.stories.author import Author
from tests.simulation.stories.stage import Stage
from tests.simulation.stories.steps import Restart

STEPS_A_STORY = 24


class Fouled(AssertionError):
    def __init__(self, error, setting, story):
        super().__init__(str(error))
        self.kind = kind_of(error)
        self.setting = setting
        self.story = story


def kind_of(error):
    return error.kind if isinstance(error, Foul) else (type(error).__name__, str(error)[:30])


def tell(seed, commands, theme=None):
    """A seed draws one setting, and stories in it. Returns what met what, and the stage. Raises `Fouled`."""
    dice = Dice(seed)
    theme = theme or setting.THEMES[seed % len(setting.THEMES)]
    theme, _, aim = theme.partition(" with ")
    seen = Counter()
    with _staged(setting.draw(dice, theme), restarts=dice.chance(0.15)) as stage:
        while not seen or stage.commands < commands:
            stage.begin()
            author = Author(dice, stage, theme, aim)
            try:
                for step in author.opening_steps():
                    stage.play(step)
                for _ in range(STEPS_A_STORY):
                    stage.play(author.next_step())
            except Exception as error:
                raise Fouled(error, stage.setting, stage.story) from error
            seen.update(meetings.of(stage.referee.floor))
            seen["stories"] += 1
        seen["refereed"] = stage.commands
    return seen, stage


def retell(where, story, listener=None):
    """Plays it on a new exchange. Returns what went wrong, if anything did, and how many steps that took."""
    with _staged(where, restarts=any(isinstance(step, Restart) for step in story)) as stage:
        return _play(stage, story, listener)


def _play(stage, story, listener=None):
    stage.begin()
    for count, step in enumerate(story, 1):
        now = stage.now
        try:
            stage.play(step)
        except Exception as error:
            return error, count
        finally:
            if listener:
                listener(step, now, stage)
    return None, len(story)


def shrink(fouled):
    """The same kind of foul, with no step, term, setting or risk limit that it can do without."""
    where, story = fouled.setting, fouled.story

    def still_fouls(error, count):
        return count if error is not None and kind_of(error) == fouled.kind else 0

    for is_first in (True, False) if where.extras() else (False,):
        with _staged(where, restarts=any(isinstance(step, Restart) for step in story)) as stage:
            for place in [*reversed(range(len(story))), *range(len(story))]:
                for steps in _less(story, place):
                    if count := still_fouls(*_play(stage, steps)):
                        story = steps[:count]
                        break
        for leave_out in where.extras() if is_first else ():
            if still_fouls(*retell(simpler := where.without(leave_out), story)):
                where = simpler
    return where, story


def _less(story, place):
    for step in story[place : place + 1]:
        for instead in ([], *([simpler] for simpler in step.simpler())):
            yield story[:place] + instead + story[place + 1 :]


@contextmanager
def _staged(where, restarts):
    if not restarts:
        with Stage(where).running() as stage:
            yield stage
        return
    with TemporaryDirectory() as folder, Stage(where, Path(folder)).running() as stage:
        yield stage
