"""The one error that a user's file or flag raises."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_CHOICES = 30


class SettingsError(Exception):
    """Something a user wrote cannot be used. Each problem is one line: the place, the cause, the fix."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


Place = tuple[str | int, ...]


class Senseless(ValueError):
    """Raised by a check on a whole table, to say which of its keys is at fault."""

    def __init__(self, cause: str, *place: str | int) -> None:
        super().__init__(cause)
        self.place: Place = place


def suggestion(word: str, known: Iterable[str]) -> str:
    """What to write in place of `word`: the nearest of the known words, or else all of them."""
    by_lower = {choice.lower(): choice for choice in known}
    if nearest := get_close_matches(word.lower(), by_lower, n=1):
        return f'did you mean "{by_lower[nearest[0]]}"?'
    choices = list(by_lower.values())
    if len(choices) > _MOST_CHOICES:
        return f"some that exist are {', '.join(choices[:: len(choices) // 5])}"
    return f"choose from {', '.join(choices)}" if choices else "none is defined"
