"""The Risk Monitor Mechanism: its limits, how near each is, who is locked out, and the operator's reset."""

import heapq
from collections.abc import Iterator
from typing import Annotated, Self

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field, model_validator

from lasalle.engine.commands import RiskReset, SetRiskLimits
from lasalle.engine.risk.lockouts import Lockout
from lasalle.engine.risk.measures import format_amount
from lasalle.engine.risk.program import Meter
from lasalle.engine.risk.scope import Scope, efids_in
from lasalle.engine.settings import MILLISECOND
from lasalle.gateway.admin.desk import AtDesk
from lasalle.gateway.admin.forms import MAX_ROWS, Limit
from lasalle.gateway.dialect.instructions import MAX_CUSTOM_GROUP
from lasalle.gateway.history.story import iso_time
from lasalle.gateway.settings.base import UPPER, Name, Table, Whole
from lasalle.gateway.settings.errors import Senseless, suggestion
from lasalle.gateway.settings.risk import RiskLimitSettings

router = APIRouter(tags=["risk"])


class Scoped(BaseModel):
    efid: str | None
    group: str | None
    root: str | None = Field(serialization_alias="class")


class Gauge(Scoped):
    measure: str
    interval_ms: int | None
    used: str = Field(description="Cut to four decimals")
    limit: str
    percent: float = Field(description="`used` as a share of `limit`, cut to two decimals")
    tripped: bool


class Locked(Scoped):
    custom_group: int | None
    self_imposed: bool
    since: str
    text: str


class Risk(BaseModel):
    counters: list[Gauge] = Field(description="Nearest to its limit first")
    lockouts: list[Locked] = Field(description="Newest first")


class RiskResetScope(Table):
    efid: Name | None = None
    group: Name | None = None
    root: Annotated[Name, UPPER] | None = Field(default=None, validation_alias="class")
    custom_group: Annotated[Whole, Field(ge=1, le=MAX_CUSTOM_GROUP)] | None = None

    @model_validator(mode="after")
    def _names_one_scope(self) -> Self:
        if (self.efid is None) == (self.group is None):
            raise ValueError("a reset is for one EFID or one group; give either efid or group")
        if sum(part is not None for part in (self.group, self.root, self.custom_group)) > 1:
            raise ValueError("give at most one of group, class and custom_group")
        if self.root == "*":
            raise ValueError("to reset an EFID in every class, leave class out")
        return self


@router.get("/risk")
async def risk(
    desk: AtDesk,
    efid: Annotated[str | None, Query(description="Only what applies to this EFID")] = None,
    limit: Limit = MAX_ROWS,
) -> Risk:
    """Live counters and lockouts."""
    exchange = desk.exchange
    monitor, groups = exchange.risk, exchange.settings.efid_groups

    def concerns(scope: Scope) -> bool:
        return efid is None or efid in efids_in(scope, groups)

    now = desk.clock.now()
    meters = (meter for meter in monitor.program.meters.values() if concerns(meter.scope("")))
    readings = (reading for meter in meters for reading in _readings(meter, now))
    nearest = heapq.nlargest(limit, readings, key=lambda reading: reading[2] / reading[0].threshold)
    lockouts = (lockout for lockout in monitor.lockouts.by_key.values() if concerns(lockout.scope))
    newest = heapq.nlargest(limit, lockouts, key=lambda lockout: (lockout.time, lockout.key))
    return Risk(counters=[_gauge(*each) for each in nearest], lockouts=[_locked(each) for each in newest])


@router.get("/risk/limits", response_model_exclude_none=True)
async def risk_limits(desk: AtDesk) -> list[RiskLimitSettings]:
    """The limits in force, each as a `[[risk]]` table."""
    return [RiskLimitSettings.from_engine(limit) for limit in desk.exchange.risk.program.limits]


@router.put("/risk/limits", response_model_exclude_none=True)
async def set_risk_limits(wanted: list[RiskLimitSettings], desk: AtDesk) -> list[RiskLimitSettings]:
    """Replace every limit. One that changes only in size keeps its count, and trips if that reaches it."""
    configuration = desk.configuration
    groups, symbols, efids = configuration.group_names, configuration.symbols, configuration.efids
    for index, limit in enumerate(wanted):
        try:
            limit.check_names(groups, symbols, index, efids=efids)
        except Senseless as error:
            raise HTTPException(422, f"{'.'.join(map(str, error.place))}: {error}") from None
    desk.submit(SetRiskLimits([limit.to_engine() for limit in wanted]))
    return wanted


@router.post("/risk/reset")
async def reset_risk(scope: RiskResetScope, desk: AtDesk) -> Risk:
    """Lift lockouts and zero counters: a group's, or an EFID's in a class, a custom group or everywhere."""
    groups = desk.configuration.group_names
    if scope.group is not None and scope.group not in groups:
        cause = f'no [[efid_group]] is named "{scope.group}"; {suggestion(scope.group, groups)}'
        raise HTTPException(422, f"group: {cause}")
    letters = "G" if scope.group else "S" if scope.root else "C" if scope.custom_group else "SFC"
    efid, root, custom_group = scope.efid or "", scope.root or "", scope.custom_group or 0
    desk.submit(RiskReset("", efid, letters, root, custom_group, scope.group or ""))
    return await risk(desk, scope.efid)


def _readings(meter: Meter, now: int) -> Iterator[tuple[Meter, str, int, bool]]:
    """A limit that has counted nothing yet still shows, at zero."""
    if not meter.counters:
        yield meter, meter.limit.root, 0, False
    for root in sorted(meter.counters):
        yield meter, root, meter.counters[root].reading(now), meter.counters[root].tripped


def _gauge(meter: Meter, root: str, used: int, tripped: bool) -> Gauge:
    limit = meter.limit
    return Gauge(
        efid=limit.efid or None,
        group=limit.group or None,
        root=root or None,
        measure=limit.measure,
        interval_ms=limit.interval_ns // MILLISECOND or None,
        used=format_amount(used),
        limit=format_amount(meter.threshold),
        percent=used * 10_000 // meter.threshold / 100,
        tripped=tripped,
    )


def _locked(lockout: Lockout) -> Locked:
    scope = lockout.scope
    return Locked(
        efid=scope.efid or None,
        group=scope.group or None,
        root=scope.root or None,
        custom_group=scope.custom_group or None,
        self_imposed=lockout.self_imposed,
        since=iso_time(lockout.time),
        text=lockout.why().text(),
    )
