"""FIX market data: V in; W, X, Y and f out. Cboe has no such feed; this one is Lasalle's.

Increments are not derived from events. After each command, every watched book that it may have
touched is compared with what each subscriber was last told, so a subscriber cannot drift from the
displayed book, and hidden interest cannot leak into it.
"""

from typing import Final

from lasalle.engine.core.market import Market
from lasalle.engine.events import (
    AuctionEvent,
    AuctionSummary,
    AuctionType,
    Cleared,
    Event,
    MarketEvent,
    OrderEvent,
    PhaseChanged,
    Trade,
)
from lasalle.engine.exchange import Exchange
from lasalle.engine.terms.instruments import STRATEGY
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import BUY, SELL, is_price
from lasalle.engine.terms.reasons import Reason, Why
from lasalle.gateway.dialect.naming import Names
from lasalle.gateway.dialect.refusals import BAD_TERMS, Refusal
from lasalle.gateway.dialect.style import AUCTION_LETTERS, ORDER_ID_WIDTH, BodyWriter, style_of
from lasalle.gateway.dialect.subscriptions import (
    MAX_OF_ONE_INSTRUMENT,
    MAX_SUBSCRIPTIONS,
    Levels,
    Request,
    Subscription,
    Subscriptions,
)
from lasalle.gateway.dialect.symbology import BY_CBOE_SYMBOL, BY_PARTS, Symbology
from lasalle.gateway.fix.message import Message
from lasalle.gateway.ports.port import Port

DUPLICATE: Final = Reason("D", "MDReqID(262) {id} is in use")
UNKNOWN: Final = Reason("O", "no subscription has MDReqID(262) {id}")
TOO_MANY: Final = Reason("o", "a port may watch at most {limit} instruments")
TOO_OFTEN: Final = Reason("o", "a port may hold at most {limit} subscriptions to {symbol}")

_BID: Final = 0
_OFFER: Final = 1
_TRADE: Final = 2
_NEW: Final = 0
_CHANGE: Final = 1
_DELETE: Final = 2
_STATUS: Final = (17, 21, 2, 18)  # SecurityTradingStatus(326) by `Phase`
_NOT_YET_OPEN: Final = 4
_PRICE_INDICATION: Final = 5


class MarketData:
    def __init__(self, exchange: Exchange, symbology: Symbology, names: Names) -> None:
        self.subscriptions = Subscriptions()
        self._exchange = exchange
        self._symbology = symbology
        self._names = names
        self._out = BodyWriter()

    def request(self, port: Port, message: Message, now: int) -> None:
        request = Request(port, message)
        running = self.subscriptions.find(port, request.id)
        action = message.text(263)
        entries = message.group(146)
        if action == "2":
            if running is None:
                self._refuse(request, "", UNKNOWN.of(request.id))
            else:
                self.subscriptions.remove(running)
        elif running is not None:
            self._refuse(request, "1", DUPLICATE.of(request.id))
        elif request.depth < 0:
            self._refuse(request, "5", BAD_TERMS.of("MarketDepth(264) is never negative"))
        elif message.text(266) == "N":
            self._refuse(request, "7", BAD_TERMS.of("the book is published by price, not by order"))
        elif not (request.bids or request.offers or request.trades):
            self._refuse(request, "8", BAD_TERMS.of("MDEntryType(269) 0, 1 and 2 are published"))
        elif not entries:
            self._refuse(request, "0", BAD_TERMS.of("NoRelatedSym(146) names no instrument"))
        elif action == "1" and self.subscriptions.count(port) + len(entries) > MAX_SUBSCRIPTIONS:
            self._refuse(request, "2", TOO_MANY.of(MAX_SUBSCRIPTIONS))
        else:
            self._start(request, message, action == "1", now)

    def publish(self, events: list[Event], from_operator: bool) -> None:
        self._out.finish()  # Whatever an internal error left half written.
        watched = self.subscriptions.by_symbol
        trades: dict[str, list[Trade]] = {}  # It has a key for each book that may have changed.
        for event in events:
            if isinstance(event, OrderEvent):
                if event.order.symbol in watched:
                    trades.setdefault(event.order.symbol, [])
            elif isinstance(event, Cleared):
                trades = {symbol: [] for symbol in watched}
            elif isinstance(event, MarketEvent) and event.symbol in watched:
                if isinstance(event, Trade):
                    trades.setdefault(event.symbol, []).append(event)
                else:
                    for subscription in watched[event.symbol]:
                        self._send_news(subscription, event)
        for symbol, prints in trades.items():
            market = self._exchange.market(symbol)
            for subscription in watched[symbol]:
                self._send_changes(subscription, market, prints)
        if from_operator:
            self._send_silent_phases()

    def _start(self, request: Request, message: Message, subscribes: bool, now: int) -> None:
        markets: dict[str, Market] = {}
        for entry in message.group(146):
            try:
                market = self._exchange.preview(self._symbology.read(entry))
            except Refusal as refusal:
                market = refusal.why
            if isinstance(market, Why):
                self._refuse(request, "0", market)
                return
            if (
                subscribes
                and self.subscriptions.count_of(request.port, market.symbol) >= MAX_OF_ONE_INSTRUMENT
            ):
                self._refuse(request, "2", TOO_OFTEN.of(MAX_OF_ONE_INSTRUMENT, market.symbol))
                return
            if market.symbol not in markets:
                markets[market.symbol] = market
                form = BY_PARTS if self._symbology.form == BY_CBOE_SYMBOL else self._symbology.form
                is_strategy = market.instrument.kind == STRATEGY
                request.subscriptions.append(
                    Subscription(request, market.symbol, is_strategy, form, Phase.OPEN)
                )
        for subscription in request.subscriptions:
            market = markets[subscription.symbol]
            subscription.bids = market.depth(BUY, request.depth) if request.bids else []
            subscription.offers = market.depth(SELL, request.depth) if request.offers else []
            self._send_snapshot(subscription, [], market.last_price if request.trades else None)
            if market.phase != Phase.OPEN:
                self._send_phase(subscription, market.phase, None, now)
        if subscribes:
            self.subscriptions.add(request)

    def _send_changes(self, subscription: Subscription, market: Market | None, trades: list[Trade]) -> None:
        request = subscription.request
        bids = market.depth(BUY, request.depth) if market is not None and request.bids else []
        offers = market.depth(SELL, request.depth) if market is not None and request.offers else []
        changes = _changes(_BID, subscription.bids, bids) + _changes(_OFFER, subscription.offers, offers)
        subscription.bids = bids
        subscription.offers = offers
        if not request.trades:
            trades = []
        if not changes and not trades:
            return
        if not request.incremental:
            self._send_snapshot(subscription, trades, None)
            return
        out = self._out
        out.text(262, request.id)
        out.integer(268, len(trades) + len(changes))
        for trade in trades:
            self._put_increment(subscription, _NEW, _TRADE, trade.price, trade.size)
            if request.port.cboe and trade.auction_type != AuctionType.NONE:
                out.char(30002, AUCTION_LETTERS[trade.auction_type])
        for action, entry_type, price, size in changes:
            self._put_increment(subscription, action, entry_type, price, size)
        request.port.send("X", out.finish())

    def _send_snapshot(self, subscription: Subscription, trades: list[Trade], last_price: int | None) -> None:
        entries = [(_BID, price, size) for price, size in subscription.bids]
        entries += [(_OFFER, price, size) for price, size in subscription.offers]
        entries += [(_TRADE, trade.price, trade.size) for trade in trades]
        if last_price is not None and is_price(last_price):
            entries.append((_TRADE, last_price, 0))
        out = self._out
        out.text(262, subscription.request.id)
        self._put_instrument(subscription)
        port = subscription.request.port
        if style_of(port).has("W", 779):
            out.timestamp(779, self._exchange.now, port.decimals)
        out.integer(268, len(entries))
        for entry_type, price, size in entries:
            out.integer(269, entry_type)
            self._put_level(price, size)
        port.send("W", out.finish())

    def _send_news(self, subscription: Subscription, event: MarketEvent) -> None:
        if isinstance(event, PhaseChanged):
            self._send_phase(subscription, event.phase, event.why, event.time)
        elif isinstance(event, AuctionEvent):
            self._send_auction(subscription, event)

    def _send_silent_phases(self) -> None:
        """A series that nobody has traded yet follows its class's phase with no event of its own."""
        for symbol, subscriptions in self.subscriptions.by_symbol.items():
            market = self._exchange.preview(symbol)
            for subscription in subscriptions:
                if not isinstance(market, Why) and market.phase != subscription.phase:
                    self._send_phase(subscription, market.phase, None, self._exchange.now)

    def _send_phase(self, subscription: Subscription, phase: int, why: Why | None, now: int) -> None:
        port = subscription.request.port
        subscription.phase = phase
        style = style_of(port)
        lacks_value = phase == Phase.QUEUING and not style.takes("326=21")
        self._put_status(subscription, _NOT_YET_OPEN if lacks_value else _STATUS[phase], now)
        if style.has("f", 58):
            self._out.why(why)
        port.send("f", self._out.finish())

    def _send_auction(self, subscription: Subscription, event: AuctionEvent) -> None:
        """A running auction gives its price as the indicated range; one that has ended, as LastPx(31)."""
        out = self._out
        port = subscription.request.port
        self._put_status(subscription, _PRICE_INDICATION, event.time)
        ended = isinstance(event, AuctionSummary)
        if ended or event.side != SELL:
            out.integer(330, event.size)
        if ended or event.side != BUY:
            out.integer(331, event.size)
        if ended:
            out.price(31, event.price if event.size and is_price(event.price) else 0)
        elif is_price(event.price):
            out.price(332, event.price)
            out.price(333, event.price)
        if port.cboe:
            if event.auction_id:
                out.base36(9370, 0, event.auction_id, ORDER_ID_WIDTH)
            out.char(30002, AUCTION_LETTERS[event.auction_type])
        port.send("f", out.finish())

    def _refuse(self, request: Request, reason: str, why: Why) -> None:
        out = self._out
        out.text(262, request.id)
        out.text(281, reason)
        out.why(why)
        request.port.send("Y", out.finish())

    def _put_status(self, subscription: Subscription, status: int, now: int) -> None:
        self._out.text(324, subscription.request.id)
        self._put_instrument(subscription)
        self._out.integer(326, status)
        self._out.timestamp(60, now, subscription.request.port.decimals)

    def _put_increment(
        self, subscription: Subscription, action: int, entry_type: int, price: int, size: int
    ) -> None:
        self._out.integer(279, action)
        self._out.integer(269, entry_type)
        self._put_instrument(subscription)
        self._put_level(price, size)

    def _put_level(self, price: int, size: int) -> None:
        self._out.price(270, price)
        if size:
            self._out.integer(271, size)

    def _put_instrument(self, subscription: Subscription) -> None:
        style = style_of(subscription.request.port)
        if subscription.is_strategy:
            self._names.put_strategy(self._out, subscription.symbol, style)
        else:
            self._out.raw(self._names.of(subscription.symbol).fields(style, subscription.form))


def _changes(entry_type: int, before: Levels, after: Levels) -> list[tuple[int, int, int, int]]:
    """(action, entry type, price, size). Deletions come first, so a client never holds too many levels."""
    if before == after:
        return []
    old = dict(before)
    new = dict(after)
    changes = [(_DELETE, entry_type, price, 0) for price in old if price not in new]
    for price, size in after:
        if old.get(price) != size:
            changes.append((_CHANGE if price in old else _NEW, entry_type, price, size))
    return changes
