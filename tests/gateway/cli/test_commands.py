"""The commands that end by themselves, run in this process."""

import stat
import sys
from xml.etree import ElementTree

import pytest

from lasalle.gateway.cli import main
from lasalle.gateway.cli.options import bearer_token
from lasalle.gateway.settings import load


@pytest.fixture
def lasalle(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["lasalle", *arguments])
        monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # Typer replaces it
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return run


def test_init_writes_the_default_exchange_and_check_passes_it(lasalle, tmp_path):
    assert lasalle("init")[0] == 0
    assert load(tmp_path / "lasalle.toml") == load()
    status, shown = lasalle("check", "lasalle.toml")
    assert status == 0
    assert "lasalle.toml is valid" in shown


def test_init_replaces_a_file_only_when_forced(lasalle, tmp_path):
    (tmp_path / "mine.toml").write_text("# mine")
    status, shown = lasalle("init", "mine.toml")
    assert (status, (tmp_path / "mine.toml").read_text()) == (1, "# mine")
    assert "--force" in shown
    assert lasalle("init", "mine.toml", "--force")[0] == 0
    assert (tmp_path / "mine.toml").read_text() == lasalle("init", "-")[1]


@pytest.mark.parametrize("command", [("check",), ("serve", "--config")])
def test_a_wrong_configuration_is_one_plain_line(lasalle, tmp_path, command):
    (tmp_path / "x.toml").write_text('[[class]]\nsymbol = "XYZ"\nquote_protection = { timer_us = 5001 }')
    assert lasalle(*command, "x.toml") == (
        1,
        "error: x.toml:3: class[1].quote_protection.timer_us: "
        "5001 us is outside what Rule 5.32(h) allows; use 1 to 5000\n",
    )
    assert lasalle(*command, "gone.toml") == (
        1,
        "error: gone.toml: cannot be read: No such file or directory\n",
    )
    assert not (tmp_path / "lasalle-data").exists()


def test_check_reads_the_files_that_a_configuration_names(lasalle, tmp_path):
    (tmp_path / "x.toml").write_text('[exchange]\nrisk_file = "r.csv"')
    (tmp_path / "r.csv").write_text("efid,measure,limit\nA,volume,many")
    status, shown = lasalle("check", "x.toml")
    assert status == 1
    assert shown.startswith("error: r.csv:2: limit: ")


@pytest.mark.parametrize(
    ("flag", "value", "words"),
    [
        ("--clock", "manul", 'did you mean "manual"?'),
        ("--start", "tomorrow", "an ISO time"),
        ("--start", "9999-01-01T00:00:00", "the year"),
        ("--fix-port", "70000", "at most 65535"),
        ("--seed", "-1", "at least 0"),
        ("--log-level", "loud", "debug, info, warning, error"),
    ],
)
def test_a_wrong_flag_or_variable(lasalle, monkeypatch, flag, value, words):
    status, shown = lasalle("serve", flag, value)
    assert status == 2
    assert shown.startswith(f"error: {flag}: ")
    assert words in shown
    monkeypatch.setenv(f"LASALLE_{flag[2:].upper().replace('-', '_')}", value)
    assert lasalle("serve") == (status, shown)


def test_data_dir_and_in_memory_exclude_each_other(lasalle):
    assert lasalle("serve", "--in-memory", "--data-dir", "d")[0] == 2


def test_beyond_loopback_with_nowhere_to_keep_a_token_is_refused(lasalle, monkeypatch):
    monkeypatch.setattr("lasalle.gateway.cli.process.serve", lambda *_: pytest.fail("it went on to listen"))
    status, shown = lasalle("serve", "--in-memory", "--host", "0.0.0.0")
    assert status == 1
    assert "LASALLE_HTTP_TOKEN" in shown


def test_beyond_loopback_a_token_is_made_once_and_kept_private(lasalle, monkeypatch, tmp_path):
    served = []
    monkeypatch.setattr("lasalle.gateway.cli.process.serve", lambda _, options, __: served.append(options))
    monkeypatch.setattr("lasalle.gateway.cli.logs.configure", lambda *_: None)
    lasalle("serve", "--host", "0.0.0.0")
    lasalle("serve", "--host", "0.0.0.0")
    lasalle("serve")
    file = tmp_path / "lasalle-data/http-token"
    token = file.read_text().strip()
    assert len(token) >= 32
    assert [options.http_token and options.http_token.get_secret_value() for options in served] == [
        token,
        token,
        None,
    ]
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert bearer_token("given", file) == "given"


@pytest.mark.parametrize(
    ("flags", "minor"), [((), "2"), (("--fix", "4.4"), "4"), (("--fix", "FIX.4.2"), "2")]
)
def test_dictionary(lasalle, flags, minor):
    status, shown = lasalle("dictionary", *flags)
    root = ElementTree.fromstring(shown)
    assert (status, root.get("major"), root.get("minor")) == (0, "4", minor)
    assert root.find("fields/field[@number='7928']") is not None


def test_dictionary_of_a_version_we_do_not_speak(lasalle):
    error = "error: --fix: Lasalle speaks 4.2, 4.3, 4.4, 5.0, 5.0SP1, 5.0SP2, not 4.0\n"
    assert lasalle("dictionary", "--fix", "4.0") == (2, error)
