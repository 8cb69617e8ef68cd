"""docs/fix-tags.md is written from the definition. Run this file as a module to write it again."""

from pathlib import Path

from lasalle.gateway.dialect.definition import in_any_version
from lasalle.gateway.dialect.tags import TAGS

PAGE = Path(__file__).parents[3] / "docs" / "fix-tags.md"
INTRODUCTION = """\
# FIX messages and tags

These tables come from the definition in `gateway/dialect`, as do validation and `lasalle dictionary`. After
changing it, run `python -m tests.gateway.dialect.test_documentation`. [fix.md](fix.md) says what the
messages do.

Required tags are **bold**. Braces hold a repeating group, whose entries open with its first tag; in square
brackets, an entry that a client sends may open with any. The layouts list every tag that some version has;
`lasalle dictionary --fix VERSION` gives one version's, with its groups in order. From FIX 4.3 our legs
open with LegSymbol(600), and from 4.4 QuoteCancel has UnderlyingSymbol(311) inside NoUnderlyings(711).
"""


def layout(members):
    words = []
    for member in members:
        words.append(f"**{member.tag}**" if member.required else str(member.tag))
        if member.entry:
            words.append(
                f"\\[{layout(member.entry)}\\]" if member.any_order else f"{{{layout(member.entry)}}}"
            )
    return " ".join(words)


def message_table(title, messages):
    rows = [f"| `{message.msg_type}` | {message.name} | {layout(message.members)} |" for message in messages]
    return [f"## {title}", "", "| Type | Name | Tags |", "|---|---|---|", *rows, ""]


def tag_row(tag):
    choices = ", ".join(f"`{code}` {words}" for code, words in tag.choices)
    meaning = ". ".join(filter(None, [choices, tag.meaning]))
    return f"| {tag.tag} | {tag.name} | {tag.type} | {tag.origin} | {meaning} |"


def page():
    requests, replies = in_any_version()
    lines = [INTRODUCTION, *message_table("From clients", requests)]
    lines += message_table("To clients", replies)
    lines += ["## Tags", "", "The fourth column says whose tag, or whose use of a standard tag, it is.", ""]
    lines += ["| Tag | Name | Type | Whose | Values and meaning |", "|---|---|---|---|---|"]
    return "\n".join([*lines, *map(tag_row, TAGS)]) + "\n"


def test_the_tag_tables_are_current():
    assert PAGE.read_text() == page(), "run: python -m tests.gateway.dialect.test_documentation"


if __name__ == "__main__":
    PAGE.write_text(page())
