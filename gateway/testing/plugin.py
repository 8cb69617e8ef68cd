"""The pytest fixtures. A test that fails also prints the whole exchange of messages."""

from collections.abc import AsyncIterator, Awaitable, Callable, Generator
from contextlib import AsyncExitStack
from typing import Any

import pytest
import pytest_asyncio

from lasalle.gateway.testing.exchange import Exchange

Start = Callable[..., Awaitable[Exchange]]

_STARTED = pytest.StashKey[list[Exchange]]()


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "exchange(config, clock=, start=, seed=, journal=): how the exchange fixture starts Lasalle",
    )


@pytest_asyncio.fixture
async def start_exchange(request: pytest.FixtureRequest) -> AsyncIterator[Start]:
    """`Exchange.start`, for an exchange that is closed when the test ends."""
    async with AsyncExitStack() as stack:

        async def start(*config: Any, **options: Any) -> Exchange:
            exchange = await stack.enter_async_context(await Exchange.start(*config, **options))
            request.node.stash.setdefault(_STARTED, []).append(exchange)
            return exchange

        yield start
        request.node.stash[_STARTED] = []  # pytest keeps its items until the run ends


@pytest_asyncio.fixture
async def exchange(request: pytest.FixtureRequest, start_exchange: Start) -> Exchange:
    """A new exchange, as the `exchange` marks say; a test's own overrule its class's and module's."""
    arguments: dict[str, Any] = {}
    for mark in reversed(list(request.node.iter_markers("exchange"))):
        arguments |= dict(zip(["config"], mark.args, strict=bool(mark.args))) | dict(mark.kwargs)
    return await start_exchange(**arguments)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed:
        for started in item.stash.get(_STARTED, []):
            report.sections.append(("Lasalle: the latest messages", str(started._record)))
    return report
