"""Some of the instruments: what a mass cancel, a status request or a subscription is about."""

from dataclasses import dataclass
from typing import Final

from lasalle.engine.terms.instruments import OPTION, STRATEGY, Instrument

ANY: Final = -1
PUT: Final = 0
CALL: Final = 1


@dataclass
class Selection:
    """Each term that is given narrows it. An expiry, a right or a strike selects only series."""

    class_symbol: str = ""
    symbol: str = ""
    kind: int = ANY
    expiry: int = 0  # YYYYMMDD, or YYYYMM for a whole month
    right: int = ANY
    strike: int = 0

    @property
    def has_series_terms(self) -> bool:
        return self.expiry != 0 or self.right != ANY or self.strike != 0

    def names(self, instrument: Instrument) -> bool:
        return self.kind in (ANY, instrument.kind) and self.takes(instrument)

    def takes(self, instrument: Instrument) -> bool:
        """For orders. One in a strategy is an order in options too."""
        kind = instrument.kind
        return (
            self.class_symbol in ("", instrument.class_symbol)
            and self.symbol in ("", instrument.symbol)
            and (self.kind in (ANY, kind) or (self.kind == OPTION and kind == STRATEGY))
            and (kind == OPTION or not self.has_series_terms)
            and self.expiry in (0, instrument.expiry, instrument.expiry // 100)
            and self.right in (ANY, PUT if instrument.is_put else CALL)
            and self.strike in (0, instrument.strike)
        )
