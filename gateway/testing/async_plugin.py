"""The part of the pytest plugin that needs pytest-asyncio. `lasalle.testing.blocking` does without it."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack
from typing import Any

import pytest_asyncio

from lasalle.gateway.testing.calls import tracked
from lasalle.gateway.testing.exchange import Exchange

pytest_plugins = ["lasalle.gateway.testing.plugin"]

Start = Callable[..., Awaitable[Exchange]]


@pytest_asyncio.fixture
async def _lasalle_awaited_start(_lasalle_started: list[Any]) -> AsyncIterator[Start]:
    async with AsyncExitStack() as stack:

        @tracked
        async def start_exchange(*config: Any, **options: Any) -> Exchange:
            exchange = await stack.enter_async_context(await Exchange.start(*config, **options))
            _lasalle_started.append(exchange)
            return exchange

        yield start_exchange


@pytest_asyncio.fixture
async def _lasalle_awaited_exchange(start_exchange: Start, _lasalle_marks: dict[str, Any]) -> Exchange:
    return await start_exchange(**_lasalle_marks)
