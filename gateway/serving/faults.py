"""Faults that a tester injects on one port, to see how its client copes. None survives a restart."""

from typing import Final

from lasalle.gateway.ports.port import Port
from lasalle.gateway.serving.sequencer import Sequencer

MAX_DELAY_MS: Final = 60_000
MAX_COUNT: Final = 1_000_000
MAX_SKIP: Final = 1_000_000


class Faults:
    """Each method raises `ValueError`, with the cause, for what cannot be done."""

    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer

    def disconnect(self, port: Port) -> None:
        """Close the connection with no Logout(5)."""
        _check_connected(port)
        self._begin(port)
        port.session.ending = "disconnected by an injected fault"
        self._sequencer.commit()

    def logout(self, port: Port) -> None:
        _check_connected(port)
        self._begin(port)
        port.session.logout("Logged out by the operator", self._sequencer.ports.wall)
        self._sequencer.commit()

    def skip(self, port: Port, count: int) -> None:
        """Leave `count` outbound sequence numbers unused, so that the next message opens a gap."""
        _check_range("count", count, MAX_SKIP)
        self._begin(port)
        port.session.out.next_seq += count
        self._sequencer.commit()

    def delay(self, port: Port, ms: int) -> None:
        """Hold everything sent to the port for this much wall time, in order; 0 ends the delay."""
        _check_range("delay", ms, MAX_DELAY_MS)
        self._begin(port)
        port.delay_ms = ms
        self._sequencer.commit()

    def duplicate(self, port: Port, count: int) -> None:
        """Follow each of the next `count` reports with a copy marked PossDupFlag(43)."""
        _check_range("count", count, MAX_COUNT)
        port.session.out.reports_to_repeat = count

    def reject_next(self, port: Port, count: int) -> None:
        _check_range("count", count, MAX_COUNT)
        port.orders_to_reject = count

    def clear(self, port: Port) -> None:
        self._begin(port)
        port.clear_faults()
        self._sequencer.commit()

    def _begin(self, port: Port) -> None:
        self._sequencer.settle()
        port.touch()


def _check_connected(port: Port) -> None:
    if not port.connected:
        raise ValueError(f"port {port.name} is not connected")


def _check_range(name: str, value: int, most: int) -> None:
    if not 0 <= value <= most:
        raise ValueError(f"the {name} must be from 0 to {most}, not {value}")
