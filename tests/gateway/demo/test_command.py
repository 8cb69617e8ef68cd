"""`lasalle demo` as a process."""

import socket
import subprocess
import time

import httpx
import pytest
from typer.testing import CliRunner

from lasalle.gateway.cli import application
from tests.gateway.cli.process import FREE_PORTS, LASALLE, PATIENCE_S, environment, serving


def wait_for_a_trade(port, process, headers=None):
    deadline = time.monotonic() + PATIENCE_S
    with httpx.Client(headers=headers, trust_env=False, verify=False) as http:
        while not http.get(f"http://127.0.0.1:{port}/trades").raise_for_status().json():
            assert process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.05)


def test_it_serves_a_market_and_leaves_nothing_behind(tmp_path):
    env = environment(**FREE_PORTS, LASALLE_HTTP_TOKEN="sesame")
    with serving([*LASALLE, "demo"], cwd=tmp_path, env=env) as demo:
        wait_for_a_trade(demo.http_port, demo.process, {"Authorization": "Bearer sesame"})
        assert demo.stop() == 0
        assert "Traceback" not in demo.log()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.exchange(clock="real", start=None)
async def test_it_joins_a_running_exchange_and_ends_its_markets_when_it_leaves(exchange):
    ports = ["--fix-port", str(exchange.fix_port), "--http-port", str(exchange.http_port)]
    with subprocess.Popen([*LASALLE, "demo", "--join", "127.0.0.1", *ports], env=environment()) as traders:
        try:
            wait_for_a_trade(exchange.http_port, traders)
            assert await exchange.bids("ACME")
        finally:
            traders.terminate()
    assert traders.returncode == 0
    assert await exchange.bids("ACME") == []


@pytest.mark.parametrize(
    ("host", "status", "cause"),
    [("127.0.0.1", 1, "the demo cannot trade: no answer"), ("127.0.0.1:{port}", 2, "takes a host alone")],
)
def test_a_join_that_cannot_work_says_why(host, status, cause, monkeypatch):
    monkeypatch.setattr("lasalle.gateway.cli.logs.configure", lambda: None)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        port = str(deaf.getsockname()[1])
        words = ["demo", "--join", host.format(port=port), "--fix-port", port, "--http-port", port]
        result = CliRunner().invoke(application(), words)
    assert (result.exit_code, cause in result.output) == (status, True), result.output
