"""One instrument's market: our book, the away quote, the NBBO they make, and the phase."""

from lasalle.engine.core.book_side import BookSide
from lasalle.engine.core.changes import Fact, Recorded, Values, number
from lasalle.engine.core.reactions import Watcher
from lasalle.engine.core.venue import Venue
from lasalle.engine.events import Execution, Fill, LegFill, OrderEvent, Trade
from lasalle.engine.orders import Order
from lasalle.engine.settings import ClassSettings
from lasalle.engine.terms.instruments import Instrument, Leg
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import BUY, SELL, UNBOUNDED, more_aggressive, no_price
from lasalle.engine.terms.ticks import Ticks


class Rules:
    """A class's rules. A market only carries them: `pipeline` says what they are."""


class Market(Recorded):
    def __init__(
        self, venue: Venue, instrument: Instrument, settings: ClassSettings, rules: Rules, ticks: Ticks
    ) -> None:
        super().__init__()
        self.venue = venue
        self.instrument = instrument
        self.symbol = instrument.symbol
        self.settings = settings
        self.rules = rules
        self.ticks = ticks
        self.lowest = ticks.small  # the lowest price that can trade
        self.bids = BookSide(BUY)
        self.offers = BookSide(SELL)
        self.phase: int = Phase.OPEN
        self.phase_asked: int = Phase.OPEN  # differs while it waits to open, or a strategy's leg is not open
        self.last_price: int = UNBOUNDED
        self.closing_only = False
        self.watchers: list[Watcher] = []
        self.strategies: list[Market] | None = None  # those that have this series as a leg

    def side(self, side: int) -> BookSide:
        return self.bids if side > 0 else self.offers

    def best(self, side: int) -> int:
        """Our own best displayed bid or offer."""
        return self.side(side).best()

    def best_tradable(self, side: int) -> int:
        """The best price that an incoming order of any size would trade at here."""
        level = self.side(side).best_firm()
        return no_price(side) if level is None else level.price

    def can_trade_at(self, price: int) -> bool:
        """Whether two orders that meet at a price on this book can trade there."""
        return True

    def away(self, side: int) -> int:
        return self.side(side).away

    def away_size(self, side: int) -> int:
        return self.side(side).away_size

    def national(self, side: int) -> int:
        book = self.side(side)
        best = book.best()
        return max(best, book.away) if side > 0 else min(best, book.away)

    def has_customer(self, side: int) -> bool:
        """Whether a Priority Customer is displayed at our best price."""
        best = self.best(side)
        return any(level.shows_customer_at(best) for level in self.side(side).down_to(best))

    def depth(self, side: int, levels: int = 0) -> list[tuple[int, int]]:
        return self.side(side).depth(levels)

    def phase_due(self) -> int:
        return self.phase_asked

    def strategy_legs(self) -> list[Leg]:
        return []

    def closing_series(self) -> list[str]:
        """Itself or, in a strategy, its legs: those that are closing only."""
        return [self.symbol] if self.closing_only else []

    def leg_fills(
        self, one: Order, other: Order, price: int, size: int, execution: Execution
    ) -> tuple[list[LegFill], list[LegFill]] | None:
        """In a strategy, what each of two orders that meet trades in the legs."""
        return None

    def report(self, event: OrderEvent, quiet: bool = False) -> None:
        """Record a step in an order's life, with the NBBO, and wake whatever watches this market."""
        orientation = event.order.orientation
        event.bid = orientation * self.national(orientation * BUY)
        event.offer = orientation * self.national(orientation * SELL)
        self.stir()
        self.venue.report(event, quiet)

    def stir(self) -> None:
        for watcher in self.watchers:
            self.venue.reactions.queue(watcher)

    def print_trade(self, one: Fill, other: Fill, side: int, price: int, execution: Execution) -> Trade:
        """`one` is on `side`, and outside an auction is the aggressor's. Only it may have legged in."""
        auction = execution.auction_type
        buyer = one if side == BUY else other
        seller = other if side == BUY else one
        trade = Trade(self.symbol, price, other.last_size, 0 if auction else side, auction, buyer, seller)
        trade.id = self.venue.next_trade_id()
        self.venue.announce(trade)
        self.record_sale(price)
        return trade

    def record_sale(self, price: int) -> None:
        self.bids.traded_to = more_aggressive(BUY, self.bids.traded_to, price)
        self.offers.traded_to = more_aggressive(SELL, self.offers.traded_to, price)
        if price != self.last_price:
            self.last_price = price
            self.venue.touch_fact(self)

    def fact(self) -> Fact:
        values: Values = [self.phase, self.phase_asked, self.last_price]
        values += [self.bids.away, self.bids.away_size, self.offers.away, self.offers.away_size]
        return Fact(f"market/{self.symbol}", values)

    def restore(self, values: Values) -> None:
        self.phase = number(values, 0)
        self.phase_asked = number(values, 1)
        self.last_price = number(values, 2)
        self.bids.away = number(values, 3)
        self.bids.away_size = number(values, 4)
        self.offers.away = number(values, 5)
        self.offers.away_size = number(values, 6)
