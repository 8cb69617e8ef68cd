"""FeeCode(9882): the line of the fee schedule that a fill falls under, by its class's `fee_codes`."""

from typing import Final

from lasalle.engine.events import AuctionType, Counterparty, Fill, Liquidity

_KINDS: Final = ("added", "removed", "routed", "auction")  # by `Liquidity`


def fee_code(fill: Fill) -> str:
    """The code of the most particular kind of fill that has one; "" if none has."""
    codes = fill.fee_codes
    if not codes:
        return ""
    if fill.liquidity == Liquidity.ROUTED and "routed" in codes:
        return codes["routed"]
    order = fill.order
    execution = fill.execution
    agency = execution.agency  # Two customers who cross at once have none, and keep their own codes.
    if (
        fill.auction_type in (AuctionType.AIM, AuctionType.C_AIM)
        and agency is not None
        and order is not agency
    ):
        is_contra = execution.counterparty == Counterparty.INITIATOR
        part = "aim_contra" if is_contra else "aim_response" if order.auction_id else ""
        if part in codes:
            return codes[part]
    kind = _KINDS[fill.liquidity]
    code = codes.get(order.capacity + "_" + kind) or codes.get(order.capacity) or codes.get(kind)
    return code or ""
