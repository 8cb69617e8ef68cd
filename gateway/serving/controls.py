"""The operator's hand on the exchange: commands, the clock, faults and the reset.

Whatever cannot be done raises `ValueError` with the cause, having changed nothing.
"""

import asyncio
from collections.abc import Callable
from typing import Final

from lasalle.engine.commands import Command, Reset
from lasalle.engine.events import Event
from lasalle.engine.settings import SECOND
from lasalle.gateway.ports.faults import NO_FAULTS, Fault
from lasalle.gateway.ports.port import Port
from lasalle.gateway.serving.sequencer import Sequencer

MAX_STEP_DAYS: Final = 366
# 2250-01-01. Nanoseconds since 1970 leave 64 bits twelve years later.
END_OF_TIME_NS: Final = 8_835_955_200 * SECOND


class Interrupted(Exception):
    """A reset came while the clock was being advanced."""


class Controls:
    def __init__(self, sequencer: Sequencer) -> None:
        self.after_reset: Callable[[], None] = lambda: None
        self._sequencer = sequencer
        self._advancing = asyncio.Lock()
        self._resets = 0

    @property
    def stopped(self) -> str:
        """Why the exchange takes no more commands; empty while it does."""
        return self._sequencer.stopped

    def submit(self, *commands: Command) -> list[Event]:
        """Run an operator's commands as one batch. On return it is stored, and its reports are queued."""
        return self._sequencer.submit(*commands)

    async def advance_clock(self, by: int = 0, to: int | None = None) -> None:
        """Move exchange time on, firing what falls due. Clients are served between its turns."""
        resets = self._resets
        async with self._advancing:
            now = self._sequencer.clock.now()
            left = by if to is None else to - now
            if resets == self._resets:
                _check_step(now, left)
            while resets == self._resets:
                left = self._sequencer.advance(left)
                if not left:
                    return
                await asyncio.sleep(0)
        raise Interrupted("the exchange was reset before the clock had got there")

    def inject(self, name: str, fault: Fault) -> list[Port]:
        """At the ports of this name, which are returned; or, if none has logged on yet, when one does."""
        ports = self._sequencer.ports.find(name)
        if not any(map(_has_session, ports)):
            self._sequencer.waiting_faults.add(name, fault)
            return []
        if (fault.logout or fault.disconnect) and not any(port.connected for port in ports):
            raise ValueError(f"port {name} is not connected")
        self._inject(ports, fault)
        return ports

    def clear_faults(self, name: str) -> list[Port]:
        self._sequencer.waiting_faults.discard(name)
        ports = self._sequencer.ports.find(name)
        self._inject(ports, NO_FAULTS)
        return ports

    def reset(self, *, sessions: bool = False, clock: bool = False) -> None:
        """Empty the books, and clear counters and faults; if asked, `sessions` and a manual `clock` too."""
        self._resets += 1
        self._sequencer.waiting_faults.clear()
        self._sequencer.ports.logons.clear()
        for port in self._sequencer.ports.by_number.values():
            port.clear_faults()
            port.clear_counters()
            if port.connected:
                port.touch()
        self.submit(Reset(self._sequencer.clock.start if clock else None))
        if sessions:
            self._end_sessions()
        self.after_reset()

    def _inject(self, ports: list[Port], fault: Fault) -> None:
        self._sequencer.settle()
        for port in ports:
            fault.inject(port, self._sequencer.ports.wall)
        self._sequencer.settle()

    def _end_sessions(self) -> None:
        """With no Logout(5): its answer would be the first message of the next session."""
        sequencer = self._sequencer
        ports = [port for port in sequencer.ports.by_number.values() if _has_session(port)]
        for port in ports:
            if port.connected:
                port.session.ending = "the exchange was reset"
                port.touch()
        sequencer.settle()
        for port in ports:
            port.session.restart()
            sequencer.journal.identify(port.number, port.identity())
            port.touch()
        sequencer.settle()


def _has_session(port: Port) -> bool:
    """Whether it has logged on since its sequence numbers were last forgotten."""
    return port.connected or port.session.next_in > 1 or port.session.out.next_seq > 1


def _check_step(now: int, step: int) -> None:
    if step < 0:
        raise ValueError('that time is past; only POST /reset with {"clock": true} turns the clock back')
    if step > MAX_STEP_DAYS * 86_400 * SECOND:
        raise ValueError(f"the clock moves at most {MAX_STEP_DAYS} days in one call")
    if now + step > END_OF_TIME_NS:
        raise ValueError("the clock cannot pass 2250-01-01")
