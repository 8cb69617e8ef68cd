"""A FIX message as a test reads it: by tag or by name, and printed with names."""

from functools import cache

from lasalle.gateway.fix.dictionary import Member
from lasalle.gateway.fix.message import SECRET_TAGS
from lasalle.gateway.fix.standard import FIX44, VERSIONS
from lasalle.gateway.testing.fields import Pairs, Tag, dictionary, known_fields, label, number

# The same on every message of a connection, or bookkeeping: printing them would bury the rest.
_ENVELOPE = frozenset((8, 9, 10, 34, 35, 49, 50, 52, 56, 57))
# What a story of many messages can also do without.
_DETAIL = _ENVELOPE | {6, 14, 17, 20, 39, 60, 167, 337, 375, 382, 851, 7694, 9691, 9730}
_NO_TRADE = ((31, "0"), (32, "0"))


class Message:
    """`message[58]` and `message["Text"]` are the same text. A tag that repeats gives its first value."""

    def __init__(self, msg_type: str, pairs: Pairs) -> None:
        self.type = msg_type
        self.pairs = pairs
        self._first = dict(reversed(pairs))

    def __getitem__(self, tag: Tag) -> str:
        value = self.get(tag)
        if value is None:
            raise KeyError(f"no {label(number(tag))} in {self}")
        return value

    def __contains__(self, tag: Tag) -> bool:
        return number(tag) in self._first

    def get(self, tag: Tag) -> str | None:
        return self._first.get(number(tag))

    def group(self, count_tag: Tag) -> list["Message"]:
        """The entries of a repeating group; none if it is absent."""
        count = number(count_tag)
        if count not in self._first:
            return []
        members = _group_members(self.type, count)
        start = self.pairs.index((count, self._first[count])) + 1
        entries: list[Pairs] = []
        for tag, value in self.pairs[start:]:
            if tag not in members:
                break
            if tag == self.pairs[start][0]:
                entries.append([])
            entries[-1].append((tag, value))
        return [Message(self.type, entry) for entry in entries]

    def __repr__(self) -> str:
        return _printed(self.type, [pair for pair in self.pairs if pair[0] not in _ENVELOPE])


def brief(message: Message) -> str:
    return _printed(
        message.type, [pair for pair in message.pairs if pair[0] not in _DETAIL and pair not in _NO_TRADE]
    )


def _printed(msg_type: str, pairs: Pairs) -> str:
    return " ".join((type_name(msg_type), *(show(tag, value) for tag, value in pairs)))


def type_name(msg_type: str) -> str:
    known = dictionary(FIX44).messages.get(msg_type)
    return f"{known.name}({msg_type})" if known else f"MsgType(35)={msg_type}"


def show(tag: int, value: str) -> str:
    """`ExecType(150)=4:CANCELED`, with secrets hidden."""
    if tag in SECRET_TAGS:
        return f"{label(tag)}=***"
    field = known_fields().get(tag)
    if field is not None and value in field.values:
        return f"{label(tag)}={value}:{field.values[value]}"
    return f"{label(tag)}={value if value.isprintable() and ' ' not in value else repr(value)}"


@cache
def _group_members(msg_type: str, count: int) -> frozenset[int]:
    types = (dictionary(version).messages.get(msg_type) for version in VERSIONS)
    groups = [m for known in types if known for m in _walk(known.members) if m.tag == count and m.entry]
    if not groups:
        raise ValueError(f"{label(count)} is not a repeating group of {type_name(msg_type)}")
    return frozenset(member.tag for group in groups for member in _walk(group.entry))


def _walk(members: list[Member]) -> list[Member]:
    return [found for member in members for found in (member, *_walk(member.entry))]
