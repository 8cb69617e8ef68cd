"""The earlier name of `lasalle.testing`. It has no assertion for pytest to rewrite: PYTEST_DONT_REWRITE."""

from lasalle.gateway.testing import *  # noqa: F403
from lasalle.gateway.testing import __all__ as __all__
from lasalle.gateway.testing import pytest_plugins as pytest_plugins
