"""An order or one side of a quote: its terms as the client sent them, and where it stands now."""

from tests.referee.prices import NEVER, NONE, exists, price_of, text_of, tighter, time_of

# Where an order is.
SENT = "sent"
DORMANT = "dormant"  # a stop that is not elected, or an on-close order before the close
DUE = "due"  # to enter the book within this instant
ARRIVING = "arriving"  # taking what it can, and not yet at rest
BOOK = "on the book"
ASIDE = "aside"  # open, but with no place on the book: queued at market, or a peg with no price
AUCTION = "in an auction"
DONE = "done"

_TIMES = {
    "0": "day",
    "1": "gtc",
    "2": "open",
    "3": "ioc",
    "4": "fok",
    "6": "gtd",
    "7": "close",
    "R": "regular",
}
_PEGS = {"R": "primary", "P": "market", "M": "midpoint", "m": "midpoint unless locked"}
_ON_LOCK = {
    "P": "adjust",
    "m": "adjust again",
    "S": "slide",
    "M": "slide again",
    "L": "slide unless crossing",
    "R": "cancel",
    "r": "cancel",
}


class Order:
    # Most orders leave these alone.
    stop = peg = periodic = auction_id = cross = None
    peg_offset = display_size = min_size = filled = 0
    expires = NEVER
    is_quote = all_or_none = iso = was_iso = was_adjusted = opts_out = False

    is_entering = False  # It is an "incoming" order: this is its own arrival, and not a later re-working.
    has_routed = False
    has_entered = False  # It has been through its arrival in an open market.
    verdict = None  # the paragraph under which it must be refused or cancelled before it does anything
    possible_verdicts = ()
    locked_at = None  # the price that it would have locked when it was first adjusted
    waits_until = 0  # the end of its quote protection period, if it is an aggressor
    posted_in = 0  # the last instant in which an iteration, a release or an opening posted it anew
    due_since = elected_at = 0
    is_locked_out = is_elected = is_converted = is_leftover = has_been_released = False
    rooms = references = past_references = frozenset()
    auctioned_in = None
    prices = None  # for one that moves with no report: each price that it may have had in this instant
    sits_out = False  # of the continuous book

    def __init__(self, name, port, market, side, size, limit, fields):
        get = fields.get
        self.name = name
        self.market = market
        self.side = side
        self.size = self.leaves = self.entered_size = size
        self.limit = side * NONE if limit is None else price_of(limit)

        self.port = port["comp_id"]
        self.efid = get(115) or port.get("efid", self.port)
        self.firm = port.get("firm") or port.get("efid", self.port)
        self.from_bulk_port = port.get("role") == "bulk"
        self.capacity = get(47) or port.get("capacity", "A" if market.rules.is_equity else "F")
        self.prevention = get(7928) or port.get("match_prevention", "")
        self.time_in_force = _TIMES[str(get(59) or 0)]
        self.is_immediate = self.time_in_force in ("ioc", "fok")

        routing = get(9303) or ("B" if market.legs else "R")
        self.post_only = routing[0] == "P"
        self.routes = routing[0] in "RSX" and not market.legs
        self.routing = routing
        display = get(9479)
        self.on_lock = _ON_LOCK.get(display, market.rules.on_lock)
        self.hidden = display in ("I", "r")
        if instructions := get(18):
            self.iso = self.was_iso = "f" in instructions
            self.all_or_none = "G" in instructions
            self.peg = next((_PEGS[letter] for letter in instructions if letter in _PEGS), None)
            self.hidden |= self.all_or_none or (self.peg is not None and display != "v")
            self.peg_offset = price_of(get(211) or 0)
        if 99 in fields:
            self.stop = price_of(fields[99])
        if 126 in fields:
            self.expires = time_of(fields[126])
        if 9355 in fields:
            self.periodic = {"1": "only", "2": "eligible"}.get(str(fields[9355]))
        if self.hidden or self.is_immediate:  # A displayed order's minimum is ignored.
            self.min_size = get(110) or 0
        self.display_size = get(111) or 0
        self.display_range = get(8020) or 0
        series = [leg for leg, _ in market.legs] or [market]
        closing = {each for each in series if each.symbol in market.rules.closing_only}
        self.opens_in = closing if get(77) == "O" else set()
        self.on_forced_opening = port.get("cancel_on_forced_opening", "none")
        self.opts_out = bool(get(30001))
        self.auction_id = get(9370)
        self.reset = get(7692)

        self.place = SENT
        self.price = self.display = self.limit  # as last reported, but for a peg
        self.shown = 0
        self.age = 0  # when the client last entered or replaced it
        self.stamp = self.earliest_stamp = 0  # its time priority, which lies between these
        self.markets_met = []  # each NBBO that its arrival may have been judged by
        self.room = self.least_room = side * NONE  # the drill-through price it has earned lies between these
        self.pegged = side * NONE
        self.eased = side * NONE  # how far wide market protection lets it go

    @property
    def is_market(self):
        return not exists(self.limit) and self.peg is None and self.cross is None

    @property
    def is_customer(self):
        return self.capacity == "C"

    @property
    def is_qualified(self):
        return self.cross is not None and self.cross.auction == "QCC"

    @property
    def most_shown(self):
        return min(self.display_size + self.display_range, self.leaves)

    @property
    def least_refill(self):
        return min(self.display_size - self.display_range, self.leaves) if self.display_range else 1

    @property
    def is_overnight(self):
        return self.time_in_force == "gtd" or (
            self.time_in_force == "gtc" and not self.market.rules.is_equity
        )

    @property
    def is_exposable(self):
        """Whether it asks for a SUM or a COA: RoutingInst(9303)'s second letter, or its default."""
        if (
            self.minimum
            or (self.iso and not exists(self.room) and not self.market.opens)
            or self.post_only
            or self.is_quote
        ):
            return False
        by_default = not self.is_immediate if self.market.legs else self.routes
        return self.routing[1:] == "S" or (not self.routing[1:] and by_default)

    @property
    def minimum(self):
        if self.all_or_none or self.time_in_force == "fok":
            return self.leaves
        return self.min_size and min(self.min_size, self.leaves)

    @property
    def reach(self):
        """The furthest price that it has certainly been allowed."""
        prices = (self.limit, self.least_room, self.pegged, self.eased)
        return min(prices) if self.side > 0 else max(prices)

    def reaches(self, price):
        return exists(price) and self.side * self.reach >= self.side * price

    @property
    def furthest(self):
        """The furthest that it may have been allowed."""
        return tighter(self.side, self.limit, self.room, self.pegged, self.eased)

    @property
    def bounded_by(self):
        """The paragraph to blame if it rests short of its price."""
        if self.waits_until:
            return "5.32(h)(3)(F)" if self.waits_until > self.market.floor.now else "5.32(h)(4)(A)"
        return "21.17(d)(3)" if exists(self.room) else "5.32(b)"

    def move_unseen(self, price, display=None):
        if price != self.price:
            self.stamp = self.market.floor.stamp()
            if not self.periodic:  # Off the continuous book, an auction order keeps its place.
                self.earliest_stamp = self.market.floor.began
        self.price, self.display = price, display or price
        self.prices.add(price)

    @property
    def cannot_take_market_makers(self):
        return self.from_bulk_port and self.capacity == "M" and not self.market.rules.bulk_takes_market_makers

    @property
    def is_barred(self):
        """From another market maker. 5.32(h)(3)(E): a waiting aggressor is there for any order or quote."""
        return self.capacity == "M" and self.waits_until <= self.market.floor.now

    @property
    def may_leg(self):
        ratios = [ratio for _, ratio in self.market.legs]
        is_barred = self.post_only or self.minimum or self.routing[0] == "D" or self.cannot_take_market_makers
        # Two calls on one side may leg only for a Priority Customer's COA-eligible order.
        return (
            bool(ratios) and not is_barred and (min(ratios) < 0 or (self.is_customer and self.is_exposable))
        )

    @property
    def takes_to(self):
        """The furthest price that it may take. On BZX a post-only arrival takes what beats the rebate."""
        rules, side = self.market.rules, self.side
        if not self.post_only:
            return side * NONE
        is_arriving = (self.is_entering and not self.is_leftover) or self.waits_until >= self.market.floor.now
        if rules.post_only_takes and is_arriving and not self.market.legs:
            return self.limit - side * (price_of(rules.post_only_rebate) + 1)
        return -side * NONE

    def opens_with(self, other):
        """Both would open a position in one closing-only series."""
        return bool(self.opens_in & other.opens_in)

    def is_own(self, other):
        """11.9(f): both are marked, at one level, with one identifier, and in one group if both name one."""
        ours, theirs = self.prevention, other.prevention
        if (
            not ours
            or not theirs
            or ours[1] != theirs[1]
            or (ours[2:] and theirs[2:] and ours[2] != theirs[2])
        ):
            return False
        return self.efid == other.efid if ours[1] == "M" else self.firm == other.firm

    def __repr__(self):
        side = "buy" if self.side > 0 else "sell"
        return f"{self.name} ({side} {self.leaves} at {text_of(self.price)}, {self.place})"
