"""Who is watching which book, and what they were last told of it."""

from typing import Final

from lasalle.gateway.dialect.refusals import read_id
from lasalle.gateway.fix.message import Message
from lasalle.gateway.ports.port import Port

MAX_SUBSCRIPTIONS: Final = 20_000  # instruments a port, over all its requests
MAX_OF_ONE_INSTRUMENT: Final = 10  # a port; each one makes work for every order in that book

Levels = list[tuple[int, int]]


class Request:
    """The terms of one MarketDataRequest(V)."""

    def __init__(self, port: Port, message: Message) -> None:
        entry_types = [entry.text(269) for entry in message.group(267)] or ["0", "1", "2"]
        self.port = port
        self.id = read_id(message, 262)
        self.depth: int = message.integer(264)
        self.incremental = message.integer(265, 1) == 1
        self.bids = "0" in entry_types
        self.offers = "1" in entry_types
        self.trades = "2" in entry_types
        self.subscriptions: list[Subscription] = []


class Subscription:
    """One instrument of a request, and the book as its client now holds it."""

    def __init__(self, request: Request, symbol: str, is_strategy: bool, form: int, phase: int) -> None:
        self.request = request
        self.symbol = symbol
        self.is_strategy = is_strategy
        self.form = form
        self.phase = phase
        self.bids: Levels = []
        self.offers: Levels = []


class Subscriptions:
    def __init__(self) -> None:
        self.by_symbol: dict[str, list[Subscription]] = {}
        self._requests: dict[str, dict[str, Request]] = {}
        self._counts: dict[str, int] = {}

    def count(self, port: Port) -> int:
        return self._counts.get(port.name, 0)

    def count_of(self, port: Port, symbol: str) -> int:
        return sum(1 for watcher in self.by_symbol.get(symbol, []) if watcher.request.port is port)

    def find(self, port: Port, request_id: str) -> Request | None:
        return self._requests.get(port.name, {}).get(request_id)

    def add(self, request: Request) -> None:
        port = request.port
        self._requests.setdefault(port.name, {})[request.id] = request
        self._counts[port.name] = self.count(port) + len(request.subscriptions)
        for subscription in request.subscriptions:
            self.by_symbol.setdefault(subscription.symbol, []).append(subscription)

    def remove(self, request: Request) -> None:
        del self._requests[request.port.name][request.id]
        self._counts[request.port.name] -= len(request.subscriptions)
        for subscription in request.subscriptions:
            watchers = self.by_symbol[subscription.symbol]
            watchers.remove(subscription)
            if not watchers:
                del self.by_symbol[subscription.symbol]

    def remove_port(self, port: Port) -> None:
        for request in list(self._requests.get(port.name, {}).values()):
            self.remove(request)
