"""Turns pydantic's errors into lines a person can act on: the file, the key, the cause, what to write."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from lasalle.gateway.settings.errors import Place, Senseless, SettingsError, suggestion

Model = TypeVar("Model", bound=BaseModel)

MAX_PROBLEMS = 20

_SECRETS = {"password", "http_token"}
_WHOLE_NUMBER = "expected a whole number"
_CAUSES = {
    "missing": "this key is required",
    "bool_parsing": "expected true or false",
    "bool_type": "expected true or false",
    "int_from_float": _WHOLE_NUMBER,
    "int_parsing": _WHOLE_NUMBER,
    "int_type": _WHOLE_NUMBER,
    "string_type": "expected text in quotes",
    "model_type": "expected a table of keys and values",
    "dict_type": "expected a table of keys and values",
    "tuple_type": "expected a list: [...] for values, or [[double brackets]] above each table",
    "datetime_from_date_parsing": "expected an ISO time such as 2030-01-02T09:30:00-05:00",
    "too_short": "needs at least {min_length} entries",
    "greater_than": "must be above {gt}",
    "greater_than_equal": "must be at least {ge}",
    "less_than": "must be below {lt}",
    "less_than_equal": "must be at most {le}",
}


def validate(
    model: type[Model],
    data: object,
    source: str,
    *,
    context: Mapping[str, object] | None = None,
    line_of: Callable[[Place], int | None] = lambda _: None,
) -> Model:
    """`data` as a `model`, or a SettingsError with a line for each problem, beginning with `source`."""
    try:
        return model.model_validate(data, context=context)
    except ValidationError as error:
        lines = []
        for place, cause in problems(model, error):
            line = line_of(place)
            parts = (f"{source}:{line}" if line else source, _key(place), cause)
            lines.append(": ".join(part for part in parts if part))
        if len(lines) > MAX_PROBLEMS:
            lines[MAX_PROBLEMS:] = [f"{source}: and {len(lines) - MAX_PROBLEMS} more"]
        raise SettingsError(*lines) from None


def problems(model: type[BaseModel], error: ValidationError) -> Iterator[tuple[Place, str]]:
    """The place and the cause of each of `error`'s problems."""
    details = error.errors()
    for detail in details:
        place = detail["loc"]
        if detail["type"] == "too_short" and any(d["loc"][:-1] == place for d in details):
            continue  # short only because its entries were refused
        raised = detail.get("ctx", {}).get("error")
        yield (*place, *(raised.place if isinstance(raised, Senseless) else ())), _cause(model, detail)


def _cause(model: type[BaseModel], detail: ErrorDetails) -> str:
    kind, place, given, facts = detail["type"], detail["loc"], detail["input"], detail.get("ctx", {})
    if kind == "value_error":
        return str(facts["error"])
    if kind == "extra_forbidden":
        return f"unknown key; {suggestion(str(place[-1]), _keys(model, place[:-1]))}"
    if kind == "literal_error":
        choices = re.findall("'([^']*)'", facts["expected"])
        return f"{_shown(given)} is not a choice; {suggestion(str(given), choices)}"
    cause = (
        _CAUSES[kind].format(**facts) if kind in _CAUSES else detail["msg"][:1].lower() + detail["msg"][1:]
    )
    if isinstance(given, dict | list | tuple) or _SECRETS.intersection(place):
        return cause
    return f"{cause}, not {_shown(given)}"


def _shown(value: object) -> str:
    text = json.dumps(value, default=str, ensure_ascii=False)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _key(place: Place) -> str:
    """`port[2].role` is the key `role` of the second `[[port]]`."""
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in place if step != "[key]")
    return "".join(steps).removeprefix(".")


def _keys(model: type[BaseModel], place: Place) -> list[str]:
    """The keys that the table at `place` takes."""
    fields = {
        field.validation_alias if isinstance(field.validation_alias, str) else name: field.annotation
        for name, field in model.model_fields.items()
    }
    inner = next((index for index, step in enumerate(place) if step in fields), None)
    if inner is None:
        return list(fields)
    return [key for table in _tables(fields[str(place[inner])]) for key in _keys(table, place[inner + 1 :])]


def _tables(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    else:
        for argument in get_args(annotation):
            yield from _tables(argument)
