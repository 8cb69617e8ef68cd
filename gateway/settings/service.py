"""The tables about the process rather than the market: `[tls]`, `[journal]`, `[limits]`."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, ValidationInfo

from lasalle.gateway.settings.base import LOWER, Table, Whole


def _beside_configuration(path: Path, info: ValidationInfo) -> Path:
    found = Path((info.context or {}).get("folder", "")) / path.expanduser()
    if not found.is_file():
        raise ValueError(f"there is no file {found}; a relative path starts at the configuration's folder")
    return found


ExistingFile = Annotated[Path, AfterValidator(_beside_configuration)]
Positive = Annotated[Whole, Field(ge=1, le=2**62)]


class TlsSettings(Table):
    """With this table the FIX port speaks only TLS."""

    certificate: ExistingFile
    private_key: ExistingFile | None = None  # None: the key is in the certificate's file
    client_ca: ExistingFile | None = None  # if set, clients must present a certificate signed by it


class JournalSettings(Table):
    # "process" survives a killed process; "power" also syncs each commit to the disk.
    durability: Annotated[Literal["process", "power"], LOWER] = "process"
    retention_days: Positive = 7
    retention_mb: Positive = 4096
    snapshot_every: Positive = 200_000  # commands


class LimitSettings(Table):
    """Bounds on what clients can make the exchange hold."""

    message_bytes: Annotated[Whole, Field(ge=512, le=2**26)] = 1 << 20
    group_entries: Positive = 5_000
    connections: Positive = 1_000
    logon_timeout_ms: Positive = 10_000
    unlisted_ports: Positive = 10_000
    unlisted_symbols: Positive = 250_000
    instruments: Positive = 1_000_000
    open_orders: Positive = 5_000_000
    open_orders_per_port: Positive = 2_000_000
    finished_orders: Positive = 50_000  # remembered for status requests and resent orders
    queued_messages: Positive = 10_000  # held a connection while a sequence gap is open
    send_buffer_bytes: Positive = 16 << 20  # unread by a client before it is cut off
    http_body_bytes: Positive = 1 << 20
