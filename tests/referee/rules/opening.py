"""The opening, Cboe 5.31, as docs/rules/options-market.md gives it: when, at what price, and what is left."""

from tests.referee import acts
from tests.referee.floor import require
from tests.referee.orders import ASIDE, BOOK, DONE
from tests.referee.prices import NEVER, NONE, exists, further, text_of
from tests.referee.reports import TRADED
from tests.referee.rulebook import amount
from tests.referee.rules.rule import Rule


class Opening(Rule):
    def __init__(self, floor):
        super().__init__(floor)
        self._ordered = dict.fromkeys(floor.markets.values(), "open")  # the phase that the operator asked for
        self._doomed = []  # what a forced opening has to cancel
        self._forced_at = {}  # for each series that is held up

    def instant_begins(self, act):
        if type(act) is acts.Phase or type(act) is acts.Roll:
            for market in self._ordered:
                if type(act) is acts.Roll or (
                    act.of in (market.symbol, market.rules.symbol) and not market.legs
                ):
                    self._ordered[market] = "open" if type(act) is acts.Roll else act.phase
                    if self._ordered[market] != "open" or type(act) is acts.Roll:
                        self._forced_at.pop(market, None)
                    self.floor.stir(market)

        for market, time in self._forced_at.items():
            if time == self.floor.now:
                self.floor.stir(market)

    def deadline(self):
        return min((time for time in self._forced_at.values() if time > self.floor.now), default=NEVER)

    def opens(self, market):
        floor = self.floor
        market.is_forced = not market.legs and not self._may_open(market)
        may_open = not market.is_forced or self._is_forced(market)
        require(may_open, "5.31", "a series opens that should queue", market)
        self._forced_at.pop(market, None)
        floor.met.update((order, "opening") for order in market.open_orders())
        queued = [order for order in market.open_orders() if order.place in (BOOK, ASIDE)]
        if market.is_forced:
            floor.met.update((order, "forced opening") for order in queued)
            self._doomed = list(filter(_goes_when_forced, queued))
            self._doomed += [order for order in market.open_orders() if order.on_forced_opening == "all"]
        elif not market.legs:
            market.collar = _collar(market, [order for order in queued if _takes_part(order)])
            self._judge_price(market, called(market))
        for order in queued:
            # A post-only order may be adjusted again to the same price, with no report.
            order.locked_at = order.locked_at if order.post_only and order.price != order.limit else None
            order.markets_met, order.is_leftover = [], True
            order.iso, order.posted_in = False, floor.began
        floor.make_due(sorted(queued, key=lambda order: order.stamp))

    def _judge_price(self, market, orders):
        """One price, inside the collar, that trades the most."""
        trades = [
            event
            for event in self.floor.upcoming
            if event.kind is TRADED and event.auction == "opening" and event.order.market is market
        ]
        low, high = _range(market)
        for trade in trades:
            require(trade.price == trades[0].price, "5.31", "an opening has two prices", market)
            is_inside = low <= trade.price <= high
            require(
                is_inside, "5.31", "an opening is outside its collar", *map(text_of, (trade.price, low, high))
            )
        prices = {min(max(order.limit, low), high) for order in orders if exists(order.limit) and low <= high}
        most = max((volume(orders, price) for price in prices if 0 < price < market.put_strike), default=0)
        traded = sum(trade.size for trade in trades)
        require(traded >= most, "5.31", "an opening trades less than it could", market, traded, most)

    def _is_forced(self, market):
        bid, offer = _composite(market)
        if self._forced_at.get(market, NEVER) > self.floor.now or bid > offer:
            return False
        if market.rules.forced_opening["conditions"] == "equity":
            return exists(market.away[-1])
        others = [each for each in _queued(market) if each.capacity != "M"]
        return not any(
            one.side > 0 > other.side and one.limit > other.limit for one in others for other in others
        )

    def trading(self, trade):
        is_auction = trade.auction == "opening" and trade.order.market.is_forced
        require(not is_auction, "5.31", "a forced opening holds an auction", trade.order)

    def grounds(self, event):
        if event.order in self._doomed:
            yield "5.31"

    def _may_open(self, market):
        if self._ordered[market] != "open":
            return False
        setting, (bid, offer) = market.rules.opening, _composite(market)
        if not setting or not exists(bid) or not exists(offer):
            return True
        if bid > offer or offer - bid <= amount(setting["max_width"], bid):
            return bid <= offer
        # It is too wide, so nothing may be marketable, and only market makers may be inside it.
        orders = _queued(market)
        best = {
            side: max((side * o.limit for o in orders if o.side == side), default=-NONE) for side in (1, -1)
        }
        is_inside = any(
            order.capacity != "M"
            and order.side * order.limit > order.side * (bid if order.side > 0 else offer)
            for order in orders
        )
        return not is_inside and max(best[1], bid) < min(-best[-1], offer)

    def at_rest(self, market):
        for order in self._doomed:
            require(order.place is DONE, "5.31", "an order outlives a forced opening", order)
        self._doomed = []
        if market.legs:
            are_open = all(leg.phase == "open" for leg, _ in market.legs)
            require(are_open or market.phase != "open", "5.33", "a strategy is open and a leg is not")
        elif self._ordered[market] != market.phase:
            is_held_up = self._ordered[market] == "open" and not self._may_open(market)
            if is_held_up and (setting := market.rules.forced_opening):
                self._forced_at.setdefault(market, self.floor.now + 1_000_000 * setting["after_s"])
                is_held_up = not self._is_forced(market)
            require(is_held_up, "5.31", "a series is not in the phase it should be", market, market.phase)


def _queued(market):
    return [order for order in market.open_orders() if order.place in (BOOK, ASIDE) and _takes_part(order)]


def called(market):
    """The manual: of two opening orders that cross in a closing-only series, the later sits out."""
    orders = []
    for order in sorted(_queued(market), key=lambda order: order.stamp):
        contras = [each for each in orders if each.side != order.side and order.opens_with(each)]
        if not any(order.side * order.limit >= order.side * each.limit for each in contras):
            orders.append(order)
    return orders


def _goes_when_forced(order):
    asked = order.on_forced_opening
    return order.time_in_force == "open" or asked == "all" or (asked == "market" and order.is_market)


def _takes_part(order):
    return not (order.minimum or order.peg or order.periodic)


def _composite(market):
    """The better of the away market and the bulk quotes. A zero bid counts under a low enough offer."""
    setting = market.rules.opening
    bid, offer = (
        further(side, market.away[side], *(each.limit for each in market.book(side) if each.is_quote))
        for side in (1, -1)
    )
    if setting and not exists(bid) and offer <= amount(setting["max_width"], 0):
        bid = 0
    return bid, offer


def _collar(market, orders):
    setting, (bid, offer) = market.rules.opening, _composite(market)
    has_composite = exists(bid) and exists(offer)
    middle = (bid + offer) // 2 if has_composite else _queued_middle(market, orders)
    if not setting or middle is None:
        return None
    half = amount(setting["collar_width"], bid if has_composite else middle) // 2
    return max(middle - half, 0), middle + half


def _queued_middle(market, orders):
    """Readings: with no composite market, the best uncrossed queued limit prices, else the last trade.

    Fidelity: if some limits do cross, the middle is held between those.
    """
    bids, offers = ([o.limit for o in orders if o.side == side and exists(o.limit)] for side in (1, -1))
    bid, offer = max(bids, default=-NONE), min(offers, default=NONE)
    uncrossed = [each for each in bids if each < offer], [each for each in offers if each > bid]
    best = [choose(prices) for choose, prices in zip((max, min), uncrossed, strict=True) if prices]
    if not best:
        return bid if bid == offer else market.last_price
    middle = sum(best) // len(best)
    return min(max(middle, offer), bid) if bid >= offer else middle


def _range(market):
    low, high = market.collar or (-NONE, NONE)
    if not market.rules.opening or not all(
        map(exists, _composite(market))
    ):  # It stays within any away quote.
        low, high = max(low, min(market.away.values())), min(high, max(market.away.values()))
    ticks = market.ticks
    return ticks.up(max(low, ticks.small)), ticks.down(high)


def volume(orders, price):
    return min(
        sum(order.leaves for order in orders if order.side == side and side * order.limit >= side * price)
        for side in (1, -1)
    )
