"""Fields as a test writes them (by tag or by name, groups as lists) and as the wire carries them."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from lasalle.gateway.dialect import definition
from lasalle.gateway.fix.dictionary import Field
from lasalle.gateway.fix.standard import FIX50SP2, VERSIONS
from lasalle.gateway.settings.errors import suggestion

Tag = int | str
Tags = Mapping[Any, object]  # by Tag; Mapping's keys are invariant, and dict[int, str] must fit
Pairs = list[tuple[int, str]]

dictionary = cache(definition.dictionary)


@cache
def known_fields() -> dict[int, Field]:
    return dictionary(FIX50SP2).fields


@cache
def header_tags() -> frozenset[int]:
    return frozenset(member.tag for version in VERSIONS for member in dictionary(version).header)


@cache
def _tags_by_name() -> dict[str, int]:
    return {field.name: tag for tag, field in known_fields().items()}


def number(tag: Tag) -> int:
    """58 for 58, "58" or "Text"."""
    if isinstance(tag, int) or tag.isdecimal():
        return int(tag)
    if tag not in _tags_by_name():
        raise ValueError(f'no FIX field is named "{tag}"; {_advice(tag)}')
    return _tags_by_name()[tag]


def _advice(name: str) -> str:
    nearest = suggestion(name, _tags_by_name())
    return nearest if nearest.endswith("?") else "give its tag number"


def label(tag: int) -> str:
    field = known_fields().get(tag)
    return str(tag) if field is None else f"{field.name}({tag})"


def text_of(value: object) -> str:
    if isinstance(value, bool):
        return "Y" if value else "N"
    if isinstance(value, datetime):
        utc = value.astimezone(UTC) if value.tzinfo else value
        return utc.strftime("%Y%m%d-%H:%M:%S.%f").removesuffix("000")
    if isinstance(value, float | Decimal):
        return f"{Decimal(str(value)):f}"
    return str(value)


def by_number(tags: Tags) -> dict[int, object]:
    return {number(tag): value for tag, value in tags.items()}


def flatten(fields: Iterable[tuple[Tag, object]]) -> Iterator[tuple[int, str]]:
    """None leaves a field out. A list of mappings is a repeating group, counted by its tag."""
    for tag, value in fields:
        if isinstance(value, list):
            yield number(tag), str(len(value))
            for entry in value:
                yield from flatten(entry.items())
        elif value is not None:
            yield number(tag), text_of(value)


def encode(pairs: Pairs) -> bytes:
    """Exactly as given, unlike the exchange's own writer: a test may want an empty value."""
    return "".join([f"{tag}={value}\x01" for tag, value in pairs]).encode("latin-1")
