"""The exchange as a whole: its health, its clock, its trading day."""

from datetime import UTC, date, datetime, timedelta
from typing import Annotated, Self

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, BeforeValidator, Field, model_validator

from lasalle import __version__
from lasalle.engine.commands import RollDay
from lasalle.engine.settings import MICROSECOND
from lasalle.gateway.admin.desk import AtDesk, Desk
from lasalle.gateway.build import COMPILED
from lasalle.gateway.history.story import iso_time
from lasalle.gateway.serving.controls import MAX_STEP_DAYS, Interrupted
from lasalle.gateway.settings.base import NOT_BOOLEAN, Table, Whole

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MOST_S = MAX_STEP_DAYS * 86_400

router = APIRouter(tags=["exchange"])


class Health(BaseModel):
    compiled: bool
    version: str


class Acceptor(BaseModel):
    port: int
    comp_ids: list[str]
    tls: bool


class Clock(BaseModel):
    now: str
    now_ns: int = Field(json_schema_extra={"format": "int64"})
    manual: bool
    trading_day: date


def _read_time(value: object) -> datetime:
    try:
        time = datetime.fromisoformat(value if isinstance(value, str) else "")
    except ValueError:
        raise ValueError('expected an ISO time such as "2026-01-05T21:00:00Z"') from None
    return time if time.tzinfo else time.replace(tzinfo=UTC)


class Advance(Table):
    """Either `to`, or any of the others, which add up."""

    s: Annotated[float, NOT_BOOLEAN, Field(ge=0, le=_MOST_S)] | None = None
    ms: Annotated[float, NOT_BOOLEAN, Field(ge=0, le=_MOST_S * 10**3)] | None = None
    us: Annotated[Whole, Field(ge=0, le=_MOST_S * 10**6, json_schema_extra={"format": "int64"})] | None = None
    to: Annotated[datetime, BeforeValidator(_read_time)] | None = Field(None, description="UTC unless zoned")

    @model_validator(mode="after")
    def _says_how_far(self) -> Self:
        if (self.to is None) == (self.s is None and self.ms is None and self.us is None):
            raise ValueError("give either to, or any of s, ms and us")
        if (self.s or self.ms or self.us) and not self.by_ns:
            raise ValueError("the clock moves in whole microseconds")
        return self

    @property
    def by_ns(self) -> int:
        """To the nearest microsecond, since a client's 0.1 + 0.2 is not quite 0.3."""
        return round((self.s or 0) * 10**6 + (self.ms or 0) * 10**3 + (self.us or 0)) * MICROSECOND

    @property
    def to_ns(self) -> int | None:
        return None if self.to is None else (self.to - _EPOCH) // timedelta(microseconds=1) * MICROSECOND


class ResetScope(Table):
    """What to reset besides the books, counters and faults."""

    sessions: bool = Field(default=False, description="Drop connections and forget sequence numbers")
    clock: bool = Field(default=False, description="Put the manual clock back to its start")


_BOOKS_ONLY = ResetScope()


@router.get("/health")
async def health(desk: AtDesk) -> Health:
    """Answers once a Logon would succeed. Needs no token."""
    if not desk.is_serving():
        raise HTTPException(503, desk.controls.stopped or "the exchange is shutting down")
    return Health(compiled=COMPILED, version=__version__)


@router.get("/acceptor")
async def acceptor(desk: AtDesk) -> Acceptor:
    """Where and as whom the exchange takes FIX."""
    settings = desk.configuration
    return Acceptor(
        port=desk.fix_port, comp_ids=list(settings.exchange.comp_ids), tls=settings.tls is not None
    )


@router.get("/clock")
async def clock(desk: AtDesk) -> Clock:
    now = desk.clock.now()
    day = desk.exchange.trading_day
    return Clock(now=iso_time(now), now_ns=now, manual=desk.clock.manual, trading_day=day)


@router.post("/clock/advance")
async def advance_clock(step: Advance, desk: AtDesk) -> Clock:
    """Move the manual clock, firing what falls due, the last instant included."""
    _check_manual(desk)
    try:
        await desk.controls.advance_clock(step.by_ns, step.to_ns)
    except ValueError as cause:
        raise HTTPException(422, str(cause)) from None
    except Interrupted as cause:
        raise HTTPException(409, str(cause)) from None
    return await clock(desk)


@router.post("/day/roll")
async def roll_day(desk: AtDesk) -> Clock:
    """Start the next trading day: day orders and daily counters go, GTC and GTD orders carry over."""
    desk.submit(RollDay())
    return await clock(desk)


@router.post("/reset")
async def reset(desk: AtDesk, scope: ResetScope = _BOOKS_ONLY) -> Clock:
    """Empty every book and counter, with no reports. For use between tests."""
    if scope.clock:
        _check_manual(desk)
    desk.controls.reset(sessions=scope.sessions, clock=scope.clock)
    desk.history.begin_again()
    return await clock(desk)


def _check_manual(desk: Desk) -> None:
    if not desk.clock.manual:
        raise HTTPException(409, "the clock is real and moves by itself; start with --clock manual to set it")
