"""What the pages point to exists: links, headings, source files and tests."""

import re

from tests.docs.pages import FENCED, ROOT, each_page


def prose(page):
    return FENCED.sub("", page.read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page()
def test_links(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub("`[^`\n]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


@each_page()
def test_paths_and_the_names_in_them(page):
    missing = []
    for path, name in re.findall(r"`((?:engine|gateway|tests|examples)/[\w./-]*)(?:::(\w+))?`", prose(page)):
        file = ROOT / path
        if not file.exists() or (name and not re.search(rf"(def|class) {name}\b", file.read_text())):
            missing.append(f"{path}::{name}")
    assert missing == []
