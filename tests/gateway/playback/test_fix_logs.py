"""Logs of other venues, as their clients' engines write them."""

import gzip
import time

import pytest

from lasalle.gateway.playback import lines, script
from lasalle.gateway.settings import SettingsError
from tests.gateway.playback.playing import CALL, Log, clean, lasalle, play, play_into, totals

BUY, SELL = 1, 2
PUT = "55=XYZ300118P00050000"
A_DAY = (7, 1, 6, 650)  # sent, refused, trades and volume


def a_day(begin="FIX.4.4"):
    log = Log(begin)
    log.sent("A", "98=0|108=30|554=secret" + "|1137=8" * (begin == "FIXT.1.1"))
    log.received("A", "98=0|108=30")
    log.order("a", BUY, 300, "10.05")
    log.fill("a", 100, "10.03")
    log.sent("0")
    log.fill("a", 50, "10.05")
    log.replace("a", "b", 400, "10.10")
    log.fill("b", 100, "10.08")
    log.cancel("b")
    log.order("m", SELL, 300, None)
    log.fill("m", 100, "10.01")
    log.fill("m", 200, "10.00")
    log.order("late", SELL, 100, "10.20")
    log.cancel("late", answer=False)
    log.fill("late", 100, "10.20")
    log.received("9", "37=Vlate|11=xlate|41=late|39=2|434=1|102=0")
    log.order("rests", BUY, 100, "9.00")
    return log


@pytest.fixture
def path(tmp_path):
    return tmp_path / "session.log"


def only(entries):
    (entry,) = entries
    return entry["order"], entry["field"], entry["logged"], entry["ours"]


@pytest.mark.parametrize("begin", ["FIX.4.2", "FIX.4.3", "FIX.4.4", "FIXT.1.1"])
def test_each_logged_fill_happens_in_every_version(path, begin):
    assert clean(a_day(begin).write(path)) == A_DAY


@pytest.mark.parametrize(
    "form",
    [
        lambda line: "20260105-15:00:00.123456000 : " + line.replace("|", "\x01"),
        lambda line: f"<20260105-15:00:00, FIX.4.4:OMS->NYSE, outgoing> ({line.replace('|', '^A')})",
        lambda line: f"IN 20260105-15:00:00.1 id=8=7 {line.replace('|', ' | ')}\r",
        lambda line: '{"message": "' + line.replace("|", "\\u0001") + '"}',
        lambda line: f"{line}\n{line}",
        lambda line: line.replace("|9=1", "").replace("10=000|", ""),
    ],
)
def test_prefixes_separators_and_both_ends_logs(path, form):
    assert clean(a_day().write(path, form)) == A_DAY


def test_gzip_utf16_and_no_line_ends(path, monkeypatch):
    text = a_day().write(path).read_text()
    path.write_bytes(gzip.compress(text.replace("\n", "\r\n").encode("utf-16")))
    assert clean(path) == A_DAY
    for module in ("lines", "fix_log"):
        monkeypatch.setattr(f"{lines.__package__}.{module}.LONGEST_PIECE", 500)
    path.write_text(text.replace("\n", ""))
    assert clean(path) == A_DAY


def test_a_file_for_each_direction_with_clocks_that_disagree(tmp_path):
    sent, received = a_day(), a_day()
    sent.lines = [line.replace("15:00:00", "15:00:02") for line in sent.lines if "49=OMS" in line]
    received.lines = [line for line in received.lines if "49=NYSE" in line]
    assert clean(sent.write(tmp_path / "out"), received.write(tmp_path / "in")) == A_DAY
    assert clean(tmp_path / "out") == (7, 0, 0, 0)


def test_a_log_longer_than_the_look_ahead(path, monkeypatch):
    monkeypatch.setattr(script, "LOOK_AHEAD", 5)
    assert clean(a_day().write(path)) == A_DAY


def test_a_resend_counts_once_and_where_it_belongs(path):
    log = Log()
    log.order("a", BUY, 300, "10.05")
    fills = [log.fill("a", 100, price) for price in ("10.01", "10.02", "10.05")]
    log.lines.remove(fills[1])
    log.sent("2", "7=2|16=0")
    log.lines += [line.replace("|52=", "|43=Y|52=") for line in (log.lines[0], *fills)]
    assert clean(log.write(path)) == (1, 0, 3, 300)


def test_a_fill_lost_in_a_gap_is_no_difference(path):
    log = Log()
    log.order("a", BUY, 300, "10.05")
    log.lines.remove(log.fill("a", 100, "10.05"))
    log.fill("a", 200, "10.05")
    assert clean(log.write(path)) == (1, 0, 2, 300)


def test_orders_from_before_the_log_are_unchecked(path):
    log = Log()
    log.order("early", BUY, 100, "10.00")
    log.order("other", BUY, 100, "10.00")
    log.lines.clear()
    log.cancel("early")
    log.fill("other", 100, "10.00")
    result = play(log.write(path))
    assert result["differences"] == []
    assert [entry["order"] for entry in result["unchecked"]] == ["early", "other"]


def test_two_sessions_that_met_trade_once(tmp_path):
    one, other = Log(), Log("FIX.4.2", "ALGO")
    one.order("a", SELL, 100, "10.00")
    other.sent("0")
    other.sent("0")
    other.order("a", BUY, 100, "10.02")
    one.sent("0")
    one.sent("0")
    for log in (one, other):
        log.fill("a", 100, "10.00")
    assert clean(one.write(tmp_path / "one"), other.write(tmp_path / "other")) == (2, 0, 1, 100)


@pytest.mark.parametrize(("side", "better"), [(BUY, "0.58"), (SELL, "0.62")])
def test_options_and_complex_orders(path, side, better):
    log = Log()
    log.order("market", side, 5, None, CALL)
    log.fill("market", 5, "12.00")
    legs = "167=MLEG|555=2|600=XYZ300118C00100000|623=1|624=1|600=XYZ300118C00105000|623=1|624=2"
    log.order("spread", side, 10, "0.60", legs, "AB")
    log.fill("spread", 4, better, "442=3")
    log.received("8", "37=Vspread|17=L1|11=spread|150=F|39=1|55=XYZ300118C00100000|54=1|32=4|31=2|442=2")
    log.fill("spread", 6, "0.60", "442=3")
    sent, refused, _, volume = clean(log.write(path))
    assert (sent, refused, volume) == (2, 0, 15)


@pytest.mark.parametrize("begin", ["FIX.4.2", "FIX.4.4"])
@pytest.mark.parametrize("side", [BUY, SELL])
@pytest.mark.parametrize(
    ("limit", "fills"), [(5, [1]), (5, [0]), (5, [-1]), (5, [3, -2]), (-1, [-2]), (0, [-2])]
)
def test_a_better_price_after_a_replace_is_had_after_it(path, begin, side, limit, fills):
    """Prices are in cents beyond the first limit."""

    def price(cents):
        return f"{10 + (cents if side == BUY else -cents) / 100:.2f}"

    log = Log(begin)
    log.order("a", side, 400, price(0))
    log.fill("a", 100, price(0))
    log.replace("a", "b", 500, price(limit))
    for cents in fills:
        log.fill("b", 100, price(cents))
    log.cancel("b")
    assert clean(log.write(path)) == (3, 0, 1 + len(fills), 100 + 100 * len(fills))


def test_a_replace_that_we_refuse_leaves_the_order_as_it_was(path):
    log = Log()
    log.order("a", BUY, 5, "49.00", PUT)
    log.replace("a", "b", 5, "50.00")
    log.fill("b", 1, "48.90")
    log.order("c", SELL, 5, "49.00", PUT)
    log.fill("c", 5, "49.00")
    result = play(log.write(path))
    assert only(result["differences"]) == ("a", "status", "replace accepted", "replace refused")
    assert totals(result) == (3, 1, 1, 5)


def test_an_order_with_no_room_to_step_aside_is_unchecked(path):
    log = Log()
    log.order("a", BUY, 5, "0.01", PUT)
    log.replace("a", "b", 5, "0.05")
    log.fill("b", 5, "0.01")
    result = play(log.write(path))
    assert result["differences"] == []
    assert "out of the way" in result["unchecked"][0]["because"]


@pytest.mark.parametrize(("side", "tags", "new"), [(BUY, (132, 134), "1.05"), (SELL, (133, 135), "0.95")])
def test_a_better_price_for_a_new_quote_is_not_had_by_the_old(path, side, tags, new):
    log, series = Log(client="MM1"), "55=XYZ300118C00100000"
    for name, price in (("old", "1.00"), ("new", new)):
        entry = f"299={name}|{series}|{tags[0]}={price}|{tags[1]}=10"
        log.sent("i", f"117={name}|296=1|302=1|311=XYZ|304=1|295=1|{entry}")
        log.received("b", f"117={name}|297=0")
    log.received("8", f"37=V|17=E|11=new|150=F|39=2|{series}|54={side}|32=10|31=1.00")
    assert clean(log.write(path)) == (2, 0, 1, 10)


@pytest.mark.parametrize(
    ("sent", "reported", "expected"),
    [
        ("55=IBM", "55=IBM|54=2", ("side", "sell", "buy")),
        ("55=IBM", "55=MSFT|54=1", ("symbol", "MSFT", "IBM")),
        (CALL, CALL.replace("201=1", "201=0"), ("symbol", "XYZ300118P00100000", "XYZ300118C00100000")),
        (CALL, "55=XYZ   300118C00100000|54=1", None),
        (CALL, "55=XYZ|200=203001|202=100", None),
        ("55=XYZ300118C00100000", "55=XYZ", None),
        ("55=BRK|65=B", "55=BRK/B", None),
        ("55=IBM", "55=[N/A]", None),
    ],
)
def test_a_report_must_have_its_orders_side_and_symbol(path, sent, reported, expected):
    log = Log()
    log.order("a", BUY, 10, "1.00", sent)
    log.orders["a"]["terms"] = reported
    log.fill("a", 5, "1.00")
    found = [only([each])[1:] for each in play(log.write(path))["differences"]]
    assert found == [expected] * bool(expected)


@pytest.mark.parametrize(
    ("side", "first", "limit", "price"),
    [(BUY, "10.05", "10.04", "10.03"), (BUY, "10.05", "10.04", "10.04"), (SELL, "10.03", "10.04", "10.05")],
)
def test_a_fill_that_another_order_takes_is_supplied_once_and_explained(path, side, first, limit, price):
    log = Log()
    log.order("a", side, 300, first)
    log.order("b", side, 300, limit)
    log.fill("b", 100, price)
    result = play(log.write(path))
    b, a = result["differences"]
    assert (result["volume"], a["ours"]) == (100, f"open, having filled 100 at {first}")
    assert b["text"] == f"the other side of its fill went to an order ahead of it: a at {first}"
    assert a["text"].startswith("it was ahead of b")


def test_what_a_protection_would_have_done_is_shown_with_its_paragraph(path):
    log = Log()
    log.order("put", BUY, 1, "50.00", PUT)
    log.fill("put", 1, "50.00")
    log.order("sweep", BUY, 10, "1.45", CALL)
    log.fill("sweep", 5, "1.00")
    log.fill("sweep", 5, "1.40")
    put, sweep = play(log.write(path))["differences"]
    assert (*only([put]), put["paragraph"], put["line"]) == (
        "put",
        "status",
        "accepted",
        "rejected",
        "21.17(c)",
        2,
    )
    assert only([sweep])[2:] == ("filled 5 at 1.00, 5 at 1.40", "open, having filled 5 at 1.00")
    assert sweep["paragraph"].startswith("21.17(d)")
    assert "[21.17(c)]" in lasalle("play", path).stdout
    config = path.with_name("lenient.toml")
    config.write_text('[[class]]\nsymbol = "XYZ"\nput_check = false\ndrill_through = false\n')
    assert clean(path, "--config", config) == (2, 0, 3, 11)


@pytest.mark.parametrize(
    ("then", "expected"),
    [
        (lambda log: log.report("a", "4", "4"), ("status", "cancelled", "open")),
        (lambda log: log.fill("a", 100, "10.06"), ("status", "filled 100 at 10.06", "open")),
        (lambda log: log.fill("a", 40, "10.045"), ("price", "open, having filled 40 at 10.045", None)),
        (lambda log: log.report("a", "D", "0", "44=10.01"), ("price", "repriced to 10.01", "not repriced")),
        (lambda log: log.received("8", "37=Va|11=a|150=F|39=1|32=40|31=10.05|14=40|151=10"), ("size",)),
        (lambda log: log.received("8", "37=Va|11=a|150=F|39=1|32=40|31=10.05|14=50|151=50"), ("size",)),
        (lambda log: log.received("8", "37=Va|11=a|150=F|39=2|32=40|31=10.05"), ("status",)),
        (
            lambda log: (log.cancel("a", False), log.received("9", "11=xa|41=a|39=0")),
            ("status", "cancel refused"),
        ),
    ],
)
def test_no_difference_is_missed(path, then, expected):
    log = Log()
    log.order("a", BUY, 100, "10.05")
    then(log)
    found = only(play(log.write(path))["differences"])[1:]
    assert all(wanted in (None, each) for wanted, each in zip(expected, found, strict=False)), found


@pytest.mark.parametrize("refusal", ["8", "3"])
def test_an_order_that_only_the_venue_refused_leaves_our_book(path, refusal):
    log = Log()
    log.order("a", BUY, 100, "10.05", ack=False)
    log.report("a", "8", "8", "58=No credit | call us") if refusal == "8" else log.received("3", "45=1")
    log.order("b", SELL, 100, "10.05")
    result = play(log.write(path))
    assert only(result["differences"]) == ("a", "status", "rejected", "accepted")
    assert totals(result) == (2, 0, 0, 0)


def test_each_unreadable_line_is_named_and_the_rest_is_played(path):
    log = a_day()
    log.lines[2:2] = [log.lines[2][:60], "Initiated logon request", log.lines[0][20:]]
    done = lasalle("play", log.write(path))
    assert [line.split(": ")[0] for line in done.stderr.splitlines()] == [f"{path}:{n}" for n in (3, 4, 5)]
    assert "secret" not in done.output
    result = play(path)
    assert ([entry["line"] for entry in result["unreadable"]], totals(result)) == ([3, 5], A_DAY)


def test_a_cut_archive_is_played_as_far_as_it_goes(path):
    path.write_bytes(gzip.compress(a_day().write(path).read_bytes())[:-20])
    result = play(path)
    assert "cannot be read from here on" in result["unreadable"][0]["cause"]
    assert result["trades"] == 6


@pytest.mark.parametrize(
    ("data", "cause"), [(b"", "is empty"), (b"Hi", "is not a FIX"), (b"PK\3\4", "workbook")]
)
def test_what_is_no_known_format_is_refused(path, data, cause):
    path.write_bytes(data)
    with pytest.raises(SettingsError, match=cause):
        play(path)


def test_sub_ids_that_the_venue_does_not_echo(path):
    log = a_day()
    log.lines = [line.replace("49=OMS", f"49=OMS|50=DESK{n % 3}") for n, line in enumerate(log.lines)]
    assert clean(log.write(path)) == A_DAY


def test_a_fill_sent_again_under_a_new_number(path):
    log = Log()
    log.order("a", BUY, 300, "10.05")
    log.lines.append(log.fill("a", 100, "10.05").replace("|34=2|", "|34=3|97=Y|"))
    assert clean(log.write(path)) == (1, 0, 1, 100)


def test_speed_paces_by_the_wall_clock(path, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(time, "sleep", lambda seconds: clock.__setitem__(0, clock[0] + seconds + 1e-9))
    log = Log()
    for name in "abc":
        log.order(name, BUY, 100, "10.00", ack=False)
    clean(log.write(path), "--speed", "0.01")
    assert clock[0] == pytest.approx(2)


def test_replay_points_to_play(path):
    done = lasalle("replay", a_day().write(path))
    assert done.exit_code == 1
    assert f"lasalle play {path}" in done.stderr


async def test_into_a_running_exchange(exchange, path):
    assert await play_into(exchange, a_day().write(path)) == A_DAY
    assert len(await exchange.http("GET", "/trades")) == 6


async def test_an_order_steps_aside_on_a_running_exchange(exchange, path):
    log = Log()
    log.order("a", BUY, 300, "10.05")
    log.replace("a", "b", 300, "10.10")
    log.fill("b", 300, "10.05")
    assert await play_into(exchange, log.write(path)) == (2, 0, 1, 300)
