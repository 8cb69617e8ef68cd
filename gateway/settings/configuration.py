"""The whole configuration file, the checks that span its tables, and the engine's view of it."""

from collections.abc import Hashable, Iterable
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from lasalle.engine import settings as engine
from lasalle.gateway.settings.base import TEMPLATE, Name, Table, fold_keys
from lasalle.gateway.settings.classes import ClassSettings
from lasalle.gateway.settings.errors import Senseless
from lasalle.gateway.settings.files import read_text
from lasalle.gateway.settings.markets import MAX_MARKETS, MarketSettings
from lasalle.gateway.settings.ports import PortSettings
from lasalle.gateway.settings.risk import EfidGroupSettings, RiskLimitSettings
from lasalle.gateway.settings.risk_file import read_risk_limits
from lasalle.gateway.settings.roots import by_root, check_roots
from lasalle.gateway.settings.schedule import ScheduleSettings
from lasalle.gateway.settings.service import ExistingFile, JournalSettings, LimitSettings, TlsSettings
from lasalle.gateway.settings.strict import is_on, strict_classes, strict_ports

_PLAIN_PORT = PortSettings(comp_id=TEMPLATE)
_ANY_SYMBOL = ({"symbol": TEMPLATE, "profile": "c1"}, {"symbol": TEMPLATE, "profile": "byx"})


def _any_symbol() -> tuple[ClassSettings, ...]:
    return tuple(ClassSettings.model_validate(table) for table in _ANY_SYMBOL)


def _refuse_repeats(table: str, key: str, names: Iterable[Hashable]) -> None:
    first: dict[Hashable, int] = {}
    for index, name in enumerate(names):
        if first.setdefault(name, index) != index:
            raise Senseless(f"is the same as in {table}[{first[name] + 1}]; merge the two", table, index, key)


class ExchangeSettings(Table):
    comp_ids: Annotated[tuple[Name, ...], Field(min_length=1)] = ("CBOE", "BATS", "BYXX")
    accept_unlisted: bool = True
    risk_file: ExistingFile | None = None


class Configuration(Table):
    strict: bool = False
    exchange: ExchangeSettings = ExchangeSettings()
    ports: tuple[PortSettings, ...] = Field(default=(), validation_alias="port")
    classes: tuple[ClassSettings, ...] = Field(default_factory=_any_symbol, validation_alias="class")
    markets: tuple[MarketSettings, ...] = Field(default=(), validation_alias="market", max_length=MAX_MARKETS)
    efid_groups: tuple[EfidGroupSettings, ...] = Field(default=(), validation_alias="efid_group")
    risk: tuple[RiskLimitSettings, ...] = ()
    schedule: ScheduleSettings | None = None
    tls: TlsSettings | None = None
    journal: JournalSettings = JournalSettings()
    limits: LimitSettings = LimitSettings()

    @model_validator(mode="before")
    @classmethod
    def _choose_strict_defaults(cls, tables: Any) -> Any:
        if not isinstance(tables, dict):
            return tables
        own = fold_keys(tables)
        if is_on(own.get("strict", False)):
            own["port"] = strict_ports(own.pop("port" if "port" in own else "ports", ()))
            own["class"] = strict_classes(own.pop("class" if "class" in own else "classes", _ANY_SYMBOL))
        return own

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        _refuse_repeats("port", "comp_id", ((port.comp_id, port.sub_id) for port in self.ports))
        _refuse_repeats("class", "symbol", ((each.symbol, each.is_option) for each in self.classes))
        check_roots(self.classes)
        _refuse_repeats("market", "symbol", (each.symbol for each in self.markets))
        _refuse_repeats("market", "symbol", (each.root for each in self.markets))
        _refuse_repeats("efid_group", "name", (group.name for group in self.efid_groups))
        if not (self.exchange.accept_unlisted or self.listed_ports):
            raise Senseless("no client could log on; add a [[port]]", "exchange", "accept_unlisted")
        groups, symbols, efids = self.group_names, self.symbols, self.efids
        for index, limit in enumerate(self.risk):
            limit.check_names(groups, symbols, "risk", index, efids=efids)
        return self

    @property
    def listed_ports(self) -> tuple[PortSettings, ...]:
        return tuple(port for port in self.ports if port.comp_id != TEMPLATE)

    def unlisted_port(self, comp_id: str) -> PortSettings:
        """The port for a client that no `[[port]]` names; the caller checks `accept_unlisted`."""
        template = next((port for port in self.ports if port.comp_id == TEMPLATE), _PLAIN_PORT)
        return template.for_client(comp_id)

    @property
    def group_names(self) -> list[str]:
        return [group.name for group in self.efid_groups]

    @property
    def symbols(self) -> list[str]:
        of_markets = [name for each in self.markets for name in sorted(each.names)]
        return [name for each in self.classes for name in (each.symbol, *each.roots)] + of_markets

    @property
    def efids(self) -> set[str]:
        """The EFIDs of the listed ports."""
        return {efid for port in self.listed_ports for efid in port.efids}

    def engine_settings(self, seed: int = 0) -> engine.ExchangeSettings:
        """Reads the series and risk files, so it too can raise SettingsError."""
        classes, underlyings = by_root(self.classes)
        return engine.ExchangeSettings(
            classes=classes + self._classes_for_markets(classes),
            underlyings=underlyings,
            efid_groups={group.name: list(dict.fromkeys(group.efids)) for group in self.efid_groups},
            risk_limits=[limit.to_engine() for limit in (*self.risk, *self._limits_on_file())],
            schedule=self.schedule.to_engine() if self.schedule else None,
            limits=engine.Limits(
                open_orders=self.limits.open_orders,
                open_orders_per_port=self.limits.open_orders_per_port,
                instruments=self.limits.instruments,
                unlisted_classes=self.limits.unlisted_symbols,
                finished_orders=self.limits.finished_orders,
            ),
            seed=seed,
        )

    def _classes_for_markets(self, classes: list[engine.ClassSettings]) -> list[engine.ClassSettings]:
        """What a market lists and no class covers trades under the usual profile."""
        covered = {(each.is_option, each.symbol) for each in classes}
        needed = [(False, each.symbol) for each in self.markets]
        needed += [(True, each.root) for each in self.markets if each.options]
        tables: Any = [
            {"symbol": symbol, "profile": "c1" if is_option else "byx"}
            for is_option, symbol in needed
            if not covered & {(is_option, symbol), (is_option, TEMPLATE)}
        ]
        tables = strict_classes(tables) if self.strict else tables
        return [ClassSettings.model_validate(table).to_engine(table["symbol"], None) for table in tables]

    def _limits_on_file(self) -> list[RiskLimitSettings]:
        if (path := self.exchange.risk_file) is None:
            return []
        text = read_text(path, strict=False)
        return read_risk_limits(text, str(path), self.group_names, self.symbols, self.efids)
