"""Writes instruments and legs. Each instrument's fields are encoded once for each way of naming it."""

from typing import Final

from mypy_extensions import i64

from lasalle.engine.terms.instruments import OPTION, Instrument, Leg, parse_symbol
from lasalle.gateway.dialect.style import CBOE_42, NO_SYMBOL, STANDARD_42, STANDARD_44, STYLES, BodyWriter
from lasalle.gateway.dialect.symbology import BY_OSI, BY_PADDED_OSI, BY_PARTS, MAX_REMEMBERED

_FORMS: Final = 3
_OSI_ROOT_WIDTH: Final = 6


class Name:
    def __init__(self, symbol: str) -> None:
        instrument = parse_symbol(symbol)
        self.symbol = symbol
        self.series = instrument if instrument is not None and instrument.kind == OPTION else None
        self._encoded: list[bytes | None] = [None] * (STYLES * _FORMS)

    def fields(self, style: i64, form: i64) -> bytes:
        slot = style * _FORMS + form
        encoded = self._encoded[slot]
        if encoded is None:
            encoded = self._encoded[slot] = self._encode(style, form)
        return encoded

    def _encode(self, style: i64, form: i64) -> bytes:
        out = BodyWriter()
        series = self.series
        if series is None:
            out.text(55, self.symbol or NO_SYMBOL)
            return out.finish()
        out.text(55, _spelled(series, form))
        out.text(167, "OPT")
        if form == BY_PARTS:
            out.integer(200, series.expiry // 100)
            if style != STANDARD_44:
                out.text(205, f"{series.expiry % 100:02d}")
            if style != STANDARD_42 and style != CBOE_42:
                out.integer(541, series.expiry)
            out.integer(201, 0 if series.is_put else 1)
            out.price(202, series.strike)
        return out.finish()


class Names:
    def __init__(self) -> None:
        self._names: dict[str, Name] = {}

    def of(self, symbol: str) -> Name:
        name = self._names.get(symbol)
        if name is None:
            if len(self._names) == MAX_REMEMBERED:
                self._names.clear()
            name = self._names[symbol] = Name(symbol)
        return name

    def put_strategy(self, out: BodyWriter, symbol: str, style: i64) -> None:
        out.text(55, symbol or NO_SYMBOL)
        if style != STANDARD_42:
            out.text(167, "MLEG")

    def put_legs(self, out: BodyWriter, legs: list[Leg], style: i64, form: i64, own: bool) -> None:
        """NoLegs(555), which stock FIX 4.2 lacks. Only `own` legs show their sender's notes."""
        if style == STANDARD_42 or not legs:
            return
        out.integer(555, len(legs))
        for index, leg in enumerate(legs):
            reference = leg_reference(legs, index) if own else str(index + 1)
            if style == CBOE_42:
                out.text(654, reference)
            series = self.of(leg.symbol).series
            out.text(600, leg.symbol if series is None else _spelled(series, form))
            if series is not None and form == BY_PARTS:
                out.text(608, "OP" if series.is_put else "OC")
                out.integer(611, series.expiry)
                out.price(612, series.strike)
            out.integer(623, leg.ratio)
            out.side(624, leg.side)
            if own:
                out.text(564, leg.open_close)
            # Stock FIX 4.4 has LegRefID(654) in reports, but not in definitions or notices.
            if style != CBOE_42 and (own or style != STANDARD_44):
                out.text(654, reference)


def leg_reference(legs: list[Leg], index: int) -> str:
    return legs[index].reference or str(index + 1)


def _spelled(series: Instrument, form: i64) -> str:
    if form == BY_OSI:
        return series.symbol
    if form == BY_PADDED_OSI:
        return series.root.ljust(_OSI_ROOT_WIDTH) + series.symbol[len(series.root) :]
    return series.root
