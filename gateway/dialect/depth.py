"""Price levels as a subscriber holds them, and the changes that bring them up to date."""

from typing import Final

from mypy_extensions import mypyc_attr

from lasalle.engine.core.book_side import BookSide
from lasalle.engine.core.market import Market
from lasalle.engine.terms.prices import BUY, is_price
from lasalle.gateway.dialect.subscriptions import (
    Levels,
    Request,
)

# MDEntryType(269) and MDUpdateAction(279)
BID: Final = 0
OFFER: Final = 1
TRADE: Final = 2
NEW: Final = 0
_CHANGE: Final = 1
_DELETE: Final = 2


@mypyc_attr(acyclic=True)
class Change:
    def __init__(self, action: int, entry_type: int, price: int, size: int) -> None:
        self.action = action
        self.entry_type = entry_type
        self.price = price
        self.size = size


def levels_of(request: Request, market: Market | None, side: int) -> Levels:
    if market is None or not (request.bids if side == BUY else request.offers):
        return {}
    if not request.national:
        return dict(market.depth(side, request.depth))
    price = market.national(side)
    if not is_price(price):
        return {}
    size = sum([shown for at, shown in market.depth(side, 1) if at == price])
    return {price: size + (market.away_size(side) if market.away(side) == price else 0)}


def best_first(entry_type: int, levels: Levels) -> list[int]:
    return sorted(levels, reverse=entry_type == BID) if len(levels) > 1 else list(levels)


def compare(entry_type: int, before: Levels, after: Levels, changes: list[Change]) -> Levels:
    """Deletions come first, so a client never holds too many levels."""
    if before != after:
        for price in best_first(entry_type, before):
            if price not in after:
                changes.append(Change(_DELETE, entry_type, price, 0))
        for price, size in after.items():
            if before.get(price) != size:
                changes.append(Change(_CHANGE if price in before else NEW, entry_type, price, size))
    return after


def apply_moves(entry_type: int, held: Levels, book: BookSide, changes: list[Change]) -> None:
    """As `compare`, for the whole depth of a book, reading only the prices that have moved."""
    moves = book.moves
    if not moves:
        return
    deletions_end = len(changes)
    for price in best_first(entry_type, moves):
        before = held.get(price, 0)
        size = before + moves[price]
        if size == before:
            continue
        if size:
            held[price] = size
            changes.append(Change(_CHANGE if before else NEW, entry_type, price, size))
        else:
            del held[price]
            changes.insert(deletions_end, Change(_DELETE, entry_type, price, 0))
            deletions_end += 1


def watch_afresh(book: BookSide) -> None:
    if book.moves is None:
        book.moves = {}
    elif book.moves:
        book.moves.clear()
