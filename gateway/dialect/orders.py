"""Orders in: new (D, AB), cancel (F), replace (G, AC) and status (H).

A request that the gateway refuses still becomes a command, carrying its refusal, so that the engine
numbers it, the journal keeps it and its answer takes its turn among the other reports.
"""

from contextlib import suppress
from typing import Final

from mypy_extensions import i64

from lasalle.engine.commands import UNCHANGED, AskStatus, Cancel, Enter, Replace, RiskReset
from lasalle.engine.exchange import Exchange
from lasalle.engine.orders import Order, OrderType, Peg, TimeInForce
from lasalle.engine.terms.instruments import STRATEGY
from lasalle.engine.terms.prices import UNBOUNDED, is_price
from lasalle.gateway.dialect import instructions, restating
from lasalle.gateway.dialect.access import Client
from lasalle.gateway.dialect.echo import Echoes
from lasalle.gateway.dialect.instructions import read_side
from lasalle.gateway.dialect.refusals import Refusal, bad_terms, bad_value, read_id, read_price, read_size
from lasalle.gateway.dialect.required import require, require_of_order
from lasalle.gateway.dialect.style import read_base36
from lasalle.gateway.dialect.symbology import BY_PARTS, Symbology
from lasalle.gateway.dialect.unread import check_unread, not_with
from lasalle.gateway.fix.errors import REQUIRED_TAG_MISSING, Invalid
from lasalle.gateway.fix.message import Fields, Message
from lasalle.gateway.fix.writer import body_of

_MARKET: Final = 49
_LIMIT: Final = 50
_STOP: Final = 51
_STOP_LIMIT: Final = 52
_PEGGED: Final = 80
_MARKET_ON_CLOSE: Final = 53
_LIMIT_ON_CLOSE: Final = 66
_ORDER_TYPES: Final[dict[int, int]] = {
    _MARKET: OrderType.MARKET,
    _LIMIT: OrderType.LIMIT,
    _STOP: OrderType.STOP,
    _STOP_LIMIT: OrderType.STOP_LIMIT,
    _PEGGED: OrderType.PEGGED,
    _MARKET_ON_CLOSE: OrderType.MARKET,
    _LIMIT_ON_CLOSE: OrderType.LIMIT,
}


class OrderReader:
    def __init__(self, exchange: Exchange, symbology: Symbology, echoes: Echoes) -> None:
        self._exchange = exchange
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
            unread = quote_terms(self._symbology, message, order, is_complex)
            order.echo = self._echoes.note(message, message, self._symbology.form) + unread
            return command
        order.echo = self._echoes.note(message, message, self._symbology.form)
        return command

    def cancel(self, client: Client, message: Message) -> Cancel:
        message.require(11)
        command = Cancel(client.name, read_id(message, 11), read_id(message, 41), _order_id(message, 41))
        try:
            _check_amendment(client, message, command)
            order = self._open_order(command) if client.checks_cancels else None
            if order is not None:
                self.compare_cancel(client, message, order)
        except Refusal as refusal:
            command.refusal = refusal.why
        return command

    def compare_cancel(self, client: Client, message: Message, order: Order) -> None:
        """Before the cancel if it is enforced. Otherwise after it, so that cancels can still queue."""
        try:
            what = restating.contradiction(self._symbology, message, order)
        except (Refusal, Invalid):
            what = "symbol"
        if what:
            client.broke(client.checks_cancels, restating.CONTRADICTS.of(what))

    def replace(self, client: Client, message: Message) -> Replace:
        if not message.has(38):
            _check_without_quantity(client, message)
        command = Replace(client.name, read_id(message, 11), read_id(message, 41), UNCHANGED, None)
        command.order_id = _order_id(message, 41)
        command.opens_position = message.equals(77, b"O")
        command.cancel_if_refused = message.flag(9619)
        order = self._open_order(command)
        try:
            _check_amendment(client, message, command)
            check_unread(message, client.now)
            _read_changes(client, message, command, order)
            if order is not None:
                self._compare(client, message, command, order)
        except Refusal as refusal:
            command.refusal = refusal.why
        return command

    def status(self, client: Client, message: Message) -> AskStatus:
        return AskStatus(client.name, read_id(message, 11), _order_id(message, 11))

    def _open_order(self, command: Cancel) -> Order | None:
        order = self._exchange.order_of(command.port, command.orig_cl_ord_id, command.order_id)
        return order if order is not None and order.leaves else None

    def _compare(self, client: Client, message: Message, command: Replace, order: Order) -> None:
        what = restating.contradiction(self._symbology, message, order)
        # Format 1 kept no suffix, so such an order is in its root's book. Its report says so.
        if what and not (what == "symbol" and message.has(65) and read_id(message, 55) == order.symbol):
            raise Refusal(restating.CANNOT_CHANGE.of(f"the {what}"))
        kind = self._symbology.instrument(order.symbol).kind
        instructions.check_side(message, kind)
        restating.check_kept_terms(message, order, kind)
        echo = self._echoes.read(order.echo)
        if echo.open_close not in ("", "O"):
            command.opens_position = False
        command.echo = echo.amended(message)

    def _read_order(self, client: Client, message: Message, order: Order, is_complex: bool) -> None:
        symbology = self._symbology
        order.efid = client.efid_of(message)
        order.quantity = read_size(message, 38)
        code = message.char(40, _LIMIT)
        has_price = _has_price(client, message, code)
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
        client.check_id("ClOrdID(11)", order.cl_ord_id)
        client.check_size(order.quantity)
        check_unread(message, client.now)
        instructions.check_side(message, kind)
        order.from_bulk_port = client.is_bulk
        order.capacity = instructions.read_capacity(message, client, kind)
        require_of_order(client, message, kind, order.capacity)
        order.on_halt = client.on_halt
        order.on_forced_opening = client.on_forced_opening
        order.prevention = instructions.read_prevention(message, client.prevention)
        instructions.read_time_in_force(message, order)
        if code in (_MARKET_ON_CLOSE, _LIMIT_ON_CLOSE):
            _read_on_close(client, message, order)
        instructions.read_handling(message, order, kind)
        _check_price(code, has_price)
        _read_type(message, order)
        instructions.read_extras(message, order)


def _check_without_quantity(client: Client, message: Fields) -> None:
    try:
        if not client.takes_partial_replace("OrderQty(38)"):
            message.require(38)
    except Refusal as refusal:
        raise Invalid(REQUIRED_TAG_MISSING, 38, refusal.why.text()) from None


def _check_amendment(client: Client, message: Fields, command: Cancel) -> None:
    if client.is_purge:
        client.check_role("cancels or replaces of one order")
    require(client, message, 41)
    require(client, message, 60)
    client.check_id("ClOrdID(11)", command.cl_ord_id)


def _read_changes(client: Client, message: Fields, command: Replace, order: Order | None) -> None:
    if message.has(38):
        command.quantity = read_size(message, 38)
        client.check_size(command.quantity)
    code = message.char(40, _LIMIT)
    if _has_price(client, message, code):
        _check_price(code, True)
        is_partial = not message.has(38) and not message.has(40)
        if is_partial and order is not None and order.order_type == OrderType.STOP:
            raise bad_terms(
                "a stop order has no Price(44): give StopPx(99), or OrdType(40) 4 for a stop limit"
            )
        command.limit = read_price(message, 44)
    elif code in (_LIMIT, _STOP_LIMIT, _LIMIT_ON_CLOSE):
        has_none_to_keep = order is not None and message.has(40) and not (is_price(order.limit) or order.peg)
        if has_none_to_keep or not client.takes_partial_replace("Price(44)"):
            _check_price(code, False)
        command.keeps_limit = True
    if message.has(111) or message.has(210) or message.has(1138):
        command.max_floor = instructions.read_max_floor(message)
    if message.has(99) and (order is None or order.is_stop):
        command.stop_price = _stop_price(message)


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
    if message.has(211) and order.peg == Peg.NONE and read_price(message, 211) != 0:
        raise not_with(message, 211, "an order that is not pegged")


def _read_on_close(client: Client, message: Fields, order: Order) -> None:
    """FIX 4.2 has no TimeInForce(59) for it."""
    if not client.takes_standard("an on-close OrdType(40)"):
        raise bad_value("OrdType(40)", message.text(40), "an on-close order has TimeInForce(59) 7")
    if message.text(59) not in ("", "0", "7"):
        raise not_with(message, 59, "an on-close OrdType(40)")
    order.time_in_force = TimeInForce.ON_CLOSE


def quote_terms(symbology: Symbology, message: Fields, order: Order, is_complex: bool) -> bytes:
    """Give a refused order every term that its rejection repeats. Returns, for its echo, those that no order
    can hold."""
    if not order.symbol and order.legs is None:
        try:
            if is_complex:
                order.legs = symbology.read_legs(message)
            else:
                order.symbol = symbology.read(message)
        except Refusal:
            order.symbol = read_id(message, 55)
            symbology.form = BY_PARTS
    order.order_type = _ORDER_TYPES[message.char(40, _LIMIT)]
    with suppress(Refusal):
        instructions.read_time_in_force(message, order)
    read: dict[int, int] = {}
    unread: list[tuple[int, str]] = []
    for tag in (38, 44, 99, 111):
        if message.has(tag):
            try:
                read[tag] = read_price(message, tag) if tag in (44, 99) else read_size(message, tag)
            except Refusal:
                unread.append((tag, read_id(message, tag)))
    order.quantity = order.quantity or read.get(38, 0)
    order.limit = read.get(44, order.limit)
    order.stop_price = read.get(99, 0)
    order.max_floor = read.get(111, 0)
    return body_of(unread)


def _has_price(client: Client, message: Fields, order_type: i64) -> bool:
    """Many engines fill in a price of zero on an order that has none."""
    if not message.has(44):
        return False
    is_filler = order_type in (_MARKET, _STOP, _MARKET_ON_CLOSE) and read_price(message, 44) == 0
    return not (is_filler and client.takes_standard("Price(44) 0 on a market or stop order"))


def _check_price(order_type: i64, has_price: bool) -> None:
    if has_price and order_type in (_MARKET, _STOP, _MARKET_ON_CLOSE):
        raise bad_terms("a market or stop order takes no Price(44)")
    if not has_price and order_type in (_LIMIT, _STOP_LIMIT, _LIMIT_ON_CLOSE):
        raise bad_terms("a limit order needs Price(44)")


def _stop_price(message: Fields) -> i64:
    price = read_price(message, 99)
    if price <= 0:
        raise bad_terms("a stop order needs a StopPx(99) above zero")
    return price


def _order_id(message: Fields, cl_ord_id_tag: i64) -> int:
    """OrderID(37), which names the order only when no ClOrdID does."""
    if message.has(cl_ord_id_tag):
        return 0
    if not message.has(37):
        message.require(cl_ord_id_tag)
    return read_base36(message.text(37))
