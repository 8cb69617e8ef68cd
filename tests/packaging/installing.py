"""What the install checks share. They are slow, so they are named check_*.py and run by `make packaging`."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.gateway.cli.process import FREE_PORTS, environment

ROOT = Path(__file__).parents[2]

# A user's shell: nothing points at the checkout. Unoptimised C, because these checks are not about speed.
CLEAN = {
    name: value
    for name, value in environment(**FREE_PORTS, LASALLE_OPTIMIZE="0").items()
    if name not in ("PYTHONPATH", "PYTHONSAFEPATH", "MAKEFLAGS", "MAKELEVEL", "MFLAGS")
}


def lacking(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for found in (*pyenv.glob(f"versions/{version}.*/bin/python"), shutil.which(f"python{version}")):
        if found and subprocess.run([found, "-V"], capture_output=True).returncode == 0:
            return found
    if not shutil.which("micromamba"):
        lacking(f"Python {version}, or micromamba to fetch it,")
    prefix = ROOT / f"build/python-{version}"
    if not prefix.exists():
        run("micromamba", "create", "--yes", "--prefix", prefix, "-c", "conda-forge", f"python={version}")
    return prefix / "bin/python"


def run(*command, cwd=None, env=CLEAN):
    done = subprocess.run(
        command, cwd=cwd, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert done.returncode == 0, done.stdout
    return done.stdout
