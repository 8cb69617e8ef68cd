"""What users write (the TOML configuration, its CSV files and the serve flags), checked once at start.

`loading` reads the files, the other modules are their tables, and `problems` words what is wrong with them.
It may use the engine's settings and terms, and nothing else in the gateway.
"""

from lasalle.gateway.settings.configuration import Configuration, ExchangeSettings
from lasalle.gateway.settings.errors import SettingsError
from lasalle.gateway.settings.loading import load, parse
from lasalle.gateway.settings.options import ServeOptions
from lasalle.gateway.settings.ports import PortSettings
from lasalle.gateway.settings.risk import RiskLimitSettings
from lasalle.gateway.settings.service import JournalSettings, LimitSettings, TlsSettings

__all__ = [
    "Configuration",
    "ExchangeSettings",
    "JournalSettings",
    "LimitSettings",
    "PortSettings",
    "RiskLimitSettings",
    "ServeOptions",
    "SettingsError",
    "TlsSettings",
    "load",
    "parse",
]
