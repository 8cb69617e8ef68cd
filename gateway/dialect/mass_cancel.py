"""The kill switch: an OrderCancelRequest(F) with MassCancelInst(7700).

Cboe tells a mass cancel from a purge by the kind of port that it arrives on. Lasalle has no purge
ports: the first letter decides. A cancels this port's interest; F purges one EFID's on every port.
"""

import re
from typing import Final

from lasalle.engine.commands import MassCancel
from lasalle.engine.exchange import Exchange
from lasalle.engine.terms.instruments import parse_symbol
from lasalle.gateway.dialect.access import Client
from lasalle.gateway.dialect.instructions import read_custom_group
from lasalle.gateway.dialect.refusals import MAX_ID_LENGTH, bad_terms, bad_value, read_id
from lasalle.gateway.dialect.style import NO_SYMBOL
from lasalle.gateway.fix.message import Message

MAX_CUSTOM_GROUPS: Final = 10

_LETTERS: Final = re.compile("[AF]([MSBAI]([NL]([BSC][CP]?)?)?)?")
_DEFAULTS: Final = "AMNBC"


def read_mass_cancel(client: Client, message: Message, exchange: Exchange) -> MassCancel:
    client.check_role("mass cancels")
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
    if message.text(55) != NO_SYMBOL:
        command.root = read_id(message, 55)
    holders = message.group(7698) or ([message] if message.has(7699) else [])
    command.custom_groups = [read_custom_group(holder) for holder in holders]
    _check(command)
    # A kill switch that a slip of the keys aims at nothing must not answer as though it had worked.
    if command.root != command.root.upper() and exchange.market(command.root) is None:
        raise bad_value(
            "Symbol(55)", command.root, f"letter case matters; did you mean {command.root.upper()}?"
        )
    return command


def _check(command: MassCancel) -> None:
    if command.reports_summary and not command.request_id:
        raise bad_terms("a summary needs MassCancelID(7695)")
    if command.request_id and not (command.reports_summary or command.purge):
        raise bad_terms("MassCancelID(7695) needs S or B as the second letter of MassCancelInst(7700)")
    if len(command.request_id) > MAX_ID_LENGTH or command.request_id.endswith(" "):
        raise bad_terms(f"MassCancelID(7695) has at most {MAX_ID_LENGTH} characters and no space at its end")
    if command.locks_out and not command.purge:
        raise bad_terms("a lockout needs F as the first letter of MassCancelInst(7700)")
    if len(command.custom_groups) > MAX_CUSTOM_GROUPS or 0 in command.custom_groups:
        raise bad_terms(f"a mass cancel names at most {MAX_CUSTOM_GROUPS} custom groups, each above 0")
    named = parse_symbol(command.root)
    if command.root and (named is None or named.root != command.root):
        raise bad_value("Symbol(55)", command.root, "a mass cancel names an option root or an equity")
    if command.custom_groups and command.root:
        raise bad_terms("a mass cancel names custom groups or a Symbol(55), not both")
