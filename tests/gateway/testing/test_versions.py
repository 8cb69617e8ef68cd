"""The harness in each FIX version, and what it says of a Logon that was refused."""

import subprocess
from typing import get_args

import pytest

from lasalle.gateway.cli.test import Version
from lasalle.gateway.fix.standard import VERSIONS
from lasalle.gateway.testing.link import VersionName
from lasalle.testing import Exchange, accepted, filled
from tests.gateway.cli.process import LASALLE, environment, serving

NAMES = [version.name for version in VERSIONS.values()]
SPREAD = {"XYZ300118C00100000": 1, "XYZ300118C00105000": -1}


def test_the_harness_and_the_command_offer_every_version():
    assert list(get_args(VersionName)) == list(Version) == NAMES


@pytest.mark.parametrize("dialect", ["cboe", "standard"])
@pytest.mark.parametrize("fix", NAMES)
async def test_a_complex_order_trades(exchange, fix, dialect):
    seller, buyer = (
        await exchange.connect("SELLER"),
        await exchange.connect("BUYER", fix=fix, dialect=dialect),
    )
    await seller.sell(2, SPREAD, "0.60")
    await exchange.advance(s=1)
    order = await buyer.buy(2, SPREAD, "0.60")
    await exchange.advance(s=1)
    await order.expect(accepted(), filled(2, "0.60"))
    assert (await exchange.http("GET", "/ports/BUYER"))[0]["version"] == fix


@pytest.mark.exchange({"port": [{"comp_id": "COPY", "role": "drop", "efid": "FIRM"}]})
async def test_each_drop_copy_is_in_its_own_version(exchange):
    copies = [await exchange.connect("COPY", fix=fix, dialect="standard") for fix in NAMES]
    firm = await exchange.connect("FIRM", fix="5.0SP2")
    await firm.sell(100, "ACME", "10.00")
    await (await exchange.connect("OTHER")).buy(100, "ACME", "10.00")
    assert [[report[150] for report in await copy.read()] for copy in copies] == [["0", "2"]] + [
        ["0", "F"]
    ] * 5


async def test_a_journal_of_every_version_replays_and_exports(tmp_path):
    with serving([*LASALLE, "serve", "--data-dir", tmp_path]) as running:
        async with Exchange("127.0.0.1", running.fix_port, running.http_port) as exchange:
            for fix in NAMES:
                client = await exchange.connect("FIRM", fix=fix, dialect="standard")
                await client.sell(100, "ACME", "10.00")
                await client.buy(100, "ACME", "10.00")

    def run(name, *arguments):
        command = [*LASALLE, name, tmp_path, *arguments]
        return subprocess.run(command, env=environment(), capture_output=True, text=True, check=True).stdout

    run("replay")  # It fails if any report differs.
    lines = run("export", "FIRM@5.0SP1").splitlines()
    assert all(line.startswith("8=FIXT.1.1") for line in lines)
    assert ("1137=8" in lines[0], sum("150=F" in line for line in lines)) == (True, 2)


async def test_failures_mention_a_refused_logon(exchange):
    reason = r"A Logon from MINE was refused: TargetCompID\(56\) must be .*, not NYSE; send one of those"
    with pytest.raises(ConnectionError, match=reason):
        await exchange.connect("MINE", target="NYSE")
    with pytest.raises(AssertionError, match=reason):
        await exchange.wait_for("MINE", accepted(), within=0.01)
    assert "A Logon from MINE was refused" in str(exchange._record)  # What pytest prints for any failure.
