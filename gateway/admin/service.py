"""Runs the application on a listening socket, inside a loop that belongs to the exchange."""

import asyncio
import socket

import uvicorn
from starlette.types import Receive, Scope, Send

from lasalle.gateway.admin import connections
from lasalle.gateway.admin.application import application
from lasalle.gateway.admin.desk import Desk
from lasalle.gateway.admin.guard import Guard, is_loopback
from lasalle.gateway.settings import ServeOptions, SettingsError

_LAST_ANSWERS_S = 0.5


class HttpService:
    def __init__(self, desk: Desk, options: ServeOptions) -> None:
        self._desk = desk
        secret = options.http_token
        self._token = None if secret is None else secret.get_secret_value() or None
        body_bytes = desk.configuration.limits.http_body_bytes
        config = uvicorn.Config(
            Guard(self._answer, options.host, self._token, body_bytes),
            interface="asgi3",
            http=connections.Connection,
            ws="none",
            lifespan="off",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            limit_concurrency=connections.MAX_CONNECTIONS + 1,
        )
        self._uvicorn = uvicorn.Server(config)

    async def start(self, listener: socket.socket) -> None:
        address = listener.getsockname()[0]
        if self._token is None and not is_loopback(address):
            listener.close()
            raise SettingsError(f"HTTP on {address} needs a bearer token: set LASALLE_HTTP_TOKEN")
        # `serve()` would take over the process's signals, and wake the loop ten times a second.
        config = self._uvicorn.config
        config.load()
        self._uvicorn.lifespan = config.lifespan_class(config)
        await self._uvicorn.startup([listener])

    async def stop(self) -> None:
        """Unlike uvicorn's own shutdown, this takes no time when no request is under way."""
        if not self._uvicorn.started:
            return
        state = self._uvicorn.server_state
        for listener in self._uvicorn.servers:
            listener.close()
        if state.tasks:
            await asyncio.wait(state.tasks, timeout=_LAST_ANSWERS_S)
        for connection in list(state.connections):
            connection.transport.abort()
        await asyncio.gather(*state.tasks, asyncio.sleep(0), return_exceptions=True)

    async def _answer(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope["state"] = {"desk": self._desk}
        await application()(scope, receive, send)
