"""What the engine is configured with: plain values, already validated by the gateway.

Prices are ten-thousandths of a dollar, times nanoseconds, and `_bp` hundredths of a percent. The
defaults are Cboe's published ones where there are any. A rule that is None is off.
"""

from dataclasses import dataclass, field
from datetime import time, tzinfo
from typing import Final

from lasalle.engine.orders import OnHalt, OnLock
from lasalle.engine.terms.prices import MAX_PRICE

MICROSECOND: Final = 1_000
MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000
WHOLE_BP: Final = 10_000


@dataclass(frozen=True)
class Band:
    """Up to and including the price `up_to`: `amount`, plus `percent_bp` of the price."""

    up_to: int
    amount: int
    percent_bp: int = 0


def band_amount(bands: list[Band], price: int) -> int:
    """Bands ascend; the last one also covers every price above it."""
    found = bands[-1]
    for band in bands:
        if price <= band.up_to:
            found = band
            break
    return found.amount + price * found.percent_bp // WHOLE_BP


def _bands(cents: dict[int, int], above_cents: int = 0, above_bp: int = 0) -> list[Band]:
    bands = [Band(up_to * 100, amount * 100) for up_to, amount in cents.items()]
    return [*bands, Band(MAX_PRICE, above_cents * 100, above_bp)]


def _fat_finger_buffers() -> list[Band]:
    return _bands({199: 50, 500: 75, 1000: 100, 2000: 150, 5000: 200, 10000: 300}, above_bp=400)


def _drill_through_buffers() -> list[Band]:
    return _bands({500: 10, 2000: 20, 5000: 30, 10000: 40}, above_cents=50)


def _opening_widths() -> list[Band]:
    cents = {199: 50, 500: 80, 1000: 100, 2000: 200, 5000: 300, 10000: 500, 20000: 800}
    return _bands(cents, above_cents=1200)


def _periodic_collars() -> list[Band]:
    return [Band(250_000, 0, 1000), Band(500_000, 0, 500), Band(MAX_PRICE, 0, 300)]


@dataclass(frozen=True)
class Share:
    """A percentage of a price, held between two amounts."""

    percent_bp: int
    least: int
    most: int

    def of(self, price: int) -> int:
        return max(self.least, min(self.most, abs(price) * self.percent_bp // WHOLE_BP))


@dataclass(frozen=True)
class MarketWidthSettings:
    width: Share = Share(WHOLE_BP, 50_000, 100_000)


@dataclass(frozen=True)
class FatFingerSettings:
    buffers: list[Band] = field(default_factory=_fat_finger_buffers)  # by limit price
    pre_open_multiple: int = 2
    quote_buffer: Share = Share(500, 500, 10_000)


@dataclass(frozen=True)
class NoBidSettings:
    max_offer: int = 5_000


@dataclass(frozen=True)
class DrillThroughSettings:
    buffers: list[Band] = field(default_factory=_drill_through_buffers)  # by reference price
    period_ns: int = SECOND  # at most 3 s
    complex_buffer: Share = Share(500, 200, 2_500)


@dataclass(frozen=True)
class QuoteProtectionSettings:
    timer_ns: int = MILLISECOND  # 1 us to 5 ms


@dataclass(frozen=True)
class OpeningSettings:
    max_widths: list[Band] = field(default_factory=_opening_widths)  # by composite bid
    collar_widths: list[Band] = field(default_factory=_opening_widths)


@dataclass(frozen=True)
class ForcedOpeningSettings:
    after_ns: int = 180 * SECOND
    is_index: bool = False  # an exclusively listed index class, which has no away market to wait for


@dataclass(frozen=True)
class WideMarketSettings:
    widths: list[Band] = field(default_factory=_opening_widths)  # by bid
    buffers: list[Band] | None = None  # of the benchmark, by bid; None takes drill-through's
    period_ns: int = 200 * MILLISECOND
    off_before_close_ns: int = 30 * SECOND


@dataclass(frozen=True)
class EntitlementSettings:
    """The designated market maker's (`efid`, if any) and preferred market makers' overlays."""

    efid: str = ""
    percents: list[int] = field(default_factory=lambda: [50, 40, 30])  # against 1, 2, 3 or more others
    small_size: int = 5  # 0 turns the small-size overlay off


@dataclass(frozen=True)
class ComplexSettings:
    tick: int = 100
    max_legging_legs: int = 4
    legs_first: bool = False  # at one net price all the legs trade before the complex book, as on BZX


@dataclass(frozen=True)
class PriceCheckBuffers:
    debit_credit: int = 0
    buy_strategy: int = 100  # for each contract of a unit
    max_value: Share = Share(100, 300, 5_000)


@dataclass(frozen=True)
class AimSettings:
    period_ns: int = 100 * MILLISECOND
    tick: int = 100
    percents: list[int] = field(default_factory=lambda: [50, 40])  # the initiator's, against 1, 2 or more
    priority_orders: bool = False
    small_auctions_overlap: bool = False
    shows_price: bool = False


@dataclass(frozen=True)
class SamSettings:
    period_ns: int = 100 * MILLISECOND
    tick: int = 100
    min_size: int = 500  # standard contracts
    priority_orders: bool = False


@dataclass(frozen=True)
class QccSettings:
    min_size: int = 1_000  # standard contracts


@dataclass(frozen=True)
class SumSettings:
    period_ns: int = 10 * MILLISECOND


@dataclass(frozen=True)
class CoaSettings:
    period_ns: int = 100 * MILLISECOND
    quoters_first: bool = False  # BZX's allocation


@dataclass(frozen=True)
class PeriodicAuctionSettings:
    period_ns: int = 100 * MILLISECOND
    min_size: int = 100
    min_size_waived_from: int = 5_000_000  # a last sale of $500
    collars: list[Band] = field(default_factory=_periodic_collars)  # each way, by reference price


@dataclass(frozen=True)
class Series:
    """A row of a series file."""

    symbol: str  # unpadded OSI
    cboe_symbol: str = ""
    closing_only: bool = False


@dataclass(frozen=True)
class ClassSettings:
    symbol: str  # "*" is the template for unlisted symbols
    is_option: bool = True
    ticks: str = "penny-all"  # a key of TICK_TABLES
    contracts_per_standard: int = 1  # 10 for mini and 100 for micro contracts
    adjusted: bool = False
    series: list[Series] | None = None  # None lists any unexpired series on first use
    pro_rata: bool = False
    priority_customer: bool = False
    entitlement: EntitlementSettings | None = None
    on_lock: int = OnLock.ADJUST
    cancel_on_halt: int = OnHalt.KEEP  # unless the order's port says
    on_close_lead_ns: int = 0  # how long before a scheduled close the on-close orders enter
    fee_codes: dict[str, str] = field(default_factory=dict)
    cross_exclusion: bool = False  # whether an agency order's fills say whom they were against
    bulk_takes_market_makers: bool = True  # false on C1
    # Strict rules: True refuses, False only counts, and None is a venue that has no such rule.
    lockout_bars_modifies: bool = False
    bulk_day_only: bool | None = None
    bulk_simple_post_only: bool | None = None
    bulk_complex_post_only: bool | None = None
    closing_only_terms: bool | None = None
    complex_only_terms: bool | None = None
    complex_all_or_none_terms: bool | None = None
    debit_credit_check: bool = False
    buy_strategy_check: bool = False
    zero_bid_check: bool = False
    max_value_check: bool = False
    price_check_buffers: PriceCheckBuffers | None = None  # None takes the defaults
    between_ticks: bool = False
    post_only_takes: bool = False
    post_only_rebate: int = 100
    post_only_meets_slid: bool = False
    display_lot: int = 1  # of options; an equity's is the round lot
    forced_opening: ForcedOpeningSettings | None = None
    wide_market: WideMarketSettings | None = None
    opening: OpeningSettings | None = None  # None opens with no width check and no collar
    put_check: bool = False
    no_bid: NoBidSettings | None = None
    market_width: MarketWidthSettings | None = None
    fat_finger: FatFingerSettings | None = None
    drill_through: DrillThroughSettings | None = None
    quote_protection: QuoteProtectionSettings | None = None
    complex_orders: ComplexSettings | None = None
    aim: AimSettings | None = None
    sam: SamSettings | None = None
    qcc: QccSettings | None = None
    sum: SumSettings | None = None
    coa: CoaSettings | None = None
    periodic_auction: PeriodicAuctionSettings | None = None

    @property
    def has_simple_auctions(self) -> bool:
        return not (self.aim is None and self.sam is None and self.sum is None)

    @property
    def has_options_auctions(self) -> bool:
        return self.has_simple_auctions or self.coa is not None


@dataclass(frozen=True)
class RiskLimit:
    """One limit of Rule 5.34(c)(4), for an `efid` or else a `group`."""

    measure: str  # volume, notional, count, percentage or trips
    limit: int  # contracts, a price, executions, hundredths of a percent, or trips
    efid: str = ""
    group: str = ""
    root: str = ""  # "*": each class on its own; "": across all classes
    interval_ns: int = 0  # 0: absolute for the trading day
    count_auctions: bool = True
    contra_bp: dict[str, int] = field(default_factory=dict)  # by contra capacity; absent counts in full


@dataclass(frozen=True)
class Schedule:
    """Each weekday's phases, in `zone`. The day rolls when queuing starts."""

    zone: tzinfo
    queuing: time
    open: time
    close: time


@dataclass(frozen=True)
class Limits:
    order_size: int = 999_999
    open_orders_per_port: int = 2_000_000
    open_orders: int = 5_000_000
    instruments: int = 1_000_000
    unlisted_classes: int = 200_000
    finished_orders: int = 50_000  # remembered for status requests and resent orders


@dataclass(frozen=True)
class ExchangeSettings:
    classes: list[ClassSettings]
    efid_groups: dict[str, list[str]] = field(default_factory=dict)
    risk_limits: list[RiskLimit] = field(default_factory=list)
    schedule: Schedule | None = None
    limits: Limits = Limits()
    seed: int = 0
    underlyings: dict[str, str] = field(default_factory=dict)  # of the roots that are not a class's own name

    def class_symbol(self, name: str) -> str:
        """Any of a class's roots names the whole class."""
        return self.underlyings.get(name, name)
