"""Nothing a client sends stops the exchange, reaches an internal error or disturbs another client."""

import random

import pytest

from lasalle.gateway.dialect.definition import inbound_dictionary
from lasalle.gateway.fix.standard import FIX42, FIX44
from tests.faults.arena import Arena
from tests.faults.mutation import mutate
from tests.faults.samples import SCRIPTS
from tests.faults.sweep import numeric_fields, style_for, variations


@pytest.fixture
async def arena(tmp_path):
    async with Arena(tmp_path) as arena:
        yield arena


async def test_the_samples_are_sound_enough_to_trade(arena):
    for name, script in SCRIPTS.items():
        answers = await arena.play(script, style_for(name))
        assert [answer for answer in answers if answer.msg_type in "3j"] == [], name
        trades = not name.startswith(("session", "garbage", "kill switch", "the standard's"))
        assert any(answer.quantity(32) for answer in answers) == trades, name


def test_the_samples_use_every_numeric_field_of_every_message():
    used = {field for script in SCRIPTS.values() for field in numeric_fields(script)}
    for version in (FIX42, FIX44):
        dictionary = inbound_dictionary(version)
        header = dictionary.header + dictionary.trailer
        wanted = {("0", tag) for tag in tags_of(header) if tag not in (9, 34, 52)}
        wanted |= {(kind, tag) for kind, it in dictionary.messages.items() for tag in tags_of(it.members)}
        assert {(kind, tag) for kind, tag in wanted if numeric_fields(f"{kind}|{tag}=")} <= used


def tags_of(members):
    return [tag for member in members for tag in (member.tag, *tags_of(member.entry))]


@pytest.mark.parametrize("name", SCRIPTS)
async def test_a_number_too_large_for_its_field(arena, name):
    """Each field once. `make fuzz` tries each with every extreme."""
    for script, style in variations(name, random.Random(1)):
        await arena.play(script, style)


async def test_seeded_mutations(arena):
    seeded = random.Random(1)
    for style in range(100):
        script = mutate(seeded.choice(list(SCRIPTS.values())), seeded)
        await arena.play(script, style)


@pytest.mark.parametrize("numbers", ["34=1|98=0|108=-99999999999999999", f"34=1|98=0|108=1|789={2**64}"])
async def test_a_logon_within_a_session_is_checked_like_the_first(arena, numbers):
    answers = await arena.play(f"A|{numbers}|141=Y", style=1)
    assert [answer.msg_type for answer in answers] == ["A", "5"]
