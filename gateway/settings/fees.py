"""A class's `fee_codes`: which FeeCode(9882) each kind of fill carries."""

import re
from typing import Annotated

from pydantic import AfterValidator

from lasalle.gateway.settings.errors import Senseless

_KIND = re.compile("routed|aim_contra|aim_response|[A-Z]|([A-Z]_)?(added|removed|auction)")
_CODES = re.compile("([A-Za-z0-9]{1,2}(/[A-Za-z0-9]{1,2})?)?")


def _check(table: dict[str, str]) -> dict[str, str]:
    for kind, codes in table.items():
        if not _KIND.fullmatch(kind):
            kinds = (
                "routed, aim_contra, aim_response, added, removed, auction, a capacity such as C, or C_added"
            )
            raise Senseless(f"is no kind of fill; use {kinds}", kind)
        if not _CODES.fullmatch(codes):
            raise Senseless(
                'a code has 1 or 2 letters or digits; "FB/FC" is for penny and other classes', kind
            )
    return table


FeeCodes = Annotated[dict[str, str], AfterValidator(_check)]


def codes_for(table: FeeCodes, is_penny: bool) -> dict[str, str]:
    return {kind: codes.split("/")[0 if is_penny else -1] for kind, codes in table.items() if codes}
