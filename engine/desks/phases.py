"""Halting, closing and opening markets.

A strategy is only as open as its least open leg. A market that is asked to open but cannot yet goes
on queuing, and opens by itself as soon as it can.
"""

from typing import Final

from lasalle.engine.auctions.complex_opening import ComplexOpening
from lasalle.engine.auctions.forced_opening import end_wait, force_open, is_forced, start_wait
from lasalle.engine.auctions.opening import Opening
from lasalle.engine.complex.strategy import Strategy
from lasalle.engine.core.holds import open_orders
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel
from lasalle.engine.core.reactions import Stage, Watcher
from lasalle.engine.events import PhaseChanged
from lasalle.engine.orders import OnHalt
from lasalle.engine.terms.instruments import STRATEGY
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.reasons import Reason, Why, strict_reason

DAY_ENDED: Final = Reason("X", "the order expired at the close").of()
HALTED: Final = strict_reason("cancel_on_halt", "H", "the market has halted").of()


def change_phase(markets: list[Market], phase: int) -> None:
    strategies = _with_strategies(markets)
    simple = [market for market in markets if market.instrument.kind != STRATEGY]
    if phase == Phase.CLOSED:
        for market in strategies + simple:
            _conclude(market)
    for market in markets:
        market.phase_asked = phase
        if phase != Phase.OPEN:
            end_wait(market)
        market.venue.touch_fact(market)
    # Strategies stop before their legs do, and start after them.
    for market in simple + strategies if phase == Phase.OPEN else strategies + simple:
        _move(market)


def resume_waiting(market: Market) -> None:
    """After a restart: a market that was waiting to open goes on waiting."""
    if market.phase != Phase.OPEN and market.phase_due() == Phase.OPEN:
        _wait(market)
        market.stir()


def _with_strategies(markets: list[Market]) -> list[Market]:
    found: dict[str, Market] = {}
    for market in markets:
        for strategy in [market] if market.instrument.kind == STRATEGY else market.strategies or []:
            found[strategy.symbol] = strategy
    return list(found.values())


def _conclude(market: Market) -> None:
    """Auctions finish and on-close orders enter, until nothing more does."""
    done: set[Watcher] = set()
    while market.phase == Phase.OPEN:
        waiting = [watcher for watcher in market.watchers if watcher not in done]
        if not waiting:
            break
        for watcher in waiting:
            done.add(watcher)
            if watcher.is_awake():
                watcher.conclude()
                market.venue.reactions.settle()


def _move(market: Market) -> None:
    phase = market.phase_due()
    if phase == market.phase:
        return
    if phase == Phase.OPEN:
        obstacle = _try_to_open(market)
        if obstacle is not None:
            _wait(market)
            _set(market, Phase.QUEUING, obstacle)
        return
    _set(market, phase, None)
    for watcher in list(market.watchers):
        watcher.interrupt()
    if phase == Phase.CLOSED:
        for order in open_orders(market):
            if order.leaves and not order.is_overnight:
                cancel(order, market, DAY_ENDED)
    elif phase == Phase.HALTED:
        for order in open_orders(market):
            policy = order.on_halt or market.settings.cancel_on_halt
            if policy == OnHalt.CANCEL_ALL or (policy == OnHalt.CANCEL_DAY and not order.is_overnight):
                cancel(order, market, HALTED)


def _set(market: Market, phase: int, why: Why | None) -> None:
    market.phase = phase
    market.venue.touch_fact(market)
    market.venue.announce(PhaseChanged(market.symbol, phase, why))


def _try_to_open(market: Market) -> Why | None:
    opening = ComplexOpening(market) if isinstance(market, Strategy) else Opening(market)
    obstacle = opening.obstacle()
    if obstacle is not None and not is_forced(opening):
        return obstacle
    end_wait(market)
    market.watchers = [watcher for watcher in market.watchers if not isinstance(watcher, WaitingToOpen)]
    _set(market, Phase.OPEN, None)
    if obstacle is None:
        opening.run()
    else:
        force_open(opening)
    market.stir()
    return None


def _wait(market: Market) -> None:
    start_wait(market)
    if not any(isinstance(watcher, WaitingToOpen) for watcher in market.watchers):
        market.watchers.append(WaitingToOpen(market))


class WaitingToOpen(Watcher):
    def __init__(self, market: Market) -> None:
        super().__init__(Stage.AUCTIONS)
        self.market = market

    def is_awake(self) -> bool:
        return self.market.phase != Phase.OPEN and self.market.phase_due() == Phase.OPEN

    def react(self) -> None:
        if _try_to_open(self.market) is None:
            for strategy in self.market.strategies or []:
                _move(strategy)
