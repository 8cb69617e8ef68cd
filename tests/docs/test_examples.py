"""Every example in the README and the docs runs as it is written. A `text` block is only shown."""

import pytest

from lasalle.gateway.settings import parse
from lasalle.gateway.testing.scenarios.reading import read
from lasalle.gateway.testing.scenarios.running import Setting, run
from tests.docs.pages import FENCED, PAGES, blocks, each_page
from tests.docs.terminal import Terminal, commands

SHELL = ("sh", "console")


@each_page()
def test_no_block_escapes_these_checks_by_its_language(page):
    languages = {language for language, _ in FENCED.findall(page.read_text())}
    assert languages <= {*SHELL, "python", "toml", "yaml", "csv", "json", "mermaid", "text", ""}


@each_page(*SHELL)
def test_commands_succeed_and_print_the_lines_shown(page, tmp_path):
    with Terminal(tmp_path) as terminal:
        for block in blocks(page, *SHELL):
            for command, shown in commands(block):
                printed = terminal.type(command)
                assert [line for line in shown if line not in printed] == [], f"$ {command}\n{printed}"


def test_python_imports_and_its_tests_pass(pytester):
    modules = {
        f"test_{page.stem.replace('-', '_')}_{number}": text
        for page in PAGES
        for number, text in enumerate(blocks(page, "python"))
        if not text.startswith("pytest_plugins")
    }
    pytester.makeconftest('pytest_plugins = ["lasalle.testing"]')
    pytester.makeini("[pytest]\nasyncio_mode = auto")
    pytester.makepyfile(**modules)
    outcomes = pytester.runpytest_subprocess("-p", "no:hypothesispytest").parseoutcomes()
    assert outcomes.keys() <= {"passed", "warnings"}
    assert outcomes["passed"] >= "".join(modules.values()).count("def test_")


@each_page("toml")
def test_configurations_load(page):
    for text in blocks(page, "toml"):
        assert parse(text).engine_settings().classes


@each_page("yaml")
async def test_scenarios_pass(page, tmp_path):
    for text in blocks(page, "yaml"):
        (tmp_path / "example.yaml").write_text(text)
        for scenario in read(tmp_path / "example.yaml"):
            assert (await run(scenario, Setting())).failure == ""


@pytest.mark.parametrize("command", ["lasalle chek", "make nothing", "true  # exits 1"])
def test_a_wrong_command_fails(command, tmp_path):
    with Terminal(tmp_path) as terminal, pytest.raises(AssertionError):
        terminal.type(command)
