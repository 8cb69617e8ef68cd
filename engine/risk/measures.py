"""What one fill adds to a count: 5.34(c)(4)(A)(i) to (iv), as (B) and (F) qualify them.

Every amount is in ten-thousandths: of a contract, a dollar, an execution, a percent or a trip.
"""

from typing import Final

from lasalle.engine.core.directory import Directory
from lasalle.engine.events import AuctionType, Fill
from lasalle.engine.settings import WHOLE_BP, RiskLimit

ONE: Final = WHOLE_BP
TRIPS: Final = "trips"

PARAGRAPHS: Final = {"volume": "i", "notional": "ii", "count": "iii", "percentage": "iv", TRIPS: "v"}
_PER_LIMIT_UNIT: Final = {"volume": ONE, "notional": 1, "count": ONE, "percentage": 100, TRIPS: ONE}


class Measure:
    """A fill adds `amount / per`."""

    def amount(self, fill: Fill) -> int:
        legs = fill.legs
        if legs is None:
            return self.of_trade(fill.last_size, fill.last_price, fill.contra_capacity)
        total = 0
        for leg in legs:  # (F): each individual trade of a complex order
            total += self.of_trade(leg.size, leg.price, leg.contra_capacity)
        return total

    def per(self, fill: Fill, directory: Directory) -> int:
        return 1

    def of_trade(self, size: int, price: int, contra_capacity: str) -> int:
        return 0


class Weighted(Measure):
    """(B): the two measures that may leave out auctions, and weigh trades by contra capacity."""

    def __init__(self, limit: RiskLimit) -> None:
        self._counts_auctions = limit.count_auctions
        self._contra_bp = limit.contra_bp

    def amount(self, fill: Fill) -> int:
        # (B)(i) names AIM, C-AIM, SAM, C-SAM, SUM and COA. The opening always counts.
        if not self._counts_auctions and AuctionType.AIM <= fill.auction_type <= AuctionType.COA:
            return 0
        return super().amount(fill)

    def weight(self, contra_capacity: str) -> int:
        """(B)(ii). A routed fill has no contra capacity, and counts in full."""
        return self._contra_bp.get(contra_capacity, ONE) if self._contra_bp else ONE


class Volume(Weighted):
    """(A)(i): contracts executed."""

    def of_trade(self, size: int, price: int, contra_capacity: str) -> int:
        return size * self.weight(contra_capacity)


class Notional(Measure):
    """(A)(ii): contracts times premium, without the multiplier."""

    def of_trade(self, size: int, price: int, contra_capacity: str) -> int:
        return size * price


class Count(Weighted):
    """(A)(iii): executions."""

    def of_trade(self, size: int, price: int, contra_capacity: str) -> int:
        return self.weight(contra_capacity)


class Percentage(Measure):
    """(A)(iv): the fill over what its EFID has outstanding on that side. (F): a complex order counts once."""

    def amount(self, fill: Fill) -> int:
        return fill.last_size * 100 * ONE

    def per(self, fill: Fill, directory: Directory) -> int:
        return directory.outstanding(fill.order)


def measure_of(limit: RiskLimit) -> Measure:
    if limit.measure == "volume":
        return Volume(limit)
    if limit.measure == "notional":
        return Notional()
    if limit.measure == "count":
        return Count(limit)
    if limit.measure == "percentage":
        return Percentage()
    return Measure()  # (A)(v): no fill adds to risk trips


def threshold_of(limit: RiskLimit) -> int:
    return limit.limit * _PER_LIMIT_UNIT[limit.measure]


def format_amount(amount: int) -> str:
    whole, fraction = divmod(amount, ONE)
    return f"{whole}.{str(ONE + fraction)[1:].rstrip('0')}" if fraction else str(whole)
