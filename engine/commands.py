"""Everything that can be asked of the exchange. FIX messages and HTTP calls both become these.

The gateway decides who may ask (which EFIDs and resets a port is allowed); the engine decides
whether the market allows it.
"""

from typing import Final

from lasalle.engine.orders import Order, PastFill
from lasalle.engine.settings import RiskLimit
from lasalle.engine.terms.instruments import Leg
from lasalle.engine.terms.reasons import Why
from lasalle.engine.terms.selection import Selection

UNCHANGED: Final = -1


class Command:
    pass


class RiskReset(Command):
    """Lift lockouts and clear counters.

    `letters` are Cboe's: S class, F EFID, G EFID group and C custom group clear lockout and counters;
    T class and E EFID lift only a self-imposed lockout. `port` is "" for the operator, who may name a
    `group` in place of an EFID and is not throttled. On an `Enter`, the order supplies `root`.
    """

    def __init__(
        self, port: str, efid: str, letters: str, root: str = "", custom_group: int = 0, group: str = ""
    ) -> None:
        self.port = port
        self.efid = efid
        self.letters = letters
        self.root = root
        self.custom_group = custom_group
        self.group = group


class Enter(Command):
    def __init__(self, order: Order) -> None:
        self.order = order
        self.reset: RiskReset | None = None
        self.refusal: Why | None = None  # the gateway's: the engine then only numbers and rejects the order
        self.resent = False  # ignore it if its ClOrdID is known
        self.opens_position = False


class Cancel(Command):
    """The order is named by `orig_cl_ord_id` or, if that is empty, by `order_id`."""

    def __init__(self, port: str, cl_ord_id: str, orig_cl_ord_id: str, order_id: int = 0) -> None:
        self.port = port
        self.cl_ord_id = cl_ord_id
        self.orig_cl_ord_id = orig_cl_ord_id
        self.order_id = order_id
        self.cause: Why | None = None  # if a cancel is not what its sender asked for
        self.refusal: Why | None = None
        self.resent = False


class Replace(Cancel):
    """`limit` is None to make it a market order (or a stop, or a peg with no cap).

    `quantity` may be UNCHANGED. The limit says so by `keeps_limit`, since a net price can be any number.
    """

    def __init__(
        self, port: str, cl_ord_id: str, orig_cl_ord_id: str, quantity: int, limit: int | None
    ) -> None:
        super().__init__(port, cl_ord_id, orig_cl_ord_id)
        self.quantity = quantity
        self.limit = limit
        self.max_floor: int = UNCHANGED
        self.stop_price: int = UNCHANGED
        self.cancel_if_refused = False
        self.keeps_limit = False
        self.opens_position = False
        self.echo: str | None = None  # the order's new `echo`, in Latin-1


class AskStatus(Command):
    def __init__(self, port: str, cl_ord_id: str, order_id: int = 0) -> None:
        self.port = port
        self.cl_ord_id = cl_ord_id
        self.order_id = order_id


class UpdateQuotes(Command):
    """One-sided quotes, applied as one transaction. A zero size or price deletes that side."""

    def __init__(self, port: str, quote_id: str, quotes: list[Order]) -> None:
        self.port = port
        self.quote_id = quote_id
        self.quotes = quotes


class CancelQuotes(Command):
    """A port's quotes in the given series and class roots; all of them if both lists are empty."""

    def __init__(self, port: str, quote_id: str, symbols: list[str], roots: list[str]) -> None:
        self.port = port
        self.quote_id = quote_id
        self.symbols = symbols
        self.roots = roots


class AutoMatch:
    OFF: Final = 0
    ALL_PRICES: Final = 1
    TO_LIMIT: Final = 2
    ALL_PRICES_UNADJUSTED: Final = 3


class Sweep:
    NONE: Final = 0
    AIM_ISO: Final = 1
    SWEEP_AND_AIM: Final = 2


class Cross(Command):
    """An agency order and its contra parties, for AIM, (`solicited`) SAM or (`qualified`) QCC.

    Every order is a limit order at the stop price; on a complex cross each carries the same legs.
    """

    def __init__(self, cross_id: str, solicited: bool, agency: Order, contras: list[Order]) -> None:
        self.cross_id = cross_id
        self.solicited = solicited
        self.agency = agency
        self.contras = contras
        self.qualified = False
        self.agency_limit: int | None = None
        self.auto_match: int = AutoMatch.OFF
        self.auto_match_limit = 0
        self.last_priority = False
        self.sweep: int = Sweep.NONE
        self.refusal: Why | None = None
        self.resent = False


class DefineStrategy(Command):
    def __init__(self, port: str, request_id: str, legs: list[Leg]) -> None:
        self.port = port
        self.request_id = request_id
        self.legs = legs


class MassCancel(Command):
    """The kill switch: cancel `efids`' interest on this port or, with `purge`, on every port."""

    def __init__(self, port: str, request_id: str, efids: list[str], purge: bool) -> None:
        self.port = port
        self.request_id = request_id
        self.efids = efids  # empty, unless purging: every EFID on this port
        self.purge = purge
        self.from_trading_port = False  # which at Cboe cannot purge
        self.root = ""
        self.only: Selection | None = None  # narrows what is cancelled, but not a lockout
        self.side = 0  # likewise
        self.custom_groups: list[int] = []
        self.simple = True
        self.complex = True
        self.keeps_overnight = False
        self.locks_out = False
        self.reports_each = True
        self.reports_summary = False
        self.cl_ord_id = ""


class Disconnect(Command):
    """Cancel on disconnect."""

    def __init__(self, port: str, keeps_overnight: bool) -> None:
        self.port = port
        self.keeps_overnight = keeps_overnight


class ForceCancel(Command):
    """The operator cancels any port's order or quote. Its owner gets an unsolicited report."""

    def __init__(self, order_id: int) -> None:
        self.order_id = order_id


class AmendTrade(Command):
    """The operator busts a trade, or corrects it to what is given.

    The engine remembers no trade, so the command brings its `fills`: two, or a legged package and its legs'.
    """

    def __init__(self, trade_id: int, fills: list[PastFill], busts: bool) -> None:
        self.trade_id = trade_id
        self.fills = fills
        self.busts = busts
        self.price: int | None = None
        self.quantity: int | None = None
        self.leg_prices: dict[str, int] = {}


class SetAway(Command):
    """The other exchanges' best bid and offer; None is no price."""

    def __init__(self, symbol: str, bid: int | None, bid_size: int, ask: int | None, ask_size: int) -> None:
        self.symbol = symbol
        self.bid = bid
        self.bid_size = bid_size
        self.ask = ask
        self.ask_size = ask_size


class Requote(Command):
    """A simulated market's quotes in some instruments, here and away, in place of all that it had there.

    Each symbol's row is a bid, an offer and a size for the away market, and then the same for each of
    `efids` that quotes. A price of 0 is none. It is terse because thousands of rows a second are journalled.
    """

    def __init__(self, port: str, efids: list[str], symbols: list[str], rows: list[list[int]]) -> None:
        self.port = port
        self.efids = efids
        self.symbols = symbols
        self.rows = rows


class Remember(Command):
    """Keep something of the gateway's with the books, until a reset. No rule reads it. None forgets it."""

    def __init__(self, key: str, values: list[int | str] | None) -> None:
        self.key = key
        self.values = values


class SetPhase(Command):
    """`name` is a class symbol or one instrument's symbol; `phase` is one of `engine.terms.phase.Phase`."""

    def __init__(self, name: str, phase: int) -> None:
        self.name = name
        self.phase = phase


class SetRiskLimits(Command):
    """Replace all limits. Counters of limits that remain carry on."""

    def __init__(self, limits: list[RiskLimit]) -> None:
        self.limits = limits


class RollDay(Command):
    pass


class Reset(Command):
    """Forget all orders, markets and counters, with no reports. IDs are still never reused."""

    def __init__(self, turns_back_to: int | None = None) -> None:
        self.turns_back_to = turns_back_to  # the one way in which time runs backwards
