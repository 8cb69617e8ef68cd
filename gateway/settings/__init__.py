"""What users write (the TOML configuration, its CSV files and the serve flags), checked once at start."""

from gateway.settings.configuration import Configuration, ExchangeSettings
from gateway.settings.errors import SettingsError
from gateway.settings.loading import load, parse
from gateway.settings.options import ServeOptions
from gateway.settings.ports import PortSettings
from gateway.settings.risk import RiskLimitSettings
from gateway.settings.service import JournalSettings, LimitSettings, TlsSettings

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
