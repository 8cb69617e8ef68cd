"""FIX as the simulated clients write and read it, sharing no code with the exchange."""

import re
from datetime import UTC, datetime
from functools import lru_cache

SECOND = 1_000_000_000
PENNY = 100

_FIELD = re.compile("([0-9]+)=([^\x01]*)")


def price_text(price):
    dollars, fraction = divmod(abs(price), 10_000)
    return f"{'-' * (price < 0)}{dollars}.{fraction:04d}"


@lru_cache(maxsize=4096)
def price_of(text):
    return round(float(text) * 10_000)


def time_text(now):
    return f"{_second_text(now // SECOND)}.{now % SECOND // 1_000_000:03d}"


@lru_cache(maxsize=16)
def _second_text(second):
    return f"{datetime.fromtimestamp(second, UTC):%Y%m%d-%H:%M:%S}"


def body(fields):
    """A list of dicts is a repeating group, and None an absent field."""
    return "".join(
        f"{tag}={len(value)}\x01" + "".join(map(body, value)) if type(value) is list else f"{tag}={value}\x01"
        for tag, value in fields.items()
        if value is not None
    )


def frame(version, content):
    data = f"8=FIX.{version}\x019={len(content)}\x01{content}".encode()
    return data + b"10=%03d\x01" % (sum(data) % 256)


def contents(data):
    """Each message from its MsgType(35) on."""
    return [frame[frame.index("35=") :] for frame in data.decode().split("\x018=FIX")]


def pairs(content):
    """Each field as (tag, value), both text."""
    return _FIELD.findall(content)
