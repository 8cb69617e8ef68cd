"""Another commit of Lasalle, built on this machine to run beside this one."""

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[3]
VARIABLE = "BENCH_PEER"  # Its command. A variable, since the benchmarks start again in their own namespace.


def build(commit):
    """Under build/peers, and only once. It downloads, so call it before entering the namespace."""
    named = subprocess.check_output(
        ["git", "rev-parse", "--short", f"{commit}^{{commit}}"], cwd=ROOT, text=True
    )
    folder = ROOT / "build" / "peers" / named.strip()
    if not (folder / ".venv/bin/lasalle").exists():
        folder.mkdir(parents=True, exist_ok=True)
        tree = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=tree, check=True)
        inherited = {
            name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "PYTHON"))
        }
        subprocess.run(["make", "install", "VENV=.venv"], cwd=folder, env=inherited, check=True)
    os.environ[VARIABLE] = str(folder / ".venv/bin/lasalle")


def command():
    """None if no peer was asked for. It must not import this checkout."""
    return ["env", "-u", "PYTHONPATH", os.environ[VARIABLE]] if VARIABLE in os.environ else None
