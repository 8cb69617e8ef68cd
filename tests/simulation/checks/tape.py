"""Every execution, judged against the other side of it, the phase, and the away market as it then stood."""

from collections import Counter

from lasalle.engine.events import AuctionType, Fill, Liquidity, OrderEvent, PhaseChanged, Step, Trade
from lasalle.engine.orders import Status, TimeInForce
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import UNBOUNDED
from tests.simulation.checks.violation import require, require_of

# 5.37(b)(1) and 5.38(b) hold a cross to the "then-current" market at its start, and 5.31(e) the opening
# to its collar, whatever other exchanges then do.
_MAY_TRADE_THROUGH = (
    AuctionType.AIM,
    AuctionType.SAM,
    AuctionType.C_AIM,
    AuctionType.C_SAM,
    AuctionType.OPENING,
)


class Tape:
    def __init__(self, terms, market_of):
        self._market_of = market_of
        self._terms = terms
        self._away = {}  # [price, size] by symbol and side
        self._phases = {}
        self._initial = {}  # by auction and side: that side of the NBBO when its first order came, signed

    def set_away(self, command):
        for side, price, size in ((1, command.bid, command.bid_size), (-1, command.ask, command.ask_size)):
            self._away[command.symbol, side] = [price, size if price else 0]

    def read(self, events):
        """One batch."""
        net, printable, printed = Counter(), Counter(), Counter()
        moved = {event.order.symbol for event in events if isinstance(event, OrderEvent)}
        for event in events:
            if isinstance(event, PhaseChanged):
                self._phases[event.symbol] = event.phase
            elif isinstance(event, OrderEvent) and event.step == Step.ACCEPTED and event.auction_id:
                own_side = event.bid if event.side > 0 else -event.offer
                self._initial.setdefault((event.auction_id, event.side), own_side)
            elif isinstance(event, Trade):
                printed[event.symbol, event.price] += 2 * event.size
            elif isinstance(event, Fill):
                self._judge(event, moved)
                for symbol, side, size, price in _trades(event):
                    net[symbol, price] += side * size
                for symbol, _, size, price in _prints(event):
                    printable[symbol, price] += size
        require(not any(net.values()), "contracts bought differ from contracts sold", net)
        require(printed == printable, "the prints differ from the fills", printed, printable)

    def _judge(self, fill, moved):
        order = fill.order
        for symbol in [order.symbol, *(leg.symbol for leg in fill.legs or [])]:
            require_of(fill, self._phases.get(symbol, Phase.OPEN) == Phase.OPEN, "a trade while not open")
        if (order.all_or_none and not order.auction_id) or order.time_in_force == TimeInForce.FOK:
            require_of(fill, order.status == Status.FILLED, "an all-or-none order traded in part")
        if fill.liquidity == Liquidity.ROUTED:
            self._route(fill)
        elif fill.legs is None:
            self._judge_price(fill)
        else:
            self._judge_legs(fill, moved)

    def _route(self, fill):
        away = self._away.get((fill.order.symbol, -fill.side), [None, 0])
        require_of(
            fill, fill.last_price == away[0] and fill.last_size <= away[1], "a routed fill was not offered"
        )
        away[1] -= fill.last_size

    def _judge_price(self, fill):
        side, price, order = fill.side, fill.last_price, fill.order
        away = self._best_away(order.symbol, -side)
        national = fill.offer if side > 0 else fill.bid
        # 5.31(e): the opening trades at one price, so an order with a better limit is not passed over.
        if national != away and fill.bid <= fill.offer and fill.auction_type != AuctionType.OPENING:
            # A cross never trades beyond its own side of the Initial NBBO; better interest trades there.
            furthest = max(side * national, self._initial.get((fill.auction_id, side), -UNBOUNDED))
            require_of(fill, side * price <= furthest, "a better price on the book was passed over")
        # 5.32(b) adjusts an order only as it is posted, so it stays firm when another exchange crosses it.
        was_crossed = fill.liquidity != Liquidity.REMOVED and not order.hidden and fill.display_price == price
        if not (was_crossed or fill.auction_type in _MAY_TRADE_THROUGH or self._is_iso(fill)):
            require_of(fill, side * price <= side * away, "a trade-through")

    def _judge_legs(self, fill, moved):
        market = self._market_of(fill.order.symbol)
        ratios = [leg.ratio for leg in market.legs]
        heeds_away = max(ratios) > 3 * min(ratios) and fill.auction_type not in _MAY_TRADE_THROUGH
        series = {each.symbol: each for each in market.series}
        for leg in fill.legs:
            side = leg.side
            if heeds_away:
                require_of(
                    fill, side * leg.price <= side * self._best_away(leg.symbol, -side), "a trade-through"
                )
            if leg.symbol not in moved:  # So its book is still as it was at the trade.
                best = series[leg.symbol].best(-side)
                require_of(
                    fill, side * leg.price <= side * best, "a better price on the book was passed over"
                )

    def _best_away(self, symbol, side):
        price, size = self._away.get((symbol, side), (None, 0))
        return price if size else -side * UNBOUNDED

    def _is_iso(self, fill):
        return self._terms[fill.cl_ord_id, fill.side].iso


def _trades(fill):
    """What changed hands here: symbol, side, size and price."""
    if fill.legs is not None:
        return [(leg.symbol, leg.side, leg.size, leg.price) for leg in fill.legs]
    routed = fill.liquidity == Liquidity.ROUTED
    return [] if routed else [(fill.order.symbol, fill.side, fill.last_size, fill.last_price)]


def _prints(fill):
    """Two complex orders print in their strategy; one that legs prints in each leg."""
    if fill.legs is not None and fill.contra_efid:
        return [(fill.order.symbol, fill.side, fill.last_size, fill.last_price * fill.order.orientation)]
    return _trades(fill)
