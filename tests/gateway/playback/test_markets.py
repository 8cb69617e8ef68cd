"""LOBSTER message files and CSVs of quotes."""

from datetime import UTC, date, datetime

import pytest

from lasalle.gateway.playback import cells
from lasalle.gateway.settings import SettingsError
from tests.gateway.playback.nasdaq import NAME, write_day
from tests.gateway.playback.playing import CALL, Log, clean, play, play_into

# Order 7 is older than the file. Order 4 is deleted out of sight, as the sell at 99.90 shows.
MESSAGES = """\
34200.1,1,1,100,1000000,1
34200.2,1,2,200,1000000,1
34200.3,4,7,30,1000000,1
34200.4,2,1,40,1000000,1
34200.5,4,1,60,1000000,1
34200.6,5,0,500,1000050,-1
34200.7,3,8,100,1001000,-1
34200.8,4,2,50,1000000,1
34200.9,3,2,150,1000000,1
34201,1,4,10,999500,1
34201.1,1,5,70,999000,-1
34201.2,7,0,0,-1,-1
34201.3,1,6,25,998000,1
34201.4,7,0,0,1,-1
34201.5,4,5,20,999000,-1
"""
PLAYED = (11, 0, 4, 160)
DATASHOP = """\
underlying_symbol,quote_datetime,root,expiration,strike,option_type,open,bid_size,bid,ask_size,ask,underlying_bid
XYZ,2026-01-05 09:59:00,XYZ,2030-01-18,100.000,C,0.0000,10,1.0000,20,1.1000,99.5000
XYZ,2026-01-05 09:59:00,XYZ,2030-01-18,97.500,P,0.0000,0,0.0000,5,0.0500,99.5000
XYZ,2026-01-05 10:01:00,XYZ,2030-01-18,100.000,C,0.0000,10,8.9000,20,9.1000,109.0000
"""
SAVED = {
    "as it was": lambda text: text.encode(),
    "by Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "as Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "in Germany": lambda text: ("sep=;\n" + text.replace(",", ";").replace(".", ",") + ";;;\n").encode(),
    "with US dates": lambda text: (
        text.replace("2026-01-05", "1/5/2026").replace("2030-01-18", "1/18/2030").encode()
    ),
}


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return write


@pytest.mark.parametrize("saved", SAVED)
def test_each_visible_execution_trades(write, saved):
    assert clean(write(NAME, SAVED[saved](MESSAGES))) == PLAYED


def test_all_of_a_seeded_days_visible_volume_trades(tmp_path):
    visible = write_day(tmp_path / NAME, 5_000)
    _, refused, _, volume = clean(tmp_path / NAME)
    assert (refused, volume) == (0, visible)


def test_each_day_begins_with_an_empty_book(write):
    next_day = write(NAME.replace("06-21", "06-22"), MESSAGES)
    assert clean(next_day, write(NAME, MESSAGES)) == tuple(2 * each for each in PLAYED)


def test_the_symbol_and_day_come_from_the_name_or_the_flags(write):
    path = write("messages.csv", "Time,Type,Order ID,Size,Price,Direction\n" + MESSAGES)
    with pytest.raises(SettingsError, match="give --symbol and --date"):
        play(path)
    assert clean(path, "--symbol", "AAPL", "--date", "2012-06-21") == PLAYED


def test_an_execution_that_cannot_trade_is_a_difference(write):
    config = write("options-only.toml", '[[class]]\nsymbol = "XYZ"\n')
    result = play(write(NAME, MESSAGES), "--config", config)
    assert [entry["line"] for entry in result["differences"]] == [3, 5, 8, 15]


@pytest.mark.parametrize(
    ("row", "field", "volume"),
    [
        ("4,12,200,1001000,-1", None, 200),
        ("4,12,201,1001000,-1", "size", 201),
        ("4,12,50,1002000,-1", "price", 50),
        ("4,12,50,1001000,1", "side", 50),
        ("3,12,150,1001000,-1", None, 0),
        ("3,12,200,1002000,-1", "price", 0),
        ("2,12,201,1001000,-1", "size", 0),
        ("1,12,200,1001000,-1", "status", 0),
    ],
)
def test_a_row_that_contradicts_its_order_is_named_and_played(write, row, field, volume):
    result = play(write(NAME, f"34200,1,12,200,1001000,-1\n34201,{row}\n"))
    assert [(each["line"], each["field"]) for each in result["differences"]] == [(2, field)] * bool(field)
    assert result["volume"] == volume


@pytest.mark.parametrize("begin", ["FIX.4.2", "FIX.4.4"])
def test_a_routed_fill_is_said_to_be(write, tmp_path, begin):
    log = Log(begin)
    log.order("a", 1, 300, "10.05")
    log.fill("a", 100, "10.05")
    quotes = write("quotes.csv", "time,symbol,bid,ask\n2026-01-05T14:59:00Z,IBM,10.02,10.04\n")
    (difference,) = play(quotes, log.write(tmp_path / "log"))["differences"]
    assert difference["text"] == "routed 100 at 10.04 to the away market"


async def test_a_running_exchange_is_left_with_the_files_book(exchange, write):
    assert await play_into(exchange, write(NAME, MESSAGES)) == PLAYED
    assert (await exchange.bids("AAPL"), await exchange.asks("AAPL")) == ([(25, "99.80")], [(50, "99.90")])


@pytest.mark.parametrize("saved", SAVED)
def test_a_log_meets_the_quotes_of_its_time(write, tmp_path, saved):
    """10:00 in New York lies between the two quotes, when 9.00 is far through the offer of 1.10."""
    log = Log()
    log.order("fat", 1, 1, "9.00", CALL)
    result = play(write("quotes.csv", SAVED[saved](DATASHOP)), log.write(tmp_path / "log"))
    assert (result["quotes"], result["unreadable"]) == (3, [])
    assert [entry["paragraph"] for entry in result["differences"]] == ["21.17(b)"]


async def test_quotes_drive_a_running_exchanges_away_market_and_manual_clock(exchange, write):
    began = await exchange.now()
    quotes = "Ask,Bid,Ticker,Time,Bid Size\n10.02,10.00,IBM,09:30:00,300\n,10.01,IBM,09:30:01.5,200\n"
    await play_into(exchange, write("quotes.csv", quotes), "--date", "2026-01-05")
    away = (await exchange.http("GET", "/markets/IBM"))["away"]
    assert away == {"bid": "10.01", "bid_size": 200, "ask": None, "ask_size": 0}
    assert (await exchange.now() - began).total_seconds() == 1.5


def test_unreadable_rows_are_named(write):
    rows = [
        "2026-01-05 10:00,IBM,1,2",
        "01/02/2026 10:00,IBM,1,2",
        "2026-01-05 10:00,IBM,one,2",
        "x",
        "1,2,3,4,5",
    ]
    result = play(write("quotes.csv", "\n".join(["time,symbol,bid,ask", *rows])))
    assert (result["quotes"], [entry["line"] for entry in result["unreadable"]]) == (1, [3, 4, 5, 6])
    assert "--day-first" in result["unreadable"][0]["cause"]
    result = play(write(NAME, MESSAGES + "34202,9,1,1,1,1\n34202,1,9,100\n34202,1,9,0,1000000,1\n"))
    assert [entry["line"] for entry in result["unreadable"]] == [16, 17, 18]


@pytest.mark.parametrize(
    "text",
    [
        "2026-01-05T14:30:00.25Z",
        "2026-01-05 09:30:00.250-05:00",
        "20260105-14:30:00.250",
        "1/5/2026 2:30:00.25 PM",
        "14:30:00,25",
        "1767623400.25",
        "1767623400250",
    ],
)
def test_ways_to_write_a_time(text):
    whole = int(datetime(2026, 1, 5, 14, 30, tzinfo=UTC).timestamp())
    assert cells.read_time(text, date(2026, 1, 5), UTC, False) == whole * 10**9 + 250_000_000


def test_what_a_spreadsheet_does_to_numbers_is_read_rightly_or_named(write):
    assert cells.read_time("46027.6041666667", None, UTC, None) == 1_767_623_400 * 10**9
    grouped = play(write(NAME, "#VALUE!,1,9,100,1000000,1\n" + MESSAGES.replace("34201,", '"34,201",')))
    assert ([entry["line"] for entry in grouped["unreadable"]], len(grouped["notes"])) == ([1], 3)
    strikes = play(write("quotes.csv", DATASHOP.replace("97.500", '"4,500"').replace("100.000", "", 1)))
    assert [entry["line"] for entry in strikes["unreadable"]] == [2, 3]
