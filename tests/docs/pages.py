"""The README and every page under docs/, and the fenced blocks in them."""

import re
from pathlib import Path
from textwrap import dedent

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/**/*.md"))]
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)


def blocks(page, *languages):
    """A block that opens with the comment `# fragment` does not stand alone, and is left out."""
    found = [dedent(text) for language, text in FENCED.findall(page.read_text()) if language in languages]
    return [text for text in found if not text.startswith("# fragment")]


def each_page(*languages):
    """Parametrizes a test by `page`: those with a block in one of the languages or, given none, all."""
    pages = [page for page in PAGES if not languages or blocks(page, *languages)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))
