"""Seeded flow of crosses, responses, complex orders and leg orders, straight into the engine."""

from collections import Counter
from random import Random

from lasalle.engine.commands import AutoMatch, Cancel, Cross, Enter, SetAway
from lasalle.engine.events import AuctionNotice, AuctionType, Fill, Liquidity, OrderEvent
from lasalle.engine.exchange import Exchange
from lasalle.engine.orders import Order, Routing
from lasalle.engine.settings import (
    MILLISECOND,
    AimSettings,
    ClassSettings,
    CoaSettings,
    ComplexSettings,
    ExchangeSettings,
    SamSettings,
    SumSettings,
)
from lasalle.engine.terms.instruments import Leg
from lasalle.engine.terms.prices import BUY, PENNY, SELL
from tests.engine.options import call

FAIR = {call("XYZ", 100): 200, call("XYZ", 105): 100, call("XYZ", 110): 40}
A, B, C = FAIR
INSTRUMENTS = [
    A,
    B,
    C,
    {A: 1, B: -1},
    {B: 1, A: -1},
    {A: 1, B: -2, C: 1},
    {A: 2, B: -3},
    {A: 1, C: -4},
    {B: 1, C: 1},
]
CLASS = ClassSettings(
    "XYZ",
    pro_rata=True,
    priority_customer=True,
    complex_orders=ComplexSettings(),
    aim=AimSettings(small_auctions_overlap=True),
    sam=SamSettings(min_size=20),
    sum=SumSettings(),
    coa=CoaSettings(),
)


class Flow:
    def __init__(self, seed):
        self.random = Random(seed)
        self.exchange = Exchange(ExchangeSettings([CLASS]), 1)
        self.exchange.start(1)
        self.now = 1
        self.orders = []
        self.notices = []
        self.aims = []

    def order(self, instrument, side, size, capacity=None, efid=None):
        random = self.random
        legs = {instrument: 1} if isinstance(instrument, str) else instrument
        price = (
            sum(FAIR[series] * ratio for series, ratio in legs.items()) + random.randint(-4, 4) - side
        ) * PENNY
        efid = efid or random.choice("PQRS")
        name = str(len(self.orders))
        order = Order("PORT", efid, name, "", side, size, price, capacity or random.choice("CFFM"))
        if isinstance(instrument, str):
            order.symbol = instrument
        else:
            order.legs = [Leg(series, BUY if n > 0 else SELL, abs(n)) for series, n in legs.items()]
        self.orders.append(order)
        return order

    def command(self):
        random = self.random
        instrument, side, size = random.choice(INSTRUMENTS), random.choice([BUY, SELL]), random.randint(1, 30)
        roll = random.random()
        if roll < 0.15:
            agency = self.order(instrument, side, size, efid="BROKER")
            contra = self.order(instrument, -side, size, "B", "BROKER")
            contra.limit = agency.limit
            cross = Cross("X", random.random() < 0.2, agency, [contra])
            if not cross.solicited:
                cross.auto_match = random.choice([AutoMatch.OFF, AutoMatch.ALL_PRICES])
                self.aims.append(agency)
            return cross
        if roll < 0.35 and self.notices:
            notice = random.choice(self.notices[-4:])
            legs = {leg.symbol: leg.side * leg.ratio for leg in notice.legs or []}
            response = self.order(legs or notice.symbol, -notice.side, size)
            response.auction_id = notice.auction_id
            return Enter(response)
        if roll < 0.5 and self.orders:
            return Cancel("PORT", "C", random.choice(self.orders[-60:]).cl_ord_id)
        if roll < 0.55:
            series = random.choice([A, B, C])
            bid, ask = ((FAIR[series] + way * random.randint(1, 5)) * PENNY for way in (-1, 1))
            return SetAway(series, bid, 5, ask, 5)
        order = self.order(instrument, side, size)
        order.exposed = random.random() < 0.4
        order.routing = (
            random.choice([Routing.BOOK_ONLY, Routing.ROUTABLE]) if order.symbol else Routing.BOOK_ONLY
        )
        return Enter(order)

    def steps(self, count):
        for _ in range(count):
            self.now += self.random.randint(0, 20) * MILLISECOND
            yield self.exchange.advance(self.now)
            events = self.exchange.handle(self.command(), self.now)
            self.notices += [event for event in events if isinstance(event, AuctionNotice)]
            yield events
        yield self.exchange.advance(self.now + 200 * MILLISECOND)


def check_legs(fill):
    """No leg trades without the others, and their prices make the net price exactly."""
    for leg in fill.order.legs:
        trades = [trade for trade in fill.legs if trade.symbol == leg.symbol]
        assert sum(trade.size for trade in trades) == fill.last_size * leg.ratio
        assert {trade.side for trade in trades} == {fill.side * leg.side}
    assert sum(t.side * t.size * t.price for t in fill.legs) == fill.side * fill.last_size * fill.last_price
    assert min(trade.price for trade in fill.legs) >= PENNY


def check_conserved(fills):
    held = Counter()
    for fill in fills:
        if fill.legs is not None:
            for trade in fill.legs:
                held[trade.symbol, trade.price] += trade.side * trade.size
        elif fill.liquidity != Liquidity.ROUTED:
            held[fill.order.symbol, fill.last_price] += fill.side * fill.last_size
    assert not any(held.values())


def check_customers(exchange, fills, resting_before):
    """A Priority Customer who rested throughout was not passed by a worse price, nor by others at its own."""
    for customer, price in resting_before:
        if not customer.is_ranked or customer.price != price:
            continue
        side = customer.side
        for fill in fills:
            order = fill.order
            if order.symbol == customer.symbol and order.side == side and fill.liquidity != Liquidity.ROUTED:
                ahead = side * (fill.last_price * order.orientation - price)
                # An order may better the customer's price, and still get a better one itself.
                is_owed = side * order.limit <= side * price and order.stamp > customer.stamp
                assert ahead >= 0 or not is_owed or order.legs is not None
                assert ahead != 0 or order.is_customer or not is_owed or order.legs is not None
            for trade in fill.legs or []:
                if trade.symbol == customer.symbol and trade.side == side:
                    assert side * trade.price >= side * price
                    if trade.price == price and fill.contra_efid:
                        assert improves_a_leg(exchange, fill)


def improves_a_leg(exchange, fill):
    markets = [(trade, exchange.market(trade.symbol)) for trade in fill.legs]
    return any(trade.price != market.best(trade.side) for trade, market in markets)


def test_what_holds_whatever_the_flow():
    seen = Counter()
    for seed in range(12):
        print("seed", seed)
        run(Flow(seed), seen)
    assert all(seen[kind] for kind in [*range(AuctionType.AIM, AuctionType.COA + 1), "legged"])


def run(flow, seen):
    exchange = flow.exchange
    customers = []
    for events in flow.steps(300):
        fills = [event for event in events if isinstance(event, Fill)]
        check_conserved(fills)
        check_customers(exchange, fills, customers)
        for fill in fills:
            seen[fill.auction_type] += 1
            if fill.legs is not None:
                check_legs(fill)
                seen["legged"] += not fill.contra_efid
        for event in events:
            assert not isinstance(event, OrderEvent) or 0 <= event.leaves <= event.quantity - event.filled
        for market in exchange.markets():
            assert market.best(BUY) < market.best(SELL)
        customers = [(o, o.price) for o in flow.orders if o.is_ranked and o.is_customer]

    for agency in flow.aims:
        if agency.auction_id:
            assert agency.filled == agency.quantity
            assert agency.side * agency.notional <= agency.side * agency.limit * agency.quantity
    assert not [order for order in flow.orders if order.auction_id and order.leaves]
    assert exchange.processes() == []
