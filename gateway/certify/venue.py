"""What the steps rely on, laid over the user's configuration."""

from collections.abc import Sequence
from typing import Any, cast

from lasalle.gateway.certify.syllabus import Trial
from lasalle.gateway.settings import Configuration, SettingsError
from lasalle.gateway.settings.classes import ClassSettings
from lasalle.gateway.settings.ports import PortSettings
from lasalle.gateway.settings.strict import strict_classes

_CLASSES: list[Any] = [
    {"symbol": "CERT", "profile": "c1", "aim": {"period_ms": 1000}},
    {"symbol": "CERTB", "profile": "bzx", "drill_through": {"period_ms": 1000, "buffer": {"above": "0.10"}}},
    {"symbol": "CERTR", "profile": "c1"},  # Apart, since a lockout reaches the whole class.
]
_CANDIDATE = {
    "cancel_on_disconnect": "none",
    "cancel_on_halt": "all",
    "auction_notices": True,
    "trade_breaks": True,
}


def prepared(configuration: Configuration, comp_id: str, trials: Sequence[Trial]) -> Configuration:
    ours = list(dict.fromkeys(name for trial in trials for name in trial.clients()))
    if comp_id in ours:
        raise SettingsError(f"{comp_id} takes the other side in these steps; give your client another CompID")
    if ours and configuration.tls:
        raise SettingsError("the examiner's own clients have no TLS; leave [tls] out, or pass --only session")

    listed = {port.comp_id for port in configuration.listed_ports}
    ports = [*configuration.ports, *(PortSettings(comp_id=name) for name in ours if name not in listed)]
    if comp_id not in listed:
        ports.append(configuration.unlisted_port(comp_id))
    ports = [_candidate(port) if port.comp_id == comp_id else port for port in ports]

    tables = cast(list[Any], strict_classes(_CLASSES)) if configuration.strict else _CLASSES
    added = (
        ClassSettings.model_validate(each) for each in tables if each["symbol"] not in configuration.symbols
    )
    classes = (*configuration.classes, *added)
    return configuration.model_copy(update={"ports": tuple(ports), "classes": classes, "schedule": None})


def _candidate(port: PortSettings) -> PortSettings:
    return port.model_copy(
        update=_CANDIDATE | {"risk_reset": tuple(dict.fromkeys((*port.risk_reset, "class")))}
    )
