"""The table that each rule of a `[[class]]` takes.

A key left out keeps the default in engine/settings.py, so Cboe's published numbers stand in one place.
"""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from lasalle.engine import settings as engine
from lasalle.engine.terms.prices import format_price
from lasalle.gateway.settings.amounts import Bands, Dollars, Percent, bands, basis_points, price
from lasalle.gateway.settings.base import LOWER, Name, Table, Whole

Given = TypeVar("Given")


def _at_most(most: int, unit: str, paragraph: str) -> AfterValidator:
    def check(value: int) -> int:
        if not 1 <= value <= most:
            raise ValueError(f"{value} {unit} is outside what {paragraph} allows; use 1 to {most}")
        return value

    return AfterValidator(check)


AuctionPeriod = Annotated[Whole, Field(ge=1, le=60_000)]
Size = Annotated[Whole, Field(ge=0, le=999_999)]
Tick = Annotated[Dollars, Field(gt=0)]
Percents = Annotated[list[Annotated[Whole, Field(ge=0, le=100)]], Field(min_length=1)]


def _switch(value: object) -> object:
    if isinstance(value, bool):
        return {} if value else None
    if value is None or isinstance(value, dict | Table):
        return value
    raise ValueError("a rule is false, true or a { table } of overrides")


# Annotates a rule's key: false turns it off, and true is a table with no overrides.
SWITCH = BeforeValidator(_switch)


def _map(convert: Callable[[Given], object], value: Given | None) -> object:
    return None if value is None else convert(value)


def _ms(period_ms: int | None) -> int | None:
    return None if period_ms is None else period_ms * engine.MILLISECOND


def _seconds(seconds: int | None) -> int | None:
    return None if seconds is None else seconds * engine.SECOND


def _overrides(**values: object) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


class _Share(Table):
    """A percentage of a price, held between two amounts."""

    default: ClassVar[engine.Share]

    percent: Percent | None = None
    min: Dollars | None = None
    max: Dollars | None = None

    @model_validator(mode="after")
    def _min_is_not_above_max(self) -> Self:
        share = self.share()
        if share.least > share.most:
            least, most = format_price(share.least), format_price(share.most)
            raise ValueError(f"min {least} is above max {most}; set both, the smaller as min")
        return self

    def share(self) -> engine.Share:
        return engine.Share(
            self.default.percent_bp if self.percent is None else basis_points(self.percent),
            self.default.least if self.min is None else price(self.min),
            self.default.most if self.max is None else price(self.max),
        )


class MarketWidth(_Share):
    default = engine.MarketWidthSettings().width

    def to_engine(self) -> engine.MarketWidthSettings:
        return engine.MarketWidthSettings(self.share())


class QuoteBuffer(_Share):
    default = engine.FatFingerSettings().quote_buffer


class ComplexBuffer(_Share):
    default = engine.DrillThroughSettings().complex_buffer


class FatFinger(Table):
    buffer: Bands | None = None
    pre_open_multiple: Annotated[Whole, Field(ge=1, le=100)] | None = None
    quote_buffer: QuoteBuffer = QuoteBuffer()

    def to_engine(self) -> engine.FatFingerSettings:
        given = _overrides(buffers=_map(bands, self.buffer), pre_open_multiple=self.pre_open_multiple)
        return engine.FatFingerSettings(quote_buffer=self.quote_buffer.share(), **given)


class NoBid(Table):
    max_offer: Dollars | None = None

    def to_engine(self) -> engine.NoBidSettings:
        return engine.NoBidSettings(**_overrides(max_offer=_map(price, self.max_offer)))


class DrillThrough(Table):
    buffer: Bands | None = None
    period_ms: Annotated[Whole, _at_most(3_000, "ms", "Rule 21.17(d)")] | None = None
    complex_buffer: ComplexBuffer = ComplexBuffer()

    def to_engine(self) -> engine.DrillThroughSettings:
        given = _overrides(buffers=_map(bands, self.buffer), period_ns=_ms(self.period_ms))
        return engine.DrillThroughSettings(complex_buffer=self.complex_buffer.share(), **given)


class QuoteProtection(Table):
    timer_us: Annotated[Whole, _at_most(5_000, "us", "Rule 5.32(h)")] | None = None

    def to_engine(self) -> engine.QuoteProtectionSettings:
        timer_ns = _map(lambda us: us * engine.MICROSECOND, self.timer_us)
        return engine.QuoteProtectionSettings(**_overrides(timer_ns=timer_ns))


class Opening(Table):
    max_width: Bands | None = None
    collar_width: Bands | None = None

    def to_engine(self) -> engine.OpeningSettings:
        widths = _overrides(
            max_widths=_map(bands, self.max_width), collar_widths=_map(bands, self.collar_width)
        )
        return engine.OpeningSettings(**widths)


class ForcedOpening(Table):
    after_s: Annotated[Whole, Field(ge=1, le=86_400)] | None = None
    conditions: Annotated[Literal["equity", "index"], LOWER] = "equity"

    def to_engine(self) -> engine.ForcedOpeningSettings:
        given = _overrides(after_ns=_seconds(self.after_s))
        return engine.ForcedOpeningSettings(is_index=self.conditions == "index", **given)


class WideMarket(Table):
    width: Bands | None = None
    buffer: Bands | None = None
    period_ms: AuctionPeriod | None = None
    off_before_close_s: Annotated[Whole, Field(ge=0, le=86_400)] | None = None

    def to_engine(self) -> engine.WideMarketSettings:
        given = _overrides(
            widths=_map(bands, self.width),
            buffers=_map(bands, self.buffer),
            period_ns=_ms(self.period_ms),
            off_before_close_ns=_seconds(self.off_before_close_s),
        )
        return engine.WideMarketSettings(**given)


class Entitlement(Table):
    efid: Name | None = None
    percents: Percents | None = None
    small_size: Size | None = None

    def to_engine(self) -> engine.EntitlementSettings:
        return engine.EntitlementSettings(**_overrides(**dict(self)))


class ComplexOrders(Table):
    tick: Tick | None = None
    max_legging_legs: Annotated[Whole, Field(ge=0, le=16)] | None = None
    legs_first: bool = False

    def to_engine(self) -> engine.ComplexSettings:
        given = _overrides(tick=_map(price, self.tick), max_legging_legs=self.max_legging_legs)
        return engine.ComplexSettings(legs_first=self.legs_first, **given)


class MaxValueBuffer(_Share):
    default = engine.PriceCheckBuffers().max_value


class PriceCheckBuffers(Table):
    debit_credit: Dollars | None = None
    buy_strategy: Dollars | None = None
    max_value: MaxValueBuffer = MaxValueBuffer()

    def to_engine(self) -> engine.PriceCheckBuffers:
        given = _overrides(
            debit_credit=_map(price, self.debit_credit), buy_strategy=_map(price, self.buy_strategy)
        )
        return engine.PriceCheckBuffers(max_value=self.max_value.share(), **given)


class Qcc(Table):
    min_size: Size | None = None

    def to_engine(self) -> engine.QccSettings:
        return engine.QccSettings(**_overrides(min_size=self.min_size))


class _Auction(Table):
    period_ms: AuctionPeriod | None = None

    def overrides(self, **converted: object) -> dict[str, Any]:
        """The keys that were given, with `converted` in place of those the engine holds in other units."""
        return _overrides(**dict(self) | {"period_ms": None, "period_ns": _ms(self.period_ms)} | converted)


class Aim(_Auction):
    tick: Tick | None = None
    percents: Percents | None = None
    priority_orders: bool | None = None
    small_auctions_overlap: bool | None = None
    shows_price: bool | None = None

    def to_engine(self) -> engine.AimSettings:
        return engine.AimSettings(**self.overrides(tick=_map(price, self.tick)))


class Sam(_Auction):
    tick: Tick | None = None
    min_size: Size | None = None
    priority_orders: bool | None = None

    def to_engine(self) -> engine.SamSettings:
        return engine.SamSettings(**self.overrides(tick=_map(price, self.tick)))


class Sum(_Auction):
    def to_engine(self) -> engine.SumSettings:
        return engine.SumSettings(**self.overrides())


class Coa(_Auction):
    quoters_first: bool | None = None

    def to_engine(self) -> engine.CoaSettings:
        return engine.CoaSettings(**self.overrides())


class PeriodicAuction(_Auction):
    min_size: Size | None = None
    min_size_waived_from: Dollars | None = None
    collar: Bands | None = None

    def to_engine(self) -> engine.PeriodicAuctionSettings:
        waived_from = _map(price, self.min_size_waived_from)
        given = self.overrides(
            min_size_waived_from=waived_from, collar=None, collars=_map(bands, self.collar)
        )
        return engine.PeriodicAuctionSettings(**given)
