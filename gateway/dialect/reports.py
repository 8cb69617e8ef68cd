"""Execution reports: one for each step in an order's life, and one more for each leg of a complex fill."""

from typing import Final

from mypy_extensions import i64

from lasalle.engine.events import (
    Amendment,
    AuctionType,
    Counterparty,
    Fill,
    LegFill,
    Liquidity,
    OrderEvent,
    Step,
)
from lasalle.engine.orders import Peg, Status, TimeInForce
from lasalle.engine.terms.instruments import Leg
from lasalle.engine.terms.prices import is_price
from lasalle.engine.terms.reasons import Why
from lasalle.gateway.dialect.breaks import hears_of_breaks, send_breaks
from lasalle.gateway.dialect.echo import Echo, Echoes
from lasalle.gateway.dialect.executions import liquidity_code, put_fill_id, put_step_id
from lasalle.gateway.dialect.fees import fee_code
from lasalle.gateway.dialect.naming import Names, leg_reference
from lasalle.gateway.dialect.style import AUCTION_LETTERS, ORDER_ID_WIDTH, BodyWriter, Style, style_of
from lasalle.gateway.ports.port import Port

_ORD_TYPES: Final = b"2134P"  # by `OrderType`
_TIMES_IN_FORCE: Final = b"01234R67"  # by `TimeInForce`
_EXEC_TYPES: Final = b"08F45DDD-IHG"  # by `Step`
_EXEC_TRANS_TYPES: Final = b"000000000312"  # by `Step`
_REJECT_REASONS: Final = {"Y": 1, "H": 2, "M": 3, "O": 5, "D": 6}


def ord_status(status: i64, filled: i64) -> i64:
    if status == Status.OPEN:
        return ord("1") if filled > 0 else ord("0")
    if status == Status.FILLED:
        return ord("2")
    return ord("4") if status == Status.CANCELLED else ord("8")


def reject_reason(why: Why | None) -> int:
    """OrdRejReason(103)."""
    return 0 if why is None else _REJECT_REASONS.get(why.reason.letter, 0)


class Reporter:
    def __init__(self, names: Names, echoes: Echoes) -> None:
        self._names = names
        self._echoes = echoes
        self._out = BodyWriter()

    def report(self, port: Port, event: OrderEvent, request_echo: bytes = b"") -> None:
        out = self._out
        order = event.order
        style = style_of(port)
        echo = self._echoes.read(order.echo)
        legs = order.legs
        amendment = event if event.step >= Step.BUSTED and isinstance(event, Amendment) else None
        if amendment is not None and port.cboe:
            if hears_of_breaks(port):
                send_breaks(out, self._names, port, amendment, echo)
            return
        self._put_identity(style, event, echo, event.exec_id)
        out.raw(echo.fields(style))
        is_option = True
        if legs is not None:
            self._names.put_strategy(out, order.symbol, style)
        elif len(echo.symbol) > 0 and (echo.is_cboe_symbol or port.name == order.port or style.takes("65=A")):
            # A drop copy gets BRK.A where its stock dictionary lists the values of SymbolSfx(65).
            is_option = echo.is_cboe_symbol
            out.raw(echo.symbol)
        else:
            name = self._names.of(order.symbol)
            is_option = name.series is not None
            out.raw(name.fields(style, echo.form))
        if echo.short_side != 0:
            out.char(54, echo.short_side)
        else:
            out.side(54, event.side)
        if len(echo.quantity) > 0:
            out.raw(echo.quantity)
        else:
            out.integer(38, event.quantity)
        self._put_terms(port, event, echo)

        fill = event if isinstance(event, Fill) else None
        if amendment is not None:
            was = amendment.was
            self._put_amended(amendment, was.exec_id, amendment.last_size or was.size, amendment.last_price)
        elif fill is None:
            out.raw(b"32=0\x0131=0\x01")
        else:
            out.integer(32, fill.last_size)
            out.price(31, fill.last_price)
        out.integer(151, event.leaves if event.status == Status.OPEN else 0)
        if event.filled == 0:
            out.raw(b"14=0\x016=0.00\x01")
        else:
            out.integer(14, event.filled)
            out.price(6, _average(event.notional, event.filled))
        out.timestamp(60, event.time, port.decimals)
        self._put_cause(port, event, is_option)
        if len(request_echo) > 0:
            out.raw(request_echo)
        if legs is not None:
            out.char(442, ord("3"))
            if (fill is not None or amendment is not None) and style.has("8", 527):
                self._put_exec_id(527, event, event.exec_id)
        if fill is not None:
            self._put_trade(port, fill, fill.contra_efid if is_option else "", fill.contra_capacity)
        if legs is not None:
            self._names.put_legs(out, legs, style, echo.form, "8")
        port.send("8", out.finish())

        if fill is not None and fill.legs is not None:
            self._report_legs(port, fill, fill.legs, legs or fill.strategy_legs or [], echo)
        elif amendment is not None and amendment.legs:
            self._amend_legs(port, amendment, legs or _legs_of(amendment), echo)

    def _put_amended(self, event: Amendment, fill_id: i64, size: i64, price: int) -> None:
        """A bust repeats the size and price that it takes away."""
        out = self._out
        put_fill_id(out, 19, fill_id, event.was.liquidity, event.was.auction_type)
        out.integer(32, size)
        out.price(31, price)

    def _amend_legs(self, port: Port, event: Amendment, legs: list[Leg], echo: Echo) -> None:
        positions = {leg.symbol: index for index, leg in enumerate(legs)}
        filled = [(event.filled - event.last_size + event.was.size) * leg.ratio for leg in legs]
        for place, trade in enumerate(event.legs):
            was = event.was.legs[place]
            index = positions[trade.symbol]
            filled[index] += trade.size - was.size
            if trade.exec_id:
                self._begin_leg(port, event, trade, legs[index], echo)
                self._put_amended(event, was.exec_id, trade.size or was.size, trade.price)
                self._put_leg_standing(port, event, event.leaves * legs[index].ratio, filled[index])
                self._send_leg(port, trade, legs, index, echo)

    def _report_legs(
        self, port: Port, fill: Fill, trades: list[LegFill], legs: list[Leg], echo: Echo
    ) -> None:
        """A leg's quantities are the package's times its ratio."""
        out = self._out
        positions = {leg.symbol: index for index, leg in enumerate(legs)}
        filled = [(fill.filled - fill.last_size) * leg.ratio for leg in legs]
        for trade in trades:
            index = positions[trade.symbol]
            leg = legs[index]
            filled[index] += trade.size
            leaves = fill.leaves * leg.ratio + fill.filled * leg.ratio - filled[index]
            self._begin_leg(port, fill, trade, leg, echo)
            out.integer(32, trade.size)
            out.price(31, trade.price)
            self._put_leg_standing(port, fill, leaves, filled[index])
            if port.cboe:
                out.text(654, leg_reference(legs, index))
                if fill.auction_id:
                    out.base36(9370, 0, fill.auction_id, ORDER_ID_WIDTH)
            self._put_trade(port, fill, trade.contra_efid, trade.contra_capacity)
            self._send_leg(port, trade, legs, index, echo)

    def _begin_leg(self, port: Port, event: OrderEvent, trade: LegFill, leg: Leg, echo: Echo) -> None:
        out = self._out
        style = style_of(port)
        self._put_identity(style, event, echo, trade.exec_id)
        out.raw(echo.account)
        if port.cboe or leg.open_close in ("O", "C"):
            out.text(77, leg.open_close)
        out.raw(self._names.of(trade.symbol).fields(style, echo.form))
        out.side(54, trade.side)
        out.integer(38, event.quantity * leg.ratio)

    def _put_leg_standing(self, port: Port, event: OrderEvent, leaves: i64, filled: i64) -> None:
        out = self._out
        out.integer(151, leaves)
        out.integer(14, filled)
        out.integer(6, 0)
        out.timestamp(60, event.time, port.decimals)
        out.char(442, ord("2"))
        if style_of(port).has("8", 527):
            self._put_exec_id(527, event, event.exec_id)

    def _send_leg(self, port: Port, trade: LegFill, legs: list[Leg], index: int, echo: Echo) -> None:
        if not port.cboe:
            # The standard has LegRefID(654) only inside NoLegs(555).
            leg = legs[index]
            named = Leg(leg.symbol, trade.side, leg.ratio, leg_reference(legs, index), leg.open_close)
            self._names.put_legs(self._out, [named], style_of(port), echo.form, "8")
        port.send("8", self._out.finish())

    def _put_identity(self, style: Style, event: OrderEvent, echo: Echo, exec_id: i64) -> None:
        out = self._out
        step: i64 = event.step
        status = ord_status(event.status, event.filled)
        exec_type = i64(_EXEC_TYPES[step])
        out.raw(echo.header)
        self._put_exec_id(17, event, exec_id)
        if style.has_exec_trans_type:
            out.char(20, i64(_EXEC_TRANS_TYPES[step]))
            if step == Step.STATUS:
                exec_type = status
            elif step == Step.FILLED or step >= Step.BUSTED:
                exec_type = ord("2") if status == ord("2") else ord("1")
            elif step == Step.REPLACED and status == ord("0"):
                status = ord("5")
        out.char(150, exec_type)
        out.char(39, status)
        out.base36(37, 0, event.order.id, ORDER_ID_WIDTH)
        out.text(11, event.cl_ord_id)
        out.text(41, event.orig_cl_ord_id)

    def _put_exec_id(self, tag: i64, event: OrderEvent, exec_id: i64) -> None:
        out = self._out
        if isinstance(event, Fill):
            put_fill_id(out, tag, exec_id, event.liquidity, event.auction_type)
        elif event.step == Step.STATUS:
            out.integer(tag, 0)
        else:
            put_step_id(out, tag, exec_id)

    def _put_terms(self, port: Port, event: OrderEvent, echo: Echo) -> None:
        out = self._out
        order_type: i64 = event.order_type
        if echo.typed_on_close and style_of(port).takes("40=5"):
            out.char(40, ord("B") if is_price(event.limit) else ord("5"))
        else:
            out.char(40, i64(_ORD_TYPES[order_type]))
        if len(echo.terms) > 0:
            out.raw(echo.terms)
        price = event.price if event.step == Step.REPRICED else event.limit
        if is_price(price):
            out.price(44, price)
        if event.stop_price != 0:
            out.price(99, event.stop_price)
        time_in_force: i64 = event.order.time_in_force
        unknown_to_stock = time_in_force == TimeInForce.REGULAR_HOURS or (
            time_in_force == TimeInForce.ON_CLOSE and not style_of(port).takes("59=7")
        )
        if echo.acts_as_day != 0 and event.step == Step.REJECTED:
            if port.cboe or echo.acts_as_day == ord("5"):
                out.char(59, echo.acts_as_day)
        elif port.cboe or not unknown_to_stock:
            out.char(59, i64(_TIMES_IN_FORCE[time_in_force]))
        if event.order.expires_at != 0:
            out.timestamp(126, event.order.expires_at, port.decimals)
        if event.max_floor != 0:
            out.integer(111, event.max_floor)
        if event.order.display_range != 0 and port.cboe:
            out.integer(8020, event.order.display_range)

    def _put_cause(self, port: Port, event: OrderEvent, is_option: bool) -> None:
        out = self._out
        step: i64 = event.step
        out.why(event.why)
        if step == Step.REJECTED:
            out.integer(103, reject_reason(event.why))
        elif step == Step.REPRICED:
            out.integer(378, 6 if port.cboe and is_option and event.order.peg == Peg.NONE else 3)
        elif step == Step.REDUCED:
            out.integer(378, 5)
        if not port.cboe:
            return
        if event.auction_id != 0:
            out.base36(9370, 0, event.auction_id, ORDER_ID_WIDTH)
        moved = step == Step.REPRICED or event.price != event.limit or event.display_price != event.limit
        if moved and event.status == Status.OPEN and step != Step.FILLED and is_price(event.price):
            out.price(9690, event.price)
            if is_price(event.display_price):
                out.price(9691, event.display_price)

    def _put_trade(self, port: Port, fill: Fill, contra_efid: str, contra_capacity: str) -> None:
        out = self._out
        liquidity: i64 = fill.liquidity
        if style_of(port).has_liquidity and liquidity != Liquidity.AUCTION:
            out.integer(851, liquidity + 1)
        if not port.cboe:
            return
        out.text(9730, liquidity_code(liquidity, fill.auction_type))
        if fill.auction_type != AuctionType.NONE:
            out.char(30002, i64(AUCTION_LETTERS[fill.auction_type]))
            execution = fill.execution
            if execution.tells_agency and execution.agency is fill.order:
                out.flag(6438, execution.counterparty == Counterparty.NEWCOMER)
        out.text(9882, fee_code(fill))
        out.raw(b"382=1\x01375=AWAY\x01" if liquidity == Liquidity.ROUTED else b"382=1\x01375=LOCAL\x01")
        if contra_efid:
            out.text(337, contra_efid)
            out.text(7694, contra_capacity)


def _legs_of(event: Amendment) -> list[Leg]:
    """For an order that named its strategy by ID, which may no longer be listed."""
    ratios: dict[str, int] = {}
    for trade in event.was.legs:
        ratios[trade.symbol] = ratios.get(trade.symbol, 0) + trade.size
    return [Leg(symbol, 0, size // event.was.size, "", "") for symbol, size in ratios.items()]


def _average(notional: i64, filled: i64) -> i64:
    """Cut toward zero: a complex order's may be negative."""
    return notional // filled if notional >= 0 else -(-notional // filled)
