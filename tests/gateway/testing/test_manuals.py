"""The harness's two manuals miss no name, and the asyncio example runs."""

import re
import subprocess
import sys
from pathlib import Path

import lasalle.testing
from lasalle.gateway.testing.scenarios.reading import STEPS
from lasalle.gateway.testing.scenarios.trading import TermKeys
from lasalle.gateway.testing.terms import Terms

ROOT = Path(__file__).parents[3]
HARNESS = (ROOT / "docs" / "harness.md").read_text()
SCENARIOS = (ROOT / "docs" / "scenarios.md").read_text()


def test_every_public_name_is_in_a_manual():
    testing = lasalle.testing
    calls = [name for kind in (testing.Exchange, testing.Client, testing.Order) for name in vars(kind)]
    names = [name for name in (*testing.__all__, *calls, *Terms.__annotations__) if not name.startswith("_")]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", HARNESS)] == []
    assert [verb for verb in STEPS if f"`{verb}: " not in SCENARIOS] == []
    assert TermKeys.model_fields.keys() == Terms.__annotations__.keys()


async def test_the_asyncio_example(exchange):
    command = [sys.executable, "-I", ROOT / "examples" / "asyncio_client.py", str(exchange.fix_port)]
    output = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout
    assert output.splitlines()[-2:] == ["BUYER: filled 10 at 1.05", "SELLER: filled 10 at 1.05"]
