"""What the process no longer needs, it uses again."""

import re
import sys
from pathlib import Path

import httpx
import pytest

from tests.gateway.cli.process import LASALLE, PATIENCE_S, serving

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

CALL = "BZX300118C00040000"
CONFIG = '[[class]]\nsymbol = "BZX"\nprofile = "bzx"\ndrill_through = { buffer = "0.01", period_ms = 1 }'


def megabytes(exchange):
    """The most that it has held."""
    return (
        int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{exchange.process.pid}/status").read_text())[1]) / 1024
    )


def post(exchange, path, body=None):
    url = f"http://127.0.0.1:{exchange.http_port}{path}"
    answer = httpx.post(url, json=body, trust_env=False, timeout=PATIENCE_S)
    return answer.raise_for_status().json()


def rest_orders(exchange):
    for _ in range(60):
        post(exchange, "/orders", [{"symbol": "ACME", "side": "buy", "quantity": 1, "price": "10.00"}] * 100)


def test_a_reset_frees_a_book_that_was_recovered(tmp_path):
    with serving([*LASALLE, "serve"], cwd=tmp_path) as exchange:
        empty = megabytes(exchange)
        rest_orders(exchange)
        first = megabytes(exchange)
        exchange.process.kill()
    with serving([*LASALLE, "serve"], cwd=tmp_path) as exchange:
        post(exchange, "/reset")
        rest_orders(exchange)
        assert megabytes(exchange) - first < (first - empty) / 3


def test_a_long_advance_takes_no_more_memory_than_a_short_one(tmp_path):
    (tmp_path / "lasalle.toml").write_text(CONFIG)
    with serving(
        [*LASALLE, "serve", "--clock", "manual", "--config", "lasalle.toml"], cwd=tmp_path
    ) as exchange:
        offer = {"symbol": CALL, "side": "sell", "quantity": 1, "price": "1.00"}
        post(exchange, "/orders", [offer, {"symbol": CALL, "side": "buy", "quantity": 2}])
        post(exchange, "/clock/advance", {"s": 2})
        short = megabytes(exchange)
        post(exchange, "/clock/advance", {"s": 20})
        assert megabytes(exchange) - short < 8
