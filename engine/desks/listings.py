"""Which instruments trade. Most list on first use, under their class's settings or the "*" template."""

from datetime import date
from typing import Final

from lasalle.engine.core.calendar import Calendar
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Pipeline
from lasalle.engine.core.venue import Venue
from lasalle.engine.desks.registry import build_pipeline
from lasalle.engine.risk.monitor import RiskMonitor
from lasalle.engine.settings import ClassSettings, Series
from lasalle.engine.terms.instruments import OPTION, Instrument, day_number, parse_symbol
from lasalle.engine.terms.reasons import Reason, Why
from lasalle.engine.terms.selection import Selection
from lasalle.engine.terms.ticks import TICK_TABLES

TEMPLATE: Final = "*"

NOT_A_SYMBOL: Final = Reason("Y", "{symbol} is neither an equity symbol nor a valid OSI symbol")
NO_CLASS: Final = Reason(
    "Y", "no {kind} class is configured for {root}; it needs one with the profile {profile}"
)
NOT_LISTED: Final = Reason("Y", "{symbol} is not in its class's series file")
SERIES_EXPIRED: Final = Reason("Y", "{symbol} expired before the trading day {day}")
TOO_MANY: Final = Reason("Y", "{symbol} cannot be listed: the limit of {limit} {what} is reached")


class TradingClass:
    def __init__(self, settings: ClassSettings, pipeline: Pipeline) -> None:
        self.settings = settings
        self.pipeline = pipeline
        self.series: dict[str, Series] | None = None
        if settings.series is not None:
            self.series = {series.symbol: series for series in settings.series}


class Listings:
    def __init__(self, venue: Venue, markets: dict[str, Market], risk: RiskMonitor) -> None:
        self.venue = venue
        self.calendar = Calendar(venue.settings.schedule)
        self.trading_day = self.calendar.day_of(venue.now)
        self.phase = self.calendar.phase_at(venue.now)  # of whatever lists next
        self.class_phases: dict[str, int] = {}  # overrides it, by class
        self.markets = markets
        self.by_class: dict[str, list[Market]] = {}
        self._classes: dict[tuple[bool, str], TradingClass] = {}
        self._configured = {venue.settings.class_symbol(each.symbol) for each in venue.settings.classes}
        self._unlisted = 0  # classes in use that a template made
        self._cboe_symbols: dict[str, str] = {}
        for settings in venue.settings.classes:
            trading_class = TradingClass(settings, build_pipeline(settings, risk))
            self._classes[(settings.is_option, settings.symbol)] = trading_class
            for series in settings.series or []:
                if series.cboe_symbol:
                    self._cboe_symbols[series.cboe_symbol] = series.symbol

    def today(self) -> date:
        return max(self.trading_day, self.calendar.day_of(self.venue.now))

    def class_of(self, is_option: bool, root: str) -> TradingClass | None:
        return self._classes.get((is_option, root)) or self._classes.get((is_option, TEMPLATE))

    def find(self, symbol: str) -> Market | None:
        market = self.markets.get(symbol)
        if market is None:
            return self.markets.get(self._cboe_symbols.get(symbol) or symbol.replace(" ", ""))
        return market

    def get(self, symbol: str) -> Market | Why:
        """The market for a symbol, listed now if need be."""
        market = self.markets.get(symbol)
        if market is not None:
            return market
        found = self.preview(symbol)
        if isinstance(found, Market) and found.symbol not in self.markets:
            return self.add(found) or found
        return found

    def preview(self, symbol: str) -> Market | Why:
        """The market that `get` would give, without listing it."""
        market = self.markets.get(self._cboe_symbols.get(symbol, symbol))
        if market is not None:  # Market data asks this of every symbol watched, so it must not parse.
            return market
        instrument = parse_symbol(self._cboe_symbols.get(symbol, symbol))
        if instrument is None:
            return self.markets.get(symbol) or NOT_A_SYMBOL.of(symbol)
        market = self.markets.get(instrument.symbol)
        if market is not None:
            return market
        if instrument.kind == OPTION and instrument.expiry < day_number(self.today()):
            return SERIES_EXPIRED.of(instrument.symbol, self.today().isoformat())
        return self.build(instrument)

    def select(self, selection: Selection, most: int) -> list[Market]:
        """What has listed, and what the configuration names one by one, in order of symbol."""
        found: list[Market] = []
        for symbol in dict.fromkeys(self._candidates(selection)):
            market = self.preview(symbol)
            if isinstance(market, Market) and selection.names(market.instrument):
                found.append(market)
                if len(found) == most:
                    break
        return sorted(found, key=lambda market: market.symbol)

    def _candidates(self, selection: Selection) -> list[str]:
        if selection.symbol:
            return [selection.symbol]
        name = selection.class_symbol
        symbols = [market.symbol for market in self.by_class.get(name, [])] if name else list(self.markets)
        for each in self._classes.values():
            root = each.settings.symbol
            if root != TEMPLATE and name in ("", self.venue.settings.class_symbol(root)):
                symbols += list(each.series or {}) if each.settings.is_option else [root]
        return symbols

    def build(self, instrument: Instrument) -> Market | Why:
        is_option = instrument.kind == OPTION
        trading_class = self.class_of(is_option, instrument.root)
        if trading_class is None:
            kind, profile = ("options", "c1 or bzx") if is_option else ("equities", "byx")
            return NO_CLASS.of(kind, instrument.root, profile)
        settings = trading_class.settings
        instrument.class_symbol = self.venue.settings.class_symbol(instrument.root)
        market = Market(self.venue, instrument, settings, trading_class.pipeline, TICK_TABLES[settings.ticks])
        if trading_class.series is not None:
            series = trading_class.series.get(instrument.symbol)
            if series is None:
                return NOT_LISTED.of(instrument.symbol)
            market.closing_only = series.closing_only
        market.phase = market.phase_asked = self.class_phases.get(instrument.class_symbol, self.phase)
        return market

    def add(self, market: Market) -> Why | None:
        limits = self.venue.settings.limits
        if len(self.markets) >= limits.instruments:
            return TOO_MANY.of(market.symbol, limits.instruments, "instruments")
        why = self.add_class(market.instrument.class_symbol) if market.settings.symbol == TEMPLATE else None
        if why is None:
            self.admit(market)
            self.venue.touch_fact(market)
        return why

    def admit(self, market: Market) -> None:
        self.markets[market.symbol] = market
        self._markets_of(market.instrument.class_symbol).append(market)

    def add_class(self, name: str) -> Why | None:
        limit = self.venue.settings.limits.unlisted_classes
        if name not in self.by_class and name not in self._configured and self._unlisted >= limit:
            return TOO_MANY.of(name, limit, "unlisted classes")
        self._markets_of(name)
        return None

    def _markets_of(self, name: str) -> list[Market]:
        if name not in self.by_class:
            self.by_class[name] = []
            if name not in self._configured:
                self._unlisted += 1
        return self.by_class[name]

    def remove_expired(self) -> list[Market]:
        today = day_number(self.trading_day)
        expired = [market for market in self.markets.values() if 0 < market.instrument.expiry < today]
        for market in expired:
            del self.markets[market.symbol]
        for name in {market.instrument.class_symbol: None for market in expired}:
            self.by_class[name] = [market for market in self.by_class[name] if market.symbol in self.markets]
        return expired
