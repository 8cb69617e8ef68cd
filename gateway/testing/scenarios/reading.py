"""From files to checked scenarios. Every problem is found before anything runs, and names its line."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, SecretStr

from lasalle.gateway.settings import Configuration, SettingsError, load, parse
from lasalle.gateway.settings.base import LOWER, Name, Table
from lasalle.gateway.settings.errors import suggestion
from lasalle.gateway.settings.files import read_text
from lasalle.gateway.settings.problems import MAX_PROBLEMS, validate
from lasalle.gateway.testing.link import VersionName
from lasalle.gateway.testing.scenarios import operating, trading
from lasalle.gateway.testing.scenarios.document import Document, documents
from lasalle.gateway.testing.scenarios.stage import Step

SUFFIXES = (".yaml", ".yml")
STEPS = trading.STEPS | operating.STEPS


class Logon(Table):
    sub_id: Name | None = None
    password: SecretStr | None = None
    fix: VersionName | None = None
    dialect: Annotated[Literal["cboe", "standard"], LOWER] = "cboe"
    target: Name | None = None


class Heading(Table):
    name: str | None = None
    config: str | None = None
    config_file: Path | None = None
    start: datetime | None = None
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    symbols: dict[str, str | dict[str, int]] = Field(default_factory=dict)
    clients: dict[Name, Logon] = Field(default_factory=dict)
    steps: Annotated[list[Any], Field(min_length=1)]


@dataclass(frozen=True)
class Scenario:
    path: Path
    line: int
    name: str
    heading: Heading
    configuration: Configuration | None
    steps: list[tuple[int, Step]]  # each with its line

    def __str__(self) -> str:
        return f"{self.path}:{self.line}: {self.name}"


def find(paths: Iterable[Path]) -> list[Path]:
    """The files named, and the scenario files anywhere under the folders named."""
    files: list[Path] = []
    for path in paths:
        if not path.is_dir():
            files.append(path)
            continue
        inside = list(_files_under(path))
        if not inside:
            raise SettingsError(f"{path}: holds no scenario; their names end in {' or '.join(SUFFIXES)}")
        files += sorted(inside)
    return list(dict.fromkeys(files))


def _files_under(folder: Path) -> Iterator[Path]:
    """None is passed over in silence: links are followed, and a broken one is a file that cannot be read."""

    def refuse(error: OSError) -> None:
        raise SettingsError(f"{error.filename}: cannot be read: {error.strerror}")

    seen: set[str] = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if os.path.realpath(parent) in seen:
            folders.clear()
            continue
        seen.add(os.path.realpath(parent))
        folders.sort()
        # Editors, and macOS in archives, leave hidden copies beside the real files.
        yield from (Path(parent, n) for n in names if n.lower().endswith(SUFFIXES) and not n.startswith("."))


Verbs = Mapping[str, type[Step]]


def read(path: Path, verbs: Verbs = STEPS, form: type[Heading] = Heading) -> list[Scenario]:
    """A file's scenarios, or a SettingsError. A certification's files have more `verbs` and keys."""
    found = documents(read_text(path, strict=False), str(path))
    if not found:
        raise SettingsError(f"{path}: is empty; a scenario needs steps")
    return [_scenario(document, path, verbs, form) for document in found]


def _scenario(document: Document, path: Path, verbs: Verbs, form: type[Heading]) -> Scenario:
    line = document.line(())
    if not isinstance(document.value, dict):
        raise SettingsError(f"{path}:{line}: a scenario is a table, with its list under the key steps")
    # As in a Compose file, a key that begins with x- only holds anchors.
    keys = {key: value for key, value in document.value.items() if not key.lower().startswith("x-")}
    heading = validate(form, keys, str(path), line_of=document.line)
    steps: list[tuple[int, Step]] = []
    problems: list[str] = []
    for index, table in enumerate(heading.steps):
        try:
            steps.append((document.line(("steps", index)), _step(table, document, index, path, verbs)))
        except SettingsError as error:
            problems += error.problems
    if problems := problems or [*_loose_ends(steps, path, line), *_misspellings(steps, heading, path)]:
        raise SettingsError(*problems[:MAX_PROBLEMS])
    return Scenario(
        path,
        line,
        (heading.name or "").strip() or path.stem,
        heading,
        _configuration(heading, document, path),
        steps,
    )


def _step(table: object, document: Document, index: int, path: Path, verbs: Verbs) -> Step:
    where = f"{path}:{document.line(('steps', index))}"
    if not isinstance(table, dict) or not table:
        raise SettingsError(f'{where}: a step is a verb, a colon and its value, such as "advance: 1 s"')
    keys = [key.lower() for key in table]
    verb = next((key for key in keys if key in verbs), None)
    if verb is None:
        raise SettingsError(f'{where}: "{keys[0]}" is not a step; {suggestion(keys[0], verbs)}')
    return validate(verbs[verb], table, str(path), line_of=lambda at: document.line(("steps", index, *at)))


def _loose_ends(steps: list[tuple[int, Step]], path: Path, first_line: int) -> Iterator[str]:
    named: list[str] = []
    for line, step in steps:
        if (name := step.refers_to()) is not None and name not in named:
            yield f'{path}:{line}: no earlier step has "as: {name}"; {suggestion(name, named)}'
        named += filter(None, step.names())
    if not any(step.checks() for _, step in steps):
        yield f"{path}:{first_line}: the scenario checks nothing; add an expect or a book step"


def _misspellings(steps: list[tuple[int, Step]], heading: Heading, path: Path) -> Iterator[str]:
    """Any symbol lists and any client logs on, so a slip of the keyboard could make a check pass."""
    busy = [step for _, step in steps if not step.expects_nothing()]
    clients = [*heading.clients, *(name for step in busy for name in step.clients())]
    legs = [leg for legs in heading.symbols.values() if not isinstance(legs, str) for leg in legs]
    declared = [
        *heading.symbols,
        *legs,
        *(name for name in heading.symbols.values() if isinstance(name, str)),
    ]
    symbols = [*declared, *filter(None, (step.symbol() for step in busy))]
    for line, step in steps:
        where = f"{path}:{line}"
        symbol = step.symbol()
        if symbol is not None and symbol not in declared:
            if near := get_close_matches(symbol, heading.symbols, n=1, cutoff=0.85):
                yield f'{where}: {symbol} is not listed under symbols; did you mean "{near[0]}"?'
            elif symbol not in symbols:
                yield f"{where}: {symbol} is in no other step or list; {suggestion(symbol, symbols)}"
        if isinstance(step, operating.Fault) and step.fault not in clients:
            for near_name in get_close_matches(step.fault, clients, n=1, cutoff=0.7):
                yield f'{where}: {step.fault} is in no other step or list; did you mean "{near_name}"?'
        for name in step.clients():
            if name not in clients:
                yield f"{where}: {name} is in no other step or list; {suggestion(name, clients)}"


def _configuration(heading: Heading, document: Document, path: Path) -> Configuration | None:
    line = document.line(("config",))
    if heading.config is None:
        return load(path.parent / heading.config_file) if heading.config_file else None
    if heading.config_file is not None:
        raise SettingsError(f"{path}:{line}: give config or config_file, not both")
    # The blank lines make TOML count its lines as the scenario file does.
    return parse("\n" * line + heading.config, str(path), path.parent)
