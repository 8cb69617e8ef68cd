"""`[schedule]`: the trading day, in exchange time. Without one, markets are open at any hour."""

import re
from datetime import time
from typing import Annotated, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BeforeValidator, field_validator, model_validator

from lasalle.engine import settings as engine
from lasalle.gateway.settings.base import Table
from lasalle.gateway.settings.errors import Senseless, suggestion


def _time_of_day(value: object) -> time:
    if found := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", str(value)):
        return time(*(int(part or 0) for part in found.groups()))  # type: ignore[arg-type]
    raise ValueError(f'{value} is not a time of day; write it on the 24-hour clock, like "09:30"')


TimeOfDay = Annotated[time, BeforeValidator(_time_of_day)]


class ScheduleSettings(Table):
    timezone: str = "America/New_York"
    queuing: TimeOfDay = time(7, 30)
    open: TimeOfDay = time(9, 30)
    close: TimeOfDay = time(16, 0)

    @field_validator("timezone")
    @classmethod
    def _is_known(cls, name: str) -> str:
        known = {zone.lower(): zone for zone in sorted(available_timezones())}
        if name.lower() not in known:
            advice = suggestion(name, known.values())
            raise ValueError(f'there is no time zone "{name}"; {advice}')
        return known[name.lower()]

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.queuing > self.open:
            raise Senseless(f"{self.queuing} is after the open at {self.open}; set it earlier", "queuing")
        if self.close <= self.open:
            raise Senseless(f"{self.close} is not after the open at {self.open}; set it later", "close")
        return self

    def to_engine(self) -> engine.Schedule:
        return engine.Schedule(ZoneInfo(self.timezone), self.queuing, self.open, self.close)
