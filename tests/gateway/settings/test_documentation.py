"""docs/configuration.md against the models: its examples load, its defaults are true, no key is missed."""

import re
from pathlib import Path
from typing import get_args

from lasalle.gateway.settings import Configuration, ServeOptions, parse
from lasalle.gateway.settings.base import Table

DOCS = Path(__file__).parents[3] / "docs"
PAGE = (DOCS / "configuration.md").read_text()
LIMITS = (DOCS / "limits.md").read_text()
MARKET = (DOCS / "market.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def keys(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Table):
        for name, field in annotation.model_fields.items():
            yield field.validation_alias or name
            yield from keys(field.annotation)
    for argument in get_args(annotation):
        yield from keys(argument)


def test_every_key_is_described():
    quoted = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", PAGE + LIMITS + MARKET))))
    assert set(keys(Configuration)) - quoted == set()


def test_every_flag_is_described():
    page = (DOCS / "operations.md").read_text()
    assert [name for name in ServeOptions.model_fields if f"`LASALLE_{name.upper()}`" not in page] == []


def test_the_bands_shown_are_the_defaults():
    (shown,) = (text for text in blocks("toml") if "periodic_auction.collar" in text)
    bare = re.sub(r"(?m)^\w+\.\w+ = .*", "", shown)
    assert bare != shown
    assert parse(shown).engine_settings().classes == parse(bare).engine_settings().classes


def test_the_limits_shown_are_the_defaults():
    rows = re.findall(r"\| `(\w+)` \| ([\d,]+) \|", PAGE + LIMITS)
    shown = {key: int(value.replace(",", "")) for key, value in rows}
    defaults = Configuration()
    assert shown == defaults.limits.model_dump() | defaults.journal.model_dump(exclude={"durability"})


def test_the_csv_examples_load(tmp_path):
    for name, text in zip(("series.csv", "risk.csv"), blocks("csv"), strict=True):
        (tmp_path / name).write_text(text)
    text = '[exchange]\nrisk_file = "risk.csv"\n[[class]]\nsymbol = "XYZ"\nseries_file = "series.csv"'
    market = parse(text, folder=tmp_path).engine_settings()
    assert (len(market.classes[0].series), len(market.risk_limits)) == (2, 2)
