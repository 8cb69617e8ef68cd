"""Who gets what at one price (Cboe Rule 5.32(a)). These functions only plan; nothing trades here.

Displayed size goes first, then hidden orders, then reserve size, then all-or-none orders. Within
displayed and reserve size: Priority Customers by time, a market maker's entitlement, and the class's
base algorithm for the rest.
"""

from lasalle.engine.core.book_side import Level
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Barrier
from lasalle.engine.orders import Order
from lasalle.engine.settings import ClassSettings, EntitlementSettings


class Share:
    """A size that an order claims, or is granted."""

    def __init__(self, order: Order, size: int) -> None:
        self.order = order
        self.size = size
        self.with_previous = False  # granted at one stroke with the share before it


def total(shares: list[Share]) -> int:
    size = 0
    for share in shares:
        size += share.size
    return size


def allocate(
    level: Level, size: int, market: Market, barrier: Barrier | None, entitles: Order | None
) -> list[Share]:
    """Plan `size` against a level. `entitles` is the incoming order, where an entitlement can apply."""
    settings = market.settings
    entitlement = settings.entitlement if entitles is not None and level.quotes else None
    customers_first = settings.priority_customer and level.customers > 0
    first_come = not (settings.pro_rata or customers_first or entitlement is not None)

    claims: list[Share] = []
    claimed = 0
    resting = level.first
    while resting is not None and not (first_come and claimed >= size):
        if resting.shown and (barrier is None or not barrier.bars(resting)):
            claims.append(Share(resting, resting.shown))
            claimed += resting.shown
        resting = resting.behind
    if first_come and claimed >= size:
        claims[-1].size -= claimed - size
        return claims

    shares = divide(claims, size, settings, entitles if entitlement is not None else None)
    if claimed < size:
        shares += _undisplayed(level, size - claimed, market, barrier)
    return shares


def _undisplayed(level: Level, size: int, market: Market, barrier: Barrier | None) -> list[Share]:
    settings = market.settings
    hidden: list[Share] = []
    reserve: list[Share] = []
    all_or_none: list[Share] = []
    for order in level.all_orders():
        barred = (barrier is not None and barrier.bars(order)) or (
            order.minimum > 0 and _is_overtaken(order, market)
        )
        if order.leaves > order.shown and not barred:
            tier = all_or_none if order.all_or_none else hidden if order.hidden else reserve
            tier.append(Share(order, order.leaves - order.shown))
    if settings.priority_customer:
        hidden = _customers_first(hidden)
        all_or_none = _customers_first(all_or_none)
    shares = in_turn(hidden, size)
    shares += divide(reserve, size - total(shares), settings, None)
    return shares + in_turn(all_or_none, size - total(shares))


def _is_overtaken(order: Order, market: Market) -> bool:
    """A smaller order has just come to rest at or through its price, and it has yet to be ranked behind."""
    return order.side * order.price >= order.side * market.best(-order.side)


def _customers_first(claims: list[Share]) -> list[Share]:
    return [c for c in claims if c.order.is_customer] + [c for c in claims if not c.order.is_customer]


def divide(claims: list[Share], size: int, settings: ClassSettings, entitles: Order | None) -> list[Share]:
    """Apply a class's overlays and base algorithm to claims that are in time order."""
    if not settings.priority_customer:
        return _base(claims, size, settings)
    shares = in_turn([claim for claim in claims if claim.order.is_customer], size)
    others = [claim for claim in claims if not claim.order.is_customer] if shares else claims
    size -= total(shares)
    if size and entitles is not None and settings.entitlement is not None:
        return shares + _entitled(others, size, settings, settings.entitlement, entitles)
    return shares + _base(others, size, settings)


def _base(claims: list[Share], size: int, settings: ClassSettings) -> list[Share]:
    return pro_rata(claims, size) if settings.pro_rata else in_turn(claims, size)


def _entitled(
    claims: list[Share], size: int, settings: ClassSettings, entitlement: EntitlementSettings, incoming: Order
) -> list[Share]:
    preferred = _quote_of(claims, incoming.preferred_efid)
    holder = preferred or _quote_of(claims, entitlement.efid)
    base = _base(claims, size, settings)
    if holder is None:
        return base
    others = [claim for claim in claims if claim is not holder]
    rivals = len({claim.order.efid for claim in others} - {holder.order.efid})
    if preferred is None and incoming.quantity <= entitlement.small_size:
        due = size
    elif rivals:
        percent = entitlement.percents[min(rivals, len(entitlement.percents)) - 1]
        own_share = total([share for share in base if share.order is holder.order])
        due = max(own_share, size * percent // 100, 1)
    else:
        return base
    granted = Share(holder.order, min(due, holder.size))
    shares = _base(others, size - granted.size, settings)
    for share in shares:
        share.with_previous = True
    return [granted, *shares]


def _quote_of(claims: list[Share], efid: str) -> Share | None:
    for claim in claims:
        if claim.order.is_quote and claim.order.efid == efid:
            return claim
    return None


def in_turn(claims: list[Share], size: int) -> list[Share]:
    """Each claim in full before the next, passing over an order whose minimum is not met."""
    shares: list[Share] = []
    for claim in claims:
        if not size:
            break
        granted = min(claim.size, size)
        if granted >= claim.order.minimum:
            shares.append(Share(claim.order, granted))
            size -= granted
    return shares


def pro_rata(claims: list[Share], size: int) -> list[Share]:
    shares: list[Share] = []
    if size:
        for index, granted in enumerate(proportions([claim.size for claim in claims], size)):
            if granted:
                share = Share(claims[index].order, granted)
                share.with_previous = bool(shares)
                shares.append(share)
    return shares


def proportions(weights: list[int], size: int) -> list[int]:
    """Split `size` in proportion to `weights`, which are in time order, and never beyond them.

    Each share is rounded to the nearest contract, a half up. Contracts left over go singly, largest
    weight first, to shares that were rounded down. Contracts overdrawn come back singly from the others,
    smallest and latest first.
    """
    whole = sum(weights)
    if whole <= size:
        return weights
    count = len(weights)
    parts = [(2 * weight * size + whole) // (2 * whole) for weight in weights]
    left = size - sum(parts)
    if left:
        step = 1 if left > 0 else -1
        for key in sorted([index - weights[index] * count for index in range(count)], reverse=left < 0):
            index = key % count
            rounded_down = parts[index] * whole < weights[index] * size
            if rounded_down if step > 0 else parts[index] and not rounded_down:
                parts[index] += step
                left -= step
                if not left:
                    break
    return parts
