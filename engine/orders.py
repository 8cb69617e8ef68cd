"""An order: the terms its sender gave it, where it stands, and what it has traded.

The gateway builds an order and sets its terms; from `Enter` on it belongs to the engine. A quote is
an order too, one for each side.
"""

from typing import Final

from lasalle.engine.terms.instruments import Leg
from lasalle.engine.terms.prices import UNBOUNDED

# Capacities that the rules single out.
PRIORITY_CUSTOMER: Final = "C"
MARKET_MAKER: Final = "M"

# The journal stores the numbers below: add to them, never renumber.


class OrderType:
    LIMIT: Final = 0
    MARKET: Final = 1
    STOP: Final = 2
    STOP_LIMIT: Final = 3
    PEGGED: Final = 4


class TimeInForce:
    DAY: Final = 0
    GTC: Final = 1
    ON_OPEN: Final = 2
    IOC: Final = 3
    FOK: Final = 4
    REGULAR_HOURS: Final = 5
    GTD: Final = 6
    ON_CLOSE: Final = 7


class OnLock:
    """What to do with an order that would lock or cross the market if it were posted."""

    CLASS_DEFAULT: Final = 0
    ADJUST: Final = 1
    ADJUST_REPEATEDLY: Final = 2
    SLIDE: Final = 3
    SLIDE_REPEATEDLY: Final = 4
    SLIDE_UNLESS_CROSSING: Final = 5
    CANCEL_BACK: Final = 6


class OnHalt:
    """Which of a port's orders a halt cancels."""

    CLASS_DEFAULT: Final = 0
    KEEP: Final = 1
    CANCEL_DAY: Final = 2
    CANCEL_ALL: Final = 3


class OnForcedOpening:
    """Which of a port's queued orders a forced opening cancels."""

    KEEP: Final = 0
    CANCEL_MARKET: Final = 1
    CANCEL: Final = 2


class Routing:
    BOOK_ONLY: Final = 0
    POST_ONLY: Final = 1
    ROUTABLE: Final = 2
    REROUTE_ON_CROSS: Final = 3
    REROUTE_ON_LOCK: Final = 4
    COMPLEX_BOOK_ONLY: Final = 5


class Peg:
    NONE: Final = 0
    PRIMARY: Final = 1
    MARKET: Final = 2
    MIDPOINT: Final = 3
    MIDPOINT_UNLESS_LOCKED: Final = 4


class Periodic:
    NO: Final = 0
    AUCTION_ONLY: Final = 1
    AUCTION_ELIGIBLE: Final = 2


class Status:
    OPEN: Final = 0
    FILLED: Final = 1
    CANCELLED: Final = 2
    REJECTED: Final = 3


class Order:
    def __init__(
        self,
        port: str,
        efid: str,
        cl_ord_id: str,
        symbol: str,
        side: int,
        quantity: int,
        limit: int,
        capacity: str,
    ) -> None:
        """`limit` is `side * UNBOUNDED` for market and stop orders and for pegs with no cap.

        `symbol` is "" for a complex order that spells out its `legs`.
        """
        # Terms. All are stored.
        self.port = port
        self.efid = efid
        self.firm = efid
        self.cl_ord_id = cl_ord_id
        self.symbol = symbol
        self.side = side
        self.quantity = quantity
        self.limit = limit
        self.capacity = capacity
        self.order_type = OrderType.MARKET if limit == side * UNBOUNDED else OrderType.LIMIT
        self.time_in_force: int = TimeInForce.DAY
        self.expires_at = 0
        self.stop_price = 0
        self.max_floor = 0
        self.display_range = 0  # each refill is within this of `max_floor`
        self.min_quantity = 0
        self.routing: int = Routing.ROUTABLE
        self.on_lock: int = OnLock.CLASS_DEFAULT
        self.on_halt: int = OnHalt.CLASS_DEFAULT
        self.on_forced_opening: int = OnForcedOpening.KEEP
        self.peg: int = Peg.NONE
        self.peg_offset = 0
        self.periodic: int = Periodic.NO
        self.prevention = ""  # modifier, level and optional group: "NF", "OM1"
        self.preferred_efid = ""
        self.custom_group = 0
        self.auction_id = 0  # set on a response: the auction it answers
        self.drill_allowance = -1  # a complex order's own drill-through buffer; -1 takes the class's
        self.legs: list[Leg] | None = None  # as sent
        self.hidden = False
        self.all_or_none = False
        self.iso = False
        self.opens = False  # a position; a leg may say otherwise
        self.exposed = False  # may start a SUM or, if complex, a COA
        self.opts_out_of_timer = False
        self.from_bulk_port = False
        self.is_quote = False
        self.echo = b""  # the gateway's own notes for reports; the engine never reads them

        # Standing. All is stored.
        self.id = 0
        self.status: int = Status.OPEN
        self.leaves = quantity
        self.filled = 0
        self.notional = 0  # the sum of price times size over its fills
        self.entered_size = quantity  # as last entered: what a risk percentage divides by
        self.price = limit  # where it is ranked and trades: the working price
        self.display_price = limit
        self.shown = 0  # displayed size
        self.stamp = 0  # time priority: lower is earlier
        self.age = 0  # the stamp of its entry or its latest replace: higher is newer
        self.reference = 0  # the contra price that its drill-through is measured from
        self.locking_price = 0  # the away price that it was first adjusted for, or 0
        # A strategy is kept one way round. An order sent the other way round has -1 here, and its
        # side and prices above are negated; events give them back as they were sent.
        self.orientation = 1
        self.triggered = False  # a stop that was elected, or an on-close order that was released
        self.took_credit = False  # a complex market order that has had a fill at a credit
        self.on_book = False
        self.cancel_id = ""  # the ClOrdID of the request that cancelled it, which is its last name
        self.held_by = ""  # the names of the holds that it is in, comma-separated

        # Its place in a price level's queue. Recovery rebuilds it.
        self.is_ranked = False
        self.ahead: Order | None = None
        self.behind: Order | None = None
        self.changed = False

    @property
    def is_market(self) -> bool:
        return self.order_type == OrderType.MARKET or self.order_type == OrderType.STOP

    @property
    def is_immediate(self) -> bool:
        return self.time_in_force == TimeInForce.IOC or self.time_in_force == TimeInForce.FOK

    @property
    def is_overnight(self) -> bool:
        return self.time_in_force == TimeInForce.GTC or self.time_in_force == TimeInForce.GTD

    @property
    def is_customer(self) -> bool:
        return self.capacity == PRIORITY_CUSTOMER

    @property
    def is_stop(self) -> bool:
        return self.order_type == OrderType.STOP or self.order_type == OrderType.STOP_LIMIT

    @property
    def is_dormant(self) -> bool:
        """Waiting for its stop price or for the close."""
        return not self.triggered and (self.is_stop or self.time_in_force == TimeInForce.ON_CLOSE)

    @property
    def minimum(self) -> int:
        """The least it will trade at one time; 0 if any size will do."""
        if self.all_or_none or self.time_in_force == TimeInForce.FOK:
            return self.leaves
        return self.min_quantity if self.min_quantity < self.leaves else self.leaves

    @property
    def routes(self) -> bool:
        routable = Routing.ROUTABLE <= self.routing <= Routing.REROUTE_ON_LOCK
        return routable and not (self.iso or self.minimum or self.peg or self.periodic)

    def opens_in(self, series: str) -> bool:
        for leg in self.legs or []:
            if leg.symbol == series:
                return leg.open_close == "O" or (self.opens and not leg.open_close)
        return self.opens and self.symbol == series

    def __repr__(self) -> str:
        return f"Order({self.cl_ord_id!r}, {self.symbol}, {self.side * self.leaves:+d} at {self.price})"


class LegFill:
    """One leg's trade within a complex fill. A leg that met several orders has several."""

    def __init__(
        self, symbol: str, side: int, size: int, price: int, contra_efid: str, contra_capacity: str
    ) -> None:
        self.symbol = symbol
        self.side = side
        self.size = size
        self.price = price
        self.contra_efid = contra_efid
        self.contra_capacity = contra_capacity
        self.exec_id = 0


class PastFill:
    """One order's side of a trade, as it stands after any corrections, in the terms its sender used."""

    def __init__(
        self, order: Order, cl_ord_id: str, exec_id: int, time: int, liquidity: int, auction_type: int
    ) -> None:
        self.order = order
        self.cl_ord_id = cl_ord_id  # at the time
        self.exec_id = exec_id
        self.time = time
        self.liquidity = liquidity
        self.auction_type = auction_type
        self.first_size = 0
        self.size = 0  # 0 once it is busted
        self.price = 0
        self.legs: list[LegFill] = []
        self.trade_id = 0  # on the second fill of each trade: a legged package is the first of several
        self.leg = -1  # which of that package's `legs` it met
        self.is_told = True  # whether its port takes news of busts; only its history cares


def in_time_order(orders: list[Order]) -> list[Order]:
    return sorted(orders, key=_stamp)


def _stamp(order: Order) -> int:
    return order.stamp
