"""`lasalle certify` as a process: its exit status, its terminal and its JUnit XML."""

import asyncio
import signal
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from lasalle.gateway.cli import application
from tests.gateway.certify.candidate import Candidate
from tests.gateway.cli.process import LASALLE, PATIENCE_S, serving

SESSION = [*LASALLE, "certify", "FIRM", "--only", "session", "--junit", "junit.xml"]


def verdicts(folder):
    cases = ElementTree.parse(folder / "junit.xml").iter("testcase")
    return {case.get("name"): [part.tag for part in case if part.tag != "system-out"] for case in cases}


@pytest.mark.parametrize(
    ("defect", "failed"), [("", {}), ("ignores gaps", {"A gap in our numbers": ["failure"]})]
)
async def test_the_exit_status_is_the_verdict(tmp_path, defect, failed):
    with serving([*SESSION, "--wait", "2"], cwd=tmp_path) as exchange:
        client = asyncio.create_task(Candidate(exchange.fix_port, defect).run())
        output = await asyncio.to_thread(exchange.process.stdout.read)
        client.cancel()
        assert exchange.process.wait(PATIENCE_S) == len(failed), output + exchange.log()
    assert f"{6 - len(failed)} passed, {len(failed)} failed\nThis is a rehearsal. It is not Cboe's" in output
    assert ("expected a ResendRequest(2)" in output) == bool(failed)
    assert {name: verdict for name, verdict in verdicts(tmp_path).items() if verdict} == failed
    assert [path.name for path in tmp_path.iterdir()] == ["junit.xml"]


def test_a_client_that_never_logs_on_fails(tmp_path):
    with serving([*SESSION, "--wait", "0.2"], cwd=tmp_path) as exchange:
        assert "0 passed, 1 failed, 5 not run" in exchange.process.stdout.read()
        assert exchange.process.wait(PATIENCE_S) == 1
    assert list(verdicts(tmp_path).values()) == [["failure"]] + 5 * [["error"]]


def test_a_run_that_is_stopped_does_not_pass(tmp_path):
    with serving(SESSION, cwd=tmp_path) as exchange:
        exchange.process.send_signal(signal.SIGINT)
        assert "6 not run: the run was stopped" in exchange.process.stdout.read()
        assert exchange.process.wait(PATIENCE_S) == 1
    assert list(verdicts(tmp_path).values()) == 6 * [["error"]]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["FIRM", "--only", "sesion"], 'did you mean "session"?'),
        (["FIRM", "--wait", "0"], "--wait: give a number of seconds above 0"),
        (["FIRM", "--wait", "nan"], "--wait: give a number of seconds above 0"),
        (["*"], "COMP_ID is your client's SenderCompID(49)"),
    ],
)
def test_a_bad_flag_is_named(arguments, words):
    result = CliRunner().invoke(application(), ["certify", *arguments])
    assert result.exit_code == 2
    assert words in result.output
