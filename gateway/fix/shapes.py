"""Decodes and validates in one pass, when a message has the same tags as an earlier one.

A client sends the same few sequences of tags all day. All that validation says of a message's structure
depends on that sequence alone, so once one has passed, the next needs only its values checked. Anything
that does not fit, or is not sound, goes the long way, which finds the fault and names it.
"""

from typing import Final

from librt.strings import read_i64_le
from mypy_extensions import i64

from lasalle.gateway.fix.decoder import LENGTH_TAGS, TRAILER_BYTES, check_sum, parse
from lasalle.gateway.fix.errors import Invalid, Unsupported
from lasalle.gateway.fix.message import END, ROW, SECRET_TAGS, START, Message
from lasalle.gateway.fix.packing import next_soh
from lasalle.gateway.fix.validation import Rule, Validator, is_sound

MAX_SHAPES: Final = 16
_MAX_BYTES: Final = 1024  # of a message that is worth remembering
_TYPE_ROW: Final = 2 * ROW


class _Opening:
    """Up to seven bytes that must stand at some place: a field's `38=`, or the whole of `35=D|`."""

    def __init__(self, text: bytes, rule: Rule | None) -> None:
        self.size: i64 = len(text)
        self.packed: i64 = int.from_bytes(text, "little")
        self.mask: i64 = (1 << 8 * len(text)) - 1
        self.rule = rule  # None for a tag that validation passes over

    def is_at(self, raw: bytes, at: i64) -> bool:
        return read_i64_le(raw, at) & self.mask == self.packed


class _Shape:
    def __init__(self, model: Message, msg_type: bytes, openings: list[_Opening]) -> None:
        self.model = model
        self.msg_type = _Opening(msg_type, None)
        self._openings = openings

    def read(self, raw: bytes) -> Message | None:
        model = self.model
        trailer = i64(len(raw)) - TRAILER_BYTES
        rows = model.rows[: model.stop]
        message = Message(raw, model.msg_type, rows, model.index, model.stop, False)
        at: i64 = 0
        row: i64 = 0
        for opening in self._openings:
            if at == trailer or not opening.is_at(raw, at):
                return None
            start = at + opening.size
            at = next_soh(raw, start)
            rule = opening.rule
            if rule is not None and not is_sound(message, raw, start, at, rule):
                return None
            rows[row + START] = start
            rows[row + END] = at
            row += ROW
            at += 1
        if at != trailer:
            return None
        rows[row + START] = trailer + 3
        rows[row + END] = trailer + 6
        check_sum(raw)
        message.bits = model.bits
        message.valid = True
        return message


class Shapes:
    """One connection's."""

    def __init__(self, validator: Validator) -> None:
        self._validator = validator
        self._shapes: list[_Shape] = []

    def read(self, raw: bytes) -> Message:
        """A frame as a message, which is `valid` if it is. Raises `Garbled`."""
        type_at = next_soh(raw, next_soh(raw, 0) + 1) + 1
        if type_at < i64(len(raw)) - TRAILER_BYTES:
            for shape in self._shapes:
                known = shape.read(raw) if shape.msg_type.is_at(raw, type_at) else None
                if known is not None:
                    return known
        message = parse(raw)
        try:
            self._validator.validate(message)
        except (Invalid, Unsupported):
            return message  # The session will say why, in its turn.
        if len(self._shapes) < MAX_SHAPES and len(raw) <= _MAX_BYTES:
            self._learn(message)
        return message

    def _learn(self, model: Message) -> None:
        """Not from one whose fields are found in any other way than by their SOHs, or that has groups."""
        if model.admin or model.groups is not None:
            return
        rows = model.rows
        openings: list[_Opening] = []
        at: i64 = 0
        for row in range(0, model.stop - ROW, ROW):
            tag: int = rows[row]
            if tag in LENGTH_TAGS or tag in SECRET_TAGS or rows[row + START] - at > 7:
                return
            openings.append(_Opening(model.raw[at : rows[row + START]], self._validator.rule(model, tag)))
            at = rows[row + END] + 1
        msg_type = model.raw[rows[ROW + END] + 1 : rows[_TYPE_ROW + END] + 1]
        if len(msg_type) <= 7:
            self._shapes.append(_Shape(model, msg_type, openings))
