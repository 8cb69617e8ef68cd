"""The pytest fixtures, of both harnesses. A test that fails also prints the whole exchange of messages."""

import inspect
import threading
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from difflib import get_close_matches
from typing import Any

import pytest

from lasalle.gateway.testing.calls import forgotten
from lasalle.gateway.testing.exchange import ExchangeError

_BLOCKING = "lasalle.testing.blocking"
_STARTED = pytest.StashKey[list[Any]]()


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "exchange(config, clock=, start=, seed=, journal=): how the exchange fixture starts Lasalle",
    )


@pytest.fixture
def start_exchange(request: pytest.FixtureRequest, _lasalle_started: list[Any]) -> Iterator[Any]:
    """`Exchange.start`, for an exchange that is closed when the test ends."""
    if _awaits(request):
        yield request.getfixturevalue("_lasalle_awaited_start")
        return
    blocking: Any = request.config.pluginmanager.get_plugin(_BLOCKING)
    with ExitStack() as stack:

        def start(*config: Any, **options: Any) -> Any:
            _lasalle_started.append(stack.enter_context(blocking.Exchange.start(*config, **options)))
            return _lasalle_started[-1]

        yield start


@pytest.fixture
def exchange(request: pytest.FixtureRequest, start_exchange: Any, _lasalle_marks: dict[str, Any]) -> Any:
    """A new exchange, as the `exchange` marks say; a test's own overrule its class's and module's."""
    if _awaits(request):
        return request.getfixturevalue("_lasalle_awaited_exchange")
    return start_exchange(**_lasalle_marks)


def _awaits(request: pytest.FixtureRequest) -> bool:
    """With both plugins loaded, a test gets the awaited harness if it or one of its fixtures is async."""
    has = request.config.pluginmanager.has_plugin
    if not has(_BLOCKING) or not has("lasalle.gateway.testing.async_plugin"):
        return not has(_BLOCKING)
    from pytest_asyncio import is_async_test

    definitions = getattr(getattr(request.node, "_fixtureinfo", None), "name2fixturedefs", {})
    functions = [request.function, *(found[-1].func for found in definitions.values())]
    return is_async_test(request.node) or any(
        inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function)
        for function in functions
    )


@pytest.fixture
def _lasalle_marks(request: pytest.FixtureRequest) -> dict[str, Any]:
    known = {line.split(":")[0].split("(")[0].strip() for line in request.config.getini("markers")}
    for mark in request.node.iter_markers():
        if mark.name not in known and get_close_matches(mark.name.lower(), ["exchange"], cutoff=0.85):
            pytest.fail(f'the mark "{mark.name}" would be ignored; did you mean "exchange"?', pytrace=False)
    arguments: dict[str, Any] = {}
    for mark in reversed(list(request.node.iter_markers("exchange"))):
        if len(mark.args) + ("config" in mark.kwargs) > 1:
            pytest.fail("an exchange mark takes one configuration, and the rest by name", pytrace=False)
        arguments |= dict(zip(["config"], mark.args, strict=False)) | dict(mark.kwargs)
    return arguments


@pytest.fixture
def _lasalle_started(request: pytest.FixtureRequest) -> Iterator[list[Any]]:
    """The test's exchanges. While it has any, a check that fails on another thread fails the test."""
    failures: list[BaseException] = []
    usual = threading.excepthook

    def note(ended: threading.ExceptHookArgs) -> None:
        if isinstance(ended.exc_value, AssertionError | ExchangeError):
            failures.append(ended.exc_value)
        else:
            usual(ended)

    threading.excepthook = note
    yield request.node.stash.setdefault(_STARTED, [])
    threading.excepthook = usual
    del request.node.stash[_STARTED]  # pytest keeps its items until the run ends
    if failures:
        raise AssertionError(f"a check failed on another thread: {failures[0]}") from failures[0]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    __tracebackhide__ = True
    try:
        yield
    except BaseException as error:
        if account := forgotten():
            error.add_note(account)
        raise
    if account := forgotten():
        pytest.fail(account, pytrace=False)
    if _STARTED in item.stash:
        is_marked = any(mark.name == "exchange" for mark in item.own_markers)
        if is_marked and "exchange" not in getattr(item, "fixturenames", ()):
            pytest.fail(
                "the exchange mark sets up only the exchange fixture; give start_exchange its arguments",
                pytrace=False,
            )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed:
        for started in item.stash.get(_STARTED, []):
            report.sections.append(("Lasalle: the latest messages", str(started._record)))
    return report
