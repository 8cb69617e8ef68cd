"""The opening, Cboe 5.31, as docs/rules/options-market.md gives it: when, at what price, and what is left."""

from tests.referee import acts
from tests.referee.floor import require
from tests.referee.orders import ASIDE, BOOK
from tests.referee.prices import NONE, exists, further, text_of
from tests.referee.reports import TRADED
from tests.referee.rulebook import amount
from tests.referee.rules.rule import Rule


class Opening(Rule):
    def __init__(self, floor):
        super().__init__(floor)
        self._ordered = dict.fromkeys(floor.markets.values(), "open")  # the phase that the operator asked for

    def instant_begins(self, act):
        if type(act) is acts.Phase or type(act) is acts.Roll:
            for market in self._ordered:
                if type(act) is acts.Roll or (
                    act.of in (market.symbol, market.rules.symbol) and not market.legs
                ):
                    self._ordered[market] = "open" if type(act) is acts.Roll else act.phase
                    self.floor.stir(market)

    def opens(self, market):
        floor = self.floor
        require(market.legs or self._may_open(market), "5.31", "a series opens that should queue", market)
        floor.met.update((order, "opening") for order in market.open_orders())
        queued = [order for order in market.open_orders() if order.place in (BOOK, ASIDE)]
        if not market.legs:
            called = [order for order in queued if _takes_part(order)]
            market.collar = _collar(market, called)
            self._judge_price(market, called)
        for order in queued:
            order.markets_met, order.locked_at, order.is_leftover = [], None, True
            order.iso = False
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
        most = max((_volume(orders, price) for price in prices if 0 < price < market.put_strike), default=0)
        traded = sum(trade.size for trade in trades)
        require(traded >= most, "5.31", "an opening trades less than it could", market, traded, most)

    def _may_open(self, market):
        if self._ordered[market] != "open":
            return False
        setting, (bid, offer) = market.rules.opening, _composite(market)
        if not setting or not exists(bid) or not exists(offer):
            return True
        if bid > offer or offer - bid <= amount(setting["max_width"], bid):
            return bid <= offer
        # It is too wide, so nothing may be marketable, and only market makers may be inside it.
        orders = [
            order for order in market.open_orders() if order.place in (BOOK, ASIDE) and _takes_part(order)
        ]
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
        if market.legs:
            are_open = all(leg.phase == "open" for leg, _ in market.legs)
            require(are_open or market.phase != "open", "5.33", "a strategy is open and a leg is not")
        elif self._ordered[market] != market.phase:
            is_held_up = self._ordered[market] == "open" and not self._may_open(market)
            require(is_held_up, "5.31", "a series is not in the phase it should be", market, market.phase)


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


def _volume(orders, price):
    return min(
        sum(order.leaves for order in orders if order.side == side and side * order.limit >= side * price)
        for side in (1, -1)
    )
