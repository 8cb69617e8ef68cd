"""Where config/ is: inside this package when installed (see setup.py), at the top of a checkout."""

from pathlib import Path

_HERE = Path(__file__).parent
_SHIPPED = _HERE / "shipped" if (_HERE / "shipped").is_dir() else _HERE.parents[1] / "config"

DEFAULT_EXCHANGE = _SHIPPED / "default.toml"
PROFILES = _SHIPPED / "profiles"
