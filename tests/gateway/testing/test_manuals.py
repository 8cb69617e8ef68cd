"""The examples, and those in the harness's two manuals, run as they are written."""

import re
import subprocess
import sys
from pathlib import Path

import gateway.testing
from gateway.testing.scenarios.reading import STEPS, read
from gateway.testing.scenarios.running import Setting, run
from gateway.testing.scenarios.trading import TermKeys
from gateway.testing.terms import Terms

pytest_plugins = ["pytester"]

ROOT = Path(__file__).parents[3]
HARNESS = (ROOT / "docs" / "harness.md").read_text()
SCENARIOS = (ROOT / "docs" / "scenarios.md").read_text()


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def test_the_harness_manuals_tests(pytester):
    conftest, *modules = blocks(HARNESS, "python")
    pytester.makeconftest(conftest)
    pytester.makepyfile(**{f"test_manual_{n}": text for n, text in enumerate(modules) if "import" in text})
    result = pytester.runpytest_inprocess(
        "--asyncio-mode=auto", "-p", "no:hypothesispytest", "-p", "no:cacheprovider"
    )
    result.assert_outcomes(passed=3)


async def test_the_scenario_manuals_scenario(tmp_path):
    (tmp_path / "manual.yaml").write_text(blocks(SCENARIOS, "yaml")[0])
    (scenario,) = read(tmp_path / "manual.yaml")
    assert (await run(scenario, Setting())).failure == ""


def test_every_public_name_is_in_a_manual():
    testing = gateway.testing
    calls = [name for kind in (testing.Exchange, testing.Client, testing.Order) for name in vars(kind)]
    names = [name for name in (*testing.__all__, *calls, *Terms.__annotations__) if not name.startswith("_")]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", HARNESS)] == []
    assert [verb for verb in STEPS if f"`{verb}: " not in SCENARIOS] == []
    assert TermKeys.model_fields.keys() == Terms.__annotations__.keys()


async def test_the_asyncio_example(exchange):
    command = [sys.executable, "-I", ROOT / "examples" / "asyncio_client.py", str(exchange.fix_port)]
    output = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout
    assert output.splitlines()[-2:] == ["BUYER: filled 10 at 1.05", "SELLER: filled 10 at 1.05"]
