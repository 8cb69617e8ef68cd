"""`make test` runs the suite twice; LASALLE_EXPECT_BUILD names the code that each run must be using."""

import os
import subprocess
import sys
import tomllib
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

from lasalle.gateway.build import COMPILED

ROOT = Path(__file__).parents[2]
EXPECT_COMPILED = os.environ.get("LASALLE_EXPECT_BUILD", "compiled" if COMPILED else "source") == "compiled"
LISTS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["lasalle"]


def matching(key):
    return {path for pattern in LISTS[key] for path in ROOT.glob(pattern) if path.name != "__init__.py"}


def test_every_listed_module_is_loaded_from_the_expected_build():
    paths = matching("compiled") - matching("interpreted")
    modules = {".".join(("lasalle", *path.relative_to(ROOT).with_suffix("").parts)) for path in paths}
    extensions = {name for name in modules if find_spec(name).origin.endswith(tuple(EXTENSION_SUFFIXES))}
    assert "lasalle.gateway.build" in modules
    assert extensions == (modules if EXPECT_COMPILED else set())
    assert COMPILED == EXPECT_COMPILED


def test_a_process_that_a_test_starts_uses_the_same_build():
    command = [sys.executable, "-m", "lasalle", "--version"]
    shown = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert ("(compiled)" if EXPECT_COMPILED else "(uncompiled)") in shown


def test_no_pattern_names_a_file_that_has_gone():
    patterns = [pattern for listed in LISTS.values() for pattern in listed]
    assert [pattern for pattern in patterns if not any(ROOT.glob(pattern))] == []


def test_no_built_extension_shadows_the_source():
    assert [path for package in ("engine", "gateway") for path in (ROOT / package).rglob("*.so")] == []
