"""What the docs tell a QuickFIX user to run."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from lasalle.gateway.testing.scenarios.reading import find, read
from tests.gateway.cli.process import LASALLE, environment

ROOT = Path(__file__).parents[2]
SCENARIOS = ROOT / "examples" / "scenarios"


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, env=environment(), capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("fix", ["4.2", "4.3", "4.4", "5.0SP2"])
def test_every_scenario_through_quickfix(fix, tmp_path):
    run(*LASALLE, "test", SCENARIOS, "--client", "quickfix", "--fix", fix, "--junit", tmp_path / "junit.xml")
    cases = ElementTree.parse(tmp_path / "junit.xml").findall("testsuite/testcase")
    assert [case.get("name") for case in cases] == [
        each.name for file in find([SCENARIOS]) for each in read(file)
    ]


async def test_the_example_client(exchange, tmp_path):
    (tmp_path / "lasalle-FIX42.xml").write_text(run(*LASALLE, "dictionary"))
    settings = (ROOT / "examples" / "quickfix_client.cfg").read_text()
    (tmp_path / "client.cfg").write_text(settings.replace("9878", str(exchange.fix_port)))
    output = run(sys.executable, ROOT / "examples" / "quickfix_client.py", "client.cfg", cwd=tmp_path)
    assert output.splitlines()[-2:] == ["BUYER: filled 10 at 1.05", "SELLER: filled 10 at 1.05"]
