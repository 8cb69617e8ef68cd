"""Whatever is stored comes back the same, and nothing that should be stored is forgotten."""

import ast
import dataclasses
import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from librt.strings import BytesWriter

import engine
from lasalle.engine import commands
from lasalle.engine.orders import Order
from lasalle.engine.settings import RiskLimit, Schedule
from lasalle.engine.terms.instruments import Leg
from lasalle.engine.terms.prices import UNBOUNDED
from lasalle.engine.terms.reasons import Reason
from lasalle.gateway.journal import documents, records
from lasalle.gateway.journal.errors import JournalError
from lasalle.gateway.journal.images import put_image, read_image
from lasalle.gateway.settings import load, parse

# What recovery rebuilds. Any other field of an order must be in its image.
LINKS = {"is_ranked", "ahead", "behind", "changed"}


def declared(module):
    """Each class's own fields, from the source: a compiled object cannot be asked."""
    tree = ast.parse((Path(engine.__file__).parent / f"{module}.py").read_text())
    return {
        kind.name: {
            node.attr
            for node in ast.walk(kind)
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        }
        for kind in tree.body
        if isinstance(kind, ast.ClassDef)
    }


STORED = sorted(declared("orders")["Order"] - LINKS)


def plain_order():
    return Order("PORT", "EFID", "c1", "ACME", 1, 100, 10_000, "A")


def terms(order):
    found = {name: getattr(order, name) for name in STORED}
    if order.legs is not None:
        found["legs"] = [
            {f: getattr(leg, f) for f in declared("terms/instruments")["Leg"]} for leg in order.legs
        ]
    return found


def record(write):
    out = BytesWriter()
    start = records.begin(out, 9)
    write(out)
    records.end(out, start)
    reader = records.Reader(out.getvalue())
    assert reader.next()
    assert (reader.kind, reader.stop) == (9, len(out))
    return reader


def vary(order, name):
    value = getattr(order, name)
    if name == "legs":
        value = [Leg("XYZ300118C00100000", 1, 2, "first", "O"), Leg("XYZ300118P00100000", -1, 3)]
    elif name == "orientation":
        value = -1
    elif isinstance(value, bool):
        value = not value
    elif isinstance(value, int):
        value += 7 + STORED.index(name)
    else:
        value += name.encode() if isinstance(value, bytes) else f"\u00e9{name}"
    setattr(order, name, value)


@pytest.mark.parametrize("names", [[], *([name] for name in STORED), STORED], ids=lambda n: "+".join(n[:2]))
def test_every_field_of_an_order_is_in_its_image(names):
    order = plain_order()
    for name in names:
        vary(order, name)
    assert terms(read_image(record(lambda out: put_image(out, order)), {})) == terms(order)


def test_a_field_from_a_newer_release_is_refused_rather_than_dropped():
    reader = record(lambda out: (put_image(out, plain_order()), out.write(b"\x3f\x02")))
    with pytest.raises(JournalError, match=r"order field 63.*newer Lasalle"):
        read_image(reader, {})


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(st.integers() | st.text(st.characters())),
    st.integers() | st.sampled_from([UNBOUNDED, -UNBOUNDED, UNBOUNDED - 1, 2**63, -(2**63)]),
)
def test_values_and_prices_of_any_size_come_back(values, price):
    values = [*values, "\ud800"]
    reader = record(lambda out: (records.put_values(out, values), records.put_price(out, price)))
    assert (reader.values(), reader.price(), reader.more()) == (values, price, False)


@pytest.mark.parametrize("size", [0, 127, 128, 16_383, 16_384, 3_000_000])
def test_a_record_may_have_any_length(size):
    reader = record(lambda out: out.write(b"x" * size))
    assert reader.data[reader.at :] == b"x" * size


def test_every_field_of_every_command_is_stored():
    own = declared("commands")
    for kind in vars(commands).values():
        if isinstance(kind, type) and issubclass(kind, commands.Command) and kind is not commands.Command:
            expected = set().union(*(own.get(base.__name__, ()) for base in kind.__mro__))
            assert set(" ".join(documents.FIELDS[kind]).split()) == expected, kind


def test_commands_come_back():
    enter = commands.Enter(plain_order())
    enter.refusal = Reason("Z", "{$price} is {word}", "1(a)").of(12_500, "{high}")
    enter.reset = commands.RiskReset("P", "E", "SF")
    back = documents.read_command(documents.command_document(enter))
    assert terms(back.order) == terms(enter.order)
    assert (back.refusal.text(), back.reset.letters) == ("Z: 1.25 is {high} [1(a)]", "SF")

    limits = [RiskLimit("volume", 5, efid="is", contra_bp={"is": 2000})]
    assert documents.read_command(documents.command_document(commands.SetRiskLimits(limits))).limits == limits
    away = documents.read_command(documents.command_document(commands.SetAway("X", None, 0, 11_000, 5)))
    assert (away.symbol, away.bid, away.ask, away.ask_size) == ("X", None, 11_000, 5)


@pytest.mark.parametrize("zone", [ZoneInfo("America/Chicago"), datetime.UTC])
def test_a_runs_settings_come_back(zone):
    configuration = load()
    schedule = Schedule(zone, datetime.time(7, 30), datetime.time(8, 30), datetime.time(15))
    market = dataclasses.replace(configuration.engine_settings(seed=7), schedule=schedule)
    run = documents.read_run(documents.run_document(123, configuration, market))
    assert (run.now, run.settings, run.configuration.ports) == (123, market, configuration.ports)


def test_a_runs_settings_hold_no_password_and_need_no_file(tmp_path):
    (tmp_path / "risk.csv").write_text("efid,measure,limit\nA,volume,5\n")
    text = '[exchange]\nrisk_file = "risk.csv"\n[[port]]\ncomp_id = "A"\npassword = "hunter2"\n'
    configuration = parse(text, folder=tmp_path)
    document = documents.run_document(0, configuration, configuration.engine_settings())
    (tmp_path / "risk.csv").unlink()
    run = documents.read_run(document)
    assert [(port.comp_id, port.password) for port in run.configuration.ports] == [("A", None)]
    assert run.settings.risk_limits == [RiskLimit("volume", 5, efid="A")]
