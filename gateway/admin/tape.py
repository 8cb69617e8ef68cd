"""What has just happened: the latest trades and rulings, and running totals.

This is all that the HTTP side adds to the path of an order. It keeps references to events and counts;
words and JSON are made only when someone asks.
"""

from collections import deque
from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from lasalle.engine.events import (
    AUCTION_NAMES,
    STEP_NAMES,
    Amendment,
    AuctionEvent,
    AuctionSummary,
    Cleared,
    Event,
    OrderEvent,
    RiskTripped,
    Trade,
)

TRADES_KEPT: Final = 5_000
RULINGS_KEPT: Final = 500
AUCTIONS_KEPT: Final = 100


class Tape:
    def __init__(self) -> None:
        self.trades: deque[Trade] = deque(maxlen=TRADES_KEPT)
        self.rulings: deque[OrderEvent] = deque(maxlen=RULINGS_KEPT)  # steps that cite a paragraph
        self.auctions: deque[AuctionEvent] = deque(maxlen=AUCTIONS_KEPT)
        self.amended: dict[int, Amendment] = {}  # the latest to each of `trades`, by its ID
        self._reset_at = -1  # `trade_count` at the last reset, if this process has had one
        # Totals since the process started.
        self.step_counts = vec[i64]([0] * len(STEP_NAMES))
        self.auction_counts = [0] * len(AUCTION_NAMES)
        self.paragraph_counts: dict[str, int] = {}
        self.trade_count = 0
        self.volume = 0
        self.trip_count = 0
        self.amendment_count = 0

    def has_all_since_reset(self) -> bool:
        return self._reset_at >= 0 and len(self.trades) == self.trade_count - self._reset_at

    def record(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, OrderEvent):
                self.step_counts[event.step] += 1
                why = event.why
                if why is not None and why.reason.paragraph:
                    paragraph = why.reason.paragraph
                    self.paragraph_counts[paragraph] = self.paragraph_counts.get(paragraph, 0) + 1
                    self.rulings.append(event)
                elif why is not None and isinstance(event, Amendment):
                    self._amend(event)
            elif isinstance(event, Trade):
                self.trade_count += 1
                self.volume += event.size
                self.trades.append(event)
            elif isinstance(event, AuctionSummary):
                self.auction_counts[event.auction_type] += 1
                self.auctions.append(event)
            elif isinstance(event, RiskTripped):
                self.trip_count += 1
            elif isinstance(event, Cleared):
                self._reset_at = self.trade_count
                self.trades.clear()
                self.rulings.clear()
                self.auctions.clear()
                self.amended.clear()

    def _amend(self, event: Amendment) -> None:
        self.amendment_count += 1
        self.amended[event.was.trade_id] = event
        oldest = self.trades[0].id if self.trades else event.was.trade_id + 1
        for trade_id in [each for each in self.amended if each < oldest]:
            del self.amended[trade_id]
