"""Cboe Rule 5.34(a)(5): in a wide market, a marketable order starts from a benchmark near its own side.

From there it drills through, faster than under 21.17(d) and with the same buffer. A series has one such
process a side, which later marketable orders join. An order leaves it at its limit, or when another rule
holds it back.
"""

from typing import Final

from lasalle.engine.core.calendar import Calendar
from lasalle.engine.core.changes import Values, number
from lasalle.engine.core.holds import find_hold, rejoin
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Cause, Reach, Rule
from lasalle.engine.orders import MARKET_MAKER, Order, Routing, TimeInForce
from lasalle.engine.rules.drill_through import Iterations
from lasalle.engine.settings import DrillThroughSettings, WideMarketSettings, band_amount
from lasalle.engine.terms.prices import BUY, SELL, UNBOUNDED, is_price, less_aggressive
from lasalle.engine.terms.reasons import Reason, Why

NAME: Final = "wide market"
_RULE: Final = "5.34(a)(5)"

BENCHMARK: Final = Reason(
    "Z", "NBBO {$bid} x {$offer} is wider than {$width}: rests at the benchmark {$price}", _RULE
)
JOINED: Final = Reason("Z", "joins the wide market protection in progress at {$price}", _RULE)
MOVED: Final = Reason("Z", "wide market protection has reached {$price}", _RULE)


class WideMarket(Rule):
    """Runs after drill-through, which still caps the order, and takes over once this lets go."""

    def __init__(self, settings: WideMarketSettings, drill_through: DrillThroughSettings) -> None:
        self.settings = settings
        self.steps = drill_through.buffers

    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        side = order.side
        running = find_hold(market, NAME, side)
        if reach.cause != Cause.ENTRY:
            if isinstance(running, WideIterations) and order.id in running.orders:
                _stop_in(running, reach, running.price_of(order), running.why(order, reach.cause))
            return
        contra = market.national(-side)
        if not is_price(contra) or side * order.limit < side * contra or self._is_exempt(order, market):
            return
        bid = max(market.national(BUY), 0)
        offer = market.national(SELL)
        width = band_amount(self.settings.widths, bid)
        price = self._benchmark(market, side, bid, offer) if is_price(offer) else side * UNBOUNDED
        if isinstance(running, WideIterations):
            price = less_aggressive(side, running.price, price)
            _stop_in(running, reach, price, JOINED.of(price))
        elif is_price(offer) and offer - bid > width:
            step = band_amount(self.steps, price)
            process = WideIterations(market, side, price, step, self.settings.period_ns)
            _stop_in(process, reach, price, BENCHMARK.of(bid, offer, width, price))

    def _is_exempt(self, order: Order, market: Market) -> bool:
        if order.is_immediate or order.iso or order.is_quote or order.routing == Routing.POST_ONLY:
            return True
        if order.time_in_force == TimeInForce.ON_CLOSE:
            return True
        if order.capacity == MARKET_MAKER and not order.is_overnight:
            return True
        venue = market.venue
        close = Calendar(venue.settings.schedule).next_close(venue.now)
        return 0 < close <= venue.now + self.settings.off_before_close_ns

    def _benchmark(self, market: Market, side: int, bid: int, offer: int) -> int:
        """For a buy, the lowest of: bid plus buffer, the midpoint, and a last trade not under the bid."""
        own = bid if side == BUY else offer
        buffer = band_amount(self.settings.buffers or self.steps, bid)
        price = less_aggressive(side, own + side * buffer, (bid + offer) // 2)
        last = market.last_price
        if is_price(last) and side * last >= side * own:
            price = less_aggressive(side, price, last)
        return max(market.ticks.passive(side, price), market.lowest)

    def rests(self, order: Order, market: Market, reach: Reach) -> None:
        for hold in reach.holds or []:
            if not isinstance(hold, WideIterations):
                continue
            if reach.rest != reach.trade or reach.slid:
                reach.leave(hold)
            elif hold.active and reach.cause == Cause.ENTRY:
                hold.take_in(order, reach.rest)

    def adopt(self, order: Order, market: Market, hold_name: str) -> bool:
        return hold_name == NAME and rejoin(order, market, NAME)

    def resume(self, market: Market, kind: str, values: Values) -> None:
        if kind == NAME:
            side, price, step = number(values, 0), number(values, 1), number(values, 2)
            WideIterations(market, side, price, step, self.settings.period_ns).resume(values)


def _stop_in(process: "WideIterations", reach: Reach, price: int, why: Why) -> None:
    if reach.covers(price):
        reach.stop_at(price, why)
        reach.is_held_short = True  # so that its drill-through price does not run on meanwhile
        reach.join(process)


class WideIterations(Iterations):
    def __init__(self, market: Market, side: int, price: int, buffer: int, period_ns: int) -> None:
        super().__init__(market, side, price, buffer, period_ns)
        self.name = NAME

    def why(self, order: Order, cause: int) -> Why:
        return MOVED.of(self.price_of(order))
