"""The traffic blob read back, for replay and export. `traffic` writes it."""

from collections.abc import Iterator
from typing import NamedTuple

from lasalle.engine.core.changes import Values
from lasalle.engine.terms.reasons import Why
from lasalle.gateway.journal import traffic
from lasalle.gateway.journal.errors import unknown
from lasalle.gateway.journal.records import Reader
from lasalle.gateway.journal.whys import read_why


class Received(NamedTuple):
    port: int
    now: int
    refusal: Why | None
    frame: bytes


class Heard(NamedTuple):
    port: int
    frame: bytes


class Sent(NamedTuple):
    port: int
    epoch: int
    seq: int
    frame: bytes


class Repeated(NamedTuple):
    port: int
    frame: bytes  # one or several


class Commanded(NamedTuple):
    now: int
    document: bytes


class Identified(NamedTuple):
    port: int
    identity: Values


def entries(blob: bytes) -> Iterator[Received | Heard | Sent | Repeated | Commanded | Identified]:
    reader = Reader(blob)
    while reader.next():
        match reader.kind:
            case traffic.RECEIVED:
                yield Received(reader.count(), reader.fixed(), read_why(reader), reader.blob())
            case traffic.SENT:
                yield Sent(reader.count(), reader.count(), reader.count(), reader.blob())
            case traffic.HEARD:
                yield Heard(reader.count(), reader.blob())
            case traffic.REPEATED:
                yield Repeated(reader.count(), reader.blob())
            case traffic.COMMAND:
                yield Commanded(reader.fixed(), reader.blob())
            case traffic.IDENTITY:
                yield Identified(reader.count(), reader.values())
            case kind:
                raise unknown("a traffic record of kind", kind)
