"""Risk limits from a CSV file: a row for each limit, with the keys of `[[risk]]` as its columns.

The headings and limit types of Cboe's own risk profile upload are understood too.
"""

import re
from collections.abc import Collection
from difflib import get_close_matches
from typing import get_args

from lasalle.gateway.settings.errors import Senseless, SettingsError, suggestion
from lasalle.gateway.settings.files import Sheet
from lasalle.gateway.settings.problems import validate
from lasalle.gateway.settings.risk import Measure, RiskLimitSettings

_COLUMNS = {
    "efid": ("executing_firm_id",),
    "group": ("efid_group",),
    "class": ("risk_root",),
    "measure": ("limit_type",),
    "limit": ("limit_value",),
    "interval_ms": ("time_limit",),
    "count_auctions": (),
    "contra_percent": (),
}
_NOTES = ("note", "notes", "comment", "comments", "remarks", "description")
_CBOE_MEASURES = {"vol": "volume", "ntnl": "notional", "count": "count", "pctqt": "percentage"}
_CBOE_TYPE = re.compile(f"(rate|abs)_({'|'.join(_CBOE_MEASURES)})")
_ANY_MEASURE = re.compile("|".join((*get_args(get_args(Measure)[0]), _CBOE_TYPE.pattern)), re.IGNORECASE)
_GAP = "[ \u00a0\u202f'\u2019]"  # between thousands, as in France and Switzerland
_WEIGHT = re.compile(r"([A-Za-z]+) *[=:] *([^ ;|]+?)(?:[ ;|]+|, *(?=[A-Za-z])|$)")


def read_risk_limits(
    text: str, source: str, groups: Collection[str], symbols: Collection[str], efids: Collection[str] = ()
) -> list[RiskLimitSettings]:
    """Every row's limit. The names are the exchange's; `source` names the file in errors."""
    sheet = Sheet(text, source, _COLUMNS, required=("measure", "limit"), telltale=_ANY_MEASURE)
    for heading in (heading for heading in sheet.other_headings if heading.lower() not in _NOTES):
        # Passing over a misnamed column would silently make other limits than were meant.
        if not sheet.has("class", "interval_ms") or get_close_matches(heading.lower(), _COLUMNS):
            raise SettingsError(f'{source}: unknown column "{heading}"; {suggestion(heading, _COLUMNS)}')
    limits = []
    for line, row in sheet.rows():
        try:
            limit = validate(RiskLimitSettings, _as_table(row, sheet.has_decimal_commas), f"{source}:{line}")
            limit.check_names(groups, symbols, efids=efids)
        except Senseless as error:
            raise SettingsError(f"{source}:{line}: {error.place[0]}: {error}") from None
        limits.append(limit)
    return limits


def _as_table(row: dict[str, str], decimal_commas: bool) -> dict[str, object]:
    table: dict[str, object] = dict(row)
    for key in row.keys() & {"limit", "interval_ms"}:
        table[key] = _plain_number(row[key], key, decimal_commas)
    if cboe := _CBOE_TYPE.fullmatch(row.get("measure", "").lower()):
        table["measure"] = _CBOE_MEASURES[cboe[2]]
        if (cboe[1] == "rate") != ("interval_ms" in row):
            raise Senseless("a rate_ limit needs a time_limit, and an abs_ limit takes none", "time_limit")
    if weights := row.get("contra_percent"):
        if _WEIGHT.sub("", weights):
            raise Senseless(f"cannot read {weights!r}; write it like C=20 M=50", "contra_percent")
        found = _WEIGHT.findall(weights)
        table["contra_percent"] = {to: _plain_number(n, "contra_percent", decimal_commas) for to, n in found}
    return table


def _plain_number(cell: str, key: str, decimal_commas: bool) -> str:
    """A spreadsheet's 1,250,000.50 or 1.250.000,50 as 1250000.50, where it can mean nothing else."""
    if re.fullmatch(rf"[1-9]\d{{0,2}}({_GAP}\d{{3}})+([.,]\d+)?", cell):
        return re.sub(_GAP, "", cell).replace(",", ".")
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell):
        raise Senseless(f"{cell} may be thousands or a fraction; write it like 1500 or 1.5", key)
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", cell):
        return cell.replace(",", "")
    if decimal_commas and re.fullmatch(r"(\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?", cell):
        return cell.replace(".", "").replace(",", ".")
    return cell
