"""An exchange of playback's own: the engine and the dialect, with no socket and no journal.

Nobody could read its journal, which would only grow. It admits any CompID and asks for no password.
"""

from lasalle.engine.commands import Cancel, Command, Enter, ForceCancel, Replace, SetAway, SetPhase
from lasalle.engine.events import Event, OrderEvent, Step, Trade
from lasalle.engine.events import Refused as Refusal
from lasalle.engine.exchange import Exchange
from lasalle.engine.orders import Order, Routing, TimeInForce
from lasalle.engine.terms.instruments import base36
from lasalle.engine.terms.phase import PHASE_NAMES
from lasalle.gateway.dialect.definition import inbound_dictionaries
from lasalle.gateway.dialect.router import Router
from lasalle.gateway.dialect.style import ORDER_ID_WIDTH
from lasalle.gateway.fix.decoder import parse
from lasalle.gateway.fix.errors import Garbled, Invalid, Unsupported
from lasalle.gateway.fix.message import Message
from lasalle.gateway.fix.writer import Framer
from lasalle.gateway.playback.stage import HOUSE, Auction, Refused, Seat
from lasalle.gateway.ports.port import Port, PortRecord, Ports
from lasalle.gateway.settings.configuration import Configuration
from lasalle.gateway.settings.ports import SYSTEM_MAX_ORDER_SIZE, PortSettings

_OPERATOR = "«play»"  # No CompID can be this.
_COMMANDS_A_BATCH = 256
_FINISHED_ORDERS = 5_000


class LocalStage:
    def __init__(self, configuration: Configuration, start: int, seed: int) -> None:
        house = PortSettings(comp_id=HOUSE, max_order_size=SYSTEM_MAX_ORDER_SIZE)
        remembered = min(configuration.limits.finished_orders, _FINISHED_ORDERS)
        limits = configuration.limits.model_copy(update={"finished_orders": remembered})
        configuration = configuration.model_copy(
            update={"ports": (*configuration.ports, house), "limits": limits}
        )
        self.comp_ids = configuration.exchange.comp_ids
        self._now = start
        self._exchange = Exchange(configuration.engine_settings(seed), start)
        self._router = Router(self._exchange, configuration)
        self._ports = Ports(configuration, inbound_dictionaries())
        self._ports.wall = start
        self._seated: dict[Seat, tuple[Port, Framer]] = {}
        self._seats: dict[str, Seat] = {}
        self._trades = self._volume = self._commands = 0
        self._exchange.start(start)

    def move_to(self, time: int) -> None:
        if time > self._now:
            self._now = time
            if 0 < self._exchange.next_deadline() <= time:
                self._publish(self._exchange.advance(time))

    def send(self, seat: Seat, msg_type: str, body: bytes) -> None:
        port, framer = self._seated.get(seat) or self._seat(seat)
        try:
            message = parse(framer.frame(msg_type, 1, self._now, body))
        except Garbled as error:
            raise Refused(str(error)) from None
        port.touch()
        try:
            port.session.validator.validate(message)
            command = self._router.translate(port, message, self._now)
        except Invalid as error:
            port.session.reject(message, error, self._now)
        except Unsupported as error:
            port.session.reject_unsupported(message, self._now, str(error))
        else:
            if command is not None:
                self._publish(self._exchange.handle(command, self._now), port, message)

    def replies(self) -> list[tuple[Seat, bytes]]:
        replies = []
        ports, self._ports.touched = self._ports.touched, []
        for port in ports:
            port.touched = False
            replies += [(self._seats[port.name], frame) for frame in port.session.out.unstored]
            port.session.out.unstored = []
        return replies

    def force_cancel(self, order_id: str) -> None:
        self._run(ForceCancel(int(order_id, 36)))

    def auctions(self) -> list[Auction]:
        return [
            Auction(base36(each.auction_id, ORDER_ID_WIDTH), each.market.symbol, each.deadline)
            for each in self._exchange.processes()
            if each.auction_id
        ]

    def await_end(self, auction: Auction) -> None:
        self.move_to(auction.ends)

    def set_away(self, symbol: str, bid: int, bid_size: int, ask: int, ask_size: int) -> None:
        self._insist(SetAway(symbol, bid or None, bid_size, ask or None, ask_size))

    def set_phase(self, symbol: str, phase: str) -> None:
        self._insist(SetPhase(symbol, PHASE_NAMES.index(phase)))

    def rest(self, name: str, symbol: str, side: int, size: int, price: int) -> None:
        self._enter(Order(_OPERATOR, HOUSE, name, symbol, side, size, price, "A"))

    def reduce(self, name: str, size: int) -> bool:
        order = self._exchange.order_of(_OPERATOR, name, 0)
        if order is None or not order.leaves:
            return False
        if not size:
            self._run(Cancel(_OPERATOR, "", name))
        elif size != order.leaves:
            self._run(Replace(_OPERATOR, name, name, order.filled + size, order.limit))
        if size and order.leaves != size:
            self._run(Cancel(_OPERATOR, "", name))
        return order.leaves > 0

    def take(self, symbol: str, side: int, size: int, price: int) -> dict[str, int]:
        order = Order(_OPERATOR, HOUSE, "taker", symbol, side, size, price, "A")
        order.time_in_force = TimeInForce.IOC
        taken: dict[str, int] = {}
        for event in self._enter(order):
            if isinstance(event, Trade) and order in (event.buyer.order, event.seller.order):
                other = event.seller.order if event.buyer.order is order else event.buyer.order
                name = other.cl_ord_id if other.port == _OPERATOR else ""
                taken[name] = taken.get(name, 0) + event.size
        return taken

    def totals(self) -> tuple[int, int]:
        return self._trades, self._volume

    def close(self) -> None:
        pass

    def _seat(self, seat: Seat) -> tuple[Port, Framer]:
        target = self.comp_ids[0]
        number = len(self._seats) + 1
        record = PortRecord(
            number, seat.version, seat.comp_id, seat.sub_id, target, seat.target_sub, 0, False
        )
        port = self._ports.restore(record, 1, 1)
        self._router.add_port(port)
        self._seats[port.name] = seat
        self._seated[seat] = (
            port,
            Framer(port.begin_string, seat.comp_id, target, seat.sub_id, seat.target_sub),
        )
        return self._seated[seat]

    def _enter(self, order: Order) -> list[Event]:
        order.routing = Routing.BOOK_ONLY
        events = self._run(Enter(order))
        first = events[0]
        if isinstance(first, OrderEvent) and first.step == Step.REJECTED and first.why is not None:
            raise Refused(first.why.text())
        return events

    def _insist(self, command: Command) -> None:
        for event in self._run(command):
            if isinstance(event, Refusal):
                raise Refused(event.why.text())

    def _run(self, command: Command) -> list[Event]:
        events = self._exchange.handle(command, self._now)
        self._publish(events)
        return events

    def _publish(self, events: list[Event], port: Port | None = None, message: Message | None = None) -> None:
        for event in events:
            if type(event) is Trade:
                self._trades += 1
                self._volume += event.size
        if self._seats:
            self._router.publish(events, port, message)
        self._commands += 1
        if self._commands % _COMMANDS_A_BATCH == 0:
            self._exchange.take_changes()  # The engine keeps them until a journal asks.
