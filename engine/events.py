"""Everything the exchange says.

An event is read after its command has finished, when the order may have moved on, so an `OrderEvent`
copies whatever can change, in the terms its sender used. Each change to a book has one; those that
Cboe does not report to the client are `quiet`, and serve the order's history and market data.
"""

from typing import Final

from lasalle.engine.orders import LegFill as LegFill
from lasalle.engine.orders import Order, PastFill
from lasalle.engine.terms.instruments import Leg
from lasalle.engine.terms.prices import UNBOUNDED
from lasalle.engine.terms.reasons import Why

# The journal stores the numbers below: add to them, never renumber.


class Step:
    ACCEPTED: Final = 0
    REJECTED: Final = 1
    FILLED: Final = 2
    CANCELLED: Final = 3
    REPLACED: Final = 4
    REPRICED: Final = 5
    REDUCED: Final = 6  # by match trade prevention
    CARRIED: Final = 7  # into the next trading day
    NOTED: Final = 8  # always quiet: elected, refilled, queued, joined an auction
    STATUS: Final = 9
    BUSTED: Final = 10
    CORRECTED: Final = 11


STEP_NAMES: Final = (
    "accepted",
    "rejected",
    "filled",
    "cancelled",
    "replaced",
    "repriced",
    "reduced",
    "carried",
    "noted",
    "status",
    "busted",
    "corrected",
)


class Liquidity:
    ADDED: Final = 0
    REMOVED: Final = 1
    ROUTED: Final = 2
    AUCTION: Final = 3


class AuctionType:
    NONE: Final = 0
    AIM: Final = 1
    C_AIM: Final = 2
    SAM: Final = 3
    C_SAM: Final = 4
    SUM: Final = 5
    COA: Final = 6
    OPENING: Final = 7
    PERIODIC: Final = 8
    QCC: Final = 9  # no auction is held, but it is reported like one


AUCTION_NAMES: Final = ("", "AIM", "C-AIM", "SAM", "C-SAM", "SUM", "COA", "opening", "periodic", "QCC")


class Counterparty:
    """Whom an agency order traded with in its auction."""

    NONE: Final = 0
    INITIATOR: Final = 1
    RESTING: Final = 2  # since before the auction began
    NEWCOMER: Final = 3


class Execution:
    """What both reports of a trade say about how it came about."""

    def __init__(self, auction_type: int = 0, auction_id: int = 0, why: Why | None = None) -> None:
        self.auction_type = auction_type
        self.auction_id = auction_id
        self.why = why
        self.removed = Liquidity.AUCTION if auction_type else Liquidity.REMOVED
        self.added = Liquidity.AUCTION if auction_type else Liquidity.ADDED
        self.agency: Order | None = None
        self.counterparty: int = Counterparty.NONE
        self.tells_agency = False  # its counterparty


CONTINUOUS: Final = Execution()


class Event:
    def __init__(self) -> None:
        self.time = 0


class OrderEvent(Event):
    """One step in an order's life."""

    def __init__(self, step: int, order: Order, why: Why | None) -> None:
        self.time = 0
        self.step = step
        self.order = order
        self.why = why
        self.quiet = False
        self.exec_id = 0  # stays 0 on quiet steps and on status
        self.cl_ord_id = order.cl_ord_id  # the request's, where one was answered
        self.orig_cl_ord_id = ""
        self.status = order.status
        self.order_type = order.order_type
        self.quantity = order.quantity
        self.leaves = order.leaves
        self.filled = order.filled
        self.stop_price = order.stop_price
        self.max_floor = order.max_floor
        orientation = order.orientation
        self.side = order.side * orientation
        self.limit = order.limit * orientation
        self.price = order.price * orientation
        self.display_price = order.display_price * orientation
        self.notional = order.notional * orientation
        self.auction_id = order.auction_id
        # The NBBO at that moment; for a strategy, the synthetic one.
        self.bid = -UNBOUNDED
        self.offer = UNBOUNDED


class Fill(OrderEvent):
    def __init__(self, order: Order, size: int, price: int, liquidity: int, why: Why | None) -> None:
        super().__init__(Step.FILLED, order, why)
        self.last_size = size
        self.last_price = price * order.orientation
        self.liquidity = liquidity
        self.contra_efid = ""  # both empty when routed or legged
        self.contra_capacity = ""
        self.auction_type: int = AuctionType.NONE
        self.execution = CONTINUOUS
        self.fee_codes: dict[str, str] | None = None  # its class's
        self.legs: list[LegFill] | None = None
        self.strategy_legs: list[Leg] | None = None  # set with `legs`


class Amendment(OrderEvent):
    """A fill is busted or corrected. `legs` are in the places of the fill's; each that changed has an ID."""

    def __init__(
        self, step: int, was: PastFill, size: int, price: int, legs: list[LegFill], why: Why
    ) -> None:
        super().__init__(step, was.order, why)
        self.was = was
        self.last_size = size
        self.last_price = price
        self.legs = legs


class CancelRefused(Event):
    """A cancel or replace that failed. `order` is None if it is unknown."""

    def __init__(
        self, port: str, cl_ord_id: str, orig_cl_ord_id: str, is_replace: bool, order: Order | None, why: Why
    ) -> None:
        super().__init__()
        self.port = port
        self.cl_ord_id = cl_ord_id
        self.orig_cl_ord_id = orig_cl_ord_id
        self.is_replace = is_replace
        self.order = order
        self.status = 0 if order is None else order.status
        self.filled = 0 if order is None else order.filled
        self.why = why


class Refused(Event):
    """The command at hand did nothing: a status request, a mass cancel, an operator's command."""

    def __init__(self, why: Why) -> None:
        super().__init__()
        self.why = why


class QuotesAcknowledged(Event):
    """Answers `UpdateQuotes` and `CancelQuotes`, ahead of any fills."""

    def __init__(self, port: str, quote_id: str) -> None:
        super().__init__()
        self.port = port
        self.quote_id = quote_id
        self.refusals: list[OrderEvent] = []
        self.cancelled = 0


class MassCancelled(Event):
    def __init__(self, port: str, request_id: str, count: int, locked_out: bool) -> None:
        super().__init__()
        self.port = port
        self.request_id = request_id
        self.count = count
        self.locked_out = locked_out
        self.by_port: dict[str, int] = {}  # how many of them were each port's


class StrategyDefined(Event):
    """`legs` are the exchange's own order and orientation; `rearranged` if that is not the request's."""

    def __init__(self, port: str, request_id: str, symbol: str, legs: list[Leg], rearranged: bool) -> None:
        super().__init__()
        self.port = port
        self.request_id = request_id
        self.symbol = symbol
        self.legs = legs
        self.rearranged = rearranged


class MarketEvent(Event):
    """Public news of one instrument."""

    def __init__(self, symbol: str) -> None:
        self.time = 0
        self.symbol = symbol


class Trade(MarketEvent):
    """A trade on this exchange. `side` is the aggressor's, or 0 in an auction.

    `id` counts trades from 1, through every restart and reset. Where a complex order has legged in, its
    fill is the whole package's, and `leg` is the part of it that this trade made.
    """

    def __init__(
        self, symbol: str, price: int, size: int, side: int, auction_type: int, buyer: Fill, seller: Fill
    ) -> None:
        super().__init__(symbol)
        self.id = 0
        self.buyer = buyer
        self.seller = seller
        self.leg: LegFill | None = None
        self.price = price
        self.size = size
        self.side = side
        self.auction_type = auction_type


class AwayMoved(MarketEvent):
    """The other exchanges' quote has been set."""


class PhasesSet(Event):
    """A class or the whole exchange has been given a phase, which what has yet to list will have too."""


class PhaseChanged(MarketEvent):
    """With a `why`, the market was asked to open and goes on queuing until it can."""

    def __init__(self, symbol: str, phase: int, why: Why | None) -> None:
        super().__init__(symbol)
        self.phase = phase
        self.why = why


class AuctionEvent(MarketEvent):
    """`price` is UNBOUNDED where Cboe does not publish it; `side` is 0 in a two-sided auction."""

    def __init__(self, symbol: str, auction_id: int, auction_type: int, side: int, price: int, size: int):
        super().__init__(symbol)
        self.auction_id = auction_id
        self.auction_type = auction_type
        self.side = side
        self.price = price
        self.size = size


class AuctionNotice(AuctionEvent):
    """An options auction has started and takes responses. `side` and `legs` are as its sender gave them."""

    def __init__(self, symbol: str, auction_id: int, auction_type: int, side: int, price: int, size: int):
        super().__init__(symbol, auction_id, auction_type, side, price, size)
        self.ends_at = 0
        self.is_customer = False
        self.legs: list[Leg] | None = None


class AuctionUpdate(AuctionEvent):
    """A periodic auction's indicative price and paired size."""


class AuctionSummary(AuctionEvent):
    """An auction has ended; `size` is what traded, and `price` its last price."""


class RiskTripped(Event):
    def __init__(self, efids: list[str], root: str, why: Why) -> None:
        super().__init__()
        self.efids = efids
        self.root = root
        self.why = why


class Cleared(Event):
    """Answers `Reset`: every book is empty."""
