"""The FIX listener, and the steady tick that gives its connections heartbeats and timeouts."""

import asyncio
import errno
import socket
import ssl
from functools import partial
from typing import Final

from lasalle.gateway.fix.session import LOGOUT_WAIT
from lasalle.gateway.serving.connection import Connection
from lasalle.gateway.serving.pacer import Pacer
from lasalle.gateway.serving.sequencer import Sequencer
from lasalle.gateway.serving.strangers import note_refusal
from lasalle.gateway.serving.tls import TlsServer
from lasalle.gateway.settings.errors import SettingsError
from lasalle.gateway.settings.service import LimitSettings

_TICK_S: Final = 0.1
_BACKLOG: Final = 1024


def listen(host: str, port: int, flag: str) -> socket.socket:
    """A listening socket, or a `SettingsError` that says which flag to change."""
    try:
        addresses = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, _, _, _, address = min(addresses, key=lambda found: found[0] != socket.AF_INET)
        listener = socket.create_server(address, family=family, backlog=_BACKLOG)
    except (OSError, UnicodeError) as error:
        if isinstance(error, OSError) and error.errno in (errno.EADDRINUSE, errno.EACCES):
            cause = "is already in use" if error.errno == errno.EADDRINUSE else "needs privileges"
            raise SettingsError(
                f"{flag}: port {port} on {host} {cause}; choose another, or 0 for any free one"
            ) from None
        raise SettingsError(f"--host: cannot listen on {host}: {error}") from None
    # Accepted sockets inherit both. Keep-alive finds a dead client that asked for no heartbeats.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    return listener


class Acceptor:
    def __init__(self, sequencer: Sequencer, pacer: Pacer, limits: LimitSettings) -> None:
        self._sequencer = sequencer
        self._pacer = pacer
        self._limits = limits
        self._connections: set[Connection] = set()
        self._loop = asyncio.get_running_loop()
        self._server: asyncio.Server | TlsServer | None = None
        self._ticker = self._loop.call_later(_TICK_S, self._keep_ticking)

    async def start(self, listener: socket.socket, tls: ssl.SSLContext | None) -> None:
        connect = partial(Connection, self._sequencer, self._pacer, self._limits, self._connections)
        if tls is None:
            self._server = await self._loop.create_server(connect, sock=listener, backlog=_BACKLOG)
        else:
            self._server = TlsServer(
                listener, tls, self._limits, connect, partial(note_refusal, self._sequencer)
            )

    async def log_out(self, reason: str) -> None:
        """Take no more connections, log every client out, and wait a moment for the answers."""
        if self._server is not None:
            self._server.close()
        self._sequencer.stamp()
        for connection in list(self._connections):
            if connection.port is not None:
                connection.port.session.logout(reason, self._sequencer.ports.wall)
                connection.port.touch()
            else:
                connection.abort()
        self._sequencer.commit()
        give_up = self._loop.time() + LOGOUT_WAIT / 1e9 + 2 * _TICK_S
        while self._loop.time() < give_up and any(connection.port for connection in self._connections):
            await asyncio.sleep(0.001)

    def close(self) -> None:
        self._ticker.cancel()
        if self._server is not None:
            self._server.close()
        for connection in list(self._connections):
            connection.abort()

    def _keep_ticking(self) -> None:
        self._ticker = self._loop.call_later(_TICK_S, self._keep_ticking)
        self.tick()

    def tick(self) -> None:
        self._sequencer.stamp()
        for connection in list(self._connections):
            connection.tick(self._sequencer.ports.wall)
        if self._sequencer.ports.touched:
            self._sequencer.commit()
