"""On a port with `required_tags`, what the harness adds to a request so that a test need not."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lasalle.engine.terms.instruments import EQUITY, parse_symbol


@dataclass(frozen=True)
class RequiredTags:
    """The port's own defaults, so that what is added changes nothing. A tag given as None stays out."""

    efid: str
    capacity: str | None

    def added_to(self, msg_type: str, fields: Mapping[int, Any]) -> Mapping[int, Any]:
        if msg_type in ("s", "As"):
            efid = fields.get(115) or self.efid
            return {**fields, 552: [_given_up(side, efid) for side in fields[552]]}
        if msg_type not in ("D", "AB"):
            return fields
        named = parse_symbol(str(fields.get(55)))
        if msg_type == "D" and 202 not in fields and (named is None or named.kind == EQUITY):
            added = {47: "A"}
        else:
            added = {47: "F", 167: "OPT", 77: "O"} if msg_type == "D" else {47: "F"}
        if self.capacity or fields.keys() & {204, 528, 529}:
            del added[47]
        return {**fields, **{tag: value for tag, value in added.items() if tag not in fields}}


def _given_up(side: dict[int, Any], efid: str) -> dict[int, Any]:
    if 78 not in side:
        return side
    return side | {78: [party | {9946: party.get(9946) or efid} for party in side[78]]}
