"""QuickFIX's FIX 4.2 acceptor scripts, run against the session layer in simulated time.

Every field is compared, in any order, except the length, the checksum, the times and the wording
of Text(58). They run with a small dictionary, and again with the stock one if QuickFIX is installed.
"""

import os
import re
import sysconfig
from functools import cache
from pathlib import Path

import pytest

from tests.gateway.fix.wiring import SECOND, EchoAcceptor, pairs_of, seal, small_dictionary, stamp
from tests.gateway.fix.xml_reader import from_xml

SCRIPTS = sorted((Path(__file__).parents[4] / "shared" / "fix-session-scripts").glob("*.def"))
STOCK = Path(sysconfig.get_path("data"), "share", "quickfix", "FIX42.xml")
PATIENCE_S = 10


@cache
def dictionary(name):
    if name == "small":
        return small_dictionary()
    if not STOCK.exists():
        pytest.skip("the stock dictionary comes with the quickfix extra")
    return from_xml(STOCK.read_text())


def comparable(frame):
    fields = [(tag, "*" if tag in (52, 58, 60, 122) else value) for tag, value in pairs_of(frame)]
    return sorted(field for field in fields if field[0] not in (9, 10))


def wait_for(acceptor, link):
    for _ in range(PATIENCE_S * 10):
        if link.inbox or link.closed:
            return
        acceptor.wait(0.1)


def run(script, acceptor):
    links = {}
    for line in script.splitlines():
        if not (step := re.fullmatch(r"([iIeE])(?:(\d),)?(.*?)\s*", line)):
            assert not line.strip() or line.startswith("#")
            continue
        action, name, text = step.groups()
        if text == "CONNECT":
            links[name] = acceptor.connect()
        elif action == "i":
            links[name].close()
        elif action == "I":
            timed = re.sub(r"<TIME([+-]\d+)?>", lambda m: stamp(acceptor.now + int(m[1] or 0) * SECOND), text)
            links[name].write(seal(timed))
        elif action == "e":
            wait_for(acceptor, links[name])
            assert (links[name].inbox, links[name].closed) == ([], True)
        else:
            wait_for(acceptor, links[name])
            expected, got = comparable(text.encode()), comparable(links[name].inbox.pop(0))
            if (35, "5") in expected and (58, "*") not in expected:
                got = [field for field in got if field[0] != 58]  # We also say why we log a client out.
            assert got == expected


def test_all_the_scripts_are_there():
    if not SCRIPTS and not os.environ.get("CI"):
        pytest.skip("the scripts are not beside this checkout")
    assert len(SCRIPTS) == 58


@pytest.mark.parametrize("path", SCRIPTS, ids=lambda path: path.stem)
@pytest.mark.parametrize("name", ["small", "stock"])
def test_script(name, path):
    run(path.read_text("latin-1"), EchoAcceptor(dictionary(name), restart_on_logon=True))
