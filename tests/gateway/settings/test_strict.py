"""`strict` chooses defaults, and nothing else."""

import pytest

from lasalle.gateway.journal.documents import read_run, run_document
from lasalle.gateway.settings import SettingsError, load, parse

PORTS = '[[port]]\ncomp_id = "A"\n[[port]]\ncomp_id = "B"\nLong_IDs = true\ncheck_cancels = false\n'


def choices(configuration):
    ports = [*configuration.listed_ports, configuration.unlisted_port("C")]
    return [(port.long_ids, port.check_cancels) for port in ports]


def test_strict_reaches_listed_and_unlisted_ports_but_a_port_keeps_its_own_keys():
    assert choices(parse(PORTS)) == [(None, False), (True, False), (None, False)]
    assert choices(parse("strict = true\n" + PORTS)) == [(False, True), (True, False), (False, True)]


def test_the_flag_beats_the_file():
    assert parse("Strict = false\n" + PORTS, strict=True) == parse("strict = true\n" + PORTS)
    assert load(strict=True).unlisted_port("C").check_cancels


def test_a_strict_file_with_no_class_lists_any_symbol():
    assert [each.profile for each in parse("strict = true").classes] == ["c1", "byx"]


def test_a_run_is_stored_with_what_strict_chose():
    configuration = parse("strict = true\n" + PORTS)
    stored = read_run(run_document(0, configuration, configuration.engine_settings()))
    assert choices(stored.configuration) == choices(configuration)


def test_a_wrong_value_names_its_line():
    with pytest.raises(SettingsError, match="configuration:1: strict: expected true or false"):
        parse('strict = "very"')
    with pytest.raises(SettingsError, match=r"configuration:4: port\[1\].role"):
        parse('strict = true\n[[port]]\ncomp_id = "A"\nrole = "x"')
