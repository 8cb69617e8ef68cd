"""Every example scenario, with the built-in client. tests/interop plays them through QuickFIX."""

import pytest

from lasalle.gateway.settings.locations import EXAMPLES
from lasalle.gateway.testing.scenarios.reading import find, read
from lasalle.gateway.testing.scenarios.running import Setting, run

SCENARIOS = [scenario for file in find([EXAMPLES / "scenarios"]) for scenario in read(file)]


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario.name)
async def test_scenario(scenario):
    result = await run(scenario, Setting())
    if result.failure:
        pytest.fail(f"{result.failure}\n{result.transcript}", pytrace=False)
