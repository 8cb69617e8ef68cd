"""Which order terms have met which processes. The referee notes each meeting."""

from itertools import product

TERMS = {
    "all-or-none": lambda order: order.all_or_none,
    "minimum": lambda order: order.min_size,
    "reserve": lambda order: order.display_size,
    "hidden": lambda order: order.hidden and not (order.all_or_none or order.peg or order.min_size),
    "post-only": lambda order: order.post_only,
    "adjust": lambda order: order.on_lock.startswith("adjust") and order.was_adjusted,
    "slide": lambda order: order.on_lock.startswith("slide") and order.was_adjusted,
    "peg": lambda order: order.peg,
    "stop": lambda order: order.stop,
    "ISO": lambda order: order.was_iso,
    "routable": lambda order: order.routes,
    "market": lambda order: order.is_market,
    "match prevention": lambda order: order.prevention,
} | {
    word: lambda order, time=time: order.time_in_force == time
    for word, time in {
        "Day": "day",
        "GTC": "gtc",
        "GTD": "gtd",
        "IOC": "ioc",
        "FOK": "fok",
        "on-open": "open",
        "on-close": "close",
        "regular hours": "regular",
    }.items()
}

_OPTIONS_ONLY = ("drill-through", "quote timer", "AIM", "SAM", "C-AIM", "C-SAM", "SUM", "COA")
_OPTIONS_ONLY += ("wide market", "forced opening")
PROCESSES = (
    *_OPTIONS_ONLY,
    "periodic auction",
    "opening",
    "halt",
    "day roll",
    "restart",
    "risk trip",
    "away moves",
)

IMPOSSIBLE = {
    # Only equities have these terms, and only options those processes.
    *product(("peg", "regular hours"), _OPTIONS_ONLY),
    # An on-open order is never in an open market, nor an IOC or FOK in one that is queuing.
    *product(("on-open",), {*_OPTIONS_ONLY, "periodic auction"} - {"forced opening"}),
    *product(("IOC", "FOK"), ("opening", "forced opening")),
    *product(("IOC", "FOK", "ISO", "post-only", "on-close"), ("wide market",)),  # They are exempt.
    ("on-close", "forced opening"),
}
POSSIBLE = [pair for pair in product(TERMS, PROCESSES) if pair not in IMPOSSIBLE]


def missing(seen):
    return [pair for pair in POSSIBLE if not seen[pair]]


def of(floor):
    """A story's pairs, each once."""
    terms = {
        order: [term for term, has in TERMS.items() if has(order)]
        for order in {each for each, _ in floor.met}
    }
    return {(term, process) for order, process in floor.met for term in terms[order]}
