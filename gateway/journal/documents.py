"""The rare things, as JSON: commands that no FIX message carried, and the settings of each run.

Only replay reads these. An object is `{"is": its kind, field: value, ...}`, and only the kinds
named here can be read back. A field that is absent keeps its default.
"""

import dataclasses
import datetime
import json
import zlib
from typing import Any, Final, NamedTuple
from zoneinfo import ZoneInfo

from librt.strings import BytesWriter

from lasalle import __version__
from lasalle.engine import commands, settings
from lasalle.engine.commands import Command
from lasalle.engine.events import LegFill
from lasalle.engine.orders import Order, PastFill
from lasalle.engine.settings import ExchangeSettings
from lasalle.engine.terms.instruments import Leg
from lasalle.engine.terms.reasons import Reason, Why
from lasalle.engine.terms.selection import Selection
from lasalle.gateway.journal.errors import unknown
from lasalle.gateway.journal.images import put_image, read_image
from lasalle.gateway.journal.records import Reader, take
from lasalle.gateway.journal.whys import template_of
from lasalle.gateway.settings.configuration import Configuration

# For each kind, its constructor's arguments, and then the fields that are set afterwards.
FIELDS: Final[dict[type, tuple[str, str]]] = {
    commands.AmendTrade: ("trade_id fills busts", "price quantity leg_prices"),
    commands.AskStatus: ("port cl_ord_id order_id", ""),
    commands.Cancel: ("port cl_ord_id orig_cl_ord_id order_id", "cause refusal resent"),
    commands.CancelQuotes: ("port quote_id symbols roots", ""),
    commands.Cross: (
        "cross_id solicited agency contras",
        "qualified agency_limit auto_match auto_match_limit last_priority sweep refusal resent",
    ),
    commands.DefineStrategy: ("port request_id legs", ""),
    commands.Disconnect: ("port keeps_overnight", ""),
    commands.Enter: ("order", "reset refusal resent opens_position"),
    commands.ForceCancel: ("order_id", ""),
    commands.MassCancel: (
        "port request_id efids purge",
        "root custom_groups simple complex keeps_overnight locks_out reports_each reports_summary cl_ord_id "
        "from_trading_port only side",
    ),
    commands.Remember: ("key values", ""),
    commands.Replace: (
        "port cl_ord_id orig_cl_ord_id quantity limit",
        "order_id cause refusal resent max_floor stop_price cancel_if_refused keeps_limit echo "
        "opens_position",
    ),
    commands.Requote: ("port efids symbols rows", ""),
    commands.Reset: ("turns_back_to", ""),
    commands.RiskReset: ("port efid letters root custom_group group", ""),
    commands.RollDay: ("", ""),
    commands.SetAway: ("symbol bid bid_size ask ask_size", ""),
    commands.SetPhase: ("name phase", ""),
    commands.SetRiskLimits: ("limits", ""),
    commands.UpdateQuotes: ("port quote_id quotes", ""),
    PastFill: (
        "order cl_ord_id exec_id time liquidity auction_type",
        "first_size size price legs trade_id leg is_told",
    ),
    LegFill: ("symbol side size price contra_efid contra_capacity", "exec_id"),
    Selection: ("class_symbol symbol kind expiry right strike", ""),
    Leg: ("symbol side ratio reference open_close", ""),
} | {
    kind: (" ".join(field.name for field in dataclasses.fields(kind)), "")
    for kind in vars(settings).values()
    if isinstance(kind, type) and dataclasses.is_dataclass(kind)
}
_KINDS: Final = {kind.__name__: kind for kind in FIELDS}
# Of the configuration, what decides how a port's messages are read and answered. No secret is among it.
_GATEWAY_TABLES: Final = {"exchange", "ports", "efid_groups", "limits"}


class Run(NamedTuple):
    """One start of the exchange. `configuration` has only the gateway's tables; `settings` has the rest."""

    version: str
    now: int
    configuration: Configuration
    settings: ExchangeSettings


def command_document(command: Command) -> bytes:
    if isinstance(command, commands.Requote):  # It is large and frequent, and plain JSON as it stands.
        fields = {name: getattr(command, name) for name in FIELDS[commands.Requote][0].split()}
        return json.dumps({"is": "Requote"} | fields, separators=(",", ":")).encode()
    return _dump(command)


def read_command(document: bytes) -> Command:
    command: Command = _revive(json.loads(document))
    return command


def run_document(now: int, configuration: Configuration, market: ExchangeSettings) -> bytes:
    gateway = configuration.model_dump_json(
        include=_GATEWAY_TABLES,
        exclude={"ports": {"__all__": {"password"}}, "exchange": {"risk_file"}},
        exclude_defaults=True,
    )
    return zlib.compress(_dump([__version__, now, gateway, market]), 1)


def read_run(document: bytes) -> Run:
    version, now, gateway, market = _revive(json.loads(zlib.decompress(document)))
    return Run(version, now, Configuration.model_validate(json.loads(gateway)), market)


def _dump(value: object) -> bytes:
    return json.dumps(_flatten(value), separators=(",", ":")).encode()


def _flatten(value: object) -> object:
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, list | tuple):
        return [_flatten(item) for item in value]
    if isinstance(value, dict):
        return {"is": "map", "items": _flatten(list(value.items()))}
    if isinstance(value, Order):
        image = BytesWriter()
        put_image(image, value)
        return {"is": "Order", "image": take(image).hex()}
    if isinstance(value, Why):
        reason = [value.reason.letter, template_of(value.reason), value.reason.paragraph]
        return {"is": "Why", "reason": reason, "values": list(value.values)}
    if isinstance(value, datetime.time):
        return {"is": "time", "iso": value.isoformat()}
    if isinstance(value, ZoneInfo):
        return {"is": "zone", "key": value.key}
    if isinstance(value, datetime.timezone):
        return {"is": "offset", "seconds": int(value.utcoffset(None).total_seconds())}
    names = " ".join(FIELDS[type(value)]).split()
    return {"is": type(value).__name__} | {name: _flatten(getattr(value, name)) for name in names}


def _revive(value: Any) -> Any:
    if isinstance(value, list):
        return [_revive(item) for item in value]
    if not isinstance(value, dict):
        return value
    fields = {name: _revive(item) for name, item in value.items()}
    match fields.pop("is"):
        case "map":
            return dict(fields["items"])
        case "Order":
            reader = Reader(bytes.fromhex(fields["image"]))
            reader.stop = len(reader.data)
            return read_image(reader, {})
        case "Why":
            return Why(Reason(*fields["reason"]), tuple(fields["values"]))
        case "time":
            return datetime.time.fromisoformat(fields["iso"])
        case "zone":
            return ZoneInfo(fields["key"])
        case "offset":
            return datetime.timezone(datetime.timedelta(seconds=fields["seconds"]))
        case name:
            return _construct(name, fields)


def _construct(name: str, fields: dict[str, Any]) -> object:
    if name not in _KINDS:
        raise unknown("an object of kind", name)
    arguments, others = (names.split() for names in FIELDS[_KINDS[name]])
    if strangers := fields.keys() - {*arguments, *others}:
        raise unknown(f"a {name} with the field", min(strangers))
    made = _KINDS[name](**{field: fields[field] for field in arguments if field in fields})
    for field in fields.keys() & others:
        setattr(made, field, fields[field])
    return made
