"""Whatever becomes of standard output and error, the exchange trades, and stops when it is told to."""

import json
import os
import re
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress

import httpx
import pytest

from tests.gateway.cli.process import LASALLE, PATIENCE_S, Trader, assert_it_trades, environment


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        return one.getsockname()[1], other.getsockname()[1]


@contextmanager
def started(**streams):
    """With no banner to read, the ports are chosen here."""
    fix_port, http_port = free_ports()
    flags = f"serve --in-memory --log-messages --fix-port {fix_port} --http-port {http_port}".split()
    with (
        subprocess.Popen([*LASALLE, *flags], env=environment(), **streams) as process,
        httpx.Client(base_url=f"http://127.0.0.1:{http_port}", trust_env=False, timeout=PATIENCE_S) as http,
    ):
        try:
            give_up = time.monotonic() + PATIENCE_S
            while process.poll() is None and time.monotonic() < give_up:
                with suppress(httpx.TransportError):
                    http.get("/health")
                    break
                time.sleep(0.02)
            yield fix_port, http
            process.terminate()
            assert process.wait(PATIENCE_S) == 0
        finally:
            process.kill()


def dropped(http):
    return float(re.search(r"^lasalle_dropped_log_lines_total (\S+)", http.get("/metrics").text, re.M)[1])


def fill(pipe):
    os.set_blocking(pipe, False)
    with suppress(BlockingIOError):
        while True:
            os.write(pipe, b"\n" * 4096)


def log_megabytes(fix_port, count):
    trader = Trader("LOUD", fix_port)
    with trader.socket:
        trader.send("A", "98=0|108=0|141=Y")
        trader.receive("A")
        for _ in range(count * 20):
            trader.send("0", f"112={'x' * 50_000}")
        trader.send("5", "58=done")
        trader.receive("5")


@pytest.mark.parametrize("fate", ["full", "closed", "absent"])
def test_trading_does_not_need_its_streams(fate):
    reading, writing = os.pipe()
    with ExitStack() as stack:
        stack.callback(os.close, writing)
        streams = {"stdout": writing, "stderr": writing}
        if fate == "full":
            stack.callback(os.close, reading)
            fill(writing)
            os.set_blocking(writing, True)
        else:
            os.close(reading)
        if fate == "absent":
            streams["preexec_fn"] = lambda: os.closerange(1, 3)
        fix_port, http = stack.enter_context(started(**streams))

        log_megabytes(fix_port, 5)
        for number in range(400):
            trader = Trader(f"T{number}", fix_port)
            with trader.socket:
                trader.send("A", "98=0|108=0")
                trader.receive("A")
                trader.send("D", "11=1|21=1|55=ACME|54=1|60=NOW|38=100|40=2|44=10.00")
                assert trader.receive("8")["150"] == "0"
        assert_it_trades(fix_port)
        assert http.get("/books/ACME").json()["bids"] == []  # cancelled on disconnect
        assert dropped(http) > 400


def test_a_reader_that_comes_back_is_told_what_it_missed():
    reading, writing = os.pipe()
    fill(writing)  # It stays non-blocking, as Node.js hands its pipes over.
    with open(reading) as log, started(stdout=subprocess.DEVNULL, stderr=writing) as (fix_port, http):
        os.close(writing)
        log_megabytes(fix_port, 5)
        lines = (json.loads(line) for line in log if line.strip())
        notice = next(line for line in lines if line["level"] == "warning")
        assert "dropped" in notice["event"]
        assert notice["lines"] == dropped(http) > 0
