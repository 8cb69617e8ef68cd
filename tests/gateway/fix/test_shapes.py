"""A message read by a known shape is just what the long way would have made of it."""

import random

import pytest

from lasalle.gateway.dialect.definition import inbound_dictionary
from lasalle.gateway.fix.decoder import parse
from lasalle.gateway.fix.errors import Garbled, Invalid, Unsupported
from lasalle.gateway.fix.shapes import MAX_SHAPES, Shapes
from lasalle.gateway.fix.standard import FIX42
from lasalle.gateway.fix.validation import Validator
from tests.gateway.fix.wiring import seal

VALIDATOR = Validator(inbound_dictionary(FIX42))
HEADER = "34=7|49=A|56=B|52=20300101-00:00:00.123|"
ORDER = "11=a|21=1|55=XYZ|54=1|38=100|40=2|44=1.05|8000=mine|18=f G|60=20300101-00:00:00|"
VALUES = [
    "",
    "1",
    "2",
    "Z",
    "D",
    "F",
    "-1",
    "1e2",
    "f x",
    "1.5",
    "20300101-00:00:61",
    "20310101-00:00:01",
    "=" * 30,
]


def frame(fields=ORDER, msg_type="D"):
    return seal(f"8=FIX.4.2|35={msg_type}|{HEADER}{fields}")


def the_long_way(raw):
    message = parse(raw)
    try:
        VALIDATOR.validate(message)
    except (Invalid, Unsupported):
        return message
    return message


def outcome(read, raw):
    try:
        message = read(raw)
    except Garbled as garbled:
        return str(garbled)
    values = [message.text(tag) for tag in (10, 11, 34, 41, 44, 8000)]
    return message.valid, message.msg_type, message.pairs(), values, message.sending_time, message.redacted()


def test_whatever_is_changed_the_two_ways_agree():
    shapes, seeded = Shapes(VALIDATOR), random.Random(1)
    shapes.read(frame())
    sound = 0
    for _ in range(1500):
        fields = [field.split("=") for field in f"35=D|{HEADER}{ORDER}".split("|")[:-1]]
        place = seeded.randrange(len(fields))
        change = seeded.choice(["value", "value", "value", "drop", "repeat", "swap", "tag"])
        if change == "value":
            fields[place][1] = seeded.choice(VALUES)
        elif change == "tag":
            fields[place][0] = seeded.choice(["1", "440", "044", "-44", "x", "96", "554", "123456789"])
        else:
            moved = fields[place] if change == "repeat" else fields.pop(place)
            if change != "drop":
                fields.insert(seeded.randint(0, len(fields)), moved)
        raw = seal("8=FIX.4.2|" + "".join(f"{tag}={value}|" for tag, value in fields))
        expected = outcome(the_long_way, raw)
        assert outcome(shapes.read, raw) == expected
        sound += expected[0] is True
    assert 300 < sound < 1200


def test_a_known_shape_still_needs_its_checksum():
    shapes = Shapes(VALIDATOR)
    shapes.read(frame())
    with pytest.raises(Garbled, match="CheckSum"):
        shapes.read(frame().replace(b"38=100", b"38=200"))


@pytest.mark.parametrize(
    ("msg_type", "fields"),
    [("1", "112=ping|"), ("AB", "11=a|38=1|40=1|555=0|"), ("D", "90=1|91=x|" + ORDER), ("D", "11=a|")],
    ids=["admin", "group", "secret", "invalid"],
)
def test_some_messages_are_never_a_model(msg_type, fields):
    shapes = Shapes(VALIDATOR)
    shapes.read(frame(fields, msg_type))
    assert shapes._shapes == []


def test_a_connection_keeps_only_so_many():
    shapes = Shapes(VALIDATOR)
    for tag in range(8001, 8002 + MAX_SHAPES):
        for _ in range(2):
            assert shapes.read(frame(f"{ORDER}{tag}=x|")).valid
        assert len(shapes._shapes) == min(tag - 8000, MAX_SHAPES)
