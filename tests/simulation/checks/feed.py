"""A market-data client's books, built only from the snapshots and increments that it was sent."""

from tests.simulation.checks.violation import require
from tests.simulation.wire import price_of


class Feed:
    def __init__(self, depth):
        self.depth = depth  # 0 is the whole book
        self.books = {}  # by symbol, which is also the MDReqID: sizes by MDEntryType and price

    def subscription(self, symbol):
        self.books[symbol] = {}
        return "V", {262: symbol, 263: 1, 264: self.depth, 265: 1, 146: [{55: symbol}]}

    def read(self, message, pairs):
        if message["35"] not in ("W", "X"):
            return
        book = self.books[message["262"]]
        for entry in _entries(pairs, "269" if message["35"] == "W" else "279"):
            if entry["269"] != "2":
                level = (entry["269"], price_of(entry["270"]))
                action = entry.get("279", "0")
                require((level in book) == (action != "0"), "an increment does not fit the book", entry, book)
                if action == "2":
                    del book[level]
                else:
                    book[level] = int(entry["271"])

    def compare(self, symbol, resting):
        """`resting` are the orders on the real book."""
        if symbol not in self.books:
            return
        real = {}
        for entry_type, side in (("0", 1), ("1", -1)):
            sizes = {}
            for order in resting:
                if order.side == side and not order.hidden:
                    sizes[order.display_price] = sizes.get(order.display_price, 0) + order.shown
            for price in sorted(sizes, reverse=side > 0)[: self.depth or None]:
                real[entry_type, price] = sizes[price]
        held = self.books[symbol]
        require(held == real, "market data differs from the book", symbol, held, real)


def _entries(pairs, opener):
    entries = []
    for tag, value in pairs:
        if tag == opener:
            entries.append({})
        if entries:
            entries[-1][tag] = value
    return entries
