"""What playing needs of an exchange. Each call returns once the exchange has done it."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

# Its time in nanoseconds since 1970, and what to do then with what.
Cue = tuple[int, Callable[[Any], None], Any]
Pairs = list[tuple[int, str]]

HOUSE = "PLAY"  # The CompID and EFID of the orders that playback adds.


class Refused(Exception):
    """The exchange would not do it. The text says why."""


class Seat(NamedTuple):
    """A FIX session on the stage."""

    version: str
    comp_id: str
    sub_id: str = ""
    target_sub: str = ""


class Auction(NamedTuple):
    id: str
    symbol: str
    ends: int


class Stage(Protocol):
    comp_ids: tuple[str, ...]

    def move_to(self, time: int) -> None:
        """Time never goes back: an earlier one does nothing."""

    def send(self, seat: Seat, msg_type: str, body: bytes) -> None: ...

    def replies(self) -> list[tuple[Seat, bytes]]:
        """The messages sent to each seat since the last call."""

    def force_cancel(self, order_id: str) -> None: ...

    def auctions(self) -> list[Auction]:
        """Those that are running."""

    def await_end(self, auction: Auction) -> None: ...

    def set_away(self, symbol: str, bid: int, bid_size: int, ask: int, ask_size: int) -> None:
        """A price of 0 is none. Raises `Refused`, as the calls below do."""

    def set_phase(self, symbol: str, phase: str) -> None: ...

    def rest(self, name: str, symbol: str, side: int, size: int, price: int) -> None:
        """A day order of the operator's."""

    def reduce(self, name: str, size: int) -> bool:
        """Leave it that much, or cancel it with 0. False if it has left the book, whatever was asked."""

    def take(self, symbol: str, side: int, size: int, price: int) -> dict[str, int]:
        """An IOC. Returns what it traded with each order that `rest` named, and with others under ""."""

    def totals(self) -> tuple[int, int]:
        """Trades and volume since it began."""

    def close(self) -> None: ...
