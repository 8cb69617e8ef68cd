"""Each way of installing gives an exchange that trades, away from the checkout and with no configuration."""

import tomllib
import zipfile

from tests.gateway.cli.process import assert_it_trades, serving
from tests.packaging.installing import CLEAN, ROOT, python, run


def built_wheel():
    (wheel,) = (ROOT / "build/wheel").glob("*.whl")
    return wheel


def assert_serves_compiled(venv, folder):
    assert "(compiled)" in run(venv / "bin/lasalle", "--version", cwd=folder)
    with serving([venv / "bin/lasalle", "serve"], cwd=folder, env=CLEAN) as exchange:
        assert_it_trades(exchange.fix_port)
        assert exchange.stop() == 0
    assert any((folder / "lasalle-data").iterdir())


def test_the_wheel_holds_every_file_and_claims_no_other_name():
    shipped = set(zipfile.ZipFile(built_wheel()).namelist())
    tracked = run("git", "ls-files", "engine", "gateway", "config", cwd=ROOT).split()
    moved = {
        f"gateway/settings/shipped{name[6:]}" if name.startswith("config/") else name for name in tracked
    }
    assert moved - shipped == set()
    tops = {name.split("/")[0] for name in shipped}
    assert {top for top in tops if not top.startswith("lasalle")} == {"engine", "gateway"}


def test_the_wheel(tmp_path):
    venv = tmp_path / "venv"
    run(ROOT / ".venv/bin/python", "-m", "venv", venv)
    run(venv / "bin/pip", "install", "--constraint", ROOT / "constraints.txt", built_wheel())
    assert_serves_compiled(venv, tmp_path)
    run(venv / "bin/lasalle", "init", cwd=tmp_path)
    run(venv / "bin/lasalle", "check", "lasalle.toml", cwd=tmp_path)


def test_a_git_url_on_python_3_13_passes_the_whole_suite(tmp_path):
    venv = tmp_path / "venv"
    pip = (venv / "bin/pip", "install", "--constraint", ROOT / "constraints.txt")
    run(python("3.13"), "-m", "venv", venv)
    run(*pip, f"git+{ROOT.as_uri()}")
    assert_serves_compiled(venv, tmp_path)

    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    run(*pip, *extras["testing"], *extras["dev"])
    (site,) = venv.glob("lib/python*/site-packages")
    installed = {"PYTHONSAFEPATH": "1", "PYTHONPATH": f"{site}:{ROOT}", "LASALLE_EXPECT_BUILD": "compiled"}
    env = {name: value for name, value in CLEAN.items() if not name.startswith("LASALLE_")} | installed
    pytest = ("-m", "pytest", "-q", "-o", "pythonpath=", "-n", "auto", "--ignore", "tests/interop")
    assert " passed" in run(venv / "bin/python", *pytest, cwd=ROOT, env=env)


def test_make_run_in_a_fresh_clone_with_no_c_compiler(tmp_path):
    clone = tmp_path / "a fresh clone"
    env = CLEAN | {"CC": str(tmp_path / "no-such-compiler")}
    run("git", "clone", "--quiet", ROOT, clone)
    assert "UNCOMPILED" in run("make", "install", cwd=clone, env=env)
    with serving(["make", "run"], cwd=clone, env=env) as exchange:
        assert "Building" not in exchange.banner
        assert_it_trades(exchange.fix_port)
    assert run("git", "status", "--short", cwd=clone) == ""

    version = clone / "gateway/__init__.py"
    version.write_text(version.read_text().replace('__version__ = "', '__version__ = "1!'))
    run("make", "install", cwd=clone, env=env)
    assert "lasalle 1!" in run(clone / ".venv/bin/lasalle", "--version")
