"""BZX 21.17(d): an order earns one buffer at entry, and one more for each iteration.

What an order has earned is a set of prices. It has one member unless the order entered with no report, when
each NBBO that it may have met gives one, until a report shows which it was.
"""

from tests.referee.floor import require
from tests.referee.markets import contra
from tests.referee.orders import ARRIVING, AUCTION, BOOK, DONE
from tests.referee.prices import NEVER, NONE, exists, further, text_of, tighter
from tests.referee.protection import is_held_by_timer, meets_protected_quote, waiting_price
from tests.referee.rulebook import amount, share
from tests.referee.rules.rule import Rule
from tests.referee.taking import could_trade


class Process:
    """Readings: there is one for each series and side, and its buffer is fixed at its start."""

    def __init__(self, prices, buffer, deadline):
        self.prices = prices
        self.buffer = buffer
        self.deadline = deadline
        self.members = []


class DrillThrough(Rule):
    @staticmethod
    def applies(rules, floor):
        return rules.drill_through

    def __init__(self, floor):
        super().__init__(floor)
        self._processes = {}  # by market and side
        self._held_short = []
        self._just_held = []  # in this instant, with no report
        self._concluded = []
        self._repriced_together = []  # in this instant, in time priority

    # (1), (3)(D) and (4): entry

    def arrives(self, order):
        market, side = order.market, order.side
        if order.is_quote or not market.rules.drill_through or not order.is_entering:  # (3)(H)
            return
        if order.is_converted:
            order.references = {side * NONE}
        elif order.is_leftover and not order.auctioned_in:
            order.references = {contra(market.collar or market.seen[-1], side)}
        elif not order.auctioned_in:
            order.references = {contra(nbbo, side) for nbbo in order.markets_met}
        self._measure(order)

    def _measure(self, order):
        """One buffer through the NBO, or the price of the process that it joins if that is less."""
        market, side = order.market, order.side
        prices = {_beyond(market, side, each, _buffer(market, each)) for each in order.references}
        if order in self._held_short and exists(bid := market.seen[-1][side < 0]):
            prices = {further(side, own, market.ticks.within(side, bid)) for own in prices}  # (3)(B)
        process = market.drills[side]
        if process is not None and order not in process.members:
            # Readings: joining never gives an order more room than (1) would.
            prices = {tighter(side, own, current) for own in prices for current in process.prices}
        _earn(order, prices)
        if side * order.least_room < side * order.limit:
            self.floor.met.add((order, "drill-through"))

    # (3): resting

    def repricing(self, event):
        order = event.order
        if order.market.phase != "open" or order.cross or event.goes_on:
            return
        self._require_earned(order, event.price, "displayed")
        if event.price in order.rooms and len(order.rooms) > 1:
            process = order.market.drills[order.side]
            if process is not None and order in process.members and event.price in process.prices:
                process.prices = {event.price}
            _earn(order, {event.price})

    def turn_ends(self, order):
        market, side = order.market, order.side
        if order.place is DONE or not exists(order.least_room) or market.phase != "open":
            return
        if order.place is AUCTION:  # It keeps its place in a process, but starts none until it rests.
            if order is self.floor.replaced and market.drills[side] and not market.drills[side].members:
                self._join(order)
            return
        if order.place is BOOK:
            self._require_earned(order, order.price, "displayed")
            _earn(order, {room for room in order.rooms if side * room >= side * order.price})
        process = market.drills[side]
        if order.is_immediate or side * order.least_room > side * order.limit:  # (2), and (3)(F)
            self._release(order, keeps_room=order.is_immediate)
        elif _is_held_short(order):
            # Readings: it does not run the price on meanwhile.
            self._release(order, keeps_room=True)
            self._held_short.append(order)
        elif process is None or order not in process.members:
            self._release(order, keeps_room=True, is_joining=True)
            self._join(order)

    def _join(self, order):
        market, side = order.market, order.side
        process = market.drills[side]
        if process is None:
            reference = tighter(side, *order.references)
            process = Process(order.rooms, _buffer(market, reference), self._next(market))
            market.drills[side] = self._processes[market, side] = process
        process.prices = order.rooms
        process.members.append(order)
        self.nbbo_moved(market)

    def _next(self, market):
        return self.floor.now + 1000 * market.rules.drill_through["period_ms"]

    def _release(self, order, keeps_room=False, is_joining=False):
        market, side = order.market, order.side
        process = market.drills[side]
        if process is not None:
            if order in process.members:
                process.members.remove(order)
            if not process.members and not is_joining:
                market.drills[side] = None
                del self._processes[market, side]
        if order in self._held_short:
            self._held_short.remove(order)
        if not keeps_room:
            _earn(order, {side * NONE})

    def leaving(self, order):
        """(3)(F)(a) and (b)."""
        process = order.market.drills[order.side]
        if order is self.floor.replaced and process is not None and order in process.members:
            process.members.remove(
                order
            )  # Fidelity: the process is still in progress as the replacement enters.
        else:
            self._release(order, keeps_room=True)

    def interrupted(self, market):
        """(3)(G): the process concludes, and what stays queues as a market order or at its limit."""
        for order in market.open_orders():
            if order.side * order.room < order.side * order.limit:
                self._concluded.append(order)
            self._release(order)

    # (3)(A) and (B): iterations

    def deadline(self):
        return min(process.deadline for process in self._processes.values()) if self._processes else NEVER

    def instant_begins(self, act):
        self._just_held = []
        self._repriced_together = []
        for (market, side), process in list(self._processes.items()):
            if process.deadline == self.floor.now:
                self._iterate(
                    market, side, lambda price, p=process, m=market, s=side: _beyond(m, s, price, p.buffer)
                )

    def nbbo_moved(self, market):
        for side, process in market.drills.items():
            if process is not None:
                # Readings: buys follow an NBB that rises above the price.
                bid = market.seen[-1][side < 0]
                if exists(bid) and side * (bid := market.ticks.within(side, bid)) > side * further(
                    side, *process.prices
                ):
                    self._iterate(market, side, lambda price, s=side, b=bid: further(s, price, b))
                for order in list(process.members):
                    if order.place is BOOK and _is_held_short(order) and not self.floor.next_report(order):
                        self._release(order, keeps_room=True)
                        self._held_short.append(order)
                        self._just_held.append(order)
        for order in list(self._held_short):
            if order.market is market and order in self._held_short:
                self._measure_afresh(order)
                if order.side * order.price > order.side * order.room:
                    _earn(order, order.rooms | {order.price})  # It keeps what it had earned.
                    continue
                if order in self._just_held and len(order.prices or ()) < 2:
                    continue  # It has not moved, so nothing works it again before the market next changes.
                if order.minimum and not _is_held_short(order) and not self.floor.next_report(order):
                    self.turn_ends(order)  # It comes free unseen, if its minimum keeps it where it is.

    def _iterate(self, market, side, step):
        process = market.drills[side]
        process.prices, process.deadline = set(map(step, process.prices)), self._next(market)
        self.floor.stir(market)
        self._repriced_together = sorted(process.members, key=lambda order: order.stamp)
        for order in self._repriced_together:
            _earn(order, set(map(step, order.rooms)))
            order.iso, order.posted_in = False, self.floor.began
            if side * order.least_room > side * order.limit:  # (F)(c). Readings: an equal limit stays.
                self._release(order)

    def _measure_afresh(self, order):
        """Readings: when it comes free, it has one buffer through the NBO of that moment."""
        side, was_let_go = order.side, order.side * order.room > order.side * order.limit
        offer = contra(order.market.seen[-1], side)
        # Fidelity: with no NBO, a market order keeps the last reference that it was measured from.
        order.past_references |= order.references
        order.references = {offer} if exists(offer) or not order.is_market else order.past_references
        if order.minimum:  # It may have come free unseen, earlier in this instant.
            order.references = order.references | {
                each for nbbo in order.market.seen[1:] if exists(each := contra(nbbo, side))
            }
        self._measure(order)
        if was_let_go:
            _earn(order, order.rooms | {side * NONE})

    # What it has earned is as far as it goes

    def trading(self, trade):
        order = trade.order
        if trade.auction != "opening":
            self._require_earned(order, trade.price, "filled")
        if order in self._repriced_together and not trade.auction:
            # (3)(E)(A): after an iteration, they meet resting orders in time priority.
            for older in self._repriced_together[: self._repriced_together.index(order)]:
                is_passed = older.place is BOOK and older.stamp < order.earliest_stamp and not older.minimum
                is_passed = is_passed and older.waits_until <= self.floor.now  # 5.32(h) holds it back
                is_passed = (
                    is_passed and older.reaches(trade.price) and could_trade(older, trade.price, False)
                )
                require(
                    not is_passed, "21.17(d)(3)(E)", "an iteration trades out of time priority", order, older
                )

    def routing(self, fill):
        self._require_earned(fill.order, fill.price, "filled")

    def _require_earned(self, order, price, what):
        if order.side * price > order.side * order.room:
            paragraph = "21.17(d)(1)" if order.place is ARRIVING else "21.17(d)(3)"
            require(
                False,
                paragraph,
                f"an order is {what} beyond its drill-through price",
                order,
                text_of(order.room),
            )

    def at_rest(self, market):
        self.nbbo_moved(market)
        if market.phase != "open":
            while self._concluded:
                order = self._concluded.pop()
                is_own = (
                    order.price == order.limit
                    or order.place is DONE
                    or order.minimum
                    or order.market.phase == "open"
                )
                require(is_own, "21.17(d)(3)(G)", "an order queues at another price than its own", order)


def _buffer(market, reference):
    setting = market.rules.drill_through
    if not exists(reference):
        return 0  # Readings: with no contra NBBO there is no drill-through.
    return (
        int(share(setting["complex_buffer"], abs(reference)))
        if market.legs
        else amount(setting["buffer"], reference)
    )


def _beyond(market, side, price, buffer):
    """The manual: a price off the tick is widened, and a sell goes no lower than the lowest tick."""
    if not exists(price):
        return price
    moved = price + side * buffer
    return market.ticks.within(-side, moved if market.legs else max(moved, market.ticks.small))


def _earn(order, rooms):
    order.rooms = rooms
    order.room, order.least_room = further(order.side, *rooms), tighter(order.side, *rooms)


def _is_held_short(order):
    """Readings: by the away market, or by its post-only term."""
    market, side = order.market, order.side
    if exists(order.eased):  # The manual: wide market protection holds it meanwhile.
        return True
    if order.price == order.least_room and order.display == order.price:
        return False
    blocks = [] if order.iso else [market.away[-side] + side * order.hidden]  # A hidden order may lock it.
    blocks += [each.price for each in market.book(-side) if order.post_only and not each.minimum]
    is_waiting = is_held_by_timer(order, market.floor.now) and meets_protected_quote(order)
    if is_waiting and order.price == order.display == waiting_price(order):
        return False  # Fidelity: a waiting aggressor stands its ground.
    furthest = tighter(side, order.least_room, waiting_price(order)) if is_waiting else order.least_room
    return any(side * furthest >= side * block for block in blocks)
