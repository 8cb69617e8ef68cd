"""`lasalle serve` as a process."""

import json
import socket
import subprocess
from contextlib import closing

import httpx

from lasalle.gateway.journal.folder import read_folder
from tests.gateway.cli.process import FREE_PORTS, LASALLE, PATIENCE_S, assert_it_trades, environment, serving


def refusal(*flags, cwd):
    env = environment(**FREE_PORTS)
    done = subprocess.run(
        [*LASALLE, "serve", *flags], cwd=cwd, env=env, capture_output=True, text=True, timeout=PATIENCE_S
    )
    assert (done.returncode, done.stdout) == (1, "")
    (line,) = done.stderr.splitlines()
    assert line.startswith("error: ")
    return line


def test_it_trades_keeps_its_folder_to_itself_and_stops_cleanly(tmp_path):
    env = environment(**FREE_PORTS, LASALLE_HTTP_TOKEN="a-token-of-our-own")
    with serving([*LASALLE, "serve", "--log-messages"], cwd=tmp_path, env=env) as exchange:
        assert_it_trades(exchange.fix_port)
        book = f"http://127.0.0.1:{exchange.http_port}/books/SMOKE"
        assert httpx.get(book).status_code == 401
        assert httpx.get(book, headers={"Authorization": "Bearer a-token-of-our-own"}).status_code == 200
        assert "lasalle-data is in use" in refusal(cwd=tmp_path)
        assert exchange.stop() == 0
        assert {json.loads(line)["level"] for line in exchange.log().splitlines()} == {"info"}
        assert "a-token-of-our-own" not in exchange.banner + exchange.log()

    with closing(read_folder(tmp_path / "lasalle-data")) as store:
        assert store.snapshots()[-1][1] == store.last_batch() > 0
    (tmp_path / "lasalle-data/journal.db").write_bytes(b"not a journal" * 100)
    assert "journal.db" in refusal(cwd=tmp_path)


def test_a_port_in_use(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        line = refusal("--in-memory", "--fix-port", port, cwd=tmp_path)
    assert port in line
    assert "--fix-port" in line
