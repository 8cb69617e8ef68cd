"""A second real engine, in another language, trades as examples/jspurefix tells a user to."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "jspurefix"


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    if not shutil.which("npm"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Node.js and npm")
    folder = tmp_path_factory.mktemp("example") / EXAMPLE.name
    shutil.copytree(EXAMPLE, folder, ignore=shutil.ignore_patterns("node_modules"))
    run("npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", cwd=folder)
    yield folder
    shutil.rmtree(folder)


@pytest.mark.parametrize("fix", ["4.2", "4.3", "4.4", "5.0SP2"])
async def test_the_example_trades(installed, exchange, fix):
    output = run("node", "client.js", str(exchange.fix_port), fix, cwd=installed)
    assert sorted(output.splitlines()) == ["BUYER: filled 100 at 10.05", "SELLER: filled 100 at 10.05"]
    ports = await exchange.http("GET", "/ports")
    assert [(port["version"], port["last_disconnect"]) for port in ports] == [
        (fix, "the client logged out")
    ] * 2
