"""Reading scenario files, and `lasalle test`."""

import codecs
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from lasalle.gateway.cli import application, logs
from lasalle.gateway.settings import SettingsError
from lasalle.gateway.testing.scenarios.reading import read
from lasalle.gateway.testing.scenarios.running import Setting, run

TRADE = """\
name: A trade in caf\N{LATIN SMALL LETTER E WITH ACUTE} <shares>
steps:
  - {sell: 100 NO at 10.10, by: A, as: offer}
  - buy: 40 NO at 10.10
    by: B
    expect: filled 40 at 10.10
"""

EVERY_STEP = """\
config: |
  [[port]]
  comp_id = "A"
  sub_id = "01"
  password = "secret"
  cancel_on_disconnect = "none"
start: 2027-03-01T15:00:00Z
clients:
  A: {sub_id: 01, password: secret, fix: 4.4, target: BATS}
steps:
  - {Sell: "1,000 ACME @ $10.10", BY: A, as: offer, short: yes, tif: Day, tags: {Account: "007"}}
  - {replace: offer, size: 500, expect: replaced LeavesQty=500 Account=007 Text=}
  - disconnect: A
  - {buy: 100 ACME, by: B}
  - {reconnect: A, expect: filled 100 at 10.1 PossDupFlag=Y}
  - restart: crash
  - {book: ACME, asks: [400 at 10.1]}
  - {cancel: offer, expect: canceled 151=0}
  - {fault: B, reject_next: 1}
  - {buy: 100 ACME at 9, by: B, expect: rejected}
  - {buy: 100 ACME at 9, by: B, as: bid}
  - roll: day
  - {order: bid, expect: cancelled}
  - {client: B, expect: filled 100}
  - {send: H, by: B, tags: {11: nothing, 55: ACME, Side: 1}, expect: message 8 OrdStatus=8}
  - {mass_cancel: FML, by: B}
  - {buy: 100 ACME at 9, by: B, expect: rejected reason=f}
  - reset_risk: B
  - {buy: 100 ACME at 9, by: B, expect: accepted at 9}
  - {phase: closed, of: ACME}
  - {buy: 100 ACME at 9, by: B, expect: 'rejected text="is closed"'}
"""


@pytest.fixture
def write(tmp_path):
    def write(content, name="s.yaml"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


@pytest.fixture
def lasalle_test(monkeypatch):
    monkeypatch.setattr(logs, "configure", lambda *_: None)  # It would hold on to the runner's streams.
    return lambda *arguments: CliRunner().invoke(application(), ["test", *map(str, arguments)])


async def test_every_kind_of_step(write):
    (scenario,) = read(write(EVERY_STEP))
    assert (await run(scenario, Setting())).failure == ""


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + TRADE.encode(),
        TRADE.encode("utf-16"),
        TRADE.replace(" ", "\N{NO-BREAK SPACE}").encode(),
        TRADE.replace("\n", "\r\n").encode(),
        f"---\n\n{TRADE}\n---\n# nothing more\n".encode(),
    ],
)
def test_files_as_editors_save_them(write, content):
    (scenario,) = read(write(content))
    assert scenario.name == "A trade in caf\N{LATIN SMALL LETTER E WITH ACUTE} <shares>"
    assert scenario.steps[0][1].sell == (100, "NO", "10.10")


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("- buy:", "- by_:", ':4: "by_" is not a step; did you mean "buy"?'),
        ("    expect:", "    expects:", ':6: expects: unknown key; did you mean "expect"?'),
        ("    by: B\n", "", ":4: by: this key is required"),
        (
            "40 NO at 10.10",
            "40 NO at 10,10",
            ':4: buy: cannot read "40 NO at 10,10"; write it like "10 CALL at 1.05"',
        ),
        ("filled 40", "filed 40", ':6: expect: "filed" is not something to expect; did you mean "filled"?'),
        (
            "filled 40 at 10.10",
            "filled Leaves=1",
            ':6: expect: no FIX field is named "Leaves"; did you mean "LeavesQty"?',
        ),
        ("filled 40 at 10.10", "", ":6: expect: cannot read"),
        ("by: B", "by: B\n    tif: gct", ':6: tif: "gct" is not a choice'),
        ("by: B", "by: B\n    by: C", ':6: "by" is given twice'),
        (
            "    by: B",
            "\tby: B",
            ":5: not valid YAML: found character '\\t' that cannot start any token; indent with spaces",
        ),
        ("10.10\n    by", "10.10\x07\n    by", ":4: holds a control character"),
        (
            "    expect: filled 40 at 10.10",
            "  - cancel: ofer",
            ':6: no earlier step has "as: ofer"; did you mean "offer"?',
        ),
        ("    expect: filled 40 at 10.10", "", ":1: the scenario checks nothing"),
        ("    expect: filled 40 at 10.10", "  - book: NO", ":6: give bids, asks or both"),
        (
            "    expect: filled 40 at 10.10",
            "  - advance: 100",
            ':6: advance: cannot read "100"; write it like "100 ms"',
        ),
        (
            "steps:",
            'config: |\n  [[class]]\n  symbol = "A"\n  tick = 1\nsteps:',
            ":5: class[1].tick: unknown key",
        ),
        (
            "steps:",
            "symbols: {NOW: ACME}\nsteps:\n  - away: NOWW",
            ":4: NOWW is not listed under symbols; did you",
        ),
        ("steps:", "steps:\n  - {book: ON, bids: []}", ":3: ON is in no other step or list"),
        ("steps:", "steps:\n  - {client: NOBODY, expect: nothing}", ":3: NOBODY is in no other step or list"),
        ("steps:", "symbols: &x {A: *x}\nsteps:", ": is nested too deeply"),
        ("filled 40 at 10.10", "null", ":6: expect: cannot read"),
        ("filled 40 at 10.10", "filled 151=1 151=0", ":6: expect: 151 is given twice"),
        ("filled 40 at 10.10", "filled 41 LastShares=40", ":6: expect: LastShares(32) is given twice"),
        ("filled 40 at 10.10", "filled rule=1 under 2", ":6: expect: rule is given twice"),
        ("filled 40 at 10.10", "filled 40\n    as: !include other", ":7: the tag !include means nothing"),
        ("by: B", "by: B\n    BY: C", ":4: a key is given twice"),
        ("by: B", "by: B\n    [a]: C", ":6: a key is one word"),
        ("by: B", "<<: B", ":5: << takes a table"),
        ("by: B", "<<: {by: B}\n    <<: {tif: day}", ':6: "<<" is given twice; merge several'),
        ("by: B", "<<: {by: B, tiff: day}", ':5: tiff: unknown key; did you mean "tif"?'),
        ("steps:", "x-loop: &x {<<: *x}\nsteps:", ": is nested too deeply"),
        (
            "steps:",
            "clients: {TAKER: {}}\nsteps:\n  - {fault: TAKR, duplicate: 1}",
            ':4: TAKR is in no other step or list; did you mean "TAKER"?',
        ),
        (
            "name:",
            "```yaml\nname:",
            ":1: not valid YAML: found character '`' that cannot start any token; remove",
        ),
        (TRADE, "steps: []", ":1: steps: needs at least 1"),
        (TRADE, "# nothing", ": is empty"),
        (TRADE, "- advance: 1 s", ":1: a scenario is a table"),
    ],
)
def test_a_slip_is_named_with_its_line(write, old, new, problem):
    path = write(TRADE.replace(old, new))
    with pytest.raises(SettingsError) as error:
        read(path)
    assert f"{path}{problem}" in str(error.value)


@pytest.mark.parametrize(
    ("step", "failure"),
    [
        ("{buy: 1 NO at 1.001, by: B}", "met a refusal that the step does not expect"),
        ("{book: NO, asks: [100 at 10.10]}", "the asks in NO are [60 at 10.10], not [100 at 10.10]"),
        ("{order: offer, expect: nothing}", "expected: nothing more"),
        ("{respond: 1 at 1.00, by: B}", "B has no auction notice"),
        ("{away: '?', bid: 1}", "PUT /away/"),
    ],
)
async def test_a_failure_names_its_step(write, step, failure):
    (scenario,) = read(write(f"{TRADE}  - {step}"))
    result = await run(scenario, Setting())
    assert result.failure.startswith(f"{scenario.path}:7: step 3: ")
    assert failure in result.failure
    assert "B -> NewOrderSingle(D)" in result.transcript


async def test_ordinary_yaml(write):
    (scenario,) = read(
        write("""\
%YAML 1.2
---
name: >
  Anchors, merges
  and nulls
x-maker: &maker {by: A, tif: day, tags: {Account: mine}}
x-fleeting: &fleeting {<<: *maker, TIF: ioc, by: B}
steps:
  - {away: ACME, bid: ~, ask: null}
  - &offer {<<: *maker, sell: 100 ACME at 10.10, expect: accepted Account=mine}
  - *offer
  - {<<: *offer, sell: !!str 50 ACME at 10.20}
  - <<: [*fleeting, *maker]
    buy: 300 ACME at 10.10
    tags: {Account: null}
    expect: [&lot filled 100 at 10.10 Account=, *lot, cancelled TargetCompID=B]
  - {"book": "ACME", "asks": ["50 at 10.20"]}
  - client: B
    expect: |
      nothing
...
""")
    )
    assert (scenario.name, (await run(scenario, Setting())).failure) == ("Anchors, merges and nulls", "")


def test_merges_that_multiply_are_bounded(write):
    merges = "".join(f"x-{n + 1}: &a{n + 1} {{<<: [*a{n}, *a{n}]}}\n" for n in range(40))
    with pytest.raises(SettingsError, match="at most 200,000 values"):
        read(write(f"x-0: &a0 {{by: A}}\n{merges}{TRADE}"))


@pytest.mark.parametrize(
    ("step", "refusal"),
    [
        ("{send: D, by: B, tags: {11: x}}", "message 3"),
        ("{mass_cancel: FML, by: B, efid: A}", "cancel_rejected"),
    ],
)
async def test_under_strict_a_refusal_must_be_expected_by_some_step(write, step, refusal):
    ports = 'config: |\n  [[port]]\n  comp_id = "A"\n'
    (scenario,) = read(write(f"{ports}{TRADE}  - {step}"))
    assert (await run(scenario, Setting())).failure == ""
    ports = ports.replace("|", "|\n  strict = true")
    (scenario,) = read(write(f"{ports}{TRADE}  - {step}"))
    assert "B met a refusal that no step expects" in (await run(scenario, Setting())).failure
    (scenario,) = read(write(f"{ports}{TRADE}  - {step}\n  - {{client: B, expect: {refusal}}}"))
    assert (await run(scenario, Setting())).failure == ""


async def test_nothing_is_not_what_a_client_missed(write):
    (scenario,) = read(
        write(f"{TRADE}  - {{client: A, expect: filled}}\n  - {{disconnect: A, expect: nothing}}")
    )
    assert "reconnect it to read: ExecutionReport" in (await run(scenario, Setting())).failure


def test_no_file_in_a_folder_is_passed_over(write, tmp_path, lasalle_test):
    for name in ("suite", "shared"):
        (tmp_path / name).mkdir()
    write(TRADE, "shared/a.yaml")
    for name, target in {"linked": "../shared", "loop": ".", "broken.yaml": "gone"}.items():
        (tmp_path / "suite" / name).symlink_to(target)
    assert lasalle_test(tmp_path / "suite").output.endswith("1 passed, 1 failed\n")


def test_the_command_reports_each_scenario_and_writes_junit(write, tmp_path, lasalle_test):
    assert lasalle_test(write(TRADE, "a.yaml")).exit_code == 0
    write(f"{TRADE}---\n{TRADE.replace('filled 40', 'filled 41')}", "b.YML")
    write("steps: 3", "c.yaml")
    write("\0", "._a.yaml")
    done = lasalle_test(tmp_path, "--junit", tmp_path / "out" / "junit.xml")
    assert done.exit_code == 1
    assert "b.YML:11: step 2: order B-1" in done.output
    assert done.output.endswith("2 passed, 2 failed\n")
    report = ElementTree.parse(tmp_path / "out" / "junit.xml").getroot()
    assert [report.get(total) for total in ("tests", "failures", "errors")] == ["4", "1", "1"]
    assert report.find("testsuite/testcase").get("name").endswith("<shares>")
    assert "LastShares(32) is 40, not 41" in report.find("testsuite/testcase/failure").text


def test_nothing_to_run_is_not_a_pass(tmp_path, lasalle_test):
    assert "holds no scenario" in str(lasalle_test(tmp_path).exception)
    missing = lasalle_test(tmp_path / "missing.yaml")
    assert (missing.exit_code, "cannot be read" in missing.output) == (1, True)


def test_joining_a_running_exchange(exchange, write, lasalle_test):
    path = write(f"{TRADE}  - {{book: NO, asks: [60 at 10.10]}}\n---\n{TRADE}")
    done = lasalle_test(
        path, "--join", exchange.host, "--fix-port", exchange.fix_port, "--http-port", exchange.http_port
    )
    assert done.output.endswith("2 passed, 0 failed\n"), done.output
