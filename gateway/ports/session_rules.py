"""What Cboe asks of a Logon(A), and a stock FIX engine does not do unless it is told to.

They are strict rules of the ports whose `dialect` is set to "cboe". No other port counts them.
"""

from typing import Final

from lasalle.engine.terms.reasons import Why, strict_reason
from lasalle.gateway.fix.standard import FIX42
from lasalle.gateway.settings.ports import PortSettings

NOT_FIX42: Final = strict_reason(
    "fix42_only", "A", "this port speaks only FIX 4.2; send BeginString(8) FIX.4.2"
).of()
NO_SUB_IDS: Final = strict_reason(
    "require_sub_ids", "A", "this port needs SubIDs; send a SenderSubID(50), and TargetSubID(57) TEST or PROD"
).of()


def broken_at_logon(
    settings: PortSettings, version: str, sub_id: str, target_sub_id: str
) -> list[tuple[bool, Why]]:
    """Each with whether it is enforced."""
    broken: list[tuple[bool, Why]] = []
    if version != FIX42:
        broken.append((settings.fix42_only, NOT_FIX42))
    if not sub_id or target_sub_id not in ("TEST", "PROD"):
        broken.append((settings.require_sub_ids, NO_SUB_IDS))
    return [(enforced, why) for enforced, why in broken if enforced or settings.dialect == "cboe"]
