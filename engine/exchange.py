"""The exchange as one state machine: commands and time go in, events come out.

Time is an argument. Before a command stamped `t`, every timer due by `t` fires, in order, each at its
own deadline, so nothing depends on when the caller happened to wake.
"""

from collections.abc import Iterator
from datetime import date
from typing import Final

from lasalle.engine.commands import (
    AmendTrade,
    AskStatus,
    Cancel,
    CancelQuotes,
    Command,
    Cross,
    DefineStrategy,
    Disconnect,
    Enter,
    ForceCancel,
    MassCancel,
    Remember,
    Replace,
    Requote,
    Reset,
    RiskReset,
    RollDay,
    SetAway,
    SetPhase,
    SetRiskLimits,
    UpdateQuotes,
)
from lasalle.engine.core.changes import Changes, Counters, Fact, Values, number
from lasalle.engine.core.holds import Process, running_processes
from lasalle.engine.core.market import Market
from lasalle.engine.core.venue import Venue
from lasalle.engine.desks.amendments import amend_trade
from lasalle.engine.desks.crosses import CrossDesk
from lasalle.engine.desks.interventions import force_cancel
from lasalle.engine.desks.listings import Listings
from lasalle.engine.desks.orders import OrderDesk
from lasalle.engine.desks.quotes import QuoteDesk
from lasalle.engine.desks.requotes import requote
from lasalle.engine.desks.strategies import Strategies
from lasalle.engine.desks.trading_day import TradingDay
from lasalle.engine.events import Cleared, Event
from lasalle.engine.orders import Order
from lasalle.engine.recovery import recover
from lasalle.engine.risk.monitor import RiskMonitor
from lasalle.engine.settings import ClassSettings, ExchangeSettings
from lasalle.engine.terms.reasons import Why
from lasalle.engine.terms.selection import Selection

_MEMO: Final = "memo/"
_VOID_TRADES: Final = "void trades"


class Exchange:
    """Call `start` or `restore` first."""

    def __init__(self, settings: ExchangeSettings, now: int) -> None:
        self.settings = settings
        self._build(Counters(now))

    def _build(self, counters: Counters) -> None:
        self.venue = Venue(self.settings, counters)
        self.memos: dict[str, Values] = {}
        markets: dict[str, Market] = {}
        self.risk = RiskMonitor(self.venue, markets)
        self._listings = Listings(self.venue, markets, self.risk)
        self._strategies = Strategies(self._listings, self.risk)
        self._orders = OrderDesk(self.venue, self._strategies, self.risk)
        self._crosses = CrossDesk(self._strategies)
        self._quotes = QuoteDesk(self._listings, self.risk)
        self._day = TradingDay(self._strategies, self.risk)

    def start(self, now: int) -> list[Event]:
        self._build(Counters(now))
        self._day.follow_schedule()
        return self.venue.take_events()

    def restore(
        self, counters: Counters, orders: list[Order], facts: dict[str, Values], now: int
    ) -> list[Event]:
        self._build(counters.at(max(counters.now, now)))
        self.memos = {key[len(_MEMO) :]: values for key, values in facts.items() if key.startswith(_MEMO)}
        self._day.restore(facts)
        self.risk.restore(facts)
        self._orders.former_names.restore(facts)
        recover(self._strategies, orders, facts)
        self._day.follow_schedule()
        self.venue.reactions.settle()
        return self.venue.take_events()

    def handle(self, command: Command, now: int) -> list[Event]:
        self._pass_time(now)
        self._run(command)
        self.venue.reactions.settle()
        return self.venue.take_events()

    def advance(self, now: int) -> list[Event]:
        self._pass_time(now)
        return self.venue.take_events()

    def next_deadline(self) -> int:
        """0 if no timer is running."""
        return self.venue.timers.next_deadline

    def _pass_time(self, now: int) -> None:
        venue = self.venue
        timers = venue.timers
        while 0 < timers.next_deadline <= now:
            timer = timers.take_next()
            venue.now = max(venue.now, timer.deadline)
            timer.action()
            venue.reactions.settle()
        if now > venue.now:
            venue.now = now

    def _run(self, command: Command) -> None:
        if isinstance(command, Enter):
            self._orders.enter(command)
        elif isinstance(command, Replace):
            self._orders.replace(command)
        elif isinstance(command, Cancel):
            self._orders.cancel(command)
        elif isinstance(command, UpdateQuotes):
            self._quotes.update(command)
        elif isinstance(command, CancelQuotes):
            self._quotes.cancel(command)
        elif isinstance(command, Cross):
            self._crosses.cross(command)
        elif isinstance(command, DefineStrategy):
            self._strategies.define(command)
        elif isinstance(command, AskStatus):
            self._orders.status(command)
        elif isinstance(command, Disconnect):
            self._orders.disconnect(command)
        elif isinstance(command, MassCancel):
            self.risk.mass_cancel(command)
        elif isinstance(command, RiskReset):
            self.risk.reset(command)
        elif isinstance(command, SetRiskLimits):
            self.risk.set_limits(command.limits)
        elif isinstance(command, SetAway):
            self._day.set_away(command)
        elif isinstance(command, Requote):
            requote(command, self._day)
        elif isinstance(command, Remember):
            self._remember(command.key, command.values)
        elif isinstance(command, SetPhase):
            self._day.set_phase(command.name, command.phase)
        elif isinstance(command, ForceCancel):
            force_cancel(command, self._listings)
        elif isinstance(command, AmendTrade):
            amend_trade(command, self._listings)
        elif isinstance(command, RollDay):
            self._day.roll()
        elif isinstance(command, Reset):
            self._reset(command)
        else:
            raise TypeError(f"unknown command {type(command).__name__}")

    def _remember(self, key: str, values: Values | None) -> None:
        if values is None:
            self.memos.pop(key, None)
        else:
            self.memos[key] = values
        self.venue.record(_MEMO + key, values)

    def _reset(self, command: Reset) -> None:
        said = self.venue.take_events()
        counters = self.venue.counters()
        self._build(counters if command.turns_back_to is None else counters.at(command.turns_back_to))
        self.venue.cleared = True
        self.venue.events = said
        self.venue.announce(Cleared())
        if counters.trade_id:
            self._remember(_VOID_TRADES, [counters.trade_id])
        self._day.follow_schedule()

    # For the journal.

    def take_changes(self) -> Changes:
        return self.venue.take_changes()

    def snapshot_orders(self) -> Iterator[Order]:
        return self.venue.directory.all_orders()

    def snapshot_facts(self) -> Iterator[Fact]:
        """Each fact as it stands when it is taken, so commands may run between two of them."""
        yield from self._day.facts()
        yield from self._strategies.facts()
        for market in self.markets():
            if market.symbol in self._listings.markets:
                yield market.fact()
        for process in self.processes():
            fact = process.fact() if process.active else None
            if fact is not None:
                yield fact
        for key in list(self.memos):
            yield Fact(_MEMO + key, self.memos.get(key))
        yield from self.risk.facts()
        yield from self._orders.former_names.facts()

    # Looking, without changing anything.

    @property
    def now(self) -> int:
        return self.venue.now

    @property
    def last_trade_id(self) -> int:
        return self.venue.trade_id

    @property
    def last_void_trade_id(self) -> int:
        """Of the last trade before the last reset; 0 if there was none."""
        return number(self.memos.get(_VOID_TRADES, [0]), 0)

    @property
    def trading_day(self) -> date:
        return self._listings.trading_day

    def today(self) -> date:
        """The trading day, or the clock's if that is later: no series that expired before it can list."""
        return self._listings.today()

    def day_of(self, now: int) -> date:
        return self._listings.calendar.day_of(now)

    def order(self, order_id: int) -> Order | None:
        return self.venue.directory.numbered(order_id)

    def order_of(self, port: str, cl_ord_id: str, order_id: int) -> Order | None:
        """One of a port's own, by its ClOrdID or, if that is empty, its number."""
        return self.venue.directory.find(port, cl_ord_id, order_id)

    def open_orders(self) -> Iterator[Order]:
        """Every port's open orders and quotes, in no set order."""
        return self.venue.directory.by_id.values()

    def open_named(self, cl_ord_id: str) -> list[Order]:
        """Each port's open order of that ClOrdID."""
        found = [port.by_cl_ord_id.get(cl_ord_id) for port in self.venue.directory.ports.values()]
        return [order for order in found if order is not None]

    def orders_of(self, port: str) -> list[Order]:
        """A port's open orders and quotes, in time order."""
        return self.venue.directory.port(port).open_orders()

    def phase(self, class_symbol: str = "") -> int:
        """A class's, or the whole exchange's. An instrument may have its own."""
        return self._listings.class_phases.get(class_symbol, self._listings.phase)

    def has_options(self, class_symbol: str) -> bool:
        known = self._listings.class_of(True, class_symbol) is not None
        return known or class_symbol in self.settings.underlyings.values()

    def options_class(self, root: str) -> ClassSettings | None:
        found = self._listings.class_of(True, root)
        return None if found is None else found.settings

    def select(self, selection: Selection, most: int) -> list[Market]:
        return self._listings.select(selection, most)

    def market(self, symbol: str) -> Market | None:
        return self._listings.find(symbol)

    def preview(self, symbol: str) -> Market | Why:
        """The listed market, or an empty stand-in for one that could list."""
        return self._listings.preview(symbol)

    def markets(self) -> list[Market]:
        return list(self._listings.markets.values())

    def processes(self) -> list[Process]:
        return running_processes(self.venue)
