"""FIX bytes as named fields, for a person. The bytes may be cut short or garbled: that is when one looks."""

from functools import cache
from typing import Literal

from pydantic import BaseModel

from lasalle.gateway.dialect import definition
from lasalle.gateway.fix.dictionary import Dictionary
from lasalle.gateway.history.story import iso_time

_MSG_TYPE = 35
_dictionary = cache(definition.dictionary)


class DecodedField(BaseModel):
    tag: int | None
    name: str | None
    value: str
    meaning: str | None


class DecodedMessage(BaseModel):
    time: str
    direction: Literal["in", "out"]
    type: str
    name: str
    fields: list[DecodedField]


def decode(wall_ns: int, inbound: bool, frame: bytes, version: str) -> DecodedMessage:
    dictionary = _dictionary(version)
    fields = [_field(pair, dictionary) for pair in frame.decode("latin-1").split("\x01") if pair]
    msg_type = next((field.value for field in fields if field.tag == _MSG_TYPE), "")
    known = dictionary.messages.get(msg_type)
    return DecodedMessage(
        time=iso_time(wall_ns),
        direction="in" if inbound else "out",
        type=msg_type,
        name="unknown" if known is None else known.name,
        fields=fields,
    )


def _field(pair: str, dictionary: Dictionary) -> DecodedField:
    digits, equals, value = pair.partition("=")
    if not (equals and digits.isascii() and digits.isdigit() and len(digits) <= 9):
        return DecodedField(tag=None, name=None, value=pair, meaning=None)
    known = dictionary.fields.get(int(digits))
    if known is None:
        return DecodedField(tag=int(digits), name=None, value=value, meaning=None)
    return DecodedField(tag=known.tag, name=known.name, value=value, meaning=known.values.get(value))
