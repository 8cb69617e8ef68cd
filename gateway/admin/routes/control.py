"""The exchange as a whole: its health, its clock, its trading day."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from lasalle import __version__
from lasalle.engine.commands import RollDay
from lasalle.engine.settings import MICROSECOND, SECOND
from lasalle.gateway.admin.desk import AtDesk
from lasalle.gateway.build import COMPILED
from lasalle.gateway.history.story import iso_time
from lasalle.gateway.settings.base import Table, Whole

MAX_STEP_US = 366 * 86_400 * 1_000_000
# 2250-01-01. Nanoseconds since 1970 leave 64 bits twelve years later.
END_OF_TIME_NS = 8_835_955_200 * SECOND

router = APIRouter(tags=["exchange"])


class Health(BaseModel):
    compiled: bool
    version: str


class Clock(BaseModel):
    now: str
    now_ns: int
    manual: bool
    trading_day: date


class Advance(Table):
    us: Annotated[Whole, Field(ge=0, le=MAX_STEP_US)]


@router.get("/health")
async def health(desk: AtDesk) -> Health:
    """Answers once a Logon would succeed. Needs no token."""
    if not desk.is_serving():
        raise HTTPException(503, desk.controls.stopped or "the exchange is shutting down")
    return Health(compiled=COMPILED, version=__version__)


@router.get("/clock")
async def clock(desk: AtDesk) -> Clock:
    now = desk.clock.now()
    day = desk.exchange.trading_day
    return Clock(now=iso_time(now), now_ns=now, manual=desk.clock.manual, trading_day=day)


@router.post("/clock/advance")
async def advance_clock(step: Advance, desk: AtDesk) -> Clock:
    """Move the manual clock, firing what falls due, the last instant included."""
    if not desk.clock.manual:
        raise HTTPException(
            409, "the clock is real and moves by itself; start with --clock manual to step it"
        )
    if desk.clock.now() + step.us * MICROSECOND > END_OF_TIME_NS:
        raise HTTPException(422, f"us: the clock cannot pass {iso_time(END_OF_TIME_NS)}")
    desk.controls.advance_clock(step.us * MICROSECOND)
    return await clock(desk)


@router.post("/day/roll")
async def roll_day(desk: AtDesk) -> Clock:
    """Start the next trading day: day orders and daily counters go, GTC and GTD orders carry over."""
    desk.submit(RollDay())
    return await clock(desk)


@router.post("/reset")
async def reset(desk: AtDesk) -> Clock:
    """Empty every book and counter, with no reports. For use between tests."""
    desk.controls.reset()
    desk.history.begin_again()
    return await clock(desk)
