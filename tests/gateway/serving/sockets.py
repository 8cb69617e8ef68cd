"""Servers on free ports, and a bare FIX client that does exactly what a test tells it."""

import asyncio
import re
import socket
import time

from lasalle.gateway.server import Server
from lasalle.gateway.settings.configuration import Configuration
from lasalle.gateway.settings.options import ServeOptions
from tests.gateway.fix.wiring import pairs_of, seal, stamp

PATIENCE_S = 20
_TRAILER = re.compile(rb"\x0110=\d{3}\x01")


def order(name, side=1, price="10.00", size=100, extra=""):
    return f"11={name}|21=1|55=ACME|54={side}|38={size}|40=2|44={price}|60={stamp(time.time_ns())}|{extra}"


def brief(messages, *tags):
    return ["|".join(f"{tag}={fields[tag]}" for tag in tags if tag in fields) for fields in messages]


async def until(condition):
    async with asyncio.timeout(PATIENCE_S):
        while not condition():
            await asyncio.sleep(0.001)


class Client:
    def __init__(self, comp_id, version="FIX.4.2", header="56=CBOE|"):
        self.head = f"8={version}|35={{}}|49={comp_id}|{header}"
        self.seq = 1
        self.writer = None

    async def connect(self, port, receive_buffer=None, tls=None):
        sock = socket.socket(proto=socket.IPPROTO_TCP)  # With this, asyncio turns Nagle off.
        if receive_buffer:
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
        sock.connect(("127.0.0.1", port))
        name = "localhost" if tls else None
        self.reader, self.writer = await asyncio.open_connection(sock=sock, ssl=tls, server_hostname=name)
        self.unread = b""
        return self

    async def log_on(self, port, fields="", heartbeat=0, **options):
        """The answer, or None if the exchange hung up."""
        await self.connect(port, **options)
        self.send("A", f"98=0|108={heartbeat}|{fields}")
        return await self.receive()

    def frame(self, msg_type, fields=""):
        self.seq += 1
        return seal(f"{self.head.format(msg_type)}34={self.seq - 1}|52={stamp(time.time_ns())}|{fields}")

    def send(self, msg_type, fields=""):
        self.writer.write(self.frame(msg_type, fields))

    async def receive(self):
        pairs = await self.receive_pairs()
        return pairs and dict(pairs)

    async def receive_pairs(self):
        while not (end := _TRAILER.search(self.unread)):
            try:
                async with asyncio.timeout(PATIENCE_S):
                    data = await self.reader.read(65536)
            except ConnectionError:
                return None
            if not data:
                return None
            self.unread += data
        frame, self.unread = self.unread[: end.end()], self.unread[end.end() :]
        return pairs_of(frame)

    async def drain(self):
        """Everything caused so far: a TestRequest(1) is answered after it."""
        self.send("1", "112=drained|")
        messages = []
        while (fields := await self.receive()) is not None and fields.get(112) != "drained":
            messages.append(fields)
        return messages

    async def ask(self, msg_type, fields=""):
        self.send(msg_type, fields)
        return await self.drain()

    def close(self):
        if self.writer is not None:
            self.writer.transport.abort()


class Lab:
    """Starts servers and clients, and closes them all. `server` is the latest."""

    def __init__(self):
        self.servers = []
        self.clients = []

    async def serve(self, configuration=None, **options):
        options = {"data_dir": None, "fix_port": 0, "http_port": 0, "clock": "manual"} | options
        server = Server(Configuration.model_validate(configuration or {}), ServeOptions(**options))
        await server.start()
        self.servers.append(server)
        self.server = server
        return server

    def client(self, *arguments, **options):
        self.clients.append(Client(*arguments, **options))
        return self.clients[-1]

    async def logged_on(self, comp_id, **options):
        client = self.client(comp_id)
        assert (await client.log_on(self.server.fix_port, **options))[35] == "A"
        return client

    def port(self, name):
        return self.server.ports.by_name[name]

    def bids(self):
        return sum(size for _, size in self.server.exchange.market("ACME").depth(1))

    async def drop(self, client, name):
        client.close()
        await until(lambda: not self.port(name).connected)

    async def close(self):
        for client in self.clients:
            client.close()
        for server in self.servers:
            await server.crash()
        await asyncio.sleep(0)
