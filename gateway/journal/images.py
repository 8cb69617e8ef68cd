"""An order's image: every stored field, as bytes.

The fields that all orders need come first, in a fixed order. Each of the others is written as a tag
and a value, and only if it differs from the value given here. Those values belong to the format, not
to `Order`: an old image means the same whatever a later release makes the default. A new field takes
the next tag or flag, and old images read as its default.
"""

from typing import Final

from librt.strings import BytesWriter, write_i64_le

from lasalle.engine.orders import Order
from lasalle.engine.terms.instruments import Leg
from lasalle.gateway.journal.errors import unknown
from lasalle.gateway.journal.records import Reader, put_bytes, put_count, put_number, put_price, put_text

_ON_BOOK: Final = 1
_HIDDEN: Final = 2
_IS_QUOTE: Final = 4
_FROM_BULK_PORT: Final = 8
_EXPOSED: Final = 16
_REVERSED: Final = 32
_TRIGGERED: Final = 64
_ALL_OR_NONE: Final = 128
_ISO: Final = 256
_OPTS_OUT_OF_TIMER: Final = 512
_FIRST_UNKNOWN_FLAG: Final = 1024


def put_image(out: BytesWriter, order: Order) -> None:
    write_i64_le(out, order.id)
    put_count(out, order.status)
    put_text(out, order.port)
    put_text(out, order.efid)
    put_text(out, order.cl_ord_id)
    put_text(out, order.symbol)
    put_number(out, order.side)
    put_number(out, order.quantity)
    put_price(out, order.limit)
    put_text(out, order.capacity)
    put_number(out, order.leaves)
    put_number(out, order.shown)
    put_number(out, order.stamp)
    put_bytes(out, order.echo)
    put_count(out, _flags(order))

    _number(out, 1, order.order_type, 0)
    _number(out, 2, order.time_in_force, 0)
    _number(out, 3, order.expires_at, 0)
    _number(out, 4, order.stop_price, 0)
    _number(out, 5, order.max_floor, 0)
    _number(out, 6, order.min_quantity, 0)
    _number(out, 7, order.routing, 2)
    _number(out, 8, order.on_lock, 0)
    _number(out, 9, order.peg, 0)
    _number(out, 10, order.peg_offset, 0)
    _number(out, 11, order.periodic, 0)
    _number(out, 12, order.custom_group, 0)
    _number(out, 13, order.auction_id, 0)
    _number(out, 14, order.drill_allowance, -1)
    _number(out, 15, order.filled, 0)
    _number(out, 16, order.notional, 0)
    _number(out, 17, order.entered_size, order.quantity)
    _number(out, 18, order.price, order.limit)
    _number(out, 19, order.display_price, order.limit)
    _number(out, 20, order.reference, 0)
    _number(out, 21, order.locking_price, 0)
    _number(out, 22, order.age, order.stamp)
    _number(out, 24, order.on_halt, 0)
    _number(out, 25, order.display_range, 0)
    _number(out, 26, order.on_forced_opening, 0)
    _number(out, 27, int(order.took_credit), 0)
    _number(out, 23, int(order.opens), 0)
    _text(out, 64, order.firm, order.efid)
    _text(out, 65, order.prevention, "")
    _text(out, 66, order.preferred_efid, "")
    _text(out, 67, order.held_by, "")
    _text(out, 72, order.cancel_id, "")
    if order.legs is not None:
        out.append(96)
        put_count(out, len(order.legs))
        for leg in order.legs:
            put_text(out, leg.symbol)
            put_number(out, leg.side)
            put_number(out, leg.ratio)
            put_text(out, leg.reference)
            put_text(out, leg.open_close)


def _number(out: BytesWriter, tag: int, value: int, default: int) -> None:
    if value != default:
        _put_tagged(out, tag, value)


def _put_tagged(out: BytesWriter, tag: int, value: int) -> None:
    put_count(out, tag)
    put_price(out, value)


def _text(out: BytesWriter, tag: int, value: str, default: str) -> None:
    if value is not default and value != default:
        put_count(out, tag)
        put_text(out, value)


def _flags(order: Order) -> int:
    return (
        (_ON_BOOK if order.on_book else 0)
        + (_HIDDEN if order.hidden else 0)
        + (_IS_QUOTE if order.is_quote else 0)
        + (_FROM_BULK_PORT if order.from_bulk_port else 0)
        + (_EXPOSED if order.exposed else 0)
        + (_REVERSED if order.orientation < 0 else 0)
        + (_TRIGGERED if order.triggered else 0)
        + (_ALL_OR_NONE if order.all_or_none else 0)
        + (_ISO if order.iso else 0)
        + (_OPTS_OUT_OF_TIMER if order.opts_out_of_timer else 0)
    )


def read_image(reader: Reader, names: dict[str, str]) -> Order:
    """The rest of the record at hand. Orders read with the same `names` share their repeated strings."""
    order_id = reader.fixed()
    status = reader.count()
    order = Order(
        _shared(reader, names),
        _shared(reader, names),
        reader.text(),
        _shared(reader, names),
        reader.number(),
        reader.number(),
        reader.price(),
        reader.text(),
    )
    order.id = order_id
    order.status = status
    order.leaves = reader.number()
    order.shown = reader.number()
    order.stamp = reader.number()
    order.echo = reader.blob()
    _set_flags(order, reader.count())

    numbers: dict[int, int] = {}
    order.firm = order.efid
    order.prevention = order.preferred_efid = order.held_by = order.cancel_id = ""
    while reader.more():
        tag = reader.count()
        if 1 <= tag <= 27:
            numbers[tag] = reader.price()
        elif tag == 64:
            order.firm = _shared(reader, names)
        elif tag == 65:
            order.prevention = _shared(reader, names)
        elif tag == 66:
            order.preferred_efid = _shared(reader, names)
        elif tag == 67:
            order.held_by = _shared(reader, names)
        elif tag == 72:
            order.cancel_id = reader.text()
        elif tag == 96:
            order.legs = [
                Leg(_shared(reader, names), reader.number(), reader.number(), reader.text(), reader.text())
                for _ in range(reader.count())
            ]
        else:
            raise unknown("order field", tag)
    _set_numbers(order, numbers)
    return order


def _shared(reader: Reader, names: dict[str, str]) -> str:
    text = reader.text()
    return names.setdefault(text, text)


def _set_flags(order: Order, flags: int) -> None:
    if flags >= _FIRST_UNKNOWN_FLAG:
        raise unknown("order flags", flags)
    order.on_book = flags & _ON_BOOK != 0
    order.hidden = flags & _HIDDEN != 0
    order.is_quote = flags & _IS_QUOTE != 0
    order.from_bulk_port = flags & _FROM_BULK_PORT != 0
    order.exposed = flags & _EXPOSED != 0
    order.orientation = -1 if flags & _REVERSED else 1
    order.triggered = flags & _TRIGGERED != 0
    order.all_or_none = flags & _ALL_OR_NONE != 0
    order.iso = flags & _ISO != 0
    order.opts_out_of_timer = flags & _OPTS_OUT_OF_TIMER != 0


def _set_numbers(order: Order, numbers: dict[int, int]) -> None:
    order.order_type = numbers.get(1, 0)
    order.time_in_force = numbers.get(2, 0)
    order.expires_at = numbers.get(3, 0)
    order.stop_price = numbers.get(4, 0)
    order.max_floor = numbers.get(5, 0)
    order.min_quantity = numbers.get(6, 0)
    order.routing = numbers.get(7, 2)
    order.on_lock = numbers.get(8, 0)
    order.peg = numbers.get(9, 0)
    order.peg_offset = numbers.get(10, 0)
    order.periodic = numbers.get(11, 0)
    order.custom_group = numbers.get(12, 0)
    order.auction_id = numbers.get(13, 0)
    order.drill_allowance = numbers.get(14, -1)
    order.filled = numbers.get(15, 0)
    order.notional = numbers.get(16, 0)
    order.entered_size = numbers.get(17, order.quantity)
    order.price = numbers.get(18, order.limit)
    order.display_price = numbers.get(19, order.limit)
    order.reference = numbers.get(20, 0)
    order.locking_price = numbers.get(21, 0)
    order.age = numbers.get(22, order.stamp)
    order.on_halt = numbers.get(24, 0)
    order.display_range = numbers.get(25, 0)
    order.on_forced_opening = numbers.get(26, 0)
    order.took_credit = 27 in numbers
    order.opens = 23 in numbers or b"\x0177=O\x01" in b"\x01" + order.echo  # Older images say so only there.
