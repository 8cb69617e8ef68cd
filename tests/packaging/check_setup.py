"""What setup.py does when things go wrong, on a copy of the checkout that compiles just two small modules."""

import re
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.packaging.installing import CLEAN, ROOT, run

BUILD_WHEEL = (sys.executable, "-c", "from setuptools.build_meta import build_wheel; build_wheel('dist')")


@pytest.fixture
def checkout(tmp_path):
    copy = tmp_path / "checkout"
    for name in ("lasalle", "engine", "gateway", "config", "examples"):
        shutil.copytree(ROOT / name, copy / name, symlinks=True)
    for name in ("setup.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    # Between them they need each part of mypyc's runtime that the header tunes.
    few = 'compiled = ["gateway/build.py", "gateway/fix/packing.py"]'
    project = re.sub(r"(?ms)^compiled = \[.*?^\]", few, (ROOT / "pyproject.toml").read_text())
    (copy / "pyproject.toml").write_text(project)
    return copy


def build(checkout, **variables):
    """What the build said, what the wheel holds, and what the command makes of itself from there."""
    said = run(*BUILD_WHEEL, cwd=checkout, env=CLEAN | {"LASALLE_OPTIMIZE": "1"} | variables)
    (path,) = (checkout / "dist").glob("*.whl")
    with zipfile.ZipFile(path) as wheel:
        wheel.extractall(checkout / "site")
        return (
            said,
            wheel.namelist(),
            run(sys.executable, "-m", "lasalle", "--version", cwd=checkout / "site"),
        )


def assert_goes_on_uncompiled(checkout, cause, **variables):
    said, shipped, version = build(checkout, **variables)
    assert re.search(f"lasalle: building UNCOMPILED.*{cause}", said), said
    assert [name for name in shipped if name.endswith(".so")] == []
    assert "(uncompiled)" in version


def test_it_compiles_and_ships_every_kind_of_example_but_no_litter(checkout):
    wanted = ["examples/go/go.mod", "examples/java/src/Client.java", "examples/node/package.json"]
    litter = ["examples/node/node_modules/a/a.js", "examples/.pytest_cache/v", "engine/__pycache__/a.pyc"]
    for name in wanted + litter:
        (checkout / name).parent.mkdir(parents=True, exist_ok=True)
        (checkout / name).touch()
    said, shipped, version = build(checkout)
    assert [name for name in wanted + litter if f"lasalle/{name}" in shipped] == wanted
    assert "UNCOMPILED" not in said
    assert "(compiled)" in version


def test_mypyc_refuses_the_source(checkout):
    with (checkout / "gateway/build.py").open("a") as source:
        source.write('WRONG: int = "a text"\n')
    assert_goes_on_uncompiled(checkout, "mypyc failed")


def compiler_that_refuses(checkout, arguments):
    compiler = checkout / "fussy-cc"
    compiler.write_text(f'#!/bin/sh\ncase "$*" in *{arguments}*) exit 1;; esac\nexec cc "$@"\n')
    compiler.chmod(0o755)
    return str(compiler)


@pytest.mark.parametrize("stage", ["gateway.c", "-shared*lasalle__mypyc"], ids=["compile", "link"])
def test_the_compiler_fails_on_the_library_alone(checkout, stage):
    assert_goes_on_uncompiled(checkout, "fussy-cc", CC=compiler_that_refuses(checkout, stage))


def test_a_flag_that_the_compiler_does_not_know_is_left_out(checkout):
    *_, version = build(checkout, CC=compiler_that_refuses(checkout, "--param"))
    assert "(compiled)" in version


def test_the_library_links_and_does_not_load(checkout):
    with (checkout / "lasalle/mypyc_tuning.h").open("a") as header:
        header.write("void nowhere(void);\n__attribute__((constructor)) static void f(void) { nowhere(); }\n")
    assert_goes_on_uncompiled(checkout, "import lasalle")


def test_a_copy_that_lost_its_links_is_refused(checkout):
    (checkout / "lasalle/engine").unlink()
    (checkout / "lasalle/engine").write_text("../engine")
    done = subprocess.run(BUILD_WHEEL, cwd=checkout, env=CLEAN, capture_output=True, text=True)
    assert done.returncode != 0
    assert "must be a link" in done.stderr
