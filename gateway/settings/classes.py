"""`[[class]]`: a venue profile from config/profiles/, with the class's own keys laid over it."""

import re
import tomllib
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from lasalle.engine import settings as engine
from lasalle.engine.orders import OnLock
from lasalle.engine.terms.instruments import EQUITY, parse_symbol
from lasalle.gateway.settings import rules
from lasalle.gateway.settings.amounts import Dollars, price
from lasalle.gateway.settings.base import LOWER, TEMPLATE, UPPER, Name, Table, Whole, fold_keys
from lasalle.gateway.settings.errors import Senseless, suggestion
from lasalle.gateway.settings.fees import FeeCodes, codes_for
from lasalle.gateway.settings.locations import PROFILES
from lasalle.gateway.settings.ports import ON_HALT, HaltPolicy
from lasalle.gateway.settings.rules import SWITCH
from lasalle.gateway.settings.service import ExistingFile

DEFAULT_PROFILE = "c1"
_ROOT = re.compile("[A-Z0-9]{1,6}")
_CONTRACTS_PER_STANDARD = {"standard": 1, "mini": 10, "micro": 100}
_ON_LOCK = {"adjust": OnLock.ADJUST, "slide": OnLock.SLIDE, "cancel": OnLock.CANCEL_BACK}
_EQUITY_KEYS = {
    "symbol",
    "profile",
    "ticks",
    "on_lock",
    "cancel_on_halt",
    "fee_codes",
    "lockout_bars_modifies",
    "periodic_auction",
}


@cache
def _profiles() -> dict[str, dict[str, Any]]:
    return {path.stem: tomllib.loads(path.read_text("utf-8")) for path in sorted(PROFILES.glob("*.toml"))}


class ClassSettings(Table):
    symbol: Name
    roots: tuple[Annotated[Name, UPPER], ...] = ()
    profile: Annotated[str, LOWER] = DEFAULT_PROFILE
    ticks: Annotated[Literal["standard", "penny", "penny-all", "equity"], LOWER] = "penny-all"
    contract: Annotated[Literal["standard", "mini", "micro"], LOWER] = "standard"
    adjusted: bool = False
    series_file: ExistingFile | None = None
    allocation: Annotated[Literal["price-time", "pro-rata"], LOWER] = "price-time"
    priority_customer: bool = False
    on_lock: Annotated[Literal["adjust", "slide", "cancel"], LOWER] = "adjust"
    cancel_on_halt: HaltPolicy = "none"
    on_close_lead_s: Annotated[Whole, Field(ge=0, le=3600)] = 0
    fee_codes: FeeCodes = Field(default_factory=dict)
    cross_exclusion: bool = False
    bulk_takes_market_makers: bool = True
    # Strict rules. One that a profile leaves at None is no rule of that venue, so it is not even counted.
    lockout_bars_modifies: bool = False
    bulk_day_only: bool | None = None
    bulk_simple_post_only: bool | None = None
    bulk_complex_post_only: bool | None = None
    closing_only_terms: bool | None = None
    complex_only_terms: bool | None = None
    complex_all_or_none_terms: bool | None = None
    put_check: bool = False
    display_lot: Annotated[Whole, Field(ge=1, le=999_999)] = 1
    between_ticks: bool = False
    post_only_takes: bool = False
    post_only_rebate: Dollars = Decimal("0.01")
    post_only_meets_slid: bool = False
    debit_credit_check: bool = False
    buy_strategy_check: bool = False
    zero_bid_check: bool = False
    max_value_check: bool = False
    price_check_buffers: rules.PriceCheckBuffers | None = None
    entitlement: Annotated[rules.Entitlement | None, SWITCH] = None
    opening: Annotated[rules.Opening | None, SWITCH] = None
    forced_opening: Annotated[rules.ForcedOpening | None, SWITCH] = None
    no_bid: Annotated[rules.NoBid | None, SWITCH] = None
    market_width: Annotated[rules.MarketWidth | None, SWITCH] = None
    fat_finger: Annotated[rules.FatFinger | None, SWITCH] = None
    drill_through: Annotated[rules.DrillThrough | None, SWITCH] = None
    wide_market: Annotated[rules.WideMarket | None, SWITCH] = None
    quote_protection: Annotated[rules.QuoteProtection | None, SWITCH] = None
    complex_orders: Annotated[rules.ComplexOrders | None, SWITCH] = None
    aim: Annotated[rules.Aim | None, SWITCH] = None
    sam: Annotated[rules.Sam | None, SWITCH] = None
    qcc: Annotated[rules.Qcc | None, SWITCH] = None
    sum: Annotated[rules.Sum | None, SWITCH] = None
    coa: Annotated[rules.Coa | None, SWITCH] = None
    periodic_auction: Annotated[rules.PeriodicAuction | None, SWITCH] = None

    @model_validator(mode="before")
    @classmethod
    def _lay_over_profile(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        own = fold_keys(table)
        name = str(own.get("profile", DEFAULT_PROFILE)).strip().lower()
        if name not in _profiles():
            raise Senseless(f'there is no profile "{name}"; {suggestion(name, _profiles())}', "profile")
        profile = dict(_profiles()[name])
        if profile.pop("market") == "options" and isinstance(own.get("symbol"), str):
            own["symbol"] = own["symbol"].upper()
        # A bzx class that sets up complex orders for itself has a COA only if it asks for that too.
        if own.get("complex_orders") is False or (name == "bzx" and "complex_orders" in own):
            profile["coa"] = False
        if own.get("put_check") == {}:  # a table like any other rule's, with nothing to override
            own["put_check"] = True
        if isinstance(own.get("fee_codes"), dict):
            own["fee_codes"] = profile.get("fee_codes", {}) | own["fee_codes"]
        return profile | own

    @model_validator(mode="after")
    def _suits_its_market(self) -> Self:
        if self.is_option:
            self._check_option()
        else:
            self._check_equity()
        return self

    def _check_option(self) -> None:
        # A class that has its roots from elsewhere may go by its underlying's symbol, such as BRK.B.
        has_other_roots = (self.roots or self.series_file) and parse_symbol(self.symbol) is not None
        if self.symbol != TEMPLATE and not _ROOT.fullmatch(self.symbol) and not has_other_roots:
            raise Senseless(
                'an option root is 1 to 6 letters or digits; an equity takes profile "byx"', "symbol"
            )
        if self.roots and self.symbol == TEMPLATE:
            raise Senseless("a template has no roots; give them to a class with a symbol", "roots")
        if not all(map(_ROOT.fullmatch, self.roots)):
            raise Senseless("an option root is 1 to 6 letters or digits", "roots")
        if self.periodic_auction:
            raise Senseless('periodic auctions are for equities; use profile "byx"', "periodic_auction")
        if self.ticks == "equity":
            raise Senseless("options take standard, penny or penny-all", "ticks")
        if self.wide_market and not self.drill_through:
            raise Senseless("it steps by drill-through's buffer; add drill_through = true", "wide_market")
        if self.forced_opening and not self.opening:
            raise Senseless("with opening = false nothing holds an opening up", "forced_opening")
        if self.coa and not self.complex_orders:
            raise Senseless("COA auctions complex orders; add complex_orders = true", "coa")

    def _check_equity(self) -> None:
        instrument = parse_symbol(self.symbol)
        if self.symbol != TEMPLATE and (instrument is None or instrument.kind != EQUITY):
            raise Senseless("an equity's symbol is 1 to 16 letters, digits or . / + = ^ _ -", "symbol")
        for key, field in type(self).model_fields.items():
            if key not in _EQUITY_KEYS and getattr(self, key) != field.get_default(call_default_factory=True):
                raise Senseless('this is for options; remove it, or use profile "c1" or "bzx"', key)

    @property
    def is_option(self) -> bool:
        return bool(_profiles()[self.profile]["market"] == "options")

    @property
    def rules_on(self) -> list[str]:
        return [key for key, value in self if isinstance(value, Table) or (key == "put_check" and value)]

    def to_engine(self, symbol: str, series: list[engine.Series] | None) -> engine.ClassSettings:
        tables = {key: value.to_engine() for key, value in self if hasattr(value, "to_engine")}
        return engine.ClassSettings(
            symbol=symbol,
            is_option=self.is_option,
            ticks=self.ticks,
            contracts_per_standard=_CONTRACTS_PER_STANDARD[self.contract],
            adjusted=self.adjusted,
            series=series,
            pro_rata=self.allocation == "pro-rata",
            priority_customer=self.priority_customer,
            on_lock=_ON_LOCK[self.on_lock],
            cancel_on_halt=ON_HALT[self.cancel_on_halt],
            on_close_lead_ns=self.on_close_lead_s * engine.SECOND,
            fee_codes=codes_for(self.fee_codes, is_penny=self.ticks != "standard"),
            cross_exclusion=self.cross_exclusion,
            lockout_bars_modifies=self.lockout_bars_modifies,
            bulk_day_only=self.bulk_day_only,
            bulk_simple_post_only=self.bulk_simple_post_only,
            bulk_complex_post_only=self.bulk_complex_post_only,
            closing_only_terms=self.closing_only_terms,
            complex_only_terms=self.complex_only_terms,
            complex_all_or_none_terms=self.complex_all_or_none_terms,
            bulk_takes_market_makers=self.bulk_takes_market_makers,
            put_check=self.put_check,
            display_lot=self.display_lot,
            between_ticks=self.between_ticks,
            post_only_takes=self.post_only_takes,
            post_only_meets_slid=self.post_only_meets_slid,
            debit_credit_check=self.debit_credit_check,
            buy_strategy_check=self.buy_strategy_check,
            zero_bid_check=self.zero_bid_check,
            max_value_check=self.max_value_check,
            post_only_rebate=price(self.post_only_rebate),
            **tables,
        )
