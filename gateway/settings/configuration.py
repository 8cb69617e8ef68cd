"""The whole configuration file, and the checks that span its tables."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from gateway.settings.base import Name, Table
from gateway.settings.ports import TEMPLATE, PortSettings
from gateway.settings.service import JournalSettings, LimitSettings, TlsSettings


class ExchangeSettings(Table):
    comp_ids: Annotated[tuple[Name, ...], Field(min_length=1)] = ("CBOE", "BATS", "BYXX")
    accept_unlisted: bool = True


class Configuration(Table):
    exchange: ExchangeSettings = ExchangeSettings()
    ports: tuple[PortSettings, ...] = Field(default=(), validation_alias="port")
    tls: TlsSettings | None = None
    journal: JournalSettings = JournalSettings()
    limits: LimitSettings = LimitSettings()

    @model_validator(mode="after")
    def _ports_are_distinct(self) -> Self:
        names = [(port.comp_id, port.sub_id) for port in self.ports]
        if len(set(names)) < len(names):
            raise ValueError("two ports share a comp_id and sub_id")
        return self

    @property
    def listed_ports(self) -> tuple[PortSettings, ...]:
        return tuple(port for port in self.ports if port.comp_id != TEMPLATE)

    def unlisted_port(self, comp_id: str) -> PortSettings:
        """The port for a client that no `[[port]]` names; the caller checks `accept_unlisted`."""
        template = next((port for port in self.ports if port.comp_id == TEMPLATE), _PLAIN_PORT)
        return template.for_client(comp_id)


_PLAIN_PORT = PortSettings(comp_id=TEMPLATE)
