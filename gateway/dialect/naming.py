"""Writes instruments and legs. Each instrument's fields are encoded once for each way of naming it."""

from typing import Final

from mypy_extensions import i64

from lasalle.engine.terms.instruments import OPTION, Instrument, Leg, parse_symbol
from lasalle.gateway.dialect.style import NO_SYMBOL, STYLES, BodyWriter, Style
from lasalle.gateway.dialect.symbology import BY_OSI, BY_PADDED_OSI, BY_PARTS, MAX_REMEMBERED

_FORMS: Final = 3
_OSI_ROOT_WIDTH: Final = 6


class Name:
    def __init__(self, symbol: str) -> None:
        instrument = parse_symbol(symbol)
        self.symbol = symbol
        self.series = instrument if instrument is not None and instrument.kind == OPTION else None
        self._encoded: list[bytes | None] = [None] * (STYLES * _FORMS)

    def fields(self, style: Style, form: i64) -> bytes:
        slot = style.index * _FORMS + form
        encoded = self._encoded[slot]
        if encoded is None:
            encoded = self._encoded[slot] = self._encode(style, form)
        return encoded

    def _encode(self, style: Style, form: i64) -> bytes:
        out = BodyWriter()
        series = self.series
        if series is None:
            out.text(55, self.symbol or NO_SYMBOL)
            return out.finish()
        for tag in style.naming:
            if tag == 55:
                out.text(55, _spelled(series, form))
            elif tag == 461:
                out.text(461, "OPXXXX" if series.is_put else "OCXXXX")
            elif tag == 167:
                out.text(167, "OPT" if style.takes("167=OPT") else "")
            elif form == BY_PARTS and tag != 65:
                _put_part(out, tag, series)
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

    def put_strategy(self, out: BodyWriter, symbol: str, style: Style) -> None:
        out.text(55, symbol or NO_SYMBOL)
        if style.takes("167=MLEG"):
            out.text(167, "MLEG")

    def put_legs(self, out: BodyWriter, legs: list[Leg], style: Style, form: i64, msg_type: str) -> None:
        """NoLegs(555), if the message has it. Only a report or a definition shows its sender's notes."""
        tags = style.entry(msg_type, 555)
        if not tags or not legs:
            return
        own = msg_type == "8" or msg_type == "d"
        out.integer(555, len(legs))
        for index, leg in enumerate(legs):
            reference = leg_reference(legs, index) if own else str(index + 1)
            if tags[0] == 654:
                out.text(654, reference)
            series = self.of(leg.symbol).series
            out.text(600, leg.symbol if series is None else _spelled(series, form))
            if series is not None and form == BY_PARTS:
                out.text(608, "OP" if series.is_put else "OC")
                out.integer(611, series.expiry)
                out.price(612, series.strike)
            out.integer(623, leg.ratio)
            out.side(624, leg.side)
            if own and 564 in tags:
                out.text(564, leg.open_close)
            if tags[-1] == 654:
                out.text(654, reference)


def _put_part(out: BodyWriter, tag: int, series: Instrument) -> None:
    if tag == 200:
        out.integer(200, series.expiry // 100)
    elif tag == 205:
        out.text(205, f"{series.expiry % 100:02d}")
    elif tag == 541:
        out.integer(541, series.expiry)
    elif tag == 201:
        out.integer(201, 0 if series.is_put else 1)
    else:
        out.price(202, series.strike)


def leg_reference(legs: list[Leg], index: int) -> str:
    return legs[index].reference or str(index + 1)


def _spelled(series: Instrument, form: i64) -> str:
    if form == BY_OSI:
        return series.symbol
    if form == BY_PADDED_OSI:
        return series.root.ljust(_OSI_ROOT_WIDTH) + series.symbol[len(series.root) :]
    return series.root
