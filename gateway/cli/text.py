"""Clients' text, made safe for a terminal."""


def printable(text: str) -> str:
    """A control character, which could move the cursor or start a line, is spelled out instead."""
    return "".join(each if each.isprintable() else each.encode("unicode_escape").decode() for each in text)
