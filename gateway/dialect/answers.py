"""Messages that report no step of an order: cancel rejects, summaries, definitions and auction notices."""

from typing import Final

from lasalle.engine.events import AuctionNotice, CancelRefused, MassCancelled, StrategyDefined
from lasalle.engine.terms.instruments import base36
from lasalle.engine.terms.prices import is_price
from lasalle.engine.terms.reasons import Why
from lasalle.gateway.dialect.echo import Echoes
from lasalle.gateway.dialect.instructions import read_side
from lasalle.gateway.dialect.naming import Names
from lasalle.gateway.dialect.refusals import read_id
from lasalle.gateway.dialect.reports import ord_status, reject_reason
from lasalle.gateway.dialect.style import (
    AUCTION_LETTERS,
    NO_SYMBOL,
    ORDER_ID_WIDTH,
    BodyWriter,
    style_of,
)
from lasalle.gateway.dialect.symbology import BY_PARTS
from lasalle.gateway.fix.message import Message
from lasalle.gateway.fix.writer import body_of
from lasalle.gateway.ports.port import Port

_NONE: Final = "NONE"
_CANCEL_REASONS: Final = {"J": 0, "O": 1, "P": 3}
_OTHER_CANCEL_REASON: Final = 2


def definition_request_id(request: Message) -> str:
    """Cboe names the request in ClOrdID(11), the standard in SecurityReqID(320)."""
    if not request.has(320):
        request.require(11)
    return read_id(request, 320) or read_id(request, 11)


def status_echo(port: Port, request: Message, total: int, is_last: bool) -> bytes:
    """What a status report repeats of its request, H or AF, where the version has room."""
    fields = [(790, read_id(request, 790))]
    if request.msg_type == "AF":
        fields = [(584, read_id(request, 584)), (911, str(total)), (912, "Y" if is_last else "N")]
    return body_of([(tag, value) for tag, value in fields if value and style_of(port).has("8", tag)])


class Answers:
    def __init__(self, names: Names, echoes: Echoes) -> None:
        self._names = names
        self._echoes = echoes
        self._out = BodyWriter()

    def cancel_refused(self, port: Port, event: CancelRefused) -> None:
        out = self._out
        order = event.order
        if order is None:
            out.text(37, _NONE)
            out.char(39, ord("8"))
        else:
            echo = self._echoes.read(order.echo)
            out.raw(echo.header)
            out.base36(37, 0, order.id, ORDER_ID_WIDTH)
            out.char(39, ord_status(event.status, event.filled))
            out.raw(echo.account)
        out.text(11, event.cl_ord_id or _NONE)
        out.text(41, event.orig_cl_ord_id or (_NONE if order is None else order.cl_ord_id))
        out.timestamp(60, event.time, port.decimals)
        out.integer(434, 2 if event.is_replace else 1)
        out.integer(102, _CANCEL_REASONS.get(event.why.reason.letter, _OTHER_CANCEL_REASON))
        out.why(event.why)
        port.send("9", out.finish())

    def mass_cancel_refused(self, port: Port, request: Message, why: Why, now: int) -> None:
        out = self._out
        out.text(37, _NONE)
        out.char(39, ord("8"))
        out.text(11, read_id(request, 11) or read_id(request, 7695) or _NONE)
        out.text(41, _NONE)
        out.timestamp(60, now, port.decimals)
        out.integer(434, 1)
        out.integer(102, _OTHER_CANCEL_REASON)
        out.why(why)
        if port.cboe:
            out.text(7695, read_id(request, 7695))
        port.send("9", out.finish())

    def mass_cancelled(self, port: Port, request: Message, event: MassCancelled) -> None:
        """The stock dictionaries have no ExecType(150) for it, so there it is a status report of no order."""
        out = self._out
        self._put_no_order(port, request, ord("M") if port.cboe else 0, ord("4"), event.time)
        out.text(11, read_id(request, 11) or event.request_id)
        self._put_summary(port, event, event.count, f"U: {event.count} cancelled")

    def purge_notice(self, port: Port, request: Message, event: MassCancelled, count: int) -> None:
        """To a port whose orders another has purged, in place of their own reports."""
        self._put_no_order(port, request, ord("P") if port.cboe else 0, ord("4"), event.time)
        self._put_summary(port, event, count, f"U: {count} purged by {event.port}")

    def _put_summary(self, port: Port, event: MassCancelled, count: int, text: str) -> None:
        out = self._out
        out.text(58, f"{text}; locked out" if event.locked_out else text)
        if port.cboe:
            out.text(7695, event.request_id)
            out.integer(7696, count)
            out.flag(7697, event.locked_out)
        port.send("8", out.finish())

    def mass_cancel_report(self, port: Port, request: Message, outcome: int | Why, now: int) -> None:
        """The standard's answer (r): how many orders were cancelled, or why none was."""
        out = self._out
        style = style_of(port)
        out.text(11, read_id(request, 11))
        out.text(37, _NONE)
        if style.has("r", 1369):
            out.text(1369, read_id(request, 11))
        out.text(530, request.text(530))
        if isinstance(outcome, Why):
            out.integer(531, 0)
            out.integer(532, 1 if outcome.reason.letter == "Y" else 99 if style.takes("532=99") else 0)
            out.why(outcome)
        else:
            out.text(531, request.text(530))
            out.integer(533, outcome)
        out.timestamp(60, now, port.decimals)
        port.send("r", out.finish())

    def status_refused(self, port: Port, request: Message, why: Why, now: int) -> None:
        out = self._out
        self._put_no_order(port, request, 0, ord("8"), now)
        out.text(11, read_id(request, 11))
        out.integer(103, reject_reason(why))
        out.why(why)
        out.raw(status_echo(port, request, 0, True))
        port.send("8", out.finish())

    def strategy_defined(self, port: Port, request: Message, event: StrategyDefined) -> None:
        out = self._out
        style = style_of(port)
        self._put_definition(port, request, 2 if event.rearranged else 1)
        self._names.put_strategy(out, event.symbol, style)
        self._names.put_legs(out, event.legs, style, BY_PARTS, "d")
        if not style.has("d", 555):
            out.integer(146, len(event.legs))
            for leg in event.legs:
                out.text(311, leg.symbol)
                out.integer(319, leg.ratio)
                out.side(54, leg.side)
        port.send("d", out.finish())

    def strategy_refused(self, port: Port, request: Message, why: Why) -> None:
        self._put_definition(port, request, 5)
        self._out.why(why)
        port.send("d", self._out.finish())

    def auction_notice(self, port: Port, event: AuctionNotice) -> None:
        out = self._out
        style = style_of(port)
        auction_id = base36(event.auction_id, ORDER_ID_WIDTH)
        out.text(131, auction_id)
        out.integer(146, 1)
        if event.legs is None:
            out.raw(self._names.of(event.symbol).fields(style, BY_PARTS))
        else:
            self._names.put_strategy(out, event.symbol, style)
        out.side(54, event.side)
        out.integer(38, event.size)
        tags = style.entry("R", 146)
        legs_come_last = tags[-1] == 555
        if not legs_come_last:
            self._names.put_legs(out, event.legs or [], style, BY_PARTS, "R")
        out.timestamp(126, event.ends_at, port.decimals)
        out.timestamp(60, event.time, port.decimals)
        if 44 in tags and is_price(event.price):
            out.price(44, event.price)
        if legs_come_last:
            self._names.put_legs(out, event.legs or [], style, BY_PARTS, "R")
        if port.cboe:
            if event.is_customer:
                out.char(47, ord("C"))
            out.text(9370, auction_id)
            out.char(30002, AUCTION_LETTERS[event.auction_type])
        port.send("R", out.finish())

    def _put_no_order(self, port: Port, request: Message, exec_type: int, status: int, now: int) -> None:
        """An execution report's required fields. With no `exec_type` it is a status report."""
        out = self._out
        out.integer(17, 0)
        has_exec_trans_type = style_of(port).has_exec_trans_type
        if has_exec_trans_type:
            out.char(20, ord("3"))
        out.char(150, exec_type or (status if has_exec_trans_type else ord("I")))
        out.char(39, status)
        out.text(37, _NONE)
        out.text(55, read_id(request, 55) or NO_SYMBOL)
        out.text(65, read_id(request, 65))
        out.side(54, read_side(request))
        out.raw(b"151=0\x0114=0\x016=0\x01")
        out.timestamp(60, now, port.decimals)

    def _put_definition(self, port: Port, request: Message, outcome: int) -> None:
        out = self._out
        request_id = definition_request_id(request)
        out.text(320, request_id)
        out.text(322, request_id)
        out.integer(323, outcome)
        if style_of(port).has("d", 393):
            out.integer(393, 0 if outcome == 5 else 1)
        if port.cboe:
            out.text(11, read_id(request, 11))
