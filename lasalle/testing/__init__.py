"""The test harness, and its pytest plugin. docs/harness.md is the manual.

PYTEST_DONT_REWRITE
"""

from lasalle.gateway.testing import *  # noqa: F403
from lasalle.gateway.testing import __all__ as __all__
from lasalle.gateway.testing import pytest_plugins as pytest_plugins
