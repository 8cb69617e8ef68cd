"""A reader's terminal: a scratch folder that looks like a checkout with Lasalle installed.

An exchange that a command starts keeps running for the commands after it. It takes free ports, which
then stand in for 9878 and 8080 in every command and example.
"""

import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack
from importlib.util import find_spec

import pytest

from tests.docs.pages import ROOT
from tests.gateway.cli.process import FREE_PORTS, environment, serving

PATIENCE_S = 300
SERVES = re.compile(r"(\S*lasalle (serve|demo)|make (run|demo))\b(?!.*--(help|join))")
NEEDS_AN_EXCHANGE = re.compile(r"8080|9878|--join|_client\.py")
# These fetch or build. `make packaging` tries each way of installing.
INSTALLS = re.compile(
    r"git clone |cd |\S*pip install |docker |source |\. |\S*python3? -m (venv|tests\.bench)"
)


def commands(block):
    """(command, the lines of output shown). Output is shown only in a block whose commands follow `$ `."""
    found = []
    prompted = block.startswith("$ ")
    for line in block.splitlines():
        if found and not _is_whole(found[-1][0]):
            found[-1][0] += f"\n{line}"
        elif line.startswith("$ ") or not prompted:
            found.append([line.removeprefix("$ "), []])
        elif line.strip() not in ("", "..."):
            found[-1][1].append(line.rstrip())
    return [(command, shown) for command, shown in found if command.strip() and command[0] != "#"]


def _is_whole(command):
    if here := re.search(r"<<-? ?'?(\w+)", command):
        return command.endswith(f"\n{here[1]}")
    try:
        shlex.split(command, comments=True)
    except ValueError:
        return False
    return True


class Terminal(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.exchange = None
        self._running = self.enter_context(ExitStack())
        tools = folder / ".venv" / "bin"
        tools.mkdir(parents=True)
        python = shlex.quote(sys.executable)
        for name, program in {
            "lasalle": f"{python} -m lasalle",
            "python": python,
            "python3": python,
            "pytest": f"{python} -m pytest",
            "curl": f"{shutil.which('curl')} --silent --show-error --fail-with-body --noproxy '*'",
        }.items():
            (tools / name).write_text(f'#!/bin/sh\nexec {program} "$@"\n')
            (tools / name).chmod(0o755)
        for name in ("config", "examples"):
            shutil.copytree(ROOT / name, folder / name)
        self.env = environment(**FREE_PORTS)
        self.env |= {
            "PATH": f"{tools}:{self.env['PATH']}",
            "PYTHONPATH": f"{self.env['PYTHONPATH']}:{folder}",
        }

    def type(self, command):
        """Returns what it printed. It must exit 0, unless its comment says `exits 1`."""
        if "quickfix" in command and not find_spec("quickfix"):
            pytest.skip("this page needs the quickfix extra, so `make interop` runs it")
        if SERVES.match(command):
            return self._serve(command)
        if command.startswith("make "):
            return self._run(f"make --dry-run -C {shlex.quote(str(ROOT))} MAKE=true {command[5:]}")
        if INSTALLS.match(command):
            return ""
        if self.exchange is None and NEEDS_AN_EXCHANGE.search(command):
            self._serve("lasalle serve --clock manual")
        if re.match(r"\S*lasalle demo .*--join", command):
            return self._run(f"timeout --preserve-status 10 {command}")
        return self._run(command)

    def _serve(self, command):
        self._running.close()
        command = re.sub(r'^make (run|demo)(?: ARGS="(.*?)")?', r"lasalle \1 \2", command.partition(" #")[0])
        command = re.sub(
            r"(--(?:fix|http)-port) \d+", r"\1 0", command.replace("lasalle run", "lasalle serve")
        )
        assert "--host" not in command, "an example that runs must stay on loopback"
        shell = ["bash", "-c", f"exec {command.rstrip(' &')}"]
        self.exchange = self._running.enter_context(serving(shell, cwd=self.folder, env=self.env))
        for example in ROOT.glob("examples/*_client.*"):
            (self.folder / "examples" / example.name).write_text(self._on_its_ports(example.read_text()))
        return self.exchange.banner

    def _on_its_ports(self, text):
        ports = {"9878": self.exchange.fix_port, "8080": self.exchange.http_port}
        return re.sub(r"\b(9878|8080)\b", lambda port: str(ports[port[0]]), text)

    def _run(self, command):
        env = self.env
        if self.exchange is not None:
            command = self._on_its_ports(command)
            env = env | {"LASALLE_FIX_PORT": self._on_its_ports("9878")}
            env = env | {"LASALLE_HTTP_PORT": self._on_its_ports("8080")}
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            cwd=self.folder,
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=PATIENCE_S,
        )
        assert done.returncode == bool(re.search("#.*exits 1", command)), f"$ {command}\n{done.stdout}"
        return done.stdout
