"""`lasalle init --examples`, in a folder that knows nothing of the checkout."""

import subprocess
import sys

import pytest

from tests.gateway.cli.process import LASALLE, environment


@pytest.fixture
def run(tmp_path):
    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    return run


def test_the_examples_run_where_they_are_written(run, tmp_path):
    assert run(*LASALLE, "init", "--examples", "new place")[0] == 0
    assert sorted(path.name for path in (tmp_path / "new place").iterdir()) == ["examples", "lasalle.toml"]
    assert not list(tmp_path.rglob("__pycache__"))
    (tmp_path / "new place" / "examples").rename(tmp_path / "mine")  # so the checkout's cannot stand in
    assert {"quickfix_client.cfg", "asyncio_client.py"} < {path.name for path in tmp_path.glob("mine/*")}
    status, shown = run(sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest", "mine")
    assert status == 0, shown
    status, shown = run(*LASALLE, "test", "mine/scenarios/price_protections")
    assert status == 0, shown


def test_nobodys_work_is_replaced_unless_forced(run, tmp_path):
    (tmp_path / "lasalle.toml").write_text("# mine")
    assert "Kept lasalle.toml" in run(*LASALLE, "init", "--examples")[1]
    edited, removed = tmp_path / "examples" / "test_trading.py", tmp_path / "examples" / "asyncio_client.py"
    edited.write_text("# mine")
    removed.unlink()
    status, shown = run(*LASALLE, "init", "--examples")
    assert (status, "test_trading.py already exists" in shown) == (1, True)
    assert (edited.read_text(), (tmp_path / "lasalle.toml").read_text()) == ("# mine", "# mine")
    assert not removed.exists()
    assert run(*LASALLE, "init", "--examples", "--force")[0] == 0
    assert "def test_" in edited.read_text()
