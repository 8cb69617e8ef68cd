"""The complex order auction (Cboe Rule 5.33(d)): an order that would lead the market first seeks responses.

At the end it takes the best net prices among the responses, the complex book and the legs. At one price
on BZX: the responses of those who were quoting the legs, then the legs, then everyone else pro rata.
"""

from lasalle.engine.auctions.allocator import PriorityOnly, Terms
from lasalle.engine.auctions.exposure import Exposure, stays_exposed
from lasalle.engine.auctions.view import StrategyView
from lasalle.engine.complex.legging import leg_ahead_of, leg_ahead_of_book
from lasalle.engine.complex.strategy import Strategy
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Cause, Rule
from lasalle.engine.events import AuctionType
from lasalle.engine.orders import Order
from lasalle.engine.settings import CoaSettings
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import UNBOUNDED


class Coa(Rule):
    def __init__(self, settings: CoaSettings) -> None:
        self.settings = settings

    def divert(self, order: Order, market: Market, cause: int) -> bool:
        if stays_exposed(order, market, cause):
            return True
        if cause != Cause.ENTRY or not isinstance(market, Strategy) or not _is_eligible(order, market):
            return False
        ComplexOrderAuction(order, market, self.settings).start(False, [])
        return True


def _is_eligible(order: Order, strategy: Strategy) -> bool:
    if not order.exposed or order.minimum or strategy.phase != Phase.OPEN:
        return False
    side = order.side
    synthetic = strategy.synthetic()
    ahead_of_legs = side * (order.limit - synthetic.best(side))
    if ahead_of_legs < 0 or (ahead_of_legs == 0 and synthetic.has_customer(side)):
        return False
    return side * order.limit > side * strategy.best(side)


def _quoters(strategy: Strategy, side: int) -> dict[str, int]:
    """Each EFID's largest quote at the NBBO that an order on `side` would meet in a leg."""
    sizes: dict[str, int] = {}
    for place, leg in enumerate(strategy.legs):
        series = strategy.series[place]
        contra = -side * leg.side
        national = series.national(contra)
        for level in series.side(contra).down_to(national):
            for quote in level.orders():
                if quote.is_quote and quote.display_price == national:
                    sizes[quote.efid] = max(sizes.get(quote.efid, 0), quote.shown)
    return sizes


class ComplexOrderAuction(Exposure):
    def __init__(self, order: Order, strategy: Strategy, settings: CoaSettings) -> None:
        view = StrategyView(strategy, order.side, strategy.ticks, False)
        super().__init__(AuctionType.COA, order, view, order.limit, settings.period_ns, True)
        self.strategy = strategy
        self.quoters_first = settings.quoters_first
        self.quoters = _quoters(strategy, order.side) if settings.quoters_first else {}

    def terms(self) -> Terms:
        return Terms(self.order.quantity, False, True) if self.quoters_first else super().terms()

    def is_ended_by(self, order: Order, market: Market, price: int, display_price: int) -> bool:
        if market is not self.market:
            return not order.hidden and self.view.is_squeezed_by(
                order, market, display_price, self.price, False
            )
        return order.side == self.side and self.side * price > self.side * self.price

    def allocate(self) -> None:
        order = self.order
        reach = self.reach()
        legging = self.execution("legging")
        for crowd in self.crowds(reach):
            if self.quoters:
                leg_ahead_of(order, self.strategy, crowd.price - self.side, reach, legging)
                if self.view.can_trade_at(crowd.price):
                    terms = self.terms()
                    terms.priority = self.quoters
                    self.take(
                        PriorityOnly(crowd.price, [each for each in crowd.orders if each.auction_id], terms)
                    )
            leg_ahead_of_book(order, self.strategy, crowd.price, reach, legging)
            if self.view.can_trade_at(crowd.price):
                self.take(crowd)
        leg_ahead_of(order, self.strategy, self.side * UNBOUNDED, reach, legging)
