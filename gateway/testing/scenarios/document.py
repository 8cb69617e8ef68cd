"""YAML as plain text, lists and tables, each remembering its line.

YAML's own typing is left out: it would read the price 1.10 as 1.1, and the symbol NO as false. A null is
the same as an empty value.
"""

import re
from typing import Any

import yaml

from lasalle.gateway.settings.errors import Place, SettingsError
from lasalle.gateway.settings.files import UNREADABLE

MAX_VALUES = 200_000  # with aliases spelled out

_OWN_TAGS = "tag:yaml.org,2002:"
_NULLS = ("~", "null")  # but NULL may be a symbol

# What people write by habit, recognised in the line that YAML refused.
_SLIPS = (
    (r"^\s*\t", "indent with spaces, not tabs"),
    (r"^\s*```", "remove the ``` lines that came with the example"),
    ("\u200b", "the line holds a zero-width space; retype it"),
    (r"\w: .*: ", 'put quotes around a value that holds ": "'),
)


class Document:
    def __init__(self, node: yaml.Node, source: str) -> None:
        self._source = source
        self._lines: dict[Place, int] = {}
        self._keys = 0
        self.value = self._read(node, (), node.start_mark.line + 1)

    def line(self, place: Place) -> int:
        """Of the value at `place`, or else of the nearest thing around it."""
        place = tuple(step.lower() if isinstance(step, str) else step for step in place)
        while place not in self._lines:
            place = place[:-1]
        return self._lines[place]

    def _read(self, node: yaml.Node, place: Place, line: int) -> Any:
        self._lines[place] = line
        if len(self._lines) > MAX_VALUES:
            raise self._too_many(line)
        if not node.tag.startswith(_OWN_TAGS):
            raise self._error(line, f"the tag {node.tag} means nothing here; remove it, or quote the value")
        if isinstance(node, yaml.SequenceNode):
            items = enumerate(node.value)
            return [self._read(item, (*place, index), item.start_mark.line + 1) for index, item in items]
        if isinstance(node, yaml.ScalarNode):
            if UNREADABLE in node.value:
                raise self._error(line, "a value is not in UTF-8; save the file as UTF-8")
            return "" if node.value in _NULLS and not node.style else node.value
        return {
            name: self._read(value, (*place, name.lower()), at)
            for name, (at, value) in self._entries(node).items()
        }

    def _entries(self, table: yaml.Node) -> dict[str, tuple[int, yaml.Node]]:
        """Its own, and then those that `<<` merges in and that it lacks. Each has its line."""
        entries: dict[str, tuple[int, yaml.Node]] = {}
        for key, value in table.value:
            line = key.start_mark.line + 1
            self._keys += 1
            if self._keys > MAX_VALUES:  # Merges can multiply keys without adding a value.
                raise self._too_many(line)
            if not isinstance(key, yaml.ScalarNode):
                raise self._error(line, "a key is one word, not a list or a table")
            if key.value in entries:
                advice = (
                    "merge several with <<: [*a, *b]" if key.value == "<<" else 'does a step lack its "- "?'
                )
                raise self._error(line, f'"{key.value}" is given twice; {advice}')
            entries[key.value] = (line, value)
        if "<<" in entries:
            line, merged = entries.pop("<<")
            for source in merged.value if isinstance(merged, yaml.SequenceNode) else [merged]:
                if not isinstance(source, yaml.MappingNode):
                    raise self._error(line, "<< takes a table, such as *name, or a list of them")
                taken = {name.lower() for name in entries}
                entries |= {k: entry for k, entry in self._entries(source).items() if k.lower() not in taken}
        return entries

    def _too_many(self, line: int) -> SettingsError:
        return self._error(line, f"a scenario holds at most {MAX_VALUES:,} values")

    def _error(self, line: int, cause: str) -> SettingsError:
        return SettingsError(f"{self._source}:{line}: {cause}")


def documents(text: str, source: str) -> list[Document]:
    """Those between `---` lines that are not empty."""
    text = text.replace("\N{NO-BREAK SPACE}", " ")  # as in text copied from a web page
    try:
        return [Document(node, source) for node in yaml.compose_all(text, yaml.BaseLoader) if node.value]
    except yaml.MarkedYAMLError as error:
        number = error.problem_mark.line + 1 if error.problem_mark else 1
        line = "".join(text.split("\n")[number - 1 : number])
        advice = next((f"; {advice}" for slip, advice in _SLIPS if re.search(slip, line)), "")
        raise SettingsError(f"{source}:{number}: not valid YAML: {error.problem}{advice}") from None
    except yaml.reader.ReaderError as error:
        number = text.count("\n", 0, error.position) + 1
        raise SettingsError(f"{source}:{number}: holds a control character; remove it") from None
    except RecursionError:
        raise SettingsError(f"{source}: is nested too deeply, or an alias refers to itself") from None
