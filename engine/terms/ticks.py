"""Minimum price increments (Cboe Rule 5.4; SEC Rule 612 for equities)."""

from typing import Final

from lasalle.engine.terms.prices import BUY, DOLLAR, PENNY


class Ticks:
    """A price grid: `small` steps below `threshold`, `large` steps from it up."""

    def __init__(self, small: int, threshold: int, large: int) -> None:
        self.small = small
        self.threshold = threshold
        self.large = large

    def at(self, price: int) -> int:
        return self.small if price < self.threshold else self.large

    def allows(self, price: int) -> bool:
        return price % self.at(price) == 0

    def passive(self, side: int, price: int) -> int:
        """The nearest grid price that is no more aggressive than `price`."""
        step = self.at(price)
        return price - price % step if side == BUY else price + -price % step

    def aggressive(self, side: int, price: int) -> int:
        """The nearest grid price that is no less aggressive than `price`."""
        return self.passive(-side, price)

    def behind(self, side: int, price: int) -> int:
        """The nearest grid price that is strictly less aggressive than `price`."""
        return self.passive(side, price - side)


TICK_TABLES: Final[dict[str, Ticks]] = {
    "standard": Ticks(5 * PENNY, 3 * DOLLAR, 10 * PENNY),
    "penny": Ticks(PENNY, 3 * DOLLAR, 5 * PENNY),
    "penny-all": Ticks(PENNY, 0, PENNY),
    "equity": Ticks(1, DOLLAR, PENNY),
}
