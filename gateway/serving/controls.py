"""The operator's hand on the exchange as a whole. HTTP and the test harness both act through it."""

from collections.abc import Callable

from lasalle.engine.commands import Command, Reset
from lasalle.engine.events import Event
from lasalle.gateway.serving.sequencer import Sequencer


class Controls:
    def __init__(self, sequencer: Sequencer) -> None:
        self.after_reset: Callable[[], None] = lambda: None
        self._sequencer = sequencer

    @property
    def stopped(self) -> str:
        """Why the exchange takes no more commands; empty while it does."""
        return self._sequencer.stopped

    def submit(self, command: Command) -> list[Event]:
        """Run an operator's command. On return it is stored, and its reports are queued."""
        return self._sequencer.submit(command)

    def advance_clock(self, ns: int) -> list[Event]:
        """Move exchange time on, firing what falls due, the last instant included."""
        return self._sequencer.advance(ns)

    def reset(self) -> None:
        """Empty the books and clear counters and faults. Connections and sequence numbers carry on."""
        for port in self._sequencer.ports.by_number.values():
            port.clear_faults()
            port.clear_counters()
            if port.connected:
                port.touch()
        self.submit(Reset())
        self.after_reset()
