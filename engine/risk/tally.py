"""An exact sum of fractions that can be compared with a limit in constant time.

Three fills of a third each make 100%, so nothing may be rounded. But one `Fraction` would carry the least
common multiple of every order size seen, and slow down all day. So each denominator has its own sum, and
a running estimate decides every comparison except those too close to call.
"""

from fractions import Fraction
from typing import Final

_FINE: Final = 1 << 24


class Tally:
    def __init__(self) -> None:
        self._whole = 0
        self._parts: dict[int, int] = {}  # numerators, by denominator
        self._estimate = 0  # of the parts, times _FINE; each is short by less than 1

    def add(self, amount: int, per: int) -> None:
        """Add `amount / per`. A negative amount takes back an earlier one."""
        if per == 1:
            self._whole += amount
            return
        before = self._parts.get(per, 0)
        after = before + amount
        self._estimate += after * _FINE // per - before * _FINE // per
        if after:
            self._parts[per] = after
        else:
            del self._parts[per]

    def reaches(self, limit: int) -> bool:
        if not self._parts:
            return self._whole >= limit
        if self._at_most() < limit:
            return False  # well short, as it usually is; scaling a large limit would need a long integer
        short_by = (limit - self._whole) * _FINE - self._estimate
        if short_by <= 0:
            return True
        if short_by >= len(self._parts):
            return False
        exact = Fraction(self._whole)
        for per, amount in self._parts.items():
            exact += Fraction(amount, per)
        return exact >= limit

    def floor(self) -> int:
        above = self._at_most()
        return above if self.reaches(above) else above - 1

    def copy(self) -> "Tally":
        other = Tally()
        other._whole = self._whole
        other._parts = self._parts.copy()
        other._estimate = self._estimate
        return other

    def _at_most(self) -> int:
        """The sum, rounded down, is this or one less."""
        return self._whole + (self._estimate + len(self._parts)) // _FINE
