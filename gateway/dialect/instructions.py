"""An order's instructions, from Cboe's letters to the engine's terms.

Only what cannot be expressed is refused here. Whether the market allows an instruction is the
engine's decision.
"""

import re
from typing import Final

from mypy_extensions import i64

from lasalle.engine.orders import OnLock, Order, Peg, Routing, TimeInForce
from lasalle.engine.terms.instruments import EQUITY, OPTION, STRATEGY
from lasalle.engine.terms.reasons import Reason
from lasalle.gateway.dialect.access import Client
from lasalle.gateway.dialect.refusals import Refusal, bad_terms, bad_value, read_price, read_size
from lasalle.gateway.fix.message import Fields
from lasalle.gateway.fix.values import SECOND, read_date

MAX_CUSTOM_GROUP: Final = 65_535

WRONG_CAPACITY: Final = Reason("C", "Capacity(47) {capacity} is not one for {market}: use {allowed}")

_TIMES_IN_FORCE: Final[dict[int, int]] = {
    ord("1"): TimeInForce.GTC,
    ord("2"): TimeInForce.ON_OPEN,
    ord("3"): TimeInForce.IOC,
    ord("4"): TimeInForce.FOK,
    ord("6"): TimeInForce.GTD,
    ord("7"): TimeInForce.ON_CLOSE,
    ord("R"): TimeInForce.REGULAR_HOURS,
}
_ROUTINGS: Final[dict[str, int]] = {
    "B": Routing.BOOK_ONLY,
    "P": Routing.POST_ONLY,
    "R": Routing.ROUTABLE,
    "S": Routing.REROUTE_ON_LOCK,
    "X": Routing.REROUTE_ON_CROSS,
    "K": Routing.ROUTABLE,
    "A": Routing.ROUTABLE,
    "D": Routing.COMPLEX_BOOK_ONLY,
}
_ON_LOCK: Final[dict[str, int]] = {
    "P": OnLock.ADJUST,
    "m": OnLock.ADJUST_REPEATEDLY,
    "S": OnLock.SLIDE,
    "M": OnLock.SLIDE_REPEATEDLY,
    "L": OnLock.SLIDE_UNLESS_CROSSING,
    "R": OnLock.CANCEL_BACK,
    "r": OnLock.CANCEL_BACK,
}
_PEGS: Final[dict[str, int]] = {
    "R": Peg.PRIMARY,
    "P": Peg.MARKET,
    "M": Peg.MIDPOINT,
    "m": Peg.MIDPOINT_UNLESS_LOCKED,
}
_PREVENTION: Final = re.compile("[NOBSDd][FMX][0-9A-Za-z]?")
_DAY: Final = 86_400 * SECOND


def read_capacity(fields: Fields, client: Client, kind: i64) -> str:
    code = fields.char(47)
    if code == 0:
        return client.equity_capacity if kind == EQUITY else client.option_capacity
    capacity = chr(code)
    if (code == ord("A") or code == ord("P") or code == ord("R")) == (kind == EQUITY):
        return capacity
    if kind == EQUITY:
        raise Refusal(WRONG_CAPACITY.of(capacity, "equities", "A, P or R"))
    raise Refusal(WRONG_CAPACITY.of(capacity, "options", "C, U, F, B, M, N, J or L"))


def read_time_in_force(message: Fields, order: Order) -> None:
    code = message.char(59, ord("0"))
    if code == ord("0"):
        return
    order.time_in_force = _TIMES_IN_FORCE.get(code, TimeInForce.DAY)
    if order.time_in_force != TimeInForce.GTD:
        return
    if message.has(126):
        order.expires_at = message.timestamp(126)
    elif message.has(432):
        order.expires_at = read_date(message.text(432).encode(), 0) * _DAY + _DAY - 1
    else:
        raise bad_terms("a GTD order needs ExpireTime(126)")


def read_routing(message: Fields, order: Order, kind: i64) -> None:
    """RoutingInst(9303). It follows the time in force, on which a complex order's default depends."""
    if not message.has(9303) and kind != STRATEGY:
        order.exposed = kind == OPTION
        return
    letters = message.text(9303, "B")
    routing = _ROUTINGS.get(letters[0], -1)
    exposure = letters[1:2] if kind != EQUITY else ""
    if routing < 0 or (routing == Routing.COMPLEX_BOOK_ONLY and kind != STRATEGY):
        raise bad_value("RoutingInst(9303)", letters, "it starts with B, P, R, S or X, or D if complex")
    if exposure not in ("", "S", "L"):
        raise bad_value("RoutingInst(9303)", letters, "its second letter is S or L")
    routes = Routing.ROUTABLE <= routing <= Routing.REROUTE_ON_LOCK
    if kind == STRATEGY:
        if letters.startswith("PS"):
            raise bad_value("RoutingInst(9303)", letters, "a post-only order cannot start a COA")
        order.routing = Routing.BOOK_ONLY if routes else routing
        by_default = routing != Routing.POST_ONLY and not order.is_immediate
    else:
        order.routing = routing
        by_default = routes and kind == OPTION
    order.exposed = exposure == "S" or (exposure == "" and by_default)


def read_exec_inst(letters: str, order: Order) -> None:
    """Cboe runs the letters of ExecInst(18) together; the standard puts spaces between them."""
    for letter in letters.replace(" ", ""):
        if letter == "f":
            order.iso = True
        elif letter == "G":
            order.all_or_none = True
        elif letter == "6":
            order.routing = Routing.POST_ONLY
            order.exposed = False
        elif letter in _PEGS and order.peg == Peg.NONE:
            order.peg = _PEGS[letter]
            order.hidden = True
        elif letter not in "15r":
            raise bad_value("ExecInst(18)", letters, "it takes f, G, 6, 1, 5, r and one peg of R, P, M and m")


def read_display(letter: str, order: Order) -> None:
    """DisplayIndicator(9479). It follows ExecInst(18), since a peg is hidden unless it says otherwise."""
    order.on_lock = _ON_LOCK.get(letter, OnLock.CLASS_DEFAULT)
    if letter == "I" or letter == "r":
        order.hidden = True
    elif letter == "v" and order.peg == Peg.PRIMARY:
        order.hidden = False
    elif letter == "v" and order.peg != Peg.NONE:
        raise bad_value("DisplayIndicator(9479)", letter, "only a primary peg can be displayed")


def read_prevention(fields: Fields, default: str) -> str:
    if not fields.has(7928):
        return default
    letters = fields.text(7928)
    if _PREVENTION.fullmatch(letters) is None:
        allowed = "it takes N, O, B, S, D or d, then F, M or X, then an optional letter or digit"
        raise bad_value("PreventMatch(7928)", letters, allowed)
    return letters


def read_custom_group(fields: Fields) -> int:
    group = read_size(fields, 7699)
    if group > MAX_CUSTOM_GROUP:
        raise bad_value("CustomGroupID(7699)", str(group), f"it is at most {MAX_CUSTOM_GROUP}")
    return group


def read_drill_allowance(message: Fields) -> int:
    if not message.has(6253):
        return -1
    allowance = read_price(message, 6253)
    if allowance < 0:
        raise bad_value("DrillThruProtection(6253)", message.text(6253), "it is never negative")
    return allowance
