"""The text forms of FIX numbers, prices and times, read straight from a message's bytes.

Python's own parsers accept `1e-2`, `+1` and `1_0`, and go through floats; these do neither. A
reader returns one of three marks in place of a value it cannot give. The marks lie below every
value, so one comparison with `LOWEST` finds them all, and no input can overflow 64 bits.
"""

from typing import Final

from librt.strings import read_i64_le
from mypy_extensions import i64

from lasalle.gateway.fix.packing import are_digits, two_digits

PRICE_PLACES: Final = 4
SECOND: Final = 1_000_000_000

LOWEST: Final = -1_000_000_000_000_000_000
MALFORMED: Final = -1_000_000_000_000_000_001
TOO_LARGE: Final = -1_000_000_000_000_000_002
TOO_PRECISE: Final = -1_000_000_000_000_000_003

# Nanoseconds since 1970 fit in 64 bits only until 2262; times outside these years are clamped.
_FIRST_YEAR: Final = 1970
_LAST_YEAR: Final = 2261
_LAST_GROWABLE: Final = 99_999_999_999_999_999
_COLONS_TO_ZEROS: Final = 0x00000A00000A0000
_DAYS_IN_MONTH: Final = b"\x00\x1f\x1c\x1f\x1e\x1f\x1e\x1f\x1f\x1e\x1f\x1e\x1f"


def read_integer(raw: bytes, start: i64, end: i64) -> i64:
    """An optional minus and digits: at most 18 after any leading zeros."""
    negative = start < end and raw[start] == 45
    at = start + 1 if negative else start
    if at == end:
        return MALFORMED
    value: i64 = 0
    fits = True
    while at < end:
        digit: i64 = raw[at]
        digit -= 48
        if digit < 0 or digit > 9:
            return MALFORMED
        if value > _LAST_GROWABLE:
            fits = False
        else:
            value = value * 10 + digit
        at += 1
    if not fits:
        return TOO_LARGE
    return -value if negative else value


def read_decimal(raw: bytes, start: i64, end: i64, places: i64) -> i64:
    """A FIX float such as `-.05` or `23.`, as a whole number of units of 10 ** -places."""
    negative = start < end and raw[start] == 45
    at = start + 1 if negative else start
    value: i64 = 0
    mark: i64 = 0
    any_digit = False
    in_fraction = False
    while at < end:
        digit: i64 = raw[at]
        digit -= 48
        at += 1
        if digit == -2 and not in_fraction:
            in_fraction = True
            continue
        if digit < 0 or digit > 9:
            return MALFORMED
        any_digit = True
        if in_fraction:
            if places == 0:
                if digit != 0 and mark == 0:
                    mark = TOO_PRECISE
                continue
            places -= 1
        if value > _LAST_GROWABLE:
            mark = TOO_LARGE
        else:
            value = value * 10 + digit
    if not any_digit:
        return MALFORMED
    while places > 0:
        if value > _LAST_GROWABLE:
            return TOO_LARGE
        value *= 10
        places -= 1
    if mark != 0:
        return mark
    return -value if negative else value


def read_digits(raw: bytes, start: i64, count: i64) -> i64:
    """Exactly `count` digits (at most 18), or -1."""
    value: i64 = 0
    at = start
    while at < start + count:
        digit: i64 = raw[at]
        digit -= 48
        if digit < 0 or digit > 9:
            return -1
        value = value * 10 + digit
        at += 1
    return value


def read_date(raw: bytes, start: i64) -> i64:
    """The eight bytes YYYYMMDD as days since 1970."""
    packed = read_i64_le(raw, start)
    year = two_digits(packed) * 100 + two_digits(packed >> 16)
    month = two_digits(packed >> 32)
    day = two_digits(packed >> 48)
    if not are_digits(packed) or month < 1 or month > 12 or day < 1:
        return MALFORMED
    if day > _DAYS_IN_MONTH[month]:
        leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
        if not (leap and month == 2 and day == 29):
            return MALFORMED
    if year < _FIRST_YEAR:
        return 0
    if year > _LAST_YEAR:
        year = _LAST_YEAR
    # Count years from March, so that the leap day comes last.
    if month <= 2:
        year -= 1
        month += 12
    return year * 365 + year // 4 - year // 100 + year // 400 + (153 * (month - 3) + 2) // 5 + day - 719_469


def read_time(raw: bytes, start: i64, end: i64) -> i64:
    """HH:MM:SS with 0, 3, 6 or 9 decimals, as nanoseconds since midnight."""
    length = end - start
    if length != 8 and length != 12 and length != 15 and length != 18:
        return MALFORMED
    packed = read_i64_le(raw, start)
    hour = two_digits(packed)
    minute = two_digits(packed >> 24)
    second = two_digits(packed >> 48)
    if packed >> 16 & 255 != 58 or packed >> 40 & 255 != 58 or not are_digits(packed ^ _COLONS_TO_ZEROS):
        return MALFORMED
    if hour > 23 or minute > 59 or second > 60:
        return MALFORMED
    fraction: i64 = 0
    if length > 8:
        fraction = read_digits(raw, start + 9, length - 9)
        if fraction < 0 or raw[start + 8] != 46:
            return MALFORMED
        while length < 18:
            fraction *= 1000
            length += 3
    return (hour * 3600 + minute * 60 + second) * SECOND + fraction


def read_timestamp(raw: bytes, start: i64, end: i64) -> i64:
    """YYYYMMDD-HH:MM:SS[.fraction] as nanoseconds since 1970."""
    if end - start < 17 or raw[start + 8] != 45:
        return MALFORMED
    days = read_date(raw, start)
    time = read_time(raw, start + 9, end)
    if days < LOWEST or time < LOWEST:
        return MALFORMED
    return days * 86_400 * SECOND + time
