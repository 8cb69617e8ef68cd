"""BYX 11.25(e): who trades in a periodic auction, and when match prevention applies.

When an auction starts, and its price, are (a) to (d), as docs/rules/periodic-auctions.md gives them.
"""

from typing import NamedTuple

from tests.referee import acts
from tests.referee.floor import require
from tests.referee.orders import ARRIVING, ASIDE, BOOK
from tests.referee.prices import NEVER, NONE, exists, text_of, tighter
from tests.referee.reports import TRADED
from tests.referee.rulebook import amount
from tests.referee.rules.rule import Rule
from tests.referee.taking import may_meet


class Claim(NamedTuple):
    rank: tuple
    order: object
    size: int


class PeriodicAuction(Rule):
    @staticmethod
    def applies(rules, floor):
        return rules.periodic_auction

    def __init__(self, floor):
        super().__init__(floor)
        self._markets = [market for market in floor.markets.values() if market.rules.periodic_auction]
        self._judged = set()
        self._arrivals = []

    def deadline(self):
        return min([market.auction_ends or NEVER for market in self._markets])

    def instant_begins(self, act):
        floor = self.floor
        for market in self._markets:
            if type(act) is acts.Restart:
                market.auction_ends = 0
            is_due = market.auction_ends == floor.now or (market.auction_ends and market.is_closing)
            ended = [
                each[3] for each in floor.news.endings if each[:3] == (floor.now, market, "periodic auction")
            ]
            if is_due:
                require(ended, "11.25(c)", "an auction does not end on time", market)
                self._execute(market, ended[0])
            elif market.phase == "open" and not market.is_closing and type(act) is acts.Wait:
                require(not ended, "11.25(c)", "an auction ends that should not be running", market)

    def opens(self, market):
        market.is_returning = True

    def interrupted(self, market):
        market.auction_ends = 0

    # (e): priority and execution

    def _execute(self, market, auction_id):
        floor = self.floor
        floor.stir(market)
        market.auction_ends, market.is_returning = 0, True
        if market.is_closing and floor.due:
            return  # Nothing says whether on-close orders enter before this or after.
        orders = _resting(market)
        trades = [each for each in floor.upcoming if each.kind is TRADED and each.auction_id == auction_id]
        self._judged = {auction_id}
        price, volume = _best_price(market, orders)
        traded = sum(each.size for each in trades)
        require(
            traded == volume, "11.25(d)", "an auction does not trade the most that it can", traded, volume
        )
        filled = {}
        for trade in trades:
            require(trade.price == price, "11.25(d)", "an auction is at another price", text_of(price))
            for order in (trade.order, trade.contra):
                filled[order] = filled.get(order, 0) + trade.size
                floor.met.add((order, "periodic auction"))
        for side in (1, -1) if volume else ():
            claims = _claims(orders, side, price)
            due = _allot(claims, volume)
            if _is_certain(claims):
                got = {order: size for order, size in filled.items() if order.side == side}
                require(got == due, "11.25(e)", "an auction's fills are out of priority", got, due)

    def trading(self, trade):
        order, other = trade.order, trade.contra
        if trade.auction == "periodic auction":
            require(
                trade.auction_id in self._judged or order.market.is_closing, "11.25(c)", "an auction is early"
            )
        elif not trade.auction:
            require(
                may_meet(order, other),
                "11.25(b)",
                "an auction order trades in the continuous book",
                order,
                other,
            )

    # (e), (e)(1) and (e)(2): match prevention

    def arrives(self, order):
        market = order.market
        if market.auction_ends:
            self.floor.met.add((order, "periodic auction"))
            # (1)(B). Readings: whatever its modifier, if their limits cross, wherever the collar is.
            if order.periodic and order.is_entering and any(each.periodic for each in _own_matches(order)):
                order.verdict = "11.25(e)(1)(B)"

        elif order.is_entering and order.prevention and not order.is_leftover:
            self._arrivals.append(order)

    def _require_prevented(self, order):
        """With no auction in progress, an order that would start one meets its own orders on entry."""
        market = order.market
        for other in _own_matches(order):
            if order.periodic and _matches_in_collar(order, other):
                # (2): regardless of whether the minimum quantity is satisfied.
                would_start = other.periodic or _can_start(market)
                require(
                    not would_start,
                    "11.25(e)",
                    "an order that would start an auction is not prevented",
                    order,
                )
            if (order.periodic and order.minimum) or (other.periodic and other.minimum):
                would_trade = may_meet(order, other) and other.place is BOOK and order.place is BOOK
                require(not would_trade, "11.25(e)(2)", "an unmet minimum stops prevention", order, other)

    def repricing(self, event):
        """A post-only order moves to an eligible order's price only once an auction has set that aside."""
        order, market = event.order, event.order.market
        if order.post_only and not market.auction_ends and market.phase == "open":
            offers = [each.price for each in market.book(-order.side) if each.periodic]
            if any(order.side * event.price >= order.side * offer for offer in offers):
                self._start(market)

    def at_rest(self, market):
        market.is_returning = False
        while self._arrivals:
            if (order := self._arrivals.pop()).place in (BOOK, ASIDE) and market.phase == "open":
                self._require_prevented(order)
        self._start(market)

    def _start(self, market):
        if (
            market.auction_ends
            or market.phase != "open"
            or market not in self._markets
            or not _can_start(market)
        ):
            return
        market.auction_ends = self.floor.now + 1000 * market.rules.periodic_auction["period_ms"]
        for order in market.orders[1]:
            for other in _own_matches(order) if order.periodic and order.place in (BOOK, ASIDE) else ():
                require(
                    not other.periodic, "11.25(e)", "one firm's marked orders start an auction", order, other
                )


def _limit(order):
    """An auction order takes part up to its limit or its peg; any other, at the price where it is ranked."""
    return tighter(order.side, order.limit, order.pegged) if order.periodic else order.price


def _resting(market):
    return [order for order in market.open_orders() if order.place in (BOOK, ASIDE) and exists(_limit(order))]


def _own_matches(order):
    contras = order.market.orders[-order.side] if order.prevention and exists(_limit(order)) else ()
    return [
        other
        for other in contras
        if other.place in (BOOK, ASIDE, ARRIVING) and order.is_own(other) and exists(_limit(other))
        if order.side * _limit(order) >= order.side * _limit(other)
    ]


def _matches_in_collar(order, other):
    bid, offer = (_limit(order), _limit(other)) if order.side > 0 else (_limit(other), _limit(order))
    return any(True for _ in _candidates(order.market, offer, bid))


def _reference(market):
    bid, offer = market.nbbo()
    return (bid + offer) // 2 if exists(bid) and exists(offer) else market.last_price


def _candidates(market, lowest, highest):
    """(a): inside the NBBO and a band around the reference. Readings: the ticks there, and the midpoint."""
    (bid, offer), reference = market.nbbo(), _reference(market)
    low, high = max(bid, lowest), min(offer, highest)
    if reference is not None:
        band = amount(market.rules.periodic_auction["collar"], reference)
        low, high = max(low, reference - band), min(high, reference + band)
    if low <= high:
        yield from market.ticks.between(low, high)
        if exists(bid) and exists(offer) and low <= reference <= high:
            yield reference


def _best_price(market, orders):
    """(d): the most shares, then the least imbalance, then the nearest to the reference, then the lower."""
    bid = max((_limit(order) for order in orders if order.side > 0), default=-NONE)
    offer = min((_limit(order) for order in orders if order.side < 0), default=NONE)
    reference = _reference(market)
    reference = (bid + offer) // 2 if reference is None else reference
    best = (0, 0, 0, 0)
    for price in _candidates(market, offer, bid):
        buys, sells = _claims(orders, 1, price), _claims(orders, -1, price)
        imbalance = abs(sum(each.size for each in buys) - sum(each.size for each in sells))
        best = max(best, (_volume(buys, sells), -imbalance, -abs(price - reference), -price))
    return -best[3], best[0]


def _can_start(market):
    """(c): two auction orders can trade. Fidelity: none starts that continuous orders would leave empty."""
    if not all(any(order.periodic for order in market.orders[side]) for side in (1, -1)):
        return False
    orders = _resting(market)
    return (
        _best_price(market, [order for order in orders if order.periodic])[1]
        and _best_price(market, orders)[1]
    )


def _claims(orders, side, price):
    """Those that are executable at the price, in the priority of (e)."""
    claims = []
    for order in orders:
        if order.side != side or side * _limit(order) < side * price:
            continue
        by_price = -side * _limit(order)
        if order.periodic:  # Second. Readings: size is what remains.
            claims.append(Claim((2, -order.leaves, 0, order.stamp), order, order.leaves))
        elif order.hidden:  # Finally: hidden limits, pegs, midpoint pegs, and then reserve size.
            kind = 0 if order.peg is None else 2 if order.peg.startswith("midpoint") else 1
            claims.append(Claim((3, by_price, kind, order.stamp), order, order.leaves))
        else:  # First. Readings: a reserve order's display is here, and its reserve in the third tier.
            claims.append(Claim((1, by_price, 0, order.stamp), order, order.shown))
            if order.leaves > order.shown:
                claims.append(Claim((3, by_price, 3, order.stamp), order, order.leaves - order.shown))
    return sorted(claims, key=lambda claim: claim.rank)


def _is_certain(claims):
    """Pegs move and reserves refill with no report, so their time priority may be open to doubt."""
    return not any(
        one.rank[:3] == other.rank[:3]
        and (one.order.display_size or one.order.stamp > other.order.earliest_stamp)
        for place, one in enumerate(claims)
        for other in claims[place + 1 :]
    )


def _allot(claims, volume):
    """Readings: orders with a minimum are fitted in priority order."""
    sizes = {}
    for _, order, size in claims:
        size = min(size, volume)
        if size and size >= order.minimum:
            sizes[order] = sizes.get(order, 0) + size
            volume -= size
    return sizes


def _volume(buys, sells):
    volume = min(sum(each.size for each in buys), sum(each.size for each in sells))
    while (fitted := min(sum(_allot(claims, volume).values()) for claims in (buys, sells))) < volume:
        volume = fitted
    return volume
