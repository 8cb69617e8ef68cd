"""Bulk quotes: MassQuote(i) and QuoteCancel(Z) in, and the acknowledgement (b) that answers both.

Cboe takes quotes only over its binary protocol; these messages are Lasalle's stand-in.
"""

from typing import Final

from mypy_extensions import i64

from lasalle.engine.commands import CancelQuotes, UpdateQuotes
from lasalle.engine.events import QuotesAcknowledged
from lasalle.engine.orders import MARKET_MAKER, Order, Routing, TimeInForce
from lasalle.engine.terms.instruments import OPTION
from lasalle.engine.terms.prices import BUY, SELL
from lasalle.engine.terms.reasons import Reason, Why
from lasalle.engine.terms.selection import ANY
from lasalle.gateway.dialect import instructions
from lasalle.gateway.dialect.access import Client
from lasalle.gateway.dialect.descriptions import INSTRUMENT, read_kind, series_tags
from lasalle.gateway.dialect.echo import Echoes
from lasalle.gateway.dialect.naming import Names
from lasalle.gateway.dialect.refusals import (
    Refusal,
    bad_terms,
    bad_value,
    read_id,
    read_price,
    read_size,
)
from lasalle.gateway.dialect.style import BodyWriter, style_of
from lasalle.gateway.dialect.symbology import BY_CBOE_SYMBOL, BY_PARTS, Symbology
from lasalle.gateway.dialect.unread import check_unread, not_with
from lasalle.gateway.fix.message import Fields, Message
from lasalle.gateway.ports.port import Port

NOT_BULK: Final = Reason("A", 'quotes need a port with role = "bulk"')

_ACCEPTED: Final = 0
_CANCELLED_ALL: Final = 4
_REJECTED: Final = 5
_ENTRY_REASONS: Final = {"Y": 1, "H": 2, "M": 3}
_OTHER_ENTRY_REASON: Final = 8  # Invalid price: stock FIX 4.2 has no "other".


class _RefusedEntry:
    def __init__(self, entry_id: str, symbol: str, form: i64, why: Why) -> None:
        self.entry_id = entry_id
        self.symbol = symbol
        self.form = form
        self.why = why


class QuoteRequests:
    """Between a request and its acknowledgement it holds the sides that the gateway itself refused."""

    def __init__(self, symbology: Symbology, names: Names, echoes: Echoes) -> None:
        self._symbology = symbology
        self._names = names
        self._echoes = echoes
        self._out = BodyWriter()
        self._refused: list[_RefusedEntry] = []
        self._sides_read: i64 = 0
        self._echo_by_form: dict[int, bytes] = {}  # Noting one searches the whole message.

    def update(self, client: Client, message: Message) -> UpdateQuotes:
        self._begin(client)
        client.check_rate()
        check_unread(message, client.now)
        model = _model_quote(client, message)
        self._echo_by_form = {}
        quotes: list[Order] = []
        for quote_set in message.group(296):
            root = read_id(quote_set, 311)
            for entry in quote_set.group(295):
                self._read_entry(client, message, entry, root, model, quotes)
        return UpdateQuotes(client.name, read_id(message, 117), quotes)

    def cancel(self, client: Client, message: Message) -> CancelQuotes:
        self._begin(client)
        command = CancelQuotes(client.name, read_id(message, 117), [], [])
        scope = message.integer(298)
        if scope == 4:
            return command
        check_unread(message)
        if scope == 2:
            for entry in message.group(295):
                if read_kind(entry, INSTRUMENT) not in (ANY, OPTION):
                    raise not_with(entry, 167 if entry.has(167) else 461, "quotes, which are all in options")
            return command
        for entry in message.group(295):
            roots = [read_id(holder, 311) for holder in [entry, *entry.group(711)] if holder.has(311)]
            if roots and (scope == 3 or not (entry.has(55) or entry.has(202))):
                command.roots += roots
                continue
            selection = self._symbology.select(entry, roots[0] if roots else "")
            if selection.has_series_terms or (selection.symbol and scope == 3):
                terms = series_tags(entry, INSTRUMENT) or "series"
                raise bad_terms(f"QuoteCancelType(298) {scope} cannot cancel by {terms}")
            if selection.symbol:
                command.symbols.append(selection.symbol)
            elif selection.class_symbol:
                command.roots.append(selection.class_symbol)
        if not command.symbols and not command.roots:
            raise bad_terms(f"QuoteCancelType(298) {scope} needs entries that name what to cancel")
        return command

    def acknowledge(self, port: Port, message: Message, event: QuotesAcknowledged) -> None:
        refused = self._refused
        for refusal in event.refusals:
            if refusal.why is not None:
                form = self._echoes.read(refusal.order.echo).form
                refused.append(_RefusedEntry(refusal.cl_ord_id, refusal.order.symbol, form, refusal.why))
        out = self._out
        out.text(117, event.quote_id)
        if message.msg_type == "Z":
            scope = message.integer(298)
            out.integer(297, scope if scope == 1 or scope == 3 else _CANCELLED_ALL)
            if port.cboe:
                out.integer(7696, event.cancelled)
        else:
            out.integer(297, _REJECTED if refused and len(refused) >= self._sides_read else _ACCEPTED)
        if refused:
            out.why(refused[0].why)
            self._put_refused(port, message)
        port.send("b", out.finish())

    def refuse(self, port: Port, message: Message, why: Why) -> None:
        out = self._out
        out.text(117, read_id(message, 117))
        out.integer(297, _REJECTED)
        out.why(why)
        port.send("b", out.finish())

    def _begin(self, client: Client) -> None:
        self._refused = []
        self._sides_read = 0
        if not client.is_bulk:
            raise Refusal(NOT_BULK.of())

    def _read_entry(
        self, client: Client, message: Message, entry: Fields, root: str, model: Order, quotes: list[Order]
    ) -> None:
        entry_id = read_id(entry, 299)
        try:
            symbol = self._symbology.read(entry, root)
        except Refusal as refusal:
            self._sides_read += 1
            self._refused.append(_RefusedEntry(entry_id, read_id(entry, 55) or root, BY_PARTS, refusal.why))
            return
        form = BY_PARTS if self._symbology.form == BY_CBOE_SYMBOL else self._symbology.form
        echo = self._echo_by_form.get(form)
        if echo is None:
            echo = self._echo_by_form[form] = self._echoes.note(message, message, form)
        for side, price_tag, size_tag, default_tag in _SIDES:
            if not entry.has(price_tag) and not entry.has(size_tag):
                continue
            self._sides_read += 1
            try:
                client.check_id("QuoteEntryID(299)", entry_id)
                price = read_price(entry, price_tag)
                size = read_size(entry, size_tag) if entry.has(size_tag) else read_size(message, default_tag)
                has_size = entry.has(size_tag) or message.has(default_tag)
                client.check_size(size)
                if (price != 0 and not has_size) or (size != 0 and not entry.has(price_tag)):
                    raise bad_terms(f"a quote needs both tag {price_tag} and tag {size_tag}")
            except Refusal as refusal:
                # As at Cboe, a refused update also pulls the quote that it would have replaced.
                self._refused.append(_RefusedEntry(entry_id, symbol, form, refusal.why))
                price = size = 0
            quote = Order(client.name, model.efid, entry_id, symbol, side, size, price, MARKET_MAKER)
            quote.firm = client.firm
            quote.is_quote = quote.from_bulk_port = True
            quote.routing = model.routing
            quote.time_in_force = model.time_in_force
            quote.on_lock = model.on_lock
            quote.on_halt = client.on_halt
            quote.on_forced_opening = client.on_forced_opening
            quote.prevention = model.prevention
            quote.custom_group = model.custom_group
            quote.opts_out_of_timer = model.opts_out_of_timer
            quote.echo = echo
            quotes.append(quote)

    def _put_refused(self, port: Port, message: Message) -> None:
        out = self._out
        set_ids = {
            read_id(entry, 299): read_id(quote_set, 302)
            for quote_set in message.group(296)
            for entry in quote_set.group(295)
        }
        by_set: dict[str, list[_RefusedEntry]] = {}
        for refused in self._refused:
            by_set.setdefault(set_ids[refused.entry_id], []).append(refused)
        out.integer(296, len(by_set))
        for set_id, entries in by_set.items():
            out.text(302, set_id)
            out.integer(295, len(entries))
            for refused in entries:
                out.text(299, refused.entry_id)
                out.raw(self._names.of(refused.symbol).fields(style_of(port), refused.form))
                out.integer(368, _ENTRY_REASONS.get(refused.why.reason.letter, _OTHER_ENTRY_REASON))
                if port.cboe:
                    out.text(22058, refused.why.text())


_SIDES: Final[list[tuple[int, int, int, int]]] = [(BUY, 132, 134, 293), (SELL, 133, 135, 294)]


def _model_quote(client: Client, message: Message) -> Order:
    """The terms that every quote in the message shares."""
    model = Order(client.name, client.efid_of(message), "", "", BUY, 0, 0, MARKET_MAKER)
    routing = message.text(9303, "B")
    if routing != "B" and routing != "P":
        raise bad_value("RoutingInst(9303)", routing, "a quote is B, book only, or P, post only")
    model.routing = Routing.BOOK_ONLY if routing == "B" else Routing.POST_ONLY
    time_in_force = message.text(59, "0")
    if time_in_force != "0" and time_in_force != "3":
        raise bad_value("TimeInForce(59)", time_in_force, "a quote is 0, Day, or 3, IOC")
    model.time_in_force = TimeInForce.DAY if time_in_force == "0" else TimeInForce.IOC
    instructions.read_display(message.text(9479), model)
    if model.hidden:
        raise not_with(message, 9479, "a quote, which is always displayed")
    if client.prevention[:1] in ("N", "O", "B"):
        model.prevention = client.prevention
    model.custom_group = instructions.read_custom_group(message)
    model.opts_out_of_timer = message.flag(30001)
    return model
