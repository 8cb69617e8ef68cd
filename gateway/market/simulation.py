"""Every simulated market of one exchange. The sequencer asks it when it next acts, and tells it the news."""

import heapq
from collections.abc import Iterable

from lasalle.engine.core.market import Market
from lasalle.engine.events import AuctionEvent, AuctionNotice, AuctionUpdate, Cleared, Event, PhaseChanged
from lasalle.engine.settings import MICROSECOND
from lasalle.engine.terms.reasons import Why
from lasalle.gateway.market import takers
from lasalle.gateway.market.maker import Run
from lasalle.gateway.market.news import news_in
from lasalle.gateway.market.underlying import TERMS, Underlying
from lasalle.gateway.market.values import net_value
from lasalle.gateway.serving.sequencer import Sequencer
from lasalle.gateway.settings.markets import MAX_MARKETS, MarketSettings

_AT_ONCE = 1  # the earliest time that there is


class Taken(ValueError):
    """The symbol has a market already."""


class Simulation:
    def __init__(self, sequencer: Sequencer) -> None:
        self.underlyings: dict[str, Underlying] = {}
        self._sequencer = sequencer
        self._exchange = sequencer.exchange
        self._by_root: dict[str, Underlying] = {}
        self._ending: list[Underlying] = []
        self._beginning: set[str] = set()
        self._stirred: set[str] = set()
        self._answers: list[tuple[int, int, str, int]] = []  # a heap of when, auction, symbol and size
        self._next_beat = 0

    def start(self, configured: Iterable[MarketSettings]) -> None:
        """A market goes on from the journal, unless its settings have been changed or removed."""
        wanted = {each.symbol: each for each in configured}
        names = {name for each in wanted.values() for name in each.names}
        for key, values in sorted(self._exchange.memos.items()):
            if not key.startswith(TERMS):
                continue
            stored = MarketSettings.model_validate_json(str(values[0]))
            is_added = bool(values[1]) and not stored.names & names
            underlying = Underlying(self._exchange, stored, is_added)
            if underlying.resume(self._exchange.now):
                self._stirred.add(stored.symbol)
            if is_added or wanted.get(stored.symbol) == stored:
                self.underlyings[stored.symbol] = underlying
            else:
                self._ending.append(underlying)
        for symbol, settings in wanted.items():
            if symbol not in self.underlyings:
                self.underlyings[symbol] = Underlying(self._exchange, settings, False)
                self._beginning.add(symbol)
        if self.underlyings or self._ending:
            self._take_effect()

    def add(self, settings: MarketSettings) -> Underlying:
        """Raises `ValueError` with the cause, having changed nothing."""
        self._sequencer.settle()
        for other in self.underlyings.values():
            if other.settings.names & settings.names:
                raise Taken(f"{other.settings.symbol} has a market already")
        if len(self.underlyings) >= MAX_MARKETS:
            raise ValueError(f"an exchange has at most {MAX_MARKETS} markets")
        if settings.options and self._exchange.options_class(settings.root) is None:
            raise ValueError(f"no options class is configured for {settings.root}")
        if not settings.options and isinstance(why := self._exchange.preview(settings.symbol), Why):
            raise ValueError(why.text())
        underlying = self.underlyings[settings.symbol] = Underlying(self._exchange, settings, True)
        self._beginning.add(settings.symbol)
        self._take_effect()
        return underlying

    def remove(self, underlying: Underlying) -> None:
        self._sequencer.settle()
        self._ending.append(self.underlyings.pop(underlying.settings.symbol))
        self._take_effect()

    def jump(self, underlying: Underlying, price: int) -> None:
        self._sequencer.settle()
        underlying.jump(price)
        self._stirred.add(underlying.settings.symbol)
        self._sequencer.settle()  # It gives the turn that is now due, and commits.

    def _take_effect(self) -> None:
        self.underlyings = dict(sorted(self.underlyings.items()))
        self._by_root = {name: each for each in self.underlyings.values() for name in each.settings.names}
        self._plan()
        self._sequencer.actor = self
        self._sequencer.settle()
        if not self.underlyings:
            self._sequencer.actor = None

    # As the sequencer's actor.

    def next_turn(self) -> int:
        if self._stirred or self._beginning or self._ending:
            return _AT_ONCE
        if self._answers and not 0 < self._next_beat < self._answers[0][0]:
            return self._answers[0][0]
        return self._next_beat

    def hear(self, events: list[Event]) -> None:
        for event in news_in(events):
            if isinstance(event, Cleared):
                self._beginning.update(self.underlyings)
                self._answers.clear()
            elif isinstance(event, PhaseChanged):
                underlying = self._owner(self._exchange.market(event.symbol))
                if underlying is not None:
                    self._stirred.add(underlying.settings.symbol)
            elif isinstance(event, AuctionNotice):  # Half way, so that a client has its chance to be first.
                self._answer_at((event.time + event.ends_at) // 2, event)
            elif isinstance(event, AuctionUpdate):
                self._answer_at(event.time + MICROSECOND, event)

    def act(self, now: int, run: Run) -> None:
        beginning, stirred, ending = self._beginning, self._stirred, self._ending
        self._beginning, self._stirred, self._ending = set(), set(), []
        try:
            for underlying in ending:
                underlying.end(run)
            for symbol, underlying in self.underlyings.items():
                if symbol in beginning:
                    underlying.begin(now, run)
                    continue
                is_due = 0 < underlying.next_beat <= now
                if symbol in stirred:
                    underlying.refresh(now, run)
                if is_due and underlying.next_beat:
                    underlying.beat(now, run)
            while self._answers and self._answers[0][0] <= now:
                self._answer(*heapq.heappop(self._answers)[1:], run)
        finally:
            self._stirred.clear()  # What its own quotes opened needs nothing more.
            self._plan()

    def _plan(self) -> None:
        self._next_beat = min(
            (each.next_beat for each in self.underlyings.values() if each.next_beat), default=0
        )

    def _owner(self, market: Market | None) -> Underlying | None:
        return None if market is None else self._by_root.get(market.instrument.root)

    def _answer_at(self, when: int, auction: AuctionEvent) -> None:
        if self._owner(self._exchange.market(auction.symbol)) is not None:
            heapq.heappush(self._answers, (when, auction.auction_id, auction.symbol, auction.size))

    def _answer(self, auction_id: int, symbol: str, size: int, run: Run) -> None:
        market = self._exchange.market(symbol)
        underlying = self._owner(market)
        if market is None or underlying is None:
            return
        listing = underlying.by_symbol.get(symbol)
        if listing is None:
            fair = net_value(market, underlying.by_symbol) if market.strategy_legs() else None
            if fair is not None:
                takers.respond(market, auction_id, fair, run)
        elif listing.is_option:
            takers.respond(market, auction_id, listing.fair, run)
        else:
            takers.join_periodic(listing, size, run)
