"""Checks a message against a dictionary, and finds its repeating groups on the way.

Each message type becomes a `_Layout`, a table from tag to rule, the first time it is seen. One walk
over the message's rows then checks each field in the order received and stops at the first fault.
A group is the same walk one level down: an entry ends at a tag that its layout does not hold.
"""

from typing import Final

from mypy_extensions import i64

from lasalle.gateway.fix import errors
from lasalle.gateway.fix.dictionary import Dictionary, Field, Member
from lasalle.gateway.fix.errors import Invalid
from lasalle.gateway.fix.message import DEPTH, END, ROW, SECRET_TAGS, START, Fields, Message, tag_bit
from lasalle.gateway.fix.standard import VERSIONS
from lasalle.gateway.fix.values import (
    MALFORMED,
    read_date,
    read_decimal,
    read_integer,
    read_time,
    read_timestamp,
)

DEFAULT_MAX_GROUP_ENTRIES: Final = 1000
FIRST_USER_TAG: Final = 5000

_TEXT: Final = 0
_CHAR: Final = 1
_INTEGER: Final = 2
_DECIMAL: Final = 3
_TIMESTAMP: Final = 4
_BOOLEAN: Final = 5
_DATE: Final = 6
_TIME: Final = 7
_WORDS: Final = 8
_FORMATS: Final = {
    "CHAR": _CHAR,
    "BOOLEAN": _BOOLEAN,
    "UTCTIMESTAMP": _TIMESTAMP,
    "UTCTIMEONLY": _TIME,
    "MULTIPLEVALUESTRING": _WORDS,
    **dict.fromkeys(("INT", "LENGTH", "SEQNUM", "NUMINGROUP", "DAYOFMONTH"), _INTEGER),
    **dict.fromkeys(("FLOAT", "PRICE", "PRICEOFFSET", "QTY", "AMT", "PERCENTAGE"), _DECIMAL),
    **dict.fromkeys(("LOCALMKTDATE", "UTCDATE", "UTCDATEONLY"), _DATE),
}

_HEADER: Final = 0
_BODY: Final = 1
_TRAILER: Final = 2
_SENDING_TIME: Final = 52
_APPL_VER_ID: Final = 1128
_COMMON_TAGS: Final = 1024
# Engines set for another venue put its tags on the Logon(A) and Logout(5), and credentials on anything.
_OPEN_TYPES: Final = ("A", "5")
_CREDENTIALS: Final = frozenset((553, 554, 925, 95, 96, 1400, 1401, 1402, 1403, 1404))
_NO_TAGS: Final[frozenset[int]] = frozenset()
_PASSED_OVER: Final = -1  # A depth that no `Fields` has, so nobody reads the unchecked value.


class Rule:
    def __init__(self, field: Field, required: bool, section: i64, entry: "_Layout | None") -> None:
        self.tag: i64 = field.tag
        self.required = required
        self.section = section
        self.entry = entry
        self.format: i64 = _FORMATS.get(field.type, _TEXT)
        self.listed = bool(field.values) and field.tag != 35
        self.values = frozenset(field.values)
        allowed = bytearray(256)
        for value in field.values:
            if len(value) == 1:
                allowed[ord(value)] = 1
        self.one_byte_values = bytes(allowed)


class _Layout:
    """The fields allowed at one level of one message type."""

    def __init__(self, outer: "_Layout | None", admin: bool) -> None:
        self.outer = outer
        self.admin = admin
        self.open: bool = outer is not None and outer.open  # Whether any other tag is passed over.
        self.opener: i64 = 0  # The tag that opens each entry of a group; 0 if any may.
        self.required: list[int] = []
        self._common: list[Rule | None] = [None] * _COMMON_TAGS
        self._rare: dict[int, Rule] = {}

    def add(self, members: list[Member], section: i64, dictionary: Dictionary) -> None:
        for member in members:
            if self.rule(member.tag) is not None:
                continue
            entry: _Layout | None = None
            if member.entry:
                entry = _Layout(self, self.admin)
                entry.opener = 0 if member.any_order else member.entry[0].tag
                entry.add(member.entry, section, dictionary)
            rule = Rule(dictionary.fields[member.tag], member.required, section, entry)
            if member.tag < _COMMON_TAGS:
                self._common[member.tag] = rule
            else:
                self._rare[member.tag] = rule
            if member.required:
                self.required.append(member.tag)

    def rule(self, tag: i64) -> Rule | None:
        if tag >= 0 and tag < _COMMON_TAGS:
            return self._common[tag]
        return self._rare.get(tag)

    def outer_holds(self, tag: i64) -> bool:
        outer = self.outer
        return outer is not None and (outer.rule(tag) is not None or outer.outer_holds(tag))


class Validator:
    def __init__(self, dictionary: Dictionary, max_group_entries: int = DEFAULT_MAX_GROUP_ENTRIES) -> None:
        self.dictionary = dictionary
        self.version = VERSIONS[dictionary.version]
        self._max_group_entries = max_group_entries
        self._layouts: dict[str, _Layout] = {}

    def validate(self, message: Message, logon_tags: frozenset[int] = _NO_TAGS) -> None:
        """Raises `Invalid`, or `Unsupported` for a standard type that the dictionary leaves out.

        An administrative message may repeat `logon_tags`: many clients add the same fields to them all.
        """
        if message.valid:
            return
        layout = self._layouts.get(message.msg_type)
        if layout is None:
            layout = self._lay_out(message.msg_type)
        self._walk(message, layout, logon_tags if layout.admin else _NO_TAGS)
        message.admin = layout.admin
        message.valid = True

    def rule(self, message: Message, tag: int) -> Rule | None:
        """For a tag of a valid message, outside its groups."""
        return self._layouts[message.msg_type].rule(tag)

    def _lay_out(self, msg_type: str) -> _Layout:
        dictionary = self.dictionary
        definition = dictionary.messages.get(msg_type)
        if definition is None:
            if msg_type in self.version.msg_types:
                raise errors.Unsupported
            raise Invalid(errors.INVALID_MSG_TYPE, None, f"Invalid MsgType(35): {msg_type[:40]}")
        layout = _Layout(None, definition.admin)
        layout.open = msg_type in _OPEN_TYPES
        layout.add(dictionary.header, _HEADER, dictionary)
        layout.add(definition.members, _BODY, dictionary)
        layout.add(dictionary.trailer, _TRAILER, dictionary)
        self._layouts[msg_type] = layout
        return layout

    def _walk(self, level: Fields, layout: _Layout, tolerated: frozenset[int]) -> None:
        """Check one level. For a group's entry, also find where it stops."""
        rows = level.rows
        depth = level.depth
        stop = level.stop
        section: i64 = _HEADER
        required: i64 = 0
        seen: i64 = 0
        row = level.first
        while row < stop:
            tag = rows[row]
            rule = layout.rule(tag)
            if rule is None:
                if not self._may_pass_over(tag, layout) and tag not in tolerated:
                    if depth > 0:
                        break
                    raise self._undefined(tag)
                rows[row + DEPTH] = _PASSED_OVER
                row += ROW
                continue
            bit = tag_bit(tag)
            if seen & bit != 0 and level.find_before(tag, row) >= 0:
                if depth > 0 and (layout.opener == 0 or layout.opener == tag or layout.outer_holds(tag)):
                    break
                raise self._fault(errors.TAG_REPEATED, tag, "appears more than once")
            if rule.section < section:
                raise self._fault(errors.TAG_OUT_OF_ORDER, tag, "is out of the required order")
            section = rule.section
            seen |= bit
            if rule.required:
                required += 1
            rows[row + DEPTH] = depth
            if not is_sound(level, level.raw, rows[row + START], rows[row + END], rule):
                raise self._unsound(level, row, rule)
            entry = rule.entry
            row = row + ROW if entry is None else self._walk_group(level, row, entry)
        level.stop = row
        level.bits = seen
        if required != len(layout.required):
            for missing in layout.required:
                if not level.has(missing):
                    raise self._fault(errors.REQUIRED_TAG_MISSING, missing, "is required but missing")

    def _walk_group(self, level: Fields, row: i64, layout: _Layout) -> i64:
        """Check the group whose count is at `row`, and return the row after it."""
        rows = level.rows
        count_tag = rows[row]
        count = read_integer(level.raw, rows[row + START], rows[row + END])
        if count < 0 or count > self._max_group_entries:
            limit = self._max_group_entries
            raise self._bad_value(errors.VALUE_OUT_OF_RANGE, level, row, f"is not from 0 to {limit}")
        entries: list[Fields] = []
        row += ROW
        while row < level.stop:
            # A stock entry may open with a tag that we pass over, as NoAllocs(78) does with AllocAccount(79).
            if layout.rule(rows[row]) is None and not (
                layout.opener == 0 and len(entries) < count and self._may_pass_over(rows[row], layout)
            ):
                break
            if layout.opener != 0 and rows[row] != layout.opener:
                if len(entries) == count and layout.outer_holds(rows[row]):
                    break
                opener = self.dictionary.label(layout.opener)
                raise self._fault(errors.GROUP_OUT_OF_ORDER, count_tag, f"entries must open with {opener}")
            if len(entries) == count:
                if layout.outer_holds(rows[row]):
                    break
                raise self._fault(errors.INCORRECT_GROUP_COUNT, count_tag, f"is {count}, but more follow")
            entry = Fields(level.raw, level.chars, rows, level.index, row, level.stop, level.depth + 1)
            self._walk(entry, layout, _NO_TAGS)
            entries.append(entry)
            row = entry.stop
        if len(entries) != count:
            # A stray tag cuts a group short; it is the fault to name.
            if row < level.stop and not layout.outer_holds(rows[row]):
                raise self._undefined(rows[row])
            raise self._fault(
                errors.INCORRECT_GROUP_COUNT, count_tag, f"is {count}, but {len(entries)} follow"
            )
        if level.groups is None:
            level.groups = {}
        level.groups[count_tag] = entries
        return row

    def _may_pass_over(self, tag: i64, layout: _Layout) -> bool:
        if layout.outer_holds(tag):
            return False
        if layout.admin:
            return (layout.open and tag > 0) or tag == 58 or tag in _CREDENTIALS
        return tag >= FIRST_USER_TAG or tag in self.dictionary.ignored_tags or tag in _CREDENTIALS

    def _undefined(self, tag: int) -> Invalid:
        if tag in self.dictionary.fields:
            return self._fault(
                errors.TAG_NOT_DEFINED_FOR_MESSAGE, tag, "is not defined for this message type"
            )
        return Invalid(errors.INVALID_TAG, tag, f"Invalid tag number {tag}")

    def _unsound(self, level: Fields, row: i64, rule: Rule) -> Invalid:
        start = level.rows[row + START]
        end = level.rows[row + END]
        if start == end:
            return self._fault(errors.TAG_WITHOUT_VALUE, rule.tag, "has no value")
        if not _well_formed(level.raw, start, end, rule.format):
            return self._bad_value(errors.INCORRECT_FORMAT, level, row, "is in the wrong format")
        reason = errors.UNSUPPORTED_VERSION if rule.tag == _APPL_VER_ID else errors.VALUE_OUT_OF_RANGE
        return self._bad_value(reason, level, row, "is not an allowed value")

    def _bad_value(self, reason: int, level: Fields, row: i64, problem: str) -> Invalid:
        tag = level.rows[row]
        shown = "***" if tag in SECRET_TAGS else level.text_at(row)[:40]
        return self._fault(reason, tag, f"{problem}: {shown}")

    def _fault(self, reason: int, tag: int, problem: str) -> Invalid:
        return Invalid(reason, tag, f"{self.dictionary.label(tag)} {problem}")


def is_sound(level: Fields, raw: bytes, start: i64, end: i64, rule: Rule) -> bool:
    """Whether a value is there, well formed and allowed."""
    if rule.tag == _SENDING_TIME:
        level.sending_time = read_timestamp(raw, start, end)
        return level.sending_time != MALFORMED
    if start == end or (rule.format != _TEXT and not _well_formed(raw, start, end, rule.format)):
        return False
    return not rule.listed or _is_listed(level, start, end, rule)


def _well_formed(raw: bytes, start: i64, end: i64, format: i64) -> bool:
    if format == _CHAR:
        return end - start == 1
    if format == _INTEGER:
        return read_integer(raw, start, end) != MALFORMED
    if format == _DECIMAL:
        return read_decimal(raw, start, end, 0) != MALFORMED
    if format == _TIMESTAMP:
        return read_timestamp(raw, start, end) != MALFORMED
    if format == _BOOLEAN:
        return end - start == 1 and (raw[start] == 89 or raw[start] == 78)
    if format == _DATE:
        return end - start == 8 and read_date(raw, start) != MALFORMED
    if format == _TIME:
        return read_time(raw, start, end) != MALFORMED
    return True


def _is_listed(level: Fields, start: i64, end: i64, rule: Rule) -> bool:
    if end - start == 1:
        return rule.one_byte_values[level.raw[start]] != 0
    value = level.chars[start:end]
    if rule.format == _WORDS:
        return all(word in rule.values for word in value.split(" "))
    if rule.format == _INTEGER:
        return str(read_integer(level.raw, start, end)) in rule.values
    return value in rule.values
