"""Orders in: new (D, AB), cancel (F), replace (G) and status (H).

A request that the gateway refuses still becomes a command, carrying its refusal, so that the engine
numbers it, the journal keeps it and its answer takes its turn among the other reports.
"""

from typing import Final

from mypy_extensions import i64

from lasalle.engine.commands import AskStatus, Cancel, Enter, Replace, RiskReset
from lasalle.engine.orders import Order, OrderType, Peg
from lasalle.engine.terms.instruments import EQUITY, STRATEGY
from lasalle.engine.terms.prices import BUY, SELL, UNBOUNDED
from lasalle.gateway.dialect import instructions
from lasalle.gateway.dialect.access import Client
from lasalle.gateway.dialect.echo import Echoes
from lasalle.gateway.dialect.refusals import Refusal, bad_terms, check_id, read_id, read_price, read_size
from lasalle.gateway.dialect.style import read_base36
from lasalle.gateway.dialect.symbology import BY_PARTS, Symbology
from lasalle.gateway.fix.message import Fields, Message

_MARKET: Final = 49
_LIMIT: Final = 50
_STOP: Final = 51
_STOP_LIMIT: Final = 52
_PEGGED: Final = 80
_ORDER_TYPES: Final[dict[int, int]] = {
    _MARKET: OrderType.MARKET,
    _LIMIT: OrderType.LIMIT,
    _STOP: OrderType.STOP,
    _STOP_LIMIT: OrderType.STOP_LIMIT,
    _PEGGED: OrderType.PEGGED,
}


def read_side(fields: Fields) -> i64:
    code = fields.char(54, ord("1"))
    return BUY if code == ord("1") or code == ord("B") else SELL


class OrderReader:
    def __init__(self, symbology: Symbology, echoes: Echoes) -> None:
        self._symbology = symbology
        self._echoes = echoes

    def enter(self, client: Client, message: Message, is_complex: bool) -> Enter:
        side = read_side(message)
        # Until its EFID has passed, the order has none: no other firm's drop copy may hear of it.
        order = Order(client.name, "", read_id(message, 11), "", side, 0, side * UNBOUNDED, "")
        order.firm = client.firm
        command = Enter(order)
        command.opens_position = message.equals(77, b"O")
        self._symbology.form = BY_PARTS
        try:
            self._read_order(client, message, order, is_complex)
            if message.has(7692):
                letters = read_id(message, 7692)
                client.check_reset(order.efid, letters)
                command.reset = RiskReset(client.name, order.efid, letters, "", order.custom_group)
        except Refusal as refusal:
            command.refusal = refusal.why
            if not order.symbol and order.legs is None:
                order.symbol = read_id(message, 55)
        order.echo = self._echoes.note(message, message, self._symbology.form)
        return command

    def cancel(self, client: Client, message: Message) -> Cancel:
        message.require(11)
        command = Cancel(client.name, read_id(message, 11), read_id(message, 41), _order_id(message, 41))
        try:
            check_id("ClOrdID(11)", command.cl_ord_id)
        except Refusal as refusal:
            command.refusal = refusal.why
        return command

    def replace(self, client: Client, message: Message) -> Replace:
        command = Replace(client.name, read_id(message, 11), read_id(message, 41), 0, None)
        command.order_id = _order_id(message, 41)
        command.cancel_if_refused = message.flag(9619)
        try:
            check_id("ClOrdID(11)", command.cl_ord_id)
            command.quantity = read_size(message, 38)
            client.check_size(command.quantity)
            _check_price(message.char(40, _LIMIT), message.has(44))
            if message.has(44):
                command.limit = read_price(message, 44)
            if message.has(111):
                command.max_floor = read_size(message, 111)
            if message.has(99):
                command.stop_price = _stop_price(message)
            if message.has(54):
                command.side = read_side(message)
            # Cboe does not ask for the instrument here, so clients often send no more than the root.
            if message.has(202) or (message.has(55) and not message.has(167)):
                command.symbol = self._symbology.read(message)
        except Refusal as refusal:
            command.refusal = refusal.why
        return command

    def status(self, client: Client, message: Message) -> AskStatus:
        return AskStatus(client.name, read_id(message, 11), _order_id(message, 11))

    def _read_order(self, client: Client, message: Message, order: Order, is_complex: bool) -> None:
        """The terms that a rejection repeats come first, so that it has as many of them as it can."""
        symbology = self._symbology
        order.efid = client.efid_of(message)
        order.quantity = read_size(message, 38)
        code = message.char(40, _LIMIT)
        has_price = message.has(44)
        order.order_type = OrderType.LIMIT if code == _LIMIT else _ORDER_TYPES[code]
        if has_price:
            order.limit = read_price(message, 44)
        if is_complex:
            order.legs = symbology.read_legs(message)
        else:
            order.symbol = symbology.read(message)
            if symbology.kind == STRATEGY:
                order.legs = symbology.read_legs(message)
                order.symbol = ""
        kind = symbology.kind

        client.check_role("orders")
        client.check_rate()
        check_id("ClOrdID(11)", order.cl_ord_id)
        client.check_size(order.quantity)
        _check_side(message, kind)
        order.from_bulk_port = client.is_bulk
        order.capacity = instructions.read_capacity(message, client, kind)
        order.prevention = instructions.read_prevention(message, client.prevention)
        instructions.read_time_in_force(message, order)
        instructions.read_routing(message, order, kind)
        if message.has(18):
            instructions.read_exec_inst(message.text(18), order)
        if message.has(9479):
            instructions.read_display(message.text(9479), order)
        _check_price(code, has_price)
        _read_type(message, order)
        _read_extras(message, order)


def _read_type(message: Fields, order: Order) -> None:
    if order.peg != Peg.NONE:
        if order.order_type != OrderType.PEGGED and order.order_type != OrderType.LIMIT:
            raise bad_terms("a peg in ExecInst(18) needs OrdType(40) P")
        order.order_type = OrderType.PEGGED
        order.peg_offset = read_price(message, 211)
    elif order.order_type == OrderType.PEGGED:
        raise bad_terms("a pegged order needs R, P, M or m in ExecInst(18)")
    elif order.is_stop:
        order.stop_price = _stop_price(message)


def _read_extras(message: Fields, order: Order) -> None:
    if message.has(110):
        order.min_quantity = read_size(message, 110)
    if message.has(111):
        order.max_floor = read_size(message, 111)
    if message.has(1462):
        order.preferred_efid = read_id(message, 1462)
    if message.has(7699):
        order.custom_group = instructions.read_custom_group(message)
    if message.has(9370):
        order.auction_id = read_base36(message.text(9370))
        if order.auction_id == 0:
            raise bad_terms(f"no auction has the AuctionId(9370) {read_id(message, 9370)}")
        order.exposed = False
    order.drill_allowance = instructions.read_drill_allowance(message)
    order.periodic = message.char(9355, ord("0")) - ord("0")
    order.opts_out_of_timer = message.flag(30001)


def _check_price(order_type: i64, has_price: bool) -> None:
    if has_price and order_type in (_MARKET, _STOP):
        raise bad_terms("a market or stop order takes no Price(44)")
    if not has_price and order_type in (_LIMIT, _STOP_LIMIT):
        raise bad_terms("a limit order needs Price(44)")


def _stop_price(message: Fields) -> i64:
    price = read_price(message, 99)
    if price <= 0:
        raise bad_terms("a stop order needs a StopPx(99) above zero")
    return price


def _check_side(message: Fields, kind: i64) -> None:
    code = message.char(54)
    if code == ord("5") or code == ord("6"):
        if kind != EQUITY:
            raise bad_terms("only an equity can be sold short")
        if message.flag(114):
            raise bad_terms("the exchange does not locate shares: LocateReqd(114) must be N")
    elif code > ord("6") and kind != STRATEGY:
        raise bad_terms("Side(54) B and C are for complex orders")


def _order_id(message: Fields, cl_ord_id_tag: i64) -> int:
    """OrderID(37), which names the order only when no ClOrdID does."""
    if message.has(cl_ord_id_tag):
        return 0
    if not message.has(37):
        message.require(cl_ord_id_tag)
    return read_base36(message.text(37))
