"""`lasalle certify`, sat by real QuickFIX initiators."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from lasalle.gateway.certify import syllabus
from tests.gateway.cli.process import LASALLE, PATIENCE_S, environment, serving

EXAMPLE = Path(__file__).parents[2] / "examples" / "quickfix_certify.py"

# No application at all: whatever passes is QuickFIX's own doing.
STOCK = """
import sys, quickfix as fix
class Nothing(fix.Application):
    def onCreate(self, *_): pass
    onLogon = onLogout = toAdmin = toApp = fromAdmin = fromApp = onCreate
parts = Nothing(), fix.MemoryStoreFactory(), fix.SessionSettings("client.cfg")
initiator = fix.SocketInitiator(*parts)
initiator.start()
sys.stdin.read()
"""


def sit(folder, flags, client, changes):
    """Returns the names of the steps, all of which have passed."""
    with serving([*LASALLE, "certify", "FIRM", "--junit", "junit.xml", *flags], cwd=folder) as exchange:
        settings = EXAMPLE.with_suffix(".cfg").read_text().replace("9878", str(exchange.fix_port))
        for old, new in changes.items():
            assert old in settings
            settings = settings.replace(old, new)
        (folder / "client.cfg").write_text(settings)
        command = [sys.executable, *client, "client.cfg", f"http://127.0.0.1:{exchange.http_port}"]
        with subprocess.Popen(
            command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL
        ) as candidate:
            try:
                output = exchange.process.communicate(timeout=3 * PATIENCE_S)[0]
            finally:
                candidate.kill()
        assert exchange.process.returncode == 0, output + exchange.log()
    return [case.get("name") for case in ElementTree.parse(folder / "junit.xml").iter("testcase")]


@pytest.mark.parametrize(("resets", "flags"), [("N", ["--strict"]), ("Y", ["--clock", "manual"])])
def test_the_example_client_passes_every_group(tmp_path, resets, flags):
    with open(tmp_path / "lasalle-FIX42.xml", "w") as dictionary:
        subprocess.run([*LASALLE, "dictionary"], stdout=dictionary, env=environment(), check=True)
    passed = sit(tmp_path, ["--wait", "15", *flags], [EXAMPLE], {"ResetOnLogon=N": f"ResetOnLogon={resets}"})
    assert passed == [trial.scenario.name for trial in syllabus.read()]


@pytest.mark.parametrize(
    "changes",
    [
        {"FIX.4.2": "FIX.4.4", "HeartBtInt=30": "HeartBtInt=1"},
        {"FIX.4.2": "FIXT.1.1\nDefaultApplVerID=9", "ResetOnLogon=N": "ResetOnLogon=Y"},
    ],
    ids=["4.4", "5.0SP2"],
)
def test_stock_quickfix_passes_the_session_group(tmp_path, changes):
    changes |= {"UseDataDictionary=Y": "UseDataDictionary=N"}
    assert len(sit(tmp_path, ["--only", "session"], ["-c", STOCK], changes)) == 6
