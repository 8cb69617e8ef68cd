"""Which instruments a standard request for many is about: its type says which tags it must have."""

from typing import Final

from lasalle.engine.terms.instruments import EQUITY, OPTION
from lasalle.engine.terms.reasons import Reason
from lasalle.engine.terms.selection import ANY, Selection
from lasalle.gateway.dialect.access import Client
from lasalle.gateway.dialect.refusals import Refusal, bad_terms, bad_value
from lasalle.gateway.dialect.symbology import Symbology, underlying_of
from lasalle.gateway.dialect.unread import check_unread, label, not_with, unread_values
from lasalle.gateway.fix.message import Message

_UNKNOWN: Final = Reason("Y", "no such instrument or class as {symbol} is configured or has listed")
_ONLY_OPTIONS: Final = Reason("Y", "no stock {symbol} has listed; for its options, add SecurityType(167) OPT")
_CANNOT_NARROW: Final = Reason("Z", "this request cannot be narrowed by {what}")

_ACCOUNTS: Final = (1, 109, 439, 440)
_FIRM_ROLES: Final = ["1", "7", "13"]  # executing, entering and originating
_ACCOUNT_ROLES: Final = ["3", "4", "24", "38"]  # client, clearing firm, customer account and position account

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
        raise bad_terms("UnderlyingSymbolSfx(312) needs an UnderlyingSymbol(311)")
    if message.text(type_tag) == "1":
        if not selection.symbol and not selection.class_symbol:
            raise bad_terms(f"{label(type_tag)} 1 needs a symbol")
        if selection.kind == ANY and not selection.symbol and not selection.has_series_terms:
            selection.kind = EQUITY  # A bare symbol is the stock, and not its options too.
    name = selection.class_symbol
    if name and not symbology.is_known(name, selection.kind):
        only_options = selection.kind == EQUITY and symbology.is_known(name, OPTION)
        raise Refusal((_ONLY_OPTIONS if only_options else _UNKNOWN).of(name))
    return selection


def read_firm(client: Client, message: Message) -> str:
    """The EFID to which Parties narrows a request, if it does. What we cannot narrow by is refused."""
    for tag in _ACCOUNTS:
        if unread_values(message, tag):
            raise Refusal(_CANNOT_NARROW.of(label(tag)))
    efid = ""
    for party, role in zip(unread_values(message, 448), unread_values(message, 452), strict=False):
        if role in _FIRM_ROLES and party == client.efid:
            efid = party
        elif role in _FIRM_ROLES + _ACCOUNT_ROLES and party != client.port.comp_id:
            raise Refusal(_CANNOT_NARROW.of(f"PartyID(448) {party} in PartyRole(452) {role}"))
    return efid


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
    return symbology.select(message, needs_no_symbol=55 not in needed)
