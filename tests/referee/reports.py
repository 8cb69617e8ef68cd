"""The messages that followed one act, read into events. The two sides of a trade are one event."""

from tests.referee.prices import NONE, price_of, time_of

ACCEPTED = "accepted"
REJECTED = "rejected"
REPLACED = "replaced"
REPRICED = "repriced"
REDUCED = "reduced"
CANCELLED = "cancelled"
TRADED = "traded"
ROUTED = "routed"
EXPOSED = "exposed"  # an auction notice

_KINDS = {"0": ACCEPTED, "8": REJECTED, "5": REPLACED, "4": CANCELLED, "D": REPRICED, "F": TRADED}
_PHASES = {"17": "open", "2": "halted", "21": "queuing", "18": "closed"}
_AUCTIONS = {
    "B": "AIM",
    "S": "SAM",
    "T": "SUM",
    "C": "COA",
    "O": "opening",
    "P": "periodic auction",
    "Q": "QCC",
}


class Event:
    contra = None  # a trade's other order; `order` is the one that took, or that was auctioned
    auction = auction_id = None
    legs = ()  # of a complex trade: market, side, size and price of each leg's trade
    makers = ()  # the simple orders that it legged into, one for each of those
    price = display = size = None
    grounds = ()
    goes_on = False  # A re-price ends an order's turn, unless a rule finds that it changes the order's terms.

    def __init__(self, kind, order, message):
        self.kind = kind
        self.order = order
        self.message = message
        self.time = time_of(message["60"])

    def substitute(self, order, other):
        self.order, self.contra = (other if each is order else each for each in (self.order, self.contra))
        self.makers = [other if each is order else each for each in self.makers]

    @property
    def claim(self):
        return claim_of(self.message.get("58", ""))


def claim_of(text):
    """The reason letter, and the paragraph that Text(58) cites."""
    return text[:1], text[text.rindex("[") + 1 : -1] if text.endswith("]") else ""


def strict_setting_in(text):
    return text.partition("(strict: ")[2].partition(")")[0]


class News:
    """`orders` is by ClOrdID and side, and `markets` by MDReqID."""

    def __init__(self, heard, orders, markets):
        self.events = []
        self.refusal = None  # the Text(58) of a refused cancel or replace
        self.refused_quotes = []  # the Text(58) of each refused side
        self.phases = []  # time, market, phase
        self.endings = []  # of auctions: time, market, kind, ID
        self.depth = []  # market, side, price, size; a snapshot begins with a side of 0
        self._orders = orders
        self._markets = markets
        self._fills = []
        for message, pairs in heard:
            getattr(self, f"_read_{message['35']}")(message, pairs)
        assert not self._fills, f"a trade has only one side: {self._fills[0].message}"

    def _read_8(self, message, pairs):
        side = 1 if message["54"] == "1" else -1
        if message.get("442") == "2":
            self._read_leg(message, side)
            return
        order = self._orders.get((message["11"], side)) or self._orders[message["41"], side]
        event = Event(_KINDS[message["150"]], order, message)
        if event.kind is TRADED:
            self._read_fill(event, message)
            return
        if event.kind is REPRICED:
            if message["378"] == "5":
                event.kind = REDUCED
            else:
                event.price = price_of(message["44"]) if "44" in message else side * NONE
                event.display = price_of(message["9691"]) if "9691" in message else event.price
        self.events.append(event)

    def _read_fill(self, fill, message):
        fill.price, fill.size = price_of(message["31"]), int(message["32"])
        if "30002" in message:
            fill.auction, fill.auction_id = _AUCTIONS[message["30002"]], message.get("9370")
        if message["9730"] == "X":
            fill.kind = ROUTED
            self.events.append(fill)
        elif not self._fills:
            self._fills.append(fill)
            self.events.append(fill)
            if "442" in message:
                fill.legs, fill.makers = [], []
        else:
            self._match(self._fills[0], fill)

    def _match(self, trade, fill):
        if trade.legs and not fill.order.market.legs:
            trade.makers.append(fill.order)
            market, side, size, price = trade.legs[len(trade.makers) - 1]
            agreed = (market, -side, size, price)
            is_whole = len(trade.makers) == len(trade.legs)
        else:
            trade.contra = fill.order
            agreed = (trade.order.market, -trade.order.side, trade.size, trade.price)
            is_whole = True
        told = (fill.order.market, fill.order.side, fill.size, fill.price)
        assert told == agreed, f"the two sides of a trade differ: {trade.message}, {fill.message}"
        if is_whole:
            self._fills.clear()

    def _read_leg(self, message, side):
        if self._fills:  # The second complex order's legs only mirror the first's.
            leg = (self._markets[message["55"]], side, int(message["32"]), price_of(message["31"]))
            self._fills[0].legs.append(leg)

    def _read_R(self, message, pairs):
        notice = Event(EXPOSED, None, message)
        notice.auction, notice.auction_id = _AUCTIONS[message["30002"]], message["131"]
        notice.side, notice.size = 1 if message["54"] == "1" else -1, int(message["38"])
        notice.ends = time_of(message["126"])
        notice.market = self._markets[message["55"] if "555" in message else _osi(message)]
        self.events.append(notice)

    def _read_9(self, message, pairs):
        self.refusal = message["58"]

    def _read_b(self, message, pairs):
        self.refused_quotes = [value for tag, value in pairs if tag == "22058"]

    def _read_f(self, message, pairs):
        time, market = time_of(message["60"]), self._markets[message["324"]]
        if message["326"] in _PHASES:
            self.phases.append((time, market, _PHASES[message["326"]]))
        elif "31" in message:
            self.endings.append((time, market, _AUCTIONS[message["30002"]], message.get("9370")))

    def _read_W(self, message, pairs):
        self.depth.append((self._markets[message["262"]], 0, 0, 0))
        self._read_X(message, pairs)

    def _read_X(self, message, pairs):
        market, side = self._markets[message["262"]], None
        for tag, value in pairs:
            if tag == "269":
                side = {"0": 1, "1": -1}.get(value)
            elif side and tag == "270":
                level = [market, side, price_of(value), 0]
                self.depth.append(level)
            elif side and tag == "271":
                level[3] = int(value)


def _osi(message):
    expiry = message.get("541") or message["200"] + message["205"]
    return f"{message['55']}{expiry[2:]}{'PC'[int(message['201'])]}{price_of(message['202']) // 10:08d}"
