"""The dialect's face to the sequencer: `translate` each message, run the command, `publish` its events.

An order's reports go to its own port and to the drop ports of its EFID, connected or not, since both
can ask for them again. Auction notices and market data go only to ports that are logged on.
"""

from typing import Final

from lasalle.engine.commands import Cancel, Command, DefineStrategy
from lasalle.engine.events import (
    AuctionNotice,
    CancelRefused,
    Cleared,
    Event,
    MassCancelled,
    OrderEvent,
    QuotesAcknowledged,
    Refused,
    Step,
    StrategyDefined,
)
from lasalle.engine.exchange import Exchange
from lasalle.engine.terms.reasons import Why
from lasalle.gateway.dialect.access import Client, Efids
from lasalle.gateway.dialect.answers import Answers, definition_request_id, status_echo
from lasalle.gateway.dialect.crosses import CrossReader
from lasalle.gateway.dialect.echo import Echoes
from lasalle.gateway.dialect.inquiries import Inquiries
from lasalle.gateway.dialect.market_data import Letter, MarketData
from lasalle.gateway.dialect.mass_cancel import notifies_ports, read_mass_cancel, read_standard_mass_cancel
from lasalle.gateway.dialect.naming import Names
from lasalle.gateway.dialect.orders import OrderReader
from lasalle.gateway.dialect.quotes import QuoteRequests
from lasalle.gateway.dialect.refusals import Refusal
from lasalle.gateway.dialect.reports import Reporter
from lasalle.gateway.dialect.required import require, require_sub_ids
from lasalle.gateway.dialect.symbology import Symbology, may_be_an_id
from lasalle.gateway.dialect.unread import check_unread
from lasalle.gateway.fix.errors import Unsupported
from lasalle.gateway.fix.message import Message
from lasalle.gateway.ports.port import Port
from lasalle.gateway.ports.session_rules import broken_at_logon
from lasalle.gateway.settings.configuration import Configuration

_STANDARD_REQUESTS: Final = frozenset(("AC", "q", "AF", "x", "g", "e"))
_NO_LETTERS: Final[list[Letter]] = []


class Router:
    def __init__(self, exchange: Exchange, configuration: Configuration) -> None:
        names = self._names = Names()
        echoes = self._echoes = Echoes()
        self._exchange = exchange
        self._symbology = Symbology(exchange)
        self._orders = OrderReader(exchange, self._symbology, echoes)
        self._crosses = CrossReader(self._symbology, echoes)
        self._quotes = QuoteRequests(self._symbology, names, echoes)
        self._reporter = Reporter(names, echoes)
        self._answers = Answers(names, echoes)
        self._market_data = MarketData(exchange, self._symbology, names)
        self._inquiries = Inquiries(exchange, self._symbology, names, echoes)
        self._checks_cancels = False  # on any port
        self._efids = Efids(configuration)
        self._clients: dict[str, Client] = {}
        self._last_client: Client | None = None
        self._drop_ports: dict[str, list[Port]] = {}
        self._notice_ports: dict[str, Port] = {}

    def add_port(self, port: Port) -> None:
        if port.name in self._clients:
            return
        self._clients[port.name] = Client(port, self._efids, self._exchange)
        self._checks_cancels = self._checks_cancels or port.settings.check_cancels
        if port.role == "drop":
            for efid in set(port.settings.efids):
                self._drop_ports.setdefault(efid, []).append(port)

    def logged_on(self, port: Port) -> None:
        for _, why in broken_at_logon(port.settings, port.version.id, port.sub_id, port.exchange_sub_id):
            self._clients[port.name].is_refused(False, why)
        if port.settings.auction_notices:
            self._notice_ports[port.name] = port

    def logged_off(self, port: Port) -> None:
        self._notice_ports.pop(port.name, None)
        self._inquiries.session_watchers.pop(port.name, None)
        self._market_data.subscriptions.remove_port(port)

    def can_queue(self, message: Message) -> bool:
        """Whether a request reads the same before earlier ones have run, and its reports after later ones.

        An ID means what is listed at the time. A replace or a checked cancel is compared with its order.
        """
        msg_type = message.msg_type
        is_order = msg_type == "D" or (msg_type == "F" and not message.has(7700) and not self._checks_cancels)
        return is_order and not may_be_an_id(message)

    def translate(self, port: Port, message: Message, now: int) -> Command | None:
        """The command in a validated message; None if it was dropped or has been answered already."""
        client = self._client(port.name)
        assert client is not None
        client.now = now
        if client.rate_cap is not None:
            client.over_rate = not client.rate_cap.admits(now)
        if client.has_cboes_sessions:
            require_sub_ids(client, message)
        msg_type = message.msg_type
        resent = message.flag(97)
        if msg_type == "D" or msg_type == "AB":
            if resent and port.cboe:
                return None
            enter = self._orders.enter(client, message, msg_type == "AB")
            enter.resent = resent
            return enter
        if msg_type in _STANDARD_REQUESTS:
            _check_standard(client, msg_type)
        is_replace = msg_type == "G" or msg_type == "AC"
        if is_replace or (msg_type == "F" and not message.has(7700)):
            if is_replace and client.may_replace():
                cancel: Cancel = self._orders.replace(client, message)
            else:
                cancel = self._orders.cancel(client, message)
                if is_replace and client.rate_cap is not None:
                    cancel.cause = client.rate_cap.cancel_cause
            cancel.resent = resent
            return cancel
        if msg_type == "s" or msg_type == "As":
            if resent and port.cboe:
                return None
            cross = self._crosses.cross(client, message)
            cross.resent = resent
            return cross
        try:
            return self._translate_other(client, message, now)
        except Refusal as refusal:
            self._refuse(port, message, refusal.why, now)
            return None

    def look(self, events: list[Event]) -> list[Letter]:
        """The market data of a command. Call while the books are as it left them."""
        if not self._market_data.subscriptions.any:
            return _NO_LETTERS
        self._market_data.publish(events)
        return self._market_data.take_outbox()

    def publish(
        self,
        events: list[Event],
        port: Port | None = None,
        message: Message | None = None,
        market_data: list[Letter] | None = None,
    ) -> None:
        """Send what `events` say. If a FIX request caused them, `port` and `message` are that request.

        `market_data` is what `look` gave, if other commands have run since.
        """
        failure: Exception | None = None
        if message is not None and message.msg_type == "q":  # Its report comes before the cancels.
            events = sorted(events, key=lambda each: not isinstance(each, MassCancelled))
        for event in events:
            try:
                self._publish_one(event, port, message)
            except Exception as error:  # The other side of a trade must still hear of it.
                failure = failure or error
                self._discard_unfinished()
        if self._inquiries.session_watchers:
            self._inquiries.publish()
        _post(self.look(events) if market_data is None else market_data)
        if failure is not None:
            raise failure

    def _client(self, name: str) -> Client | None:
        client = self._last_client  # Requests and their reports come in runs.
        if client is None or client.name != name:
            client = self._last_client = self._clients.get(name)
        return client

    def _publish_one(self, event: Event, port: Port | None, message: Message | None) -> None:
        if isinstance(event, OrderEvent):
            if not event.quiet:
                self._report(event, message)
        elif isinstance(event, CancelRefused):
            client = self._client(event.port)
            if client is not None:
                self._answers.cancel_refused(client.port, event)
        elif isinstance(event, AuctionNotice):
            for listener in self._notice_ports.values():
                self._answers.auction_notice(listener, event)
        elif isinstance(event, Cleared):
            self._clear_rates()
        elif port is not None and message is not None:
            self._answer(port, message, event)

    def _discard_unfinished(self) -> None:
        """Half a message, left in a writer, would go out at the head of the next, perhaps to another firm."""
        self._quotes = QuoteRequests(self._symbology, self._names, self._echoes)
        self._reporter = Reporter(self._names, self._echoes)
        self._answers = Answers(self._names, self._echoes)

    def _translate_other(self, client: Client, message: Message, now: int) -> Command | None:
        msg_type = message.msg_type
        if client.is_purge and msg_type != "F" and msg_type != "q":
            raise Unsupported("A purge port takes only purges")
        if msg_type == "i":
            return self._quotes.update(client, message)
        if msg_type == "Z":
            return self._quotes.cancel(client, message)
        if msg_type == "F":
            return read_mass_cancel(client, message, self._symbology)
        if msg_type == "H":
            return self._orders.status(client, message)
        if msg_type == "c":
            request_id = definition_request_id(message)
            client.check_role("strategy definitions")
            client.check_rate()
            require(client, message, 60)
            require(client, message, 167)
            check_unread(message)
            return DefineStrategy(client.name, request_id, self._symbology.read_legs(message))
        if msg_type == "V":
            self._market_data.request(client.port, message, now)
            _post(self._market_data.take_outbox())
            return None
        if msg_type == "q":
            return read_standard_mass_cancel(client, message, self._symbology)
        if msg_type == "AF":
            self._inquiries.mass_status(client, message, now)
        elif msg_type == "x":
            self._inquiries.security_list(client.port, message)
        elif msg_type == "g":
            self._inquiries.session_status(client.port, message)
        elif msg_type == "e":
            self._market_data.status_request(client.port, message, now)
            _post(self._market_data.take_outbox())
        else:
            raise Unsupported
        return None

    def _report(self, event: OrderEvent, request: Message | None) -> None:
        order = event.order
        client = self._client(order.port)  # An order entered over HTTP has none.
        if event.step == Step.STATUS:
            if client is not None:
                echo = b"" if request is None else status_echo(client.port, request, 1, True)
                self._reporter.report(client.port, event, echo)
            return
        if client is not None:
            self._reporter.report(client.port, event)
            was_asked = event.step == Step.CANCELLED and event.orig_cl_ord_id != ""
            if was_asked and request is not None and not client.checks_cancels:
                self._orders.compare_cancel(client, request, order)
        if self._drop_ports and order.efid in self._drop_ports:
            for port in self._drop_ports[order.efid]:
                if port.name != order.port:
                    self._reporter.report(port, event)

    def _answer(self, port: Port, request: Message, event: Event) -> None:
        if isinstance(event, QuotesAcknowledged):
            self._quotes.acknowledge(port, request, event)
        elif isinstance(event, MassCancelled) and request.msg_type == "q":
            self._answers.mass_cancel_report(port, request, event.count, event.time)
        elif isinstance(event, MassCancelled):
            self._answers.mass_cancelled(port, request, event)
            if port.role == "purge" and notifies_ports(request):
                for name, count in event.by_port.items():
                    if name in self._clients:
                        self._answers.purge_notice(self._clients[name].port, request, event, count)
        elif isinstance(event, StrategyDefined):
            self._answers.strategy_defined(port, request, event)
        elif isinstance(event, Refused):
            self._refuse(port, request, event.why, event.time)

    def _refuse(self, port: Port, request: Message, why: Why, now: int) -> None:
        """For the requests that are not about one order. An order's refusal is a step in its life."""
        msg_type = request.msg_type
        if msg_type == "i" or msg_type == "Z":
            self._quotes.refuse(port, request, why)
        elif msg_type == "F":
            self._answers.mass_cancel_refused(port, request, why, now)
        elif msg_type == "q":
            self._answers.mass_cancel_report(port, request, why, now)
        elif msg_type == "c":
            self._answers.strategy_refused(port, request, why)
        else:
            self._answers.status_refused(port, request, why, now)

    def _clear_rates(self) -> None:
        for client in self._clients.values():
            if client.rate_cap is not None:
                client.rate_cap.clear()


def _post(letters: list[Letter]) -> None:
    for letter in letters:
        letter.port.send(letter.msg_type, letter.body)


def _check_standard(client: Client, msg_type: str) -> None:
    try:
        if not client.takes_standard(f"MsgType(35) {msg_type}"):
            raise Unsupported
    except Refusal as refusal:
        raise Unsupported(refusal.why.text()) from None
