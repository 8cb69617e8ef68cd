"""From a TOML file to a checked `Configuration`."""

import re
import tomllib
from functools import partial
from pathlib import Path

from lasalle.gateway.settings.configuration import Configuration
from lasalle.gateway.settings.errors import Place, SettingsError
from lasalle.gateway.settings.files import UNREADABLE, read_text
from lasalle.gateway.settings.locations import DEFAULT_EXCHANGE
from lasalle.gateway.settings.problems import validate

# What people write by habit from other formats, recognised in the line that TOML refused.
_SLIPS = (
    ("[\u201c\u201d\u2018\u2019]", 'use straight quotes (")'),
    ("[\u00a0\u200b]", "the line holds a no-break or zero-width space; retype it"),
    (r"=\s*(True|False|TRUE|FALSE|yes|no|on|off)\b", "write true or false, in lower case"),
    (r'=\s*"[^"]*\\', "write a path with / or in 'single quotes'"),
    (r"=\s*[A-Za-z*]", 'put text in "quotes"'),
    (r"^\s*(;|//)", "a comment starts with #"),
    (r"^\s*\w+\s*:", "write key = value"),
    (r"^\s*\[(port|class|risk|efid_group)\]", "this table repeats, so it takes [[double brackets]]"),
)


def load(path: Path | None = None, *, strict: bool = False) -> Configuration:
    """Read a configuration file; with no path, the default exchange. `strict` is as `strict = true`."""
    path = path or DEFAULT_EXCHANGE
    return parse(read_text(path, strict=False), str(path), path.parent, strict=strict)


def parse(
    text: str, source: str = "configuration", folder: Path = Path(), *, strict: bool = False
) -> Configuration:
    """Read TOML text. `source` names it in errors, and its relative paths start at `folder`."""
    lines = text.split("\n")
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise SettingsError(_syntax_problem(str(error), lines, source)) from None
    if UNREADABLE in str(tables):  # in a comment it does no harm
        line = next((n for n, text in enumerate(lines, 1) if UNREADABLE in text.partition("#")[0]), 1)
        raise SettingsError(f"{source}:{line}: a value is not in UTF-8; save the file as UTF-8")
    if strict:
        tables = {key: value for key, value in tables.items() if key.lower() != "strict"} | {"strict": True}
    return validate(
        Configuration, tables, source, context={"folder": folder}, line_of=partial(_line_of, lines)
    )


def _syntax_problem(error: str, lines: list[str], source: str) -> str:
    # The line itself is not shown: it may hold a password.
    found = re.search(r"at line (\d+)", error)
    number = int(found[1]) if found else len(lines)
    advice = next((f"; {advice}" for slip, advice in _SLIPS if re.search(slip, lines[number - 1])), "")
    return f"{source}:{number}: not valid TOML: {error}{advice}"


def _line_of(lines: list[str], place: Place) -> int | None:
    """Where a key is written, as nearly as can be told: tomllib keeps no positions."""
    if not place:
        return None
    top = re.escape(str(place[0]))
    opens = re.compile(rf"\s*(\[+\s*{top}\s*\]|{top}\s*=)", re.IGNORECASE)
    starts = [index for index, line in enumerate(lines) if opens.match(line)]
    nth = place[1] if len(place) > 1 and isinstance(place[1], int) else 0
    if nth >= len(starts):
        return None
    found = starts[nth]
    other_table = re.compile(rf"\s*\[+\s*(?!{top}\.)[a-z]", re.IGNORECASE)
    end = next(
        (index for index in range(found + 1, len(lines)) if other_table.match(lines[index])), len(lines)
    )
    for key in (step for step in place[1:] if isinstance(step, str)):
        names = re.compile(rf"[^#]*\b{re.escape(key)}\s*[=.\]]", re.IGNORECASE)
        found = next((index for index in range(found, end) if names.match(lines[index])), found)
    return found + 1
