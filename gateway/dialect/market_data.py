"""FIX market data: V and e in; W, X, Y and f out. Cboe has no such feed; this one is Lasalle's.

Increments are not derived from events. After each command, a watched book gives the changes in its
displayed size, or is compared with what its subscribers were last told, so hidden interest cannot leak.
What is written waits in an outbox, to follow the command's reports.
"""

from typing import Final

from mypy_extensions import mypyc_attr

from lasalle.engine.core.market import Market
from lasalle.engine.events import (
    AuctionEvent,
    AuctionSummary,
    AuctionType,
    AwayMoved,
    Cleared,
    Event,
    MarketEvent,
    OrderEvent,
    PhaseChanged,
    PhasesSet,
    StrategyDefined,
    Trade,
)
from lasalle.engine.exchange import Exchange
from lasalle.engine.terms.instruments import STRATEGY
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import BUY, SELL, is_price
from lasalle.engine.terms.reasons import Reason, Why
from lasalle.engine.terms.selection import Selection
from lasalle.gateway.dialect.depth import (
    BID,
    NEW,
    OFFER,
    TRADE,
    Change,
    apply_moves,
    best_first,
    compare,
    levels_of,
    watch_afresh,
)
from lasalle.gateway.dialect.descriptions import has_suffix
from lasalle.gateway.dialect.naming import Names
from lasalle.gateway.dialect.refusals import BAD_TERMS, Refusal, bad_terms, read_id
from lasalle.gateway.dialect.style import AUCTION_LETTERS, ORDER_ID_WIDTH, BodyWriter, style_of
from lasalle.gateway.dialect.subscriptions import (
    MAX_OF_ONE_INSTRUMENT,
    MAX_SUBSCRIPTIONS,
    Request,
    Subscription,
    Subscriptions,
)
from lasalle.gateway.dialect.symbology import BY_CBOE_SYMBOL, BY_PARTS, Symbology
from lasalle.gateway.dialect.unread import check_unread
from lasalle.gateway.fix.message import Fields, Message
from lasalle.gateway.fix.writer import body_of
from lasalle.gateway.ports.port import Port

DUPLICATE: Final = Reason("D", "MDReqID(262) {id} is in use")
UNKNOWN: Final = Reason("O", "no subscription has MDReqID(262) {id}")
TOO_MANY: Final = Reason("o", "a port may watch at most {limit} instruments")
TOO_OFTEN: Final = Reason("o", "a port may hold at most {limit} subscriptions to {symbol}")
MAX_CLASSES_A_REQUEST: Final = 100  # Each is searched.
TOO_WIDE: Final = Reason("o", "a request may name at most {limit} classes").of(MAX_CLASSES_A_REQUEST)

_STATUS: Final = (17, 21, 2, 18)  # SecurityTradingStatus(326) by `Phase`
_NOT_YET_OPEN: Final = 4
_PRICE_INDICATION: Final = 5
_UNKNOWN_SECURITY: Final = 20
_REJECT_REASONS: Final = {"Y": "0", "o": "2"}  # MDReqRejReason(281) by reason letter


@mypyc_attr(acyclic=True)
class Letter:
    def __init__(self, port: Port, msg_type: str, body: bytes) -> None:
        self.port = port
        self.msg_type = msg_type
        self.body = body


class MarketData:
    def __init__(self, exchange: Exchange, symbology: Symbology, names: Names) -> None:
        self.subscriptions = Subscriptions()
        self._exchange = exchange
        self._symbology = symbology
        self._names = names
        self._out = BodyWriter()
        self._outbox: list[Letter] = []
        self._turn = 0

    def take_outbox(self) -> list[Letter]:
        letters = self._outbox
        self._outbox = []
        return letters

    def request(self, port: Port, message: Message, now: int) -> None:
        request = Request(port, message)
        running = self.subscriptions.namesake(request)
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
        elif message.text(546) not in ("", "1", "2"):
            self._refuse(request, "", BAD_TERMS.of("Scope(546) is 1 for this exchange or 2 for the NBBO"))
        else:
            self._start(request, message, entries, now)

    def status_request(self, port: Port, message: Message, now: int) -> None:
        """A subscription that is asked for again takes the place of its namesake."""
        request = Request(port, message)
        running = self.subscriptions.namesake(request)
        if running is not None and message.text(263) != "0":
            self.subscriptions.remove(running)
        if message.text(263) != "2":
            self._start(request, message, [message], now)

    def publish(self, events: list[Event]) -> None:
        """Call straight after the command, while the books are as it left them."""
        self._out.finish()  # Whatever an internal error left half written.
        watched = self.subscriptions.by_symbol
        if self.subscriptions.by_class:
            self._follow_classes(events)
        trades: dict[str, list[Trade]] = {}  # It has a key for each book that may have changed.
        phases_set = False
        for event in events:
            if isinstance(event, OrderEvent):
                if event.order.symbol in watched:
                    trades.setdefault(event.order.symbol, [])
            elif isinstance(event, Cleared):
                trades = {symbol: [] for symbol in watched}
                phases_set = True
            elif isinstance(event, PhasesSet):
                phases_set = True
            elif isinstance(event, MarketEvent) and event.symbol in watched:
                if isinstance(event, Trade):
                    trades.setdefault(event.symbol, []).append(event)
                elif isinstance(event, AwayMoved):
                    trades.setdefault(event.symbol, [])
                else:
                    for subscription in watched[event.symbol]:
                        self._send_news(subscription, event)
        for symbol, prints in trades.items():
            self._send_changes(watched[symbol], self._exchange.market(symbol), prints)
        if phases_set:
            self._send_silent_phases()

    def _start(self, request: Request, message: Message, entries: list[Fields], now: int) -> None:
        subscribes = message.text(263) == "1"
        markets: dict[str, Market] = {}
        empty: list[Selection] = []
        try:
            check_unread(message)
            if subscribes and self.subscriptions.count(request.port) + len(entries) > MAX_SUBSCRIPTIONS:
                raise Refusal(TOO_MANY.of(MAX_SUBSCRIPTIONS))
            for entry in entries:
                if not self._gather(request, entry, markets):
                    empty.append(request.classes[-1])
                if (
                    request.size + (self.subscriptions.count(request.port) if subscribes else 0)
                    > MAX_SUBSCRIPTIONS
                ):
                    raise Refusal(TOO_MANY.of(MAX_SUBSCRIPTIONS))
            if subscribes:
                self._check_repeats(request)
        except Refusal as refusal:
            if request.status_only:
                self._refuse_status(request, message, refusal.why, now)
            else:
                self._refuse(request, _REJECT_REASONS.get(refusal.why.reason.letter, ""), refusal.why)
            return
        for subscription in request.subscriptions:
            market = markets[subscription.symbol]
            subscription.view.bids = levels_of(request, market, BUY)
            subscription.view.offers = levels_of(request, market, SELL)
            self._introduce(subscription, market.last_price, market.phase, now)
        for selection in empty:  # So that a class with nothing listed yet is answered too.
            stand_in = Subscription(request, selection.class_symbol, False, BY_PARTS, Phase.OPEN)
            self._introduce(stand_in, None, self._exchange.phase(selection.class_symbol), now)
        if subscribes:
            self.subscriptions.add(request)

    def _gather(self, request: Request, entry: Fields, markets: dict[str, Market]) -> bool:
        """Add what one entry names to the request. False for a class in which nothing has listed."""
        selection = self._symbology.whole_class(entry)
        form = BY_PARTS
        if selection is None:
            named = self._exchange.preview(self._symbology.read(entry))
            if isinstance(named, Why):
                raise Refusal(named)
            found = [named]
            form = BY_PARTS if self._symbology.form == BY_CBOE_SYMBOL else self._symbology.form
        elif selection in request.classes:
            return True
        else:
            if len(request.classes) == MAX_CLASSES_A_REQUEST:
                raise Refusal(TOO_WIDE)
            request.classes.append(selection)
            found = self._exchange.select(selection, MAX_SUBSCRIPTIONS + 1)
        for market in found:
            if market.symbol not in markets:
                markets[market.symbol] = market
                request.subscriptions.append(_subscription(request, market, form))
                if selection is None and has_suffix(entry, 65):
                    request.subscriptions[-1].named = _as_written(entry)
        return len(found) > 0

    def _check_repeats(self, request: Request) -> None:
        for subscription in request.subscriptions:
            if self.subscriptions.count_of(request.port, subscription.symbol) >= MAX_OF_ONE_INSTRUMENT:
                raise Refusal(TOO_OFTEN.of(MAX_OF_ONE_INSTRUMENT, subscription.symbol))
        for name in request.class_symbols():
            if self.subscriptions.count_of_class(request.port, name) >= MAX_OF_ONE_INSTRUMENT:
                raise Refusal(TOO_OFTEN.of(MAX_OF_ONE_INSTRUMENT, name))

    def _introduce(self, subscription: Subscription, last_price: int | None, phase: int, now: int) -> None:
        request = subscription.request
        if not request.status_only:
            self._put_snapshot(subscription, [], last_price if request.trades else None)
            self._outbox.append(Letter(request.port, "W", request.id_field + self._out.finish()))
        if phase != Phase.OPEN or request.status_only:
            self._send_phase(subscription, phase, None, now)

    def _follow_classes(self, events: list[Event]) -> None:
        """What has just listed starts as an empty book, and its first changes follow as any others do."""
        by_class = self.subscriptions.by_class
        symbols = [event.order.symbol for event in events if isinstance(event, OrderEvent)]
        symbols += [event.symbol for event in events if isinstance(event, MarketEvent | StrategyDefined)]
        listed = [self._exchange.market(symbol) for symbol in dict.fromkeys(symbols)]
        for market in listed:
            if market is not None:
                for request in list(by_class.get(market.instrument.class_symbol, [])):
                    self._offer(request, market)

    def _offer(self, request: Request, market: Market) -> None:
        subscriptions = self.subscriptions
        for each in subscriptions.by_symbol.get(market.symbol, []):
            if each.request is request:
                return
        if not any(selection.names(market.instrument) for selection in request.classes):
            return
        if subscriptions.count(request.port) >= MAX_SUBSCRIPTIONS:
            subscriptions.remove(request)
            self._refuse(request, "2", TOO_MANY.of(MAX_SUBSCRIPTIONS))
        elif not (request.national and market.instrument.kind == STRATEGY):
            subscription = _subscription(request, market, BY_PARTS)
            subscriptions.join(subscription)
            self._introduce(subscription, None, market.phase, self._exchange.now)

    def _refuse_status(self, request: Request, message: Message, why: Why, now: int) -> None:
        unknown = Subscription(request, "", False, BY_PARTS, Phase.OPEN)
        unknown.named = _as_written(message)
        self._put_status(unknown, _UNKNOWN_SECURITY, now)
        if style_of(request.port).has("f", 58):
            self._out.why(why)
        self._outbox.append(Letter(request.port, "f", self._out.finish()))

    def _send_changes(self, watchers: list[Subscription], market: Market | None, trades: list[Trade]) -> None:
        self._turn += 1
        for subscription in watchers:
            request = subscription.request
            view = subscription.view
            if view.turn != self._turn:
                view.turn = self._turn
                view.update = self._update(subscription, market, trades if request.trades else [])
            if len(view.update) > 0:
                msg_type = "X" if request.incremental else "W"
                self._outbox.append(Letter(request.port, msg_type, request.id_field + view.update))
        if market is not None:
            watch_afresh(market.bids)
            watch_afresh(market.offers)

    def _update(self, subscription: Subscription, market: Market | None, trades: list[Trade]) -> bytes:
        """Bring its view up to date, and say how. Empty if nothing has changed."""
        request = subscription.request
        view = subscription.view
        changes: list[Change] = []
        if market is not None and market is view.market and request.depth == 0 and not request.national:
            if request.bids:
                apply_moves(BID, view.bids, market.bids, changes)
            if request.offers:
                apply_moves(OFFER, view.offers, market.offers, changes)
        else:
            view.market = market
            view.bids = compare(BID, view.bids, levels_of(request, market, BUY), changes)
            view.offers = compare(OFFER, view.offers, levels_of(request, market, SELL), changes)
        if not changes and not trades:
            return b""
        out = self._out
        if not request.incremental:
            self._put_snapshot(subscription, trades, None)
            return out.finish()
        out.integer(268, len(trades) + len(changes))
        for trade in trades:
            self._put_increment(subscription, NEW, TRADE, trade.price, trade.size)
            if request.port.cboe and trade.auction_type != AuctionType.NONE:
                out.char(30002, AUCTION_LETTERS[trade.auction_type])
        for change in changes:
            self._put_increment(subscription, change.action, change.entry_type, change.price, change.size)
        return out.finish()

    def _put_snapshot(self, subscription: Subscription, trades: list[Trade], last_price: int | None) -> None:
        view = subscription.view
        entries = [(BID, price, view.bids[price]) for price in best_first(BID, view.bids)]
        entries += [(OFFER, price, view.offers[price]) for price in best_first(OFFER, view.offers)]
        entries += [(TRADE, trade.price, trade.size) for trade in trades]
        if last_price is not None and is_price(last_price):
            entries.append((TRADE, last_price, 0))
        out = self._out
        self._put_instrument(subscription)
        port = subscription.request.port
        if style_of(port).has("W", 779):
            out.timestamp(779, self._exchange.now, port.decimals)
        out.integer(268, len(entries))
        for entry_type, price, size in entries:
            out.integer(269, entry_type)
            self._put_level(price, size)

    def _send_news(self, subscription: Subscription, event: MarketEvent) -> None:
        if isinstance(event, PhaseChanged):
            self._send_phase(subscription, event.phase, event.why, event.time)
        elif isinstance(event, AuctionEvent) and not subscription.request.status_only:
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
        self._outbox.append(Letter(port, "f", self._out.finish()))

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
        self._outbox.append(Letter(port, "f", out.finish()))

    def _refuse(self, request: Request, reason: str, why: Why) -> None:
        out = self._out
        out.text(262, request.id)
        out.text(281, reason)
        out.why(why)
        self._outbox.append(Letter(request.port, "Y", out.finish()))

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
        if subscription.named:
            self._out.raw(subscription.named)
        elif subscription.is_strategy:
            self._names.put_strategy(self._out, subscription.symbol, style)
        else:
            self._out.raw(self._names.of(subscription.symbol).fields(style, subscription.form))


def _subscription(request: Request, market: Market, form: int) -> Subscription:
    is_strategy = market.instrument.kind == STRATEGY
    if is_strategy and request.national:
        raise bad_terms("Scope(546) 2 is not for strategies, which have no NBBO of their own")
    return Subscription(request, market.symbol, is_strategy, form, Phase.OPEN)


def _as_written(fields: Fields) -> bytes:
    suffix = [(65, read_id(fields, 65))] if fields.has(65) else []
    return body_of([(55, read_id(fields, 55)), *suffix])
