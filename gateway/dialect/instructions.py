"""An order's instructions, from Cboe's letters to the engine's terms.

Only what cannot be expressed is refused here. Whether the market allows an instruction is the
engine's decision.
"""

import re
from typing import Final

from mypy_extensions import i64

from lasalle.engine.orders import OnLock, Order, Peg, Routing, TimeInForce
from lasalle.engine.terms.instruments import EQUITY, OPTION, STRATEGY
from lasalle.engine.terms.prices import BUY, SELL
from lasalle.engine.terms.reasons import Reason
from lasalle.gateway.dialect.access import Client
from lasalle.gateway.dialect.refusals import Refusal, bad_terms, bad_value, read_id, read_price, read_size
from lasalle.gateway.dialect.style import read_base36
from lasalle.gateway.dialect.unread import not_with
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
_PEG_PRICE_TYPES: Final[dict[int, int]] = {2: Peg.MIDPOINT, 4: Peg.MARKET, 5: Peg.PRIMARY}
_EQUITY_CAPACITIES: Final = {"A": "A", "I": "A", "W": "A", "G": "P", "P": "P", "R": "R"}
_AT_ODDS_WITH_204: Final = {0: "FMN", 1: "C"}  # Its other values differ from venue to venue.
_PREVENTION: Final = re.compile("[NOBSDd][FMX][0-9A-Za-z]?")
_DAY: Final = 86_400 * SECOND


def read_side(fields: Fields) -> i64:
    code = fields.char(54, ord("1"))
    return BUY if code == ord("1") or code == ord("B") else SELL


def check_side(fields: Fields, kind: i64) -> None:
    code = fields.char(54)
    if code == ord("5") or code == ord("6"):
        if kind != EQUITY:
            raise bad_terms("only an equity can be sold short")
        if fields.flag(114):
            raise bad_terms("the exchange does not locate shares: LocateReqd(114) must be N")
    elif code > ord("6") and kind != STRATEGY:
        raise bad_terms("Side(54) B and C are for complex orders")


def read_capacity(fields: Fields, client: Client, kind: i64, default: str = "") -> str:
    code = fields.char(47)
    if code == 0:
        capacity = default or (client.equity_capacity if kind == EQUITY else client.option_capacity)
        if fields.has(528) or fields.has(204) or fields.has(529):
            return _standard_capacity(fields, kind, capacity)
        return capacity
    capacity = chr(code)
    if code == ord("I") and client.takes_standard("Capacity(47) I"):
        return "A" if kind == EQUITY else "C"
    if code != ord("I") and (code == ord("A") or code == ord("P") or code == ord("R")) == (kind == EQUITY):
        if kind != EQUITY and fields.has(204) and capacity in _AT_ODDS_WITH_204.get(fields.integer(204), ""):
            raise not_with(fields, 204, f"Capacity(47) {capacity}")
        return capacity
    if kind == EQUITY:
        raise Refusal(WRONG_CAPACITY.of(capacity, "equities", "A, P or R"))
    raise Refusal(WRONG_CAPACITY.of(capacity, "options", "C, U, F, B, M, N, J or L"))


def _standard_capacity(fields: Fields, kind: i64, default: str) -> str:
    """The standard's tags say less than Cboe's, so the port's capacity stands where they allow it."""
    letter = fields.text(528)
    if letter and letter not in _EQUITY_CAPACITIES:
        raise bad_value("OrderCapacity(528)", letter, "it is A, G, I, P, R or W")
    if kind == EQUITY:
        return _EQUITY_CAPACITIES.get(letter, default)
    makes_markets = "5" in fields.text(529).split()
    is_firm = makes_markets or letter in ("G", "P", "R") or fields.integer(204) == 1
    if letter == "I" or fields.integer(204, 1) == 0:
        if is_firm:
            raise bad_terms("CustomerOrFirm(204), OrderCapacity(528) and OrderRestrictions(529) disagree")
        return "U" if default == "U" else "C"
    if makes_markets:
        return "N" if default == "N" else "M"
    return "F" if is_firm and default in ("C", "U") else default


def read_time_in_force(message: Fields, order: Order) -> None:
    code = message.char(59, ord("0"))
    if code != ord("0"):
        order.time_in_force = _TIMES_IN_FORCE.get(code, TimeInForce.DAY)
        if code == ord("T") and (message.has(126) or message.has(432)):  # Till date, from before the open.
            order.time_in_force = TimeInForce.GTD
    if order.time_in_force == TimeInForce.GTD:
        order.expires_at = read_expiry(message)
        if order.expires_at == 0:
            raise bad_terms("a GTD order needs ExpireTime(126)")


def read_expiry(message: Fields) -> int:
    if message.has(432) and not message.has(126):
        return read_date(message.text(432).encode(), 0) * _DAY + _DAY - 1
    return message.timestamp(126)


def read_handling(message: Fields, order: Order, kind: i64) -> None:
    """Routing, pegs and display, in the order in which they depend on one another."""
    read_routing(message, order, kind)
    if message.has(18):
        read_exec_inst(message.text(18), order)
    if message.has(1094):
        peg = _PEG_PRICE_TYPES.get(message.integer(1094), Peg.NONE)
        if peg == Peg.NONE or order.peg not in (Peg.NONE, peg):
            raise bad_value("PegPriceType(1094)", message.text(1094), "it is 2, 4 or 5, as ExecInst(18) is")
        order.peg = peg
        order.hidden = True
    if message.has(9479):
        read_display(message.text(9479), order)


def read_extras(message: Fields, order: Order) -> None:
    if message.has(110):
        order.min_quantity = read_size(message, 110)
    if message.has(111) or message.has(210) or message.has(1138):
        order.max_floor = read_max_floor(message)
        if order.max_floor == 0 and (message.has(210) or message.has(1138)):
            order.hidden = True
    if message.has(8020):
        order.display_range = read_size(message, 8020)
    if message.has(1462):
        order.preferred_efid = read_id(message, 1462)
    if message.has(7699):
        order.custom_group = read_custom_group(message)
    if message.has(9370):
        order.auction_id = read_base36(message.text(9370))
        if order.auction_id == 0:
            raise bad_terms(f"no auction has the AuctionId(9370) {read_id(message, 9370)}")
        order.exposed = False
    order.drill_allowance = read_drill_allowance(message)
    order.periodic = message.char(9355, ord("0")) - ord("0")
    order.opts_out_of_timer = message.flag(30001)


def read_max_floor(message: Fields) -> int:
    """MaxFloor(111), or the standard's MaxShow(210) or DisplayQty(1138)."""
    sizes = {read_size(message, tag) for tag in (111, 210, 1138) if message.has(tag)}
    if len(sizes) > 1:
        raise bad_terms("MaxFloor(111), MaxShow(210) and DisplayQty(1138) disagree")
    return sizes.pop()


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
