"""What is done to the exchange. Prices are in hundredths of a cent, and times in microseconds since 1970."""

from typing import NamedTuple


class Request(NamedTuple):
    """A FIX message as its client wrote it: fields by tag, with a list for a repeating group."""

    port: str
    msg_type: str
    fields: dict


class Away(NamedTuple):
    """The other exchanges' quote. A side with no price is None."""

    symbol: str
    bid: int | None
    bid_size: int
    offer: int | None
    offer_size: int


class Phase(NamedTuple):
    of: str  # a class or a symbol
    phase: str


class Wait(NamedTuple):
    until: int


class ResetRisk(NamedTuple):
    efid: str
    root: str | None


class Roll:
    """The day rolls."""


class Restart:
    """The exchange is killed, and starts again at the same instant."""
