"""Where the shipped files are, in a checkout and in an install alike."""

from pathlib import Path

import lasalle

_PACKAGE = Path(lasalle.__file__).parent

DEFAULT_EXCHANGE = _PACKAGE / "config" / "default.toml"
EXAMPLES = _PACKAGE / "examples"
PROFILES = _PACKAGE / "config" / "profiles"
STRICT_DEFAULTS = _PACKAGE / "config" / "strict.toml"
