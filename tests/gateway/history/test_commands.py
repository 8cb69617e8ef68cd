"""`explain`, `replay` and `export`, on the journals of exchanges that traded over their sockets."""

import asyncio
import json
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from typer.testing import CliRunner

from lasalle.gateway.cli import application
from lasalle.gateway.fix.decoder import decode
from lasalle.gateway.history.replay import Replay
from lasalle.gateway.journal.errors import JournalError
from lasalle.gateway.journal.folder import read_folder
from lasalle.testing import accepted, option, rejected
from tests.gateway.cli.process import LASALLE, environment
from tests.gateway.journal.stored import everything_in, forge

CALL = option("BZX", "2030-01-18", "call", 100)
PUT = option("BZX", "2030-01-18", "put", 50)
CONFIG = """
[[class]]
symbol = "BZX"
profile = "bzx"
drill_through = { buffer = "0.10", period_ms = 1000 }

[[port]]
comp_id = "BUYER"
password = "hunter2-hunter2"
cancel_on_disconnect = "none"

[[port]]
comp_id = "COPY"
role = "drop"
efid = "BUYER"
"""

pytestmark = pytest.mark.exchange(CONFIG, journal=True)


async def lasalle(*arguments, status=0):
    done = await asyncio.to_thread(CliRunner().invoke, application(), [str(each) for each in arguments])
    if isinstance(done.exception, JournalError):
        raise done.exception
    assert done.exit_code == status, (done.output, done.exception)
    return done.output


@pytest.fixture
def folder(exchange):
    return exchange._embedded.options.data_dir


@pytest.fixture
async def buyer(exchange):
    return await exchange.connect("BUYER", password="hunter2-hunter2")


@pytest.fixture
async def drilled(exchange, buyer):
    """Buys at 1.00, rests at its drill-through price of 1.10, and a period later reaches 1.20."""
    seller = await exchange.connect("SELLER", fix="4.4", dialect="standard")
    await seller.sell(5, CALL, "1.00")
    await seller.sell(5, CALL, "1.20")
    order = await buyer.buy(10, CALL, "1.40", id="up/down?1")
    await exchange.advance(1)
    assert await order.fills() == [(5, "1.00"), (5, "1.20")]
    return order


async def test_explain_gives_each_step_with_its_paragraph(folder, drilled):
    text = await lasalle("explain", drilled.order_id, "--data-dir", folder)
    assert f"Order {drilled.order_id}  ClOrdID up/down?1" in text
    assert "filled: 10 filled at an average of 1.10" in text
    assert "15:00:00.000000  accepted  buy 10 at 1.40  (NBBO none x 1.00)" in text
    assert "15:00:01.000000  filled    bought 5 at 1.20 from SELLER" in text
    assert "[21.17(d)" in text


async def test_explain_is_the_same_by_either_name_from_the_folder_or_over_http(exchange, folder, drilled):
    url = f"http://127.0.0.1:{exchange.http_port}"
    answers = {
        await lasalle("explain", name, "--json", *source)
        for name in (drilled.order_id, "up/down?1")
        for source in (("--data-dir", folder), ("--url", url))
    }
    [[order]] = map(json.loads, answers)
    told = [(step["exec_id"], step["text"]) for step in order["history"] if step["reported"]]
    assert told == [(report[17], report.get(58)) for report in await drilled.reports()]


async def test_explain_a_rejected_order_whose_name_would_steer_a_terminal(folder, buyer):
    order = await buyer.buy(1, PUT, "50.00", id="x\x1b[2Jy")
    text = await lasalle("explain", order.order_id, "--data-dir", folder)
    assert "rejected" in text
    assert "\x1b" not in text


async def test_explain_an_unknown_order_or_folder(exchange, folder, tmp_path):
    assert "has the OrderID or ClOrdID nope" in await lasalle(
        "explain", "nope", "--data-dir", folder, status=1
    )
    assert "--url" in await lasalle("explain", "nope", "--data-dir", tmp_path / "absent", status=1)
    url = f"127.0.0.1:{exchange.http_port}"
    assert "has the OrderID or ClOrdID nope" in await lasalle("explain", "nope", "--url", url, status=1)


async def test_replay_agrees_across_faults_restarts_resets_and_a_change_of_settings(
    exchange, folder, buyer, drilled
):
    await exchange.connect("COPY")
    await exchange.away(CALL, "0.90", "1.50")
    await exchange.fault("BUYER", reject_next=1)
    await (await buyer.buy(1, CALL, "1.00")).expect(rejected())
    resting = await buyer.buy(3, CALL, "1.00", tif="gtc")
    await exchange.restart()
    await resting.replace(4, "1.01")
    await exchange.roll_day()
    await exchange.restart(CONFIG.replace("drill_through", "put_check = false\ndrill_through"), crash=False)
    await (await buyer.buy(1, PUT, "50.00")).expect(accepted())
    await drilled.status()
    await exchange.reset()
    await buyer.buy(1, CALL, "1.00")
    assert "across 2 restarts" in await lasalle("replay", folder)


async def test_replay_shows_the_first_difference(exchange, folder, drilled, tmp_path):
    forge(folder, tmp_path, b"\x0131=1.20\x01", b"\x0131=1.21\x01")
    text = await lasalle("replay", tmp_path, status=1)
    assert "at 2026-01-05T15:00:01.000000Z" in text
    assert "LastPx(31) was 1.21, and is now 1.20" in text


async def test_replay_with_other_settings_names_only_the_orders_they_change(
    exchange, folder, buyer, drilled, tmp_path
):
    await exchange.restart()
    await buyer.buy(1, CALL, "0.50", id="unaffected")
    other = tmp_path / "other.toml"
    other.write_text(CONFIG)
    assert "would have changed none of" in await lasalle("replay", folder, "--config", other)
    other.write_text(CONFIG.replace('"0.10"', '"0.20"'))
    text = await lasalle("replay", folder, "--config", other, status=1)
    assert "would have changed the reports of 2 orders" in text
    assert "BUYER up/down?1" in text
    assert "would be  15:00:00.000  filled 5 at 1.20" in text
    assert "unaffected" not in text


@pytest.mark.exchange(CONFIG + "[journal]\nretention_mb = 1", journal=True)
async def test_replay_starts_at_a_snapshot_once_the_beginning_has_expired(exchange, folder, buyer):
    resting = await buyer.buy(100, CALL, "1.00")
    seller = await exchange.connect("SELLER")
    for _ in range(25):
        await seller.sell(1, CALL, "1.00", tags={58: "x" * 100_000})
    await seller.sell(1, CALL, "1.00")
    text = await lasalle("replay", folder)
    assert "beginning is no longer kept" in text
    assert "Same:" in text
    with closing(read_folder(folder)) as store:
        last = [report for batch in Replay(store) for report in batch.replayed if report.port == "BUYER"][-1]
    assert dict(last.fields())[17] == (await resting.reports())[-1][17]


async def test_replay_finds_damage_anywhere(folder, drilled, tmp_path):
    with closing(
        sqlite3.connect(forge(folder, tmp_path, b"", b"") / "journal.db", isolation_level=None)
    ) as db:
        db.execute("UPDATE archive SET data = x'00'")
    with pytest.raises(JournalError, match="fails its checksum"):
        await lasalle("replay", tmp_path)


async def test_export_is_a_fix_log_of_one_port_without_its_password(exchange, folder, drilled, tmp_path):
    await exchange.fault("BUYER", skip_sequence=3)
    await drilled.status()
    assert (await lasalle("export", folder)).split() == ["BUYER", "SELLER@4.4"]
    await lasalle("export", folder, "BUYER", "-o", tmp_path / "log")
    log = [message for line in (tmp_path / "log").read_bytes().splitlines() for [message] in [decode(line)]]
    assert {"BUYER"} == {message.text(49) for message in log} - {"CBOE"}
    assert [(message.msg_type, message.text(554)) for message in log[:2]] == [("A", "***"), ("A", "")]
    reports = [message.text(17) for message in log if message.msg_type == "8" and not message.flag(43)]
    assert reports == [report[17] for report in await drilled.reports()]
    assert [message.msg_type for message in log].count("4") >= 1
    assert "hunter2" not in everything_in(folder)

    assert "|35=D|" in await lasalle("export", folder, "SELLER", "--readable")
    assert "|35=D|" in await lasalle("export", "SELLER", "--data-dir", folder, "--readable")
    assert "Same" in await lasalle("replay", "--data-dir", folder)
    assert 'did you mean "BUYER"?' in await lasalle("export", folder, "BYER", status=1)
    assert "File exists" in await lasalle("export", folder, "BUYER", "-o", tmp_path / "log", status=1)


async def test_export_keeps_a_message_with_line_breaks_on_one_line(buyer, folder, tmp_path):
    await buyer.buy(1, CALL, "1.00", tags={58: "one\ntwo\r\nthree\ffour"})
    await lasalle("export", folder, "BUYER", "-o", tmp_path / "log")
    lines = (tmp_path / "log").read_text().splitlines()
    assert all(line.startswith("8=FIX") for line in lines)
    assert sum(r"58=one\ntwo\r\nthree\x0cfour" in line for line in lines) == 1


@pytest.mark.parametrize("left_out", [["*-shm"], [], None], ids=["killed, no -shm", "killed", "stopped"])
async def test_a_read_only_copy_can_be_read(exchange, buyer, folder, tmp_path, left_out):
    await buyer.buy(1, CALL, "1.00", id="mine")
    if left_out is None:
        await exchange._embedded.stop(crash=False)
    copy = shutil.copytree(folder, tmp_path / "copy", ignore=shutil.ignore_patterns(*left_out or []))
    assert (copy / "journal.db-wal").exists() == (left_out is not None)
    for path in (*copy.iterdir(), copy):
        path.chmod(path.stat().st_mode & 0o555)
    before = {path: path.read_bytes() for path in copy.iterdir()}
    # Permissions bind root only once it has given up overriding them.
    as_a_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    for command, said in (
        (["explain", "mine", "--data-dir", copy], "ClOrdID mine"),
        (["export", copy, "BUYER"], "11=mine"),
        (["replay", copy], "Same: 1 input"),
    ):
        done = subprocess.run([*as_a_user, *LASALLE, *command], env=environment(), capture_output=True)
        assert said in done.stdout.decode(), done.stderr
    assert {path: path.read_bytes() for path in copy.iterdir()} == before
