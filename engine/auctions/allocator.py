"""Who trades with an auctioned order: the one allocator of the six options auctions. It only plans.

At one price: Priority Customer orders on the book, by time; then Priority Orders; then everyone else;
and last the orders with a minimum that still fit. An EFID's orders, quotes and responses count as one,
capped at the auctioned size, so that oversizing wins nothing.
"""

from typing import Final

from lasalle.engine.auctions.view import View
from lasalle.engine.book.allocation import Share, in_turn, proportions, total
from lasalle.engine.orders import Order, in_time_order
from lasalle.engine.terms.prices import is_price, more_aggressive

# How many ticks a complex price may give way to reach one for which leg prices exist.
_TICKS_TO_FIT: Final = 16


class Standing:
    """Why a share was granted. These are the words of its reports."""

    CUSTOMER: Final = "a Priority Customer on the book, by time"
    PRIORITY: Final = "a Priority Order, up to the size it showed at the start"
    PRO_RATA: Final = "pro rata"
    BY_TIME: Final = "by time"
    MINIMUM: Final = "an order whose minimum was still met"


class Grant(Share):
    def __init__(self, order: Order, size: int, standing: str) -> None:
        super().__init__(order, size)
        self.standing = standing


class Terms:
    def __init__(self, cap: int, customers_first: bool = True, pro_rata: bool = True) -> None:
        self.cap = cap
        self.customers_first = customers_first
        self.pro_rata = pro_rata
        self.priority: dict[str, int] = {}  # by EFID


class Crowd:
    """The contra interest at one price, in time order."""

    def __init__(self, price: int, orders: list[Order], terms: Terms) -> None:
        self.price = price
        self.orders = orders
        self.terms = terms

    def customers(self) -> list[Share]:
        return [Share(order, order.leaves) for order in self.orders if self._goes_first(order)]

    def rivals(self) -> int:
        """How many EFIDs compete, Priority Customers aside."""
        return len({claim.order.efid for claim in self._others()})

    def allot(self, size: int) -> list[Share]:
        grants = _as(Standing.CUSTOMER, in_turn(self.customers(), size))
        others = self._others()
        if self.terms.priority:
            grants += _as(Standing.PRIORITY, _by_efid(others, size - total(grants), self.terms.priority, 0))
        if self.terms.pro_rata:
            grants += _as(Standing.PRO_RATA, _by_efid(others, size - total(grants), {}, self.terms.cap))
        else:
            grants += _as(Standing.BY_TIME, in_turn(others, size - total(grants)))
        whole = [Share(order, order.leaves) for order in self.orders if order.minimum]
        return grants + _as(Standing.MINIMUM, in_turn(whole, size - total(grants)))

    def _goes_first(self, order: Order) -> bool:
        on_book = order.leaves > 0 and not order.auction_id and not order.minimum
        return on_book and order.is_customer and self.terms.customers_first

    def _others(self) -> list[Share]:
        firm = [order for order in self.orders if order.leaves and not order.minimum]
        return [Share(order, order.leaves) for order in firm if not self._goes_first(order)]


class PriorityOnly(Crowd):
    """A crowd's Priority Orders alone, where something else trades between them and the rest."""

    def allot(self, size: int) -> list[Share]:
        return _as(Standing.PRIORITY, _by_efid(self._others(), size, self.terms.priority, 0))


def gather(view: View, responses: list[Order], best: int, furthest: int, terms: Terms) -> list[Crowd]:
    """The book and the responses up to `furthest`, best first. A price better than `best` is capped there."""
    side = view.side
    resting = [order for level in view.market.side(-side).down_to(furthest) for order in level.all_orders()]
    if is_price(best) and best != furthest:
        best = view.ticks.aggressive(side, best)
    fitted: dict[int, int] = {}
    by_price: dict[int, list[Order]] = {}
    for order in in_time_order(resting + responses):
        asked = more_aggressive(side, order.price, best)
        if asked not in fitted:
            fitted[asked] = _fit(view, asked, furthest)
        by_price.setdefault(fitted[asked], []).append(order)
    ranks = sorted([side * price for price in by_price if side * price <= side * furthest])
    return [Crowd(side * rank, by_price[side * rank], terms) for rank in ranks]


def _fit(view: View, asked: int, furthest: int) -> int:
    side = view.side
    price = asked
    for _ in range(_TICKS_TO_FIT):
        if side * price > side * furthest:
            break
        if view.can_trade_at(price):
            return price
        price = view.ticks.aggressive(side, price + side)
    return asked


def _by_efid(claims: list[Share], size: int, caps: dict[str, int], cap: int) -> list[Share]:
    """Pro rata among EFIDs, then by time within each. What is granted comes off the claims."""
    by_efid: dict[str, list[Share]] = {}
    for claim in claims:
        by_efid.setdefault(claim.order.efid, []).append(claim)
    weights = [min(total(own), caps.get(efid, cap)) for efid, own in by_efid.items()]
    shares: list[Share] = []
    for own, due in zip(by_efid.values(), proportions(weights, size), strict=True):
        for claim in own:
            share = Share(claim.order, min(due, claim.size))
            if share.size:
                share.with_previous = bool(shares)
                shares.append(share)
                claim.size -= share.size
                due -= share.size
    return shares


def _as(standing: str, shares: list[Share]) -> list[Share]:
    grants: list[Share] = []
    for share in shares:
        grant = Grant(share.order, share.size, standing)
        grant.with_previous = share.with_previous
        grants.append(grant)
    return grants
