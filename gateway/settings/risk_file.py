"""Risk limits from a CSV file: a row for each limit, with the keys of `[[risk]]` as its columns.

The headings and limit types of Cboe's own risk profile upload are understood too.
"""

import re
from collections.abc import Collection
from difflib import get_close_matches

from gateway.settings.errors import Senseless, SettingsError, suggestion
from gateway.settings.files import Sheet
from gateway.settings.problems import validate
from gateway.settings.risk import RiskLimitSettings

_COLUMNS = {
    "efid": ("executing_firm_id",),
    "group": ("efid_group",),
    "class": ("risk_root",),
    "measure": ("limit_type",),
    "limit": ("limit_value",),
    "interval_ms": ("time_limit",),
    "count_auctions": (),
    "contra_percent": (),
    "note": ("notes", "comment", "comments", "remarks", "description"),
}
_CBOE_MEASURES = {"vol": "volume", "ntnl": "notional", "count": "count", "pctqt": "percentage"}
_CBOE_TYPE = re.compile(f"(rate|abs)_({'|'.join(_CBOE_MEASURES)})")
_WEIGHT = re.compile(r"([A-Za-z]+) *[=:] *([^ ;|]+?)(?:[ ;|]+|, *(?=[A-Za-z])|$)")


def read_risk_limits(
    text: str, source: str, groups: Collection[str], symbols: Collection[str], efids: Collection[str] = ()
) -> list[RiskLimitSettings]:
    """Every row's limit. The names are the exchange's; `source` names the file in errors."""
    sheet = Sheet(text, source, _COLUMNS, required=("measure", "limit"))
    for heading in sheet.other_headings:
        # Passing over a misnamed column would silently make other limits than were meant.
        if not sheet.has("class", "interval_ms") or get_close_matches(heading.lower(), _COLUMNS):
            raise SettingsError(f'{source}: unknown column "{heading}"; {suggestion(heading, _COLUMNS)}')
    limits = []
    for line, row in sheet.rows():
        try:
            limit = validate(RiskLimitSettings, _as_table(row), f"{source}:{line}")
            limit.check_names(groups, symbols, efids=efids)
        except Senseless as error:
            raise SettingsError(f"{source}:{line}: {error.place[0]}: {error}") from None
        limits.append(limit)
    return limits


def _as_table(row: dict[str, str]) -> dict[str, object]:
    table: dict[str, object] = {key: cell for key, cell in row.items() if key != "note"}
    for key in ("limit", "interval_ms"):
        if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell := row.get(key, "")):
            raise Senseless(f"{cell} may be thousands or a fraction; write it like 1500 or 1.5", key)
    if cboe := _CBOE_TYPE.fullmatch(row.get("measure", "").lower()):
        table["measure"] = _CBOE_MEASURES[cboe[2]]
        if (cboe[1] == "rate") != ("interval_ms" in row):
            raise Senseless("a rate_ limit needs a time_limit, and an abs_ limit takes none", "time_limit")
    if weights := row.get("contra_percent"):
        if _WEIGHT.sub("", weights):
            raise Senseless(f"cannot read {weights!r}; write it like C=20 M=50", "contra_percent")
        table["contra_percent"] = dict(_WEIGHT.findall(weights))
    return table
