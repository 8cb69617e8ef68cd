"""QuickFIX itself judges every kind of message that we send.

The standard dialect must pass the stock dictionaries, and both dialects must pass ours.
"""

from functools import cache
from pathlib import Path

import pytest

from lasalle.engine.commands import RollDay
from lasalle.gateway.dialect.definition import VALUES, dictionary, replies, requests
from lasalle.gateway.fix.layouts import applies
from lasalle.gateway.fix.message import DEPTH, ROW
from lasalle.gateway.fix.quickfix_xml import to_xml
from lasalle.gateway.fix.standard import FIXT11, VERSIONS
from tests.gateway.dialect.floor import CALL, HIGHER_CALL, MS, PARTS, SPREAD, STYLES, Floor, cross
from tests.gateway.fix.xml_reader import from_xml

quickfix = pytest.importorskip("quickfix")

ACME = "55=ACME"


def stock_file(version):
    name = f"share/quickfix/{version.replace('.', '')}.xml"
    return next(folder / name for folder in Path(quickfix.__file__).parents if (folder / name).exists())


@cache
def stock(version):
    return from_xml(stock_file(version).read_text())


@cache
def loaded(path):
    return quickfix.DataDictionary(str(path))


def tour(version, cboe):
    """Everything that one floor hears on a day when every kind of thing happens."""
    floor = Floor('[[port]]\ncomp_id = "A"\nstandard_requests = true\ntrade_breaks = true\n', version, cboe)
    a, b, maker, watcher = (floor.connect(name) for name in ("A", "B", "MM", "W"))
    floor.away(CALL, 10_000, 11_000)
    floor.away(HIGHER_CALL, 4_000, 5_000)
    floor.away("ACME", 100_000, 101_000)
    [definition] = a.send("c", f"11=R|{SPREAD}")
    a.send("c", f"320=R|555=1|600={CALL}|624=1")
    watched = f"146=3|{PARTS}|{ACME}|55={definition.text(55)}"
    watcher.send("V", f"262=M|263=1|{watched}")
    watcher.send("V", f"262=N|263=1|265=0|{watched}")
    watcher.send("V", f"262=M|263=1|{watched}")

    a.send("D", f"115=EF|116=S|11=1|{PARTS}|54=1|38=9|40=2|44=1.02|1=ACC|77=N|439=F|440=G|111=2")
    b.sell("1", 3, "1.02", "|77=C")
    a.send("G", "11=2|41=1|38=8|44=1.01")
    for msg_type, text in [("H", "11=2|790=Q"), ("H", "11=NO"), ("F", "11=3|41=2"), ("F", "11=4|41=NO")]:
        a.send(msg_type, text)
    a.send("G", "11=5|41=2|38=8|44=1.01")
    a.send("D", "11=suffix|55=ACME|65=WI|54=1|38=1|40=2|44=1")
    a.send("D", f"11=moc|{ACME}|54=1|38=1|40=5")
    a.buy("fraction", "1.5", "1.00001")
    asked = [("g", "335=S|263=1"), ("e", f"324=S|263=0|{PARTS}"), ("e", "324=S|263=0|55=?")]
    asked += [("V", "262=C|263=0|546=2|146=1|55=XYZ|167=OPT"), ("x", "320=L|559=4"), ("x", "320=L|559=2")]
    asked += [("q", "11=K|530=5|167=CS"), ("q", "11=K|530=3"), ("q", "11=K|530=5|167=FUT")]
    if version != "FIX.4.2":
        asked += [("AF", "584=S|585=7"), ("AF", "584=S|585=8"), ("g", "335=S|263=0|336=NIGHT")]
    for msg_type, text in asked:
        a.send(msg_type, text)
    a.buy("routed", 1, "1.10")
    a.buy("adjusted", 1, "1.10", "|9303=B|9479=P")
    floor.away(CALL, 10_000, 11_500)
    a.send("F", "7700=AB|7695=K")
    a.send("F", "7700=Q|7695=K")
    a.buy("bad", 1, "1", instrument="55=XYZ|167=OPT")
    a.send("AB", "11=bad|38=1|40=2|44=1|555=1|600=?|624=1")
    for terms in ("1", "6|126=20260110-00:00:00", "7", "3"):
        a.buy(f"tif{terms[0]}", 1, ".5", f"|59={terms}")
    a.send("D", f"11=stop|{PARTS}|54=1|38=1|40=4|99=5|44=5")
    a.send("D", f"11=peg|{ACME}|54=5|38=100|40=P|18=P|211=.2|59=R")
    floor.away("ACME", 100_100, 101_000)
    a.buy("big", 500, "10.02", "|7928=DF", ACME)
    a.sell("small", 300, "10.02", "|7928=DF", ACME)
    for trade in (a.buy, b.sell):
        trade("periodic", 100, "10.05", "|9355=1|59=R|9479=I", ACME)
    floor.advance(100 * MS)

    entries = f"295=2|299=E|{PARTS}|132=1|134=5|133=1.001|135=5|299=F|55=XYZ|167=OPT|132=1|134=1"
    maker.send("i", f"117=Q|296=1|302=S|{entries}")
    maker.send("Z", "117=Z|298=4")
    a.send("Z", "117=Z|298=4")
    for msg_type, text in [
        ("s", cross()),
        ("As", cross(instrument=SPREAD, price=".60")),
        ("s", cross(kind=2)),
    ]:
        a.send(msg_type, text)
        floor.advance(100 * MS)
    a.send("AB", f"11=coa|38=2|40=2|44=.60|{SPREAD}")
    b.send("AB", f"11=sell|54=2|38=1|40=2|44=.60|9303=BL|{SPREAD}")
    floor.advance(100 * MS)
    for trade in floor.trades:
        floor.amend(trade, trade.price + 100)
        floor.amend(trade)
    for phase in ("halted", "queuing", "open", "closed"):
        floor.phase("XYZ", phase)
    floor.run(RollDay())
    for trader in (a, b, maker, watcher):
        trader.read()
    return floor.heard


def validate(messages, transport_path, path):
    transport, application = loaded(transport_path), loaded(path)
    for message in messages:
        try:
            parsed = quickfix.Message(message.raw.decode(), transport, application, True)
            quickfix.DataDictionary.validate(parsed, transport, application)
        except quickfix.FIXException as error:
            pytest.fail(f"{error!r} {error}: {message}")


def assert_groups_in_order(level, members):
    """QuickFIX itself checks only an entry's first tag; QuickFIX/J and others check them all."""
    for group in (member for member in members if member.entry):
        order = [member.tag for member in group.entry]
        for entry in level.group(group.tag):
            rows = zip(entry.pairs(), range(entry.first, entry.stop, ROW), strict=True)
            tags = [tag for (tag, _), row in rows if entry.rows[row + DEPTH] == entry.depth]
            assert tags == sorted(tags, key=order.index)
            assert_groups_in_order(entry, group.entry)


@pytest.mark.parametrize(("version", "cboe"), STYLES)
def test_quickfix_accepts_all_that_we_send(version, cboe, tmp_path):
    messages = tour(version, cboe)
    kinds = {reply.msg_type for reply in replies(version)}
    assert {message.msg_type for message in messages} == (kinds if cboe else kinds - {"UCC"})
    amendments = {message.text(20) or message.text(150) for message in messages if message.has(19)}
    assert amendments == ({"1", "2"} if cboe or version == "FIX.4.2" else {"G", "H"})
    assert {message.text(442) for message in messages} == {"", "2", "3"}
    assert {message.text(378) for message in messages} >= {"5", "6" if cboe else "3"}
    begin_string = VERSIONS[version].begin_string
    ours, our_transport = tmp_path / "ours.xml", tmp_path / "transport.xml"
    ours.write_text(to_xml(dictionary(version)))
    our_transport.write_text(to_xml(dictionary(version), transport=begin_string == FIXT11))
    validate(messages, our_transport, ours)
    if cboe:
        with pytest.raises(pytest.fail.Exception):
            validate(messages, stock_file(begin_string), stock_file(version))
    else:
        messages = [message for message in messages if message.msg_type in VERSIONS[version].msg_types]
        validate(messages, stock_file(begin_string), stock_file(version))
    for source in [dictionary(version)] if cboe else [dictionary(version), stock(version)]:
        for message in messages:
            assert_groups_in_order(message, source.messages[message.msg_type].members)


@pytest.mark.parametrize("version", VERSIONS)
def test_we_know_every_message_type_of_the_stock_dictionary(version):
    session_layer = stock(VERSIONS[version].begin_string)
    assert {*stock(version).messages, *session_layer.messages} <= VERSIONS[version].msg_types


@pytest.mark.parametrize("version", VERSIONS)
def test_we_know_every_tag_that_the_stock_dictionary_allows_on_a_request(version):
    def tags(members):
        return {tag for member in members for tag in {member.tag} | tags(member.entry)}

    ours, session_layer = dictionary(version), stock(VERSIONS[version].begin_string)
    assert tags(session_layer.header + session_layer.trailer) <= tags(ours.header + ours.trailer)
    for request in requests(version):
        if request.msg_type in stock(version).messages:
            allowed = {tag for tag in tags(stock(version).messages[request.msg_type].members) if tag < 5000}
            assert allowed <= ours.ignored_tags | tags(request.members)


@pytest.mark.parametrize("version", VERSIONS)
def test_the_definition_marks_the_stock_order_of_groups_and_the_stock_values(version):
    def check(ours, theirs):
        groups = {member.tag: member for member in theirs if member.entry}
        for group in (member for member in ours if member.entry and member.tag in groups):
            order = [member.tag for member in groups[group.tag].entry]
            shared = [member.tag for member in group.entry if member.tag in order]
            assert shared == sorted(shared, key=order.index)
            check(group.entry, groups[group.tag].entry)

    for reply in replies(version, cboe=False):
        if reply.msg_type in stock(version).messages:
            check(reply.members, stock(version).messages[reply.msg_type].members)
    for field, marks in VALUES.items():
        tag, value = field.split("=")
        if applies(marks, [VERSIONS[version].name]):
            listed = stock(version).fields[int(tag)].values
            assert value in listed or not listed  # A field that lists none takes any.
