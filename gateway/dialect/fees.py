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
    if fill.auction_type in (AuctionType.AIM, AuctionType.C_AIM) and order is not execution.agency:
        if order.auction_id and "aim_response" in codes:
            return codes["aim_response"]
        if execution.counterparty == Counterparty.INITIATOR and "aim_contra" in codes:
            return codes["aim_contra"]
    kind = _KINDS[fill.liquidity]
    code = codes.get(order.capacity + "_" + kind) or codes.get(order.capacity) or codes.get(kind)
    return code or ""
