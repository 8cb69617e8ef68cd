"""From a TOML file to a checked `Configuration`."""

import tomllib
from pathlib import Path

from gateway.settings.configuration import Configuration


def load(path: Path | None = None) -> Configuration:
    """Read a configuration file; with no path, the default exchange."""
    return Configuration() if path is None else parse(path.read_text(), str(path), path.parent)


def parse(text: str, source: str = "configuration", folder: Path = Path()) -> Configuration:
    """Read TOML text. `source` names it in errors, and its relative paths start at `folder`."""
    return Configuration.model_validate(tomllib.loads(text), context={"folder": folder})
