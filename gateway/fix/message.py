"""A received message: its bytes, and a table of where each field lies in them.

Nothing is converted until someone asks, so a field that nobody reads costs one table row. Each row
is (tag, start, end, depth). The decoder gives every row depth 0; validation, which knows the
repeating groups, raises the depth of their members. From then on a `Fields` sees only its own
level: the message does not see its legs' tags, and a leg does not see its neighbour's.

Text is Latin-1, so whatever bytes a client sends come back to it unchanged.
"""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64, mypyc_attr, u8

from lasalle.gateway.fix.errors import (
    INCORRECT_FORMAT,
    REQUIRED_TAG_MISSING,
    VALUE_OUT_OF_RANGE,
    Invalid,
    TooLarge,
    TooPrecise,
)
from lasalle.gateway.fix.packing import checksum
from lasalle.gateway.fix.values import (
    LOWEST,
    PRICE_PLACES,
    TOO_LARGE,
    TOO_PRECISE,
    read_decimal,
    read_integer,
    read_timestamp,
)

ROW: Final = 4
START: Final = 1
END: Final = 2
DEPTH: Final = 3

# A message's index says where to start looking for a tag: slot `tag % SLOTS` holds the place, from 1, of
# the first field that falls in it. Places past `LAST_PLACE` are noted as that.
SLOTS: Final = 128
LAST_PLACE: Final = 255

# Password and NewPassword, plain or encrypted, and RawData and SecureData, where FIX 4.2 puts them.
SECRET_TAGS: Final = frozenset((554, 925, 1402, 1404, 96, 91))


def tag_bit(tag: i64) -> i64:
    """A tag's bit in a one-word filter, which answers most look-ups of absent tags at once."""
    one: i64 = 1
    return one << ((tag + (tag >> 6)) & 63)


@mypyc_attr(acyclic=True)
class Fields:
    """One level of a message: the message itself, or one entry of a repeating group.

    The typed readers return `default` for an absent tag and raise `Invalid` for a bad value.
    """

    def __init__(
        self, raw: bytes, chars: str, rows: vec[i64], index: vec[u8], first: i64, stop: i64, depth: i64
    ) -> None:
        self.raw = raw
        self.chars = chars
        self.rows = rows
        self.index = index
        self.first = first
        self.stop = stop
        self.depth = depth
        self.bits: i64 = -1  # Validation narrows it to this level's tags.
        self.sending_time: i64 = 0  # Validation has to read it, so it keeps it.
        self.groups: dict[int, list[Fields]] | None = None

    def find(self, tag: i64) -> i64:
        """The tag's row, or -1."""
        if self.bits & tag_bit(tag) == 0:
            return -1
        return self.find_before(tag, self.stop)

    def find_before(self, tag: i64, stop: i64) -> i64:
        place = i64(self.index[tag & (SLOTS - 1)])
        if place == 0:
            return -1
        rows = self.rows
        row = (place - 1) * ROW
        if row < self.first:
            row = self.first
        while row < stop:
            if rows[row] == tag and rows[row + DEPTH] == self.depth:
                return row
            row += ROW
        return -1

    def has(self, tag: i64) -> bool:
        return self.find(tag) >= 0

    def require(self, tag: i64) -> None:
        """For tags that only some messages of a type need, which a dictionary cannot say."""
        if self.find(tag) < 0:
            raise Invalid(REQUIRED_TAG_MISSING, tag, f"Required tag {tag} is missing")

    def text(self, tag: i64, default: str = "") -> str:
        row = self.find(tag)
        return default if row < 0 else self.text_at(row)

    def text_at(self, row: i64) -> str:
        return self.chars[self.rows[row + START] : self.rows[row + END]]

    def char(self, tag: i64, default: i64 = 0) -> i64:
        """The code of the value's first character; compare it with `ord("1")`."""
        row = self.find(tag)
        return default if row < 0 else i64(self.raw[self.rows[row + START]])

    def flag(self, tag: i64) -> bool:
        """Whether the value is Y."""
        return self.char(tag, 0) == 89

    def equals(self, tag: i64, value: bytes) -> bool:
        row = self.find(tag)
        if row < 0:
            return False
        raw = self.raw
        start = self.rows[row + START]
        length: i64 = len(value)
        if self.rows[row + END] - start != length:
            return False
        at: i64 = 0
        while at < length and raw[start + at] == value[at]:
            at += 1
        return at == length

    def integer(self, tag: i64, default: i64 = 0) -> i64:
        row = self.find(tag)
        if row < 0:
            return default
        return self._checked(row, read_integer(self.raw, self.rows[row + START], self.rows[row + END]))

    def quantity(self, tag: i64, default: i64 = 0) -> i64:
        """A whole quantity, which may be written `200.00`. Raises `TooPrecise` or `TooLarge`."""
        return self.decimal(tag, 0, default)

    def price(self, tag: i64, default: i64 = 0) -> i64:
        """Ten-thousandths. Raises `TooPrecise` or `TooLarge` (10 ** 14 dollars and more)."""
        return self.decimal(tag, PRICE_PLACES, default)

    def decimal(self, tag: i64, places: i64, default: i64 = 0) -> i64:
        row = self.find(tag)
        if row < 0:
            return default
        value = read_decimal(self.raw, self.rows[row + START], self.rows[row + END], places)
        return self._checked(row, value)

    def timestamp(self, tag: i64, default: i64 = 0) -> i64:
        """Nanoseconds since 1970."""
        row = self.find(tag)
        if row < 0:
            return default
        return self._checked(row, read_timestamp(self.raw, self.rows[row + START], self.rows[row + END]))

    def group(self, count_tag: int) -> list["Fields"]:
        """The entries of a repeating group; none if it is absent. Validation finds them."""
        groups = self.groups
        if groups is None or count_tag not in groups:
            return []
        return groups[count_tag]

    def pairs(self) -> list[tuple[int, str]]:
        """Every field in the order received, those of inner groups included."""
        return [(int(self.rows[row]), self.text_at(row)) for row in range(self.first, self.stop, ROW)]

    def _checked(self, row: i64, value: i64) -> i64:
        if value >= LOWEST:
            return value
        tag = self.rows[row]
        shown = self.text_at(row)[:40]
        if value == TOO_PRECISE:
            raise TooPrecise(VALUE_OUT_OF_RANGE, tag, f"{shown} in tag {tag} has too many decimals")
        if value == TOO_LARGE:
            raise TooLarge(VALUE_OUT_OF_RANGE, tag, f"{shown} in tag {tag} is too large")
        raise Invalid(INCORRECT_FORMAT, tag, f"Incorrect data format for tag {tag}: {shown}")


@mypyc_attr(acyclic=True)
class Message(Fields):
    """A whole message, from BeginString(8) to CheckSum(10). `raw` is exactly what was received."""

    def __init__(
        self, raw: bytes, msg_type: str, rows: vec[i64], index: vec[u8], stop: i64, has_secret: bool
    ) -> None:
        super().__init__(raw, raw.decode("latin-1"), rows, index, 0, stop, 0)
        self.msg_type = msg_type
        self.valid = False  # This and the next are set by validation.
        self.admin = False
        self._has_secret = has_secret

    @property
    def begin_string(self) -> str:
        return self.text_at(0)

    def redacted(self) -> bytes:
        """The only form fit to log or store: still a sound frame, with `***` for each secret."""
        if not self._has_secret:
            return self.raw
        masks = dict.fromkeys((90, 95, 1401, 1403), "3") | dict.fromkeys(SECRET_TAGS, "***")
        body = "".join([f"{tag}={masks.get(tag, value)}\x01" for tag, value in self.pairs()[2:-1]])
        frame = f"8={self.begin_string}\x019={len(body)}\x01{body}".encode("latin-1")
        return frame + b"10=%03d\x01" % checksum(frame, len(frame))

    def __repr__(self) -> str:
        return self.redacted().decode("latin-1").replace("\x01", "|")
