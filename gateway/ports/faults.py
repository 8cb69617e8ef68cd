"""Faults that a tester injects at a port, to see how its client copes. None survives a restart."""

from dataclasses import dataclass, replace
from typing import Final

from lasalle.gateway.fix.writer import body_of
from lasalle.gateway.ports.naming import is_meant
from lasalle.gateway.ports.port import Port

MAX_WAITING: Final = 1_000


@dataclass(frozen=True, kw_only=True)
class Fault:
    """Any of these at once. None leaves what the port has."""

    delay_ms: int | None = None  # Hold all that is sent for this much wall time, in order.
    duplicate: int | None = None  # Follow this many reports with a copy marked PossDupFlag(43).
    reject_next: int | None = None
    skip_sequence: int = 0  # Leave outbound numbers unused, so that the next message opens a gap.
    forget_heartbeat: bool = False  # As if it had been lost, so that the client's next message opens a gap.
    test_request: str = ""  # Send one with this TestReqID(112).
    refuse_logons: bool | None = None
    logout: bool = False
    disconnect: bool = False

    def and_then(self, later: "Fault") -> "Fault":
        return Fault(
            delay_ms=self.delay_ms if later.delay_ms is None else later.delay_ms,
            duplicate=self.duplicate if later.duplicate is None else later.duplicate,
            reject_next=self.reject_next if later.reject_next is None else later.reject_next,
            skip_sequence=self.skip_sequence + later.skip_sequence,
            forget_heartbeat=self.forget_heartbeat or later.forget_heartbeat,
            test_request=later.test_request or self.test_request,
            refuse_logons=self.refuse_logons if later.refuse_logons is None else later.refuse_logons,
            logout=self.logout or later.logout,
            disconnect=self.disconnect or later.disconnect,
        )

    def inject(self, port: Port, wall: int) -> None:
        """The port's earlier messages must have been stored, and the caller commits."""
        session = port.session
        port.touch()
        if self.delay_ms is not None:
            port.delay_ms = self.delay_ms
        if self.duplicate is not None:
            session.out.reports_to_repeat = self.duplicate
        if self.reject_next is not None:
            port.orders_to_reject = self.reject_next
        session.out.next_seq += self.skip_sequence
        if self.forget_heartbeat and _ends_with_a_heartbeat(port):
            session.next_in -= 1
        if self.test_request and port.connected:
            session.out.send("1", body_of([(112, self.test_request)]), wall)
        if self.refuse_logons is not None:
            port.refuses_logons = self.refuse_logons
        if self.logout and port.connected:
            session.logout("Logged out by the operator", wall)
        if self.disconnect and port.connected:
            session.ending = "disconnected by an injected fault"


NO_FAULTS: Final = Fault(delay_ms=0, duplicate=0, reject_next=0, refuse_logons=False)


def _ends_with_a_heartbeat(port: Port) -> bool:
    """Any other message has been acted on, and would be again when the client resent it."""
    last = next((frame for _, inbound, frame in reversed(port.traffic.recent()) if inbound), b"")
    return b"\x0135=0\x01" in last and b"\x0134=%d\x01" % (port.session.next_in - 1) in last


class WaitingFaults:
    """Faults for clients that have yet to log on, each for the first port that its name fits."""

    def __init__(self) -> None:
        self._by_name: dict[str, Fault] = {}

    def add(self, name: str, fault: Fault) -> None:
        if name not in self._by_name and len(self._by_name) >= MAX_WAITING:
            raise ValueError(f"faults are waiting for {MAX_WAITING} clients already; clear some, or reset")
        self._by_name[name] = self._by_name.get(name, Fault()).and_then(fault)

    def discard(self, name: str) -> None:
        for waiting in [waiting for waiting in self._by_name if is_meant(name, waiting)]:
            del self._by_name[waiting]

    def clear(self) -> None:
        self._by_name.clear()

    def before_logon(self, port: Port, restarts: bool) -> Fault | None:
        """Returns what is left to inject once the Logon(A) has been answered.

        Our Logon itself comes after the gap, unless it `restarts` the numbers and so must be the first.
        """
        fault = None
        for name in [name for name in self._by_name if is_meant(name, port.name)]:
            fault = (fault or Fault()).and_then(self._by_name.pop(name))
        if fault is None or restarts:
            return fault
        port.session.out.next_seq += fault.skip_sequence
        return replace(fault, skip_sequence=0)
