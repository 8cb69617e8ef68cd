"""Counts what a run exercised, so that a simulation which has stopped reaching a rule fails."""

from lasalle.engine.events import AUCTION_NAMES, STEP_NAMES, Fill, Liquidity, OrderEvent, RiskTripped, Step
from lasalle.engine.orders import OrderType, Peg, Periodic, Routing, TimeInForce


def _names(numbering):
    return {number: name for name, number in vars(numbering).items() if name.isupper()}


_NUMBERED = {
    "order_type": _names(OrderType),
    "time_in_force": _names(TimeInForce),
    "routing": _names(Routing),
    "peg": _names(Peg),
    "periodic": _names(Periodic),
}
_FLAGS = ("hidden", "all_or_none", "iso", "is_quote", "max_floor", "display_range", "min_quantity")

_PARAGRAPHS = """21.17(a) 21.17(b) 21.17(c) 21.17(d) 21.17(e) 21.17(f) 5.31 5.32(b) 5.32(c) 5.32(h) 5.33
    5.34(c)(4) 5.34(c)(6) 5.35 5.37(b) 5.38(b) 5.39 5.40 11.25(e)
    5.33(c) 5.34(a)(5) 5.34(b)""".split()  # noqa: SIM905
_HAPPENINGS = """halt, close, roll day, sleep, move away, change limits, reset risk, risk trip, crash, cut,
    duplicate, ask again, report recovered by resend, request recovered by resend, snapshot slice,
    whole exchange restored, fill away, fill by legging, fill in the complex book"""
EXPECTED = [
    *_PARAGRAPHS,
    *STEP_NAMES[: Step.BUSTED],  # Its operator busts and corrects nothing.
    *(" ".join(words.split()) for words in _HAPPENINGS.split(",")),
    *(f"fill with {term} {name}" for term, names in _NUMBERED.items() for name in names.values()),
    *(f"fill with {flag}" for flag in _FLAGS),
    *(f"fill in {auction}" for auction in AUCTION_NAMES if auction),
    *(f"prevention {modifier}" for modifier in "NOBSDd"),
]


def missing(seen):
    """A paragraph has fired if one beneath it has."""
    fired = [name for name in +seen if isinstance(name, str)]
    return [
        name for name in EXPECTED if not any(each == name or each.startswith(f"{name}(") for each in fired)
    ]


def count(events, seen):
    for event in events:
        why = getattr(event, "why", None)
        if why is not None and why.reason.paragraph:
            seen[why.reason.paragraph] += 1
        if isinstance(event, OrderEvent):
            seen[STEP_NAMES[event.step]] += 1
            if isinstance(event, Fill):
                seen.update(_kinds_of(event))
            elif why is not None and why.reason.letter == "V" and why.values:
                seen[f"prevention {why.numbers().get('modifier', 'in an auction')}"] += 1
        elif isinstance(event, RiskTripped):
            seen["risk trip"] += 1


def _kinds_of(fill):
    order = fill.order
    kinds = [f"fill with {term} {names[getattr(order, term)]}" for term, names in _NUMBERED.items()]
    kinds += [f"fill with {flag}" for flag in _FLAGS if getattr(order, flag)]
    if fill.auction_type:
        kinds.append(f"fill in {AUCTION_NAMES[fill.auction_type]}")
    if fill.liquidity == Liquidity.ROUTED:
        kinds.append("fill away")
    if fill.legs is not None:
        kinds.append("fill in the complex book" if fill.contra_efid else "fill by legging")
    return kinds
