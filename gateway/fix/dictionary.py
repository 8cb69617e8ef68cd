"""What fields and messages a counterparty may send: the model behind a QuickFIX XML dictionary.

A dictionary is data only. `validation` turns one into tables, and `quickfix_xml` reads and writes it.
"""

from collections.abc import Iterable, Mapping, Sequence


class Field:
    """`type` is QuickFIX's name for it (STRING, CHAR, INT, PRICE, QTY, UTCTIMESTAMP, NUMINGROUP...).

    `values` maps each allowed value to its name. With none, any value of the type is allowed.
    """

    def __init__(self, tag: int, name: str, type: str, values: Mapping[str, str] | None = None) -> None:
        self.tag = tag
        self.name = name
        self.type = type
        self.values = dict(values or {})


class Member:
    """A field's place in a message. With `entry` it is the count of a repeating group.

    An entry opens with its first member. In an `any_order` group it may open with any member, and
    ends where a tag comes round again.
    """

    def __init__(
        self, tag: int, required: bool = False, entry: Sequence["Member"] = (), any_order: bool = False
    ) -> None:
        self.tag = tag
        self.required = required
        self.entry = list(entry)
        self.any_order = any_order


class MessageType:
    def __init__(self, msg_type: str, name: str, members: Sequence[Member], admin: bool = False) -> None:
        self.msg_type = msg_type
        self.name = name
        self.members = list(members)
        self.admin = admin


class Dictionary:
    """One FIX version's fields and messages.

    An application message may also carry user-defined tags (5000 and up) and `ignored_tags`; where
    its type does not define them, they are passed over.
    """

    def __init__(
        self,
        version: str,
        fields: Iterable[Field],
        header: Sequence[Member],
        trailer: Sequence[Member],
        messages: Iterable[MessageType],
        ignored_tags: Iterable[int] = (),
    ) -> None:
        self.version = version  # A key of `standard.VERSIONS`.
        self.fields = {field.tag: field for field in fields}
        self.header = list(header)
        self.trailer = list(trailer)
        self.messages = {message.msg_type: message for message in messages}
        self.ignored_tags = frozenset(ignored_tags)
        self._check("the header", self.header + self.trailer)
        for message in self.messages.values():
            self._check(message.name, message.members)

    def label(self, tag: int) -> str:
        """A tag as prose writes it: `BeginSeqNo(7)`."""
        field = self.fields.get(tag)
        return f"tag {tag}" if field is None else f"{field.name}({tag})"

    def _check(self, place: str, members: list[Member]) -> None:
        for member in members:
            if member.tag not in self.fields:
                raise ValueError(f"{place} uses tag {member.tag}, which is not a defined field")
            self._check(place, member.entry)
