"""The samples again, with an extreme value in one numeric field at a time.

python -m tests.faults.sweep
"""

import asyncio
import tempfile
from pathlib import Path

from lasalle.gateway.cli import logs
from lasalle.gateway.dialect.definition import inbound_dictionary
from lasalle.gateway.fix.standard import FIX44
from tests.faults.arena import Arena
from tests.faults.mutation import DATES, EXTREMES, HUGE, TIMES
from tests.faults.samples import SCRIPTS

_TYPES = {tag: field.type for tag, field in inbound_dictionary(FIX44).fields.items()}
_PRICES = ("PRICE", "PRICEOFFSET")
_EXTREMES = {
    **dict.fromkeys(("INT", "LENGTH", "NUMINGROUP", "DAYOFMONTH", "QTY", *_PRICES), EXTREMES),
    "UTCTIMESTAMP": TIMES,
    "LOCALMKTDATE": DATES,
}


def numeric_fields(script):
    """For each (MsgType, tag), its places in the script as (line, field)."""
    places = {}
    for row, line in enumerate(script.split("\n")):
        msg_type, *fields = line.split("|")
        for column, field in enumerate(fields if msg_type[0] != "!" else [], 1):
            tag = int(field.partition("=")[0])
            if _TYPES[tag] in _EXTREMES:
                places.setdefault((msg_type, tag), []).append((row, column))
    return places


def style_for(name):
    return 2 if "4.4" in name else 1 if "standard" in name else 0


def variations(name, random=None):
    """(script, style). With `random`, each field gets only the largest number that the parser takes."""
    for (_, tag), places in numeric_fields(SCRIPTS[name]).items():
        values = _EXTREMES[_TYPES[tag]]
        if random is not None:
            places = [random.choice(places)]
            values = [HUGE[0] if _TYPES[tag] in _PRICES else values[1]]
        for row, column in places:
            for value in values:
                lines = [line.split("|") for line in SCRIPTS[name].split("\n")]
                lines[row][column] = f"{tag}={value}"
                yield "\n".join("|".join(fields) for fields in lines), style_for(name)


async def main():
    logs.configure("error")
    cases = [case for name in SCRIPTS for case in variations(name)]
    with tempfile.TemporaryDirectory() as folder:
        async with Arena(Path(folder)) as arena:
            for script, style in cases:
                await arena.play(script, style)
    print(f"{len(cases):,} extreme numbers did no harm")


if __name__ == "__main__":
    asyncio.run(main())
