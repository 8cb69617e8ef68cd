"""Which instruments a standard request for many is about: its type says which tags it must have."""

from typing import Final

from lasalle.engine.terms.instruments import EQUITY
from lasalle.engine.terms.selection import ANY, Selection
from lasalle.gateway.dialect.refusals import bad_terms, bad_value
from lasalle.gateway.dialect.symbology import Symbology, underlying_of
from lasalle.gateway.dialect.unread import check_unread, label, not_with
from lasalle.gateway.fix.message import Message

# By MassCancelRequestType(530) or MassStatusReqType(585): the tags of which it needs one.
_ORDER_SCOPES: Final[dict[str, list[int]]] = {
    "1": [55, 48],
    "2": [311],
    "4": [461],
    "5": [167],
    "6": [],  # the trading session, of which there is one
    "7": [],
}
# By SecurityListRequestType(559).
_LIST_SCOPES: Final[dict[str, list[int]]] = {"0": [55, 48], "1": [167, 461], "3": [], "4": []}


def read_order_scope(symbology: Symbology, message: Message, type_tag: int) -> Selection:
    """An instrument that is given narrows even a request for all."""
    selection = _read(symbology, message, type_tag, _ORDER_SCOPES)
    if message.has(311):
        underlying = symbology.class_named(underlying_of(message), 311)
        if selection.class_symbol not in ("", underlying):
            raise not_with(message, 311, label(55))
        selection.class_symbol = underlying
    elif message.has(312):
        raise not_with(message, 312, "no UnderlyingSymbol(311)")
    if message.text(type_tag) == "1":
        if not selection.symbol and not selection.class_symbol:
            raise bad_terms(f"{label(type_tag)} 1 needs a symbol")
        # A bare symbol is the stock, where there is one, and not its options too.
        if (
            selection.kind == ANY
            and not selection.has_series_terms
            and symbology.names_a_stock(selection.class_symbol)
        ):
            selection.kind = EQUITY
    return selection


def read_list_scope(symbology: Symbology, message: Message) -> Selection:
    return _read(symbology, message, 559, _LIST_SCOPES)


def _read(symbology: Symbology, message: Message, type_tag: int, scopes: dict[str, list[int]]) -> Selection:
    check_unread(message)
    scope = message.text(type_tag)
    if scope not in scopes:
        raise bad_value(label(type_tag), scope, f"it is one of {', '.join(scopes)}")
    needed = scopes[scope]
    if needed and not any(message.has(tag) for tag in needed):
        raise bad_terms(f"{label(type_tag)} {scope} needs {label(needed[0])}")
    return symbology.select(message)
