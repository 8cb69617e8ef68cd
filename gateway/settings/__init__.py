"""What users write (the TOML configuration, its CSV files and the serve flags), checked once at start."""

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
