"""Crosses in (s, As): an agency order and its contra parties, for AIM, SAM or QCC.

Cboe lists each side's parties in NoAllocs(78). Stock FIX 4.4 has one order a side, written on the
side itself. Both are read; what a party leaves out is taken from its side.
"""

from typing import Final

from mypy_extensions import i64

from lasalle.engine.commands import AutoMatch, Cross, Sweep
from lasalle.engine.orders import Order, OrderType, Routing
from lasalle.engine.terms.instruments import STRATEGY, Leg
from lasalle.engine.terms.prices import BUY, SELL, UNBOUNDED
from lasalle.engine.terms.reasons import strict_reason
from lasalle.gateway.dialect import instructions
from lasalle.gateway.dialect.access import Client
from lasalle.gateway.dialect.echo import Echoes
from lasalle.gateway.dialect.instructions import read_side
from lasalle.gateway.dialect.orders import quote_terms
from lasalle.gateway.dialect.refusals import (
    Refusal,
    bad_terms,
    bad_value,
    read_id,
    read_price,
    read_size,
)
from lasalle.gateway.dialect.required import require, require_of_party
from lasalle.gateway.dialect.symbology import BY_PARTS, Symbology
from lasalle.gateway.dialect.unread import check_unread, not_with, unread_values
from lasalle.gateway.fix.errors import VALUE_OUT_OF_RANGE, Invalid
from lasalle.gateway.fix.message import Fields, Message
from lasalle.gateway.fix.writer import body_of

MAX_CONTRAS: Final = 10
MAX_PARTIES_READ: Final = 50  # a side. Each gets a rejection of its own; past this, the message gets one.

ON_BULK_PORT: Final = strict_reason("bulk_crosses", "A", "a bulk port takes no crosses").of()


class _Party:
    def __init__(self, client: Client, side: Fields, own: Fields) -> None:
        own.require(11)
        self.side = side
        self.own = own
        direction = read_side(side)
        self.order = Order(client.name, "", read_id(own, 11), "", direction, 0, direction * UNBOUNDED, "")
        self.order.firm = client.firm

    def size_field(self, message: Fields) -> tuple[Fields, int]:
        if self.own is not self.side and self.own.has(80):
            return self.own, 80
        return self.side if self.side.has(38) else message, 38

    def size(self, message: Fields) -> i64:
        holder, tag = self.size_field(message)
        return read_size(holder, tag)

    def capacity_holder(self) -> Fields:
        return self.own if any(self.own.has(tag) for tag in (47, 204, 528, 529)) else self.side

    def holding(self, tag: i64) -> Fields:
        return self.own if self.own.has(tag) else self.side


class CrossReader:
    def __init__(self, symbology: Symbology, echoes: Echoes) -> None:
        self._symbology = symbology
        self._echoes = echoes

    def cross(self, client: Client, message: Message) -> Cross:
        sides = message.group(552)
        if len(sides) != 2:
            raise Invalid(VALUE_OUT_OF_RANGE, 552, "NoSides(552) must be 2")
        agency_side = {1: BUY, 2: SELL}.get(message.integer(550), read_side(sides[0]))
        if read_side(sides[0]) != agency_side:
            sides = sides[::-1]
        agencies = _parties(client, sides[0])
        parties = agencies + _parties(client, sides[1])
        orders = [party.order for party in parties]
        command = Cross(read_id(message, 548), message.integer(549) == 3, orders[0], orders[1:])
        command.qualified = message.integer(549) == 2
        self._symbology.form = BY_PARTS
        try:
            self._read_orders(client, message, parties)
            _check_shape(message, len(agencies), parties)
            _read_auction_terms(client, message, command)
        except Refusal as refusal:
            command.refusal = refusal.why
        for party in parties:
            unread = b"" if command.refusal is None else self._quote_terms(message, party)
            party.order.echo = self._echoes.note(message, party.own, self._symbology.form) + unread
        return command

    def _quote_terms(self, message: Message, party: _Party) -> bytes:
        unread = b""
        try:
            party.order.quantity = party.size(message)
        except Refusal:
            holder, tag = party.size_field(message)
            unread = body_of([(38, read_id(holder, tag))])
        is_complex = message.msg_type == "As" or len(message.group(555)) > 0
        return quote_terms(self._symbology, message, party.order, is_complex) + unread

    def _read_orders(self, client: Client, message: Message, parties: list[_Party]) -> None:
        symbology = self._symbology
        efid = client.efid_of(message)
        symbol = ""
        legs: list[Leg] | None = None
        if message.msg_type == "s" and not message.group(555):
            symbol = symbology.read(message)
        if not symbol or symbology.kind == STRATEGY:
            symbol = ""
            legs = symbology.read_legs(message)
        for party in parties:
            order = party.order
            order.symbol = symbol
            order.legs = legs
            order.order_type = OrderType.LIMIT
            order.limit = read_price(message, 44)
            order.quantity = party.size(message)

        client.check_role("orders")
        client.check_rate()
        check_unread(message, client.now)
        # Capacity(47) outside the sides is that of an agency order that gives none.
        outer = "".join([code for code in unread_values(message, 47) if code in list("CUFBMNJL")][:1])
        for party in parties:
            order = party.order
            order.efid = client.checked_efid(read_id(party.holding(9946), 9946) or efid)
            instructions.check_side(party.side, symbology.kind)
            client.check_id("ClOrdID(11)", order.cl_ord_id)
            client.check_size(order.quantity)
            order.capacity = instructions.read_capacity(
                party.capacity_holder(), client, symbology.kind, outer if party is parties[0] else ""
            )
            require_of_party(
                client, party.capacity_holder(), party.holding(77), symbology.kind, order.capacity
            )
            require(client, party.holding(9946), 9946)
            order.routing = Routing.BOOK_ONLY
            order.opens = party.holding(77).equals(77, b"O")
            order.from_bulk_port = client.is_bulk
            order.preferred_efid = read_id(party.side, 1462)
            order.custom_group = instructions.read_custom_group(party.side)
            order.drill_allowance = instructions.read_drill_allowance(message)
        if client.is_bulk:
            client.broke(not client.bulk_crosses, ON_BULK_PORT)
        agency = parties[0]
        default = client.prevention if client.prevention[:1] in ("N", "O") else ""
        agency.order.prevention = instructions.read_prevention(agency.side, default)
        if agency.order.prevention[:1] not in ("", "N", "O"):
            raise bad_value("PreventMatch(7928)", agency.order.prevention, "an agency order takes N or O")


def _parties(client: Client, side: Fields) -> list[_Party]:
    allocations = side.group(78)
    if len(allocations) > MAX_PARTIES_READ:
        text = f"NoAllocs(78) is {len(allocations)}, and a cross has at most {MAX_CONTRAS} contra orders"
        raise Invalid(VALUE_OUT_OF_RANGE, 78, text)
    if not any(allocation.has(11) for allocation in allocations):
        return [_Party(client, side, side)]
    return [_Party(client, side, allocation) for allocation in allocations]


def _check_shape(message: Fields, agencies: int, parties: list[_Party]) -> None:
    agency = parties[0].order
    if agencies != 1 or len(parties) > 1 + MAX_CONTRAS:
        raise bad_terms(f"a cross has one agency order and 1 to {MAX_CONTRAS} contra orders")
    if parties[1].order.side == agency.side:
        raise bad_terms("a cross has one buying side and one selling side")
    size = read_size(message, 38) if message.has(38) else agency.quantity
    contra_size = sum(party.order.quantity for party in parties[1:])
    if agency.quantity != size or contra_size != size:
        raise bad_terms(
            f"each side must total {size}: the agency order is {agency.quantity}, the contras {contra_size}"
        )


def _read_auction_terms(client: Client, message: Fields, command: Cross) -> None:
    client.check_id("CrossID(548)", command.cross_id)
    if message.integer(549) not in (1, 2, 3):
        raise bad_value("CrossType(549)", message.text(549), "it is 1 for AIM, 2 for QCC or 3 for SAM")
    if message.char(40, ord("2")) != ord("2"):
        raise bad_value("OrdType(40)", message.text(40), "a cross is a limit order at its stop price")
    if message.has(30003):
        command.agency_limit = read_price(message, 30003)
    command.auto_match = message.char(9040, ord("0")) - ord("0")
    if command.auto_match == AutoMatch.TO_LIMIT:
        if not message.has(9044):
            raise bad_terms("AutoMatch(9040) 2 needs AutoMatchPrice(9044)")
        command.auto_match_limit = read_price(message, 9044)
    elif read_price(message, 9044) != 0:
        raise not_with(message, 9044, "an AutoMatch(9040) other than 2")
    command.last_priority = message.char(9849) == ord("1")
    for letter in message.text(18).replace(" ", ""):
        if letter in "fs" and command.sweep == Sweep.NONE:
            command.sweep = Sweep.AIM_ISO if letter == "f" else Sweep.SWEEP_AND_AIM
        elif letter == "G":
            command.agency.all_or_none = True
        elif letter not in "15":
            raise bad_value("ExecInst(18)", message.text(18), "a cross takes G, and f or s")
