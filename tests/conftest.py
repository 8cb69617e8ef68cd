import pytest

from tests.gateway.cli.process import environment

pytest_plugins = ["lasalle.testing", "pytester"]


@pytest.fixture
def pytester(pytester, monkeypatch):
    """Use `runpytest_subprocess`: a run in this process unloads modules that later tests still hold."""
    monkeypatch.setenv("PYTHONPATH", environment()["PYTHONPATH"])
    return pytester
