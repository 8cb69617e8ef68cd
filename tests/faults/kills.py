"""`make kills`: end a real `lasalle serve` under load, again and again, and audit it after each start.

python -m tests.faults.kills [COUNT [SEED]]
"""

import asyncio
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import asynccontextmanager, closing
from pathlib import Path

from lasalle.gateway.build import COMPILED
from lasalle.gateway.history.replay import Replay
from lasalle.gateway.journal.folder import read_folder
from tests.faults.witness import SYMBOLS, Witness
from tests.gateway.cli.process import FREE_PORTS, LASALLE, environment, serving

# Snapshots come often, so that some are cut short. GONE's orders are cancelled at each start.
CONFIGURATION = """
journal.snapshot_every = 1000
class = [{ symbol = "ACME", profile = "byx" }, { symbol = "BZX", profile = "bzx", ticks = "penny-all" }]
port = [{ comp_id = "*", cancel_on_disconnect = "none" }, { comp_id = "GONE" }]
"""


class Trial:
    def __init__(self, folder, seed=0):
        (folder / "lasalle.toml").write_text(CONFIGURATION)
        self.data = folder / "data"
        self.command = [*LASALLE, "serve", "--config", folder / "lasalle.toml", "--data-dir", self.data]
        self.random = random.Random(seed)
        self.witnesses = [Witness(name, random.Random(f"{seed}{name}")) for name in ("ONE", "TWO", "GONE")]
        self.start_s = 0

    @asynccontextmanager
    async def audited(self, everything=False):
        """A started exchange that still says all that it said before."""
        began = time.monotonic()
        with serving(self.command) as exchange:
            self.start_s = time.monotonic() - began
            try:
                for witness in self.witnesses:
                    await witness.come_back(exchange.fix_port)
                for witness in self.witnesses:
                    await witness.audit(everything)
                await self._check_books()
                yield exchange
                assert "internal error" not in exchange.log()
            finally:
                for witness in self.witnesses:
                    witness.close()
                await asyncio.sleep(0)

    async def trade(self):
        """Until the exchange has gone."""
        await asyncio.gather(*(witness.trade() for witness in self.witnesses))

    async def kill_under_load(self):
        async with self.audited() as exchange:
            asyncio.get_running_loop().call_later(self.random.uniform(0.02, 0.2), exchange.process.kill)
            await self.trade()
            assert exchange.process.wait() == -9, exchange.log()

    def kill_while_starting(self):
        """Late in the start, where the journal is recovered."""
        quiet = subprocess.DEVNULL
        with subprocess.Popen(self.command, env=environment(**FREE_PORTS), stdout=quiet, stderr=quiet) as it:
            time.sleep(self.start_s * self.random.uniform(0.7, 1))
            it.kill()

    async def conclude(self):
        """Audit it all from the first message, and return how many reports that was."""
        async with self.audited(everything=True):
            pass
        reports = [
            report
            for witness in self.witnesses
            for report in witness.reports.values()
            if report[35] == "8" and report[20] != "3"
        ]
        assert len({report[17] for report in reports}) == len(reports), "an ExecID was used twice"
        answers = [report for report in reports if report[150] in "08"]
        assert len({report[37] for report in answers}) == len(answers), "an OrderID was used twice"
        orders = [
            (each.comp_id, seq)
            for each in self.witnesses
            for seq, (kind, _) in each.requests.items()
            if kind == "D"
        ]
        assert sorted((report[56], int(report[11])) for report in answers) == sorted(orders)
        traded = Counter()
        for report in reports:
            traded[report[54]] += int(report[32])
        assert traded["1"] == traded["2"] > 0
        with closing(read_folder(self.data)) as store:
            assert all(batch.replayed == batch.recorded for batch in Replay(store))
        return len(reports)

    async def _check_books(self):
        """They hold no order but those that the clients know to be open."""
        told, shown = Counter(), Counter()
        for witness in self.witnesses:
            for report in witness.open.values():
                told[report[55], report[54]] += int(report[151])
        for symbol in SYMBOLS:
            for side, entry_type in (("1", 0), ("2", 1)):
                shown[symbol, side] = await self.witnesses[0].size_shown(symbol, entry_type)
        assert shown == told


async def main(count=100, seed=0):
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(Path(folder), seed)
        for kill in range(1, count + 1):
            await trial.kill_under_load()
            if kill % 10 == 0:
                trial.kill_while_starting()
                print(f"{kill} kills", flush=True)
        reports = await trial.conclude()
    build = "compiled" if COMPILED else "uncompiled"
    print(
        f"{count} kills under load and {count // 10} during a start, {build}: "
        f"none of {reports:,} reports lost or changed, and no ID used twice"
    )


if __name__ == "__main__":
    asyncio.run(main(*map(int, sys.argv[1:])))
