"""The tags that Cboe requires, and that Lasalle can do without. As at Cboe, lacking one is a Reject(3)."""

from typing import Final

from mypy_extensions import i64

from lasalle.engine.orders import MARKET_MAKER
from lasalle.engine.terms.instruments import EQUITY, OPTION
from lasalle.engine.terms.reasons import Why, strict_reason
from lasalle.gateway.dialect.access import Client
from lasalle.gateway.dialect.unread import label
from lasalle.gateway.fix.errors import REQUIRED_TAG_MISSING, Invalid
from lasalle.gateway.fix.message import Fields

_AWAY_MARKET_MAKER: Final = "N"
_MISSING: Final[dict[int, Why]] = {
    tag: strict_reason("required_tags", "Z", f"{label(tag)} is required").of()
    for tag in (41, 47, 60, 77, 167, 9946)
}
_NO_SUB_ID: Final = strict_reason(
    "require_sub_ids", "Z", "every message needs SenderSubID(50) and TargetSubID(57)"
).of()


def require(client: Client, fields: Fields, tag: i64) -> None:
    if not fields.has(tag):
        _lacks(client, tag, client.requires_tags, _MISSING[tag])


def require_of_order(client: Client, message: Fields, kind: i64, capacity: str) -> None:
    require(client, message, 60)
    if kind != EQUITY:
        require(client, message, 167)
    require_of_party(client, message, message, kind, capacity)


def require_of_party(client: Client, for_47: Fields, for_77: Fields, kind: i64, capacity: str) -> None:
    """The port's `capacity`, or the standard's tags for one, will do for Capacity(47)."""
    if not (for_47.has(47) or client.has_capacity or for_47.has(528) or for_47.has(204) or for_47.has(529)):
        require(client, for_47, 47)
    if kind == OPTION and capacity != MARKET_MAKER and capacity != _AWAY_MARKET_MAKER:
        require(client, for_77, 77)


def require_sub_ids(client: Client, message: Fields) -> None:
    if not (message.has(50) and message.has(57)):
        _lacks(client, 57 if message.has(50) else 50, client.requires_sub_ids, _NO_SUB_ID)


def _lacks(client: Client, tag: i64, enforced: bool, why: Why) -> None:
    if client.is_refused(enforced, why):
        raise Invalid(REQUIRED_TAG_MISSING, tag, why.text())
