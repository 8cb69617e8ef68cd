"""The engine's events in one line each, for the story of a failure."""

from lasalle.engine.events import (
    AUCTION_NAMES,
    STEP_NAMES,
    CancelRefused,
    Fill,
    OrderEvent,
    PhaseChanged,
    Step,
)
from lasalle.engine.orders import Order
from lasalle.engine.terms.phase import PHASE_NAMES
from lasalle.engine.terms.prices import format_price

_PLAIN = Order("", "", "", "", 1, 0, 0, "")
_TERMS = """order_type time_in_force stop_price max_floor min_quantity routing on_lock peg peg_offset periodic
    prevention auction_id hidden all_or_none iso exposed is_quote from_bulk_port orientation
    drill_allowance""".split()  # noqa: SIM905


def describe(event):
    words = _order_step(event) if isinstance(event, OrderEvent) else _other(event)
    why = getattr(event, "why", None)
    return f"{event.time // 1000 % 10**9:09d} {words}{'' if why is None else '  ' + why.text()}"


def _order_step(event):
    order = event.order
    words = [order.symbol, f"#{order.id}", event.cl_ord_id, STEP_NAMES[event.step]]
    words.append(f"{event.side * event.leaves:+d} at {format_price(event.price)}")
    if isinstance(event, Fill):
        words.append(f"{event.side * event.last_size:+d} for {format_price(event.last_price)}")
        words += [AUCTION_NAMES[event.auction_type], f"liquidity={event.liquidity}"]
        words += [
            f"{leg.symbol}:{leg.side * leg.size:+d}@{format_price(leg.price)}" for leg in event.legs or []
        ]
    elif event.step == Step.ACCEPTED:
        words += [order.efid, order.capacity]
        words += [
            f"{name}={getattr(order, name)}"
            for name in _TERMS
            if getattr(order, name) != getattr(_PLAIN, name)
        ]
    return " ".join([*words, f"({format_price(event.bid)} x {format_price(event.offer)})"])


def _other(event):
    if isinstance(event, PhaseChanged):
        return f"{event.symbol} is {PHASE_NAMES[event.phase]}"
    if isinstance(event, CancelRefused):
        return f"{event.orig_cl_ord_id} was not changed"
    return f"{getattr(event, 'symbol', '')} {type(event).__name__}".strip()
