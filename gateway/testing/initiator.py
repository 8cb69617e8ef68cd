"""The client's end of a FIX session: as much as it takes to stay in step with the exchange.

It asks for no heartbeats, so a test may sit at a breakpoint. It recovers what it missed while away,
and never sends an order twice.
"""

import asyncio
import time

from lasalle.gateway.fix.decoder import Decoder
from lasalle.gateway.fix.writer import Framer
from lasalle.gateway.testing.fields import Pairs, encode
from lasalle.gateway.testing.link import PATIENCE_S, Identity, Listener
from lasalle.gateway.testing.messages import Message

_MAX_MESSAGE_BYTES = 1 << 26


class Initiator(asyncio.Protocol):
    def __init__(self, identity: Identity, listener: Listener) -> None:
        self._identity = identity
        self._listener = listener
        self._framer = Framer(
            identity.begin_string, identity.comp_id, identity.target, identity.sub_id, identity.target_sub
        )
        self._next_out = 1
        self._next_in = 1
        self._transport: asyncio.Transport | None = None
        self._begin_connection()

    def _begin_connection(self) -> None:
        self._decoder = Decoder(_MAX_MESSAGE_BYTES)
        self._early: dict[int, Message] = {}  # arrived beyond a gap, which the next round trip closes
        self._asked_through = 0
        self._logon_seq = self._next_out
        self._logging_out = False
        self._why = "the exchange closed the connection"
        self._answered = asyncio.Event()
        self._gone = asyncio.Event()

    async def open(self, host: str, port: int) -> None:
        self._begin_connection()
        self._why = "its Logon(A) was refused"
        logon = [(98, "0"), (108, "0")]
        if self._next_in == 1:
            self._next_out = self._logon_seq = 1
            logon.append((141, "Y"))
        if self._identity.version.appl_ver_id:
            logon.append((1137, self._identity.version.appl_ver_id))
        if self._identity.password is not None:
            logon.append((554, self._identity.password))
        async with asyncio.timeout(PATIENCE_S):
            await asyncio.get_running_loop().create_connection(lambda: self, host, port)
            self.send(("A", logon))
            await self._answered.wait()
        if self._transport is None:
            raise ConnectionError(f"{self._identity.comp_id} could not log on: {self._why}")

    def send(self, *messages: tuple[str, Pairs]) -> None:
        frames = []
        for msg_type, pairs in messages:
            frames.append(self._framer.frame(msg_type, self._next_out, time.time_ns(), encode(pairs)))
            self._next_out += 1
        self._write(b"".join(frames))

    async def close(self, *, logout: bool) -> None:
        if self._transport is None:
            return
        if logout:
            self._log_out()
        else:
            self._transport.write_eof()  # Half a close, so as to see the exchange notice.
        self._why = "it disconnected"
        async with asyncio.timeout(PATIENCE_S):
            await self._gone.wait()

    async def discard(self) -> None:
        if self._transport is not None:
            self._transport.abort()
            await self._gone.wait()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport  # type: ignore[assignment]  # uvloop's transports subclass nothing

    def connection_lost(self, exc: Exception | None) -> None:
        self._transport = None
        self._answered.set()
        self._gone.set()
        self._listener.closed(self._why)

    def data_received(self, data: bytes) -> None:
        self._decoder.feed(data)
        while (frame := self._decoder.next()) is not None:
            self._arrived(Message(frame.msg_type, frame.pairs()))

    def _arrived(self, message: Message) -> None:
        self._administer(message)
        seq = int(message[34])
        if seq < self._next_in:
            if message.get(43) != "Y":
                self._give_up(f"the exchange sent MsgSeqNum(34) {seq} when {self._next_in} was due")
            return
        self._early[seq] = message
        while (due := self._early.pop(self._next_in, None)) is not None:
            self._next_in = int(due[36]) if due.type == "4" else self._next_in + 1
            if due.type not in ("A", "1", "2", "4", "5"):
                self._listener.received(due)
        if seq > self._next_in:
            # A closed range, or the gap fill would pass over a Heartbeat(0) that a barrier waits for.
            first = max(self._next_in, self._asked_through + 1)
            if first < seq:
                self.send(("2", [(7, str(first)), (16, str(seq - 1))]))
            self._asked_through = max(self._asked_through, seq)

    def _administer(self, message: Message) -> None:
        """What must be answered even out of turn."""
        if message.type == "A":
            self._why = "the exchange closed the connection"
            if message[34] == "1":  # The port restarts its numbers at each logon.
                self._next_in = 1
            self._answered.set()
        elif message.type == "1":
            self.send(("0", [(112, message[112])]))
        elif message.type == "2":
            # Only an earlier connection can have lost anything; the exchange holds what came since.
            now, first = time.time_ns(), int(message[7])
            fill = encode([(123, "Y"), (36, str(max(first, self._logon_seq) + 1))])
            self._write(self._framer.frame("4", first, now, fill, self._framer.stamp(now)))
        elif message.type == "5" and not self._logging_out:
            self._why = f"the exchange logged it out: {message.get(58)}"
            self._log_out()

    def _log_out(self) -> None:
        self._logging_out = True
        self.send(("5", []))

    def _give_up(self, why: str) -> None:
        self._why = why
        if self._transport is not None:
            self._transport.abort()

    def _write(self, data: bytes) -> None:
        if self._transport is not None and not self._transport.is_closing():
            self._transport.write(data)
