"""FIX ports: who is connected, what they have been saying, and faults to inject."""

import asyncio
from itertools import islice
from typing import Annotated

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from lasalle.gateway.admin.decoding import DecodedMessage, decode
from lasalle.gateway.admin.desk import AtDesk, Desk
from lasalle.gateway.admin.forms import Limit
from lasalle.gateway.history.story import iso_time
from lasalle.gateway.ports.faults import Fault
from lasalle.gateway.ports.naming import is_meant
from lasalle.gateway.ports.port import Port
from lasalle.gateway.settings.base import Table, Whole

MAX_DELAY_MS = 60_000
MAX_COUNT = 1_000_000

_LONGEST_NAME = 150  # A CompID, a SubID and a version.
_HEARTBEAT = b"\x0135=0\x01"
_TEST_REQUEST = b"\x0135=1\x01"

Count = Annotated[Whole, Field(ge=0, le=MAX_COUNT)]

router = APIRouter(tags=["ports"])


class PendingFaults(BaseModel):
    delay_ms: int
    duplicate: int
    reject_next: int


class Logon(BaseModel):
    time: str
    peer: str
    comp_id: str | None
    accepted: bool
    reason: str | None
    message: str | None


class WaivedRule(BaseModel):
    """A strict rule that is off, and that the port has broken since the last restart or reset."""

    setting: str
    count: int
    latest: str


class PortState(BaseModel):
    name: str
    comp_id: str
    sub_id: str | None
    begin_string: str
    version: str
    role: str
    efid: str
    dialect: str
    connected: bool
    peer: str | None
    last_disconnect: str | None
    next_in: int
    next_out: int
    received: int
    sent: int
    faults: PendingFaults
    capacity: str | None
    required_tags: bool
    strict_would_refuse: list[WaivedRule]


class Faults(Table):
    """Any of these, applied in this order."""

    delay_ms: Annotated[Whole, Field(ge=0, le=MAX_DELAY_MS)] | None = None
    duplicate: Count | None = None
    reject_next: Count | None = None
    skip_sequence: Count = 0
    forget_heartbeat: bool = False
    test_request: Annotated[str, Field(pattern=r"^[ -~]*$", max_length=64)] = ""
    refuse_logons: bool | None = None
    logout: bool = False
    disconnect: bool = False


@router.get("/logons")
async def logons(desk: AtDesk, limit: Limit = 100, accepted: bool | None = None) -> list[Logon]:
    """The latest attempts, newest first. A refusal's reason says what to change; passwords are masked."""
    wanted = [each for each in desk.ports.logons.latest() if accepted in (None, not each.reason)]
    return [
        Logon(
            time=iso_time(each.time),
            peer=each.peer,
            comp_id=each.comp_id or None,
            accepted=not each.reason,
            reason=each.reason or None,
            message=each.message or None,
        )
        for each in wanted[:limit]
    ]


@router.get("/ports")
async def ports(desk: AtDesk, limit: Limit = 1000) -> list[PortState]:
    """Every port that has logged on, in the order they first did."""
    return [_state(desk, port) for port in islice(desk.ports.by_name.values(), limit)]


@router.get("/ports/{name:path}/messages")
async def port_messages(
    name: str, desk: AtDesk, limit: Limit = 100, heartbeats: bool = True
) -> list[DecodedMessage]:
    """The port's latest messages, newest first, with passwords masked. Times are the wall clock's."""
    port = _one(desk, name)
    latest = (
        (wall_ns, inbound, frame)
        for wall_ns, inbound, frame in reversed(port.traffic.recent())
        if heartbeats or not (_HEARTBEAT in frame or _TEST_REQUEST in frame)
    )
    decoded = []
    for message in islice(latest, limit):
        decoded.append(decode(*message, port.version.id))
        await asyncio.sleep(0)  # This is the dearest answer of all, so orders get a turn after each message.
    return decoded


@router.post("/ports/{name:path}/faults")
async def inject_faults(name: str, wanted: Faults, desk: AtDesk) -> list[PortState]:
    """Inject faults at the port of this name, or else at every port of this CompID.

    For a client that has not logged on yet they wait for its Logon, and the answer is an empty list.
    """
    _check_could_log_on(desk, name)
    try:
        return [_state(desk, each) for each in desk.controls.inject(name, Fault(**wanted.model_dump()))]
    except ValueError as cause:
        raise HTTPException(409, str(cause)) from None


@router.delete("/ports/{name:path}/faults")
async def clear_faults(name: str, desk: AtDesk) -> list[PortState]:
    _check_could_log_on(desk, name)
    return [_state(desk, each) for each in desk.controls.clear_faults(name)]


@router.get("/ports/{name:path}")
async def port(name: str, desk: AtDesk) -> list[PortState]:
    """The port of this name, or else every port of this CompID."""
    return [_state(desk, port) for port in _find(desk, name)]


def _check_could_log_on(desk: Desk, name: str) -> None:
    """A fault for a mistyped name would wait for ever. This catches those that can be told."""
    configuration = desk.configuration
    if desk.ports.find(name):
        return
    if not (0 < len(name) <= _LONGEST_NAME and name.isascii() and name.isprintable()):
        raise HTTPException(404, f"no port can be named {name!r}")
    is_listed = any(is_meant(listed.comp_id, name) for listed in configuration.listed_ports)
    if not (is_listed or configuration.exchange.accept_unlisted):
        raise HTTPException(
            404, f"no port {name!r} can log on: it has no [[port]], and accept_unlisted is false"
        )


def _find(desk: Desk, name: str) -> list[Port]:
    found = desk.ports.find(name)
    if not found:
        raise HTTPException(404, f"no port {name!r} has logged on; GET /ports lists those that have")
    return found


def _one(desk: Desk, name: str) -> Port:
    port, *others = found = _find(desk, name)
    if others:
        raise HTTPException(409, f"{name!r} has several ports; name one of {[p.name for p in found[:10]]}")
    return port


def _state(desk: Desk, port: Port) -> PortState:
    return PortState(
        name=port.name,
        comp_id=port.comp_id,
        sub_id=port.sub_id or None,
        begin_string=port.begin_string,
        version=port.version.name,
        role=port.role,
        efid=port.efid,
        dialect="cboe" if port.cboe else "standard",
        connected=port.connected,
        peer=port.peer or None,
        last_disconnect=port.traffic.last_disconnect or None,
        next_in=port.session.next_in,
        next_out=port.session.out.next_seq,
        received=port.traffic.messages_in,
        sent=port.traffic.messages_out,
        faults=PendingFaults(
            delay_ms=port.delay_ms,
            duplicate=port.session.out.reports_to_repeat,
            reject_next=port.orders_to_reject,
        ),
        capacity=port.settings.capacity,
        required_tags=port.settings.required_tags,
        strict_would_refuse=[
            WaivedRule(setting=waiver.latest.reason.setting, count=waiver.count, latest=waiver.latest.text())
            for waiver in desk.exchange.venue.leniency.waived(port.name)
        ],
    )
