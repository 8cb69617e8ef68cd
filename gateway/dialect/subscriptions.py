"""Who is watching which book, and what they were last told of it."""

from typing import Final

from lasalle.engine.core.market import Market
from lasalle.engine.terms.selection import Selection
from lasalle.gateway.dialect.refusals import read_id
from lasalle.gateway.fix.message import Message
from lasalle.gateway.fix.writer import body_of
from lasalle.gateway.ports.port import Port

MAX_SUBSCRIPTIONS: Final = 20_000  # instruments a port, over all its requests
MAX_OF_ONE_INSTRUMENT: Final = 10  # a port; each one makes work for every order in that book

Levels = dict[int, int]  # sizes by price


class Request:
    """The terms of one MarketDataRequest(V) or, for phases alone, one SecurityStatusRequest(e)."""

    def __init__(self, port: Port, message: Message) -> None:
        self.status_only = message.msg_type == "e"
        entry_types = [entry.text(269) for entry in message.group(267)]
        if not entry_types and not self.status_only:
            entry_types = ["0", "1", "2"]
        self.port = port
        self.id = read_id(message, 324 if self.status_only else 262)
        self.id_field = body_of([(262, self.id)])
        self.key = message.msg_type + self.id
        self.national = message.text(546) == "2"
        self.classes: list[Selection] = []  # What lists in one of them later joins the request.
        self.depth: int = message.integer(264)
        self.incremental = message.integer(265, 1) == 1
        self.bids = "0" in entry_types
        self.offers = "1" in entry_types
        self.trades = "2" in entry_types
        self.subscriptions: list[Subscription] = []

    @property
    def size(self) -> int:
        return len(self.subscriptions) + len(self.classes)

    def class_symbols(self) -> list[str]:
        return list({selection.class_symbol: None for selection in self.classes})


class View:
    """A book as its subscribers now hold it. Those who ask for the same share one, and each update."""

    def __init__(self, terms: object) -> None:
        self.terms = terms
        self.bids: Levels = {}
        self.offers: Levels = {}
        self.market: Market | None = None  # that it has been brought level with
        self.turn = -1  # in which `update` was written
        self.update = b""


class Subscription:
    """One instrument of a request."""

    def __init__(self, request: Request, symbol: str, is_strategy: bool, form: int, phase: int) -> None:
        self.request = request
        self.symbol = symbol
        self.is_strategy = is_strategy
        self.form = form
        self.named = b""  # Its fields as the client wrote them, if it gave a suffix.
        self.phase = phase
        self.view = View(None)

    def terms(self) -> object:
        """All that decides its updates, their MDReqID aside."""
        request = self.request
        port = request.port
        content = (request.national, request.depth, request.incremental, request.bids, request.offers)
        return (content, request.trades, self.form, self.named, port.version.id, port.cboe, port.decimals)


class Subscriptions:
    def __init__(self) -> None:
        self.by_symbol: dict[str, list[Subscription]] = {}
        self._requests: dict[str, dict[str, Request]] = {}
        self._counts: dict[str, int] = {}
        self.by_class: dict[str, list[Request]] = {}
        self.any = False

    def count(self, port: Port) -> int:
        return self._counts.get(port.name, 0)

    def count_of(self, port: Port, symbol: str) -> int:
        return sum(1 for watcher in self.by_symbol.get(symbol, []) if watcher.request.port is port)

    def count_of_class(self, port: Port, name: str) -> int:
        return sum(1 for request in self.by_class.get(name, []) if request.port is port)

    def namesake(self, request: Request) -> Request | None:
        return self._requests.get(request.port.name, {}).get(request.key)

    def add(self, request: Request) -> None:
        port = request.port
        self._requests.setdefault(port.name, {})[request.key] = request
        self._counts[port.name] = self.count(port) + request.size
        for subscription in request.subscriptions:
            self._watch(subscription)
        for name in request.class_symbols():
            self.by_class.setdefault(name, []).append(request)
        self.any = True

    def join(self, subscription: Subscription) -> None:
        """To a request that is running."""
        subscription.request.subscriptions.append(subscription)
        self._counts[subscription.request.port.name] += 1
        self._watch(subscription)

    def _watch(self, subscription: Subscription) -> None:
        watchers = self.by_symbol.setdefault(subscription.symbol, [])
        terms = subscription.view.terms = subscription.terms()
        for other in watchers:
            if other.view.terms == terms:
                subscription.view = other.view
                break
        watchers.append(subscription)

    def remove(self, request: Request) -> None:
        del self._requests[request.port.name][request.key]
        self._counts[request.port.name] -= request.size
        for subscription in request.subscriptions:
            watchers = self.by_symbol[subscription.symbol]
            watchers.remove(subscription)
            if not watchers:
                del self.by_symbol[subscription.symbol]
                market = subscription.view.market
                if market is not None:
                    market.bids.moves = market.offers.moves = None
        for name in request.class_symbols():
            self.by_class[name].remove(request)
            if not self.by_class[name]:
                del self.by_class[name]
        self.any = bool(self.by_symbol or self.by_class)

    def remove_port(self, port: Port) -> None:
        for request in list(self._requests.get(port.name, {}).values()):
            self.remove(request)
