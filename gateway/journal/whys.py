"""A `Why`, stored whole: letter, wording, paragraph and numbers. No later release can reword the past."""

from typing import Final

from librt.strings import BytesWriter

from lasalle.engine.terms.reasons import Reason, Why
from lasalle.gateway.journal.records import Reader, put_count, put_text, put_value, take

_MAX_WORDINGS: Final = 4096
_wordings: Final[dict[Reason, bytes]] = {}


def template_of(reason: Reason) -> str:
    parts = [reason.words[0]]
    for slot, name in enumerate(reason.names):
        parts.append(("{$" if reason.is_price[slot] else "{") + name + "}" + reason.words[slot + 1])
    return "".join(parts)


def put_why(out: BytesWriter, why: Why | None) -> None:
    if why is None:
        out.append(0)
        return
    out.append(1)
    out.write(_wording(why.reason))
    put_count(out, len(why.values))
    for value in why.values:
        put_value(out, value)


def read_why(reader: Reader) -> Why | None:
    if reader.count() == 0:
        return None
    return Why(Reason(reader.text(), reader.text(), reader.text()), tuple(reader.values()))


def _wording(reason: Reason) -> bytes:
    wording = _wordings.get(reason)
    if wording is None:
        if len(_wordings) >= _MAX_WORDINGS:
            _wordings.clear()
        out = BytesWriter()
        put_text(out, reason.letter)
        put_text(out, template_of(reason))
        put_text(out, reason.paragraph)
        wording = _wordings[reason] = take(out)
    return wording
