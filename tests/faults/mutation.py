"""Changes a script as a faulty client might: mostly one field at a time, so that it gets past the parser."""

from lasalle.gateway.dialect.definition import dictionary
from lasalle.gateway.fix.standard import FIX44
from tests.faults.samples import SCRIPTS

_FIELDS = dictionary(FIX44).fields
_LINES = [line for script in SCRIPTS.values() for line in script.split("\n")]
_PAIRS = [pair for line in _LINES for pair in line.split("|")[1:] if "=" in pair]

# Either side of what the parser reads as a price and as a size, and of what an i64 holds.
HUGE = [str(10**14 - 1), str(10**18 - 1), str(2**63), str(2**64 + 1)]
EXTREMES = [*HUGE, *(f"-{number}" for number in HUGE[:3]), "9" * 5000, "0", "-1"]
NUMBERS = [*EXTREMES, "0" * 40 + "1", "1", "2", "600", "25000", "999999", "1000000", str(2**31)]
NUMBERS += ["0.00001", "0.0001", "0.01", "1.05", "999999.99"]
TIMES = ["00000101-00:00:00", "99991231-23:59:60.999999999", "22620412-00:00:00", "20010909-01:46:40"]
DATES = ["00000101", "99991231", "22620412", "24000229", "20300102"]
_TEXTS = ["", " ", "THEIRS", "BYSTANDER", "*", "x" * 300, "\xff\x00", "{0}%s", "[N/A]", "000001", "\xb2"]


def mutate(script, random):
    lines = script.split("\n")
    for _ in range(random.choice((1, 1, 2, 3, 6))):
        at = random.randrange(len(lines))
        roll = random.random()
        if roll < 0.65:
            lines[at] = _with_other_fields(lines[at], random)
        elif roll < 0.80:
            lines.insert(at, random.choice(_LINES))
        elif roll < 0.90:
            lines.insert(at, random.choice(lines))
        elif roll < 0.95 and len(lines) > 1:
            del lines[at]
        else:
            cut = random.randint(0, len(lines[at]))
            lines[at] = lines[at][:cut] + chr(random.randrange(256)) + lines[at][cut + 1 :]
    return "\n".join(lines)


def _with_other_fields(line, random):
    fields = line.split("|")
    at = random.randrange(len(fields))
    roll = random.random()
    if at == 0 or roll < 0.25:
        added = random.choice(_PAIRS) if roll < 0.12 else _pair(random.choice(list(_FIELDS)), random)
        fields.insert(at + 1, added)
    elif roll < 0.40:
        del fields[at]
    elif (tag := fields[at].partition("=")[0]).isascii() and tag.isdigit() and len(tag) < 10:
        fields[at] = _pair(int(tag), random)
    return "|".join(fields)


def _pair(tag, random):
    field = _FIELDS.get(tag)
    seen = [pair.partition("=")[2] for pair in _PAIRS if pair.startswith(f"{tag}=")]
    if field is None or random.random() < 0.1:
        choices = _TEXTS + NUMBERS
    elif field.values:
        choices = list(field.values)
    elif seen and random.random() < 0.4:
        choices = seen
    else:
        by_type = {"UTCTIMESTAMP": TIMES, "LOCALMKTDATE": DATES, "BOOLEAN": "YN", "STRING": _TEXTS}
        choices = by_type.get(field.type, NUMBERS)
    return f"{tag}={random.choice(choices)}"
