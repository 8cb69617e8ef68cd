"""Runs `lasalle` as a user would, and trades on it with a FIX client that shares no code with the product."""

import contextlib
import os
import re
import socket
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import lasalle

LASALLE = [sys.executable, "-m", "lasalle"]
FREE_PORTS = {"LASALLE_FIX_PORT": "0", "LASALLE_HTTP_PORT": "0"}
PATIENCE_S = 60


def environment(**variables):
    """This process's environment, less any settings of the person running the tests."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("LASALLE_")}
    # So that the process finds this same build from any folder.
    return inherited | {"PYTHONPATH": str(Path(lasalle.__file__).parents[1])} | variables


@dataclass
class Serving:
    process: subprocess.Popen
    banner: str
    errors: object

    @property
    def fix_port(self):
        return int(re.search(r"FIX +\S+:(\d+)", self.banner)[1])

    @property
    def http_port(self):
        return int(re.search(r"http://\S+:(\d+)", self.banner)[1])

    def log(self):
        return os.pread(self.errors.fileno(), 1 << 20, 0).decode()

    def logs(self, text):
        """The log is written by a thread, a moment after the event."""
        give_up = time.monotonic() + PATIENCE_S
        while text not in self.log() and time.monotonic() < give_up:
            time.sleep(0.01)
        return text in self.log()

    def stop(self):
        self.process.terminate()
        return self.process.wait(PATIENCE_S)


@contextlib.contextmanager
def serving(command, *, cwd=None, env=None, patience_s=PATIENCE_S):
    """Start a `serve` command and wait for the end of its banner."""
    env = env or environment(**FREE_PORTS)
    with (
        tempfile.TemporaryFile() as errors,
        subprocess.Popen(
            command, cwd=cwd, env=env, stdout=subprocess.PIPE, stderr=errors, text=True
        ) as process,
    ):
        watchdog = threading.Timer(patience_s, process.kill)
        watchdog.start()
        exchange = Serving(process, "", errors)
        try:
            while "Ctrl-C" not in exchange.banner:
                line = process.stdout.readline()
                assert line, f"serve ended early:\n{exchange.banner}{exchange.log()}"
                exchange.banner += line
            watchdog.cancel()
            yield exchange
        finally:
            watchdog.cancel()
            try:
                exchange.stop()
            finally:
                process.kill()


class Trader:
    def __init__(self, comp_id, port):
        self.comp_id = comp_id
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE_S)
        self.sent = 0
        self.unread = b""

    def send(self, msg_type, fields):
        self.sent += 1
        now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")
        body = f"35={msg_type}|49={self.comp_id}|56=CBOE|34={self.sent}|52={now}|{fields}|".replace(
            "NOW", now
        )
        message = f"8=FIX.4.2|9={len(body)}|{body}".replace("|", "\x01").encode()
        self.socket.sendall(message + b"10=%03d\x01" % (sum(message) % 256))

    def receive(self, msg_type):
        while True:
            while not (end := re.search(rb"\x0110=\d{3}\x01", self.unread)):
                data = self.socket.recv(65536)
                assert data, "the exchange closed the connection"
                self.unread += data
            message, self.unread = self.unread[: end.start()], self.unread[end.end() :]
            fields = dict(field.split("=", 1) for field in message.decode().split("\x01"))
            if fields["35"] != "0":
                assert fields["35"] == msg_type, fields
                return fields


def assert_it_trades(port, symbol="SMOKE"):
    with contextlib.ExitStack() as stack:
        seller, buyer = Trader("SELLER", port), Trader("BUYER", port)
        for trader, side, price in ((seller, 2, "10.25"), (buyer, 1, "10.30")):
            stack.enter_context(trader.socket)
            trader.send("A", "98=0|108=30|141=Y")
            trader.receive("A")
            trader.send("D", f"11=first|21=1|55={symbol}|54={side}|60=NOW|38=100|40=2|44={price}")
            assert trader.receive("8")["150"] == "0"
        for trader in (seller, buyer):
            fill = trader.receive("8")
            assert (fill["150"], fill["32"], fill["31"]) == ("2", "100", "10.25")
