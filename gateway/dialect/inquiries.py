"""The standard's questions, which change nothing: mass status (AF), security list (x), session status (g).

Cboe takes none of them over FIX. Security status (e) is answered with market data.
"""

from typing import Final

from lasalle.engine.core.market import Market
from lasalle.engine.events import OrderEvent, Step
from lasalle.engine.exchange import Exchange
from lasalle.engine.terms.instruments import STRATEGY
from lasalle.engine.terms.reasons import Reason, Why
from lasalle.gateway.dialect.access import Client
from lasalle.gateway.dialect.answers import Answers, status_echo
from lasalle.gateway.dialect.echo import Echoes
from lasalle.gateway.dialect.instructions import read_side
from lasalle.gateway.dialect.naming import Names
from lasalle.gateway.dialect.refusals import Refusal, read_id
from lasalle.gateway.dialect.reports import Reporter
from lasalle.gateway.dialect.scopes import read_firm, read_list_scope, read_order_scope
from lasalle.gateway.dialect.style import BodyWriter, style_of
from lasalle.gateway.dialect.symbology import BY_PARTS, Symbology
from lasalle.gateway.dialect.unread import check_unread
from lasalle.gateway.fix.errors import VALUE_OUT_OF_RANGE, Invalid
from lasalle.gateway.fix.message import Message
from lasalle.gateway.fix.writer import body_of
from lasalle.gateway.ports.port import Port

SECURITIES_A_MESSAGE: Final = 100
MAX_SECURITIES: Final = 20_000  # in one answer

NO_ORDERS: Final = Reason("O", "this port has no open order that the request selects").of()

_VALID: Final = 0  # SecurityRequestResult(560)
_UNSUPPORTED: Final = 1
_NONE_FOUND: Final = 2
_SESSION_STATUS: Final = (2, 4, 1, 3)  # TradSesStatus(340) by `Phase`
_REFUSED: Final = 6
_DAY_SESSION: Final = "1"


class Inquiries:
    def __init__(self, exchange: Exchange, symbology: Symbology, names: Names, echoes: Echoes) -> None:
        self._exchange = exchange
        self._symbology = symbology
        self._names = names
        self._echoes = echoes
        self.session_watchers: dict[str, tuple[Port, str]] = {}  # By port: a new request replaces the last.
        self._phase_told = 0

    def mass_status(self, client: Client, message: Message, now: int) -> None:
        """Raises `Refusal`."""
        selection = read_order_scope(self._symbology, message, 585)
        port, efid = client.port, read_firm(client, message)
        side = read_side(message) if message.has(54) else 0
        account = body_of([(1, read_id(message, 1))]) if message.has(1) else b""
        orders = [
            order
            for order in self._exchange.orders_of(port.name)
            if selection.takes(self._symbology.instrument(order.symbol))
            and side in (0, order.side * order.orientation)
            and efid in ("", order.efid)
            and account in (b"", self._echoes.read(order.echo).account)
        ]
        if not orders:
            Answers(self._names, self._echoes).status_refused(port, message, NO_ORDERS, now)
        reporter = Reporter(self._names, self._echoes)
        for order in orders:
            event = OrderEvent(Step.STATUS, order, None)
            event.time = now
            reporter.report(port, event, status_echo(port, message, len(orders), order is orders[-1]))

    def security_list(self, port: Port, message: Message) -> None:
        try:
            selection = read_list_scope(self._symbology, message)
        except Refusal as refusal:
            self._send_list(port, message, _NONE_FOUND if refusal.why.reason.letter == "Y" else _UNSUPPORTED)
            return
        found = self._exchange.select(selection, MAX_SECURITIES + 1)
        if not 0 < len(found) <= MAX_SECURITIES:
            self._send_list(port, message, _UNSUPPORTED if found else _NONE_FOUND)
            return
        for first in range(0, len(found), SECURITIES_A_MESSAGE):
            self._send_list(port, message, _VALID, found, first)

    def session_status(self, port: Port, message: Message) -> None:
        try:
            check_unread(message)
        except Refusal as refusal:
            self._refuse_session(port, message, refusal.why)
            return
        action = message.text(263)
        if action == "2":
            self.session_watchers.pop(port.name, None)
            return
        self.publish()
        if action == "1":
            self.session_watchers[port.name] = (port, read_id(message, 335))
        self._send_session(port, read_id(message, 335), False)

    def publish(self) -> None:
        if self._exchange.phase() != self._phase_told:
            self._phase_told = self._exchange.phase()
            for port, request_id in self.session_watchers.values():
                self._send_session(port, request_id, True)

    def _send_session(self, port: Port, request_id: str, unsolicited: bool) -> None:
        out = BodyWriter()
        out.text(335, request_id)
        out.text(336, _DAY_SESSION)
        out.flag(325, unsolicited)
        out.integer(340, _SESSION_STATUS[self._exchange.phase()])
        port.send("h", out.finish())

    def _refuse_session(self, port: Port, request: Message, why: Why) -> None:
        """FIX 4.2 has no status that says so."""
        if not style_of(port).takes("340=6"):
            raise Invalid(VALUE_OUT_OF_RANGE, None, why.text())
        out = BodyWriter()
        out.text(335, read_id(request, 335))
        out.text(336, _DAY_SESSION)
        out.integer(340, _REFUSED)
        out.integer(567, 1)
        out.why(why)
        port.send("h", out.finish())

    def _send_list(
        self, port: Port, request: Message, result: int, found: list[Market] | None = None, first: int = 0
    ) -> None:
        out = BodyWriter()
        style = style_of(port)
        found = found or []
        part = found[first : first + SECURITIES_A_MESSAGE]
        out.text(320, read_id(request, 320))
        out.text(322, f"{read_id(request, 320)}.{first // SECURITIES_A_MESSAGE + 1}")
        out.integer(560, result)
        out.integer(393, len(found))
        if style.has("y", 893):
            out.flag(893, first + len(part) == len(found))
        if part:
            out.integer(146, len(part))
        for market in part:
            if market.instrument.kind == STRATEGY:
                self._names.put_strategy(out, market.symbol, style)
                self._names.put_legs(out, market.strategy_legs(), style, BY_PARTS, "y")
            else:
                out.raw(self._names.of(market.symbol).fields(style, BY_PARTS))
        port.send("y", out.finish())
