"""Why a thing happened: Cboe's reason letter, the paragraph, and the numbers behind it.

A `Reason` is declared once, beside the code that applies it. Giving it its numbers makes a `Why`,
which is put into words only when someone reads it.
"""

import re
from typing import Final

from lasalle.engine.terms.prices import format_price

# `{name}` prints a value as it is, `{$name}` as a price.
_SLOT: Final = re.compile(r"\{(\$?)(\w+)\}")


class Reason:
    def __init__(self, letter: str, template: str, paragraph: str = "") -> None:
        self.letter = letter
        self.paragraph = paragraph
        self.setting = ""  # the one that turns it on, if it is a strict refusal
        parts: list[str] = _SLOT.split(template)
        self.words = parts[0::3]
        self.is_price = [mark == "$" for mark in parts[1::3]]
        self.names = parts[2::3]

    def of(self, *values: int | str) -> "Why":
        return Why(self, values)


def strict_reason(setting: str, letter: str, template: str, paragraph: str = "") -> Reason:
    """A refusal that Cboe makes, and Lasalle only under `setting`. Apply it through `Leniency.refusal`."""
    reason = Reason(letter, f"{template} (strict: {setting})", paragraph)
    reason.setting = setting
    return reason


class SharedReason:
    """One reason that the options and the equities rulebooks each have a paragraph for."""

    def __init__(self, letter: str, template: str, options: str, equities: str) -> None:
        self._options = Reason(letter, template, options)
        self._equities = Reason(letter, template, equities)

    def under(self, is_option: bool) -> Reason:
        return self._options if is_option else self._equities


class Why:
    def __init__(self, reason: Reason, values: tuple[int | str, ...]) -> None:
        self.reason = reason
        self.values = values
        self._text = ""

    def numbers(self) -> dict[str, str]:
        return {name: self._value(slot) for slot, name in enumerate(self.reason.names)}

    def text(self) -> str:
        """As Text(58) carries it: `Z: put bid 50.00 is not below strike 50.00 [21.17(c)]`."""
        if not self._text:
            reason = self.reason
            parts = [reason.letter, ": ", reason.words[0]]
            for slot in range(len(reason.names)):
                parts.append(self._value(slot))
                parts.append(reason.words[slot + 1])
            if reason.paragraph:
                parts.append(f" [{reason.paragraph}]")
            self._text = "".join(parts)
        return self._text

    def _value(self, slot: int) -> str:
        value = self.values[slot]
        return format_price(value) if self.reason.is_price[slot] and isinstance(value, int) else str(value)

    def __repr__(self) -> str:
        return f"Why({self.text()!r})"
