"""Each way of installing gives an exchange that trades, away from the checkout and with no configuration."""

import re
import shutil
import sys
import tomllib
import zipfile

import pytest

from lasalle.gateway.cli import COMMANDS
from tests.gateway.cli.process import assert_it_trades, serving
from tests.packaging.installing import CLEAN, ROOT, python, run

PINNED = ("--constraint", ROOT / "constraints.txt")
A_TEST = """
from lasalle.testing import filled

async def test_an_order(exchange):
    seller, buyer = await exchange.connect("SELLER"), await exchange.connect("BUYER")
    await seller.sell(100, "ACME", "10.00")
    order = await buyer.buy(100, "ACME", "10.05")
    await order.expect(filled(100, "10.00"))
"""
SAME_CLASSES = """
import gateway.testing, lasalle.testing

def test_the_two_names():
    assert gateway.testing.__all__ == lasalle.testing.__all__
    for name in lasalle.testing.__all__:
        assert getattr(gateway.testing, name) is getattr(lasalle.testing, name)
"""
THEIR_OWN = """
import engine.exchange, gateway.testing

def test_their_packages():
    assert engine.exchange.OWNER == gateway.testing.OWNER == "the firm"
"""


def built_wheel():
    (wheel,) = (ROOT / "build/wheel").glob("*.whl")
    return wheel


def add_their_packages(folder):
    for name in ("engine/__init__", "engine/exchange", "gateway/__init__", "gateway/testing"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.py").write_text('OWNER = "the firm"\n')
    (folder / "gateway/__main__.py").write_text('print("the firm")\n')


def assert_tests_pass(venv, project, plugins, more_tests):
    project.mkdir(exist_ok=True)
    (project / "conftest.py").write_text(f"pytest_plugins = {plugins}\n")
    (project / "test_it.py").write_text(A_TEST + more_tests)
    settings = ("-o", "asyncio_mode=auto", "-W", "error::pytest.PytestAssertRewriteWarning")
    assert " 2 passed" in run(venv / "bin/python", "-m", "pytest", *settings, cwd=project)


def assert_lives_beside_their_packages(venv, project):
    assert_tests_pass(venv, project, ["lasalle.testing"], THEIR_OWN)
    assert "(compiled)" in run(venv / "bin/python", "-m", "lasalle", "--version", cwd=project)
    assert run(venv / "bin/python", "-m", "gateway", cwd=project) == "the firm\n"


def install_and_try(interpreter, folder, *what):
    """Install over a firm's own `engine` and `gateway`, then move those to its project, then do without."""
    venv = folder / "venv"
    run(interpreter, "-m", "venv", venv)
    (site,) = venv.glob("lib/python3.*[0-9]/site-packages")
    add_their_packages(site)
    run(venv / "bin/pip", "install", *what)
    assert_lives_beside_their_packages(venv, folder / "installed")

    for package in ("engine", "gateway"):
        shutil.move(site / package, folder / "local" / package)
    assert_lives_beside_their_packages(venv, folder / "local")

    assert "(compiled)" in run(venv / "bin/python", "-m", "gateway", "--version", cwd=folder)
    assert_tests_pass(venv, folder / "earlier", ["gateway.testing"], SAME_CLASSES)
    assert_tests_pass(venv, folder / "both", ["gateway.testing", "lasalle.testing"], SAME_CLASSES)

    with serving([venv / "bin/lasalle", "serve"], cwd=folder, env=CLEAN) as exchange:
        assert_it_trades(exchange.fix_port)
        assert exchange.stop() == 0
    assert any((folder / "lasalle-data").iterdir())
    return venv


@pytest.fixture(scope="module")
def unpinned(tmp_path_factory):
    """The wheel, with the newest dependencies that it allows."""
    return install_and_try(sys.executable, tmp_path_factory.mktemp("wheel"), f"{built_wheel()}[testing]")


def test_the_wheel_holds_every_file_and_claims_no_other_name():
    shipped = set(zipfile.ZipFile(built_wheel()).namelist())
    tracked = run("git", "ls-files", "engine", "gateway", "config", "examples", cwd=ROOT).split()
    assert {f"lasalle/{name}" for name in tracked} - shipped == set()
    assert [name for name in shipped if not name.startswith("lasalle")] == []


def test_what_init_writes_runs_outside_the_checkout(unpinned, tmp_path):
    run(unpinned / "bin/lasalle", "init", "--examples", cwd=tmp_path)
    written = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()}
    assert written == {"lasalle.toml", *run("git", "ls-files", "examples", cwd=ROOT).split()}
    run(unpinned / "bin/lasalle", "check", "lasalle.toml", cwd=tmp_path)
    run(unpinned / "bin/lasalle", "test", "examples/scenarios", cwd=tmp_path)
    assert " passed" in run(unpinned / "bin/pytest", "examples", cwd=tmp_path)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_shows_no_python_type(unpinned, command):
    shown = run(unpinned / "bin/lasalle", *command.split(), "--help", cwd=unpinned)
    assert "Usage: lasalle" in shown
    assert re.findall(r"<(?:bool|str|int|float|path)\b", shown) == []


def test_a_git_url_on_python_3_13(tmp_path):
    install_and_try(python("3.13"), tmp_path, *PINNED, f"lasalle[testing] @ git+{ROOT.as_uri()}")


def test_an_sdist_on_python_3_14_passes_the_suite(tmp_path):
    build = f"from setuptools.build_meta import build_sdist; build_sdist({str(tmp_path)!r})"
    run(sys.executable, "-c", build, cwd=ROOT)
    (sdist,) = tmp_path.glob("*.tar.gz")
    venv = install_and_try(python("3.14"), tmp_path, *PINNED, f"{sdist}[testing]")

    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    run(venv / "bin/pip", "install", *PINNED, *extras["dev"])
    site = venv / "lib/python3.14/site-packages"
    installed = {"PYTHONSAFEPATH": "1", "PYTHONPATH": f"{site}:{ROOT}", "LASALLE_EXPECT_BUILD": "compiled"}
    env = {name: value for name, value in CLEAN.items() if not name.startswith("LASALLE_")} | installed
    # These mostly wait for other programs, and are the same on any Python.
    left_out = ("tests/interop", "tests/docs", "tests/gateway/admin/test_console.py")
    pytest = ("-m", "pytest", "-q", "-o", "pythonpath=", "-n", "auto", *(f"--ignore={at}" for at in left_out))
    assert " passed" in run(venv / "bin/python", *pytest, cwd=ROOT, env=env)


def test_make_run_in_a_fresh_clone_with_no_c_compiler(tmp_path):
    clone = tmp_path / "a fresh clone"
    env = CLEAN | {"CC": str(tmp_path / "no-such-compiler")}
    run("git", "clone", "--quiet", ROOT, clone)
    assert "UNCOMPILED" in run("make", "install", cwd=clone, env=env)
    assert "no-such-compiler" in (clone / "build/wheel.log").read_text()
    with serving(["make", "run"], cwd=clone, env=env) as exchange:
        assert "Building" not in exchange.banner
        assert_it_trades(exchange.fix_port)
    assert run("git", "status", "--short", cwd=clone) == ""

    version = clone / "lasalle/__init__.py"
    version.write_text(version.read_text().replace('__version__ = "', '__version__ = "1!'))
    run("make", "install", cwd=clone, env=CLEAN | {"LASALLE_COMPILE": "0"})
    assert "lasalle 1!" in run(clone / ".venv/bin/lasalle", "--version")
