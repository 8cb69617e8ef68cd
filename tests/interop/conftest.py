"""These tests need the quickfix extra, so `make interop` runs them and `make test` does not."""

import os

import pytest

if os.environ.get("CI"):
    import quickfix  # noqa: F401  (in CI its absence is a failure)


def pytest_ignore_collect():
    from importlib.util import find_spec

    return None if find_spec("quickfix") else True


@pytest.fixture
def through_quickfix():
    """Makes an exchange's clients QuickFIX initiators. A message that one rejects fails the test."""
    from lasalle.gateway.testing.quickfix_link import QuickFixLink

    def switch(exchange):
        exchange._make_link = QuickFixLink
        return exchange

    return switch


@pytest.fixture
def exchange(exchange, through_quickfix):
    return through_quickfix(exchange)
