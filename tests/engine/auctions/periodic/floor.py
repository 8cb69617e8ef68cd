"""The engine with one equity and no FIX, for the property test and the benchmark."""

from lasalle.engine.commands import Enter, SetAway
from lasalle.engine.exchange import Exchange
from lasalle.engine.orders import Order, OrderType, Periodic, TimeInForce
from lasalle.engine.settings import MILLISECOND, ClassSettings, ExchangeSettings, PeriodicAuctionSettings

START = 1_767_625_200 * 10**9


class Floor:
    def __init__(self, periodic_auctions=True):
        auctions = PeriodicAuctionSettings(min_size=1) if periodic_auctions else None
        stock = ClassSettings("ACME", is_option=False, ticks="equity", periodic_auction=auctions)
        self.exchange = Exchange(ExchangeSettings([stock]), START)
        self.exchange.start(START)
        self.orders = []

    @property
    def market(self):
        return self.exchange.market("ACME")

    def handle(self, command):
        return self.exchange.handle(command, self.exchange.now)

    def away(self, bid, ask):
        return self.handle(SetAway("ACME", bid, 100, ask, 100))

    def enter(self, side, size, limit, efid="FIRM", **terms):
        order = Order("PORT", efid, str(len(self.orders)), "ACME", side, size, limit, "A")
        for name, value in ({"hidden": bool(terms.get("periodic"))} | terms).items():
            setattr(order, name, value)
        if order.peg:
            order.order_type = OrderType.PEGGED
        if order.periodic == Periodic.AUCTION_ONLY:
            order.time_in_force = TimeInForce.REGULAR_HOURS
        self.orders.append(order)
        return self.handle(Enter(order))

    def advance(self, ms):
        return self.exchange.advance(self.exchange.now + ms * MILLISECOND)
