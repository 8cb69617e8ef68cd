"""The notation in which messages are defined, for every version at once.

A layout lists tags. `!` marks a required one, `{ }` a repeating group whose entries open with its first
tag, and `[ ]` a group whose entries may open with any. `@` says who has the tag at that place, if not all do:

    20@4.2   370@4.2-4.3   851@4.4+   205@4.2,cboe   555@4.3+,cboe[ 600 624 ]

A mark is a version, a span of versions, or any other word, such as a dialect. A tag listed twice stands at
the first place that applies.
"""

from collections.abc import Collection

from lasalle.gateway.fix.dictionary import Member


def read_layout(layout: str, speakers: Collection[str]) -> list[Member]:
    """The members that any of `speakers` has: a version's name, say, and a dialect's."""
    return _members(layout.split()[::-1], speakers)


def applies(marks: str, speakers: Collection[str]) -> bool:
    return not marks or any(_covers(mark, speaker) for mark in marks.split(",") for speaker in speakers)


def _covers(mark: str, speaker: str) -> bool:
    """The versions' names sort in their order, and before any word."""
    if mark.endswith("+"):
        return mark[:-1] <= speaker and speaker[0].isdigit()
    ends = mark.split("-")
    return ends[0] <= speaker <= ends[-1]


def _members(words: list[str], speakers: Collection[str]) -> list[Member]:
    """Takes words off the end of the list, up to the one that closes this level."""
    members: dict[int, Member] = {}
    while words and (word := words.pop()) not in "}]":
        entry = _members(words, speakers) if word[-1] in "{[" else []
        head, _, marks = word.rstrip("{[").partition("@")
        if applies(marks, speakers):
            tag = int(head.rstrip("!"))
            members.setdefault(tag, Member(tag, "!" in head, entry, word[-1] == "["))
    return list(members.values())
