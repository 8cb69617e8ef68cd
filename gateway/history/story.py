"""An order's history as people read it: the answer to `GET /orders/{id}`, and what `explain` prints."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Final

from librt.strings import BytesWriter

from lasalle.engine.events import AUCTION_NAMES, STEP_NAMES, AuctionType, Event, Liquidity, Step
from lasalle.engine.orders import Order, Periodic, Routing, Status
from lasalle.engine.settings import SECOND
from lasalle.engine.terms.instruments import base36
from lasalle.engine.terms.prices import format_price, is_price, side_name
from lasalle.gateway.dialect.style import ORDER_ID_WIDTH
from lasalle.gateway.journal.records import Reader
from lasalle.gateway.journal.steps import (
    REPLACE_REFUSED,
    Amended,
    Execution,
    Standing,
    StepWriter,
    StoredStep,
)

_STATUSES: Final = ("open", "filled", "cancelled", "rejected")
_ORDER_TYPES: Final = ("limit", "market", "stop", "stop-limit", "pegged")
_TIMES_IN_FORCE: Final = ("day", "GTC", "on-open", "IOC", "FOK", "regular-hours", "GTD", "on-close")
_PEGS: Final = ("", "primary peg", "market peg", "midpoint peg", "midpoint peg unless locked")


@dataclass(frozen=True)
class LegTrade:
    symbol: str
    side: str
    size: int
    price: str


@dataclass(frozen=True)
class HistoryStep:
    """`bid` and `offer` are the NBBO at that moment. `reported` is whether the client was told."""

    time: str
    time_ns: int
    step: str
    summary: str
    cl_ord_id: str
    paragraph: str | None
    text: str | None
    numbers: dict[str, str]
    reported: bool = True
    bid: str | None = None
    offer: str | None = None
    price: str | None = None
    display_price: str | None = None
    leaves: int | None = None
    filled: int | None = None
    last_size: int | None = None
    last_price: str | None = None
    exec_id: str | None = None
    auction_id: str | None = None
    legs: list[LegTrade] = field(default_factory=list)


@dataclass(frozen=True)
class OrderHistory:
    """`complete` is false if the earliest steps are no longer kept."""

    order_id: str
    cl_ord_id: str
    port: str
    efid: str
    symbol: str
    side: str
    quantity: int
    order_type: str
    limit: str | None
    time_in_force: str
    capacity: str
    instructions: list[str]
    status: str
    leaves: int
    filled: int
    average_price: str | None
    price: str | None
    complete: bool
    history: list[HistoryStep]


def tell(order: Order, steps: list[StoredStep]) -> OrderHistory:
    way = order.orientation  # The engine may keep a strategy the other way round from its sender.
    notional = order.notional * way
    average = abs(notional) // order.filled * (1 if notional > 0 else -1) if order.filled else None
    first = steps[0].standing if steps else None
    return OrderHistory(
        order_id=base36(order.id, ORDER_ID_WIDTH),
        cl_ord_id=order.cl_ord_id,
        port=order.port,
        efid=order.efid,
        symbol=order.symbol,
        side=side_name(order.side * way),
        quantity=order.quantity,
        order_type=_ORDER_TYPES[order.order_type],
        limit=_price(order.limit * way),
        time_in_force=_TIMES_IN_FORCE[order.time_in_force],
        capacity=order.capacity,
        instructions=_instructions(order),
        status=_STATUSES[order.status],
        leaves=order.leaves,
        filled=order.filled,
        average_price=None if average is None else format_price(average),
        price=_price(order.price * way) if order.status == Status.OPEN else None,
        complete=first is not None and first.step in (Step.ACCEPTED, Step.REJECTED),
        history=[_step(step) for step in steps],
    )


def tell_new(orders: list[Order], events: list[Event]) -> list[OrderHistory]:
    """Of orders whose every step is among `events`: as the journal would tell them, with no search."""
    blob = BytesWriter()
    StepWriter(blob, BytesWriter()).add(events)
    reader = Reader(blob.getvalue())
    steps: defaultdict[int, list[StoredStep]] = defaultdict(list)
    while reader.next():
        step = StoredStep(reader)
        steps[step.order_id].append(step)
    return [tell(order, steps[order.id]) for order in orders]


def ended_by_reset(order: OrderHistory, time_ns: int) -> OrderHistory:
    """A reset empties the books without a step for each order."""
    summary = "the exchange was reset"
    step = HistoryStep(
        iso_time(time_ns), time_ns, "cancelled", summary, order.cl_ord_id, None, None, {}, False
    )
    return replace(order, status="cancelled", leaves=0, price=None, history=[*order.history, step])


def iso_time(time_ns: int) -> str:
    seconds, fraction = divmod(time_ns, SECOND)
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}.{fraction // 1000:06d}Z"


def _price(price: int) -> str | None:
    return format_price(price) if is_price(price) else None


def _instructions(order: Order) -> list[str]:
    given = {
        "quote": order.is_quote,
        f"stop {format_price(order.stop_price)}": order.is_stop,
        _PEGS[order.peg]: order.peg,
        "hidden": order.hidden,
        f"shows {order.max_floor}": order.max_floor,
        f"minimum {order.min_quantity}": order.min_quantity,
        "all or none": order.all_or_none,
        "ISO": order.iso,
        "book only": order.routing == Routing.BOOK_ONLY,
        "post only": order.routing == Routing.POST_ONLY,
        "complex book only": order.routing == Routing.COMPLEX_BOOK_ONLY,
        "auction only": order.periodic == Periodic.AUCTION_ONLY,
        "auction eligible": order.periodic == Periodic.AUCTION_ELIGIBLE,
        f"match prevention {order.prevention}": order.prevention,
    }
    legs = [f"leg {side_name(leg.side)} {leg.ratio} {leg.symbol}" for leg in order.legs or []]
    return [words for words, applies in given.items() if applies] + legs


def _step(stored: StoredStep) -> HistoryStep:
    why, standing = stored.why, stored.standing
    when = (iso_time(stored.time), stored.time)
    paragraph, text, numbers = (
        (why.reason.paragraph or None, why.text(), why.numbers()) if why else (None, None, {})
    )
    if standing is None:
        request = "replace" if stored.kind == REPLACE_REFUSED else "cancel"
        summary = f"{request} request {stored.cl_ord_id} refused"
        return HistoryStep(*when, f"{request} refused", summary, stored.cl_ord_id, paragraph, text, numbers)
    amended = standing.amended
    fill = standing.execution or amended
    return HistoryStep(
        *when,
        STEP_NAMES[standing.step],
        _summary(standing),
        stored.cl_ord_id,
        paragraph,
        text,
        numbers,
        reported=amended.is_told if amended else not standing.quiet,
        bid=_price(standing.bid),
        offer=_price(standing.offer),
        price=_price(standing.price),
        display_price=_price(standing.display_price),
        leaves=standing.leaves,
        filled=standing.filled,
        last_size=fill.size if fill else None,
        last_price=format_price(fill.price) if fill else None,
        exec_id=_exec_id(standing) if standing.exec_id else None,
        auction_id=base36(standing.auction_id, ORDER_ID_WIDTH) if standing.auction_id else None,
        legs=[
            LegTrade(leg.symbol, side_name(leg.side), leg.size, format_price(leg.price))
            for leg in (fill.legs if fill else [])
            if leg.size
        ],
    )


def _exec_id(standing: Standing) -> str:
    """As ExecID(17) carried it."""
    fill = standing.execution
    if fill is None:
        return "S" + base36(standing.exec_id, 9)
    return fill_exec_id(standing.exec_id, fill.liquidity, fill.auction_type)


def fill_exec_id(number: int, liquidity: int, auction_type: int) -> str:
    if liquidity == Liquidity.ROUTED:
        return "R" + base36(number, 8)
    return ("P" if auction_type == AuctionType.PERIODIC else "0") + base36(number, 8)


def _summary(standing: Standing) -> str:
    step, leaves = standing.step, standing.leaves
    if standing.execution is not None:
        return f"{_trade(standing.side, standing.execution)}; {f'{leaves} left' if leaves else 'done'}"
    if standing.amended is not None:
        return f"{_amendment(standing.amended)}; {standing.filled} of {standing.quantity} stand as traded"
    if step == Step.CANCELLED:
        return f"{standing.filled} of {standing.quantity} had traded" if standing.filled else "nothing traded"
    shown = _price(standing.display_price) if standing.display_price != standing.price else None
    working = f"at {_price(standing.price) or 'market'}" + (f", shown at {shown}" if shown else "")
    if step in (Step.ACCEPTED, Step.REJECTED, Step.REPLACED):
        terms = f"{side_name(standing.side)} {standing.quantity} at {_price(standing.limit) or 'market'}"
        is_plain = step == Step.REJECTED or (standing.price == standing.limit and not shown)
        return terms if is_plain else f"{terms}, working {working}"
    return f"{leaves} {working}"


def _amendment(fill: Amended) -> str:
    name = fill_exec_id(fill.fill_id, fill.liquidity, fill.auction_type)
    now = f"now {fill.size} at {format_price(fill.price)}" if fill.size else "void"
    return f"fill {name}, {fill.old_size} at {format_price(fill.old_price)}, is {now}"


def _trade(side: int, fill: Execution) -> str:
    words = f"{'bought' if side > 0 else 'sold'} {fill.size} at {format_price(fill.price)}"
    if fill.contra_efid:
        words += f" {'from' if side > 0 else 'to'} {fill.contra_efid}"
    if fill.liquidity == Liquidity.ROUTED:
        return f"{words} on another exchange"
    if fill.auction_type:
        return f"{words} in the {AUCTION_NAMES[fill.auction_type]} auction"
    return f"{words}, {'adding' if fill.liquidity == Liquidity.ADDED else 'removing'} liquidity"
