"""What the demo trades. The classes are those of the default exchange."""

import math
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, Literal

from lasalle.gateway.testing import option

_EXPIRY = date(2030, 1, 18)
_DEVIATION = 0.07  # of the price, over an option's life; small, to keep the premiums small


def dollars(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


class Listings:
    def __init__(self, today: date) -> None:
        self._expiry = max(_EXPIRY, today + timedelta(days=365))
        self._volatility = round(_DEVIATION / math.sqrt((self._expiry - today).days / 365), 3)
        self.near_call = self.series("XYZ", "call", 102)
        self.far_call = self.series("XYZ", "call", 105)
        self.qpt_call = self.series("QPT", "call", 50)
        self.bzx_call = self.series("BZX", "call", 40)
        self.bzx_put = self.series("BZX", "put", 40)

    def series(self, root: str, right: Literal["call", "put"], strike: int) -> str:
        return option(root, self._expiry, right, strike)

    def markets(self) -> list[dict[str, Any]]:
        """As `[[market]]` tables. A scene that needs a book to itself takes a strike that is not here."""
        return [
            self._with_options("XYZ", 100, [100, 102, 105], orders_per_second=4),
            self._with_options("BZX", 40, [40], orders_per_second=1),
            self._with_options("QPT", 50, [50], orders_per_second=0.5),
            {"symbol": "ACME", "price": 25, "volatility": 1, "depth": 10, "options": False},
        ]

    def _with_options(self, symbol: str, price: int, strikes: list[int], **keys: float) -> dict[str, Any]:
        return {
            "symbol": symbol,
            "price": price,
            "volatility": self._volatility,
            "realized_volatility": 0.6,
            "options": {"expiries": [self._expiry.isoformat()], "strikes": strikes, "depth": 8},
            **keys,
        }
