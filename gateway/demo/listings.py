"""What the demo trades, and what it is worth. The classes are those of the default exchange."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from random import Random
from statistics import NormalDist
from typing import Literal

from lasalle.gateway.testing import option

_EXPIRY = date(2030, 1, 18)
_PULL = 0.02  # of the way back to its home price, at each move
_VOLATILITY = 0.07  # of the price, over an option's life; small, to keep the premiums small


def dollars(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


@dataclass(eq=False)
class Stock:
    """A random walk on a leash."""

    symbol: str
    home: float
    jitter: float
    drift: float = 0

    def move(self, random: Random) -> None:
        self.drift += random.gauss(0, self.jitter) - _PULL * self.drift

    @property
    def price(self) -> float:
        return self.home + self.drift

    @property
    def fair(self) -> int:
        return round(self.price)


@dataclass(frozen=True)
class Series:
    symbol: str
    stock: Stock
    is_put: bool
    strike: int

    @property
    def fair(self) -> int:
        """Bachelier's formula, held above a floor that leaves room to bid."""
        spread = self.stock.home * _VOLATILITY
        ahead = (self.stock.price - self.strike) * (-1 if self.is_put else 1)
        normal = NormalDist()
        return max(20, round(ahead * normal.cdf(ahead / spread) + spread * normal.pdf(ahead / spread)))


class Listings:
    def __init__(self, today: date) -> None:
        self._expiry = max(_EXPIRY, today + timedelta(days=365))
        self.xyz = Stock("XYZ", 100_00, 2.4)
        self.bzx = Stock("BZX", 40_00, 2.0)
        self.qpt = Stock("QPT", 50_00, 2.0)
        self.acme = Stock("ACME", 25_00, 0.8)

        # Everyone trades these.
        self.xyz_call = self.series(self.xyz, "call", 100)
        self.xyz_put = self.series(self.xyz, "put", 100)
        self.bzx_call = self.series(self.bzx, "call", 40)
        # Only the market makers rest in these, so a scene knows where their markets stand.
        self.near_call = self.series(self.xyz, "call", 102)
        self.far_call = self.series(self.xyz, "call", 105)
        self.qpt_call = self.series(self.qpt, "call", 50)
        self.bzx_put = self.series(self.bzx, "put", 40)

        self.quoted = {
            self.xyz: [self.xyz_call, self.near_call, self.far_call, self.xyz_put],
            self.bzx: [self.bzx_call, self.bzx_put],
            self.qpt: [self.qpt_call],
        }

    def series(self, stock: Stock, right: Literal["call", "put"], strike: int) -> Series:
        return Series(option(stock.symbol, self._expiry, right, strike), stock, right == "put", strike * 100)
