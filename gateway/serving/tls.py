"""TLS on the FIX port. We accept and shake hands ourselves, as asyncio's server tells nobody of a failure."""

import asyncio
import socket
import ssl
from collections.abc import Callable
from typing import Final

from lasalle.gateway.serving import strangers
from lasalle.gateway.settings.errors import SettingsError
from lasalle.gateway.settings.service import LimitSettings, TlsSettings

_RETRY_S: Final = 0.1  # after the system has refused us a socket


def tls_context(tls: TlsSettings) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        context.load_cert_chain(tls.certificate, tls.private_key, password="")  # Never prompt.
    except OSError as error:
        raise SettingsError(
            f"tls.certificate: {tls.certificate} needs a PEM certificate with its unencrypted key, "
            f"in the same file or in tls.private_key ({error})"
        ) from None
    if tls.client_ca is not None:
        context.verify_mode = ssl.CERT_REQUIRED
        try:
            context.load_verify_locations(tls.client_ca)
        except OSError as error:
            raise SettingsError(
                f"tls.client_ca: {tls.client_ca} holds no PEM certificate ({error})"
            ) from None
    return context


class TlsServer:
    """`refuse` is given the peer, the CompID if it shows, and the reason."""

    def __init__(
        self,
        listener: socket.socket,
        context: ssl.SSLContext,
        limits: LimitSettings,
        connect: Callable[[], asyncio.Protocol],
        refuse: Callable[[str, str, str], None],
    ) -> None:
        self._listener = listener
        self._context = context
        self._limits = limits
        self._connect = connect
        self._refuse = refuse
        self._loop = asyncio.get_running_loop()
        self._handshakes: set[asyncio.Task[None]] = set()
        listener.setblocking(False)
        self._listen()

    def close(self) -> None:
        if self._listener.fileno() >= 0:
            self._loop.remove_reader(self._listener)
            self._listener.close()
        for handshake in self._handshakes:
            handshake.cancel()

    def _listen(self) -> None:
        if self._listener.fileno() >= 0:
            self._loop.add_reader(self._listener, self._accept)

    def _accept(self) -> None:
        try:
            client, address = self._listener.accept()
        except (BlockingIOError, ConnectionError):
            return
        except OSError:
            self._loop.remove_reader(self._listener)
            self._loop.call_later(_RETRY_S, self._listen)
            return
        peer = f"{address[0]}:{address[1]}"
        if len(self._handshakes) >= self._limits.connections:
            client.close()
            self._refuse(peer, "", strangers.too_many(self._limits.connections))
            return
        client.setblocking(False)
        handshake = self._loop.create_task(self._shake_hands(client, peer))
        self._handshakes.add(handshake)
        handshake.add_done_callback(self._handshakes.discard)
        handshake.add_done_callback(lambda _: client.close())  # A transport that took it has a copy.

    async def _shake_hands(self, client: socket.socket, peer: str) -> None:
        patience_ms = self._limits.logon_timeout_ms
        try:
            async with asyncio.timeout(patience_ms / 1000):
                opening = await self._peek(client)
                if opening.startswith(strangers.TLS_HANDSHAKE):
                    await self._loop.connect_accepted_socket(self._connect, client.dup(), ssl=self._context)
                elif opening:  # Otherwise it was a port probe.
                    reason = (
                        "this port speaks TLS, and the client does not; turn TLS on in it, or remove [tls]"
                    )
                    self._refuse(peer, strangers.comp_id_in(opening), reason)
        except TimeoutError:
            self._refuse(peer, "", f"no TLS handshake within {patience_ms} ms; the client must start one")
        except OSError as error:
            self._refuse(peer, "", _explain(error))

    async def _peek(self, client: socket.socket) -> bytes:
        readable = asyncio.Event()
        self._loop.add_reader(client, readable.set)
        try:
            await readable.wait()
        finally:
            self._loop.remove_reader(client)
        try:
            return client.recv(strangers.OPENING_BYTES, socket.MSG_PEEK)
        except ConnectionError:
            return b""


def _explain(error: OSError) -> str:
    cause = (error.reason if isinstance(error, ssl.SSLError) else None) or "the client hung up"
    if cause in ("PEER_DID_NOT_RETURN_A_CERTIFICATE", "CERTIFICATE_VERIFY_FAILED"):
        remedy = "give the client a certificate that tls.client_ca has signed"
    elif any(word in cause for word in ("PROTOCOL", "VERSION", "CIPHER")):
        remedy = "have the client offer TLS 1.2 or later, with current ciphers"
    else:
        remedy = "have the client trust tls.certificate, and connect to a host name that it holds"
    return f"the TLS handshake failed: {cause.replace('_', ' ').lower()}; {remedy}"
