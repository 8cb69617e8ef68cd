"""`[[risk]]` and `[[efid_group]]`: the limits of Rule 5.34(c)(4), as the configuration and HTTP take them."""

import re
from collections.abc import Collection
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_serializer, model_validator

from lasalle.engine import settings as engine
from lasalle.engine.terms.prices import DOLLAR
from lasalle.gateway.settings.amounts import Percent, basis_points, number
from lasalle.gateway.settings.base import LOWER, UPPER, Name, Table, Whole
from lasalle.gateway.settings.errors import Senseless, suggestion

Measure = Annotated[Literal["volume", "notional", "count", "percentage", "trips"], LOWER]
ContraCapacity = Annotated[Literal["C", "F", "M", "U", "N", "B", "J", "L"], UPPER]
Weight = Annotated[Percent, Field(le=100)]

_DAY_MS = 86_400_000
_ENGINE_UNITS = {"volume": 1, "notional": DOLLAR, "count": 1, "percentage": 100, "trips": 1}


def _plain(value: Decimal) -> int | str:
    return int(value) if value == int(value) else f"{value.normalize():f}"


class EfidGroupSettings(Table):
    name: Name
    efids: Annotated[tuple[Name, ...], Field(min_length=1)]


class RiskLimitSettings(Table):
    efid: Name | None = None
    group: Name | None = None
    root: Annotated[Name, UPPER] | None = Field(
        default=None, validation_alias="class", serialization_alias="class"
    )
    measure: Measure
    limit: Annotated[Decimal, BeforeValidator(lambda value: number(value, 4)), Field(gt=0, le=10**13)]
    interval_ms: Annotated[Whole, Field(ge=1, le=_DAY_MS)] | None = None
    count_auctions: bool = True
    contra_percent: dict[ContraCapacity, Weight] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if (self.efid is None) == (self.group is None):
            raise ValueError("a limit is for one EFID or one group; give either efid or group")
        if self.efid == "*":
            raise Senseless("a limit names one EFID; write one for each, or use a group", "efid")
        if self.root and not re.fullmatch(r"\*|[A-Z0-9][A-Z0-9./+=^_-]{0,15}", self.root):
            raise Senseless(f'{self.root!r} is not a class; write one symbol, or "*" for each class', "class")
        if self.group and self.root:
            raise Senseless("a group's limit spans all classes [5.34(c)(4)(A)]; remove class", "class")
        if self.limit * _ENGINE_UNITS[self.measure] % 1:
            step = Decimal(1) / _ENGINE_UNITS[self.measure]
            raise Senseless(f"{self.limit} is too fine: {self.measure} counts in steps of {step}", "limit")
        for key, used in (
            ("count_auctions", not self.count_auctions),
            ("contra_percent", self.contra_percent),
        ):
            if used and self.measure not in ("volume", "count"):
                cause = f"applies only to volume and count [5.34(c)(4)(B)], not {self.measure}; remove it"
                raise Senseless(cause, key)
        return self

    @field_serializer("limit", when_used="json")
    def _plain_limit(self, limit: Decimal) -> int | str:
        return _plain(limit)

    @field_serializer("contra_percent", when_used="json")
    def _plain_weights(self, weights: dict[str, Decimal]) -> dict[str, int | str]:
        return {capacity: _plain(weight) for capacity, weight in weights.items()}

    def check_names(
        self,
        groups: Collection[str],
        symbols: Collection[str],
        *place: str | int,
        efids: Collection[str] = (),
    ) -> None:
        """Raise Senseless for a group or class that the exchange lacks. `symbols` may hold "*"."""
        if self.group is not None and self.group not in groups:
            cause = f'no [[efid_group]] is named "{self.group}"; {suggestion(self.group, groups)}'
            raise Senseless(cause, *place, "group")
        for efid in efids:
            if self.efid and self.efid not in efids and self.efid.lower() == efid.lower():
                raise Senseless(f'letter case matters in an EFID; did you mean "{efid}"?', *place, "efid")
        if self.root not in (None, "*", *symbols) and "*" not in symbols:
            cause = f'no [[class]] has the symbol "{self.root}"; {suggestion(str(self.root), symbols)}'
            raise Senseless(cause, *place, "class")

    def to_engine(self) -> engine.RiskLimit:
        return engine.RiskLimit(
            measure=self.measure,
            limit=int(self.limit * _ENGINE_UNITS[self.measure]),
            efid=self.efid or "",
            group=self.group or "",
            root=self.root or "",
            interval_ns=(self.interval_ms or 0) * engine.MILLISECOND,
            count_auctions=self.count_auctions,
            contra_bp={capacity: basis_points(weight) for capacity, weight in self.contra_percent.items()},
        )

    @classmethod
    def from_engine(cls, limit: engine.RiskLimit) -> Self:
        return cls.model_validate(
            {
                "efid": limit.efid or None,
                "group": limit.group or None,
                "class": limit.root or None,
                "measure": limit.measure,
                "limit": Decimal(limit.limit) / _ENGINE_UNITS[limit.measure],
                "interval_ms": limit.interval_ns // engine.MILLISECOND or None,
                "count_auctions": limit.count_auctions,
                "contra_percent": {capacity: Decimal(bp) / 100 for capacity, bp in limit.contra_bp.items()},
            }
        )
