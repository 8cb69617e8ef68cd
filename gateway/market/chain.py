"""Which series a market lists. Each expiry keeps the strikes that it was listed with."""

from datetime import date, timedelta

from lasalle.engine.settings import Series
from lasalle.engine.terms.instruments import day_number, osi_symbol, parse_symbol
from lasalle.engine.terms.prices import PENNY
from lasalle.gateway.settings.amounts import price
from lasalle.gateway.settings.markets import ChainSettings

_FRIDAY = 4
_STEPS = [cents * PENNY for cents in (1, 5, 10, 25, 50, 100, 250, 500, 1_000, 2_500, 5_000, 10_000)]
_USUAL_STEP = 50 * PENNY


class Chain:
    """A class with a series file lists nothing else, so there the chain is chosen from the file."""

    def __init__(self, root: str, settings: ChainSettings, on_file: list[Series] | None) -> None:
        self._root = root
        self._settings = settings
        self._on_file: dict[int, set[int]] | None = None if on_file is None else {}
        for series in on_file or []:
            terms = parse_symbol(series.symbol)
            if terms is not None and self._on_file is not None:
                self._on_file.setdefault(terms.expiry, set()).add(terms.strike)

    def expiries(self, today: date) -> list[int]:
        """As YYYYMMDD. A series trades through the day on which it expires."""
        wanted = self._settings.expiries
        if not isinstance(wanted, int):
            return sorted({day_number(day) for day in wanted if day >= today})
        if self._on_file is not None:
            return sorted(day for day in self._on_file if day >= day_number(today))[:wanted]
        friday = today + timedelta(days=(_FRIDAY - today.weekday()) % 7)
        return [day_number(friday + timedelta(weeks=week)) for week in range(wanted)]

    def symbols(self, centres: dict[int, int]) -> list[str]:
        """`centres` has, for each expiry, the underlying's price when it was listed."""
        named = (
            osi_symbol(self._root, expiry, is_put, strike)
            for expiry, centre in centres.items()
            for strike in self._strikes(expiry, centre)
            for is_put in (False, True)
        )
        return [symbol for symbol in named if symbol]

    def _strikes(self, expiry: int, centre: int) -> list[int]:
        wanted, chosen_step = self._settings.strikes, self._settings.strike_step
        if not isinstance(wanted, int):
            return sorted({price(strike) for strike in wanted})
        if self._on_file is not None:
            nearest = sorted(self._on_file.get(expiry, ()), key=lambda strike: (abs(strike - centre), strike))
            return sorted(nearest[:wanted])
        step = price(chosen_step) if chosen_step else _step(centre, wanted)
        first = max(1, (2 * centre + step * (2 - wanted)) // (2 * step))
        return [step * (first + place) for place in range(wanted)]


def _step(centre: int, count: int) -> int:
    """About a hundredth of the price; less where the lowest strike would otherwise fall below zero."""
    most = min(max(centre // 100, _USUAL_STEP), 2 * centre // (count + 2))
    return max(step for step in _STEPS if step <= max(most, PENNY))
