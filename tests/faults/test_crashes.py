"""A real `lasalle serve`, killed outright or starved of disk, and the folder that it leaves."""

import random
import resource
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest

from lasalle.gateway.journal import store
from lasalle.gateway.journal.errors import JournalError
from lasalle.gateway.journal.folder import open_journal
from lasalle.gateway.settings.service import JournalSettings
from tests.faults.kills import Trial
from tests.gateway.cli.process import FREE_PORTS, environment
from tests.gateway.serving.sockets import brief, order, until


async def test_kills_and_then_a_full_disk_lose_nothing_that_was_sent(tmp_path):
    trial = Trial(tmp_path)
    await trial.kill_under_load()
    await trial.kill_under_load()
    if hasattr(resource, "prlimit"):  # Linux
        async with trial.audited() as exchange:
            room = newest(trial.data).stat().st_size + 100_000
            resource.prlimit(exchange.process.pid, resource.RLIMIT_FSIZE, (room, room))
            await trial.trade()
            assert exchange.process.wait(20) == 1
            assert "the disk may be full" in exchange.log().splitlines()[-1]
            assert "Traceback" not in exchange.log()
    assert await trial.conclude() > 100


@pytest.fixture
async def killed(lab, tmp_path):
    """A folder as a kill leaves it: the run's start in the write-ahead log, and the rest in the tail."""
    live, copy = tmp_path / "live", tmp_path / "copy"
    for _ in range(2):
        server = await lab.serve({"port": [{"comp_id": "A", "cancel_on_disconnect": "none"}]}, data_dir=live)
        client = await lab.logged_on("A", fields="141=Y|")
        for name in range(20):
            await client.ask("D", order(f"{server.recovered}{name}"))
        shutil.copytree(live, copy, dirs_exist_ok=True)
        await server.stop()
    return copy


def newest(folder):
    return max(folder.glob("*-tail*"), key=lambda path: path.stat().st_size)


def flip(path, at):
    data = bytearray(path.read_bytes())
    data[at] ^= 0x10
    path.write_bytes(data)


def cut(path, share):
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])


DAMAGE = {
    "log lost": lambda folder: (folder / "journal.db-wal").unlink(),
    "log cut short": lambda folder: cut(folder / "journal.db-wal", 0.5),
    "log changed": lambda folder: flip(folder / "journal.db-wal", 10_000),
    "log's header changed": lambda folder: flip(folder / "journal.db-wal", 17),
    "tail lost": lambda folder: newest(folder).unlink(),
    "tail cut short": lambda folder: cut(newest(folder), 0.5),
    "tail changed": lambda folder: flip(newest(folder), 5_000),
    "file emptied": lambda folder: cut(folder / "journal.db", 0),
}


@pytest.mark.parametrize("damage", DAMAGE)
async def test_damage_that_sqlite_would_pass_over_refuses_the_start(killed, damage):
    DAMAGE[damage](killed)
    before = {path: path.read_bytes() for path in killed.glob("journal.db*") if "shm" not in path.name}
    with pytest.raises(JournalError, match=r"is damaged: it ends at batch \d+, but \d+ were stored"):
        open_journal(killed, JournalSettings())
    assert {path: path.read_bytes() for path in before} == before


async def test_the_refusal_is_one_line_and_its_remedy_works(lab, killed):
    DAMAGE["log lost"](killed)
    command = [*Trial(killed.parent).command[:-1], killed]
    said = subprocess.run(command, env=environment(**FREE_PORTS), capture_output=True, text=True, timeout=60)
    assert (said.returncode, said.stdout, said.stderr.count("\n")) == (1, "", 1)
    assert said.stderr.endswith(f"delete {killed / 'last-batch'}\n")
    (killed / "last-batch").unlink()
    await lab.serve({"port": [{"comp_id": "A", "cancel_on_disconnect": "none"}]}, data_dir=killed)
    assert lab.bids() == 2000


async def test_deleting_the_journal_starts_afresh(lab, killed):
    (killed / "journal.db").unlink()
    assert not (await lab.serve(data_dir=killed)).recovered


async def test_a_changed_bit_anywhere_is_refused_or_harmless(killed, tmp_path):
    def recovered(folder):
        journal, state = open_journal(folder, JournalSettings())
        journal.close()
        ports = [(port.identity, port.next_in, port.next_out) for port in state.ports]
        return state.counters.exec_id, ports, [(it.id, it.cl_ord_id, it.leaves) for it in state.orders]

    sound = recovered(shutil.copytree(killed, tmp_path / "sound"))
    seeded, refused = random.Random(1), 0
    for trial in range(100):
        folder = shutil.copytree(killed, tmp_path / str(trial))
        path = folder / seeded.choice(["journal.db", "journal.db", "journal.db-wal", newest(folder).name])
        page = seeded.randrange(path.stat().st_size // 4096) * 4096
        flip(path, page + seeded.randrange(seeded.choice((16, 128, 4096))))  # Structure is at a page's start.
        try:
            assert recovered(folder) == sound
        except JournalError:
            refused += 1
        shutil.rmtree(folder)
    assert 0 < refused < 100


async def test_a_batch_too_long_for_one_row_is_stored_in_parts(lab, tmp_path, monkeypatch):
    monkeypatch.setattr(store, "PART_BYTES", 1000)
    server = await lab.serve({"journal": {"retention_mb": 1}}, data_dir=tmp_path)
    client = await lab.logged_on("A")
    client.writer.write(b"".join(client.frame("D", order(f"o{name}")) for name in range(100)))
    await client.drain()
    await lab.drop(client, "A")
    server.journal.store.finish()
    await server.crash()
    with closing(sqlite3.connect(tmp_path / "journal.db")) as db:
        assert db.execute("SELECT max(part) > 10 FROM archive").fetchone() == (1,)

    server = await lab.serve({"journal": {"retention_mb": 1}}, data_dir=tmp_path)
    await client.log_on(server.fix_port)
    resent = [fields for fields in await client.ask("2", "7=1|16=0|") if fields.get(150) == "4"]
    assert brief(resent, 11) == [f"11=o{name}" for name in range(100)]
    assert server.history.look_up("o99")[0].status == "cancelled"

    for _ in range(4):  # Retention drops the parts with their batches.
        await client.ask("1", f"112={'x' * 600_000}|")
    await until(lambda: not server.journal.has_chores)
    assert server.journal.store.first_batch() > 1
