"""The demo's steps, and running them in real time."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from itertools import cycle
from typing import NoReturn, Self

import structlog

from lasalle.gateway.demo.floor import Floor
from lasalle.gateway.demo.scenes import SCENES, Scene
from lasalle.gateway.testing import Exchange, ExchangeError

STEP_MS = 250
STEPS_BETWEEN_SCENES = 5
REJOIN_S = 1

_log = structlog.get_logger()


class CannotJoin(Exception):
    """The exchange is not there, or will not have the demo's traders."""


class Session:
    """The same seed, stepped against the same manual clock, sends the same orders."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._steps = 0
        self._coming = cycle(SCENES)
        self._playing: dict[Scene, int] = {}  # with the step at which each goes on

    @classmethod
    async def open(cls, exchange: Exchange, seed: int, started: set[str], target: str = "CBOE") -> Self:
        """The markets that it starts are added to `started`. One that is there already is used as it is."""
        floor = await Floor.open(exchange, seed, target)
        for market in floor.listings.markets():
            try:
                await exchange.http("POST", "/underlying", market)
                started.add(market["symbol"])
            except ExchangeError as error:
                if error.status != HTTPStatus.CONFLICT:
                    raise
        return cls(floor)

    async def step(self) -> None:
        if self._steps % STEPS_BETWEEN_SCENES == 0:
            self._playing[next(self._coming)(self._floor)] = self._steps
        for scene in [scene for scene, due in self._playing.items() if due <= self._steps]:
            wait = await anext(scene, None)
            if wait is None:
                del self._playing[scene]
            else:
                self._playing[scene] = self._steps + wait
        self._steps += 1

    async def run(self) -> NoReturn:
        while True:
            await asyncio.sleep(STEP_MS / 1000)
            await self.step()


async def trade(find_exchange: Callable[[], Exchange], seed: int, target: str) -> NoReturn:
    """Until cancelled; the markets that it started then end."""
    started: set[str] = set()
    try:
        await _stay(find_exchange, seed, started, target)
    finally:
        async with find_exchange() as exchange:
            for symbol in sorted(started):
                with suppress(ExchangeError):  # The exchange may have gone first.
                    await exchange.http("DELETE", f"/underlying/{symbol}")


async def _stay(find_exchange: Callable[[], Exchange], seed: int, started: set[str], target: str) -> NoReturn:
    """Once in, the traders come back after a disconnect or a restart of the exchange."""
    joined = False
    while True:
        try:
            async with find_exchange() as exchange:
                session = await Session.open(exchange, seed, started, target)
                joined = True
                _log.info("the demo is trading", host=exchange.host, fix_port=exchange.fix_port)
                await session.run()
        # The client raises AssertionError for a message that the exchange would not take.
        except (OSError, ExchangeError, AssertionError) as error:
            if not joined:
                raise CannotJoin(str(error) or "the exchange did not answer") from None
            await asyncio.sleep(REJOIN_S)
            _log.warning("the demo is rejoining", cause=str(error))
