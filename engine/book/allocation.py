"""Who gets what at one price (Cboe Rule 5.32(a)). These functions only plan; nothing trades here.

Displayed size goes first, then hidden orders, then reserve size, then all-or-none orders. Within
displayed and reserve size: Priority Customers by time, a market maker's entitlement, and the class's
base algorithm for the rest.
"""

from typing import Final

from lasalle.engine.core.level import HiddenQueue, Level
from lasalle.engine.core.level_index import LevelIndex
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Barrier
from lasalle.engine.orders import Order
from lasalle.engine.settings import ClassSettings, EntitlementSettings

_LONG_QUEUE: Final = 32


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

    index = level.index
    if index is not None and barrier is None and not index.has_minimum:
        claims = [Share(order, order.shown) for order in index.contenders(size)]
        claimed = level.shown + level.slid
    else:
        index = None
        claims = []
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
        if len(claims) > _LONG_QUEUE and claimed > size and level.index is None:
            level.index = LevelIndex(level.orders(), settings.priority_customer, settings.pro_rata)

    shares = divide(claims, size, settings, entitles if entitlement is not None else None, index)
    if claimed < size:
        shares += _undisplayed(level, size - claimed, market, barrier)
    return shares


def _undisplayed(level: Level, size: int, market: Market, barrier: Barrier | None) -> list[Share]:
    hidden = level.hidden
    has_any = hidden is not None and size >= hidden.least
    shares = _hidden(hidden, False, size, market, barrier) if hidden is not None and has_any else []
    reserve = [
        Share(order, order.leaves - order.shown)
        for order in level.orders()
        if order.leaves > order.shown and not _is_passed_over(order, market, barrier)
    ]
    shares += divide(reserve, size - total(shares), market.settings, None)
    if hidden is not None and has_any:
        shares += _hidden(hidden, True, size - total(shares), market, barrier)
        if not shares:
            hidden.least = min([order.minimum for order in hidden.orders()])
    return shares


def _hidden(
    queue: HiddenQueue, all_or_none: bool, size: int, market: Market, barrier: Barrier | None
) -> list[Share]:
    """One tier of the hidden queue, in turn: Priority Customers, if they go first, and then the rest."""
    shares: list[Share] = []
    customers_first = market.settings.priority_customer and queue.customers > 0
    for customers in [True, False] if customers_first else [False]:
        order = queue.first
        while order is not None and size and (all_or_none or not order.all_or_none):
            granted = min(order.leaves, size)
            is_due = order.all_or_none == all_or_none and (customers_first and order.is_customer) == customers
            if (
                is_due
                and granted
                and granted >= order.minimum
                and not _is_passed_over(order, market, barrier)
            ):
                shares.append(Share(order, granted))
                size -= granted
            order = order.behind
    return shares


def _is_passed_over(order: Order, market: Market, barrier: Barrier | None) -> bool:
    return (barrier is not None and barrier.bars(order)) or (
        order.minimum > 0 and _is_overtaken(order, market)
    )


def _is_overtaken(order: Order, market: Market) -> bool:
    """A smaller order has just come to rest at or through its price, and it has yet to be ranked behind."""
    return order.side * order.price >= order.side * market.best(-order.side)


def divide(
    claims: list[Share],
    size: int,
    settings: ClassSettings,
    entitles: Order | None,
    index: LevelIndex | None = None,
) -> list[Share]:
    """Apply a class's overlays and base algorithm to claims that are in time order.

    With an `index`, the claims are only its contenders.
    """
    shares: list[Share] = []
    if settings.priority_customer:
        customers = [claim for claim in claims if claim.order.is_customer]
        shares = in_turn(customers, size)
        size -= total(shares)
        if shares:
            claims = [claim for claim in claims if not claim.order.is_customer]
    unlisted = 0 if index is None else index.size - total(claims)
    if size and settings.priority_customer and entitles is not None and settings.entitlement is not None:
        holder = _quote_of(claims, entitles.preferred_efid) or _quote_of(claims, settings.entitlement.efid)
        if holder is not None:
            efids = len({claim.order.efid for claim in claims}) if index is None else len(index.efids)
            base = _base(claims, size, settings, unlisted)
            due = _entitlement(holder, base, size, efids - 1, settings.entitlement, entitles)
            if not due:
                return shares + base
            others = _base([claim for claim in claims if claim is not holder], size - due, settings, unlisted)
            for share in others:
                share.with_previous = True
            return [*shares, Share(holder.order, due), *others]
    return shares + _base(claims, size, settings, unlisted)


def _base(claims: list[Share], size: int, settings: ClassSettings, unlisted: int) -> list[Share]:
    return pro_rata(claims, size, unlisted) if settings.pro_rata else in_turn(claims, size)


def _entitlement(
    holder: Share, base: list[Share], size: int, rivals: int, terms: EntitlementSettings, incoming: Order
) -> int:
    """What the entitled quote gets; 0 if the base algorithm stands."""
    if holder.order.efid != incoming.preferred_efid and incoming.quantity <= terms.small_size:
        return min(size, holder.size)
    if not rivals:
        return 0
    percent = terms.percents[min(rivals, len(terms.percents)) - 1]
    own_share = total([share for share in base if share.order is holder.order])
    return min(max(own_share, size * percent // 100, 1), holder.size)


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


def pro_rata(claims: list[Share], size: int, unlisted: int = 0) -> list[Share]:
    shares: list[Share] = []
    if size:
        for index, granted in enumerate(proportions([claim.size for claim in claims], size, unlisted)):
            if granted:
                share = Share(claims[index].order, granted)
                share.with_previous = bool(shares)
                shares.append(share)
    return shares


def proportions(weights: list[int], size: int, unlisted: int = 0) -> list[int]:
    """Split `size` in proportion to `weights`, which are in time order, and never beyond them.

    Each share is rounded to the nearest contract, a half up. Contracts left over go singly, largest
    weight first, to shares that were rounded down. Contracts overdrawn come back singly from the others,
    smallest and latest first. `unlisted` is the sum of further weights, too small to get any.
    """
    whole = sum(weights) + unlisted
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
