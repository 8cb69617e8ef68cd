"""What an order keeps in `Order.echo` only so that its reports can repeat it.

The journal stores it, so the format is fixed: FIX fields as they would be sent, each ended by SOH, in
any order; a reader skips those it does not know. A plain order has none. Tag 0, which FIX does not
use, holds how the series was named (see `symbology`). The fields belong to no version or dialect,
because a drop copy may speak another than the order's port.
"""

from typing import Final

from mypy_extensions import i64

from lasalle.gateway.dialect.descriptions import has_suffix
from lasalle.gateway.dialect.refusals import read_id
from lasalle.gateway.dialect.style import STYLES, Style
from lasalle.gateway.dialect.symbology import BY_CBOE_SYMBOL, BY_OSI, BY_PADDED_OSI, BY_PARTS
from lasalle.gateway.fix.message import Fields
from lasalle.gateway.fix.writer import Writer, body_of

MAX_REMEMBERED: Final = 50_000  # distinct echoes; then the table starts again

_FORM: Final = 0


class Echo:
    """One stored echo, encoded once for each style that needs it."""

    def __init__(self, stored: bytes) -> None:
        pairs = [field.split("=", 1) for field in stored.decode("latin-1").split("\x01")[:-1]]
        values = {int(pair[0]): pair[1] for pair in pairs}
        self.stored = stored
        self.header = _some(values, [128, 129])
        self.account = _some(values, [1])
        self.symbol = _some(values, [55, 65])  # If its order gave a Cboe symbol or a suffix.
        self.is_cboe_symbol = 55 in values and 65 not in values
        self.open_close = values.get(77, "")
        self.acts_as_day: i64 = ord(values[59]) if 59 in values else 0  # TimeInForce(59), for a rejection
        self.typed_on_close = 40 in values
        # A refused order's terms that could not be read.
        self.quantity = _some(values, [38])
        self.terms = _some(values, [44, 99, 111])
        self.short_side: i64 = ord(values[54]) if 54 in values else 0
        self.form: i64 = int(values.get(_FORM, BY_PARTS))
        self._values = values
        self._encoded: list[bytes | None] = [None] * STYLES

    def amended(self, replace: Fields) -> str | None:
        """With the account and the kind of sale that a replace gives; None if they are the same."""
        values = dict(self._values)
        values.update({tag: read_id(replace, tag) for tag in (1, 77, 439, 440) if replace.has(tag)})
        if self.open_close:
            values[77] = self.open_close
        if replace.text(54) in ("5", "6"):
            values[54] = replace.text(54)
        elif replace.has(54):
            values.pop(54, "")
        return None if values == self._values else body_of(list(values.items())).decode("latin-1")

    def clearing(self) -> bytes:
        return _some(self._values, [439, 440])

    def fields(self, style: Style) -> bytes:
        encoded = self._encoded[style.index]
        if encoded is None:
            encoded = self._encoded[style.index] = _repeated(self._values, style)
        return encoded


class Echoes:
    def __init__(self) -> None:
        self._plain = Echo(b"")
        self._known: dict[bytes, Echo] = {}
        self._out = Writer()

    def note(self, message: Fields, party: Fields, form: i64) -> bytes:
        """The echo of one order. `party` is the message itself, except in a cross."""
        out = self._out
        self._copy(message, 115, 128)
        self._copy(message, 116, 129)
        self._copy(party, 1, 1)
        self._copy(party, 77, 77)
        self._copy(party, 439, 439)
        self._copy(party, 440, 440)
        self._copy(message, 548, 548)
        side = party.char(54)
        if side == ord("5") or side == ord("6"):
            out.char(54, side)
        time_in_force = message.char(59)
        if time_in_force == ord("5") or (time_in_force > ord("7") and time_in_force != ord("R")):
            out.char(59, time_in_force)
        order_type = message.char(40)
        if order_type == ord("5") or order_type == ord("B"):
            out.char(40, order_type)
        if has_suffix(message, 65) and message.has(55):
            self._copy(message, 55, 55)
            self._copy(message, 65, 65)
        elif form in (BY_OSI, BY_PADDED_OSI):
            out.integer(_FORM, form)
        elif form == BY_CBOE_SYMBOL:
            self._copy(message, 55, 55)
        # Orders with equal echoes share one copy.
        return self.read(out.finish()).stored

    def read(self, stored: bytes) -> Echo:
        if len(stored) == 0:
            return self._plain
        echo = self._known.get(stored)
        if echo is None:
            if len(self._known) == MAX_REMEMBERED:
                self._known.clear()
            echo = self._known[stored] = Echo(stored)
        return echo

    def _copy(self, fields: Fields, tag: i64, as_tag: i64) -> None:
        if fields.has(tag):
            self._out.text(as_tag, read_id(fields, tag))


def _repeated(values: dict[int, str], style: Style) -> bytes:
    tags = [1]
    if style.cboe or values.get(77) in ("O", "C"):
        tags.append(77)
    return _some(values, tags + [tag for tag in (439, 440, 548) if style.has("8", tag)])


def _some(values: dict[int, str], tags: list[int]) -> bytes:
    return body_of([(tag, values[tag]) for tag in tags if tag in values])
