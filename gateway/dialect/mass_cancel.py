"""The kill switch: an OrderCancelRequest(F) with MassCancelInst(7700), or the standard's request (q).

Cboe tells a mass cancel from a purge by the kind of port that it arrives on. Lasalle has no purge
ports: the first letter decides. A cancels this port's interest; F purges one EFID's on every port.
"""

import re
from typing import Final

from lasalle.engine.commands import MassCancel
from lasalle.gateway.dialect.access import Client
from lasalle.gateway.dialect.instructions import read_custom_group, read_side
from lasalle.gateway.dialect.refusals import MAX_ID_LENGTH, MAX_LONG_ID_LENGTH, bad_terms, bad_value, read_id
from lasalle.gateway.dialect.scopes import read_order_scope
from lasalle.gateway.dialect.symbology import Symbology
from lasalle.gateway.dialect.unread import check_unread
from lasalle.gateway.fix.message import Message

MAX_CUSTOM_GROUPS: Final = 10

_LETTERS: Final = re.compile("[AF]([MSBAI]([NL]([BSC][CP]?)?)?)?")
_DEFAULTS: Final = "AMNBC"


def read_mass_cancel(client: Client, message: Message, symbology: Symbology) -> MassCancel:
    client.check_role("mass cancels")
    check_unread(message)
    given = message.text(7700)
    if _LETTERS.fullmatch(given) is None:
        allowed = "its letters are A or F; M, S or B; N or L; B, S or C; C or P"
        raise bad_value("MassCancelInst(7700)", given, allowed)
    letters = given + _DEFAULTS[len(given) :]
    purge = letters[0] == "F"
    command = MassCancel(client.name, read_id(message, 7695), [], purge)
    if purge:
        command.efids = [client.efid_of(message)]
        client.check_control(command.efids[0])
    command.cl_ord_id = read_id(message, 11)
    command.reports_each = letters[1] in "MBA"
    command.reports_summary = letters[1] != "M"
    command.locks_out = letters[2] == "L"
    command.simple = letters[3] != "C"
    command.complex = letters[3] != "S"
    command.keeps_overnight = letters[4] == "P"
    # Side(54) narrows nothing here, since a stock engine must send one on any F.
    only = command.only = symbology.select(message)
    if only.symbol:
        raise bad_value("Symbol(55)", only.symbol, "a mass cancel names an option root or an equity")
    command.root = only.class_symbol
    holders = message.group(7698) or ([message] if message.has(7699) else [])
    command.custom_groups = [read_custom_group(holder) for holder in holders]
    _check(command, MAX_LONG_ID_LENGTH if client.long_ids else MAX_ID_LENGTH)
    return command


def read_standard_mass_cancel(client: Client, message: Message, symbology: Symbology) -> MassCancel:
    """It reaches this port's own orders and quotes."""
    client.check_role("mass cancels")
    command = MassCancel(client.name, read_id(message, 11), [], False)
    client.check_id("ClOrdID(11)", command.request_id)
    command.cl_ord_id = command.request_id
    command.only = read_order_scope(symbology, message, 530)
    command.side = read_side(message) if message.has(54) else 0
    command.reports_summary = True
    return command


def _check(command: MassCancel, longest_id: int) -> None:
    if command.reports_summary and not command.request_id:
        raise bad_terms("a summary needs MassCancelID(7695)")
    if command.request_id and not (command.reports_summary or command.purge):
        raise bad_terms("MassCancelID(7695) needs S or B as the second letter of MassCancelInst(7700)")
    if len(command.request_id) > longest_id or command.request_id.endswith(" "):
        raise bad_terms(f"MassCancelID(7695) has at most {longest_id} characters and no space at its end")
    if command.locks_out and not command.purge:
        raise bad_terms("a lockout needs F as the first letter of MassCancelInst(7700)")
    if len(command.custom_groups) > MAX_CUSTOM_GROUPS or 0 in command.custom_groups:
        raise bad_terms(f"a mass cancel names at most {MAX_CUSTOM_GROUPS} custom groups, each above 0")
    if command.custom_groups and command.root:
        raise bad_terms("a mass cancel names custom groups or a Symbol(55), not both")
