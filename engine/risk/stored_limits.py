"""Limits that were changed while trading, as one stored fact.

They outlive a restart, unless the configuration's limits have been edited since: the later word wins.
"""

from hashlib import sha256
from typing import Final

from lasalle.engine.core.changes import Values, number
from lasalle.engine.settings import ExchangeSettings, RiskLimit

LIMITS: Final = "risk/limits"

_WIDTH: Final = 8


def counter_name(limit: RiskLimit) -> str:
    """All of a limit but its size, which can change while the count carries on."""
    return "\t".join([str(value) for value in _row(limit)[1:]])


def write_limits(limits: list[RiskLimit], settings: ExchangeSettings) -> Values:
    values: Values = [_fingerprint(settings)]
    for limit in limits:
        values.extend(_row(limit))
    return values


def read_limits(values: Values, settings: ExchangeSettings) -> list[RiskLimit] | None:
    """None if the configuration has overruled them."""
    if values[0] != _fingerprint(settings):
        return None
    limits = [_limit(values[start : start + _WIDTH]) for start in range(1, len(values), _WIDTH)]
    return [limit for limit in limits if not limit.group or limit.group in settings.efid_groups]


def _row(limit: RiskLimit) -> Values:
    weights = " ".join([f"{capacity}={bp}" for capacity, bp in sorted(limit.contra_bp.items())])
    scope: Values = [limit.efid, limit.group, limit.root]
    return [limit.limit, limit.measure, *scope, limit.interval_ns, int(limit.count_auctions), weights]


def _limit(row: Values) -> RiskLimit:
    weights = [weight.split("=") for weight in str(row[7]).split()]
    return RiskLimit(
        limit=number(row, 0),
        measure=str(row[1]),
        efid=str(row[2]),
        group=str(row[3]),
        root=str(row[4]),
        interval_ns=number(row, 5),
        count_auctions=bool(row[6]),
        contra_bp={weight[0]: int(weight[1]) for weight in weights},
    )


def _fingerprint(settings: ExchangeSettings) -> str:
    rows = sorted([f"{limit.limit}\t{counter_name(limit)}" for limit in settings.risk_limits])
    return sha256("\n".join(rows).encode()).hexdigest()
