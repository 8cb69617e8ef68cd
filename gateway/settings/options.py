"""How one process is run: the flags of `lasalle serve`, and what an embedder passes to the server."""

from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, SecretStr, field_validator

from lasalle.gateway.settings.base import LOWER, Table, Whole

TcpPort = Annotated[Whole, Field(ge=0, le=65535)]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LAST_YEAR = 2200  # nanoseconds since the epoch must fit 64 bits, with room to run


class ServeOptions(Table):
    data_dir: Path | None = Path("lasalle-data")  # None keeps the journal in memory
    host: Annotated[str, Field(min_length=1)] = "127.0.0.1"
    fix_port: TcpPort = 9878
    http_port: TcpPort = 8080
    http_token: SecretStr | None = None
    clock: Annotated[Literal["real", "manual"], LOWER] = "real"
    start: datetime | None = None
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    log_level: Annotated[Literal["debug", "info", "warning", "error"], LOWER] = "info"
    log_format: Annotated[Literal["auto", "console", "json"], LOWER] = "auto"
    log_messages: bool = False

    @field_validator("start")
    @classmethod
    def _utc_unless_zoned(cls, start: datetime | None) -> datetime | None:
        if start is None:
            return None
        if not _EPOCH.year <= start.year <= _LAST_YEAR:
            raise ValueError(f"the year must lie between {_EPOCH.year} and {_LAST_YEAR}")
        return start if start.tzinfo else start.replace(tzinfo=UTC)

    @property
    def on_loopback(self) -> bool:
        """Whether only this machine can connect."""
        try:
            return ip_address(self.host).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"

    @property
    def start_ns(self) -> int | None:
        """`start` in nanoseconds since the epoch."""
        return None if self.start is None else (self.start - _EPOCH) // timedelta(microseconds=1) * 1000
