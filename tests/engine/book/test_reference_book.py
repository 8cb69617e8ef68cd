"""The engine and a naive book, given the same seeded flow, say the same things and show the same depth."""

import random
from collections import Counter

import pytest

from lasalle.engine.commands import UNCHANGED, Cancel, Disconnect, Enter, Replace
from lasalle.engine.events import STEP_NAMES, CancelRefused, Fill, OrderEvent
from lasalle.engine.exchange import Exchange
from lasalle.engine.orders import Order, TimeInForce
from lasalle.engine.settings import ClassSettings, ExchangeSettings
from lasalle.engine.terms.prices import BUY, DOLLAR, PENNY, SELL, UNBOUNDED
from tests.engine.book.reference_book import ReferenceBook, Ticket

START = 1_767_625_200 * 10**9
STEPS = 3000
FIRMS = ("A", "B", "C")
SIZES = (30, 50, 100, 100, 150, 200, 300, 500, 900)
SETTINGS = ExchangeSettings([ClassSettings("XYZ"), ClassSettings("ACME", is_option=False, ticks="equity")])
MARKETS = {"option": ("XYZ300118C00100000", "F", 1), "equity": ("ACME", "A", 100)}


class Flow:
    """Each method draws one request, gives it to the naive book and returns it as the engine's command."""

    def __init__(self, seed, symbol, capacity, round_lot):
        self.dice = random.Random(seed)
        self.symbol = symbol
        self.capacity = capacity
        self.book = ReferenceBook(round_lot)
        self.now = START
        self.entered = []

    def draw(self):
        self.now += 1000
        self.book.said = []
        self.book.expire(self.now)
        kinds = (self.enter, self.replace, self.cancel, self.disconnect)
        return self.dice.choices(kinds, (60, 25, 15, 0.3))[0]() if self.entered else self.enter()

    def enter(self):
        dice = self.dice
        side, size = dice.choice((BUY, SELL)), dice.choice(SIZES)
        ticket = Ticket(dice.choice(FIRMS), str(self.now), side, size, self.price(side))
        ticket.tif = dice.choices(("day", "gtd", "ioc", "fok"), (7, 1, 1, 1))[0]
        if self.book.open and dice.random() < 0.02:
            namesake = dice.choice(self.book.open)
            ticket.firm, ticket.name = namesake.firm, namesake.name
        if ticket.tif == "gtd":
            ticket.expires_at = self.now + dice.randint(1, 40) * 1000
        if ticket.tif == "ioc" and dice.random() < 0.5:
            ticket.min_quantity = dice.randint(1, size)
        ticket.hidden = dice.random() < 0.15
        if not ticket.hidden and dice.random() < 0.3:
            ticket.max_floor = dice.choice((20, 100, 200))
        if dice.random() < 0.6:
            ticket.prevention = (
                dice.choice("NOBSDDdd") + dice.choice("FFFM") + dice.choice(("", "", "1", "2"))
            )

        limit = side * UNBOUNDED if ticket.limit is None else ticket.limit
        order = Order(ticket.firm, ticket.firm, ticket.name, self.symbol, side, size, limit, self.capacity)
        order.time_in_force = getattr(TimeInForce, ticket.tif.upper())
        for term in ("expires_at", "hidden", "max_floor", "min_quantity", "prevention"):
            setattr(order, term, getattr(ticket, term))
        self.entered.append(ticket)
        self.book.enter(ticket)
        return Enter(order)

    def replace(self):
        dice, ticket = self.dice, self.target()
        size = dice.choice((ticket.quantity, dice.choice(SIZES)))
        limit = dice.choice((ticket.limit, ticket.limit, self.price(ticket.side)))
        max_floor = dice.choice((None, None, None, 0, 20, 200))
        command = Replace(ticket.firm, str(self.now), ticket.name, size, limit)
        command.max_floor = UNCHANGED if max_floor is None else max_floor
        self.book.replace(ticket.firm, ticket.name, str(self.now), size, limit, max_floor)
        return command

    def cancel(self):
        ticket = self.target()
        self.book.cancel(ticket.firm, ticket.name)
        return Cancel(ticket.firm, str(self.now), ticket.name)

    def disconnect(self):
        firm = self.dice.choice(FIRMS)
        self.book.disconnect(firm)
        return Disconnect(firm, False)

    def target(self):
        """Mostly an open order; sometimes one that may have finished."""
        return self.dice.choice(
            self.book.open if self.book.open and self.dice.random() < 0.9 else self.entered
        )

    def price(self, side):
        return None if self.dice.random() < 0.04 else 5 * DOLLAR + side * self.dice.randint(-3, 1) * PENNY


def said(events):
    for event in events:
        if isinstance(event, CancelRefused):
            yield "refused", event.orig_cl_ord_id
        elif isinstance(event, OrderEvent) and not event.quiet:
            step = STEP_NAMES[event.step]
            name = (step == "cancelled" and event.orig_cl_ord_id) or event.cl_ord_id
            trade = (event.last_size, event.last_price) if isinstance(event, Fill) else ()
            yield step, name, event.quantity, event.leaves, *trade


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("market", MARKETS)
def test_the_engine_agrees_event_for_event(market, seed):
    flow = Flow(seed, *MARKETS[market])
    exchange = Exchange(SETTINGS, START)
    exchange.start(START)
    seen = Counter()
    for step in range(STEPS):
        command = flow.draw()
        assert list(said(exchange.handle(command, flow.now))) == flow.book.said, f"step {step}"
        for side in (BUY, SELL):
            assert exchange.market(flow.symbol).depth(side) == flow.book.depth(side), f"step {step}"
        seen.update(each[0] for each in flow.book.said)
    assert seen.keys() == {"accepted", "rejected", "filled", "cancelled", "replaced", "reduced", "refused"}
