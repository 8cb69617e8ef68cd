"""The kill switch: an OrderCancelRequest(F) with MassCancelInst(7700), or the standard's request (q).

On a purge port it reaches the port's EFIDs everywhere. On any other it reaches that port's own interest,
unless the port `purges`, as none at Cboe does: then the first letter F reaches one EFID's on every port.
"""

import re
from typing import Final

from lasalle.engine.commands import MassCancel
from lasalle.engine.terms.instruments import EQUITY
from lasalle.engine.terms.reasons import strict_reason
from lasalle.engine.terms.selection import ANY
from lasalle.gateway.dialect.access import Client
from lasalle.gateway.dialect.instructions import read_custom_group, read_side
from lasalle.gateway.dialect.refusals import MAX_ID_LENGTH, MAX_LONG_ID_LENGTH, bad_terms, bad_value, read_id
from lasalle.gateway.dialect.required import require
from lasalle.gateway.dialect.scopes import read_firm, read_order_scope
from lasalle.gateway.dialect.symbology import Symbology
from lasalle.gateway.dialect.unread import check_unread, unread_values
from lasalle.gateway.fix.message import Message

MAX_CUSTOM_GROUPS: Final = 10

PURGE_STYLE: Final = strict_reason("purges", "Z", "only a purge port takes {what}")
LONG_ID: Final = strict_reason("long_ids", "Z", "MassCancelID(7695) has at most 20 characters").of()

_LETTERS: Final = re.compile("[AF]([MSBAI]([NL]([BSC][CP]?)?)?)?")
_DEFAULTS: Final = "AMNBC"


def read_mass_cancel(client: Client, message: Message, symbology: Symbology) -> MassCancel:
    _check_role(client)
    require(client, message, 60)
    check_unread(message)
    given = message.text(7700)
    if _LETTERS.fullmatch(given) is None:
        allowed = "its letters are A or F; M, S or B; N or L; B, S or C; C or P"
        raise bad_value("MassCancelInst(7700)", given, allowed)
    letters = given + _DEFAULTS[len(given) :]
    by_efid = letters[0] == "F"
    style = letters[1]
    command = MassCancel(
        client.name, read_id(message, 7695), [], client.is_purge or (by_efid and client.purges)
    )
    command.cl_ord_id = read_id(message, 11)
    command.reports_each = style in "MB" or (style == "A" and not client.is_purge)
    command.reports_summary = style != "M"
    command.locks_out = letters[2] == "L"
    command.simple = letters[3] != "C"
    command.complex = letters[3] != "S"
    command.keeps_overnight = letters[4] == "P"
    # Side(54) narrows nothing here, since a stock engine must send one on any F.
    only = command.only = symbology.select(message)
    if only.symbol:
        raise bad_value("Symbol(55)", only.symbol, "a mass cancel names an option root or an equity")
    if only.kind == EQUITY:  # Many engines put SecurityType(167) CS on every message.
        only.kind = ANY
    command.root = only.class_symbol
    holders = message.group(7698) or ([message] if message.has(7699) else [])
    command.custom_groups = [read_custom_group(holder) for holder in holders]
    _read_efids(client, message, command, by_efid)
    _check_request_id(client, command)
    _check(command, by_efid)
    if not client.is_purge and style in "AI":
        client.broke(
            not client.purges, PURGE_STYLE.of(f"{style} as the second letter of MassCancelInst(7700)")
        )
    elif not client.is_purge and style == "M" and command.request_id:
        if not by_efid:
            raise bad_terms("MassCancelID(7695) needs S or B as the second letter of MassCancelInst(7700)")
        client.broke(not client.purges, PURGE_STYLE.of("MassCancelID(7695) with no summary"))
    return command


def read_standard_mass_cancel(client: Client, message: Message, symbology: Symbology) -> MassCancel:
    """It reaches this port's own orders and quotes or, on a purge port, all those of its EFIDs."""
    _check_role(client)
    efids = client.efids_to_purge(message, True) if client.is_purge else []
    command = MassCancel(client.name, read_id(message, 11), efids, client.is_purge)
    client.check_id("ClOrdID(11)", command.request_id)
    command.cl_ord_id = command.request_id
    command.only = read_order_scope(symbology, message, 530)
    if efid := read_firm(client, message):
        command.efids = [each for each in efids or [efid] if each == efid]
        if not command.efids:
            raise bad_terms("PartyID(448) and OnBehalfOfCompID(115) name different firms")
    command.side = read_side(message) if message.has(54) else 0
    command.reports_summary = True
    return command


def notifies_ports(request: Message) -> bool:
    """Whether a purge port's request asks that each port be told how many orders it lost."""
    return request.text(7700)[1:2] == "A"


def _check_role(client: Client) -> None:
    if not client.is_purge:
        client.check_role("mass cancels")


def _read_efids(client: Client, message: Message, command: MassCancel, by_efid: bool) -> None:
    if client.is_purge:
        if unread_values(message, 25017):
            raise bad_terms("MatchingUnit(25017) is not supported: a purge reaches every symbol")
        command.efids = client.efids_to_purge(message, by_efid)
    elif by_efid:
        command.from_trading_port = True
        command.efids = [client.efid_of(message)]
        if command.purge or command.locks_out:
            client.check_control(command.efids[0])


def _check_request_id(client: Client, command: MassCancel) -> None:
    if command.reports_summary and not command.request_id:
        raise bad_terms("a summary needs MassCancelID(7695)")
    size = len(command.request_id)
    longest = MAX_LONG_ID_LENGTH if size > MAX_ID_LENGTH and client.takes_long_id(LONG_ID) else MAX_ID_LENGTH
    if size > longest or command.request_id.endswith(" "):
        raise bad_terms(f"MassCancelID(7695) has at most {longest} characters and no space at its end")


def _check(command: MassCancel, by_efid: bool) -> None:
    if command.locks_out and not by_efid:
        raise bad_terms("a lockout needs F as the first letter of MassCancelInst(7700)")
    if len(command.custom_groups) > MAX_CUSTOM_GROUPS or 0 in command.custom_groups:
        raise bad_terms(f"a mass cancel names at most {MAX_CUSTOM_GROUPS} custom groups, each above 0")
    if command.custom_groups and command.root:
        raise bad_terms("a mass cancel names custom groups or a Symbol(55), not both")
