"""Who may use the HTTP port, how much they may send, and what it never gives away."""

import asyncio
import socket
from contextlib import suppress
from types import SimpleNamespace

import pytest

from lasalle.gateway.admin import HttpService, connections, guard
from lasalle.gateway.settings import SettingsError
from lasalle.testing import Exchange, accepted, filled
from tests.gateway.cli.process import FREE_PORTS, LASALLE, environment, serving
from tests.gateway.journal.stored import everything_in

TOKEN = "open-sesame"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
ONE_CLASS = '[[class]]\nsymbol = "ACME"\nprofile = "byx"\n'
SMALL_BODIES = f"{ONE_CLASS}[limits]\nhttp_body_bytes = 100"
HALF_A_BODY = b"POST /clock/advance HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{"


async def send(port, data):
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(data)
    return reader, writer


async def test_a_token_guards_every_route_but_health(serve):
    _, http = await serve(http_token=TOKEN)
    paths = (await http.get("/openapi.json", headers=BEARER)).json()["paths"]
    routes = [(method, path) for path, methods in paths.items() for method in methods]
    for method, path in [*routes, ("get", "/openapi.json"), ("get", "/")]:
        answer = await http.request(method, path)
        assert answer.status_code == (200 if path == "/health" else 401), path
    assert answer.headers["www-authenticate"] == "Bearer"


async def test_only_the_whole_token_will_do(serve):
    _, http = await serve(http_token=TOKEN)
    for wrong in (
        TOKEN,
        f"Basic {TOKEN}",
        "Bearer",
        f"Bearer {TOKEN[:-1]}",
        f"Bearer {TOKEN}x",
        b"Bearer \xe9",
    ):
        answer = await http.get("/clock", headers={"Authorization": wrong})
        assert answer.status_code == 401
        assert TOKEN not in answer.text
    assert (await http.get("/console/%2e%2e/clock")).status_code == 404
    assert (await http.get("/clock", headers={"Authorization": f"bearer {TOKEN}"})).status_code == 200


async def test_beyond_loopback_it_will_not_start_without_a_token(serve):
    server, _ = await serve()
    listener = SimpleNamespace(getsockname=lambda: ("0.0.0.0", 8080), close=lambda: None)
    with pytest.raises(SettingsError, match="needs a bearer token"):
        await HttpService(server._desk(), server.options).start(listener)


@pytest.mark.parametrize("token", [None, TOKEN])
async def test_a_foreign_origin_is_refused(serve, token):
    server, http = await serve(http_token=token, clock="manual")
    own, began = f"http://127.0.0.1:{server.http_port}", server.clock.now()
    for origin in ("http://foreign.invalid", "null", "http://127.0.0.1:1", f"{own}.foreign.invalid", ""):
        answer = await http.post("/clock/advance", json={"us": 1}, headers={"Origin": origin, **BEARER})
        assert (answer.status_code, server.clock.now()) == (403, began)
        assert "Origin" in answer.json()["detail"]
    assert (await http.post("/reset", headers={"Origin": own, **BEARER})).status_code == 200


async def test_a_foreign_host_is_refused_unless_it_brings_the_token(serve):
    _, http = await serve()
    for host in ("foreign.invalid", "localhost.invalid", "127.0.0.1.invalid:80", "a@localhost", "[", ""):
        answer = await http.get("/clock", headers={"Host": host})
        assert answer.status_code == 403, host
        assert "Host" in answer.json()["detail"]
    for host in ("localhost", "LOCALHOST:8080", "127.0.0.1:1", "[::1]:8080"):
        assert (await http.get("/clock", headers={"Host": host})).status_code == 200

    _, http = await serve(http_token=TOKEN)
    assert (await http.get("/clock", headers={"Host": "exchange:8080", **BEARER})).status_code == 200


async def test_a_body_is_bounded_however_it_is_sent(serve):
    _, http = await serve(SMALL_BODIES, clock="manual")

    async def in_chunks(body):
        yield body[:50]
        yield body[50:]

    for size, status in ((100, 200), (101, 413)):
        body = b'{"us": 1}'.ljust(size)
        for content in (body, in_chunks(body)):
            answer = await http.post("/clock/advance", content=content)
            assert answer.status_code == status
    assert "http_body_bytes" in answer.text


async def test_a_body_is_json_whatever_curl_calls_it(http):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert (await http.post("/clock/advance", content='{"us": 1}', headers=form)).status_code == 200


async def test_a_body_that_never_ends_is_given_up(serve, monkeypatch):
    monkeypatch.setattr(guard, "BODY_TIMEOUT_S", 0.01)
    server, _ = await serve()
    reader, writer = await send(server.http_port, HALF_A_BODY)
    assert b" 408 " in await reader.readline()
    writer.close()


@pytest.mark.parametrize("said", [b"", b"GET /health HT"])
async def test_a_request_that_never_ends_loses_its_connection(serve, monkeypatch, said):
    monkeypatch.setattr(connections, "REQUEST_TIMEOUT_S", 0.05)
    server, _ = await serve()
    reader, writer = await send(server.http_port, said)
    with suppress(ConnectionResetError):  # if it was dropped before its bytes were read
        assert await asyncio.wait_for(reader.read(), 30) == b""
    writer.close()


async def test_connections_are_bounded(serve, monkeypatch):
    monkeypatch.setattr(connections, "MAX_CONNECTIONS", 2)
    server, http = await serve()
    idle = [await send(server.http_port, b"")]
    assert (await http.get("/health", headers={"Connection": "close"})).status_code == 200
    idle.append(await send(server.http_port, b""))
    assert (await http.get("/health")).status_code == 503
    idle += [await send(server.http_port, b"") for _ in range(3)]
    assert await asyncio.wait_for(idle[-1][0].read(), 30) == b""
    for _, writer in idle:
        writer.close()


async def test_a_browser_that_stops_reading_holds_up_nothing(serve, monkeypatch):
    made = []

    class Watched(connections.Connection):
        def connection_made(self, transport):
            transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1024)
            made.append(self)
            super().connection_made(transport)

    monkeypatch.setattr(connections, "Connection", Watched)
    server, http = await serve()
    with socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect(("127.0.0.1", server.http_port))
        await http.get("/health")
        connection = made[0]
        stalled.sendall(b"GET /openapi.json HTTP/1.1\r\nHost: localhost\r\n\r\n" * 100)
        _, half_sent = await send(server.http_port, HALF_A_BODY)
        async with asyncio.timeout(30):
            while not connection.flow.write_paused:
                await asyncio.sleep(0.005)
        queued = connection.transport.get_write_buffer_size()

        async with Exchange("127.0.0.1", server.fix_port, server.http_port) as exchange:
            trader = await exchange.connect("T")
            for _ in range(20):
                await trader.sell(100, "ACME", "10.00")
                await (await trader.buy(100, "ACME", "10.00")).expect(accepted(), filled(100, "10.00"))
        assert len((await http.get("/trades")).json()) == 20
        assert 0 < connection.transport.get_write_buffer_size() <= queued
        half_sent.close()


async def test_no_password_or_token_is_shown_logged_or_stored(tmp_path):
    password, guess = "hunter2-right", "hunter2-wrong"
    (tmp_path / "x.toml").write_text(f'{ONE_CLASS}[[port]]\ncomp_id = "T"\npassword = "{password}"')
    command = [*LASALLE, "serve", "--config", "x.toml", "--log-level", "debug", "--log-messages"]
    with serving(command, cwd=tmp_path, env=environment(**FREE_PORTS, LASALLE_HTTP_TOKEN=TOKEN)) as process:
        async with Exchange("127.0.0.1", process.fix_port, process.http_port, token=TOKEN) as exchange:
            with pytest.raises(ConnectionError):
                await exchange.connect("T", password=guess)
            await exchange.connect("T", password=password)
            routes = ("/", "/ports", "/ports/T/messages", "/metrics", "/openapi.json")
            shown = str([await exchange.http("GET", route) for route in routes])
        assert process.stop() == 0
        logged = process.banner + process.log()
    stored = everything_in(tmp_path / "lasalle-data")
    assert "'tag': 554, 'name': 'Password', 'value': '***'" in shown
    assert "554=***" in logged
    for secret in (password, guess, TOKEN):
        assert secret not in shown + logged + stored
