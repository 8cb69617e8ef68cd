"""`strict = true`: the defaults in config/strict.toml, laid under the keys that each table gives itself.

Nothing else reads `strict` to decide what to do. The gateway and the engine see only the resulting settings.
"""

import tomllib
from collections.abc import Callable
from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from lasalle.gateway.settings.base import TEMPLATE, fold_keys
from lasalle.gateway.settings.classes import DEFAULT_PROFILE
from lasalle.gateway.settings.locations import STRICT_DEFAULTS

Keys = dict[str, Any]


@cache
def _defaults() -> Keys:
    return tomllib.loads(STRICT_DEFAULTS.read_text("utf-8"))


def strict_rate_cap(role: str) -> int | None:
    """For a port with no cap, which counts what this one would have refused."""
    cap: int | None = _port_defaults({"role": role}).get("max_messages_per_second")
    return cap


def is_on(value: object) -> bool:
    """A value that is no boolean is off here, and reported when the whole file is checked."""
    try:
        return TypeAdapter(bool).validate_python(value)
    except ValidationError:
        return False


def strict_ports(ports: object) -> object:
    """With a template among them, since unlisted clients are held to the same defaults."""
    ports = _each_over(ports, _port_defaults)
    if isinstance(ports, list) and not any(_choice(port, "comp_id") == TEMPLATE for port in ports):
        ports.append({"comp_id": TEMPLATE} | _port_defaults({}))
    return ports


def strict_classes(classes: object) -> object:
    return _each_over(classes, _class_defaults)


def _port_defaults(port: Keys) -> Keys:
    defaults: Keys = _defaults()["port"] | _defaults().get(f"{_choice(port, 'role') or 'order'}_port", {})
    return defaults | (_defaults()["cboe_port"] if _choice(port, "dialect") == "cboe" else {})


def _class_defaults(table: Keys) -> Keys:
    return dict(_defaults().get("class", {}).get(_choice(table, "profile") or DEFAULT_PROFILE, {}))


def _each_over(tables: object, defaults: Callable[[Keys], Keys]) -> object:
    if not isinstance(tables, list | tuple):
        return tables
    return [defaults(table) | fold_keys(table) if isinstance(table, dict) else table for table in tables]


def _choice(table: object, key: str) -> str:
    return str(fold_keys(table).get(key, "")).strip().lower() if isinstance(table, dict) else ""
