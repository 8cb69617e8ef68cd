"""The demo's steps, and running them in real time."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from itertools import cycle
from typing import NoReturn, Self

import structlog

from lasalle.gateway.demo.floor import Floor
from lasalle.gateway.demo.flow import Flow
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
        self._flow = Flow(floor)
        self._steps = 0
        self._coming = cycle(SCENES)
        self._playing: dict[Scene, int] = {}  # with the step at which each goes on

    @classmethod
    async def open(cls, exchange: Exchange, seed: int, target: str = "CBOE") -> Self:
        session = cls(await Floor.open(exchange, seed, target))
        await session._flow.open()
        return session

    async def step(self) -> None:
        await self._flow.step()
        if self._steps % STEPS_BETWEEN_SCENES == 0:
            self._playing[next(self._coming)(self._floor)] = self._steps
        for scene in [scene for scene, due in self._playing.items() if due <= self._steps]:
            wait = await anext(scene, None)
            if wait is None:
                del self._playing[scene]
            else:
                self._playing[scene] = self._steps + wait
        await self._flow.answer_auctions()
        self._steps += 1

    async def run(self) -> NoReturn:
        """An auction is over before the next step, so notices are answered between steps too."""
        loop = asyncio.get_running_loop()
        while True:
            next_step = loop.time() + STEP_MS / 1000
            await self.step()
            while await self._noticed_before(next_step):
                await self._flow.answer_auctions()

    async def _noticed_before(self, deadline: float) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout_at(deadline):
                await self._floor.noticed.wait()
        return asyncio.get_running_loop().time() < deadline and self._floor.noticed.is_set()


async def trade(find_exchange: Callable[[], Exchange], seed: int, target: str) -> NoReturn:
    """Until cancelled. Once in, the traders come back after a disconnect or a restart of the exchange."""
    joined = False
    while True:
        try:
            async with find_exchange() as exchange:
                session = await Session.open(exchange, seed, target)
                joined = True
                _log.info("the demo is trading", host=exchange.host, fix_port=exchange.fix_port)
                await session.run()
        # The client raises AssertionError for a message that the exchange would not take.
        except (OSError, ExchangeError, AssertionError) as error:
            if not joined:
                raise CannotJoin(str(error) or "the exchange did not answer") from None
            await asyncio.sleep(REJOIN_S)
            _log.warning("the demo is rejoining", cause=str(error))
