"""One FIX socket: reads go to its `Intake`, and the sequencer calls `_deliver` after each commit.

No client can hold up another. A long read is worked off a turn at a time with the socket paused;
a resend goes a stretch at a time, and only while the client keeps up; and a client that lets too
much pile up unread is cut off, which loses nothing, since it can ask for a resend.
"""

import asyncio
from collections import deque
from contextlib import suppress
from typing import Final, cast

from lasalle.gateway.fix.errors import LogonRefused
from lasalle.gateway.ports.port import Port
from lasalle.gateway.serving.intake import Intake
from lasalle.gateway.serving.log import log
from lasalle.gateway.serving.pacer import Pacer
from lasalle.gateway.serving.sequencer import Sequencer, Stopped
from lasalle.gateway.serving.strangers import too_many
from lasalle.gateway.settings.service import LimitSettings

LINGER_S: Final = 2.0


class Connection(asyncio.Protocol):
    def __init__(
        self, sequencer: Sequencer, pacer: Pacer, limits: LimitSettings, connections: set["Connection"]
    ) -> None:
        self._sequencer = sequencer
        self._pacer = pacer
        self._limits = limits
        self._connections = connections
        self._loop = asyncio.get_running_loop()
        self._transport: asyncio.Transport
        self._intake: Intake | None = None  # None once the connection is closing.
        self._peer = ""
        self._opened_at = self._loop.time()
        self._linger: asyncio.TimerHandle | None = None
        self._reading = True
        self._backed_up = False
        self._largest_write = 0  # Since the client last caught up.
        self._resend_due = False
        self._delayed: deque[tuple[float, bytes]] = deque()
        self._delayed_bytes = 0
        self._delay_timer: asyncio.TimerHandle | None = None

    @property
    def port(self) -> Port | None:
        return None if self._intake is None else self._intake.port

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        host, number, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self._peer = f"{host}:{number}"
        counters = self._sequencer.counters
        if len(self._connections) >= self._limits.connections or self._sequencer.stopped:
            counters.refused_connections += 1
            stopped = self._sequencer.stopped
            reason = f"{stopped}; start it again" if stopped else too_many(self._limits.connections)
            self._sequencer.ports.logons.note(self._peer, "", reason, "")
            log.warning("connection refused", peer=self._peer, reason=reason)
            self._transport.abort()
            return
        counters.connections += 1
        self._connections.add(self)
        self._intake = Intake(self._sequencer, self._limits.message_bytes, self._peer, self._deliver)

    def data_received(self, data: bytes) -> None:
        intake = self._intake
        if intake is None:
            return
        try:
            more = intake.run(data)
        except LogonRefused as refusal:
            intake.refused(str(refusal))
            self._close()
            return
        self._pacer.commit(self)
        if self._intake is None:
            return
        if more:
            self._loop.call_soon(self.data_received, b"")
        if more == self._reading:
            self._set_reading(not more)

    def eof_received(self) -> None:
        if self.port is not None:
            self._sequencer.commit()  # A client that has only stopped writing still gets its answers.

    def connection_lost(self, exc: Exception | None) -> None:
        self._connections.discard(self)
        port = self.port
        if port is None and self._intake is not None:
            self._intake.left()
        self._forget()
        if self._linger is not None:
            self._linger.cancel()
        if port is not None:
            port.deliver = None
            port.session.ending = port.session.ending or f"connection lost: {exc or 'closed by the client'}"
            self._sequencer.stamp()
            port.touch()
            self._sequencer.commit()

    def pause_writing(self) -> None:
        self._backed_up = True

    def resume_writing(self) -> None:
        self._backed_up = False
        self._largest_write = 0
        self._pace_resend()

    def tick(self, wall: int) -> None:
        """Heartbeats and timeouts. The caller commits."""
        port = self.port
        if port is not None:
            port.session.tick(wall)
            if port.session.ending or port.session.out.unstored:
                port.touch()
        elif self._intake and (self._loop.time() - self._opened_at) * 1000 >= self._limits.logon_timeout_ms:
            self._intake.timed_out(self._limits.logon_timeout_ms)
            self._close()

    def abort(self) -> None:
        """Drop the socket and tell nobody, as a crash would."""
        if (port := self.port) is not None:
            port.deliver = None
        self._forget()
        self._transport.abort()

    def _deliver(self) -> None:
        port = self.port
        if port is None:
            return
        out = port.session.out
        data = out.take_ready()
        if self._backed_up or self._delayed or out.resending:
            # One batch may be of any size, so the limit is on what piles up besides the largest.
            unread = self._transport.get_write_buffer_size() + self._delayed_bytes + out.held_bytes
            if unread > self._limits.send_buffer_bytes + self._largest_write:
                self._sequencer.counters.slow_readers += 1
                port.session.ending = f"slow reader: {unread} bytes were waiting for it"
                self.abort()
                return
        if port.delay_ms or self._delayed:
            self._delay(data, 0 if port.session.ending else port.delay_ms)
        elif data:
            self._write(data)
        if port.session.ending:
            self._close()
        elif out.resending:
            self._pace_resend()

    def _write(self, data: bytes) -> None:
        if not self._transport.is_closing():
            self._transport.write(data)
            if self._backed_up:
                self._largest_write = max(self._largest_write, len(data))

    def _delay(self, data: bytes, delay_ms: int) -> None:
        if data:
            self._delayed.append((self._loop.time() + delay_ms / 1000, data))
            self._delayed_bytes += len(data)
        self._release(everything=delay_ms == 0)

    def _release(self, everything: bool = False) -> None:
        if self._delay_timer is not None:
            self._delay_timer.cancel()
        while self._delayed and (everything or self._delayed[0][0] < self._loop.time()):
            _, data = self._delayed.popleft()
            self._delayed_bytes -= len(data)
            self._write(data)
        if self._delayed:
            self._delay_timer = self._loop.call_at(self._delayed[0][0] + 0.001, self._release)
        else:
            self._pace_resend()

    def _pace_resend(self) -> None:
        port = self.port
        ready = not (self._backed_up or self._delayed or self._resend_due)
        if ready and port is not None and port.session.out.resending:
            self._resend_due = True
            self._loop.call_soon(self._resend)

    def _resend(self) -> None:
        self._resend_due = False
        if (port := self.port) is not None:
            with suppress(Stopped):
                self._sequencer.resend(port)

    def _close(self) -> None:
        """Finish writing, then discard input for a moment: closing on unread bytes would reset the
        connection, and the client might never see our Logout(5)."""
        self._forget()
        if self._transport.is_closing():
            return
        self._linger = self._loop.call_later(LINGER_S, self._transport.abort)
        if not self._reading:
            self._set_reading(True)
        if self._transport.can_write_eof():
            with suppress(OSError):
                self._transport.write_eof()
        else:
            self._transport.close()

    def _forget(self) -> None:
        self._intake = None
        if self._delay_timer is not None:
            self._delay_timer.cancel()

    def _set_reading(self, reading: bool) -> None:
        self._reading = reading
        if self._transport.is_closing():
            return
        if reading:
            self._transport.resume_reading()
        else:
            self._transport.pause_reading()
