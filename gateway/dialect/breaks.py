"""A bust or a correction, as the cboe dialect tells it: TradeCancelCorrect(UCC), one for each leg."""

from typing import Final

from lasalle.engine.events import Amendment, LegFill, Step
from lasalle.gateway.dialect.echo import Echo
from lasalle.gateway.dialect.executions import liquidity_code, put_fill_id, put_step_id
from lasalle.gateway.dialect.naming import Names
from lasalle.gateway.dialect.style import ORDER_ID_WIDTH, BodyWriter, style_of
from lasalle.gateway.ports.port import Port

TRADE_CANCEL_CORRECT: Final = "UCC"


def hears_of_breaks(port: Port) -> bool:
    """As at Cboe, a port must ask for them."""
    return port.settings.trade_breaks or not port.cboe


def send_breaks(out: BodyWriter, names: Names, port: Port, event: Amendment, echo: Echo) -> None:
    was = event.was
    if not was.legs:
        before = LegFill(event.order.symbol, event.side, was.size, was.price, "", "")
        after = LegFill(event.order.symbol, event.side, event.last_size, event.last_price, "", "")
        before.exec_id = was.exec_id
        after.exec_id = event.exec_id
        _send(out, names, port, event, echo, before, after)
    for place, leg in enumerate(event.legs):
        if leg.exec_id:
            _send(out, names, port, event, echo, was.legs[place], leg)


def _send(
    out: BodyWriter, names: Names, port: Port, event: Amendment, echo: Echo, before: LegFill, after: LegFill
) -> None:
    style = style_of(port)
    was = event.was
    out.raw(echo.header)
    out.char(20, ord("1") if event.step == Step.BUSTED else ord("2"))
    put_step_id(out, 17, after.exec_id)
    put_fill_id(out, 19, before.exec_id, was.liquidity, was.auction_type)
    out.base36(37, 0, event.order.id, ORDER_ID_WIDTH)
    out.text(11, event.cl_ord_id)
    open_close = echo.open_close
    for leg in event.order.legs or []:
        if leg.symbol == before.symbol:
            open_close = leg.open_close or open_close
    out.text(77, open_close)
    out.raw(echo.clearing())
    if len(echo.symbol) > 0 and not was.legs:
        out.raw(echo.symbol)
    else:
        out.raw(names.of(before.symbol).fields(style, echo.form))
    if echo.short_side != 0 and not was.legs:
        out.char(54, echo.short_side)
    else:
        out.side(54, before.side)
    out.integer(32, before.size)
    out.price(31, before.price)
    if event.step == Step.CORRECTED:
        out.integer(6655, after.size)
        out.price(9620, after.price)
    out.timestamp(42, was.time, port.decimals)
    out.timestamp(60, event.time, port.decimals)
    out.text(9730, liquidity_code(was.liquidity, was.auction_type))
    port.send(TRADE_CANCEL_CORRECT, out.finish())
