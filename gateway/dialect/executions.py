"""How an execution is named and classed, on its own report and on any that refers to it."""

from typing import Final

from mypy_extensions import i64

from lasalle.engine.events import AuctionType, Liquidity
from lasalle.gateway.dialect.style import BodyWriter

_EXEC_ID_WIDTH: Final = 9
_LIQUIDITY: Final = ("A", "R", "X", "C")  # by `Liquidity`
_SUB_LIQUIDITY: Final = ("", "b", "b", "s", "s", "B", "", "", "P", "Q")  # by `AuctionType`


def put_fill_id(out: BodyWriter, tag: i64, exec_id: i64, liquidity: i64, auction_type: i64) -> None:
    """As at Cboe, its first character says where it traded."""
    where = ord("0")
    if liquidity == Liquidity.ROUTED:
        where = ord("R")
    elif auction_type == AuctionType.PERIODIC:
        where = ord("P")
    out.base36(tag, where, exec_id, _EXEC_ID_WIDTH - 1)


def put_step_id(out: BodyWriter, tag: i64, exec_id: i64) -> None:
    out.base36(tag, ord("S"), exec_id, _EXEC_ID_WIDTH)


def liquidity_code(liquidity: i64, auction_type: i64) -> str:
    """TradeLiquidityIndicator(9730)."""
    if auction_type == AuctionType.NONE:
        return _LIQUIDITY[liquidity]
    return _LIQUIDITY[liquidity] + _SUB_LIQUIDITY[auction_type]
