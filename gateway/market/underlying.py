"""One market. It beats four times a second, and its price takes a step on every fourth beat."""

import math
from datetime import date, datetime, time
from random import Random
from statistics import NormalDist
from zoneinfo import ZoneInfo

from lasalle.engine.commands import Remember
from lasalle.engine.core.changes import number
from lasalle.engine.core.market import Market
from lasalle.engine.exchange import Exchange
from lasalle.engine.settings import SECOND
from lasalle.engine.terms.phase import Phase
from lasalle.gateway.market import maker, takers
from lasalle.gateway.market.chain import Chain
from lasalle.gateway.market.maker import Draw, Run
from lasalle.gateway.market.values import Listing, revalue
from lasalle.gateway.settings.amounts import price
from lasalle.gateway.settings.markets import HIGHEST, LOWEST, MarketSettings

BEATS_A_SECOND = 4
BEAT_NS = SECOND // BEATS_A_SECOND
TERMS = "market terms/"  # then its symbol: the key under which its settings are remembered

_FINE = 10_000  # The price is kept this much finer than the engine's, or a cheap stock would never move.
_DAY_S = 86_400
_YEAR_S = 365 * _DAY_S
_LEAST_LIFE_S = 600  # A series trades to the end of its last day, whatever the hour.
_EXPIRES_AT = time(16, tzinfo=ZoneInfo("America/New_York"))
_NORMAL = NormalDist()


class Underlying:
    def __init__(self, exchange: Exchange, settings: MarketSettings, is_added: bool) -> None:
        """`is_added` if it came over HTTP rather than from the configuration."""
        self.settings = settings
        self.is_added = is_added
        self.listings: list[Listing] = []
        self.by_symbol: dict[str, Listing] = {}
        self.next_beat = 0  # none while everything is closed
        self._exchange = exchange
        self._keys = [f"{kind}{settings.symbol}" for kind in (TERMS, "market chain/", "market price/")]
        rules = exchange.options_class(settings.root)
        options = settings.options
        self._chain = options and Chain(settings.root, options, rules.series if rules else None)
        self._centres: dict[int, int] = {}
        self._spot = price(settings.price) * _FINE
        self._origin = 0
        self._valued_at = 0
        self._today = date.min

    @property
    def price(self) -> int:
        return (self._spot + _FINE // 2) // _FINE

    def begin(self, now: int, run: Run) -> None:
        """At the price in its settings, on an exchange that holds nothing of it."""
        self._origin = now
        self._spot = price(self.settings.price) * _FINE
        self._today = date.min
        self._centres = {}
        self.listings = []
        self.refresh(now, run)
        run(Remember(self._keys[0], [self.settings.model_dump_json(), int(self.is_added)]))

    def resume(self, now: int) -> bool:
        """From what the engine has remembered. Returns whether time has passed that it did not see."""
        _, chain, standing = (self._exchange.memos[key] for key in self._keys)
        self._centres = {number(chain, at): number(chain, at + 1) for at in range(0, len(chain), 2)}
        self._spot, self._origin, self._valued_at, today = (number(standing, at) for at in range(4))
        self._today = date.fromordinal(today)
        self._find_listings()
        self._revalue()
        self._plan(now)
        return now - self._valued_at >= SECOND

    def end(self, run: Run) -> None:
        maker.withdraw(list(self.by_symbol), run)
        for listing in self.listings:
            takers.leave_periodic(listing, run)
        for key in self._keys:
            run(Remember(key, None))

    def jump(self, to: int) -> None:
        """Call `refresh` next."""
        self._spot = to * _FINE

    def refresh(self, now: int, run: Run) -> None:
        """Between beats: the price has jumped, or a phase or the day has changed."""
        self._settle_price(now, run)
        self._plan(now)
        self._trade(self._draws(now, "refresh"), run)

    def beat(self, now: int, run: Run) -> None:
        self._plan(now)
        draw = self._draws(now, "beat")
        if (now - self._origin) % SECOND == 0:
            self._wander(draw)
            self._settle_price(now, run)
        self._trade(draw, run)
        if self.listings:
            for _ in range(int(self.settings.orders_per_second / BEATS_A_SECOND + draw())):
                maker.quote([takers.send_customer(self.listings, self.price, draw, run)], draw, run)

    def _trade(self, draw: Draw, run: Run) -> None:
        held_back = maker.quote(self.listings, draw, run, may_wait=True)
        takers.take_stale(self.listings, self.by_symbol, run)
        maker.quote(held_back, draw, run)

    def _plan(self, now: int) -> None:
        is_closed = self.listings and all(each.market.phase == Phase.CLOSED for each in self.listings)
        self.next_beat = 0 if is_closed else now + BEAT_NS - (now - self._origin) % BEAT_NS

    def _draws(self, now: int, purpose: str) -> Draw:
        return Random(
            f"{self._exchange.settings.seed}/{self.settings.symbol}/{now - self._origin}/{purpose}"
        ).random

    def _wander(self, draw: Draw) -> None:
        """A second of geometric Brownian motion with no drift."""
        realized = self.settings.realized_volatility
        deviation = (self.settings.volatility if realized is None else realized) / math.sqrt(_YEAR_S)
        step = math.exp(deviation * _NORMAL.inv_cdf(draw() or 0.5) - deviation**2 / 2)
        self._spot = min(max(round(self._spot * step), price(LOWEST) * _FINE), price(HIGHEST) * _FINE)

    def _settle_price(self, now: int, run: Run) -> None:
        today = self._exchange.today()
        if today != self._today:
            self._today = today
            self._list(run)
        self._valued_at = now
        run(Remember(self._keys[2], [self._spot, self._origin, now, today.toordinal()]))
        self._revalue()

    def _list(self, run: Run) -> None:
        """New expiries take the place of those that have passed."""
        expiries = self._chain.expiries(self._today) if self._chain else []
        self._centres = {expiry: self._centres.get(expiry, self.price) for expiry in expiries}
        run(Remember(self._keys[1], [each for pair in self._centres.items() for each in pair]))
        before, wanted = {each.symbol for each in self.listings}, set(self._symbols())
        changed = sorted(before ^ wanted)
        maker.withdraw([each for each in changed if isinstance(self._exchange.preview(each), Market)], run)
        self._find_listings()

    def _symbols(self) -> list[str]:
        return [self.settings.symbol, *(self._chain.symbols(self._centres) if self._chain else [])]

    def _find_listings(self) -> None:
        settings = self.settings
        depth = settings.options.depth if settings.options else 0
        self.listings = [
            Listing(market, settings.depth if symbol == settings.symbol else depth)
            for symbol in self._symbols()
            if (market := self._exchange.market(symbol)) is not None
        ]
        self.by_symbol = {listing.symbol: listing for listing in self.listings}

    def _revalue(self) -> None:
        # After POST /day/roll the trading day is ahead of the clock, whose time of day still counts.
        on_the_clock = self._exchange.day_of(self._valued_at)
        left_today = datetime.combine(on_the_clock, _EXPIRES_AT).timestamp() - self._valued_at // SECOND
        deviations = {}
        for expiry in self._centres:
            days = (date(expiry // 10_000, expiry // 100 % 100, expiry % 100) - self._today).days
            life = max(days * _DAY_S + left_today, _LEAST_LIFE_S)
            deviations[expiry] = self.settings.volatility * math.sqrt(life / _YEAR_S)
        revalue(self.listings, self._spot / _FINE, deviations)
